"""E_kappa[exp(tV)] for every component, as summands of the mixture."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, islice
from operator import mul
from typing import ClassVar

from flint import arb, arb_poly, ctx, fmpq, fmpq_poly

from exactref.algebra.minors import minor_terms
from exactref.algebra.partitions import box_products, layer
from exactref.algebra.series import Series
from exactref.certified.balls import extra_bits, log2, plus_minus, rough, smaller
from exactref.certified.budget import checkpoint
from exactref.components.envelope import likelihood_envelope
from exactref.components.ladder import Relations, climb, ladder_cost
from exactref.components.shape import Cost, Layers, Shape
from exactref.components.two_roots import complete_moments, from_moments, line_cost
from exactref.mixture.summation import Cut, Summand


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
    moments = islice(minor_terms(Series((shape.a,), (shape.nu,), (fmpq(1),) * s), arb(1)), last + 1)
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
    """For any number of roots, with no rescaling."""

    shape: Shape
    t: fmpq
    method: ClassVar[str] = "moment generating functions"

    def cost(self, degree: int, parts: int) -> Cost:
        s, ladder = self.shape.s, ladder_cost(self.shape, degree, parts)
        loss = ladder.loss + 3 * rough(s * max(-self.t, fmpq(0)))
        if self.t != 0:
            loss += degree * max(log2(self.shape.nu / self.t), 0)
        terms = degree + _taylor_order(s, self.t, ctx.prec + loss)
        return Cost(ladder.operations + terms * (10 * s + degree / 4), loss)

    def layers(self, degree: int, parts: int) -> Layers:
        if self.t == 0:
            return [[arb(1)] * len(layer(k, parts).partitions) for k in range(degree + 1)]
        with extra_bits(self.cost(degree, parts).loss):
            order = _taylor_order(self.shape.s, self.t, ctx.prec)
            return component_mgfs(self.shape, self.t, degree, parts, order)

    def rest(self, cut: Cut) -> arb:
        bound = cut.beyond * largest_value(self.shape.s, self.t)
        if cut.null is not None:
            bound = smaller(bound, cut.under(likelihood_envelope(self.shape, cut.null, cut.model.parts)))
        return cut.signed_range(bound)


def _homogeneous_parts(t: fmpq, scale: fmpq, y: fmpq_poly) -> Iterator[fmpq_poly]:
    """The parts of exp(tV) of each degree in the rescaled roots, as polynomials in y with e = 1.

    Formula: V = scale (e - 2gy) / Q, with g = 1 - scale, Q = 1 - ge + g^2 y, e the roots' sum and y their
        product. Along a ray, the derivative of V is scale (e - 4gy + g^2 ey) / Q^2.
    """
    g, one = 1 - scale, fmpq_poly([1])
    square = [one * (-2 * g), (1 + 2 * y) * g**2, y * (-2 * g**3), y * y * g**4]
    slope = [one, y * (-4 * g), y * g**2, y * 0]
    recent = deque([one], maxlen=4)
    for k in count(1):
        yield recent[0]
        checkpoint()
        factors = (slope[i] * (t * scale) - square[i] * (k - 1 - i) for i in range(4))
        recent.appendleft(sum(map(mul, factors, recent), y * 0) / k)


def stretched_mgfs(shape: Shape, t: fmpq, scale: fmpq, degree: int, parts: int, terms: int) -> Layers:
    """E_kappa[exp(tV)] for one or two roots, once each l/(1-l) is multiplied by scale < 1.

    Formula: V is the sum of scale l / (1 - gl), and exp(tV) is expanded in the roots to degree `terms`.
    Bound: that series lies below the one for s|t| and a single root equal to 1, whose sum is exp(s|t|).
    """
    s, nothing = shape.s, fmpq_poly([])
    majorant = islice(_homogeneous_parts(s * abs(t), scale, nothing), terms + 1)
    error = plus_minus(arb(s * abs(t)).exp() - sum((part[0] for part in majorant), fmpq(0)))
    series = list(islice(_homogeneous_parts(t, scale, fmpq_poly([0, s - 1])), terms + 1))
    if s == 1:
        ratios = box_products(lambda c: (shape.a + c) / (shape.nu + c), 1, arb(1))
        moments = [values[0] for values in islice(ratios, degree + terms + 1)]
        sums = arb_poly(moments) * arb_poly([part[0] for part in reversed(series)])
        return [[sums[terms + k] / moments[k] + error] for k in range(degree + 1)]
    table = [arb_poly(row) for row in complete_moments(shape, degree + terms)]
    by_power = [
        arb_poly([series[r + 2 * j][j] for j in range((terms - r) // 2, -1, -1)]) for r in range(terms + 1)
    ]
    found = []
    for r in range(degree + 1):
        total, length = arb_poly([]), (degree - r) // 2 + 1
        for power, backward in enumerate(by_power):
            checkpoint()
            last = (terms - power) // 2
            total += (table[r + power].truncate(length + last) * backward).right_shift(last)
        found.append([total[j] for j in range(length)])
    return [[value + error for value in values] for values in from_moments(shape, found, degree, parts)]


@dataclass(frozen=True)
class StretchedExponential(Summand):
    """For one or two roots, under a model whose ratios have been divided by `scale` < 1."""

    shape: Shape
    t: fmpq
    scale: fmpq
    method: ClassVar[str] = "rescaled moment generating functions"

    def _terms(self, bits: float) -> int:
        """Where the majorant, near g^k exp(2 sqrt(k s|t| scale / g)), is 2^-bits of the smallest value."""
        size, scale, terms = rough(self.shape.s * abs(self.t)), rough(self.scale), 8
        goal = bits * math.log(2) + size * (self.t < 0) - math.log(scale)
        while -terms * math.log1p(-scale) - 2 * math.sqrt(terms * size * scale / (1 - scale)) < goal:
            terms += 1 + terms // 32
        return terms

    def cost(self, degree: int, parts: int) -> Cost:
        terms, loss = rough(fmpq(self._terms(ctx.prec))), 3 * rough(self.shape.s * abs(self.t)) + 16
        exact = terms**self.shape.s * (10 + terms * (self.t.height_bits() + self.scale.height_bits()) / 200)
        if self.shape.s == 1:
            return Cost(exact + 20 * degree, loss)
        line = line_cost(degree, parts)
        work = line.operations + exact + (degree + 1) * terms * (20 + degree + terms)
        return Cost(work, loss + line.loss + terms * max(1.28 + log2(1 - self.scale), 0))

    def layers(self, degree: int, parts: int) -> Layers:
        terms = self._terms(ctx.prec)
        with extra_bits(self.cost(degree, parts).loss):
            return stretched_mgfs(self.shape, self.t, self.scale, degree, parts, terms)

    def rest(self, cut: Cut) -> arb:
        return cut.signed_range(cut.beyond * largest_value(self.shape.s, self.t))
