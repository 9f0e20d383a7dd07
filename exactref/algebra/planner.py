"""Estimates for a hypergeometric series: its degree, its precision and its cost."""

from __future__ import annotations

import math
from collections import Counter

from flint import arb, fmpq

from exactref.algebra.coefficients import rational_seconds
from exactref.algebra.minors import has_recurrence
from exactref.algebra.partitions import count_up_to
from exactref.algebra.remainder import STEP_SECONDS
from exactref.algebra.series import HypergeometricSeries
from exactref.algebra.values import spherical_loss, spherical_operations
from exactref.certified.balls import log2
from exactref.certified.budget import operation_seconds
from exactref.certified.routes import Estimate


def least_degree(series: HypergeometricSeries, bits: float) -> int:
    """About the degree at which the terms of one row have fallen `bits` bits from their peak.

    It is only an estimate, a low one, for refusing hopeless requests before any bound is computed.
    """
    degree, fall = 0, 0.0
    while fall < bits and degree < 10**12:
        step = 1 + degree // 4
        middle = degree + fmpq(step - 1, 2) + fmpq(1, 1021)
        ratio = series.box(middle) * series.sizes[0] / (middle + 1)
        fall = max(fall - step * log2(arb(ratio)), 0)
        degree += step
    return degree


def minor_operations(series: HypergeometricSeries, degree: int) -> float:
    """About how many scalar operations `minor_terms` needs to reach `degree`; infinite if it cannot."""
    if not has_recurrence(series):
        return math.inf
    groups = Counter(value for value in series.x if value != 0)
    sets = min(math.prod(size + 1 for size in groups.values()), 10**100)
    return float(sets * (degree + 5) * (4 + len(groups) * (2 + len(series.a))))


def partition_operations(series: HypergeometricSeries, degree: int) -> float:
    """About how many scalar operations `partition_terms` needs to reach `degree`."""
    parts = len(series.widths)
    ranks = [series.rank, sum(value != 0 for value in series.y)] if series.y else [series.rank]
    return sum(spherical_operations(degree, rank, parts) for rank in ranks) + 10 * count_up_to(degree, parts)


def by_minors(series: HypergeometricSeries, degree: int) -> bool:
    """Whether the recurrence in minors is cheaper than the sum over partitions."""
    return minor_operations(series, degree) <= partition_operations(series, degree)


def operations(series: HypergeometricSeries, degree: int) -> float:
    """About how many scalar operations the cheaper recurrence needs to reach `degree`."""
    return min(minor_operations(series, degree), partition_operations(series, degree))


def terms_cost(series: HypergeometricSeries, degree: int, seconds_each: float, bits: float) -> Estimate:
    """The cost of the terms up to `degree`, from that of one operation on numbers of so many bits."""
    if by_minors(series, degree):
        held = minor_operations(series, 0) / 5
    else:
        held = count_up_to(degree, len(series.widths))
    return Estimate(operations(series, degree) * seconds_each, held * (200 + bits / 8) / 1e6, degree)


def least_cost(series: HypergeometricSeries, bits: float) -> Estimate:
    """A low estimate for the terms and their bounds, by which a hopeless series is refused at once."""
    degree = least_degree(series, bits)
    cost = terms_cost(series, degree, operation_seconds(bits), bits)
    return cost._replace(seconds=cost.seconds + STEP_SECONDS * len(series.widths) * degree)


def exact_cost(series: HypergeometricSeries, degree: int) -> Estimate:
    """The cost of the terms up to `degree` as rationals. Most operations have one short operand."""
    if (degree := min(degree, 10**18)) == 0:
        return Estimate()
    points = sum(max(map(fmpq.height_bits, side), default=0) for side in (series.x, series.y))
    parameters = sum(c.height_bits() for c in (*series.a, *series.b))
    bits = degree * (points + math.log2(degree + 2) + parameters / 2)
    return terms_cost(series, degree, 3e-7 + rational_seconds(bits) / 16, bits)


def has_negative_terms(series: HypergeometricSeries) -> bool:
    """Whether the terms may cancel."""
    lowest = fmpq(len(series.widths) - 1, 2)
    return min((*series.x, *series.y)) < 0 or any(c < lowest for c in (*series.a, *series.b))


def lost_bits(series: HypergeometricSeries, degree: int) -> float:
    """About the bits that rounding takes from the terms up to `degree`."""
    rank = max(series.rank, sum(value != 0 for value in series.y))
    return 2 * math.log2(degree + 2) + (0 if by_minors(series, degree) else degree * spherical_loss(rank))


def difficulty(series: HypergeometricSeries) -> tuple[fmpq, fmpq]:
    """A key that puts the easiest form first: the argument's size, and then its negative part."""
    return series.sizes[0], sum((-value for value in series.x if value < 0), fmpq(0))
