"""The tests of sphericity, of independence and of equal covariances, from exact sums of products.

See "The tests of covariance matrices" in docs/theory/linear-model.md.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import accumulate, pairwise
from typing import Self

from flint import arb, fmpq, fmpq_mat

from exactref.algebra.linear_hypothesis import afford_elimination, submatrix, trace
from exactref.certified.balls import extra_bits
from exactref.certified.driver import NONNEGATIVE, Enclosure, certify
from exactref.certified.value import Certified
from exactref.designs.manova.f_approximation import ObservedApproximation
from exactref.designs.null_tails import tail_at
from exactref.distributions.approximations.covariance import CovarianceLaw, box_f, chi_square, second_order
from exactref.distributions.approximations.formula import Recipe, minus_log
from exactref.distributions.covariance_tests import BoxM, Independence, Mauchly


def _determinant(matrix: fmpq_mat) -> fmpq:
    afford_elimination(matrix, f"a determinant of order {matrix.nrows():,}")
    return matrix.det()


@dataclass(frozen=True, repr=False)
class CovarianceTest:
    """A `statistic`, its exact `pvalue` under the null `law`, and the usual `approximations` by name.

    `_powers` has pairs (n, r), with y = -sum of n log r. Box's M is y, and the other statistics are exp(-y).
    """

    law: CovarianceLaw
    _powers: tuple[tuple[int, fmpq], ...]
    _digits: int
    _columns: int | None = None

    def __repr__(self) -> str:
        return f"<CovarianceTest: {self.statistic} under {self.law!r}>"

    def _shown(self, digits: int) -> Self:
        return self if digits >= self._digits else replace(self, _digits=digits)

    def _y(self) -> arb | fmpq:
        """y = -sum of n log r, which is exactly 0 if the matrices are just as the hypothesis says."""
        if not self._powers:
            return fmpq(0)
        with extra_bits(max(n for n, _ in self._powers).bit_length() + 16):
            return sum((n * minus_log(r) for n, r in self._powers), arb(0))

    def _observed(self) -> arb | fmpq:
        if isinstance(self.law, BoxM):
            return self._y()
        return self._powers[0][1] if self._powers else fmpq(1)

    def _statistic(self, _: object) -> Enclosure:
        value = self._observed()
        return Enclosure(value, "exact" if isinstance(value, fmpq) else "logarithms of exact determinants")

    @cached_property
    def statistic(self) -> Certified:
        """Mauchly's W, the ratio W of determinants for independence, or Box's M with no correction factor."""
        return certify(self._statistic, self._digits, NONNEGATIVE)

    @cached_property
    def pvalue(self) -> Certified:
        """The probability of a value as extreme, for normal errors. It holds at the statistic itself."""
        return tail_at(self.law, self._observed, isinstance(self.law, BoxM), self._digits)

    @cached_property
    def approximations(self) -> dict[str, ObservedApproximation]:
        """The approximate tests that are defined at this statistic, among "chi_square", "f" and "r"."""
        recipes: dict[str, Recipe] = {"chi_square": partial(chi_square, self.law)}
        if isinstance(self.law, BoxM):
            recipes["f"] = partial(box_f, self.law)
        elif isinstance(self.law, Mauchly):
            recipes["r"] = partial(second_order, self.law, self._columns)
        found = {
            key: ObservedApproximation(each, self._observed, self._digits) for key, each in recipes.items()
        }
        return {name: each for name, each in found.items() if each._exists()}


def _of_ratio(law: CovarianceLaw, w: fmpq, digits: int, columns: int | None = None) -> CovarianceTest:
    return CovarianceTest(law, () if w == 1 else ((1, w),), digits, columns)


def sphericity(error: fmpq_mat, df_e: int, digits: int, columns: int | None = None) -> CovarianceTest | None:
    """Mauchly's test, from a matrix that is similar to E in orthonormal coordinates; None if it is singular.

    `columns` counts the responses before contrasts were taken, for R's approximation.
    """
    p = error.nrows()
    if df_e < p or (determinant := _determinant(error)) == 0:
        return None
    w = determinant / (trace(error) / p) ** p
    return _of_ratio(Mauchly(p=p, df_e=df_e), w, digits, columns)


def independence(error: fmpq_mat, df_e: int, sets: Sequence[int], digits: int) -> CovarianceTest:
    """The test that consecutive sets of the responses are independent, from a positive definite E."""
    blocks = (range(start, stop) for start, stop in pairwise(accumulate(sets, initial=0)))
    w = _determinant(error) / math.prod(_determinant(submatrix(error, each, each)) for each in blocks)
    return _of_ratio(Independence(sets=sets, df_e=df_e), w, digits)


def equal_covariances(errors: Sequence[fmpq_mat], sizes: Sequence[int], digits: int) -> CovarianceTest:
    """Box's test, from each group's positive definite sums of products about its own means."""
    p, freedoms = errors[0].nrows(), [size - 1 for size in sizes]
    pooled = sum(errors[1:], errors[0]) / sum(freedoms)
    own = [error / n for error, n in zip(errors, freedoms, strict=True)]
    powers: tuple[tuple[int, fmpq], ...] = ()
    if any(each != pooled for each in own):
        whole = _determinant(pooled)
        powers = tuple((n, _determinant(each) / whole) for n, each in zip(freedoms, own, strict=True))
    return CovarianceTest(BoxM(p=p, sizes=sizes), powers, digits)
