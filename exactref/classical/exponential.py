"""E_kappa[exp(tV)] for every component, as summands of the mixture.

Derivation: docs/theory/classical.md#the-moment-generating-function.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import islice
from typing import ClassVar

from flint import arb, arb_poly, ctx, fmpq

from exactref.algebra.minors import minor_terms
from exactref.algebra.partitions import layer
from exactref.algebra.series import HypergeometricSeries
from exactref.certified.balls import extra_bits, log2, plus_minus, rough
from exactref.certified.budget import checkpoint
from exactref.components.moments.rescaled import Multiplier, product_means
from exactref.components.nonnull.ladder import Relations, climb
from exactref.components.routes import ladder_cost
from exactref.components.shape import Cost, Layers, Shape
from exactref.mixture.summand import Summand, Truncation


def largest_value(s: int, t: fmpq) -> arb:
    """The largest value of exp(tV), for 0 <= V <= s."""
    return arb(s * max(t, fmpq(0))).exp()


def taylor_error(s: int, t: fmpq, order: int) -> arb:
    """A bound on what exp(tV) has after its term in V^order, by Lagrange's remainder."""
    return largest_value(s, t) * arb(s * abs(t)) ** (order + 1) / arb.fac_ui(order + 1)


def _taylor_order(s: int, t: fmpq, bits: float) -> int:
    """An order whose `taylor_error` is below 2^-bits times the smallest value of exp(tV)."""
    size, order = rough(s * abs(t)), 1
    while size and (order + 1) * math.log(size) - math.lgamma(order + 2) + size > -bits * math.log(2):
        order += 1 + order // 32
    return order


def component_mgfs(shape: Shape, t: fmpq, degree: int, parts: int, order: int) -> Layers:
    """E_kappa[exp(tV)] for t != 0, from the null moments up to degree + order.

    Formula: the null function is 1F1(a; nu; tI). The ladder of V carries its Taylor coefficients at t to the
        other components: multiplying by V becomes d/dt, and integrating becomes a division by -t.
    Bound: coefficient j is E[V^j exp(tV)] / j!, so it lacks at most s^j / j! times `taylor_error`.
    """
    s, last = shape.s, degree + order
    moments = islice(
        minor_terms(HypergeometricSeries((shape.a,), (shape.nu,), (fmpq(1),) * s), arb(1)), last + 1
    )
    at_zero, jet = arb_poly(list(moments)), []
    for j in range(degree + 1):
        checkpoint()
        jet.append(at_zero(arb(t)) + plus_minus(taylor_error(s, t, last - j) * s**j / arb.fac_ui(j)))
        at_zero = at_zero.derivative() * (arb(1) / (j + 1))
    inverse = arb_poly([-(arb(-t) ** -j) for j in range(1, degree + 2)])
    relations = Relations(
        lambda vector, k: vector.derivative(),
        lambda vector, jacobi, k, delta: vector * arb(k) + jacobi * inverse.truncate(degree - k),
        is_pillai=True,
    )
    return climb(shape, relations, arb_poly(jet), 0, degree, parts)


@dataclass(frozen=True)
class Exponential(Summand):
    """E[exp(tV)] under each partition, for any number of roots and with no rescaling."""

    shape: Shape
    t: fmpq
    only_route: ClassVar[str] = "moment generating functions"

    def cost(self, degree: int, parts: int) -> Cost:
        s, ladder = self.shape.s, ladder_cost(self.shape, degree, parts)
        lost = ladder.lost_bits + 3 * rough(s * max(-self.t, fmpq(0)))
        if self.t != 0:
            lost += degree * max(log2(self.shape.nu / self.t), 0)
        terms = degree + _taylor_order(s, self.t, ctx.prec + lost)
        return Cost(ladder.operations + terms * (10 * s + degree / 4), lost)

    def layers(self, degree: int, parts: int) -> Layers:
        if self.t == 0:
            return [[arb(1)] * len(layer(k, parts).partitions) for k in range(degree + 1)]
        with extra_bits(self.cost(degree, parts).lost_bits):
            order = _taylor_order(self.shape.s, self.t, ctx.prec)
            return component_mgfs(self.shape, self.t, degree, parts, order)

    def rest(self, cut: Truncation) -> arb:
        return cut.bounded(largest_value(self.shape.s, self.t), self.shape)


