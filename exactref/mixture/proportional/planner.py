"""Estimates for the weights of proportional covariances: their cost, and the scale for Gauss's rule."""

from __future__ import annotations

import math

from flint import arb, ctx, fmpq

from exactref.algebra.partitions import count_up_to
from exactref.algebra.values import spherical_operations
from exactref.certified.balls import precision, rough
from exactref.certified.budget import operation_seconds
from exactref.components.shape import Cost
from exactref.mixture.proportional.model import ProportionalModel
from exactref.mixture.summand import Integrand


def _strips(p: int, q: int, degree: int) -> float:
    """About how many terms of Pieri's rule `FirstRows` adds up."""
    columns, rows = (q + 1) // 2, min(p - 1, q - 1 + q % 2)
    size = degree + columns * (rows + 1) + 2 * rows + 1
    free = (2 * rows + 1) * math.log(size) - math.lgamma(2 * rows + 2) - 2 * math.lgamma(rows + 1)
    return math.exp(min(free + math.log(math.comb(p - 1 - rows + columns, columns)), 400))


def weight_cost(model: ProportionalModel, degree: int) -> Cost:
    """About the operations that `weight_layers` needs to reach `degree`, and the bits that it loses."""
    p, q, parts, groups = model.p, model.q, model.parts, len(model.multiples)
    count, least = count_up_to(degree, parts), model.multiples[0][0]
    loss = degree * (1 + parts / 2) + 2 * math.sqrt(degree * rough(model.half_trace)) + 16
    work = count * parts * (20 + degree / 2)
    if model.half_trace:
        work += count * (40 + 2 * degree)
    if parts > 2:
        work += spherical_operations(degree, q, parts) / 2
        work += _strips(p, q, degree) * (4 if q % 2 else 1)
    if q % 2:
        terms = (ctx.prec + loss + degree) * rough(1 / least)
        work += (parts <= 2) * count * degree * (3 - parts / 2) / 2 + 2 * terms * (2 + groups)
    return Cost(work, loss)


def measure_cost(model: ProportionalModel, degree: int) -> Cost:
    """The estimated cost of the measures and their rules. The components' radii hide most lost bits."""
    mean = rough(model.half_trace)
    powers = min(mean + 7 * math.sqrt(mean) + 6, degree) if mean else 0
    work = weight_cost(model, degree)[0] + powers * degree * (
        count_up_to(degree, model.parts) / 20 + 4 * degree
    )
    if model.parts == 2 and not mean:
        work -= 0.7 * degree * count_up_to(degree, 2)
    return Cost(work, degree * (0.75 if model.parts <= 2 else 1 + model.parts / 2) + 16)


def rational_seconds(model: ProportionalModel, degree: int) -> float:
    """About how long `weight_layers` takes in exact arithmetic."""
    height = model.inverse.height + sum(x.height_bits() for x in (*model.shift, *dict(model.multiples)))
    return 4 * weight_cost(model, degree)[0] * operation_seconds(degree * height)


def fewest_degree(model: ProportionalModel, integrand: Integrand, bits: float) -> int:
    """A degree that Gauss's rule seldom beats: its rate against a pole of high order, fitted to trials."""
    roots, ceiling = integrand.roots, integrand.ceiling or fmpq(1)
    odds = min(4 * roots.s * roots.a / (roots.nu - roots.a), ceiling / (1 - ceiling + fmpq(1, 10**9)))
    least, largest = model.ratio_ranges[0][0], model.ratio_ranges[-1][1]
    excess = rough(odds * (1 / least - 1 / largest) / (1 + odds / largest))
    rate = math.log2((math.sqrt(1 + excess) + 1) ** 2 / max(excess, 1e-100))
    return int((bits + 0.25 * rough(roots.s * roots.nu) * math.log2(1 + excess)) / max(rate, 1e-9))


def typical_point(model: ProportionalModel, integrand: Integrand) -> fmpq:
    """About the mean of the measures' variable y under the model."""
    roots = integrand.roots
    return 1 - roots.nu / (roots.nu + roots.a * (_mean_ratio(model) - 1))


def _mean_ratio(model: ProportionalModel) -> fmpq:
    """About the factor by which the covariances multiply each l/(1-l)."""
    error = sum((c * df for c, df in model.multiples), fmpq(0)) / sum(df for _, df in model.multiples)
    return sum((high for _, high in model.variances), fmpq(0)) / (model.q * error)


def central_scale(model: ProportionalModel) -> fmpq:
    """A short number near the middle of the ratios of the hypothesis's variances to the error's."""
    with precision(8):
        return arb(model.ratio_ranges[0][0] * model.ratio_ranges[-1][1]).sqrt().mid().fmpq()
