"""Pillai's trace so far above its mean that the roots are nearly equal.

Write 1 - l_i = (1 + d_i) x / s with x = s - V. The d_i add up to 0, and the density of V is
C x^(sb-1) (v/s)^(sm) E[prod (1 - rho d_i)^m] with rho = x / v, where the law of d does not depend on v or m.
The series in rho diverges, but its remainder has a proved bound. See docs/theory/large-studies.md.
"""

from __future__ import annotations

from itertools import islice
from typing import NamedTuple

from flint import arb, arb_poly, ctx, fmpq

from exactref.certified.balls import BOUND_BITS, extra_bits, log2, plus_minus, power, precision, products
from exactref.components.envelope import log_rising
from exactref.components.null.traces.system import TraceSystem
from exactref.components.null.traces.taylor import origin_terms
from exactref.components.shape import Shape


class EqualRoots(NamedTuple):
    """`terms` terms, bounded where rho |d| <= edge < 1. The bound on |d|^terms is tight at `spread`."""

    terms: int
    edge: fmpq
    spread: fmpq
    extra_bits: float = 0


def _gap(size: fmpq) -> arb:
    """A lower bound on -log prod (1 + d_i) where |d| >= size."""
    return size - arb(size).log1p()


def remainder(shape: Shape, rho: fmpq, plan: EqualRoots) -> arb:
    """A bound on the mean error of the series, apart from `excluded_roots`; infinite if there is none.

    Bound: with z = rho |d|, the terms are at most those of G(z) = (exp(-z) / (1 - z))^|m|. So the error is at
        most (z / edge)^N (G(edge) + 1). And |d|^N is at most a multiple of prod (1 + d_i)^-h, whose mean is
        a ratio of gamma functions.
    """
    (s, b), (terms, edge, spread) = (shape.s, shape.b), plan[:3]
    if not (
        terms > 0 and 0 < edge < 1 and spread > 0 and (h := terms * (1 + spread) / spread**2) < shape.n + 1
    ):
        return arb("inf")
    with precision(BOUND_BITS + log2(s * shape.nu + 1)):
        total = sum((log_rising(b - fmpq(i, 2), -h) for i in range(s)), -log_rising(s * b, -s * h))
        total += arb(rho * spread / edge).log() * terms - (_gap(spread) + arb(s).log() * s) * h
        return total.exp() * (1 + (_gap(-edge) * abs(shape.m)).exp())


def excluded_roots(shape: Shape, v: fmpq, edge: fmpq, density: bool) -> arb:
    """For m < 0, a bound on what roots with rho |d| > edge add to the density or to the tail.

    Bound: there prod (1 - l) <= (x/s)^s exp(-gap), and the rest of the joint density has Laguerre's integral.
        As a function of v that bound is log-concave, so its tangent bounds its integral.
    """
    s, n, x, size = shape.s, shape.n, shape.s - v, shape.s * shape.a
    if shape.m >= 0:
        return arb(0)
    if (rate := s * n / x - (size - 1) / v) <= 0:
        return arb("inf")
    with precision(BOUND_BITS + log2(s * shape.nu + 1)):
        bound = TraceSystem(shape, 1).origin_factor(v) * (size / v) * power(x / s, s * n)
        return bound * (-_gap(edge * v / x) * n).exp() / (1 if density else rate)


def leading_term(shape: Shape, v: fmpq) -> arb:
    """The first term of x times the density of V: C x^(sb) (v/s)^(sm)."""
    corner = TraceSystem(shape.reflected(), 1).origin_factor(shape.s - v)
    return corner * (shape.s * shape.b) * power(v / shape.s, shape.s * shape.m)


def _terms(shape: Shape, rho: fmpq, count: int) -> list[arb]:
    """The first terms of the series in rho, from that of `TraceSystem` in x = s rho / (1 + rho)."""
    order = shape.s * shape.b
    series = islice(origin_terms(TraceSystem(shape.reflected(), 1), fmpq(shape.s)), count)
    in_x = [sum(term, arb(0)) * (1 + k / order) for k, term in enumerate(series)]
    shifted = arb_poly(in_x[::-1])(arb_poly([1, 1]))
    exponent = shape.s * shape.m - count + 1
    binomials = products(arb(1), ((exponent - k) / (k + 1) for k in range(count - 1)))
    product, point = arb_poly([shifted[count - 1 - k] for k in range(count)]) * arb_poly(binomials), arb(rho)
    return [product[k] * point**k for k in range(count)]


def _tail_weights(shape: Shape, rho: fmpq, count: int, spare: int) -> list[arb]:
    """R_k for k < count: the integral of term k of the density, over the term and `leading_term`.

    Formula: (sb + k) R_k = 1 + (sm - k) rho R_(k+1), run down from `spare` places higher.
    Bound: 0 <= R_(k+1) <= R_k, which with the formula encloses the first.
    """
    order, exponent, last = shape.s * shape.b, shape.s * shape.m, count + spare
    least = order + last - max(exponent - last, fmpq(0)) * rho
    found, point = [arb(1 / least).union(arb(0)) if least > 0 else plus_minus(arb("inf"))], arb(rho)
    for k in reversed(range(last)):
        found.append((1 + found[-1] * point * (exponent - k)) / (order + k))
    return found[: -count - 1 : -1]


def about_equal_roots(shape: Shape, v: fmpq, density: bool, plan: EqualRoots) -> arb:
    """P(V > v), or the density at v. For s >= 2 and 0 < v < s."""
    x = shape.s - v
    if not (rest := plus_minus(remainder(shape, x / v, plan))).is_finite():
        return rest
    with extra_bits(plan.extra_bits):
        terms = _terms(shape, x / v, plan.terms)
    with extra_bits(max(map(log2, terms)) - log2(sum(terms, arb(0))) + 16):
        weights = [arb(1 / x)] * plan.terms if density else _tail_weights(shape, x / v, plan.terms, ctx.prec)
        total = sum((term * weight for term, weight in zip(terms, weights, strict=True)), rest * weights[0])
        return leading_term(shape, v) * total + plus_minus(excluded_roots(shape, v, plan.edge, density))
