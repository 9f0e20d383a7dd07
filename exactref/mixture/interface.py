"""What a model must supply for its mixture to be summed: weights, a bound on their tail, and a measure."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from flint import arb, fmpq

from exactref.certified.balls import BOUND_BITS, precision, rough
from exactref.components.envelope import Envelope
from exactref.components.shape import Cost, Layers
from exactref.mixture.acceleration.rule import Measure
from exactref.mixture.summand import Integrand, Truncation
from exactref.mixture.weights.bounds import Majorant
from exactref.mixture.weights.layers import times
from exactref.mixture.weights.routes import convergence_margin, tail_weight


class Decomposition(NamedTuple):
    """A sum over the mixture, as the integrals of some positive measures plus a number from 0 to `rest`."""

    measures: list[Measure]
    rest: arb


class Mixture(ABC):
    """Weights w_kappa that add up to 1. A model's law of the roots is the sum of w_kappa P_kappa."""

    @property
    @abstractmethod
    def parts(self) -> int:
        """The most rows that a partition with nonzero weight can have; 0 under the null."""

    @property
    @abstractmethod
    def majorant(self) -> Majorant:
        """A bound on the weights' generating function."""

    @abstractmethod
    def weights(self, degree: int) -> Iterator[list[arb]]:
        """The weights over `layer(k, parts)`, for k from 0 to at least `degree`."""

    @abstractmethod
    def cost(self, degree: int) -> Cost:
        """The estimated cost of the weights up to `degree`."""

    @property
    def has_measure(self) -> bool:
        """Whether `measures` is defined, so that Gauss's rule applies."""
        return False

    def measures(self, integrand: Integrand, values: Layers, negligible: arb) -> Decomposition:
        """The whole sum, from the first components' `values`. It may leave a `negligible` part to `rest`."""
        raise NotImplementedError

    def measure_cost(self, integrand: Integrand, degree: int) -> Cost:
        """The estimated cost of the measures' moments up to `degree`."""
        return self.cost(degree)

    def typical_point(self, integrand: Integrand) -> fmpq | None:
        """An estimate of the mean of the measures' variable under the model, which foretells a slow rule."""
        return None

    def fewest_degree(self, integrand: Integrand, bits: float) -> int:
        """An estimate of the least degree at which Gauss's rule has so many bits; 0 if none is known."""
        return 0

    @property
    def signed(self) -> bool:
        """Whether a weight can be negative."""
        return min(self.majorant.ratios) < 1

    def tail_weight(self, degree: int, growth: fmpq | int = 1) -> arb:
        """A bound on the sum of |w_kappa| growth^(k - degree - 1) over k > degree. It may be infinite."""
        return tail_weight(self.majorant, degree, growth) if self.parts else arb(0)

    @property
    def margin(self) -> float:
        """An estimate of the largest growth - 1 with a finite `tail_weight`; at most 0 if there is none."""
        return convergence_margin(self.majorant)

    def terms(self, values: Layers) -> list[arb]:
        """For each degree that `values` has, the sum of w_kappa times the value."""
        return [sum(row, arb(0)) for row in times(values, self.weights(len(values) - 1))]

    def truncation(self, degree: int, tail_sum: arb, tail_size: arb, null: arb | None) -> Truncation:
        """The facts about the weights after `degree`, from which a summand bounds the remainder."""
        under = partial(self._tail_under, degree)
        return Truncation(degree, self.parts, self.signed, tail_sum, tail_size, null, under)

    def _tail_under(self, degree: int, envelope: Envelope) -> arb:
        """A bound on the sum of |w_kappa| envelope.size(k) over k > degree.

        Bound: the envelope is log-concave, so it lies below the geometric sequence that touches it at any
            degree. The one used touches it at the first degree tried where `tail_weight` allows its ratio.
        """
        first = touch = degree + 1
        if (allowed := 0.9 * self.margin) < 1e-100:
            return arb("inf")
        while not rough(envelope.ratio(touch) - 1) < allowed:
            touch += touch // 4 + 1
        ratio = envelope.ratio(touch)
        with precision(BOUND_BITS + touch.bit_length()):
            bound = envelope.size(touch) / arb(ratio) ** (touch - first) * self.tail_weight(degree, ratio)
        return bound if bound.is_finite() else arb("inf")
