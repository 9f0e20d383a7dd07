"""Proved bounds on what a hypergeometric series has left after each degree.

Each bound is a series of nonnegative numbers, one for each degree, that dominates the true one. It is
summed until its own ratio is proved to stay below 1, and a geometric series closes it. The series must
converge: at most one more upper parameter than lower ones, and then sizes below 1.
See docs/theory/hypergeometric.md.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import accumulate, count, zip_longest

from flint import arb, arb_poly, fmpq

from exactref.algebra.series import HypergeometricSeries
from exactref.certified.balls import BOUND_BITS, precision
from exactref.certified.budget import afford, checkpoint

STEP_SECONDS = 1e-5
"""A rough time for one term of a bound."""

_HALF = fmpq(1, 2)


def ratio_bound(uppers: Sequence[fmpq], lowers: Sequence[fmpq], start: fmpq | int) -> fmpq | None:
    """A bound on prod |u + t| / prod (l + t) for all t >= start; None unless each l + start is positive.

    Bound: with its own l, each |u + t| / (l + t) is at most the larger of its first value and its limit 1.
    """
    if min(lowers) + start <= 0:
        return None
    bound = fmpq(1)
    for lower, upper in zip_longest(sorted(lowers), sorted(uppers)):
        bound *= 1 / (lower + start) if upper is None else max(abs(upper + start) / (lower + start), fmpq(1))
    return bound


def _row_ratio_bound(series: HypergeometricSeries, row: int, start: int) -> fmpq | None:
    """A bound below 1 on the ratio of `_row_terms` from `start` on, if there is one."""
    shift = fmpq(row, 2)
    uppers = [fmpq(series.rank - row, 2), *(a - shift for a in series.a)]
    bound = ratio_bound(uppers, [_HALF, fmpq(1), *(b - shift for b in series.b)], start)
    return None if bound is None or bound * series.sizes[row] >= 1 else bound * series.sizes[row]


def _box_sizes(series: HypergeometricSeries) -> Callable[[int], arb]:
    """The magnitude of `HypergeometricSeries.box`, by twice the content."""
    return cache(lambda twice: arb(abs(series.box(fmpq(twice, 2)))))


def _row_terms(series: HypergeometricSeries, row: int, box: Callable[[int], arb]) -> Iterator[arb]:
    term, size = arb(1), arb(series.sizes[row])
    for n in count():
        yield term
        term = term * box(2 * n - row) * size * (series.rank - row + 2 * n) / ((n + 1) * (2 * n + 1))


def _row(
    series: HypergeometricSeries, row: int, box: Callable[[int], arb], share: arb
) -> tuple[arb_poly, arb]:
    """The first terms of one row, and a bound on the others that is about `share` of their sum."""
    terms: list[arb] = []
    total = arb(0)
    for n, term in enumerate(_row_terms(series, row, box)):
        checkpoint()
        if term < total * share and (ratio := _row_ratio_bound(series, row, n)) is not None:
            rest = term / (1 - ratio)
            if rest < total * share:
                return arb_poly(terms), rest
        terms.append(term)
        total += term
        if n == series.widths[row]:
            break
        if n % 4096 == 4095:
            afford("this series", degree=n)
    return arb_poly(terms), arb(0)


def _tails(terms: Sequence[arb], rest: arb) -> list[arb]:
    """For each k, `rest` plus the terms after k."""
    return list(accumulate(reversed(terms[1:]), initial=rest))[::-1]


def row_tails(series: HypergeometricSeries, tolerance: arb) -> list[arb]:
    """Bounds on the rest after degree 0, 1, ..., down to about `tolerance`. Sharp for few eigenvalues.

    Bound: phi_kappa is an average of monomials that kappa dominates, so |phi_kappa(X)| <= prod |x_i|^k_i
        with the eigenvalues in decreasing magnitude, and likewise for Y. Dropping the legs from the hook
        lengths gives C_kappa(I_r) / k! <= prod ((r - i)/2)_k_i / (k_i! (1/2)_k_i). So a term is at most
        a product of one number for each row, and the sum over partitions is at most the product of the
        rows' scalar series.
    """
    box, rows = _box_sizes(series), range(len(series.widths))
    start = 1
    while series.widths[0] is None and _row_ratio_bound(series, 0, start) is None:
        afford("the bound on this series", degree=start, seconds=start * len(rows) * STEP_SECONDS)
        start *= 2
    whole = math.prod((2 * _row(series, row, box, arb(1))[0](1) for row in rows), start=arb(1))
    share = (tolerance / whole).min(arb(_HALF)).mid()
    kept, rest = arb_poly([1]), arb(0)
    for row in rows:
        terms, others = _row(series, row, box, share)
        rest = rest * (terms(1) + others) + kept(1) * others
        kept *= terms
    return _tails(kept.coeffs(), rest)


def trace_tails(series: HypergeometricSeries, tolerance: arb, most: int) -> list[arb] | None:
    """Bounds on the rest after each degree, sharp for many eigenvalues; None past `most` degrees.

    Bound: the |C_kappa(X)| of degree k add up to at most (tr |X|)^k, and |phi_kappa(Y)| <= max |y|^k.
        Box n of a partition, counted from 0, has a content from -min(n, rows - 1)/2 to n, so its factor
        is at most the largest over those contents.
    """
    box, rows = _box_sizes(series), len(series.widths)
    trace = sum(map(abs, series.x), fmpq(0)) * max(map(abs, series.y), default=fmpq(1))
    lowest = arb(0)
    for twice in range(1 - rows, 1):
        lowest = lowest.max(box(twice))
    if lowest * trace > most or (len(series.a) > len(series.b) and trace >= 1):
        return None
    terms: list[arb] = []
    term, largest, size = arb(1), arb(0), arb(trace)
    for n in range(most):
        checkpoint()
        for twice in (2 * n, max(2 * n - 1, 0), -min(n, rows - 1)):
            largest = largest.max(box(twice)).upper()
        if n and term < tolerance and (later := ratio_bound(series.a, [fmpq(1), *series.b], n)) is not None:
            gap = 1 - size * (largest.max(lowest) / (n + 1)).max(arb(later))
            if gap > 0 and term / gap < tolerance:
                return _tails(terms, term / gap)
        terms.append(term)
        term = term * size * largest / (n + 1)
    return None


def least_tails(series: HypergeometricSeries, tolerance: arb) -> list[arb]:
    """At each degree, the smaller of `row_tails` and `trace_tails`. A last bound holds from then on."""
    with precision(BOUND_BITS):
        rows = row_tails(series, tolerance)
        trace = trace_tails(series, tolerance, 2 * len(rows)) or rows
        length = max(len(rows), len(trace))
        return [rows[min(k, len(rows) - 1)].min(trace[min(k, len(trace) - 1)]) for k in range(length)]
