"""The tails and the density of U = T^2 / df_e for two groups with equal means and any covariances."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce

from flint import arb, fmpq

from exactref.certified.balls import precision
from exactref.certified.driver import Effort, Enclosure
from exactref.certified.routes import Estimate, Route, choose
from exactref.components.shape import Side
from exactref.direct.two_groups.kernels import SeriesCuts, mixture_sum
from exactref.direct.two_groups.planner import plan_truncation, rough_size
from exactref.direct.two_groups.study import TwoGroups

METHOD = "conformal zonal series"


def two_group_value(study: TwoGroups, points: Sequence[fmpq], side: Side, effort: Effort) -> Enclosure:
    """A tail of U at every u between the positive `points`, or u times its density at the one point."""
    density = side is Side.DENSITY

    def estimate() -> Estimate:
        size = effort.size or rough_size(study, points[0], side) - 3
        return plan_truncation(study, points[0], density, size - effort.bits - 1)

    def kernel(plan: SeriesCuts) -> Enclosure:
        with precision(plan.bits):
            values, cuts = zip(*(mixture_sum(study, u, density, plan) for u in points), strict=True)
            value = reduce(arb.union, (1 - low if side is Side.HIGH else low for low in values))
        return Enclosure(value, METHOD, plan.degree, reduce(arb.max, cuts))

    return choose("this value for two groups with unequal covariances", [Route(METHOD, kernel, estimate)])
