"""Every component's moments of V, W and U."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import chain, count, islice, pairwise

from flint import arb, arb_poly, ctx, fmpq

from exactref.algebra.partitions import Scalar, box_products, layer
from exactref.algebra.transform import binomial_transform
from exactref.certified.balls import log2, plus_minus, rough
from exactref.certified.budget import checkpoint
from exactref.components.envelope import Envelope, log_rising
from exactref.components.ladder import climb, pillai_relations
from exactref.components.markov import log_wilks_moment
from exactref.components.pillai import pillai_moments
from exactref.components.segment import power
from exactref.components.shape import Cost, Layers, Shape
from exactref.components.two_roots import complete_moments, from_moments, line_cost


def wilks_moments(shape: Shape, order: fmpq, degree: int, parts: int) -> Layers:
    """E_kappa[W^order] = E_0[W^order] (nu)_kappa / (nu + order)_kappa."""
    nu, null = shape.nu, log_wilks_moment(shape, order).exp()
    return list(islice(box_products(lambda c: (nu + c) / (nu + order + c), parts, null), degree + 1))


def pillai_power_moments(shape: Shape, order: int, degree: int, parts: int) -> Layers:
    """E_kappa[V^order], by the ladder applied to the certain event."""
    null = arb_poly(pillai_moments(shape, degree + order + 2))
    factor = arb(math.factorial(order) * (-1) ** order)
    found = climb(shape, pillai_relations(fmpq(0)), null, order + 1, degree, parts)
    return [[value * factor for value in values] for values in found]


def inverse_scales(shape: Shape, order: int, one: Scalar) -> list[Scalar]:
    """C_delta(I) (a)_delta E[phi_delta(2 S2^-1)] over the partitions delta of `order` < n + 1.

    Formula: E[phi_delta(2 S2^-1)] = 1 / prod (n - content), Constantine's inverse Wishart moment.
    """
    half, a, n = fmpq(shape.s, 2), shape.a, shape.n
    start = one * math.factorial(order)
    products = box_products(lambda c: (half + c) * (a + c) / (n - c), min(shape.s, order), start, hooks=True)
    return next(islice(products, order, None))


def hotelling_moments(shape: Shape, order: int, degree: int, parts: int) -> Layers:
    """E_kappa[U^order], for order < n + 1.

    Formula: the sum over sigma of binom(kappa, sigma) y_sigma, where
        y_sigma = |sigma|! / (C_sigma(I) (a)_sigma) * sum over delta of binom(delta, sigma) z_delta,
        and z is `inverse_scales`. All the terms are positive.
    """
    rows, half = min(shape.s, order), fmpq(shape.s, 2)
    sums = [inverse_scales(shape, order, arb(1))]
    for k in range(order, 0, -1):
        checkpoint()
        lower = [arb(0)] * len(layer(k - 1, rows).partitions)
        for value, steps in zip(sums[-1], layer(k, rows).below, strict=True):
            for place, coefficient in steps:
                lower[place] += value * (coefficient / (order - k + 1))
        sums.append(lower)
    divisors = box_products(lambda c: (half + c) * (shape.a + c), parts, arb(1), hooks=True)

    def known() -> Iterator[list[arb]]:
        for k, (values, scales) in enumerate(zip(reversed(sums), divisors, strict=False)):
            index, wanted = layer(k, rows).index, layer(k, parts).partitions
            yield [values[index[sigma]] / x for sigma, x in zip(wanted, scales, strict=True)]

    zeros = ([arb(0)] * len(layer(k, parts).partitions) for k in count(order + 1))
    return list(islice(binomial_transform(chain(known(), zeros), parts), degree + 1))


def _stretch_terms(s: int, order: fmpq, scale: fmpq, bits: float) -> int:
    """About how many degrees of |I - (1 - scale) L|^-order give `bits` bits."""
    if scale == 1:
        return 0
    size, slope = rough(s * abs(order)), math.log1p(-min(rough(scale), 1 - 1e-16))
    terms = 8 + size * rough((1 - scale) / scale)
    goal = -bits * math.log(2) + (size + 1) * math.log(rough(scale)) * (order < 0)
    while terms * slope + terms * math.log1p(size / terms) + size * math.log1p(terms / size) > goal:
        terms *= 1.1
    return math.ceil(terms)


def _stretch_error(s: int, order: fmpq, scale: fmpq, terms: int) -> arb:
    """A bound on the relative error of |I - (1 - scale) L|^-order cut after degree `terms`.

    Bound: with g = 1 - scale, its part of degree t is at most g^t (s |order|)_t / t!, and those bounds
        fall geometrically. The function itself is at least 1, or scale^(s |order|) if order < 0.
    """
    if scale == 1:
        return arb(0)
    size, first = s * abs(order), terms + 1
    ratio = (1 - scale) * max((size + first) / (first + 1), fmpq(1))
    term = (log_rising(size, first) - log_rising(fmpq(1), first)).exp() * arb(1 - scale) ** first
    return term / (1 - ratio) * (power(scale, -size) if order < 0 else 1) if ratio < 1 else arb("inf")


def _stretched(shape: Shape, order: fmpq, scale: fmpq, terms: int, degree: int) -> list[arb_poly]:
    """Row r, coefficient j: the integral of e^r y^j Q^-order against the null density, for r + 2j <= degree.

    Formula: Q = |I - gL| = 1 - g e + g^2 y, and Q^-order = sum (order)_(r+j) (g e)^r (-g^2 y)^j / (r! j!),
        cut after r + 2j = terms. One root has no y, and its density is normalised; that of two is not.
    """
    gap, wide = 1 - scale, shape.s - 1
    if wide:
        table = [arb_poly(row) for row in complete_moments(shape, degree + terms)]
    else:
        moments = box_products(lambda c: (shape.a + c) / (shape.nu + c), 1, arb(1))
        table = [arb_poly(row) for row in islice(moments, degree + terms + 1)]
    found, first = [arb_poly([])] * (degree + 1), arb(1)
    for shift in range(terms + 1):
        checkpoint()
        row = [first]
        for j in range(wide * (terms - shift) // 2):
            row.append(row[-1] * (-(order + shift + j) * gap * gap / (j + 1)))
        backward, last = arb_poly(row[::-1]), len(row) - 1
        for r in range(degree + 1):
            length = wide * (degree - r) // 2 + 1
            product = table[r + shift].truncate(length + last) * backward
            found[r] += product.right_shift(last).truncate(length)
        first *= (order + shift) * gap / (shift + 1)
    return found


def few_root_moments(shape: Shape, wilks: bool, order: fmpq, scale: fmpq, degree: int, parts: int) -> Layers:
    """E_kappa of W^order or V^order for one or two roots, after multiplying each l/(1-l) by scale <= 1.

    Formula: W = |I - L| / Q and V = scale (e - 2 g y) / Q, with Q and g as in `_stretched`.
    Bound: everything but Q^-order is nonnegative, so the relative error of its series carries over.
    """
    terms = _stretch_terms(
        shape.s, order, scale, ctx.prec - few_root_cost(shape, order, scale, degree, 1).loss
    )
    tilted = Shape(shape.s, shape.m, shape.n + order) if wilks else shape
    passes = 0 if wilks else int(order.p)
    rows = _stretched(tilted, order, scale, terms, degree + shape.s * passes)
    for _ in range(passes):
        checkpoint()
        pull = arb(2 * (1 - scale))
        rows = [(above - row.right_shift(1) * pull) * arb(scale) for row, above in pairwise(rows)]
    error = _stretch_error(shape.s, order, scale, terms)
    factor = 1 / (1 + plus_minus(error))
    if shape.s == 2:
        table = [[row[j] for j in range((degree - r) // 2 + 1)] for r, row in enumerate(rows[: degree + 1])]
        return [[x * factor for x in values] for values in from_moments(shape, table, degree, parts)]
    factor *= log_wilks_moment(shape, order).exp() if wilks else 1
    scales = box_products(lambda c: (shape.nu + c) / (shape.a + c), 1, factor)
    return [[row[0] * x[0]] for row, x in zip(rows, scales, strict=False)]


def few_root_cost(shape: Shape, order: fmpq, scale: fmpq, degree: int, parts: int) -> Cost:
    """An estimate for `few_root_moments`."""
    terms, size = _stretch_terms(shape.s, order, scale, 200), degree + 2 * rough(abs(order)) + 8
    if shape.s == 1:
        return Cost(20 * size * (terms + 2), 16)
    line = line_cost(degree, parts)
    loss = line.loss + 3 * rough(abs(order)) + terms * max(1.28 + log2(1 - scale), 0)
    return Cost(line.operations + (size + terms) ** 2 + size * terms * (20 + 2 * (size + terms)), loss)


def hotelling_envelope(shape: Shape, order: fmpq) -> Envelope:
    """A bound on E_kappa[U^order].

    Bound: U = tr(S1) tr(T S2^-1), where tr(S1)/2 is Gamma(sa + k) and independent of T = S1 / tr(S1).
        By convexity the second factor's moment is largest when T has rank one, where it is that of
        an inverse chi-square.
    """
    size = shape.s * shape.a
    return Envelope((log_rising(size, order) + log_rising(shape.n + 1, -order)).exp(), size, order)
