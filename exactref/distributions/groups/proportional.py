"""The true law of a criterion when the groups' covariances are multiples of one matrix."""

from __future__ import annotations

from typing import NamedTuple

from flint import fmpq

from exactref.certified.balls import precision
from exactref.certified.budget import timed
from exactref.certified.driver import NONNEGATIVE, Effort, Enclosure, RawRow, certify
from exactref.certified.errors import DomainError
from exactref.certified.numbers import Number, integer, positive, to_fraction
from exactref.distributions.law import Span
from exactref.distributions.mixture_law import Weights
from exactref.distributions.root_law import Criterion
from exactref.mixture.proportional.model import ProportionalModel
from exactref.mixture.proportional.routes import ProportionalMixture
from exactref.mixture.proportional.weights import common_factor
from exactref.mixture.routes import MixtureSum, mixture_rows, mixture_value


class ProportionalSeries(NamedTuple):
    """The components of the criterion `null`, mixed with the weights of a `ProportionalModel`.

    Domain: equal means, or at most two comparisons.
    """

    null: Criterion
    model: ProportionalModel

    def _scale(self, lam: fmpq | None) -> fmpq:
        """The divisor of every l/(1-l): by default, the largest that leaves no weight negative."""
        return self.model.variances[0][0] if lam is None and self.null._rescales else self.null._scale(lam)

    def _sum(self, quantity: str, span: Span, scale: fmpq) -> MixtureSum:
        _, summand, factor = self.null._sum(quantity, span, 1 / scale)
        return ProportionalMixture(self.model.rescaled(scale)), summand, factor

    def value(self, quantity: str, span: Span, effort: Effort) -> Enclosure:
        """A "cdf", "sf", "pdf" or "moment" of the criterion, by the quickest sum over the mixture."""
        if quantity == "pdf" and (x := span[0]) in (0, self.null._top):
            # The power with which a probability vanishes at an end is that of the null law.
            if self.null._end_order((x == 0) == self.null._rejects_above) == 1:
                raise DomainError(
                    f"with proportional covariances, the density at the end x = {x} is not computed"
                )
            return self.null._density(x, effort)
        scale = ProportionalMixture(self.model).central_scale
        centred = self._sum(quantity, span, scale) if self.null._rescales else None
        return mixture_value(*self._sum(quantity, span, self._scale(None)), effort, centred)

    def rows(
        self, quantity: str, span: Span, degree: int | None, lam: fmpq | None, effort: Effort
    ) -> list[RawRow]:
        """The terms of that sum and the bounds on its rest, degree by degree."""
        return mixture_rows(*self._sum(quantity, span, self._scale(lam)), degree, effort)

    def weights(self, degree: int, digits: int = 30, *, lam: Number | None = None) -> Weights:
        """The weights of the mixture up to `degree`, as one certified factor times exact rationals."""
        last = integer(degree, "degree", 0, 10**18)
        model = self.model.rescaled(self._scale(None if lam is None else positive(lam, "lam")))
        if model.q % 2:
            raise DomainError(
                "with proportional covariances and an odd df_h, the weights are not rational multiples of "
                "one number; `series` gives their certified sum over each degree"
            )
        with precision(64), timed():
            rationals = {kappa: to_fraction(x) for kappa, x in ProportionalMixture(model).rationals(last)}
        factor = certify(lambda _: Enclosure(common_factor(model), "closed form"), digits, NONNEGATIVE)
        return Weights(factor, rationals)
