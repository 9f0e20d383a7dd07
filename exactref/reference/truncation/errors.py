"""The true error of a partial sum, and the degree from which it is within a tolerance."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import accumulate
from typing import NamedTuple, TypeAlias

from flint import arb, fmpq

from exactref.certified.balls import log2, plus_minus
from exactref.certified.budget import MAX_DIGITS, checkpoint, timed
from exactref.certified.driver import Effort, Enclosure, certify, enclose, to_certified
from exactref.certified.errors import BudgetError
from exactref.certified.numbers import to_fmpq
from exactref.certified.value import Certified, SeriesRow
from exactref.reference.truncation.series import StudiedSeries

Ends: TypeAlias = tuple[Fraction, Fraction]

ERROR_DIGITS = 6
_GUARD_DIGITS = ERROR_DIGITS + 8
_MOST_EXTRA_DIGITS = 1_000


def row_bound(row: SeriesRow) -> Certified:
    """A row's bound on the rest, which a study cannot do without."""
    if row.error_bound is None:
        raise BudgetError(f"this series diverges, and no bound on its rest after degree {row.k} was found")
    return row.error_bound


def _width(value: Certified) -> Fraction:
    return value.upper - value.lower


def _log10(value: Fraction) -> float:
    """About log10 of the magnitude."""
    return log2(to_fmpq(value)) * math.log10(2)


def _difference(value: Certified, total: Certified) -> Ends:
    return value.lower - total.upper, value.upper - total.lower


