"""Every component's moments for one or two roots, after multiplying each l/(1-l) by a constant c.

A root becomes c l q(l) and its complement (1 - l) q(l), with q(l) = 1 / (1 + (c - 1) l). The power of q is
replaced by a polynomial with a known relative error. Everything else under the integral is nonnegative,
so that error carries over to the moment, and the integrals of monomials follow by recurrence.
See docs/theory/moments.md#one-or-two-roots-rescaled.
"""

from __future__ import annotations

import math
from enum import Enum
from itertools import islice, pairwise
from typing import TypeAlias

from flint import arb, arb_mat, arb_poly, fmpq

from exactref.algebra.partitions import box_products, layer
from exactref.certified.balls import plus_minus, power, products
from exactref.certified.budget import checkpoint
from exactref.components.shape import Layers, Shape
from exactref.special.beta import beta_moments

_Moments: TypeAlias = list[list[arb]]


class Of(Enum):
    """The statistic whose moment is wanted."""

    SUM = "V"
    PRODUCT = "W"
    SMALLER = "the smaller of two roots"
    LARGER = "the larger of two roots"


class Multiplier:
    """A polynomial in t within the relative error `error` of a positive function of one root l.

    t is l itself, or 1 - l if `mirrored`.
    """

    def __init__(self, taylor: list[arb], error: arb, mirrored: bool) -> None:
        self.degree, self.error, self.mirrored = len(taylor) - 1, error, mirrored
        self._backward = arb_poly(taylor[::-1])

    def in_roots(self, moments: _Moments) -> _Moments:
        """Turn each row of moments of t into moments of l."""
        if not self.mirrored:
            return moments
        places = range(len(moments[0]))
        differences = arb_mat([[math.comb(j, i) * (-1) ** i for j in places] for i in places])
        table: _Moments = (arb_mat(moments) * differences).tolist()
        return table

    def __call__(self, moments: list[arb]) -> list[arb]:
        """A measure's moments once it is multiplied by the polynomial; there are `degree` fewer."""
        checkpoint()
        product = arb_poly(moments) * self._backward
        return [product[k] for k in range(self.degree, len(moments))]


def _power_of_q(order: fmpq, scale: fmpq, degree: int) -> Multiplier:
    """The polynomial of this degree that stands for q(l)^order.

    Formula: q = 1 / (1 - g t) with t = l and g = 1 - c; or, if c > 1, q = 1 / (c (1 - g t)) with t = 1 - l
        and g = 1 - 1/c.
    Bound: for g <= R < 1, the binomial series after degree N is at most (g / R)^(N+1) (1 - R)^-|order|.
        Its sum is at least 1, or (1 - g)^|order| if the order is negative.
    """
    g, size = 1 - min(scale, 1 / scale), abs(order)
    taylor = products(power(max(scale, fmpq(1)), -order), ((order + k) * g / (k + 1) for k in range(degree)))
    radius = max(g, (degree + 1) / (degree + 1 + size))
    least = power(1 - g, size) if order < 0 else arb(1)
    return Multiplier(taylor, arb(g / radius) ** (degree + 1) * power(1 - radius, -size) / least, scale > 1)


def _signed_table(shape: Shape, multiplier: Multiplier, rows: int, columns: int) -> _Moments:
    """The integrals of sign(y - x) x^i y^j psi(x) psi(y) multiplier(y), with psi = l^m (1-l)^n.

    Formula: with no multiplier S is skew, and by parts
        (m + n + i + 2) S(i+1, j) = (m + i + 1) S(i, j) - 2 B(2m + i + j + 2, 2n + 2).
    """
    m, n, width = shape.m, shape.n, columns + multiplier.degree
    sources = [2 * x for x in beta_moments(2 * m + 2, 2 * n + 2, rows + width)]
    first = [arb(0)]
    for j in range(width - 1):
        first.append((first[-1] * (m + j + 1) + sources[j]) / (m + n + j + 2))
    table, sources = [multiplier(first)], multiplier(sources)
    for i in range(rows - 1):
        checkpoint()
        lead, divisor = arb(m + i + 1), arb(m + n + i + 2)
        table.append(
            [(x * lead - y) / divisor for x, y in zip(table[-1], sources[i : i + columns], strict=True)]
        )
    return table


