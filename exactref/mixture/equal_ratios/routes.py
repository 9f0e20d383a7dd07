"""The recurrences for equal ratios, with their cost and the routes to the null law that starts them."""

from __future__ import annotations

from functools import partial

from flint import arb

from exactref.certified.balls import extra_bits, log2
from exactref.certified.routes import Route, choose
from exactref.components.events import Event, PillaiEvent
from exactref.components.null.routes import pillai_routes
from exactref.components.null.wilks.routes import wilks_null
from exactref.components.shape import Cost, Side
from exactref.mixture.equal_ratios.recurrences import pillai_terms, wilks_terms


def terms_cost(event: Event, degree: int) -> Cost:
    """The estimated cost of `event_terms`, apart from the null law."""
    s, typical = event.shape.s, event.shape.a / event.shape.nu
    if isinstance(event, PillaiEvent):
        bits = 2 - log2(min(typical, event.x))
        return Cost((s + 1) * (s + 2) * degree * (30 + degree), degree * bits + 8 * s)
    boxes = degree * sum(1 / (row + 1) for row in range(s))
    return Cost(boxes * s * (100 + degree), boxes * (1 + s / 2 - log2(min(typical, 1 - event.x))))


def event_terms(event: Event, side: Side, degree: int) -> list[arb]:
    """The Taylor coefficients of E[f |I - dL|^-nu] up to `degree`, for an event of V or W."""
    shape, x = event.shape, event.x
    with extra_bits(terms_cost(event, degree).lost_bits):
        if isinstance(event, PillaiEvent):
            null = choose("this law", pillai_routes(shape, x, side, degree + shape.s - 1))
            return pillai_terms(shape, x, side, degree, null)
        law = partial(wilks_null, shape, x, side, 1)
        null = choose("this law", [Route("Meijer G", lambda _: law(), inner=law)])
        return wilks_terms(shape, x, side, degree, null)
