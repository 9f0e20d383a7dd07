"""The cases of the reference values for quadratic forms and the tests of covariance matrices."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import product
from typing import Any

from exactref.reference.cases.format import QUANTITIES
from exactref.reference.stored.draw import Draw, StoredRow, case_row

_WEIGHTS = (1, 1, 2, 3, 6, 0.5, 0.125, 10.25, 100, 1 + math.ldexp(1, -30))
_SAMPLES = (0, 1, 1, 2, 5, 12, 30, 100, 1000, 10**6)
"""The degrees of freedom beyond the least whole number that the test allows."""


def _count(quantity: str) -> int:
    return {"cdf": 30, "sf": 30, "pdf": 20, "pvalue": 20, "power": 1}.get(quantity, 6)


def _form(draw: Draw, noncentral: bool) -> dict[str, Any]:
    count, signs = draw((1, 2, 2, 3, 3, 4, 6, 10)), draw(((1,), (1,), (1, -1), (1, 1, -1), (-1,)))
    exponents = draw(((0,), (0,), (0, -10, -20), (0, -50, -100)))
    given = {"weights": [math.ldexp(draw(signs) * draw(_WEIGHTS), draw(exponents)) for _ in range(count)]}
    if draw((0, 1)):
        given["df"] = [draw((0.25, 1, 1, 2, 2, 3, 4.5, 10, 1000)) for _ in range(count)]
    if noncentral:
        given["nc"] = [draw((0.125, 1, 4, 25, 400)), *(draw((0, 0, 1, 10)) for _ in range(count - 1))]
    return given


def _covariance_test(draw: Draw, statistic: str) -> dict[str, Any]:
    p = draw((2, 2, 3, 3, 4, 5, 6, 10, 15, 20))
    if statistic == "boxm":
        p, shared = draw((1, p, p, p)), draw(_SAMPLES)
        more = draw(((shared,), _SAMPLES))
        return {"p": p, "sizes": [p + 1 + draw(more) for _ in range(draw((2, 2, 3, 4, 6, 10)))]}
    df_more = draw((*_SAMPLES, -0.5, 3.25))
    if statistic == "mauchly":
        return {"p": p, "df_e": p + df_more}
    sizes = draw(((1,), (1, 2, 3), (2, 4, 5)))
    sets = [draw(sizes) for _ in range(draw((2, 3, 3, 4, 5)))]
    return {"sets": sets, "df_e": sum(sets) + df_more}


def _edges() -> Iterator[StoredRow]:
    """The ends of the support, a form at 0, and many weights."""
    laws: list[tuple[str, dict[str, Any], tuple[float, ...]]] = [
        ("qform", {"weights": [6, 3, 1]}, (-1, 0, math.ldexp(1, -200), 100, 200, 1000)),
        ("qform", {"weights": [2, 1], "nc": [1, 3]}, (0,)),
        ("qform", {"weights": [2, 1, -0.5], "df": [1, 2, 3]}, (0, math.ldexp(1, -200))),
        ("qform", {"weights": list(range(1, 101))}, (1000, 5000, 20_000, 200_000)),
        ("mauchly", {"p": 3, "df_e": 4}, (0, 1, 1 - math.ldexp(1, -50))),
        ("independence", {"sets": [2, 1], "df_e": 9}, (0, 1, 1 - math.ldexp(1, -50))),
        ("boxm", {"p": 1, "sizes": [4, 10, 3]}, (-1, 0, math.ldexp(1, -200))),
    ]
    for (statistic, given, points), quantity in product(laws, ("cdf", "sf", "pdf")):
        yield from (case_row(quantity, statistic, x, given) for x in points)


def inversion_grid() -> Iterator[StoredRow]:
    """The cases of qform, mauchly, independence and boxm, for every quantity."""
    for noncentral, quantity in product((False, True), QUANTITIES):
        draw = Draw(f"qform {noncentral} {quantity}")
        if not (noncentral and quantity in ("pvalue", "critical")):
            for _ in range(15 if noncentral and quantity == "power" else _count(quantity)):
                yield from draw.rows(quantity, "qform", _form(draw, noncentral), far=True)
    for statistic, quantity in product(("mauchly", "independence", "boxm"), QUANTITIES):
        draw = Draw(f"{statistic} {quantity}")
        for _ in range(_count(quantity)):
            yield from draw.rows(quantity, statistic, _covariance_test(draw, statistic), far=True)
    yield from _edges()
