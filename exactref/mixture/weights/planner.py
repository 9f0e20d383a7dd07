"""Estimates for the weights: their cost, their scale, and the radius at which to bound their tail."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import groupby, starmap

from flint import arb, fmpq

from exactref.algebra.partitions import count_up_to
from exactref.algebra.values import spherical_loss, spherical_operations
from exactref.certified.balls import precision, rough
from exactref.components.shape import Shape
from exactref.mixture.model import Model
from exactref.mixture.weights.bounds import Majorant

_GOLDEN = (math.sqrt(5) - 1) / 2


def weight_loss(model: Model, degree: int) -> float:
    """About how many bits `weight_layers` loses by `degree`."""
    if not (model.rank and model.unequal):
        rank = model.rank or len(model.unequal)
        x = [abs(rough(value)) for value in model.unequal] or [1]
        skew = rank if model.rank else rank * max(x) / sum(x)
        return degree * (spherical_loss(rank) + math.log2(max(skew, 1))) + math.log2(degree + 2)
    width = rough(model.p * model.a)
    mean = rough(model.half_trace + model.nu * sum(model.rho2))
    per_degree = 2 + (spherical_loss(model.p) + max(map(rough, model.rho2), default=0)) * 0.6
    loss = degree * (per_degree + math.log2(1 + width / (degree + 1))) + 3 * math.sqrt(degree * mean)
    return 8 + loss * (1 if model.signed else 0.65)


def weight_operations(model: Model, degree: int) -> float:
    """About how many scalar operations `weight_layers` needs to reach `degree`."""
    parts = model.parts
    if not (model.rank and model.unequal):
        return spherical_operations(degree, model.rank or len(model.unequal), parts)
    transforms = count_up_to(degree, parts) * parts * (30 + degree)
    return transforms + sum(spherical_operations(degree, r, parts) for r in (model.rank, model.p))


def hotelling_moment_seconds(model: Model, shape: Shape, order: int) -> float:
    """About how long the rational E[U^order] takes."""
    parts, ratios = min(shape.s, order), {ratio / model.ratios[0] for ratio in model.ratios} - {fmpq(1)}
    height = model.spectrum.height + sum(x.height_bits() + 4 for x in (model.a, shape.n, *ratios))
    work = count_up_to(order, parts) * (40 + bool(model.rank) * parts * (30 + order))
    work += sum(spherical_operations(order, rank, parts) for rank in (model.rank, *[model.p] * bool(ratios)))
    return work * 3e-7 * (1 + math.pow(order * height / 3000, 1.5))


def central_scale(model: Model) -> fmpq:
    """A scale for Gauss's rule: near the middle of the ratios, or one of them if that leaves fewer parts."""
    least, largest = min(model.ratios), max(model.ratios)
    with precision(8):
        middle = least if least == largest else arb(least * largest).sqrt().mid().fmpq()
    counts = [(ratio, len(list(equal))) for ratio, equal in groupby(sorted(model.ratios))]

    def merit(scale: fmpq, count: int) -> tuple[int, fmpq, fmpq]:
        return min(model.s, model.rank + model.p - count), max(largest / scale, scale / least), -scale

    return -min(starmap(merit, [*counts, (middle, 0)]))[2]


def _log_majorant(majorant: Majorant) -> tuple[Callable[[float], float], float]:
    """log Phi(1 + u) in floating point, and the u at which it becomes infinite."""
    bases = [
        (rough(ratio - abs(ratio - 1)), rough(abs(ratio - 1))) for ratio in majorant.ratios if ratio != 1
    ]
    odds = [rough(value / (1 - value)) for value in majorant.rho2]
    a, nu, trace = rough(majorant.a), rough(fmpq(majorant.nu)), rough(majorant.half_trace)
    largest, excess = rough(max(majorant.ratios)), rough(max(majorant.ratios) - 1)
    edges = [start / slope for start, slope in bases]
    edges += [1 / (o * largest + excess) for o in odds if o * largest + excess > 0]

    def log_phi(u: float) -> float:
        grown = u * largest / (1 - u * excess)
        total = grown * trace - nu * sum(math.log1p(-grown * o) for o in odds)
        return total - a * sum(math.log(start) + math.log1p(-u * slope / start) for start, slope in bases)

    return log_phi, min([1e100, *edges])


def convergence_margin(majorant: Majorant) -> float:
    """About the largest u for which Phi(1 + u) is finite."""
    return _log_majorant(majorant)[1]


def best_radius(majorant: Majorant, degree: int, growth: fmpq | int) -> fmpq | None:
    """A t >= growth that makes Phi(t) t^-(degree + 1) nearly least, by golden section, if Phi is finite."""
    (log_phi, edge), least = _log_majorant(majorant), max(rough(fmpq(growth) - 1), 0)
    if not least < edge * (1 - 1e-5):
        return None
    if min(majorant.ratios) < 1:
        least += min((1 + least) * (majorant.p * (majorant.p + 1)) / (4 * degree + 8), (edge - least) / 2)

    def objective(log_u: float) -> float:
        return log_phi(math.exp(log_u)) - (degree + 1) * math.log1p(math.exp(log_u))

    low, high = math.log(max(least, min(edge, 1) * 1e-9)), math.log(edge * (1 - 1e-6))
    left, right = high - _GOLDEN * (high - low), low + _GOLDEN * (high - low)
    at_left, at_right = objective(left), objective(right)
    while high - low > 0.05 / math.sqrt(degree + 1):
        if at_left <= at_right:
            high, right, at_right = right, left, at_left
            left = high - _GOLDEN * (high - low)
            at_left = objective(left)
        else:
            low, left, at_left = left, right, at_right
            right = low + _GOLDEN * (high - low)
            at_right = objective(right)
    return max(1 + arb(math.exp(left)).fmpq(), fmpq(growth))
