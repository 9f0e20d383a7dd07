"""The true law of a criterion for two groups with equal means and any two covariance matrices."""

from __future__ import annotations

from typing import NamedTuple, NoReturn

from flint import arb, fmpq

from exactref.certified.balls import log2
from exactref.certified.driver import Effort, Enclosure
from exactref.certified.errors import DomainError
from exactref.components.shape import Side
from exactref.direct.two_groups.kernels import stochastic_bound
from exactref.direct.two_groups.routes import two_group_value
from exactref.direct.two_groups.study import TwoGroups
from exactref.distributions.definition import times
from exactref.distributions.law import Span
from exactref.distributions.root_law import Criterion


def _not_offered(what: str) -> NoReturn:
    raise DomainError(
        f"{what} is not offered for two groups whose covariances are not proportional; "
        "their tails, quantiles, density and size are"
    )


class TwoGroupSeries(NamedTuple):
    """The values of the criterion `null`, which is a monotone function of U = T^2 / df_e."""

    null: Criterion
    groups: TwoGroups

    def value(self, quantity: str, span: Span, effort: Effort) -> Enclosure:
        """A "cdf" or "sf" of the criterion across the span, or its "pdf" inside the support."""
        if quantity == "moment":
            _not_offered("a moment")
        if quantity != "pdf":
            side = Side.HIGH if (quantity == "sf") == self.null._rejects_above else Side.LOW
            return two_group_value(self.groups, [self.null._odds(x)[0] for x in span], side, effort)
        if span[0] in (0, self.null._top):
            _not_offered("the density at an end of the support")
        u, slope = self.null._odds(span[0])
        slope /= u
        scaled = Effort(effort.bits, effort.size and effort.size - log2(slope), effort.extra)
        return times(two_group_value(self.groups, [u], Side.DENSITY, scaled), slope)

    def tail_bound(self, x: fmpq, upper: bool) -> arb:
        """A cheap upper bound on a tail."""
        return stochastic_bound(self.groups, self.null._odds(x)[0], upper == self.null._rejects_above)

    def rows(self, *_: object) -> NoReturn:
        """Refuse a table by degree, since this series is no mixture with weights."""
        _not_offered("a table of the series by degree")
