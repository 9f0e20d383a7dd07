"""Bounds on the means of f exp(tZ) times the powers of Z', which bound the measures' far parts."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from functools import cache, reduce

from flint import arb, arb_series, ctx, fmpq

from exactref.certified.balls import log2, precision, smaller
from exactref.mixture.interface import Mixture
from exactref.mixture.model import Model
from exactref.mixture.papers.terms import slopes
from exactref.mixture.summand import Integrand
from exactref.mixture.weights.layers import common_factor

_SHARES = [fmpq(3, 4), *(fmpq(1, 2**j) for j in (1, 2, 3, 4, 6, 8, 11))]


def shift_series(model: Model, g: fmpq) -> arb:
    """A(g) = exp(g tr Omega/2) or |I - g P^2|^-nu; infinite where that series diverges."""
    if any(g * value >= 1 for value in model.rho2):
        return arb("inf")
    return (g * model.half_trace - model.nu * sum((arb(1 - g * r).log() for r in model.rho2), arb(0))).exp()


def shift_coefficients(model: Model, last: int) -> list[arb]:
    """The Taylor coefficients A_j of `shift_series`, for j <= last."""
    with precision(ctx.prec, cap=last + 1):
        log = arb_series([0, model.half_trace])
        for value in model.rho2:
            log -= arb_series([1, -value]).log() * model.nu
        series = log.exp()
    return [series[j] for j in range(last + 1)]


class Growth:
    """The bounds for one integrand f at the centre w. `null` bounds E[f], and `mixture` gives any weights."""

    def __init__(
        self, model: Model, w: fmpq, integrand: Integrand, null: arb, mixture: Callable[[Model], Mixture]
    ) -> None:
        self.model, self.w, self.integrand, self.null, self.mixture = model, w, integrand, null, mixture
        self.slopes, self.factor = slopes(model, w), common_factor(model)
        self.by_components = cache(self._by_components)

    def _by_extent(self, theta: fmpq) -> arb:
        """A bound on E[f exp(theta tr S1/2)] = E[f |I - theta L|^-nu], by a convex function's chord."""
        roots, ceiling, trace = self.integrand.roots, self.integrand.ceiling, self.integrand.trace
        if ceiling is None or trace is None or roots.jacobi * theta * ceiling >= 1:
            return arb("inf")
        slope = -arb(1 - theta * ceiling).log() / ceiling if roots.jacobi else arb(theta)
        return self.null * (slope * roots.nu * trace).exp()

    def _by_components(self, theta: fmpq) -> arb:
        """A bound on E[f exp(theta tr S1/2)], from the mixture whose ratios are all 1 / (1 - theta)."""
        model = self.model
        tilted = Model(model.p, model.a, model.nu, (), (), (1 / (1 - theta),) * model.p)
        first = common_factor(tilted)
        rest = self.integrand.summand.rest(self.mixture(tilted).truncation(0, 1 - first, arb(1), self.null))
        return self.null + rest.abs_upper() / first

    def _trace_bounds(self, least: fmpq) -> Iterator[tuple[fmpq, arb]]:
        """Some values theta >= least >= 0, each with a bound on E[f exp(theta tr S1/2)]."""
        ceiling, unbounded = self.integrand.ceiling, self.integrand.top is None
        edges = {1 / ceiling if ceiling and self.integrand.roots.jacobi else least + 8}
        edges |= {fmpq(1)} if unbounded else set()
        above = [least + (edge - least) * share for edge in edges if edge > least for share in _SHARES]
        for theta in above if self.model.rank else [least]:
            yield theta, self._by_extent(theta)
            if unbounded and 0 < theta < 1:
                # A coarse grid lets different t share these dearer bounds.
                odds = arb(2) ** (math.ceil(2 * log2(theta / (1 - theta)) + 0.01) / 2)
                if (theta := max((odds / (1 + odds)).mid().fmpq(), theta)) < 1:
                    yield theta, self.by_components(theta)

    def bounds(self, t: fmpq, power: fmpq) -> list[tuple[arb, fmpq]]:
        """Pairs (B, g) with C E[f exp(tZ) Z'^(2j)] / (2j)! <= B A_j g^j for every j.

        The caller will sum them times `power`^j, which only guides the choice of theta.
        Bound: a change of variables leaves the factor |I + twG|^-nu, and exp(tr D S1/2) for exp(tZ), with
            D = tG (I + twG)^-1. The shift's matrix is then Q = (I - (1 - w)G) (I + twG)^-1. For theta above
            D, Cauchy-Schwarz bounds Z'^2 by g tr Omega tr (theta - D) S1, with g the norm of Q / (theta - D).
            If f <= top, the Gaussian integral over all X gives the same with theta = 1.
        """
        model, w, top = self.model, self.w, self.integrand.top
        scales = [1 + t * w * e for e in self.slopes]
        if min(scales) <= 0:
            return []
        pairs = [(t * e / x, (1 - (1 - w) * e) / x) for e, x in zip(self.slopes, scales, strict=True)]
        ratio = math.prod(((1 + w * e) / x for e, x in zip(self.slopes, scales, strict=True)), start=fmpq(1))
        factor, extremes = self.factor * arb(ratio) ** model.nu, {min(pairs), max(pairs)}
        pull = power * max(model.rho2, default=0)
        found = list(self._trace_bounds(max(*(d + pull * q for d, q in extremes), fmpq(0))))
        if top is not None and max(pairs)[0] < 1:
            found.append(
                (fmpq(1), top * arb(math.prod((1 - d for d, _ in pairs), start=fmpq(1))) ** -model.a)
            )
        return [
            (
                (factor * size).abs_upper(),
                max(q / (theta - d) for d, q in extremes) if model.rank else fmpq(0),
            )
            for theta, size in found
            if size.is_finite()
        ]


def least(bounds: Iterable[arb]) -> arb:
    """The best of some upper bounds; infinite if there is none."""
    return reduce(smaller, bounds, arb("inf"))
