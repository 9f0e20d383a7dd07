"""The weights of a `Model`, with their bounds, their measures and their costs, as a mixture to be summed."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

from flint import arb, fmpq

from exactref.certified.budget import afford
from exactref.components.shape import Cost, Layers
from exactref.mixture.interface import Decomposition, Mixture
from exactref.mixture.model import Model
from exactref.mixture.papers import planner
from exactref.mixture.papers.measure import decomposition
from exactref.mixture.summand import Integrand
from exactref.mixture.weights.bounds import Majorant
from exactref.mixture.weights.layers import common_factor, weight_layers
from exactref.mixture.weights.planner import central_scale as central_scale
from exactref.mixture.weights.planner import weight_loss, weight_operations


@dataclass(frozen=True)
class PapersMixture(Mixture):
    """The weights of a `Model`."""

    model: Model

    @property
    def parts(self) -> int:
        return self.model.parts

    @property
    def majorant(self) -> Majorant:
        model = self.model
        return Majorant(model.p, model.a, model.ratios, model.half_trace, model.rho2, model.nu)

    def weights(self, degree: int) -> Iterator[list[arb]]:
        return weight_layers(self.model, common_factor(self.model), degree)

    def cost(self, degree: int) -> Cost:
        return Cost(weight_operations(self.model, degree), weight_loss(self.model, degree))

    @property
    def has_measure(self) -> bool:
        """Z' is no real variable for a shift of rank p with df_h between p - 1 and p."""
        return self.model.rank <= 2 * self.model.a

    def measures(self, integrand: Integrand, values: Layers, negligible: arb) -> Decomposition:
        return decomposition(
            self.model, planner.centre(self.model, integrand), integrand, values, negligible, PapersMixture
        )

    def measure_cost(self, integrand: Integrand, degree: int) -> Cost:
        return planner.measure_cost(self.model, integrand, degree)

    def typical_point(self, integrand: Integrand) -> fmpq | None:
        return planner.typical_point(self.model, integrand)


def afford_exact_weights(model: Model, degree: int) -> None:
    """Refuse the rational weights up to `degree` if they are past the limits."""
    afford("these weights", degree=degree)
    height = model.spectrum.height + sum(x.height_bits() + 4 for x in (model.nu, *model.unequal))
    size = 1 + (degree * (height + math.log2(degree + 2)) / 2000) ** 1.5
    afford("these weights", seconds=weight_operations(model, degree) * 5e-7 * size)
