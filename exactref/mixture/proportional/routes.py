"""The weights of proportional covariances, with their bounds and their costs, as a mixture to be summed."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from flint import arb, fmpq

from exactref.algebra.partitions import Partition, layer
from exactref.certified.budget import afford
from exactref.components.shape import Cost, Layers
from exactref.mixture.interface import Decomposition, Mixture
from exactref.mixture.proportional import planner
from exactref.mixture.proportional.measure import decomposition
from exactref.mixture.proportional.model import ProportionalModel
from exactref.mixture.proportional.weights import common_factor, majorant, weight_layers
from exactref.mixture.summand import Integrand
from exactref.mixture.weights.bounds import Majorant


@dataclass(frozen=True)
class ProportionalMixture(Mixture):
    """The weights of a `ProportionalModel`."""

    model: ProportionalModel

    @property
    def parts(self) -> int:
        return self.model.parts

    @cached_property
    def majorant(self) -> Majorant:
        return majorant(self.model)

    @property
    def central_scale(self) -> fmpq:
        """The scale that suits Gauss's rule."""
        return planner.central_scale(self.model)

    def rationals(self, degree: int) -> Iterator[tuple[Partition, fmpq]]:
        """For even q, each weight up to `degree` over the common factor."""
        afford("these weights", degree=degree)
        afford("these weights", seconds=planner.rational_seconds(self.model, degree))
        for k, values in enumerate(weight_layers(self.model, fmpq(1), degree)):
            yield from zip(layer(k, self.parts).partitions, values, strict=True)

    def weights(self, degree: int) -> Iterator[list[arb]]:
        return weight_layers(self.model, common_factor(self.model), degree)

    def cost(self, degree: int) -> Cost:
        return planner.weight_cost(self.model, degree)

    @property
    def has_measure(self) -> bool:
        """If every ratio is 1, each measure is a single point, and the plain sum is that of normal theory."""
        return any(low != 1 or high != 1 for low, high in self.model.ratio_ranges)

    def measures(self, integrand: Integrand, values: Layers, negligible: arb) -> Decomposition:
        return decomposition(self.model, integrand, values, negligible)

    def measure_cost(self, integrand: Integrand, degree: int) -> Cost:
        return planner.measure_cost(self.model, degree)

    def fewest_degree(self, integrand: Integrand, bits: float) -> int:
        return planner.fewest_degree(self.model, integrand, bits)

    def typical_point(self, integrand: Integrand) -> fmpq:
        return planner.typical_point(self.model, integrand)
