"""Logarithms, variances and standard deviations, from the kernels of probabilities and moments."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial

from flint import arb, fmpq

from exactref.certified.balls import log2, nth_root, plus_minus, precision
from exactref.certified.driver import Effort, Enclosure, Kernel, Range, certify, enclose, exactly, naming_both
from exactref.certified.errors import BudgetError, DomainError
from exactref.certified.intervals import Bounds
from exactref.certified.route_forcing import forcing, in_force
from exactref.certified.value import Certified, derived

NONPOSITIVE: Range = (None, fmpq(0))

_NEAR_ONE_BITS = 8
"""Within 2^-this of 1, a probability's logarithm comes from the other tail."""


class _Zero(Exception):
    """Leaves the driver when the number whose logarithm is wanted is exactly 0."""


def _relative(kernel: Kernel, effort: Effort, spare: int) -> Enclosure:
    """The kernel's value to a relative accuracy that grows with the effort."""
    return enclose(kernel, Effort(effort.bits + effort.extra + spare))


def _logarithm(found: Enclosure) -> Enclosure:
    if found.value == 0:
        raise _Zero
    if found.value < 0:
        raise DomainError("the value is negative at this x, so it has no logarithm")
    value = fmpq(0) if found.value == 1 else arb(found.value).log()
    return Enclosure(value, found.method, found.degree)


def log_kernel(kernel: Kernel, effort: Effort) -> Enclosure:
    """The logarithm of a kernel's value, which stays a ball and so may have any exponent."""
    return _logarithm(_relative(kernel, effort, 4))


def log_tail_kernel(tail: Kernel, other: Kernel, effort: Effort) -> Enclosure:
    """The logarithm of a probability. Near 1 it is log(1 - the other tail), which cancels nothing."""
    with forcing(None):
        found = _relative(tail, effort, _NEAR_ONE_BITS + 2)
    if not abs(found.value - 1) * 2**_NEAR_ONE_BITS < 1:
        return _logarithm(_relative(tail, effort, _NEAR_ONE_BITS + 2) if in_force() else found)
    rest = _relative(other, effort, 2)
    return Enclosure(fmpq(0) if rest.value == 0 else arb(-rest.value).log1p(), rest.method, rest.degree)


def density_from_tails(
    tail: Callable[[fmpq, bool, Effort], Enclosure],
    upper: bool,
    slope_between: Callable[[fmpq, fmpq], fmpq | None],
    x: fmpq,
    slope: fmpq,
    effort: Effort,
) -> Enclosure:
    """The density f at x from a tail at x - h, x and x + h. `slope` is `slope_between` at x alone.

    Bound: with c the bound on (log f)' between those points, f(t) exp(-c t) is monotone. So f(x) is at
        least exp(-|c| h) times the mean of f on one side of x, and at most exp(|c| h) times the other.
    """
    bits = effort.bits + effort.extra + 4
    h = fmpq(2) ** -(bits + math.ceil(log2(abs(slope) + 1 / x)))
    if (bound := slope_between(x - h, x + h)) is None:
        raise BudgetError("the density has no bound on its slope here")
    found = [enclose(partial(tail, x + k * h, upper), Effort(2 * bits + 32)) for k in (-1, 0, 1)]
    with precision(2 * bits + 64):
        left, right = (abs(arb(found[k].value - found[k + 1].value)) / h for k in (0, 1))
        value = left.union(right) * plus_minus(arb(bound * h)).exp()
    return Enclosure(value, degree=found[1].degree)


def certified_log(kernel: Kernel, digits: int, within: Range) -> Certified | float:
    """`certify` for either kernel above; minus infinity for the logarithm of 0."""
    try:
        return certify(kernel, digits, within)
    except _Zero:
        return -math.inf


def _log_across(digits: int, x: Bounds) -> Bounds:
    """Bounds on the logarithm across x. Each end keeps all its bits, as one near 1 must."""
    ends = []
    for end, side in zip(x, (arb.lower, arb.upper), strict=True):
        with precision(4 * digits + 64 + min(end.p.bit_length(), end.q.bit_length(), 20_000)):
            ends.append(side(arb(end).log()).fmpq())
    return ends[0], ends[1]


def logarithm(value: Certified, digits: int) -> Certified | float:
    """The logarithm of a value, across its whole interval."""
    if value.upper < 0:
        raise DomainError("the value is negative at this x, so it has no logarithm")
    if value.lower == value.upper == 0:
        return -math.inf
    if value.lower == value.upper == 1:
        return exactly(0, digits, value.method)
    if value.lower <= 0:
        raise BudgetError(f"{value} cannot be told from 0, so its logarithm has no bound; give x more digits")
    return derived(_log_across, (value,), digits, value.method)


def variance_kernel(moment: Callable[[fmpq, Effort], Enclosure], effort: Effort) -> Enclosure:
    """E[X^2] - E[X]^2, exactly if both are exact. The driver makes up for what cancels."""
    first, second = (_relative(partial(moment, fmpq(k)), effort, 8) for k in (1, 2))
    return Enclosure(
        second.value - first.value * first.value, naming_both(first, second).method, second.degree
    )


def deviation_kernel(moment: Callable[[fmpq, Effort], Enclosure], effort: Effort) -> Enclosure:
    """The square root of the variance."""
    found = variance_kernel(moment, effort)
    if (square := found.value) < 0:
        raise DomainError("the variance is negative, so there is no standard deviation")
    return found._replace(value=nth_root(square, 2))
