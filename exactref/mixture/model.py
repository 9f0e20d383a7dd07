"""The papers' model: a shift of the means or canonical correlations, with any covariance ratios."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

from flint import fmpq

from exactref.algebra.spectrum import Spectrum
from exactref.certified.errors import DomainError


@dataclass(frozen=True)
class Model:
    """The parameters that the weights depend on, in dimension p.

    a = df_h/2 and nu = (df_h + df_e)/2. `omega` and `rho2` hold the nonzero values only, and one
    of them is empty. `omega` is a `Spectrum` just when one of its values is irrational. `ratios` holds
    all p eigenvalues of Sigma1 Sigma2^-1.
    """

    p: int
    a: fmpq
    nu: fmpq
    omega: tuple[fmpq, ...] | Spectrum
    rho2: tuple[fmpq, ...]
    ratios: tuple[fmpq, ...]

    @property
    def s(self) -> int:
        """The number of nonzero roots."""
        return self.p if 2 * self.a > self.p - 1 else int((2 * self.a).p)

    @property
    def rank(self) -> int:
        """The rank of the shift."""
        return len(self.omega) + len(self.rho2)

    @cached_property
    def spectrum(self) -> Spectrum:
        """The nonzero eigenvalues of Omega/2 or of P^2."""
        return self.omega.scaled(fmpq(1, 2)) if isinstance(self.omega, Spectrum) else Spectrum.of(self.shift)

    @property
    def shift(self) -> tuple[fmpq, ...]:
        """The nonzero eigenvalues of Omega/2 or of P^2, for the formulas that need them rational."""
        if isinstance(self.omega, Spectrum):
            raise DomainError("this formula needs rational values of omega, and these are irrational")
        return tuple(value / 2 for value in self.omega) or self.rho2

    @cached_property
    def half_trace(self) -> fmpq:
        """tr Omega/2, or 0 with no `omega`."""
        return (self.omega.trace if isinstance(self.omega, Spectrum) else sum(self.omega, fmpq(0))) / 2

    @cached_property
    def unequal(self) -> tuple[fmpq, ...]:
        """The nonzero eigenvalues of I - Lambda^-1."""
        return tuple(1 - 1 / ratio for ratio in self.ratios if ratio != 1)

    @property
    def parts(self) -> int:
        """The most parts that a partition with nonzero weight can have; 0 under the null."""
        return min(self.s, self.rank + len(self.unequal))

    @cached_property
    def signed(self) -> bool:
        """Whether a weight can be negative."""
        return min(self.ratios) < 1

    def rescaled(self, scale: fmpq) -> Model:
        """The model of the ratios r = l/(1-l), each divided by `scale`."""
        return replace(self, ratios=tuple(ratio / scale for ratio in self.ratios))
