"""The one precision driver.

A kernel is a function from an `Effort` to an `Enclosure`. It runs at a precision that the driver
sets, and its ball must hold the true value whatever the effort. The driver only chooses how hard
to try, so none of its heuristics can make a digit wrong.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import NamedTuple, TypeAlias

from flint import arb, fmpq

from exactref.certified.balls import log2, precision
from exactref.certified.budget import MAX_DIGITS, checkpoint, spare_seconds, timed, too_extreme
from exactref.certified.budget import MAX_RESULT_EXPONENT as MAX_RESULT_EXPONENT
from exactref.certified.decimals import decimal_string
from exactref.certified.errors import BudgetError
from exactref.certified.numbers import integer, to_fmpq, to_fraction
from exactref.certified.route_forcing import Forced, forcing, in_force
from exactref.certified.value import Certified, SeriesRow

_MAX_BINARY_EXPONENT = MAX_RESULT_EXPONENT * math.log2(10)
_GUARD = 24
_ROUNDING_GUARDS = (8, 40, 160)
_VANISHING_BITS = 200
"""A ball around 0 may be 0 once it is this many bits, beyond twice those asked for, below its scale."""


@dataclass
class Effort:
    """How hard a kernel should try.

    Cut a series where its remainder is below 2^-bits times the result. A kernel that must
    choose its degree before it knows the result may take 2^size for it, which is `tolerance`.
    The working precision is `bits + extra` and a guard. A caller that only compares the result with a
    number gives it as `against`, and any ball wholly on one side of it will then do.
    """

    bits: int
    size: float = 0.0
    extra: int = 0
    against: arb | None = None

    def decided_by(self, ball: arb) -> bool:
        """Whether the ball settles the comparison, if there is one."""
        return self.against is not None and (ball > self.against or ball < self.against)

    @property
    def tolerance(self) -> arb:
        """The absolute error to aim for."""
        return arb(2) ** math.floor(self.size - self.bits - 2)


class Enclosure(NamedTuple):
    """A kernel's answer: a ball, or an exact rational.

    `cut` is the part of the radius that comes from `Effort.tolerance`, and so does not shrink
    with the working precision. `least` is a guess at log2 of a lower bound, for when the ball holds 0.
    `scale` is log2 of the size of what cancels, in a value that may be exactly 0.
    `final` marks a ball around 0 that has cancelled so far that the kernel offers it as it stands.
    `routes.choose` fills in `method`.
    """

    value: arb | fmpq
    method: str = ""
    degree: int | None = None
    cut: arb | None = None
    least: float = -math.inf
    scale: float = 0.0
    final: bool = False


def naming_both(first: Enclosure, second: Enclosure) -> Enclosure:
    """The second enclosure, with a `method` that names the routes of the first too."""
    return (
        second
        if first.method in second.method
        else second._replace(method=f"{first.method} and {second.method}")
    )


Kernel: TypeAlias = Callable[[Effort], Enclosure]
Range: TypeAlias = tuple[fmpq | None, fmpq | None]

ANY: Range = (None, None)
NONNEGATIVE: Range = (fmpq(0), None)
PROBABILITY: Range = (fmpq(0), fmpq(1))


def checked_digits(digits: object) -> int:
    """The `digits` argument of a public method."""
    return integer(digits, "digits", 1, MAX_DIGITS)


def _bits(digits: int) -> int:
    return math.ceil(digits * math.log2(10))


def _least_size(ball: arb) -> float:
    return log2(ball.abs_lower()) if ball.is_finite() else -math.inf


def _raise_effort(effort: Effort, found: Enclosure, floor: float) -> None:
    """Change `effort` after an attempt that came out too wide."""
    ball = arb(found.value)
    radius, size = log2(ball.rad()), max(_least_size(ball), floor)
    truncated = found.cut is not None and log2(found.cut) > radius - 2
    working = effort.bits + effort.extra + _GUARD
    if math.isfinite(size) and math.isfinite(radius):
        if not truncated:
            effort.extra += min(math.ceil(radius - size) + effort.bits + 16, 8 * working)
        effort.size = min(size, effort.size - 4) if truncated else size
    elif truncated:
        doubled = min(2 * effort.size, effort.size - effort.bits / 2, log2(ball) - 4)
        effort.size = min(max(doubled, found.least), effort.size - 4)
    else:
        effort.extra += min(working + math.ceil(max(min(radius, 1e9), 0)), 8 * working)


def enclose(
    kernel: Kernel, effort: Effort, *, floor: float = -math.inf, seen: list[Enclosure] | None = None
) -> Enclosure:
    """Run `kernel` until its radius is at most 2^-effort.bits times max(|value|, 2^floor).

    `effort` is updated in place, so that a search can start its next point from what this one
    needed. Each attempt is appended to `seen`.
    """
    while True:
        checkpoint()
        with precision(effort.bits + effort.extra + _GUARD):
            found = kernel(effort)
            if isinstance(found.value, fmpq):
                return found
            if found.value.is_finite():
                if seen is not None:
                    seen.append(found)
                narrow = log2(found.value.rad()) <= max(_least_size(found.value), floor) - effort.bits
                if narrow or found.final or effort.decided_by(found.value):
                    return found
            _raise_effort(effort, found, floor)


def _ends(ball: arb, digits: int) -> tuple[fmpq, fmpq]:
    """Rational ends of a finite ball, rounded outward to a length that suits `digits`."""
    if not ball.is_zero() and abs(log2(ball)) > _MAX_BINARY_EXPONENT:
        raise too_extreme()
    with precision(min(max(ball.rel_accuracy_bits(), 0), _bits(digits) + 256) + 16):
        return ball.lower().fmpq(), ball.upper().fmpq()


def to_certified(found: Enclosure, digits: int, within: Range = ANY) -> Certified:
    """A finite enclosure as it stands, cut back to a range that the value is known to lie in."""
    if isinstance(found.value, fmpq):
        exact = to_fraction(found.value)
        return Certified(exact, exact, exact, found.method, found.degree, digits)
    lower, upper = _ends(found.value, digits)
    lower = lower if within[0] is None else max(lower, within[0])
    upper = upper if within[1] is None else min(upper, within[1])
    point = to_fraction(lower) if lower == upper else None
    return Certified(to_fraction(lower), to_fraction(upper), point, found.method, found.degree, digits)


def _vanishes(found: Enclosure, digits: int) -> bool:
    ball = arb(found.value)
    return ball.contains(0) and log2(ball) < found.scale - 2 * _bits(digits) - _VANISHING_BITS


def _watched(kernel: Kernel, digits: int, seen: list[Enclosure], since: float, effort: Effort) -> Enclosure:
    """The kernel, unless it has been closing in on 0 for long enough."""
    if seen and _vanishes(seen[-1], digits) and time.process_time() - since > spare_seconds():
        raise BudgetError("a higher limit on seconds looks further")
    return kernel(effort)


def _certified(kernel: Kernel, within: Range, forced: Forced | None, digits: int) -> Certified:
    seen: list[Enclosure] = []
    effort, signed = Effort(0), within == ANY
    watched = partial(_watched, kernel, digits, seen, time.process_time()) if signed else kernel
    with precision(64), timed(), nullcontext() if forced is in_force() else forcing(forced):
        try:
            for guard in _ROUNDING_GUARDS:
                effort.bits = _bits(digits) + guard
                found = enclose(watched, effort, seen=seen)
                value = to_certified(found, digits, within)
                if found.final or value._agree(digits):
                    break
        except BudgetError as error:
            usable = [e for e in seen if abs(log2(e.value)) <= _MAX_BINARY_EXPONENT]
            best = min(usable, key=lambda e: log2(arb(e.value).rad()), default=None)
            error.best = None if best is None else to_certified(best, digits, within)
            if signed and best is not None and _vanishes(best, digits):
                low, high = error.best._bounds(2)
                error.args = (f"the value may be exactly zero: it lies in [{low}, {high}]; {error}",)
            raise
    return value


def certify(kernel: Kernel, digits: object, within: Range = ANY) -> Certified:
    """The kernel's value, to a relative width below 10^-digits and with its rounding settled.

    `within` is a range that the value is known to lie in. No ball around 0 is narrow enough, so a
    kernel returns a zero that it recognises as an `fmpq`. With no range, one that it does not
    recognise soon ends in a `BudgetError` that says so and holds the enclosure. More digits of
    the result, asked for later, come by the route that is forced now.
    """
    compute = partial(_certified, kernel, within, in_force())
    return compute(checked_digits(digits))._from_source(compute)


def stopping_size(near: Certified, digits: object) -> float:
    """log2 of the bound at which a series has `digits` digits of a value that `near` encloses."""
    with precision(64):
        size = log2(to_fmpq(max(-near.lower, near.upper)))
    return (size if math.isfinite(size) else 0.0) - 1 - checked_digits(digits) * math.log2(10)


def exactly(value: fmpq | int, digits: object, method: str = "exact") -> Certified:
    """A rational as a `Certified`."""
    return to_certified(Enclosure(fmpq(value), method), checked_digits(digits))


def at_most(bound: arb, digits: int) -> Certified:
    """A probability of which only a finite upper bound is known, as the interval from 0 to that bound."""
    least = arb(10) ** (1 - MAX_RESULT_EXPONENT)
    top = min(_ends(bound.upper().max(least), 6)[1], fmpq(1))
    return Certified(Fraction(0), to_fraction(top), None, "bound", None, digits)


class RawRow(NamedTuple):
    """One degree of a series as a kernel gives it: its term, its weight and a bound on the rest.

    `error_bound` is infinite where the plain sum diverges. `accelerated` is a finite ball that
    holds the whole sum.
    """

    term: arb | fmpq
    weight: arb | fmpq
    error_bound: arb | fmpq
    accelerated: arb | None = None


def _short_bound(bound: arb | fmpq, method: str, k: int) -> Certified | None:
    """A finite upper bound, rounded up to six digits. That decimal is itself a proved bound."""
    if not arb(bound).is_finite():
        return None
    top = bound if isinstance(bound, fmpq) else _ends(bound, 6)[1]
    short = Fraction(decimal_string(max(top, fmpq(0)), 6, "up")) if log2(top) > -1e4 else to_fraction(top)
    return Certified(short, short, short, method, k, 6)


def _within_range(bound: arb | fmpq, partial_sum: arb | fmpq, within: Range) -> arb | fmpq:
    """The bound, or the distance to the further end of the value's range if that is less."""
    low, high = within
    if low is None or high is None:
        return bound
    furthest = abs(arb(partial_sum - low)).max(abs(arb(partial_sum - high))).upper()
    return furthest if furthest < bound or not arb(bound).is_finite() else bound


