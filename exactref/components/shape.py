"""The null law of the nonzero roots, and the terms that every route shares.

See docs/theory/preliminaries.md.
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from typing import ClassVar, NamedTuple, TypeAlias

from flint import arb, fmpq

from exactref.certified.balls import extra_bits, log2

Layers: TypeAlias = list[list[arb]]
"""One value for each partition, degree by degree, in the order of `layer(k, parts)`."""


class Cost(NamedTuple):
    """Estimates, which set the precision and refuse hopeless requests: scalar operations, and bits lost."""

    operations: float
    lost_bits: float


class Side(Enum):
    """What is asked at a point: the event of smaller roots, that of larger roots, or the density."""

    LOW = "low"
    HIGH = "high"
    DENSITY = "density"

    @property
    def opposite(self) -> Side:
        """The side that this becomes when each root l is replaced by 1 - l."""
        return {Side.LOW: Side.HIGH, Side.HIGH: Side.LOW}.get(self, self)


@dataclass(frozen=True)
class Ensemble:
    """`s` roots with density proportional to prod l^m (1 - jacobi l)^(n / jacobi) prod |l_i - l_j|.

    `jacobi` is 1 for Jacobi's weight and 0 for Laguerre's, where the second factor is exp(-n l).
    The component P_kappa has that density times phi_kappa(L) and, for each box,
    (nu + jacobi content) / (a + content). phi_kappa is the zonal polynomial scaled to be 1 at the identity.
    """

    s: int
    m: fmpq
    n: fmpq
    jacobi: ClassVar[int]

    def __hash__(self) -> int:
        """It is a key of many caches, and an `fmpq` hashes far more slowly than its parts."""
        return hash((self.s, self.m.p, self.m.q, self.n.p, self.n.q))

    @property
    def a(self) -> fmpq:
        """Half the hypothesis degrees of freedom, in dimension s."""
        return self.m + fmpq(self.s + 1, 2)

    @property
    def nu(self) -> fmpq:
        """Half the total degrees of freedom; with Laguerre's weight, its rate n."""
        return self.n + self.jacobi * (self.m + self.s + 1)

    def bottom_order(self, index: int) -> fmpq:
        """The d for which P(l_index <= x) vanishes like x^d at 0; index 1 is the smallest root."""
        return index * (self.m + fmpq(index + 1, 2))


class Laguerre(Ensemble):
    """The nonzero eigenvalues of a Wishart matrix whose covariance is I / (2n); m > -1 and n > 0."""

    jacobi: ClassVar[int] = 0


class Shape(Ensemble):
    """The roots of two Wishart matrices, in (0, 1), with the weight l^m (1-l)^n; m, n > -1."""

    jacobi: ClassVar[int] = 1

    @property
    def b(self) -> fmpq:
        """Half the error degrees of freedom, in dimension s."""
        return self.n + fmpq(self.s + 1, 2)

    def reflected(self) -> Shape:
        """The law of the numbers 1 - l."""
        return Shape(self.s, self.n, self.m)

    def top_order(self, index: int) -> fmpq:
        """The d for which P(l_index > x) vanishes like (1 - x)^d at 1; index 1 is the smallest root."""
        count = self.s - index + 1
        return count * (self.n + fmpq(count + 1, 2))

    def share_of_rest(self, large: int) -> arb:
        """Selberg's integral over the other roots, when `large` of them are near 1, over that for all."""
        return (Shape(self.s - large, self.m, self.n + large).log_volume() - self.log_volume()).exp()

    def log_volume(self) -> arb:
        """The logarithm of the unnormalised density's integral over ordered roots (Selberg's integral)."""
        with extra_bits(log2(self.s * (self.nu + 1)) + 8):
            total = -self.s * arb.pi().log() / 2
            for i in range(self.s):
                half = fmpq(i, 2)
                total += arb(self.a - half).lgamma() + arb(self.b - half).lgamma()
                total += arb(half + fmpq(1, 2)).lgamma() - arb(self.nu - half).lgamma()
            return total
