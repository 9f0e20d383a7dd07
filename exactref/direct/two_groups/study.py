"""Two groups in canonical form, and the region that holds the eigenvalues of their random covariance.

The equations are those of docs/theory/two-groups.md.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from flint import arb, arb_poly, fmpq

from exactref.algebra.spectrum import Spectrum
from exactref.certified.balls import precision, products

Powers: TypeAlias = Iterable[tuple[arb | fmpq, fmpq]]
"""Pairs (v, e), which stand for the product of the (1 + v t)^e."""

HALF = fmpq(1, 2)


def power_product(powers: Powers, length: int) -> arb_poly:
    """The first `length` terms in t of the product of (1 + v t)^e."""
    product = arb_poly([1])
    for v, e in powers:
        terms = products(arb(1), (v * ((e - k) / (k + 1)) for k in range(length - 1)))
        product = (product * arb_poly(terms)).truncate(length)
    return product


@dataclass(frozen=True)
class DiscAndSegment:
    """A disc |mu|^2 <= g with a real segment through it, and the map y(t) of (5).

    With q = N / M, the products of 1 + v t over the v in `above` and in `below`,
    y = (sqrt q - 1) / (sqrt q + 1) takes the t with -1/t outside the region onto the unit disc.
    """

    above: tuple[fmpq, fmpq]
    below: tuple[fmpq, fmpq]

    @property
    def g(self) -> fmpq:
        """The square of the disc's radius."""
        return self.above[0] * self.above[1]

    @property
    def a(self) -> fmpq:
        """mu + g / mu at the segment's right end."""
        return self.above[0] + self.above[1]

    @property
    def b(self) -> fmpq:
        """mu + g / mu at the segment's left end."""
        return self.below[0] + self.below[1]

    @property
    def centre(self) -> fmpq:
        """c, the middle of the segment's values of 1 + mu."""
        return 1 + (max(self.above) + min(self.below)) / 2

    @property
    def delta(self) -> fmpq:
        """The largest |1 - (1 + mu) / c| in the region, which is below 1."""
        return (1 + max(self.above)) / self.centre - 1

    def target(self) -> arb:
        """y(1), the point of the unit disc at which the series is summed."""
        root_n, root_d = (arb(1 + self.g + total).sqrt() for total in (self.a, self.b))
        return (self.a - self.b) / (root_n + root_d) ** 2

    def root_of_q(self) -> Powers:
        """The factors of sqrt q(t)."""
        return [(v, HALF) for v in self.above] + [(v, -HALF) for v in self.below]

    def log_slope(self) -> Powers:
        """omega(t) = d log y / d log t."""
        radius = arb(self.g).sqrt()
        return [(radius, fmpq(1)), (-radius, fmpq(1))] + [(v, -HALF) for v in self.above + self.below]


@dataclass(frozen=True)
class TwoGroups:
    """Two samples of these `sizes`, where `ratios` holds the eigenvalues of Sigma_1 Sigma_2^-1.

    Once the difference of the means has the covariance I, group j has I + d_j X for a diagonal X: see (1).
    Domain: positive ratios, not all 1, and no more of them than `df_e`.
    """

    ratios: Spectrum
    sizes: tuple[int, int]

    @property
    def p(self) -> int:
        """The number of responses."""
        return len(self.ratios)

    @property
    def df_e(self) -> int:
        """The error degrees of freedom."""
        return sum(self.sizes) - 2

    @property
    def shapes(self) -> tuple[fmpq, fmpq]:
        """The parameters of the beta law that the root has under equal covariances."""
        return fmpq(self.p, 2), fmpq(self.df_e - self.p + 1, 2)

    def d(self) -> list[tuple[fmpq, int]]:
        """The entries d_j of D, each with its multiplicity n_j - 1 if that is not 0."""
        first, second = self.sizes
        pairs = (fmpq(first, first + second), first - 1), (fmpq(-second, first + second), second - 1)
        return [pair for pair in pairs if pair[1]]

    def x(self) -> list[arb]:
        """The entries of X, at the working precision."""
        first, second = self.sizes
        return [(first + second) * (r - 1) / (second * r + first) for r in self.ratios.balls()]

    @cached_property
    def region(self) -> DiscAndSegment:
        """The region of (3), from rational bounds on the ratios: each x_i increases with its ratio."""
        with precision(30):
            balls = self.ratios.balls()
            least = min(fmpq(1), *(r.lower().fmpq() for r in balls))
            largest = max(fmpq(1), *(r.upper().fmpq() for r in balls))
        first, second = self.sizes
        x_low, x_high = ((first + second) * (r - 1) / (second * r + first) for r in (least, largest))
        d_low, d_high = (extreme(fmpq(0), *(d for d, _ in self.d())) for extreme in (min, max))
        return DiscAndSegment((d_high * x_high, d_low * x_low), (d_low * x_high, d_high * x_low))

    def mean_determinant(self) -> arb:
        """E |I + XS|, the sum of e_k(X) e_k(D) / binomial(df_e, k)."""
        of_x = power_product([(x, fmpq(1)) for x in self.x()], self.p + 1)
        of_d = power_product([(d, fmpq(times)) for d, times in self.d()], self.p + 1)
        return sum((of_x[k] * of_d[k] / math.comb(self.df_e, k) for k in range(self.p + 1)), arb(0))
