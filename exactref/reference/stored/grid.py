"""The cases of the reference values: a seeded draw from fixed lists, and the edges.

Every number is exact in binary. Nothing here depends on a computed value, so the cases stay the
same whatever routes the laws take.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any, NamedTuple

from exactref.reference.cases.format import PLAIN_QUANTITIES, QUANTITIES
from exactref.reference.cases.laws import MODELS, build_law, models_of
from exactref.reference.stored.draw import Draw, StoredRow, case_row
from exactref.reference.stored.groups_grid import groups_grid
from exactref.reference.stored.inversion_grid import inversion_grid
from exactref.reference.stored.points import point

_CRITERIA = ("hotelling", "pillai", "wilks", "roy", "root")
_OF_THE_NULL = ("pvalue", "critical")


def _noncentral() -> Iterator[StoredRow]:
    shapes = (1 / 128, 0.5, 1, 1.5, 2, 3, 4, 5, 6, 7.25, 10, 13, 30, 101, 500, 4000)
    for (statistic, names), quantity in product((("ncf", "df1 df2"), ("ncbeta", "a b")), PLAIN_QUANTITIES):
        draw = Draw(f"{statistic} {quantity}")
        inverse = quantity in ("ppf", "isf", "critical", "power")
        for _ in range(40 if inverse or quantity in ("pvalue", "moment") else 110):
            given = {name: draw(shapes[inverse:]) for name in names.split()}
            nc = draw((0, 1 / 1024, 0.5, 1, 4, 10, 25, 100, 1000, 50_000 if not inverse else 200))
            yield from draw.rows(
                quantity, statistic, given | {"nc": nc * (quantity not in _OF_THE_NULL)}, far=True
            )


class _Distances(NamedTuple):
    """How far from the null an alternative may be. The cost of a value grows quickly with it."""

    omega: tuple[float, ...]
    rho2: tuple[float, ...]
    least_ratio: tuple[float, ...]
    ratio_range: tuple[float, ...]


_FAR = _Distances(
    (0.125, 1, 2, 4, 10, 20), (1 / 64, 1 / 16, 1 / 8, 1 / 4), (1, 1, 0.25, 0.75, 2), (1.0625, 1.125, 1.5)
)
_NEAR = _Distances((0.125, 0.5, 1, 2), (1 / 256, 1 / 64, 1 / 32), (1, 1, 0.25, 0.75, 2), (1 + 1 / 32, 1.0625))
_CLOSE = _Distances((1 / 16, 0.25, 0.5), (1 / 512, 1 / 256), (1,), (1 + 1 / 256, 1 + 1 / 128))


def _alternative(draw: Draw, model: str, p: int, rank: int, reach: _Distances) -> dict[str, Any]:
    """Drawn values of omega, rho2 and cov_ratios, for those of them that `model` has."""
    given: dict[str, Any] = {}
    for name, options in (("omega", reach.omega), ("rho2", reach.rho2)):
        if name in model:
            given[name] = sorted(draw(options) for _ in range(rank))
    if "cov_ratios" in model:
        least = draw(reach.least_ratio)
        given["cov_ratios"] = [least] * (p - 1) + [least * draw(reach.ratio_range)]
    return given


def _few_roots() -> Iterator[StoredRow]:
    """One or two roots: every criterion, model and quantity, with df_h below p as well."""
    for name, model, quantity in product(_CRITERIA, MODELS, PLAIN_QUANTITIES):
        null, direct = model == "null", quantity in ("cdf", "sf", "pdf")
        if (quantity in _OF_THE_NULL and not null) or (quantity == "power" and null):
            continue
        draw = Draw(f"few {name} {model} {quantity}")
        count = 26 if null else {"cdf": 19, "sf": 19, "pdf": 12, "power": 12}.get(quantity, 3)
        reach = _CLOSE if quantity == "moment" else _FAR if "+" not in model and count > 3 else _NEAR
        if quantity == "moment" and name in ("roy", "root"):
            count = 6 if null else 1
        for _ in range(count):
            p = draw((1, 2, 2, 2, 2, 3, 4) if "cov" in model else (1, 2, 2, 2, 2, 3, 5, 10, 100))
            df_h = draw((1, 2, 3, 4, 5, 8, 2.5, 13) if p <= 2 else (1, 2, 2))
            spare = draw((0, 1, 2, 5, 8, 11, 20, 6.5, 37, *((100, 1001, 100_000) if null else ())))
            given = {"p": p, "df_h": df_h, "df_e": p + (spare if count > 3 else spare + 4)}
            given |= _alternative(draw, model, p, draw(range(1, min(p, int(df_h)) + 1)), reach)
            yield from draw.rows(quantity, *draw.statistic(name, given), far=null or direct)


def _many_null() -> Iterator[StoredRow]:
    """Three to fifty roots under the null. The costlier the quantity, the smaller its largest p."""
    for name, quantity in product(_CRITERIA, PLAIN_QUANTITIES):
        if quantity == "power":
            continue
        draw = Draw(f"many {name} {quantity}")
        trace = name in ("hotelling", "pillai")
        if quantity in ("ppf", "isf", "critical"):
            sizes = [3, 4, 5] * 3 + [6, 7] + ([] if trace else [10, 20])
        elif quantity == "moment":
            sizes = [3, 4, 5] if name in ("roy", "root") else [3, 4, 5, 6, 7, 10, 20, 50, 100] * 2
        else:
            sizes = [3, 4, 5, 6] * 8 + [7, 8, 9, 10, 11, 12, 15, 20] + ([] if trace else [25, 30, 40])
            sizes += [] if trace or (name != "roy" and quantity != "sf") else [50]
        for p in sizes:
            df_h = p + draw((-1, 0, 1, 2, 5, 10) if p > 3 else (0, 1, 2, 2.5, 5, 10))
            df_e = p + draw((1, 2, 7, 10, 16.5, 25, 60, *((201, 1000, 100_000) if p <= 6 else ())))
            given = {"p": p, "df_h": df_h, "df_e": df_e}
            far = p <= 6 and not (trace and df_e > 10_000)
            yield from draw.rows(quantity, *draw.statistic(name, given), far=far)


def _hundred_responses() -> Iterator[StoredRow]:
    """p = 100 under the null: a hundred roots for Wilks and the extreme ones, and a few for all."""
    designs = [
        (name, df_h, df_e) for name in ("roy", "root:1", "wilks") for df_h, df_e in ((200, 1000), (101, 161))
    ]
    designs += [
        (name, df_h, 300) for name in ("hotelling", "pillai", "wilks", "roy", "root:2") for df_h in (3, 6)
    ]
    draw = Draw("hundred")
    for (name, df_h, df_e), quantity in product(designs, ("cdf", "sf", "pdf")):
        yield from draw.rows(quantity, name, {"p": 100, "df_h": df_h, "df_e": df_e}, far=False)


def _many_alternative() -> Iterator[StoredRow]:
    """Three or more roots each criterion under each model near the null, and a few further out."""
    for name, model in product(_CRITERIA, MODELS[1:]):
        draw = Draw(f"alternative {name} {model}")
        for quantity, p in [("cdf", 3), ("sf", 3), ("pdf", 3), ("power", 3), ("cdf", 4), ("sf", 5)]:
            given = {"p": p, "df_h": p + draw((0, 1, 2)), "df_e": p + draw((4, 7, 10, 11))}
            given |= _alternative(draw, model, p, draw((1, 2, 3)) if p == 3 else 1, _CLOSE)
            yield from draw.rows(quantity, *draw.statistic(name, given), far=False)
    design = {"p": 3, "df_h": 4, "df_e": 14}
    for name in _CRITERIA:
        draw = Draw(f"further {name}")
        further: list[tuple[str, dict[str, Any]]] = [
            ("power", design | {"omega": [2, 2, 4]}),
            ("cdf", design | {"rho2": [1 / 32, 1 / 16]}),
            ("cdf", design | {"cov_ratios": [31 / 32, 1, 17 / 16]}),
            ("ppf", design | {"omega": [1]}),
            ("isf", design | {"rho2": [1 / 128]}),
            ("sf", {"p": 4, "df_h": 5, "df_e": 20, "omega": [0.5, 1]}),
            ("sf", {"p": 6, "df_h": 6, "df_e": 19, "omega": [3]}),
            ("cdf", {"p": 10, "df_h": 3, "df_e": 30, "omega": [5]}),
        ]
        further += [] if name in ("roy", "root") else [("moment", design | {"omega": [1, 2]})]
        for quantity, given in further:
            yield from draw.rows(quantity, *draw.statistic(name, given), far=False)


def _violations() -> Iterator[StoredRow]:
    """Widely spread ratios and shifts of real power up to p = 10, and the extreme roots at any spread."""
    ten = [0.375, 0.5, 0.625, 0.75, 0.875, 1.125, 1.375, 1.75, 2, 2.5]
    every = ("power", "cdf", "sf", "pdf")
    designs: list[tuple[Sequence[str], int, int, int, dict[str, Any]]] = [
        (every, 2, 3, 30, {"cov_ratios": [0.125, 8]}),
        (every, 3, 3, 40, {"cov_ratios": [0.375, 1, 3]}),
        (every, 6, 2, 76, {"cov_ratios": [0.25, 0.5, 0.75, 1.5, 2, 4]}),
        (every[:2], 6, 3, 76, {"cov_ratios": [0.5, 0.5, 0.75, 1.25, 2, 2]}),
        (every, 10, 2, 96, {"cov_ratios": ten}),
        (every[:1], 10, 3, 96, {"cov_ratios": ten}),
        (every, 3, 3, 40, {"omega": [2, 6, 12]}),
        (every[:2], 6, 4, 60, {"omega": [3, 6, 12]}),
        (every[:2], 10, 5, 114, {"omega": [10, 20]}),
        (every[:2], 3, 3, 40, {"rho2": [0.125, 0.25]}),
        (every[:2], 3, 2, 40, {"omega": [2, 6], "cov_ratios": [0.375, 1, 3]}),
        (every[:1], 3, 3, 40, {"omega": [8], "cov_ratios": [0.5, 1, 1]}),
        (every[:1], 2, 3, 40, {"rho2": [0.125], "cov_ratios": [0.5, 2]}),
    ]
    hundred = [1, 1.75, 3, 5, 8, 13, 22, 36, 60, 100]
    cases = [(name, *design) for design in designs for name in _CRITERIA[:4]]
    cases += [("root:2", *design) for design in designs if design[1] == 3 and "cov_ratios" not in design[4]]
    cases += [("roy", every, 10, df_h, df_e, {"cov_ratios": hundred}) for df_h, df_e in ((12, 30), (3, 101))]
    cases += [(name, every, 3, 10, 21, {"cov_ratios": [1, 20, 300]}) for name in ("roy", "root:1")]
    for name, quantities, p, df_h, df_e, alternative in cases:
        given = {"p": p, "df_h": df_h, "df_e": df_e} | alternative
        law = build_law(name, given)
        for quantity in quantities:
            x = 3 / 64 if quantity == "power" else point(law, {"cdf": -1, "sf": 0.5, "pdf": 0}[quantity])
            yield case_row(quantity, name, x, given)


def _edges() -> Iterator[StoredRow]:
    """The ends of the support and beyond, levels 0 and 1, whole values of Pillai's trace, explicit nulls."""
    design = {"p": 2, "df_h": 5, "df_e": 12}
    laws: list[tuple[str, dict[str, Any]]] = [
        (name, design | alternative)
        for name in ("hotelling", "pillai", "wilks", "roy", "root:1")
        for alternative in ({}, {"omega": [0, 3]})
    ]
    laws += [("ncf", {"df1": 3, "df2": 8, "nc": nc}) for nc in (0, 3)]
    laws += [("ncbeta", {"a": 1, "b": 2.5, "nc": nc}) for nc in (0, 3)]
    for statistic, given in laws:
        top = build_law(statistic, given)._top
        near = math.ldexp(1, -50)
        ends = (1 / near,) if top is None else (int(top.p) - near, int(top.p), int(top.p) + 1)
        for quantity, x in product(("cdf", "sf", "pdf"), (-1, 0, math.ldexp(1, -200), *ends)):
            yield case_row(quantity, statistic, x, given)
        for quantity, x in [
            ("ppf", 0),
            ("isf", 1),
            ("moment", 0),
            *([("ppf", 1), ("isf", 0)] if top else []),
        ]:
            yield case_row(quantity, statistic, x, given)
    for name, neutral in product(
        ("hotelling", "pillai", "wilks", "roy", "root:1"),
        ({"omega": [0, 0]}, {"rho2": [0, 0]}, {"cov_ratios": [1, 1]}),
    ):
        yield case_row("power", name, 1 / 16, design | neutral)
        yield case_row("cdf", name, 0.375, design | neutral)
    for p, odd, quantity in product((2, 3, 4, 5), (0, 1), ("cdf", "sf", "pdf")):
        for v in range(1, p):
            yield case_row(quantity, "pillai", v, {"p": p, "df_h": p + 1 + odd, "df_e": 12})


