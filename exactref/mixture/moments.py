"""Moments as summands of the mixture, and the bounds on their later components."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass

from flint import arb, fmpq

from exactref.certified.balls import smaller
from exactref.certified.routes import Estimate, Route, choose
from exactref.components.envelope import Envelope
from exactref.components.markov import log_wilks_moment
from exactref.components.moments import routes
from exactref.components.moments.criteria import hotelling_envelope
from exactref.components.moments.roots import RootPower, root_envelope
from exactref.components.shape import Cost, Layers, Shape
from exactref.mixture.summand import Integrand, Summand, Truncation


class RoutedSummand(Summand):
    """A summand whose values and cost come from a list of routes."""

    @abstractmethod
    def routes(self, degree: int, parts: int) -> list[Route[Layers]]:
        """The routes to the values, the usually quickest first. The plan of each is its `Cost`."""

    def cost(self, degree: int, parts: int) -> Cost:
        estimates = (route.estimate() for route in self.routes(degree, parts) if not route.obstacle)
        cost: Cost = min(found for found in estimates if isinstance(found, Estimate)).plan
        return cost

    def layers(self, degree: int, parts: int) -> Layers:
        return choose("this value", self.routes(degree, parts))


@dataclass(frozen=True)
class _Moment(RoutedSummand):
    """E_kappa[statistic^order], where the statistic is formed after multiplying each l/(1-l) by `scale`."""

    shape: Shape
    order: fmpq
    scale: fmpq

    def _ceiling(self) -> fmpq | None:
        """A bound on the statistic's power, if it has one."""
        return None

    def integrands(self) -> tuple[Integrand, ...]:
        return (Integrand(self, self.shape, fmpq(1), fmpq(self.shape.s), self._ceiling()),)


class PillaiMoment(_Moment):
    """The components' moments of V, of a whole order."""

    def routes(self, degree: int, parts: int) -> list[Route[Layers]]:
        return routes.pillai_routes(self.shape, self.order, self.scale, degree, parts)

    def _ceiling(self) -> fmpq:
        return fmpq(self.shape.s) ** int(self.order.p)

    def rest(self, cut: Truncation) -> arb:
        return cut.bounded(self._ceiling(), self.shape)


class WilksMoment(_Moment):
    """The components' moments of W, of any order above -(n + 1)."""

    def routes(self, degree: int, parts: int) -> list[Route[Layers]]:
        return routes.wilks_routes(self.shape, self.order, self.scale, degree, parts)

    def _ceiling(self) -> fmpq | None:
        return None if self.order < 0 else fmpq(1)

    def rest(self, cut: Truncation) -> arb:
        """Bound: W lies between |I - L| and |I - L| / scale^s. The moment of |I - L| gains the factor
        (nu + content) / (nu + order + content) with each box, which is below 1 if order > 0.
        """
        shape, order = self.shape, self.order
        first = (
            log_wilks_moment(shape, order) + (arb(self.scale).log() * (-shape.s * order)).max(arb(0))
        ).exp()
        if order > 0:
            return cut.signed_range(cut.tail_size * smaller(arb(1), first))
        base = shape.nu + order - fmpq(cut.parts - 1, 2)
        return cut.signed_range(cut.under(Envelope(first, base, -order, cut.parts)))


class HotellingMoment(_Moment):
    """The components' moments of U, of a whole order below n + 1."""

    def routes(self, degree: int, parts: int) -> list[Route[Layers]]:
        return routes.hotelling_routes(self.shape, self.order, self.scale, degree, parts)

    def rest(self, cut: Truncation) -> arb:
        bound = cut.under(hotelling_envelope(self.shape, self.order))
        return cut.signed_range(bound * arb(self.scale) ** int(self.order.p))


@dataclass(frozen=True)
class RootMoment(_Moment):
    """The components' moments of a single root, or of its ratio l/(1-l), of a whole order."""

    index: int
    ratio: bool

    def routes(self, degree: int, parts: int) -> list[Route[Layers]]:
        moment = RootPower(self.shape, self.index, int(self.order.p), self.scale, self.ratio)
        return routes.root_routes(moment, degree, parts)

    def _ceiling(self) -> fmpq | None:
        return None if self.ratio else fmpq(1)

    def rest(self, cut: Truncation) -> arb:
        if not self.ratio:
            return cut.bounded(fmpq(1), self.shape)
        if cut.null is None:
            return cut.signed_range(arb("inf"))
        return cut.signed_range(cut.under(root_envelope(self.shape, cut.null, self.order)))
