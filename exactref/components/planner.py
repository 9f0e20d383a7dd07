"""The work that the components take, and the bits that they lose. No proof rests on these estimates."""

from __future__ import annotations

import math

from exactref.algebra.partitions import count_up_to
from exactref.certified.balls import log2
from exactref.components.events import Event, HotellingEvent, PillaiEvent, RootEvent
from exactref.components.null.wilks.planner import wilks_cost
from exactref.components.shape import Cost, Ensemble


def one_root_cost(degree: int) -> Cost:
    """The cost of `beta_run` or `gamma_run`."""
    return Cost(20.0 * degree, math.log2(degree + 1))


def ladder_cost(shape: Ensemble, degree: int, parts: int) -> Cost:
    """The estimated cost of reaching every component from the null law by `ladder.climb`."""
    operations = count_up_to(degree, parts) * (4 + parts) * (25 + degree / (parts + 1))
    return Cost(operations, degree * (2 + parts + 0.7 * math.log2(shape.s)))


def pfaffian_cost(shape: Ensemble, index: int, length: int) -> Cost:
    """The estimated cost of `length` Taylor coefficients of a root's null law, away from its far tails."""
    s, extreme = shape.s, index in (1, shape.s)
    each = s**3 * (0.4 * length if length <= 2 else 4 + length**2 / 16) + 20 * length * s * s
    lost = s * (1.2 if extreme else 2.4) * (1 if length == 1 else 2.5) + log2(max(shape.nu, shape.a) + 1) + 8
    return Cost(500 + each * (1 if extreme else s + 1), lost)


def root_cost(shape: Ensemble, index: int, degree: int, parts: int) -> Cost:
    """The estimated cost of a root's components: the Pfaffian, and then the ladder."""
    climbing, starting = ladder_cost(shape, degree, parts), pfaffian_cost(shape, index, degree + 1)
    return Cost(climbing.operations + starting.operations, climbing.lost_bits + starting.lost_bits)


def component_cost(event: Event, degree: int, parts: int) -> Cost:
    """The estimated cost of an event's components, apart from the null law of a trace or of W.

    Where the roots are small, each degree loses further bits to cancellation.
    """
    shape, x, each = event.shape, event.x, 0.0
    if shape.s == 1:
        return one_root_cost(degree)
    if shape.s == 2:
        cost = Cost(8.0 * (degree + 8) ** 2 + (degree**3 / 20 if parts > 1 else 0), 3 * degree + 8)
        if isinstance(event, RootEvent) and event.index == 1:
            each = min(log2(shape.nu / shape.a), -log2(x))
    elif isinstance(event, RootEvent):
        return root_cost(shape, event.index, degree, parts)
    elif isinstance(event, HotellingEvent | PillaiEvent):
        cost = ladder_cost(shape, degree, parts)
        each = -log2(x) if isinstance(event, HotellingEvent) else log2(shape.nu / (shape.s * shape.a))
    else:
        return wilks_cost(shape, x, degree, parts)
    return Cost(cost.operations, cost.lost_bits + degree * max(each, 0))
