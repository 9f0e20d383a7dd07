"""A `Certified` as a law's argument: the result holds across its whole interval."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

from flint import arb, fmpq

from exactref.certified.balls import BOUND_BITS, precision
from exactref.certified.constants import is_known_constant
from exactref.certified.driver import checked_digits
from exactref.certified.errors import BudgetError
from exactref.certified.intervals import Bounds
from exactref.certified.numbers import Number, shown
from exactref.certified.value import Certified, constant, derived

AtPoint: TypeAlias = Callable[[Number, int], Certified]
"""A quantity at an exact argument, to some digits."""

METHOD = "across an interval"
_MOST_DRIFT = 1_000


def enclosed(x: Number, digits: int) -> Certified | None:
    """x, if it is known only by an interval."""
    if is_known_constant(x):
        return constant(x, checked_digits(digits))
    return x if isinstance(x, Certified) and x.lower != x.upper else None


def _hull(at: AtPoint, digits: int, x: Bounds) -> Bounds:
    ends = [end for point in x for end in at(point, digits)._ends()]
    return min(ends), max(ends)


def monotone(at: AtPoint, x: Number, digits: int, method: str = METHOD) -> Certified:
    """A quantity that only rises or only falls with x, and so lies between its values at x's two ends."""
    if (wide := enclosed(x, digits)) is None:
        return at(x, digits)
    return derived(partial(_hull, at), (wide,), checked_digits(digits), method)


def finite(at: Callable[[Number, int], Certified | float], x: Number, digits: int) -> Certified:
    """A logarithm at one end of an interval, where it must not be infinite."""
    if isinstance(value := at(x, digits), float):
        raise BudgetError(
            "the interval of x reaches an end of the support, where the logarithm is infinite; "
            "give x more digits"
        )
    return value


def density_across(at: AtPoint, slope: fmpq | None, x: Bounds, digits: int) -> Bounds:
    """Bounds on a density f across x, given that (log f)' >= slope if that is negative, else <= it.

    Bound: f(t) exp(-slope t) is monotone. So f is at least its value at one end times exp(-d), and at
        most its value at the other times exp(d), where d = |slope| times the interval's length.
    """
    if slope is None or (drift := abs(slope) * (x[1] - x[0])) > _MOST_DRIFT:
        raise BudgetError(
            f"the density has no proved bound across x from {shown(x[0])} to {shown(x[1])}; "
            "give x more digits, or give an exact x"
        )
    with precision(BOUND_BITS):
        factor = 1 + arb(drift).expm1().upper().fmpq()
    least, most = x if slope < 0 else x[::-1]
    return at(least, digits)._ends()[0] / factor, at(most, digits)._ends()[1] * factor


def scaling_slope(shape: fmpq, top: fmpq | None, x: Bounds) -> fmpq | None:
    """A c with (log f)' >= -c towards larger roots, where the error matrix has a Gamma(shape) factor.

    Bound: (shape + 1) over the least rate at which the statistic moves as that factor shrinks, which
        is x with no top, and else u (1 - u) for the fractional part u of x. See docs/theory/numbers.md.
    """
    if top is None:
        return (shape + 1) / x[0]
    rate = min(u * (1 - u) for u in (end - x[0].floor() for end in x))
    return (shape + 1) / rate if rate > 0 else None