def _times(table: _Moments, x: int, y: int, both: arb | int) -> _Moments:
    """The table of a measure multiplied by x l1 + y l2 + both l1 l2."""
    checkpoint()
    return [
        [low[j] * x + row[j + 1] * y + low[j + 1] * both for j in range(len(row) - 1)]
        for row, low in pairwise(table)
    ]


def _transposed(table: _Moments) -> _Moments:
    return [list(column) for column in zip(*table, strict=True)]


def _pair_table(
    shape: Shape, of: Of, order: fmpq, scale: fmpq, multiplier: Multiplier, size: int
) -> _Moments:
    """Twice the null integrals of l1^i l2^j statistic^order, for i, j < size, unnormalised.

    For a single root, twice the indicator of y > x is 1 + sign(y - x), and only y is rescaled.
    """
    passes = 0 if of is Of.PRODUCT else int(order.p)
    frame, flip = (shape.reflected(), -1) if multiplier.mirrored else (shape, 1)
    width, alone = size + passes + 1, of in (Of.SMALLER, Of.LARGER)
    if alone:
        singles = beta_moments(frame.m + 1, frame.n + 1, width + multiplier.degree)
        rescaled = [y * (flip if of is Of.LARGER else -flip) for y in multiplier(singles)]
        signed = _signed_table(frame, multiplier, size + 1, width)
        table = [
            [x + single * y for x, y in zip(row, rescaled, strict=True)]
            for row, single in zip(signed, singles, strict=False)
        ]
    else:
        half = _signed_table(frame, multiplier, width + multiplier.degree, width)
        table = _transposed([multiplier(column) for column in _transposed(half)])
    table = multiplier.in_roots(_transposed(multiplier.in_roots(_transposed(table))))
    table = _times(table, -flip, flip, 0)
    if alone:
        return [row[passes:] for row in table]
    for _ in range(passes):
        table = _times(table, 1, 1, arb(2 * (scale - 1)))
    return table


def _zonal_sums(table: _Moments, degree: int, parts: int) -> Layers:
    """phi_(k1, k2) = (l1 l2)^k2 sum c_i c_(d-i) l1^i l2^(d-i), with d = k1 - k2 and c_i = (1/2)_i / i!."""
    c = [arb(math.comb(2 * i, i)) / 4**i for i in range(degree + 1)]
    forms = [[c[i] * c[d - i] for i in range(d + 1)] for d in range(degree + 1)]
    found = []
    for k in range(degree + 1):
        checkpoint()
        diagonal = [table[i][k - i] for i in range(k + 1)]
        lows = range(len(layer(k, parts).partitions))
        found.append([sum(map(arb.__mul__, forms[k - 2 * low], diagonal[low:]), arb(0)) for low in lows])
    return found


def rescaled_moments(
    shape: Shape, of: Of, order: fmpq, scale: fmpq, degree: int, parts: int, terms: int
) -> Layers:
    """E_kappa[statistic^order], with a polynomial of degree `terms`. The order is whole, except for W."""
    return _means(shape, of, order, scale, _power_of_q(order, scale, terms), degree, parts)


def product_means(shape: Shape, multiplier: Multiplier, degree: int, parts: int) -> Layers:
    """E_kappa of the product, over the roots, of the function that `multiplier` stands for."""
    return _means(shape, Of.PRODUCT, fmpq(0), fmpq(1), multiplier, degree, parts)


def _means(
    shape: Shape, of: Of, order: fmpq, scale: fmpq, multiplier: Multiplier, degree: int, parts: int
) -> Layers:
    tilted = Shape(shape.s, shape.m, shape.n + order) if of is Of.PRODUCT else shape
    factor = (-shape.log_volume()).exp() * (1 if of is Of.PRODUCT else power(scale, order))
    for _ in range(shape.s):
        factor /= 1 + plus_minus(multiplier.error)
    if shape.s == 1:
        shapes = [shape.a + (0 if of is Of.PRODUCT else order), tilted.b]
        a, b = shapes[::-1] if multiplier.mirrored else shapes
        moments = multiplier(beta_moments(a, b, degree + 1 + multiplier.degree))
        found = _transposed(multiplier.in_roots([moments]))
    else:
        found = _zonal_sums(_pair_table(tilted, of, order, scale, multiplier, degree + 1), degree, parts)
        factor /= 2
    scales = islice(box_products(lambda c: (shape.nu + c) / (shape.a + c), parts, factor), degree + 1)
    return [[x * y for x, y in zip(*pair, strict=True)] for pair in zip(found, scales, strict=True)]
