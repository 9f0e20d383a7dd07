"""Estimates of the degree, the number of weights and the precision. Nothing here is trusted."""

from __future__ import annotations

import math

from flint import arb, ctx, fmpq

from exactref.certified.balls import log2, precision
from exactref.certified.budget import operation_seconds
from exactref.certified.routes import Estimate, affordable
from exactref.components.shape import Side
from exactref.direct.two_groups.kernels import (
    SeriesCuts,
    circle_sizes,
    components,
    mixture_rest,
    scaled_norm,
    weight_error,
)
from exactref.direct.two_groups.study import TwoGroups
from exactref.special.routes import beta_tails

_RADII = [fmpq(k, 64) for k in (64, 62, 60, 56, 48, 40, 32, 24, 16, 8)]
_SHARES = 0.5, 0.65, 0.75, 0.82, 0.88, 0.92, 0.95, 0.98
"""The values of log tau to try, as shares of the largest that is allowed."""


def _stretches(study: TwoGroups) -> list[fmpq]:
    """The reciprocals of the eigenvalues of the mean of E / df_e."""
    with precision(64 - log2(1 - study.region.delta)):
        mean = sum((d * times for d, times in study.d()), fmpq(0)) / study.df_e
        return [(1 / (1 + mean * x)).mid().fmpq() for x in study.x()]


def rough_size(study: TwoGroups, u: fmpq, side: Side) -> float:
    """About log2 of a tail of U, or of u times its density. Far out, one direction sets the upper tail."""
    (a, b), stretches = study.shapes, _stretches(study)
    typical, largest = sum(stretches, fmpq(0)) / study.p, max(stretches)
    with precision(64):
        low, high = beta_tails(u / (u + typical), a, b)
        high = high.max(beta_tails(u / (u + largest), fmpq(1, 2), b)[1])
        return log2({Side.LOW: low, Side.HIGH: high, Side.DENSITY: low.min(high)}[side])


def _rounded(count: float, steps: int) -> int:
    """The next of a few values in each octave, so that nearby requests share their weights."""
    unit = max(2 ** math.floor(math.log2(max(count, 1))) // steps, 4)
    return unit * math.ceil(max(count, 1) / unit)


def _terms(study: TwoGroups, u: fmpq, density: bool, goal: float) -> int:
    terms = 4
    while terms < 1e7 and log2(mixture_rest(study, u, density, terms)) > goal:
        terms = _rounded(1.15 * terms, 8)
    return terms


def _lost_bits(study: TwoGroups, degree: float) -> float:
    """The cancellation from powers of t to powers of y, set by the least |y| where the former converge."""
    region = study.region
    largest = max(max(region.above), -min(region.below))
    mean = (2 * (largest + region.g / largest) + abs(region.a + region.b)) / (region.a - region.b)
    growth = log2((mean + arb(mean * mean - 1).sqrt()) * region.target())
    return degree * (max(growth, 0) + 0.2) + study.p * math.log2(degree + 2) + 16


def _cost(study: TwoGroups, degree: float, bits: float, terms: float) -> Estimate:
    cells, operation = (degree + study.p) ** 2 / 4, operation_seconds(bits)
    steps = cells * (30 * study.p + 40) + degree**3 / 10 + terms * (100 + 20 * math.sqrt(degree))
    return Estimate(
        steps * operation, (16 * cells + terms * degree**0.5) * (100 + bits / 8) / 1e6, degree, bits
    )


def _least_degree(study: TwoGroups, values: list[arb], radius: fmpq, goal: float) -> tuple[float, fmpq, fmpq]:
    """The degree at which the weights' error is 2^goal on this circle, the radius, and the best tau."""
    target, eta, _ = circle_sizes(study, radius)
    room, norm = -float(target.max(eta).log()) / math.log(2), log2(scaled_norm(values, radius))
    best = math.inf, radius, fmpq(2)
    for share in _SHARES if room > 0 else ():
        tau = (arb(2) ** (share * room)).mid().fmpq()
        excess = log2(weight_error(study, 0, radius, tau)) + norm - goal
        best = min(best, (max(excess, 0) / (share * room), radius, tau))
    return best


def plan_truncation(study: TwoGroups, u: fmpq, density: bool, goal: float) -> Estimate:
    """A plan whose two bounds add up to about 2^goal, and its cost."""
    working = ctx.prec
    with precision(64 - log2(1 - study.region.delta)):
        # The first component is the largest, and the error is a share of it.
        wanted = max(log2(components(study, u, False, 1)[0]) - goal, 8)
        least = wanted * math.log(2) / max(float(-study.region.target().log()), 1e-30)
        if not affordable(floor := _cost(study, least, wanted, least)):
            return floor
        terms = _terms(study, u, density, goal - 1)
        if not affordable(floor := _cost(study, least, wanted, terms)):
            return floor
        values = components(study, u, density, terms)
        needed, radius, tau = min(_least_degree(study, values, radius, goal - 1) for radius in _RADII)
        if not math.isfinite(needed):
            return Estimate(math.inf)
        degree = _rounded(needed, 32)
        bits = 32 * math.ceil((max(working, wanted + 24) + _lost_bits(study, degree)) / 32)
    return _cost(study, degree, bits, terms)._replace(plan=SeriesCuts(degree, bits, terms, radius, tau))
