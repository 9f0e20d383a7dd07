"""Choosing arguments that suit a law and are short binary numbers.

The reference values are taken at these points, so they must be the same on every machine and in
every release. They use only operations that IEEE 754 rounds correctly, and none of the laws' own
guesses, which are free to change.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import repeat
from typing import TYPE_CHECKING, Any

from exactref.certified.errors import DomainError
from exactref.reference.cases.laws import build_law, plain_parameters, statistic_of

if TYPE_CHECKING:
    from exactref.distributions.law import Law


def _root_odds(index: int, roots: int, larger: float, total: float) -> float:
    """About l/(1-l) for a null root, from the edges of the roots' limiting law."""
    few, many = (roots - 0.5) / total, (larger - 0.5) / total
    u, v = math.sqrt(abs(many * (1 - few))), math.sqrt(abs(few * (1 - many)))
    size = abs(u - v) + 2 * min(u, v) * (index - 0.5) / roots
    return size * size / max(1 - size * size, 1 / (total * total + 4))


_TRACY_WIDOM = {1: (-1.2, 1.27), 2: (-1.77, 0.9), 4: (-2.3, 0.72)}
"""About the mean and the standard deviation, by beta."""


def _eigenvalue(given: dict[str, Any]) -> tuple[float, float]:
    """A rough centre of a Wishart eigenvalue and its relative spread, from the edges of the limiting law."""
    p, df_h, ratios = given["p"], given["df_h"], sorted(given.get("cov_ratios", [1]))
    roots = min(p, math.ceil(df_h))
    u, v = math.sqrt(max(p, df_h)), math.sqrt(roots - 0.75)
    size = abs(u - v) + 2 * v * (given["index"] - 0.5) / roots
    stretch = (1 + math.fsum(given.get("omega", ())) / (p * df_h)) * math.fsum(ratios) / len(ratios)
    spike = ratios[-1] * df_h if given["index"] == roots else 0
    return max(stretch * size * size, spike), 1.5 / (size * math.sqrt(math.sqrt(roots)))


def _positive_form(given: dict[str, Any]) -> tuple[float, float]:
    """The mean of a quadratic form with positive weights, and its relative spread."""
    terms = list(zip(given["weights"], given.get("df", repeat(1)), given.get("nc", repeat(0)), strict=False))
    mean = math.fsum(w * (df + nc) for w, df, nc in terms)
    return mean, math.sqrt(math.fsum(2 * (w / mean) * (w / mean) * (df + 2 * nc) for w, df, nc in terms))


def _part_of_form(given: dict[str, Any], sign: int, z: float) -> float:
    """A point z spreads from the centre of the sum of a quadratic form's terms of one sign."""
    kept = [i for i, w in enumerate(given["weights"]) if sign * w > 0]
    part = {name: [abs(values[i]) for i in kept] for name, values in given.items()}
    return sign * point(build_law("qform", part), sign * z) if kept else 0.0


def _box(p: int, sizes: list[int]) -> tuple[float, float]:
    """A rough centre of Box's M, and its relative spread."""

    def bias(df: int) -> float:
        return math.fsum(df * (i + 1) / (df - i / 2) for i in range(p))

    centre = math.fsum(bias(size - 1) for size in sizes) - bias(sum(sizes) - len(sizes))
    return centre, math.sqrt(4 / ((len(sizes) - 1) * p * (p + 1)))


def _determinant_ratio(given: dict[str, Any]) -> tuple[float, float]:
    """The odds of the mean of W in the test of sphericity or of independence, and their relative spread."""
    df_e, p = given["df_e"], given.get("p") or sum(given["sets"])
    if "sets" in given:
        places = [i for size in given["sets"] for i in range(size)]
        w, df = math.prod((df_e - i) / (df_e - j) for i, j in enumerate(places)), sum(range(p)) - sum(places)
    else:
        w, df = math.prod((df_e - i) / (df_e + 2 * i / p) for i in range(p)), p * (p + 1) // 2 - 1
    return w / max(1 - w, 1e-15), math.sqrt(2 / df) * max(1, df / df_e)


