"""What the five laws of the roots of S1 (S1 + S2)^-1 share: their parameters, events and ends."""

from __future__ import annotations

import math
from abc import abstractmethod
from fractions import Fraction
from functools import partial
from typing import Any, ClassVar, Self

from flint import arb, fmpq

from exactref.certified.balls import log2
from exactref.certified.driver import Effort, Enclosure
from exactref.certified.numbers import Number, to_fraction
from exactref.certified.routes import Route
from exactref.components.events import Event, RootEvent
from exactref.components.markov import high_within, low_beyond
from exactref.components.routes import exact_low
from exactref.components.shape import Shape, Side
from exactref.distributions.definition import density_at_end
from exactref.distributions.law import DesignedLaw, Span
from exactref.distributions.mixture_law import ONE, MixtureLaw
from exactref.distributions.mixture_law import Weights as Weights  # Stored pickles look for it here.
from exactref.distributions.parameters import Numbers, checked_model, degrees_from_smn, null_shape
from exactref.mixture.poisson.families import Point
from exactref.mixture.poisson.routes import tail_routes
from exactref.mixture.routes import mixture_value
from exactref.mixture.summand import Summand
from exactref.mixture.tails import EventSummand, SmallestRootAtZero

_QUICK_SEARCH = 3
"""With more roots, a hopeless power is refused before its critical value is sought."""


