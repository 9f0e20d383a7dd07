"""Probabilities and densities as summands of the mixture, and the bounds on their later components."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import islice
from typing import ClassVar

from flint import arb, fmpq

from exactref.algebra.partitions import box_products, count_up_to
from exactref.certified.balls import smaller
from exactref.components.envelope import Envelope, likelihood_envelope
from exactref.components.events import Event
from exactref.components.markov import low_beyond
from exactref.components.shape import Cost, Layers, Shape, Side
from exactref.mixture.summation import Cut, Summand


@dataclass(frozen=True)
class EventSummand(Summand):
    """One side of an event, or its density; at one point, or at every point between two."""

    events: tuple[Event, ...]
    side: Side

    @property
    def method(self) -> str:
        return self.events[0].method

    def cost(self, degree: int, parts: int) -> Cost:
        operations, loss = self.events[0].cost(degree, parts)
        return Cost(operations * len(self.events), loss)

    def layers(self, degree: int, parts: int) -> Layers:
        """A component's probability is monotone in x, so its values at the two ends enclose the others."""
        first, *others = (event.components(self.side, degree, parts) for event in self.events)
        if not others:
            return first
        return [[x.union(y) for x, y in zip(*pair, strict=True)] for pair in zip(first, *others, strict=True)]

    def rest(self, cut: Cut) -> arb:
        """The narrower of two enclosures.

        Bound: (1) Later components put at most beta on the low side. Beta is from `low_beyond`, and is also
            at most the null probability: the null density of the ordered roots is totally positive and
            phi_kappa increases, so the FKG inequality applies. The high side is the rest of `unseen`.
            Multiplying every l/(1-l) by t >= 1 multiplies the low side's probability by at most t^(sa+k),
            so the density is at most (sa + k) beta / speed.
            (2) `likelihood_envelope`, which keeps the relative accuracy of a far tail.
        """
        shape, reaches = self.events[0].shape, [event.reach() for event in self.events]
        beta = low_beyond(shape, min(reach.floor for reach in reaches), cut.degree)
        if self.side is Side.DENSITY:
            size = shape.s * shape.a
            start = beta * size / self.events[0].speed()
            found = cut.signed_range(cut.under(Envelope(start, size, fmpq(1))))
        elif self.side is Side.HIGH:
            found = cut.unseen - cut.signed_range(cut.beyond * beta)
        else:
            found = cut.signed_range(cut.beyond * (beta if cut.null is None else smaller(beta, cut.null)))
        if cut.null is None:
            return found
        ceiling = fmpq(1) if self.side is Side.HIGH else max(reach.ceiling for reach in reaches)
        other = cut.signed_range(cut.under(likelihood_envelope(shape, cut.null, cut.model.parts, ceiling)))
        return found if found.is_finite() and found.rad() <= other.rad() else other


@dataclass(frozen=True)
class SmallestRootAtZero(Summand):
    """The density of the smallest root at 0, when m = 0.

    Formula: s b times the product over the boxes of (u - 1/2)(u + 1) / (u (u + 1/2)), u = s/2 + content.
    Bound: each of those factors is from 0 to 1.
    """

    shape: Shape
    method: ClassVar[str] = "limit at 0"

    def cost(self, degree: int, parts: int) -> Cost:
        return Cost(10 * count_up_to(degree, parts), 0)

    def layers(self, degree: int, parts: int) -> Layers:
        def box(content: fmpq) -> fmpq:
            twice = self.shape.s + 2 * content
            return (twice - 1) * (twice + 2) / (twice * (twice + 1))

        return list(islice(box_products(box, parts, arb(self.shape.s * self.shape.b)), degree + 1))

    def rest(self, cut: Cut) -> arb:
        return cut.signed_range(cut.beyond * (self.shape.s * self.shape.b))
