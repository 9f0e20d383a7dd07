"""The components of one degree, pooled into one."""

from __future__ import annotations

from dataclasses import dataclass

from flint import arb

from exactref.components.events import Event, PillaiEvent, WilksEvent
from exactref.components.shape import Cost, Layers
from exactref.mixture.acceleration.rule import Hypergeometric
from exactref.mixture.equal_ratios.routes import event_terms, terms_cost
from exactref.mixture.interface import Mixture
from exactref.mixture.model import Model
from exactref.mixture.summand import Summand, Truncation
from exactref.mixture.tails import EventSummand


@dataclass(frozen=True)
class PooledEvent(EventSummand):
    """An event of V or W, for each k under the law in which tr S1/2 has the shape s a + k in place of s a.

    That law is a mean of the components of degree k, so their bounds hold for it.
    """

    def _cost(self, degree: int, parts: int) -> Cost:
        return terms_cost(self.events[0], degree)

    def _components(self, event: Event, degree: int, parts: int) -> Layers:
        binomial = Hypergeometric((event.shape.s * event.shape.a,))
        return [[value] for value in binomial.moments(event_terms(event, self.side, degree))]

    def rest(self, cut: Truncation) -> arb:
        return super().rest(cut._replace(parts=self.events[0].shape.s))


def pooled(model: Model | Mixture, summand: Summand) -> tuple[Model, PooledEvent] | None:
    """A model and summand with one value for each degree, for an event of V or W under equal ratios.

    Equal ratios only rescale tr S1, so the weights are those of one response with s times the df.
    """
    if not (isinstance(model, Model) and isinstance(summand, EventSummand)):
        return None
    event = summand.events[0]
    if (
        model.rank
        or len(set(model.ratios)) > 1
        or not isinstance(event, PillaiEvent | WilksEvent)
        or event.scale != 1
    ):
        return None
    s, a, nu = event.shape.s, event.shape.a, event.shape.nu
    return Model(1, s * a, s * nu, (), (), model.ratios[:1]), PooledEvent(summand.events, summand.side)
