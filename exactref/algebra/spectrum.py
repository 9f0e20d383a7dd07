"""Eigenvalues held exactly by their characteristic polynomial, which is all that zonal polynomials need."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

from flint import arb, fmpq, fmpq_mat, fmpq_poly


def elementary(x: Iterable[fmpq]) -> fmpq_poly:
    """|I + tX|, whose coefficients are the elementary symmetric functions of the eigenvalues x."""
    return math.prod((fmpq_poly([1, value]) for value in x), start=fmpq_poly([1]))


@dataclass(frozen=True)
class Spectrum:
    """The nonzero eigenvalues of a rational matrix, which must be real. `len` is how many there are.

    `coefficients` are those of |I + tX|.
    """

    coefficients: tuple[fmpq, ...]

    @classmethod
    def of(cls, matrix: fmpq_mat | Iterable[fmpq]) -> Spectrum:
        """The spectrum of a matrix, or of the diagonal matrix with these entries."""
        if isinstance(matrix, fmpq_mat):
            return cls(tuple(fmpq_poly((-matrix).charpoly().coeffs()[::-1]).coeffs()))
        return cls(tuple(elementary(matrix).coeffs()))

    def __str__(self) -> str:
        return f"<the roots of {self._monic()}>"

    def __len__(self) -> int:
        return len(self.coefficients) - 1

    @property
    def polynomial(self) -> fmpq_poly:
        """The determinant |I + tX|, as a polynomial in t."""
        return fmpq_poly(list(self.coefficients))

    @property
    def trace(self) -> fmpq:
        """The sum of the eigenvalues."""
        return self.polynomial[1]

    @property
    def height(self) -> int:
        """About how many bits the eigenvalues take to write, for estimates."""
        return max(value.height_bits() for value in self.coefficients) + 4 * len(self)

    def scaled(self, factor: fmpq) -> Spectrum:
        """Each eigenvalue multiplied by `factor`."""
        return Spectrum(tuple(self.polynomial(fmpq_poly([0, factor])).coeffs()))

    def _monic(self) -> fmpq_poly:
        return fmpq_poly(list(self.scaled(fmpq(-1)).coefficients[::-1]))

    def rationals(self) -> tuple[fmpq, ...] | None:
        """The eigenvalues in increasing order, if all of them are rational."""
        found = sorted(root for root, times in self._monic().roots() for _ in range(times))
        return tuple(found) if len(found) == len(self) else None

    def balls(self) -> list[arb]:
        """The eigenvalues in increasing order, at the working precision.

        Bound: Arb encloses each root of the exact polynomial. Roots of different multiplicity come in no
            order, and their balls may overlap. The k-th smallest root lies between the k-th smallest
            lower end and the k-th smallest upper end.
        """
        isolated = self._monic().complex_roots()
        balls = [root.real for root, times in isolated for _ in range(times)]  # type: ignore[misc, has-type]
        lows, highs = (sorted(map(end, balls)) for end in (arb.lower, arb.upper))
        return [low.union(high) for low, high in zip(lows, highs, strict=True)]
