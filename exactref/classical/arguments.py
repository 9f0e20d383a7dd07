"""The arguments that the papers' formulas share, and the rows of their bounded series."""

from __future__ import annotations

from typing import TypeVar

from flint import ctx, fmpq

from exactref.algebra.spectrum import Spectrum
from exactref.certified.budget import afford, operation_seconds
from exactref.certified.driver import Effort, RawRow, certify_series
from exactref.certified.errors import DomainError
from exactref.certified.numbers import shown
from exactref.certified.value import SeriesRow
from exactref.distributions.criteria import Root, Roy
from exactref.distributions.law import checked_degree
from exactref.distributions.root_law import Criterion
from exactref.mixture.model import Model
from exactref.mixture.routes import mixture_rows
from exactref.mixture.summand import Summand

C = TypeVar("C", bound=Criterion)


def checked_law(law: object) -> Criterion:
    """The argument `law`, which must be a criterion's or a root's, with rational noncentralities."""
    if not isinstance(law, Criterion):
        raise DomainError(f"law must be a HotellingLawley, Pillai, Wilks, Roy or Root; got {shown(law)}")
    if isinstance(law._model.omega, Spectrum):
        raise DomainError(
            "the papers' formulas need rational values of omega, and this design's are irrational; "
            "make a law with omega rounded to the digits that you need"
        )
    return law


def recast(law: object, statistic: type[C]) -> C:
    """The law of another statistic under the same model."""
    given = checked_law(law)
    shifts = {"omega": given.omega or None, "rho2": given.rho2 or None}
    return statistic(p=given.p, df_h=given.df_h, df_e=given.df_e, cov_ratios=given.cov_ratios, **shifts)


def on_ratio_scale(law: Criterion) -> bool:
    """Whether the law measures a root as l/(1-l)."""
    return isinstance(law, Roy | Root) and law.ratio


def choice(value: object, name: str, allowed: tuple[str, ...]) -> str:
    """An argument that must be one of the `allowed` words."""
    if not isinstance(value, str) or value not in allowed:
        raise DomainError(f"{name} must be one of {', '.join(allowed)}; got {shown(value)}")
    return value


def convergent_model(law: Criterion) -> Model:
    """The law's model, if its weights converge with no rescaling."""
    if 2 * (least := law._model.ratios[0]) <= 1:
        raise DomainError(
            "each value of cov_ratios must be above 1/2, as this series diverges otherwise; "
            f"got {shown(least)}"
        )
    return law._model


def series_rows(
    model: Model, summand: Summand, degree: object, digits: object, factor: fmpq | int = 1
) -> list[SeriesRow]:
    """`factor` times the mixture of `summand`, degree by degree."""
    last = checked_degree(degree)

    def kernel(effort: Effort) -> list[RawRow]:
        cost = summand.cost(0, 0)
        afford("this series", seconds=cost.operations * operation_seconds(ctx.prec + cost.lost_bits))
        return mixture_rows(model, summand, fmpq(factor), last, effort)

    return certify_series(kernel, digits, summand.only_route)
