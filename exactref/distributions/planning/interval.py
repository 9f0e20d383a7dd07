"""Confidence limits for the noncentrality of an observed F or beta. See docs/theory/planning.md."""

from __future__ import annotations

import warnings
from functools import partial
from typing import NamedTuple

from flint import arb, fmpq

from exactref.certified.balls import log2, precision
from exactref.certified.budget import timed
from exactref.certified.driver import NONNEGATIVE, Effort, Enclosure, certify, enclose, exactly
from exactref.certified.errors import BudgetError, DomainError
from exactref.certified.numbers import Number, between_0_and_1, rational, shown
from exactref.certified.value import Certified
from exactref.distributions.law import Law
from exactref.distributions.noncentral import NoncentralBeta, NoncentralF
from exactref.distributions.quantile import bracket

_DECIDING_BITS = (30, 400, 4000)


class Interval(NamedTuple):
    """Confidence limits for a noncentrality."""

    low: Certified
    high: Certified


def _compared(null: NoncentralF | NoncentralBeta, x: fmpq, upper: bool, share: fmpq) -> int:
    """The sign of a null tail at x less `share`."""
    exact = fmpq(int(upper)) if x == 0 else null._exact_tail(x, upper)
    if exact is not None:
        return int(exact > share) - int(exact < share)
    for bits in _DECIDING_BITS:
        with precision(bits + 64):
            size = log2(share)
            tail = enclose(partial(null._tail, (x,), upper), Effort(bits, size), floor=size).value
            if tail > share or tail < share:
                return 1 if tail > share else -1
    raise BudgetError(
        f"a tail at nc = 0 agrees with {shown(share)} to 1,200 digits, so it is undecided whether a limit "
        "is 0; ask for a slightly different level"
    )


def _guess(null: NoncentralF | NoncentralBeta, x: fmpq) -> tuple[float, float]:
    """A rough centre and spread of log(nc), from the mean and variance of the numerator's chi-square."""
    point = null._to_beta(x)
    observed = arb(null._b * point / (1 - point))
    spread = (2 * observed + observed**2 / null._b + 1).sqrt()
    centre = (observed - null._a).max(spread)
    return float((2 * centre).log()), 2 ** max(log2(spread / centre), -1000)


def _limit(null: NoncentralF | NoncentralBeta, x: fmpq, high: bool, share: fmpq, effort: Effort) -> Enclosure:
    """The nc at which the lower tail at x (for the `high` limit), or the upper, is `share`.

    Domain: x is inside the support, and at nc = 0 the lower tail is above `share`, or the upper below it.
    Bound: the upper tail at x rises strictly and continuously to 1 with nc, so there is one such nc, and it
        lies between two points at which the tail is proved to be on either side of `share`.
    """

    def tail(nc: fmpq, lower: bool, effort: Effort) -> Enclosure:
        arguments = null._arguments() | {"nc": nc}
        return type(null)(*arguments.values())._tail((x,), not lower, effort)  # type: ignore[arg-type]

    return bracket(tail, share, high, _guess(null, x), effort.bits + effort.extra + 2).enclosure()


def noncentrality_interval(law: Law, x: Number, level: Number = "0.95", digits: int = 30) -> Interval:
    """Equal-tailed confidence limits for `nc`, from an x observed under `NoncentralF` or `NoncentralBeta`.

    At `low` the chance of a value above x is (1 - level)/2, and at `high` so is that of a value below x.
    Where no noncentrality does that, the limit is 0, with a warning. The law is given without an `nc`.
    """
    if not isinstance(law, NoncentralF | NoncentralBeta):
        raise DomainError(f"an interval needs NoncentralF (ncf) or NoncentralBeta (ncbeta); got {shown(law)}")
    if law.nc:
        raise DomainError(
            f"nc is what the interval estimates, so the law must have none; got {shown(law.nc)}"
        )
    confidence = between_0_and_1(level, "level", ", such as 0.95")
    point, share = rational(x, "x"), (1 - confidence) / 2
    if point < 0 or (law._top is not None and point >= law._top):
        allowed = "0 or more" if law._top is None else "at least 0 and below 1"
        raise DomainError(f"the observed x must be {allowed}; got {shown(x)}")
    zero = exactly(0, digits, "no positive limit")
    with timed():
        # Below 0, the tail has yet to reach `share` as nc grows. Above 0, it is past it from the start.
        signs = {False: _compared(law, point, True, share), True: -_compared(law, point, False, share)}
        low, high = (
            certify(partial(_limit, law, point, side, share), digits, NONNEGATIVE) if sign < 0 else zero
            for side, sign in signs.items()
        )
    if signs[True] > 0:
        warnings.warn(
            "neither limit exists, and both are given as 0: even at nc = 0, the chance of a smaller value "
            f"than that observed is less than {float(share):.6g}",
            stacklevel=2,
        )
    elif signs[False] > 0:
        warnings.warn(
            "the lower limit does not exist, and is given as 0: even at nc = 0, the chance of a larger value "
            f"than that observed is more than {float(share):.6g}",
            stacklevel=2,
        )
    return Interval(low, high)
