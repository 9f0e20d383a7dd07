"""The transform of a weighted sum of independent chi-square variables and a normal one.

With a = df / 2, l = nc / 2 and y = 1 - 2 weight s, a term adds -a log y + l (1 / y - 1) to K(s). For a
positive weight and b = 1 / (2 weight), its measure N has the density a from b on, and the mass l b at b.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import reduce
from typing import NamedTuple

from flint import acb, arb, ctx, fmpq

from exactref.certified.balls import extra_bits, log2
from exactref.inversion.transform import PowerDecay, Tangent, Transform


class ChiSquareTerm(NamedTuple):
    """`weight` times a chi-square variable on `df` degrees of freedom, with the noncentrality `nc`."""

    weight: arb | fmpq
    df: fmpq
    nc: arb | fmpq = fmpq(0)


def is_zero(value: arb | fmpq) -> bool:
    """Whether the value is exactly 0. A ball that holds 0 is neither equal nor unequal to it."""
    return value == 0


class _Side:
    """The terms whose weights have one sign, as balls that are made again when the precision rises."""

    def __init__(self, terms: Sequence[ChiSquareTerm], sign: int) -> None:
        self.terms, self.sign, self.bits = [term for term in terms if sign * term.weight > 0], sign, 0
        self.central: list[tuple[arb, list[arb]]] = []
        """For each a, twice each weight that has it."""
        self.noncentral: list[tuple[arb, arb]] = []
        """l, and twice the weight."""

    def poles(self) -> list[arb | fmpq]:
        """The distances of the poles from 0."""
        return [self.sign / (2 * term.weight) for term in self.terms]

    def _refresh(self) -> None:
        if self.bits < ctx.prec:
            with extra_bits(64):
                by_df: dict[fmpq, list[arb]] = {}
                for term in self.terms:
                    by_df.setdefault(term.df, []).append(arb(2 * term.weight))
                self.central = [(arb(df / 2), weights) for df, weights in by_df.items()]
                self.noncentral = [(arb(nc / 2), arb(2 * w)) for w, _, nc in self.terms if not is_zero(nc)]
                self.bits = ctx.prec

    def cumulant(self, s: acb) -> acb:
        """The part of the cumulant function K(s) that these terms add."""
        self._refresh()
        total, one = acb(0), acb(1)
        for a, weights in self.central:
            total -= a * sum([(one - s * w).log() for w in weights], acb(0))
        for half_nc, w in self.noncentral:
            z = s * w
            total += half_nc * z / (one - z)
        return total

    def tangent(self, s: arb) -> Tangent:
        """Their part of K(s) and of K'(s), for a real s on the near side of their poles."""
        self._refresh()
        value, slope, one = arb(0), arb(0), arb(1)
        for a, weights in self.central:
            product, total = one, arb(0)
            for w in weights:
                y = one - w * s
                product, total = product * y, total + w / y
            value, slope = value - a * product.log(), slope + a * total
        for half_nc, w in self.noncentral:
            y = one - w * s
            share = half_nc * w / y
            value, slope = value + share * s, slope + share / y
        return Tangent(value, slope)


def _least(values: Iterable[arb | fmpq]) -> arb | fmpq | None:
    listed = list(values)
    exact = [value for value in listed if isinstance(value, fmpq)]
    return min(exact, default=None) if len(exact) == len(listed) else reduce(arb.min, map(arb, listed))


class QuadraticTransform(Transform):
    """The transform of the sum of `terms` and of a normal variable with the mean 0 and this `variance`.

    Domain: each weight is proved to be positive or proved to be negative, df > 0, nc >= 0 and variance >= 0.
    """

    def __init__(self, terms: Sequence[ChiSquareTerm], variance: fmpq) -> None:
        self.positive, self.negative, self.variance = _Side(terms, 1), _Side(terms, -1), variance
        if len(self.positive.terms) + len(self.negative.terms) < len(terms):
            raise ValueError("the sign of every weight must be known")
        above, below = self.positive.poles(), self.negative.poles()
        self.right_pole, nearest = _least(above), _least(below)
        self.left_pole = None if nearest is None else -nearest
        self.power = sum((term.df for term in terms), fmpq(0)) / 2
        self.radius = reduce(arb.max, map(arb, above + below), arb(0))
        self._guard = log2(sum((arb(term.nc) for term in terms), arb(self.power + len(terms) + 1))) + 4
        self.operations = 20 * len(terms)

    def guard(self, s: arb | fmpq) -> float:
        """The bits that cancel within K, which depend on the total df and nc alone."""
        return self._guard

    def value(self, s: acb) -> acb:
        """M(s). Off the two half-lines no y is negative, so each principal logarithm is the continued one."""
        return (self.positive.cumulant(s) + self.negative.cumulant(s) + s * s * (self.variance / 2)).exp()

    def right(self, s: arb) -> Tangent:
        """The part of K and K' from the positive weights and the normal variable."""
        value, slope = self.positive.tangent(s)
        return Tangent(value + s * s * (self.variance / 2), slope + s * self.variance)

    def left(self, s: arb) -> Tangent:
        """The part of K and K' from the negative weights."""
        return self.negative.tangent(s)

    def decay(self) -> PowerDecay:
        """The largest |b|, and half the total degrees of freedom.

        Bound: take b > 0 and B = b - sigma + T <= r. A term's part of U is at least
            -a log(B / b) + l (b / B - 1), and its real part at sigma + it is at most
            -a log(t / b) + l (b / (2t) - 1).
        """
        return PowerDecay(self.radius, self.power)
