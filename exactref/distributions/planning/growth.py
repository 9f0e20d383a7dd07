"""A law as its sample or its effect grows.

See docs/theory/planning.md.
"""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

from flint import fmpq

from exactref.algebra.spectrum import Spectrum
from exactref.certified.errors import DomainError
from exactref.certified.numbers import shown, to_fmpq
from exactref.distributions.criteria import Pillai
from exactref.distributions.noncentral import NoncentralBeta, NoncentralF
from exactref.distributions.root_law import Criterion

Planned: TypeAlias = Criterion | NoncentralF | NoncentralBeta
"""The laws that have an error's degrees of freedom and a noncentrality."""


def as_criterion(law: object) -> Criterion:
    """A law of the roots with the same power. The F test is any of them with one response."""
    if isinstance(law, NoncentralF | NoncentralBeta):
        return Pillai(p=1, df_h=2 * law._a, df_e=2 * law._b, omega=[law.nc])
    if not isinstance(law, Criterion):
        raise DomainError(
            "law must be HotellingLawley, Pillai, Wilks, Roy, Root, NoncentralF or NoncentralBeta; "
            f"got {shown(law)}"
        )
    return law


def like(given: object, law: Criterion) -> Planned:
    """`law` in the family of `given`, which undoes `as_criterion`."""
    if isinstance(given, NoncentralF):
        return NoncentralF(law.df_h, law.df_e, trace(law))
    if isinstance(given, NoncentralBeta):
        return NoncentralBeta(law.df_h / 2, law.df_e / 2, trace(law))
    return law


def rank(law: Criterion) -> int:
    """The number of nonzero values in `omega` or `rho2`."""
    return law._model.rank


def trace(law: Criterion) -> fmpq:
    """The sum of `omega`."""
    return 2 * law._model.half_trace


def scaled(law: Criterion, t: fmpq) -> Criterion:
    """The law with `omega` multiplied by t."""
    omega = law._model.omega
    return law._with(omega=omega.scaled(t) if isinstance(omega, Spectrum) else [x * t for x in omega])


class GrowingStudy(NamedTuple):
    """One study at every size: `rho2` stays fixed, and `omega` is in proportion to df_e + `fitted`."""

    law: Criterion
    fitted: fmpq

    def at(self, df_e: int) -> Criterion:
        """The law with this df_e."""
        t = (df_e + self.fitted) / (to_fmpq(self.law.df_e) + self.fitted)
        return scaled(self.law, t)._with(df_e=df_e)