def _centre_and_spread(statistic: str, given: dict[str, Any]) -> tuple[float, float]:
    """A rough centre of x, or of x / (top - x) if the support is bounded, and its relative spread."""
    if statistic == "wishart":
        return _eigenvalue(given)
    if statistic == "qform":
        return _positive_form(given)
    if statistic == "boxm":
        return _box(given["p"], given["sizes"])
    if statistic in ("mauchly", "independence"):
        return _determinant_ratio(given)
    if statistic in ("ncf", "ncbeta"):
        a, b = (given["df1"] / 2, given["df2"] / 2) if statistic == "ncf" else (given["a"], given["b"])
        mean = a + given["nc"] / 2
        return mean / (a if statistic == "ncf" else b), math.sqrt(1 / mean + 1 / b)
    p, df_h, df_e = given["p"], given["df_h"], given["df_e"]
    roots, larger, total = min(p, math.ceil(df_h)), max(p, df_h), df_h + df_e
    shift = math.fsum([*given.get("omega", ()), *(total * r / (1 - r) for r in given.get("rho2", ()))])
    stretch = (1 + shift / (p * df_h)) * math.fsum(given.get("cov_ratios", [p])) / p
    spread = math.sqrt(2 / (p * df_h) + 2 / (roots * (df_e - p + roots)))
    if statistic == "hotelling":
        return stretch * p * df_h / (df_e - p + 1), spread
    if statistic == "pillai":
        return stretch * larger / (total - larger), spread
    if statistic == "wilks":
        w = math.prod((df_e - i) / (df_e - i + stretch * df_h) for i in range(p))
        return w / (1 - w), spread * max(1, roots * larger / total)
    return stretch * _root_odds(given.get("index", roots), roots, larger, total), spread * math.sqrt(roots)


def _short(value: float, bits: int) -> float:
    mantissa, exponent = math.frexp(value)
    return math.ldexp(round(math.ldexp(mantissa, bits)), exponent - bits)


def point(law: Law, z: float) -> float:
    """A point strictly inside the support, about z spreads from the centre; z is a multiple of 1/8."""
    statistic, given = statistic_of(law), plain_parameters(law)
    if statistic == "qform" and "weights" not in given:
        raise DomainError(
            "points are chosen only for a QuadraticForm that rational weights, df and nc describe"
        )
    if statistic == "qform" and min(given["weights"]) < 0:
        above, below = (_part_of_form(given, sign, z) for sign in (1, -1))
        # The density may be unbounded at 0.
        return above + below or above / 64
    # A tail that falls exponentially or faster gets short steps.
    damped = min(abs(z), 2 * math.sqrt(abs(z)))
    if statistic == "tw":
        centre, spread = _TRACY_WIDOM[given["beta"]]
        return round(64 * (centre + spread * (z if z > 0 else -damped))) / 64
    centre, spread = _centre_and_spread(statistic, given)
    eighth = math.sqrt(math.sqrt(math.sqrt(1 + min(spread, 7))))
    factor = math.prod([eighth] * round(8 * abs(z)))
    if statistic in ("wishart", "qform", "boxm") and z > 0:
        factor = 1 + spread * damped
    odds = min(max(centre * factor if z > 0 else centre / factor, 1e-100), 1e100)
    bits = 6 + max(0, -math.frexp(spread)[1])
    if law._top is None:
        return _short(odds, bits)
    top = int(law._top.p)
    gap = _short(top / (1 + odds), bits)
    x = _short(top * odds / (1 + odds), bits) if odds < 1 else top - max(gap, math.ldexp(1, -36))
    # The density of Pillai's trace may be unbounded at a whole number.
    return x + math.ldexp(1, -bits) if x.is_integer() else x


def moment_orders(law: Law, orders: Iterable[float]) -> list[float]:
    """The `orders` at which the law has a finite moment."""

    def exists(order: float) -> bool:
        try:
            law._moment_order(order)
        except DomainError:
            return False
        return True

    return list(filter(exists, orders))
