"""The matrix 1F1 as a route to the largest eigenvalue, with the estimates of its degree and its cost."""

from __future__ import annotations

import math
from collections.abc import Callable

from flint import arb, ctx, fmpq

from exactref.algebra.planner import minor_operations
from exactref.certified.balls import BOUND_BITS, extra_bits, log2, precision
from exactref.certified.budget import operation_seconds
from exactref.certified.driver import Effort, Enclosure
from exactref.certified.routes import Estimate, Route
from exactref.components.envelope import log_rising
from exactref.components.shape import Side
from exactref.direct.wishart.largest import LargestEigenvalue, moment, moment_rest, value_at
from exactref.special.gamma import gamma_kernel
from exactref.special.routes import gamma_tails


def _least(enough: Callable[[int], bool]) -> int:
    """A degree that is `enough`, within a few percent of the least."""
    low, high = -1, 8
    with precision(BOUND_BITS):
        while not enough(high) and high < 10**30:
            low, high = high, 2 * high
        while high - low > 1 + high // 100:
            middle = (low + high) // 2
            low, high = (low, middle) if enough(middle) else (middle, high)
    return high


def _degree(law: LargestEigenvalue, x: fmpq, side: Side, effort: Effort) -> tuple[int, float]:
    """The degree for `value_at`, and the bits that cancel: l is at least the largest diagonal entry."""
    u = law.rate * x
    with precision(BOUND_BITS):
        lost = 0.0 if side is Side.LOW else min(-log2(gamma_tails(law.slowest * x, law.a)[1]), 1e15)
    goal = min(effort.size, -lost) - effort.bits - 4

    def enough(k: int) -> bool:
        gap = law.size + k + 1 - u
        return gap > 0 and log2(gamma_kernel(u, gap + u) * 2 / (x if side is Side.DENSITY else gap)) < goal

    return _least(enough), lost


def _moment_degree(law: LargestEigenvalue, order: int) -> tuple[int, float]:
    """The degree for `moment`, and the bits that its sum loses."""
    goal = log2(log_rising(law.a, order).exp() * arb(law.rate / law.slowest) ** order) - ctx.prec
    degree = _least(lambda k: log2(moment_rest(law, order, k)) < goal)
    return degree, math.log2(degree + 1)


def largest_route(
    law: LargestEigenvalue, side: Side | None, x: fmpq, effort: Effort, conditions: dict[str, bool]
) -> Route[Enclosure]:
    """The route to a tail or the density at x > 0; with no `side`, to the moment of order x."""

    def estimate() -> Estimate:
        degree, lost = _moment_degree(law, int(x.p)) if side is None else _degree(law, x, side, effort)
        bits, held = max(ctx.prec + lost, 192), minor_operations(law.series, 0) / 5 + 4 * degree
        seconds = (0.6 * minor_operations(law.series, degree) + 20 * degree) * operation_seconds(bits)
        return Estimate(seconds, held * (200 + bits / 8) / 1e6, degree, bits, (degree, lost))

    def kernel(plan: tuple[int, float]) -> Enclosure:
        degree, lost = plan
        with extra_bits(lost + math.log2(degree + 1)):
            if side is None:
                return moment(law, int(x.p), degree, effort.bits + effort.extra + 4)
            return value_at(law, x, side, degree)

    return Route("matrix 1F1", kernel, estimate, conditions)
