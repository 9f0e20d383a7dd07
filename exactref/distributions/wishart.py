"""The law of one eigenvalue of one Wishart matrix. See docs/theory/wishart.md."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import replace
from functools import partial

from flint import arb, fmpq

from exactref.certified.balls import log2, plus_minus
from exactref.certified.driver import Effort, Enclosure
from exactref.certified.numbers import Number, integer
from exactref.certified.routes import Estimate, Route, cost_of
from exactref.components.moments.routes import eigenvalue_centre
from exactref.components.shape import Laguerre, Shape, Side
from exactref.direct.wishart.largest import LargestEigenvalue
from exactref.direct.wishart.routes import largest_route
from exactref.distributions.definition import density_at_end
from exactref.distributions.law import Span
from exactref.distributions.mixture_law import ONE, MixtureLaw
from exactref.distributions.parameters import Numbers, checked_model, null_shape
from exactref.inversion.quadratic import ChiSquareTerm
from exactref.inversion.routes import form_density, form_tail
from exactref.mixture.laguerre import (
    EigenvalueMoment,
    EigenvalueSummand,
    scaled_density_bound,
    upper_tail_bound,
)
from exactref.mixture.poisson.sums import gamma_moment
from exactref.mixture.routes import mixture_value
from exactref.mixture.summand import Summand
from exactref.mixture.tails import SmallestRootAtZero

_SIDES = {"cdf": Side.LOW, "sf": Side.HIGH, "pdf": Side.DENSITY}


class WishartRoot(MixtureLaw):
    """An eigenvalue of a p by p Wishart matrix S1 with df_h degrees of freedom.

    `index` 1 is the smallest nonzero one, and min(p, df_h) the largest. `cov_ratios` holds the p eigenvalues
    of Sigma1, which are 1 under the null. `omega` holds the eigenvalues of M M' Sigma1^-1 for a mean shift M,
    padded with zeros; with both, the law is averaged over a uniform rotation between the two. It is the limit
    of df_e times `Root(ratio=True)`, and its test rejects above.
    """

    _index: int

    def __init__(
        self, *, index: int, p: int, df_h: Number, omega: Numbers = None, cov_ratios: Numbers = None
    ) -> None:
        # Any valid df_e serves for the checks: the weights do not depend on it.
        model = checked_model(p, df_h, p, omega, None, cov_ratios)
        chosen = integer(index, "index, which counts the nonzero eigenvalues,", 1, model.s)
        vars(self).update(_model=replace(model, nu=model.a), _index=chosen)

    @property
    def index(self) -> int:
        """Which eigenvalue: 1 is the smallest nonzero one, and min(p, df_h) the largest."""
        return self._index

    def _statistic_arguments(self) -> dict[str, Hashable]:
        return {"index": self._index}

    def _ensemble(self, scale: fmpq) -> Laguerre:
        """The null law of the nonzero eigenvalues when Sigma1 is `scale` times the identity."""
        shape = null_shape(self._model)
        return Laguerre(shape.s, shape.m, 1 / (2 * scale))

    def _guess(self) -> tuple[float, float]:
        model = self._model
        mean, shift = sum(model.ratios, fmpq(0)) / model.p, model.half_trace
        centre, spread = eigenvalue_centre(self._ensemble(ONE), self._index)
        if self._index < model.s:
            typical = sum(map(log2, model.ratios[: model.p - model.s + self._index + 1]))
            stretch = typical / (model.p - model.s + self._index + 1)
            return centre + stretch * math.log(2), spread
        spike = (2 * model.a - 1) * model.ratios[-1] + mean * (model.p + 2 * shift / max(model.rank, 1))
        stretch = log2(mean * (1 + shift / (model.p * model.a)))
        return max(centre + stretch * math.log(2), log2(spike) * math.log(2)), spread

    def _summand(self, quantity: str, span: Span, scale: fmpq) -> tuple[Summand, fmpq]:
        shape = self._ensemble(ONE)
        if quantity == "moment":
            order = int(span[0].p)
            return EigenvalueMoment(shape, self._index, order), scale**order
        summand = EigenvalueSummand(shape, self._index, tuple(x / scale for x in span), _SIDES[quantity])
        return summand, 1 / scale if quantity == "pdf" else ONE

    def _routes(self, quantity: str, span: Span, effort: Effort) -> list[Route[Enclosure]]:
        """At one point x > 0, or for the moment of order x."""
        model, x, upper = self._model, span[0], quantity == "sf"
        equal, is_tail = model.ratios[0] == model.ratios[-1], quantity in ("cdf", "sf")

        def chernoff() -> Estimate | str:
            # Where this is too wide, it tells the driver at once how small the tail is.
            bound = upper_tail_bound(model, self._index, x)
            if not (bound < effort.tolerance and (model.parts or not upper)):
                return "the bound does not give the digits asked for"
            tail = bound.union(arb(0))
            return Estimate(plan=Enclosure(tail if upper else 1 - tail, cut=bound))

        def chi_square() -> Enclosure:
            terms = [ChiSquareTerm(model.ratios[0], 2 * model.p * model.a, 2 * model.half_trace)]
            return form_tail(terms, x, upper) if is_tail else form_density(terms, x)

        needs = {
            "the largest eigenvalue": self._index == model.s,
            "no shift": not model.omega,
            "unequal variances": not equal,
        }
        matrix = largest_route(
            LargestEigenvalue(model.a, model.ratios), _SIDES.get(quantity), x, effort, needs
        )
        plain, *others = (
            route if matrix.obstacle else replace(route, worth=0.3)
            for route in super()._routes(quantity, span, effort)
        )
        one_form = {
            "a single root, equal variances and no moment": model.s == 1 and equal and quantity != "moment"
        }
        contour = Route("", lambda _: chi_square(), lambda: cost_of(chi_square), one_form, inner=chi_square)
        bound = Route("Chernoff's bound", lambda found: found, chernoff, {"a tail": is_tail})
        return [bound, matrix, plain, contour, *others]

    def _tail_bound(self, x: fmpq, upper: bool) -> arb | None:
        return upper_tail_bound(self._model, self._index, x) if upper else None

    def _log_density_slope(self, low: fmpq, high: fmpq) -> fmpq:
        """Bound: x (log f)' <= p a + s (1 + tr Omega / 8), by Proposition 3 of docs/theory/wishart.md."""
        model = self._model
        return (model.p * model.a + model.s * (1 + model.half_trace / 4)) / low

    def _tail(self, span: Span, upper: bool, effort: Effort) -> Enclosure:
        quantity, low, high = "sf" if upper else "cdf", min(span), max(span)
        found = self._value(quantity, (low,), effort)
        move = arb((high / low - 1) * scaled_density_bound(self._model))
        if low == high or move < abs(arb(found.value)) * arb(2) ** -(effort.bits + 2):
            return found._replace(value=found.value + plus_minus(move))
        return found._replace(value=arb(found.value).union(arb(self._value(quantity, (high,), effort).value)))

    def _density(self, x: fmpq, effort: Effort) -> Enclosure:
        if x != 0:
            effort.size = min(effort.size, max(log2(upper_tail_bound(self._model, self._index, x)), -1e15))
            return self._value("pdf", (x,), effort)
        shape, scale = self._ensemble(ONE), self._scale(None)
        # Jacobi's limit is b times a number that is free of b, and the eigenvalue is the limit of 2 b l.
        jacobi = Shape(shape.s, shape.m, fmpq(0))
        model, factor = self._model.rescaled(scale), 1 / (2 * jacobi.b * scale)
        limit = partial(mixture_value, model, SmallestRootAtZero(jacobi), factor, effort)
        return density_at_end(x, shape.bottom_order(self._index), limit)

    def _exact_moment(self, order: fmpq) -> fmpq | None:
        """The moment of a noncentral chi-square, where there is one root and the variances are equal."""
        model, r = self._model, int(order.p)
        if model.s > 1 or model.ratios[0] != model.ratios[-1]:
            return None
        return gamma_moment(r, model.p * model.a, model.half_trace) * (2 * model.ratios[0]) ** r
