"""The weights' kernels, paired with their estimates."""

from __future__ import annotations

from flint import arb, fmpq

from exactref.certified.budget import afford
from exactref.components.shape import Shape
from exactref.mixture import wishart
from exactref.mixture.model import Model
from exactref.mixture.weights.bounds import Majorant
from exactref.mixture.weights.planner import best_radius, hotelling_moment_seconds
from exactref.mixture.weights.planner import convergence_margin as convergence_margin


def tail_weight(majorant: Majorant, degree: int, growth: fmpq | int = 1) -> arb:
    """A bound on the sum of |w_kappa| growth^(k - degree - 1) over k > degree; infinite if there is none."""
    t = best_radius(majorant, degree, growth)
    return arb("inf") if t is None else majorant.tail(degree, growth, t)


def hotelling_moment(model: Model, shape: Shape, order: int) -> fmpq:
    """The rational E[U^order], if the limits allow it."""
    afford("this moment", seconds=hotelling_moment_seconds(model, shape, order))
    return wishart.hotelling_moment(model, shape, order)
