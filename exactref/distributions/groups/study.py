"""The exact matrices of a study whose groups each have their own covariance. See docs/theory/groups.md."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from flint import fmpq, fmpq_mat

from exactref.algebra.linear_hypothesis import afford_elimination, pivots, submatrix
from exactref.certified.budget import afford, checkpoint

ExactRows: TypeAlias = tuple[tuple[fmpq, ...], ...]
"""A matrix that can be hashed and pickled."""


def rows_of(matrix: fmpq_mat) -> ExactRows:
    """The entries of a matrix."""
    return tuple(map(tuple, matrix.tolist()))


@dataclass(frozen=True)
class GroupStudy:
    """Group g has sizes[g] independent normal rows, with the mean means[g] and the covariance covariances[g].

    The hypothesis is C B M = 0, for the means B, the `contrast` C and the `transform` M. The means count
    as multiplied by the square root of `effect`, which need not be rational.
    """

    sizes: tuple[int, ...]
    means: ExactRows
    covariances: tuple[ExactRows, ...]
    contrast: ExactRows
    transform: ExactRows | None
    effect: fmpq

    @property
    def p(self) -> int:
        """The number of responses after the transform."""
        return len((self.transform or self.means)[0])

    @property
    def df_e(self) -> int:
        """The error degrees of freedom."""
        return sum(self.sizes) - len(self.sizes)

    def comparisons(self) -> fmpq_mat:
        """C, less the rows that depend on earlier ones. It has q rows."""
        rows = fmpq_mat(self.contrast)
        return submatrix(rows, pivots(rows.transpose()), range(len(self.sizes)))

    def differences(self) -> fmpq_mat:
        """Theta = C B M, before `effect`."""
        found = self.comparisons() * fmpq_mat(self.means)
        return found * fmpq_mat(self.transform) if self.transform else found

    def has_effect(self) -> bool:
        """Whether the means break the hypothesis."""
        return self.effect != 0 and any(entry != 0 for entry in self.differences().entries())

    def sigmas(self) -> list[fmpq_mat]:
        """Each group's covariance after the transform: M' Sigma_g M."""
        if self.transform is None:
            return list(map(fmpq_mat, self.covariances))
        m = fmpq_mat(self.transform)
        return [m.transpose() * fmpq_mat(rows) * m for rows in self.covariances]

    def pooled(self, matrices: Iterable[fmpq_mat]) -> fmpq_mat:
        """The mean of a matrix for each group, weighted by the groups' error degrees of freedom."""
        first, *others = (matrix * (n - 1) for matrix, n in zip(matrices, self.sizes, strict=True))
        return sum(others, first) / self.df_e

    def pooled_covariances(self) -> tuple[ExactRows, ...]:
        """`covariances`, if every group had the pooled one."""
        return (rows_of(self.pooled(map(fmpq_mat, self.covariances))),) * len(self.sizes)

    def multiples(self, tolerance: fmpq | int = 0) -> tuple[fmpq, ...] | None:
        """The c_g for which each of `sigmas` is c_g times the first, if there are such numbers.

        An entry may be off by `tolerance` times the standard deviations of its row and its column.
        """
        sigmas = self.sigmas()
        found = tuple(sigma[0, 0] / sigmas[0][0, 0] for sigma in sigmas)
        fits = (
            (sigma[i, j] - c * sigmas[0][i, j]) ** 2 <= tolerance**2 * sigma[i, i] * sigma[j, j]
            for sigma, c in zip(sigmas, found, strict=True)
            for i in range(self.p)
            for j in range(i + 1)
        )
        return found if all(fits) else None

    def orthonormal_metric(self) -> fmpq_mat:
        """G = (M'M)^-1. For a matrix S after the transform, tr(G S) is its trace had M been orthonormal."""
        if self.transform is None:
            return fmpq_mat([[int(i == j) for j in range(self.p)] for i in range(self.p)])
        m = fmpq_mat(self.transform)
        return (m.transpose() * m).inv()

    def between(self, c: fmpq_mat, variances: Sequence[fmpq | int]) -> fmpq_mat:
        """C diag(variances[g] / n_g) C', where C is `comparisons`."""
        checkpoint()
        weights = [fmpq(v) / n for v, n in zip(variances, self.sizes, strict=True)]
        return fmpq_mat([[x * w for x, w in zip(row, weights, strict=True)] for row in c.tolist()]) * (
            c.transpose()
        )

    def estimate(self) -> tuple[list[fmpq], fmpq_mat]:
        """The mean, before `effect`, and the covariance of the estimate of Theta, column after column.

        Formula: its columns i and j have the covariance C diag(Sigma_g[i, j] / n_g) C'.
        """
        c, sigmas, theta = self.comparisons(), self.sigmas(), self.differences()
        q, p = theta.nrows(), theta.ncols()
        afford("the covariance of the estimates", seconds=(p * q) ** 2 * 2e-6, megabytes=(p * q) ** 2 * 3e-4)
        blocks = [[self.between(c, [s[i, j] for s in sigmas]).tolist() for j in range(p)] for i in range(p)]
        covariance = fmpq_mat([[x for block in line for x in block[a]] for line in blocks for a in range(q)])
        afford_elimination(covariance, f"an exact matrix of order {p * q:,}")
        return theta.transpose().entries(), covariance

    def distance(self) -> fmpq:
        """The squared Mahalanobis distance of the estimate's mean from 0."""
        mean, covariance = self.estimate()
        column = fmpq_mat(len(mean), 1, mean)
        return self.effect * (column.transpose() * covariance.solve(column))[0, 0]
