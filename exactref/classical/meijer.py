"""Wilks's criterion through its Mellin transform: Pillai-Sudjana (3.3) and (3.5), Pillai-Hsu (3.2).

The component of a partition is a product of independent Beta(b - i/2, a + k_i) variables, one for each row
i. Its moments are products of gamma functions, and its density is Meijer's G^(s,0)_(s,s) up to a factor.

Derivation: docs/theory/classical.md#meijers-g.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from operator import mul
from typing import ClassVar, TypeAlias

from flint import arb, arb_poly, ctx, fmpq

from exactref.algebra.partitions import Partition, count_up_to, layer
from exactref.certified.balls import extra_bits, log2, products, rough
from exactref.certified.budget import afford, checkpoint
from exactref.certified.numbers import Number, between_0_and_1
from exactref.certified.value import SeriesRow
from exactref.classical.arguments import convergent_model, recast, series_rows
from exactref.components.envelope import log_rising
from exactref.components.shape import Cost, Layers, Shape
from exactref.distributions.criteria import Wilks
from exactref.distributions.root_law import Criterion
from exactref.mixture.moments import WilksMoment
from exactref.mixture.summand import Summand, Truncation
from exactref.special.beta import beta_kernel

Betas: TypeAlias = Sequence[tuple[fmpq, fmpq]]


def _betas(shape: Shape, kappa: Partition) -> Betas:
    """The two shapes of each Beta factor of W under the partition kappa, from its last row to its first."""
    rows = kappa + (0,) * (shape.s - len(kappa))
    return [(shape.b - fmpq(i, 2), shape.a + rows[i]) for i in reversed(range(shape.s))]


def _each_partition(value: Callable[[Betas], arb], shape: Shape, degree: int, parts: int) -> Layers:
    return [[value(_betas(shape, kappa)) for kappa in layer(k, parts).partitions] for k in range(degree + 1)]


def _rising_ratios(top: fmpq, bottom: fmpq, count: int, step: fmpq | int = 1) -> list[arb]:
    """step^n (top)_n / (bottom)_n for n < count."""
    checkpoint()
    x, y, z = arb(top), arb(bottom), arb(fmpq(step))
    return products(arb(1), ((x + n) / (y + n) * z for n in range(count - 1)))


def _log_scale(betas: Betas) -> arb:
    return sum((log_rising(first, second) for first, second in betas), arb(0))


def _beta_density(w: fmpq, first: fmpq, second: fmpq) -> arb:
    return beta_kernel(w, first, second) / (w * (1 - w))


def meijer_terms(betas: Betas, w: fmpq, bits: float) -> int:
    """How many terms of `beta_product_density` give `bits` bits."""
    first, total = betas[0][0], sum((second for _, second in betas), fmpq(0))
    least = log2(_beta_density(w, first, total) * (_log_scale(betas) - log_rising(first, total)).exp())
    count = max(int(((1 - w) * first / w - total).ceil()), 1)
    while count < 10**12 and log2(_beta_density(w, first, total + count)) > least - bits:
        count += 4 + count // 8
    return count


def beta_product_density(betas: Betas, w: fmpq, count: int) -> arb:
    """The density at w of a product of independent Beta(first, second) variables, from `count` terms.

    Formula: Norlund's series in 1 - w. With c the first shape of the first factor and A the sum of the second
        shapes, the Mellin transform is Gamma(c + h) sum e_n / Gamma(c + h + A + n), times a constant.
        By Gauss's sum, one more factor (c', a') turns e_n / (d)_n into its convolution with (a')_n / n!,
        where d = c + A - c'.
    Domain: 0 < w < 1, and every d is positive.
    Bound: each e_n is then positive, so the law is a mixture of Beta(c, A + n). The rest is at most the
        largest of the later densities at w, which fall with n once (1 - w)(c + A + n) <= A + n.
    """
    (first, total), base = betas[0], betas[0][1]
    scaled = [arb(1)]
    for other, second in betas[1:]:
        gap = first + total - other
        rebased = arb_poly(list(map(mul, scaled, _rising_ratios(base, gap, len(scaled)))))
        scaled = (rebased * arb_poly(_rising_ratios(second, fmpq(1), count))).coeffs()[:count]
        base, total = gap, total + second
    series = sum(map(mul, scaled, _rising_ratios(base, total, count, 1 - w)), arb(0))
    value = series * _beta_density(w, first, total) * (_log_scale(betas) - log_rising(first, total)).exp()
    if (1 - w) * (first + total + count) > total + count:
        return arb(0, "inf")
    return value + _beta_density(w, first, total + count).union(arb(0))


@dataclass(frozen=True)
class _Density(Summand):
    """The density of W at w under each partition."""

    shape: Shape
    w: fmpq
    only_route: ClassVar[str] = "Meijer G"

    def cost(self, degree: int, parts: int) -> Cost:
        if self.shape.s == 1:
            return Cost(200 * (degree + 1), 0)
        terms = rough((ctx.prec + 2 * self.shape.nu + degree) / self.w)
        return Cost(count_up_to(degree, parts) * self.shape.s * (2000 + 12 * terms), math.log2(terms) + 8)

    def _one(self, betas: Betas) -> arb:
        if len(betas) == 1:
            return _beta_density(self.w, *betas[0])
        count = meijer_terms(betas, self.w, ctx.prec)
        afford("Meijer's G at this w", degree=count)
        return beta_product_density(betas, self.w, count)

    def layers(self, degree: int, parts: int) -> Layers:
        with extra_bits(self.cost(degree, parts).lost_bits):
            return _each_partition(self._one, self.shape, degree, parts)

    def rest(self, cut: Truncation) -> arb:
        """Bound: the first row's factor has a second shape above 1, so u times its density at u is at most b,
        and the product's density is at most b / w. Also no root exceeds 1 - w.
        """
        return cut.bounded(self.shape.b / self.w, self.shape, 1 - self.w)


class _GammaProductMoment(WilksMoment):
    """E[W^h] under each partition, as a product of gamma functions and by no recurrence."""

    only_route: ClassVar[str] = "gamma products"

    def cost(self, degree: int, parts: int) -> Cost:
        return Cost(300 * self.shape.s * count_up_to(degree, parts), 0)

    def _one(self, betas: Betas) -> arb:
        checkpoint()
        return (_log_scale(betas) - _log_scale([(c + self.order, a) for c, a in betas])).exp()

    def layers(self, degree: int, parts: int) -> Layers:
        return _each_partition(self._one, self.shape, degree, parts)


def wilks_density_series(law: Criterion, w: Number, degree: int, digits: int = 30) -> list[SeriesRow]:
    """The density of W at w as a series of Meijer G functions. Its sum is `Wilks.pdf`."""
    wilks, point = recast(law, Wilks), between_0_and_1(w, "w")
    return series_rows(convergent_model(wilks), _Density(wilks._shape, point), degree, digits)


def wilks_moment_series(law: Criterion, h: Number, degree: int, digits: int = 30) -> list[SeriesRow]:
    """E[W^h], for any real h above -(df_e - p + 1)/2, as a series. Its sum is `Wilks.moment`."""
    wilks = recast(law, Wilks)
    summand = _GammaProductMoment(wilks._shape, wilks._moment_order(h), fmpq(1))
    return series_rows(convergent_model(wilks), summand, degree, digits)