def _wishart() -> Iterator[StoredRow]:
    """Any eigenvalue under each model, the largest under a wide Sigma, and the edges."""
    for model, quantity in product(models_of("wishart"), QUANTITIES):
        null, draw = model == "null", Draw(f"wishart {model} {quantity}")
        if quantity == "power" if null else quantity in _OF_THE_NULL:
            continue
        direct = quantity in ("cdf", "sf", "pdf")
        for _ in range((30 if null else 12) if direct else 8 if null or quantity == "power" else 3):
            p = draw((1, 2, 2, 3, 4, 5, 7, 10, *((20, 40) * direct)) if null else (1, 2, 2, 2, 3))
            df_h = draw((1, 2, p, p + 1, p + 1.5, 2 * p + 3, *((100 * p, 100_000) if null else ())))
            roots = min(p, math.ceil(df_h))
            reach = _CLOSE if quantity == "moment" or (roots > 2 and "cov" in model) else _NEAR
            given = {"p": p, "df_h": df_h}
            given |= _alternative(
                draw, model, p, draw(range(1, roots + 1)), _FAR if model == "omega" and direct else reach
            )
            yield from draw.rows(quantity, f"wishart:{draw(range(1, roots + 1))}", given, far=null or direct)
    draw = Draw("wishart wide")
    for quantity, index, df_h in product(("cdf", "sf", "pdf"), (1, 100), (100, 201)):
        yield from draw.rows(quantity, f"wishart:{index}", {"p": 100, "df_h": df_h}, far=False)
    wide = [
        (5, [1, 100]),
        (2, [1, 4, 16]),
        (6, [1, 3, 10, 30]),
        (10, [1, 2, 4, 8, 16, 32]),
        (12, [1] * 9 + [8]),
    ]
    for (df_h, ratios), quantity in product(wide, ("cdf", "sf", "pdf", "isf", "power", "moment")):
        given = {"p": len(ratios), "df_h": df_h, "cov_ratios": ratios}
        yield from draw.rows(quantity, f"wishart:{min(len(ratios), df_h)}", given, far=False)
    for quantity, x, shift in product(("cdf", "sf", "pdf"), (-1, 0, math.ldexp(1, -200)), ([0], [3])):
        yield case_row(quantity, "wishart:1", x, {"p": 2, "df_h": 3, "omega": shift})


