"""The hypothesis and error matrices of groups with the covariances c_g Sigma.

Take Sigma = I. The hypothesis matrix is Z'Z, where Z is q by p, with the mean M and independent columns of
covariance A. The error matrix is Y' Gamma Y, where Y is df_e by p and standard normal, and the diagonal
matrix Gamma holds each c_g once for each of its group's n_g - 1 degrees of freedom.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

from flint import fmpq, fmpq_mat

from exactref.algebra.linear_hypothesis import afford_elimination
from exactref.algebra.spectrum import Spectrum
from exactref.certified.balls import precision
from exactref.inversion.reduction import afford_eigenvalues

Multiples: TypeAlias = tuple[tuple[fmpq, int], ...]
"""The distinct values on the diagonal of Gamma in increasing order, each with its degrees of freedom."""


class Shift(NamedTuple):
    """The invariants tr Xi, e_2(Xi) and tr B tr Xi - tr(B Xi), where B = A^-1 and Xi = B M M' B / 2.

    For q <= 2 these and the spectrum of B fix the pair, up to one rotation of both.
    """

    trace: fmpq
    determinant: fmpq
    mixed: fmpq


@dataclass(frozen=True)
class ProportionalModel:
    """The parameters of the weights, scaled so that the largest value in Gamma is 1.

    `inverse` is the spectrum of A^-1, and `variances` has a lower and an upper bound on each eigenvalue
    of A, in increasing order. `half_trace` is tr(M' A^-1 M) / 2.
    """

    p: int
    multiples: Multiples
    inverse: Spectrum
    variances: tuple[tuple[fmpq, fmpq], ...]
    shift: Shift
    half_trace: fmpq

    @classmethod
    def of_groups(
        cls, p: int, multiples: tuple[fmpq, ...], sizes: tuple[int, ...], contrast: fmpq_mat, shift: fmpq_mat
    ) -> ProportionalModel:
        """The model of a contrast C, where `shift` is Theta Sigma^-1 Theta' for Theta = C mu.

        Formula: with G = C diag(1/n_g) C' and V = C diag(c_g/n_g) C', Z is G^(-1/2) times the estimate of
            Theta. So one similarity takes B to V^-1 G, and Xi to V^-1 shift V^-1 G / 2.
        """
        df: Counter[fmpq] = Counter()
        for c, n in zip(multiples, sizes, strict=True):
            df[c] += n - 1
        largest = max(+df)
        assumed = _sandwich(contrast, [fmpq(1, n) for n in sizes])
        true = _sandwich(contrast, [c / n for c, n in zip(multiples, sizes, strict=True)])
        afford_elimination(true, f"an exact matrix of order {true.nrows():,}", true.nrows())
        b, half_omega = true.solve(assumed) * largest, true.solve(shift) / 2
        afford_eigenvalues(b)
        xi = Spectrum.of(half_omega * b)
        inverse = Spectrum.of(b)
        return cls(
            p,
            tuple(sorted((c / largest, n) for c, n in (+df).items())),
            inverse,
            _enclosed(Spectrum.of(b.inv())),
            Shift(
                xi.trace, xi.polynomial[2], inverse.trace * xi.trace - Spectrum.of(half_omega * b * b).trace
            ),
            Spectrum.of(half_omega).trace,
        )

    @property
    def q(self) -> int:
        """The hypothesis degrees of freedom."""
        return len(self.inverse)

    @property
    def parts(self) -> int:
        """The number of nonzero roots, and the most rows of a partition with nonzero weight."""
        return min(self.p, self.q)

    @property
    def ratio_ranges(self) -> list[tuple[fmpq, fmpq]]:
        """For each eigenvalue of A, bounds on its ratio to any number between Gamma's least value and 1."""
        return [(low, high / self.multiples[0][0]) for low, high in self.variances]

    def rescaled(self, scale: fmpq) -> ProportionalModel:
        """The model of the ratios r = l/(1-l), each divided by `scale`."""
        trace, determinant, mixed = self.shift
        return replace(
            self,
            inverse=self.inverse.scaled(scale),
            variances=tuple((low / scale, high / scale) for low, high in self.variances),
            shift=Shift(trace * scale, determinant * scale**2, mixed * scale**2),
        )


def _sandwich(contrast: fmpq_mat, diagonal: list[fmpq]) -> fmpq_mat:
    """C diag(diagonal) C'."""
    scaled = [[x * d for x, d in zip(row, diagonal, strict=True)] for row in contrast.tolist()]
    return fmpq_mat(scaled) * contrast.transpose()


def _enclosed(spectrum: Spectrum) -> tuple[tuple[fmpq, fmpq], ...]:
    """Short bounds on each of some positive eigenvalues, which are equal if all of those are rational."""
    if (exact := spectrum.rationals()) is not None:
        return tuple((x, x) for x in exact)
    with precision(64):
        balls = spectrum.balls()
    with precision(16):
        return tuple((x.lower().fmpq(), x.upper().fmpq()) for x in balls)
