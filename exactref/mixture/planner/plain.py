"""The cost of the terms up to a degree, and the degree of the plain sum."""

from __future__ import annotations

from collections.abc import Callable

from flint import arb, ctx

from exactref.algebra.partitions import count_up_to
from exactref.certified.budget import operation_seconds
from exactref.certified.routes import Estimate, affordable
from exactref.components.shape import Cost
from exactref.mixture.plain import PlainPlan, PlainSum
from exactref.mixture.summand import Summand


def terms_estimate(summand: Summand, weights: Cost, degree: int, parts: int, extra: float = 0) -> Estimate:
    """The time and the memory of the components and the weights up to `degree`, with `extra` more bits."""
    costs = [(work, ctx.prec + extra + lost) for work, lost in (summand.cost(degree, parts), weights)]
    seconds = sum(work * operation_seconds(bits) for work, bits in costs)
    return Estimate(
        seconds, count_up_to(degree, parts) * (300 + sum(bits for _, bits in costs) / 4) / 1e6, degree
    )


def _on_grid(degree: int) -> int:
    """The next of the few degrees at which components are computed, so that alternatives can share them."""
    unit = 1 << max(degree.bit_length() - 4, 0)
    return -(-degree // unit) * unit


def fixed_estimate(total: PlainSum, degree: int) -> Estimate:
    """The cost and the plan of the plain sum up to `degree`."""
    if not affordable(Estimate(degree=degree)):
        return Estimate(degree=degree)
    weights, stops = total.mixture.cost(degree), {_on_grid(degree * i // 16) for i in range(8, 16)}
    found = terms_estimate(total.summand, weights, degree, total.mixture.parts)
    return found._replace(plan=PlainPlan(degree, stops, weights.lost_bits))


def plain_estimate(total: PlainSum, small: Callable[[arb], bool]) -> Estimate:
    """The cost and the plan of the plain sum, to the first degree whose remainder is `small` or too dear."""
    low, high = -1, 16
    while not small(total.rest(high)):
        if not affordable(found := fixed_estimate(total, high)):
            return found
        low, high = high, 2 * high
    while (middle := _on_grid((low + high + 1) // 2)) < high:
        low, high = (low, middle) if small(total.rest(middle)) else (middle, high)
    return fixed_estimate(total, high)