class TrueErrors:
    """The value minus each partial sum. The subtraction cancels, so both are taken to more digits.

    A refusal by the limits leads to no other route. It ends the search for more digits, and the value or the
    error is then the enclosure reached, which lies within the bound.
    """

    def __init__(self, series: StudiedSeries, rows: Sequence[SeriesRow]) -> None:
        self._series, self._digits, self._refused = series, 0, math.inf
        self._sums, self._bounds = [row.partial_sum for row in rows], [row_bound(row).upper for row in rows]
        last, bound = self._sums[-1], self._bounds[-1]
        self._most = min(last.digits + _MOST_EXTRA_DIGITS, MAX_DIGITS)
        self._value = Certified(last.lower - bound, last.upper + bound, None, "series", rows[-1].k)
        if (whole := rows[-1].accelerated) is not None and _width(whole) < 2 * bound:
            self._value = whole
        # The last error is about as small as the last term times the last ratio of terms.
        sizes = [_log10(row.term.upper) for row in rows[-2:] if row.term.upper]
        lost = _log10(last.upper) - 2 * sizes[-1] + max(sizes) if sizes and last.upper else 0
        self._sharpen(max(math.ceil(lost), 0) + _GUARD_DIGITS)

    def value(self, digits: int) -> Certified:
        """The whole sum to `digits` digits, or the enclosure reached if that is past the limits."""
        known = replace(self._value, digits=digits)
        if self._digits >= digits and "tie" not in known.to_json():
            return known
        try:
            return self._series.value(digits) if digits < self._refused else known
        except BudgetError:
            return known

    def _improve_value(self, digits: int) -> None:
        """A value that is refused, as one that may be 0 is, can still leave a narrower enclosure."""
        try:
            self._value = self._series.value(digits)
        except BudgetError as error:
            if (best := error.best) is not None and _width(best) < _width(self._value):
                self._value = best
            raise

    def _sharpen(self, digits: int) -> bool:
        """Recompute with more digits, and say whether that was possible."""
        if (digits := min(digits, self._most)) <= self._digits:
            return False
        try:
            self._improve_value(digits)
            if any(total.exact is None and total.digits < digits for total in self._sums):
                self._sums = self._series.partial_sums(len(self._sums) - 1, digits)
        except BudgetError:
            self._most, self._refused = self._digits, digits
            return False
        self._digits = digits
        return True

    def _ends(self, k: int) -> Ends:
        low, high = _difference(self._value, self._sums[k])
        return max(low, -self._bounds[k]), min(high, self._bounds[k])

    def _kernel(self, k: int, effort: Effort) -> Enclosure:
        while True:
            low, high = self._ends(k)
            if low == high:
                return Enclosure(to_fmpq(low), "difference", k)
            if (high - low) * 2 ** (effort.bits + 1) <= max(low, -high):
                return Enclosure(arb(to_fmpq(low)).union(arb(to_fmpq(high))), "difference", k)
            if not self._sharpen(self._digits + max(self._digits // 4, _GUARD_DIGITS)):
                raise BudgetError(f"the error at degree {k} needs more digits than the limits allow")

    def __getitem__(self, k: int) -> Certified:
        checkpoint()
        try:
            return certify(partial(self._kernel, k), ERROR_DIGITS)
        except BudgetError:
            return Certified(*self._ends(k), None, "difference", k, ERROR_DIGITS)


def within(error: Ends, tolerance: Fraction) -> bool | None:
    """Whether an error is at most `tolerance` in magnitude; None if its enclosure does not tell."""
    low, high = error
    if max(high, -low) <= tolerance:
        return True
    return False if max(low, -high) > tolerance else None


class DegreeNeeded(NamedTuple):
    """The first degree whose bound is small enough, and the first from which the true error stays so.

    Either is None where finding it is past the limits.
    """

    by_bound: int | None
    by_error: int | None


def degree_by_error(error_at: Callable[[int], Ends], by_bound: int, tolerance: Fraction) -> int | None:
    """The first degree from which every error up to `by_bound` is within `tolerance`, if that can be told."""
    for k in reversed(range(by_bound)):
        if not (small := within(error_at(k), tolerance)):
            return None if small is None else k + 1
    return 0


def _sums_down_to(
    series: StudiedSeries, tolerance: fmpq, size: fmpq, bits: int
) -> tuple[int | None, list[arb | fmpq], Certified]:
    """The first degree whose bound is within `tolerance`, the partial sums, and the value by the last bound.

    The sums are good to 2^-bits of `size`, or of themselves if they are larger.
    """
    found = []

    def kernel(effort: Effort) -> Enclosure:
        aim = Effort(bits, log2(tolerance) + bits + 1, effort.extra, arb(tolerance))
        rows = series.raw_rows(None, aim)
        sums = list(accumulate(row.term for row in rows))
        first = next((k for k, row in enumerate(rows) if row.error_bound <= tolerance), None)
        found.append((first, sums, sums[-1] + plus_minus(arb(rows[-1].error_bound))))
        return Enclosure(sums[-1])

    enclose(kernel, Effort(bits), floor=log2(size))
    first, sums, whole = found[-1]
    if not whole.is_finite():
        raise BudgetError("no bound on the rest of this series was found")
    return first, sums, to_certified(Enclosure(whole), bits)


def _error_at(value: Certified, sums: Sequence[arb | fmpq], digits: int, k: int) -> Ends:
    return _difference(value, to_certified(Enclosure(sums[k]), digits))


def search_degree(series: StudiedSeries, value: Certified, tolerance: Fraction) -> DegreeNeeded:
    """The degrees needed, from one pass over the terms.

    No error is needed to any digits, but only on the right side of `tolerance`. The `value` in hand and the
    last bound usually tell that. If not, the value is computed to a few digits more than the tolerance.
    """
    size, by_bound = max(value.upper, -value.lower, tolerance), None
    if not tolerance or (digits := math.ceil(_log10(size / tolerance))) + _GUARD_DIGITS > MAX_DIGITS:
        return DegreeNeeded(None, None)
    with suppress(BudgetError), timed():  # A degree that the limits put out of reach is given as None.
        for guard in (3, _GUARD_DIGITS):
            bits = max(math.ceil((digits + guard) * math.log2(10)) + 8, 53)
            by_bound, sums, bounded = _sums_down_to(series, to_fmpq(tolerance), to_fmpq(size), bits)
            if by_bound is None:
                continue
            known = Certified(max(value.lower, bounded.lower), min(value.upper, bounded.upper))
            for recomputed in (False, True):
                whole = series.value(digits + guard) if recomputed else known
                found = degree_by_error(partial(_error_at, whole, sums, digits + guard), by_bound, tolerance)
                if found is not None:
                    return DegreeNeeded(by_bound, found)
    return DegreeNeeded(by_bound, None)
