"""The null laws of three tests of covariance matrices. See docs/reference/inversion-laws.md."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Hashable
from fractions import Fraction
from typing import Any, ClassVar

from flint import arb, fmpq

from exactref.certified.balls import precision, rough
from exactref.certified.budget import MAX_P
from exactref.certified.driver import Effort, Enclosure
from exactref.certified.errors import DomainError
from exactref.certified.numbers import Number, integer, rational, rationals, shown, to_fraction
from exactref.certified.routes import only
from exactref.distributions.definition import density_at_end, real_order
from exactref.distributions.inverted import InvertedLaw
from exactref.distributions.parameters import MAX_DF, checked_df
from exactref.inversion.gamma_ratio import (
    GammaRatio,
    box_transform,
    independence_transform,
    sphericity_transform,
)
from exactref.inversion.routes import density, minus_log, tail

MAX_GROUPS = 100_000


def _error_df(df_e: Number, p: int) -> fmpq:
    if rational(df_e, "df_e") <= p - 1:
        raise DomainError(
            f"df_e must be above {p - 1}, or the covariance matrix of {p} responses is singular; "
            f"got {shown(df_e)}"
        )
    return checked_df(df_e, "df_e")


def _mean_and_deviation(transform: GammaRatio) -> tuple[float, float]:
    """The rough mean and standard deviation of the variable Y that has this transform."""
    with precision(64 + transform.guard(arb(0))):
        mean = transform.moment_of_log(1)
        return rough(mean), rough((transform.moment_of_log(2) - mean * mean).sqrt())


class _DeterminantRatio(InvertedLaw):
    """A criterion W from 0 to 1 whose moments are ratios of gamma functions. Its test rejects below."""

    _rejects_above: ClassVar[bool] = False
    _top = fmpq(1)
    _df_e: fmpq

    @abstractmethod
    def _transform(self) -> GammaRatio:
        """The moment generating function of Y = -log W."""

    @property
    def df_e(self) -> Fraction:
        """The degrees of freedom of the covariance matrix."""
        return to_fraction(self._df_e)

    def _guess(self) -> tuple[float, float]:
        mean, deviation = _mean_and_deviation(self._transform())
        complement = -math.expm1(-mean)
        return -mean - math.log(complement), deviation / complement

    def _tail_beyond(self, x: fmpq, upper: bool) -> Enclosure:
        return tail(transform := self._transform(), minus_log(transform, x), not upper)

    def _density_on(self, x: arb | fmpq) -> Enclosure:
        transform = self._transform()
        if x == 0:
            return density_at_end(x, transform.right_pole, transform.first_residue)
        if x == 1:
            return density_at_end(x, transform.power, transform.constant_at_zero)
        found = density(transform, minus_log(transform, x))
        return found._replace(value=found.value / x)

    def _moment_order(self, k: Number) -> fmpq:
        return real_order(k, -self._transform().right_pole)

    def _moment(self, order: fmpq, effort: Effort) -> Enclosure:
        return only("closed form", lambda: Enclosure(self._transform().moment(order)), "this moment")


class Mauchly(_DeterminantRatio):
    """Mauchly's W = det S / (tr S / p)^p, when the p by p covariance matrix is a multiple of the identity.

    S is a Wishart matrix on `df_e` degrees of freedom. For repeated measures, p is the number of contrasts.
    """

    p: int

    def __init__(self, *, p: int, df_e: Number) -> None:
        if (size := integer(p, "p", 1, MAX_P)) == 1:
            raise DomainError("Mauchly's test needs p of 2 or more: with p = 1, W is always 1")
        vars(self).update(p=size, _df_e=_error_df(df_e, size))

    def _arguments(self) -> dict[str, Hashable]:
        return {"p": self.p, "df_e": self._df_e}

    def _transform(self) -> GammaRatio:
        return sphericity_transform(self.p, self._df_e)


class Independence(_DeterminantRatio):
    """W = det S over the product of its diagonal blocks' determinants, when those sets are independent.

    `sets` has the number of responses in each set. S is a Wishart matrix on `df_e` degrees of freedom.
    """

    sets: tuple[int, ...]

    def __init__(self, *, sets: Any, df_e: Number) -> None:
        sizes = tuple(integer(size, "each of sets", 1, MAX_P) for size in rationals(sets, "sets", MAX_P))
        if len(sizes) < 2:
            raise DomainError(f"the test of independence needs two sets or more; got {len(sizes)}")
        p = integer(sum(sizes), "the total of sets", 2, MAX_P)
        vars(self).update(sets=sizes, _df_e=_error_df(df_e, p))

    def _arguments(self) -> dict[str, Hashable]:
        return {"sets": tuple(sorted(self.sets, reverse=True)), "df_e": self._df_e}

    def _transform(self) -> GammaRatio:
        return independence_transform(self.sets, self._df_e)


class BoxM(InvertedLaw):
    """Box's M, with no correction factor, when groups of these `sizes` share a p by p covariance matrix.

    M = n log det S - the sum of n_g log det S_g, where the covariance matrix S_g has n_g = size - 1 degrees
    of freedom, n is their sum and S is the pooled matrix. Its test rejects above.
    """

    p: int
    sizes: tuple[int, ...]

    def __init__(self, *, p: int, sizes: Any) -> None:
        order, listed = integer(p, "p", 1, MAX_P), rationals(sizes, "sizes", MAX_GROUPS)
        if len(listed) < 2:
            raise DomainError(f"Box's test needs the sizes of two groups or more; got {len(listed)}")
        counts = tuple(integer(size, "each of sizes", 1, MAX_DF) for size in listed)
        if (least := min(counts)) <= order:
            raise DomainError(
                f"each group needs more than p = {order} members, or its covariance matrix is singular; "
                f"group {counts.index(least) + 1} has {least}"
            )
        vars(self).update(p=order, sizes=counts)

    def _arguments(self) -> dict[str, Hashable]:
        return {"p": self.p, "sizes": tuple(sorted(self.sizes))}

    def _transform(self) -> GammaRatio:
        return box_transform(self.p, [fmpq(size - 1) for size in self.sizes])

    def _guess(self) -> tuple[float, float]:
        mean, deviation = _mean_and_deviation(self._transform())
        return math.log(mean), deviation / mean

    def _tail_beyond(self, x: fmpq, upper: bool) -> Enclosure:
        return tail(self._transform(), x, upper)

    def _density_on(self, x: arb | fmpq) -> Enclosure:
        transform = self._transform()
        if x == 0:
            return density_at_end(x, transform.power, transform.constant_at_zero)
        return density(transform, x)

    def _moment(self, order: fmpq, effort: Effort) -> Enclosure:
        return only(
            "cumulants", lambda: Enclosure(self._transform().moment_of_log(int(order.p))), "this moment"
        )
