"""Estimates for the measures of the papers' model: their centre, their cost and where their mass lies."""

from __future__ import annotations

import math

from flint import arb, fmpq

from exactref.algebra.partitions import count_up_to
from exactref.certified.balls import precision, rough
from exactref.components.shape import Cost
from exactref.mixture.model import Model
from exactref.mixture.papers.measure import gamma_shape
from exactref.mixture.papers.terms import slopes
from exactref.mixture.summand import Integrand
from exactref.mixture.weights.planner import weight_loss, weight_operations


def _series_operations(degree: int, parts: int) -> float:
    return count_up_to(degree, parts) * (30 + 8 * degree / (parts + 1))


def centre(model: Model, integrand: Integrand) -> fmpq:
    """A w near half the largest root, which shortens the range of y most, but not far above a typical root.

    It is 0 where it would only move y by a constant, spread R over many more dimensions, or save too few
    cheap components to pay for its series.
    """
    distinct = len(set(model.ratios if model.rank else model.unequal)) > 1
    if not (integrand.roots.jacobi and distinct) or gamma_shape(model, fmpq(1)) > 5 * model.s * model.nu:
        return fmpq(0)
    size = integrand.roots.a + (model.half_trace + model.nu * sum(model.rho2)) / model.s
    half = rough(integrand.ceiling or fmpq(1)) * (0.53 if model.rank else 0.4)
    w, few = min(half, math.sqrt(rough(size / model.nu))), model.parts <= 2 and not model.rank
    if few and w < 0.25 and integrand.summand.cost(48, 2).operations < _series_operations(48, 2):
        return fmpq(0)
    with precision(6):
        return (+arb(w)).mid().fmpq()


def measure_cost(model: Model, integrand: Integrand, degree: int) -> Cost:
    """The estimated cost of the measures' moments. They need few more bits than the components have."""
    parts, joint = model.parts, model.rank and model.unequal
    series = bool(centre(model, integrand)) * _series_operations(degree, parts)
    if not (series or joint):
        return Cost(weight_operations(model, degree), weight_loss(model, degree))
    work = series + (weight_operations(model, degree) + degree**3 if joint else 0)
    return Cost(work, 2.5 * degree)


def typical_point(model: Model, integrand: Integrand) -> fmpq | None:
    """About the mean of y under the model."""
    if not model.unequal:
        return 1 - 4 * (1 - max(model.rho2)) if model.rho2 else None
    if not integrand.roots.jacobi:
        return model.a * (sum(model.ratios, fmpq(0)) - model.p)
    w = centre(model, integrand)
    sizes = (
        (model.nu + model.a * (ratio - 1)) / (1 + w * e)
        for ratio, e in zip(model.ratios, slopes(model, w), strict=True)
    )
    return 1 - model.p * model.nu / sum(sizes, fmpq(0))