class Criterion(MixtureLaw, DesignedLaw):
    """The law of a function of the nonzero roots of S1 (S1 + S2)^-1.

    S1 and S2 are independent p by p Wishart matrices with df_h and df_e degrees of freedom. `omega`
    holds the eigenvalues of M M' Sigma1^-1, for a mean shift M; or `rho2` holds squared canonical
    correlations. Either is padded with zeros. `cov_ratios` holds the p eigenvalues of Sigma1 Sigma2^-1.
    """

    _shape: Shape
    _homogeneous: ClassVar[bool] = True
    """Whether the criterion's events keep their form when every l/(1-l) is multiplied by a constant."""

    def __init__(
        self,
        *,
        p: int,
        df_h: Number,
        df_e: Number,
        omega: Numbers = None,
        rho2: Numbers = None,
        cov_ratios: Numbers = None,
    ) -> None:
        model = checked_model(p, df_h, df_e, omega, rho2, cov_ratios)
        vars(self).update(_model=model, _shape=null_shape(model))

    @classmethod
    def from_smn(cls, s: int, m: Number, n: Number, **others: Any) -> Self:
        """The law for the tables' and SAS's parameters: p = s, df_h = 2m + s + 1 and df_e = 2n + s + 1."""
        p, df_h, df_e = degrees_from_smn(s, m, n)
        return cls(p=p, df_h=df_h, df_e=df_e, **others)

    def _without_effect(self) -> Self:
        return self._with(omega=None, rho2=None)

    @property
    def df_e(self) -> Fraction:
        """The error degrees of freedom."""
        return to_fraction(2 * (self._model.nu - self._model.a))

    @property
    def rho2(self) -> tuple[Fraction, ...]:
        """The nonzero squared canonical correlations, in increasing order."""
        return tuple(map(to_fraction, self._model.rho2))

    @abstractmethod
    def _event(self, x: fmpq, scale: fmpq) -> tuple[Event, fmpq]:
        """The low side of x once every l/(1-l) is divided by `scale`, and |d event.x / dx|."""

    @abstractmethod
    def _null_guess(self, stretch: float) -> tuple[float, float]:
        """`_guess` under the null, if every l/(1-l) were multiplied by exp(stretch)."""

    @abstractmethod
    def _end_order(self, small_roots: bool) -> fmpq:
        """The power with which the probability vanishes at the end where the roots are small, or large."""

    @abstractmethod
    def _density_at_large_end(self) -> fmpq:
        """The density there, when that power is 1."""

    @abstractmethod
    def _moment_summand(self, order: fmpq, scale: fmpq) -> Summand:
        """The components' moments."""

    def _check_density(self, x: fmpq) -> None:
        """Refuse a point inside the support where the density is unbounded."""

    def _guess(self) -> tuple[float, float]:
        model = self._model
        mean = sum((model.nu * r / (1 - r) for r in model.rho2), model.half_trace)
        stretch = sum(model.ratios, fmpq(0)) / model.p * (1 + mean / (model.p * model.a))
        return self._null_guess(log2(stretch) * math.log(2))

    @property
    def _rescales(self) -> bool:
        return self._homogeneous or self._shape.s <= 2

    def _central_scale(self, quantity: str) -> fmpq:
        if quantity != "moment" or self._homogeneous:
            return super()._central_scale(quantity)
        # A rescaled moment is a series of its own, which is the longer the further the scale is from 1.
        least, largest = self._model.ratios[0], self._model.ratios[-1]
        return least if least > 2 else largest if 2 * largest < 1 else ONE

    def _single_root(self, odds: fmpq, slope: fmpq, scale: fmpq, index: int = 1) -> tuple[Event, fmpq]:
        """`_event` for a root whose l/(1-l) is `odds`, where slope = |d odds / dx|."""
        return RootEvent(self._shape, odds / (odds + scale), index), slope * scale / (odds + scale) ** 2

    def _odds(self, x: fmpq) -> tuple[fmpq, fmpq]:
        """Where there is one root: l/(1-l) when the statistic is x, and its absolute slope in x."""
        event, slope = self._event(x, ONE)
        return event.x / (1 - event.x), slope / (1 - event.x) ** 2

    def _summand(self, quantity: str, span: Span, scale: fmpq) -> tuple[Summand, fmpq]:
        if quantity == "moment":
            return self._moment_summand(span[0], scale), ONE
        events, slopes = zip(*(self._event(x, scale) for x in span), strict=True)
        if quantity == "pdf":
            self._check_density(span[0])
            return EventSummand(events, Side.DENSITY), slopes[0]
        high = (quantity == "sf") == self._rejects_above
        return EventSummand(events, Side.HIGH if high else Side.LOW), ONE

    def _routes(self, quantity: str, span: Span, effort: Effort) -> list[Route[Enclosure]]:
        routes, scale = super()._routes(quantity, span, effort), self._scale(None)
        if self._shape.s > 1 or quantity not in ("cdf", "sf"):
            return routes
        model, high = self._model.rescaled(scale), (quantity == "sf") == self._rejects_above
        if model.unequal or model.half_trace == 0:
            return routes
        # One root with a shift has the noncentral beta law.
        at = Point.between(*(self._event(x, scale)[0].x for x in (span[0], span[-1])))
        return [*tail_routes(at, self._shape.a, self._shape.b, model.half_trace, high, effort), *routes]

    def _tail(self, span: Span, upper: bool, effort: Effort) -> Enclosure:
        return self._value("sf" if upper else "cdf", span, effort)

    def _afford_power(self, effort: Effort) -> None:
        if self._shape.s > _QUICK_SEARCH:
            super()._afford_power(effort)

    def _error_shape(self) -> fmpq:
        return self._model.p * (self._model.nu - self._model.a)

    def _tail_bound(self, x: fmpq, upper: bool) -> arb | None:
        """Under the null, or with equal ratios: Markov's inequality for a power of W."""
        scale = self._scale(None)
        if self._model.rescaled(scale).parts:
            return None
        event = self._event(x, scale)[0]
        if upper == self._rejects_above:
            return high_within(self._shape, event.largest_product(), 0, 0)
        return low_beyond(self._shape, event.extent().floor, -1)

    def _exact_tail(self, x: fmpq, upper: bool) -> fmpq | None:
        scale = self._scale(None)
        low = None if self._model.rescaled(scale).parts else exact_low(self._event(x, scale)[0])
        return low if low is None or upper != self._rejects_above else 1 - low

    def _density(self, x: fmpq, effort: Effort) -> Enclosure:
        if x != 0 and x != self._top:
            return self._value("pdf", (x,), effort)
        if (x == 0) != self._rejects_above:
            return density_at_end(x, self._end_order(False), self._density_at_large_end)
        scale, summand = self._model.ratios[0], SmallestRootAtZero(self._shape)
        limit = partial(mixture_value, self._model.rescaled(scale), summand, 1 / scale, effort)
        return density_at_end(x, self._end_order(True), limit)