def _tracy_widom() -> Iterator[StoredRow]:
    for beta, quantity in product((1, 2, 4), QUANTITIES):
        places: Sequence[float] = (-12, -8, -5, -3, -2, -1.25, 0, 0.5, 1, 2, 4, 8, 12, 40)
        if quantity in ("ppf", "isf", "critical"):
            places = (math.ldexp(1, -50), 1 / 128, 3 / 64, 1 / 2)
        elif quantity not in ("cdf", "sf", "pdf"):
            places = {"power": (1 / 16,), "moment": (1, 2, 3, 4)}.get(quantity, (-8, -2, 1, 12))
        yield from (case_row(quantity, "tw", x, {"beta": beta}) for x in places)


def _once(*parts: Iterator[StoredRow]) -> list[StoredRow]:
    return list({tuple(row.items()): row for part in parts for row in part}.values())


def first_grid() -> list[StoredRow]:
    """The cases of release 0.1, whose rows never change."""
    return _once(
        _edges(), _noncentral(), _few_roots(), _many_null(), _hundred_responses(), _many_alternative()
    )


def grid() -> list[StoredRow]:
    """Every case, once, as a row of the case format."""
    return _once(
        iter(first_grid()), _violations(), _wishart(), _tracy_widom(), inversion_grid(), groups_grid()
    )
