"""Certified p-values at an observed statistic, which may be irrational, or rational and very long.

See "From H and E to the p-values" in docs/theory/linear-model.md.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from flint import arb, fmpq

from exactref.certified.balls import precision
from exactref.certified.driver import PROBABILITY, Effort, Enclosure, certify, exactly
from exactref.certified.errors import BudgetError
from exactref.certified.value import Certified
from exactref.distributions.law import Law
from exactref.special.routes import beta_tails

_SHORT_BITS = 256


def _upper_beta(x: fmpq, a: fmpq, b: fmpq, method: str, effort: Effort) -> Enclosure:
    return Enclosure(beta_tails(x, a, b)[1], method)


def beta_pvalue(x: fmpq, a: fmpq, b: fmpq, digits: int, method: str) -> Certified:
    """The upper tail of the beta law at x, from 0 to 1."""
    if x in (0, 1):
        return exactly(1 - x, digits, method)
    return certify(partial(_upper_beta, x, a, b, method), digits, PROBABILITY)


def tail_at(law: Law, statistic: Callable[[], arb | fmpq], upper: bool, digits: int) -> Certified:
    """P(X > x), or P(X <= x), where `statistic()` is x or encloses it at the working precision.

    Domain: an x that is given as a ball must lie strictly inside the support.
    Bound: the law encloses its tail at every point of a rational bracket of x. The bracket narrows
        with the effort, and is always much shorter than its distance from the ends of the support.
        Over budget, the error's `best` is the law's bound at the end of the bracket with the larger tail.
    """
    with precision(64):
        x = statistic()
    top = law._top
    if isinstance(x, fmpq) and (x.height_bits() <= _SHORT_BITS or x <= 0 or (top is not None and x >= top)):
        return law.sf(x, digits) if upper else law.cdf(x, digits)

    def bracket(wanted: int) -> tuple[fmpq, fmpq]:
        bits = wanted
        while True:
            with precision(bits + 8):
                ball = arb(statistic())
                low, high = ball.lower().fmpq(), ball.upper().fmpq()
            room = low if top is None else min(low, top - high)
            if room > (high - low) * 2 ** (wanted - 8):
                return low, high
            bits *= 2

    def kernel(effort: Effort) -> Enclosure:
        return law._tail(bracket(effort.bits + effort.extra + 16), upper, effort)

    try:
        return certify(kernel, digits, PROBABILITY)
    except BudgetError as error:
        if error.best is None:
            with suppress(BudgetError):
                low, high = bracket(48)
                error.best = law._bounded_tail(low if upper else high, upper, digits)
        raise
