"""A law that is a sum over the mixture: its weights, its series and its moments."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Hashable
from fractions import Fraction
from functools import partial
from itertools import islice
from typing import Any, NamedTuple, Self

from flint import arb, fmpq

from exactref.algebra.partitions import Partition, layer
from exactref.algebra.spectrum import Spectrum
from exactref.certified.balls import precision
from exactref.certified.budget import timed
from exactref.certified.driver import NONNEGATIVE, Effort, Enclosure, RawRow, certify
from exactref.certified.errors import DomainError
from exactref.certified.numbers import Number, integer, positive, shown, to_fraction
from exactref.certified.route_forcing import forcing
from exactref.certified.routes import Route, affordable, choose, cost_of
from exactref.certified.value import Certified
from exactref.distributions.law import Law, Span
from exactref.mixture.model import Model
from exactref.mixture.papers.routes import afford_exact_weights, central_scale
from exactref.mixture.routes import mixture_routes, mixture_rows
from exactref.mixture.summand import Summand
from exactref.mixture.weights.layers import common_factor, weight_layers

ONE = fmpq(1)


class Weights(NamedTuple):
    """The mixture's weight of a partition is `factor` times its entry in `rationals`, or 0 if it has none."""

    factor: Certified
    rationals: dict[Partition, Fraction]


class MixtureLaw(Law):
    """A law that is a sum of the weights of a `Model` times a value of each component."""

    _model: Model

    @abstractmethod
    def _summand(self, quantity: str, span: Span, scale: fmpq) -> tuple[Summand, fmpq]:
        """The value of each component that the weights multiply, and a constant factor of their sum."""

    @property
    def p(self) -> int:
        """The number of responses."""
        return self._model.p

    @property
    def df_h(self) -> Fraction:
        """The hypothesis degrees of freedom."""
        return to_fraction(2 * self._model.a)

    @property
    def omega(self) -> tuple[Fraction, ...] | tuple[Certified, ...]:
        """The nonzero noncentralities, in increasing order. Irrational ones are certified to 30 digits."""
        if not isinstance(omega := self._model.omega, Spectrum):
            return tuple(map(to_fraction, omega))
        return tuple(certify(partial(_eigenvalue, omega, i), 30, NONNEGATIVE) for i in range(len(omega)))

    @property
    def cov_ratios(self) -> tuple[Fraction, ...]:
        """The p covariance ratios, in increasing order."""
        return tuple(map(to_fraction, self._model.ratios))

    def weights(self, degree: int, digits: int = 30, *, lam: Number | None = None) -> Weights:
        """The weights of the mixture up to `degree`, as one certified factor times exact rationals.

        They are those of `series` with the same `lam`, whose `mass` adds them up.
        """
        last = integer(degree, "degree", 0, 10**18)
        model = self._model.rescaled(self._scale(None if lam is None else positive(lam, "lam")))
        return Weights(certify(partial(_factor, model), digits, NONNEGATIVE), _exact_weights(model, last))

    @property
    def _rescales(self) -> bool:
        """Whether the ratios may be divided by any constant."""
        return True

    def _scale(self, lam: fmpq | None) -> fmpq:
        """The divisor of every covariance ratio, and so of every l/(1-l). It is 1 / lam if that is given."""
        if self._rescales:
            return self._model.ratios[0] if lam is None else 1 / lam
        if lam not in (None, ONE):
            name = type(self).__name__
            raise DomainError(f"lam must be 1 for {name} with three or more roots; got {shown(lam)}")
        return ONE

    def _sum(self, quantity: str, span: Span, lam: fmpq | None = None) -> tuple[Model, Summand, fmpq]:
        """The model, the summand and the constant factor of a quantity's series."""
        if quantity == "moment" and span[0] == 0:
            raise DomainError("the order k of a moment must not be 0 for a series")
        scale = self._scale(lam)
        return self._model.rescaled(scale), *self._summand(quantity, span, scale)

    def _central_scale(self, quantity: str) -> fmpq:
        """The `_scale` that suits Gauss's rule."""
        return central_scale(self._model)

    def _routes(self, quantity: str, span: Span, effort: Effort) -> list[Route[Enclosure]]:
        """The routes to a quantity. A subclass may put its own before those of the mixture."""
        total, centred = self._sum(quantity, span), None
        if self._rescales and (scale := self._central_scale(quantity)) != self._scale(None):
            centred = self._sum(quantity, span, 1 / scale)
        return mixture_routes(total, effort, centred)

    def _value(self, quantity: str, span: Span, effort: Effort) -> Enclosure:
        return choose("this value", self._routes(quantity, span, effort))

    def _afford_power(self, effort: Effort) -> None:
        # The work is no less at the critical value than at the centre of the null law.
        odds = arb(self._null()._guess()[0]).exp().mid().fmpq()
        centre = odds if self._top is None else self._top * odds / (1 + odds)
        at_centre = partial(self._value, "sf", (centre,), effort)
        with forcing(None):
            if not affordable(cost_of(at_centre)):
                at_centre()

    def _statistic_arguments(self) -> dict[str, Hashable]:
        """The arguments that choose the statistic."""
        return {}

    def _arguments(self) -> dict[str, Hashable]:
        """The constructor's arguments, less the empty lists, and less df_e where there is no error matrix."""
        model = self._model
        design: dict[str, Hashable] = {"p": model.p, "df_h": 2 * model.a, "df_e": 2 * (model.nu - model.a)}
        lists = {"omega": model.omega, "rho2": model.rho2, "cov_ratios": model.unequal and model.ratios}
        return self._statistic_arguments() | {name: x for name, x in (design | lists).items() if x}

    def _with(self, **changes: Any) -> Self:
        """The same law with some of its arguments changed."""
        arguments: dict[str, Any] = self._arguments() | changes
        return type(self)(**arguments)

    def _null(self) -> Self:
        if not self._model.parts:
            return self
        return self._with(**dict.fromkeys(self._arguments().keys() & {"omega", "rho2", "cov_ratios"}))

    def _moment(self, order: fmpq, effort: Effort) -> Enclosure:
        exact = self._exact_moment(order)
        needs = {"a rational closed form": exact is not None}
        closed = Route("closed form", lambda _: Enclosure(fmpq(exact or 0)), conditions=needs)
        return choose("this moment", [closed, *self._routes("moment", (order,), effort)])

    def _rows(
        self, quantity: str, span: Span, degree: int | None, lam: fmpq | None, effort: Effort
    ) -> list[RawRow]:
        return mixture_rows(*self._sum(quantity, span, lam), degree, effort)

    def _exact_moment(self, order: fmpq) -> fmpq | None:
        """A moment, where it has a rational closed form."""
        return None


def _eigenvalue(spectrum: Spectrum, index: int, effort: Effort) -> Enclosure:
    return Enclosure(spectrum.balls()[index], "root isolation")


def _factor(model: Model, effort: Effort) -> Enclosure:
    return Enclosure(common_factor(model), "closed form")


def _exact_weights(model: Model, degree: int) -> dict[Partition, Fraction]:
    if model.parts == 0:
        return {(): Fraction(1)}
    afford_exact_weights(model, degree)
    with precision(64), timed():
        return {
            kappa: to_fraction(value)
            for k, values in enumerate(islice(weight_layers(model, ONE, degree), degree + 1))
            for kappa, value in zip(layer(k, model.parts).partitions, values, strict=True)
        }