def _laguerre_series(tau: fmpq, g: fmpq, degree: int) -> list[arb]:
    """The Taylor coefficients of exp(tau z / (1 - gz)). Each step widens a ball by 1 + sqrt 2."""
    found, before = [arb(1)], arb(0)
    with extra_bits(1.3 * degree):
        for k in range(degree):
            checkpoint()
            found.append((found[k] * (2 * k * g + tau) - before * ((k - 1) * g * g)) / (k + 1))
            before = found[k]
    return [+value for value in found]


def _root_factor(t: fmpq, scale: fmpq, degree: int) -> Multiplier:
    """One root's factor of exp(tV), as a polynomial in z.

    Formula: with g = 1 - min(c, 1/c), the root c l / (1 + (c - 1) l) is (1 - g) z / (1 - gz) for z = l.
        If c > 1 it is `mirrored`: 1 minus the same expression, for z = 1 - l.
    Bound: the series lies below the one with |t| at z = 1, whose sum is exp(|t|).
        The factor itself is at least exp(min(t, 0)).
    """
    gap = min(scale, 1 / scale)
    start, tau = (arb(t).exp(), -t * gap) if scale > 1 else (arb(1), t * gap)
    taylor = [value * start for value in _laguerre_series(tau, 1 - gap, degree)]
    rest = arb(abs(t)).exp() - sum(_laguerre_series(abs(tau), 1 - gap, degree))
    return Multiplier(taylor, rest * start * largest_value(1, -t), scale > 1)


def stretched_mgfs(shape: Shape, t: fmpq, scale: fmpq, degree: int, parts: int, terms: int) -> Layers:
    """E_kappa[exp(tV)] for one or two roots, once each l/(1-l) is multiplied by `scale`.

    Bound: all else under the integral is nonnegative, so each root's relative error carries over.
    """
    return product_means(shape, _root_factor(t, scale, terms), degree, parts)


@dataclass(frozen=True)
class StretchedExponential(Summand):
    """E[exp(tV)] for one or two roots, once the covariance ratios are divided by `scale`, which is not 1."""

    shape: Shape
    t: fmpq
    scale: fmpq
    only_route: ClassVar[str] = "beta moments"

    def _terms(self, bits: float) -> int:
        """Where the bound, near the least exp(|tau| R / (1 - gR)) R^-k over R, falls to 2^-bits."""
        gap = min(self.scale, 1 / self.scale)
        size, g, terms = rough(abs(self.t)), rough(1 - gap), 4
        tau, goal = size * rough(gap), bits * math.log(2) + size - math.log(rough(gap))
        while terms < 10**15:
            radius = 2 / (2 * g + tau / terms + math.sqrt(tau / terms * (tau / terms + 4 * g)))
            if radius > 1 and terms * math.log(radius) - math.sqrt(terms * tau * radius) > goal:
                break
            terms += 1 + terms // 32
        return terms

    def cost(self, degree: int, parts: int) -> Cost:
        shape, terms, width = self.shape, self._terms(ctx.prec), degree + 2
        work = (degree + terms) * (60 + terms / 20)
        if shape.s == 2:
            work += (degree + terms) * width * (8 + math.log2(terms) + degree / 8)
        lost = 3 * shape.s * rough(abs(self.t)) + log2(shape.nu + degree + terms) * 2 + 16
        if self.scale > 1:
            work, lost = work + 4 * width**2, lost + shape.s * width * log2(2 * shape.nu / shape.a)
        return Cost(work, lost)

    def layers(self, degree: int, parts: int) -> Layers:
        terms = self._terms(ctx.prec)
        with extra_bits(self.cost(degree, parts).lost_bits):
            return stretched_mgfs(self.shape, self.t, self.scale, degree, parts, terms)

    def rest(self, cut: Truncation) -> arb:
        return cut.signed_range(cut.tail_size * largest_value(self.shape.s, self.t))