def _settled(rows: Sequence[RawRow], total: arb | fmpq, wide: list[arb], retries: int) -> bool:
    """Whether more precision has nothing left to give the cells that are `wide`, or an infinite bound."""
    if retries < 2 and any(row.accelerated is None and not arb(row.error_bound).is_finite() for row in rows):
        return False
    if not wide:
        return True
    if not all(cell.is_finite() and cell.contains(0) for cell in wide):
        return False
    if not arb(total).contains(0):
        return retries >= 3
    # With no term clear of zero, this is a far tail whose size is still to be found.
    return retries >= 5 and any(not arb(row.term).contains(0) for row in rows)


def certify_series(
    kernel: Callable[[Effort], Sequence[RawRow]], digits: object, method: str, within: Range = ANY
) -> list[SeriesRow]:
    """The rows of a series, each term, partial sum and mass to `digits` digits.

    A term or a sum that vanishes by cancellation has no relative accuracy to reach. Once raising the
    precision a few times has not parted it from zero, it is returned as a tiny enclosure of zero.
    """
    wanted = checked_digits(digits)
    effort = Effort(max(_bits(wanted), 53) + 24)
    retries = 0
    with precision(64), timed():
        while True:
            checkpoint()
            with precision(effort.bits + effort.extra + _GUARD):
                rows = kernel(effort)
                table: list[tuple[arb | fmpq, ...]] = []
                total: arb | fmpq = fmpq(0)
                mass: arb | fmpq = fmpq(0)
                for row in rows:
                    total, mass = total + row.term, mass + row.weight
                    table.append((row.term, total, mass))
                wide = [
                    cell
                    for line in table
                    for cell in line
                    if isinstance(cell, arb) and not cell.rel_accuracy_bits() >= effort.bits - 4
                ]
                if _settled(rows, total, wide, retries):
                    break
            retries += 1
            effort.extra += effort.bits + effort.extra
        found = [
            SeriesRow(
                k,
                to_certified(Enclosure(term, method, k), wanted),
                to_certified(Enclosure(partial_sum, method, k), wanted),
                to_certified(Enclosure(so_far, method, k), wanted),
                _short_bound(_within_range(row.error_bound, partial_sum, within), method, k),
            )
            for k, (row, (term, partial_sum, so_far)) in enumerate(zip(rows, table, strict=True))
        ]
        for shown_row, row in zip(found, rows, strict=True):
            if row.accelerated is not None:
                whole = Enclosure(row.accelerated, "accelerated series", shown_row.k)
                shown_row.accelerated = to_certified(whole, wanted, within)
        return found
