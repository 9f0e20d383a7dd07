"""The law of a test's statistic in a study whose groups each have their own covariance matrix."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

from flint import arb, fmpq

from exactref.algebra.linear_hypothesis import trace
from exactref.certified.balls import log2
from exactref.certified.driver import Effort, Enclosure, RawRow
from exactref.certified.entries import elementwise
from exactref.certified.errors import DomainError
from exactref.certified.numbers import Number, to_fmpq
from exactref.certified.routes import Route, choose
from exactref.certified.value import Certified
from exactref.distributions.criteria import HotellingLawley, Pillai, Root, Roy
from exactref.distributions.definition import times
from exactref.distributions.groups.forms import limit_tail
from exactref.distributions.groups.proportional import ProportionalSeries
from exactref.distributions.groups.routes import ExactRoutes
from exactref.distributions.groups.study import GroupStudy
from exactref.distributions.groups.two_groups import TwoGroupSeries
from exactref.distributions.law import DesignedLaw, Law, Span
from exactref.distributions.mixture_law import Weights
from exactref.distributions.noncentral import NoncentralBeta, NoncentralF
from exactref.distributions.root_law import Criterion
from exactref.distributions.wishart import WishartRoot

LIMIT = "large-sample limit"


class GroupsLaw(Law):
    """The true law of a statistic when the groups' covariances differ, as `from_design` gives it.

    `pvalue` and `critical` are those of the test as it is run, which assumes one covariance. `power` is
    how often that test really rejects, and `size` is the same with equal means. With `large_sample`,
    those two are limits, and the law has no other values.
    """

    _test: Criterion | NoncentralF | NoncentralBeta
    _study: GroupStudy
    large_sample: bool

    def __init__(self, test: Law, study: GroupStudy, large_sample: bool) -> None:
        vars(self).update(_test=test, _study=study, large_sample=large_sample)
        vars(self)["_rejects_above"] = test._rejects_above

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._test, self._study, self.large_sample)

    @property
    def sizes(self) -> tuple[int, ...]:
        """The size of each group."""
        return self._study.sizes

    @property
    def p(self) -> int:
        """The number of responses, after the transform."""
        return self._study.p

    @property
    def df_h(self) -> Fraction:
        """The hypothesis degrees of freedom."""
        return Fraction(self._study.comparisons().nrows())

    @property
    def df_e(self) -> Fraction:
        """The error degrees of freedom."""
        return Fraction(self._study.df_e)

    def _arguments(self) -> dict[str, Hashable]:
        study, test = self._study, self._test
        given: dict[str, Hashable] = {
            **(test._statistic_arguments() if isinstance(test, Criterion) else {}),
            "means": study.means,
            "covariance": study.covariances,
            "sizes": study.sizes,
            "contrast": study.contrast,
            "transform": study.transform,
            "large_sample": self.large_sample or None,
            "effect": None if study.effect == 1 else study.effect,
        }
        return {name: value for name, value in given.items() if value is not None}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, GroupsLaw) and self.__reduce__() == other.__reduce__()

    def __hash__(self) -> int:
        return hash(self.__reduce__())

    @property
    def _kind(self) -> type[Law]:
        """The class whose `from_design` gives this law."""
        return type(self if isinstance(self, UnivariateF) else self._test)

    def __repr__(self) -> str:
        return f"{self._kind.__name__}.from_design({super().__repr__().partition('(')[2]}"

    def _with(self, **changes: Any) -> Self:
        """The same test in a study with some fields changed, which must keep its degrees of freedom."""
        return type(self)(self._test, replace(self._study, **changes), self.large_sample)

    def _criterion(self) -> Criterion:
        """The null law of a criterion of which the statistic is a constant multiple."""
        if isinstance(self._test, Criterion):
            return self._test
        kind = HotellingLawley if isinstance(self._test, NoncentralF) else Pillai
        return kind(p=self.p, df_h=self.df_h, df_e=self.df_e)

    @property
    def _scale(self) -> fmpq:
        """`_criterion` over the statistic."""
        return to_fmpq(self._test.df1 / self._test.df2) if isinstance(self._test, NoncentralF) else fmpq(1)

    @cached_property
    def _exact(self) -> ExactRoutes:
        if self.large_sample:
            raise DomainError(
                f"the {LIMIT} gives only the size and the power of the test, and no series; for the "
                "statistic's true law, leave out --large-sample (large_sample=True)"
            )
        return ExactRoutes(self._criterion(), self._study)

    @property
    def _top(self) -> fmpq | None:
        return self._test._top

    def _null(self) -> Law:
        return self._test

    def _outside_note(self, x: Number) -> str | None:
        return self._test._outside_note(x)

    def _error_shape(self) -> fmpq:
        return fmpq(self.p * self._study.df_e, 2)

    def _guess(self) -> tuple[float, float]:
        centre, spread = self._test._guess()
        growth = log2(1 + self._study.distance() / (self.p * to_fmpq(self.df_h))) * math.log(2)
        return centre + (growth if self._rejects_above else -growth), spread

    def _tail(self, span: Span, upper: bool, effort: Effort) -> Enclosure:
        return self._exact.tail(tuple(x * self._scale for x in span), upper, effort)

    def _tail_bound(self, x: fmpq, upper: bool) -> arb | None:
        series = self._exact.series() if self._exact.null.p > 1 else None
        return series.tail_bound(x * self._scale, upper) if isinstance(series, TwoGroupSeries) else None

    def _density(self, x: fmpq, effort: Effort) -> Enclosure:
        return times(self._exact.value("pdf", (x * self._scale,), effort), self._scale)

    def _moment_order(self, k: Number) -> fmpq:
        """A moment exists if it does under the null, as the error matrix lies between multiples of that."""
        return self._test._moment_order(k)

    def _moment(self, order: fmpq, effort: Effort) -> Enclosure:
        return times(self._exact.value("moment", (order,), effort), self._scale ** -int(order.p))

    def _rows(
        self, quantity: str, span: Span, degree: int | None, lam: fmpq | None, effort: Effort
    ) -> list[RawRow]:
        if self._scale != 1 and quantity in ("pdf", "moment"):
            raise DomainError(f"the series of a {quantity} is on a criterion's scale; use hotelling for it")
        point = span if quantity == "moment" else tuple(x * self._scale for x in span)
        return self._exact.series().rows(quantity, point, degree, lam, effort)

    def weights(self, degree: int, digits: int = 30, *, lam: Number | None = None) -> Weights:
        """The weights of the mixture for proportional covariances, as for the other laws."""
        if not isinstance(series := self._exact.series(), ProportionalSeries):
            raise DomainError("only proportional covariances give a mixture with weights")
        return series.weights(degree, digits, lam=lam)

    def _afford_power(self, effort: Effort) -> None:
        self._exact.check()

    def _rejection(self, alpha: fmpq, effort: Effort) -> Enclosure:
        if self.large_sample:
            return self._decision(alpha, True, self, effort)
        return super()._rejection(alpha, effort)

    def _decision(self, alpha: fmpq, rejects: bool, larger: GroupsLaw, effort: Effort) -> Enclosure:
        """The chance to reject, or to accept, with a critical value that serves all sizes up to `larger`'s.

        `larger` is this study with every size multiplied by one number, at least 1. With the means held
        fixed in standard errors, no sample between the two rejects more often; see docs/theory/groups.md.
        """
        unaimed = replace(effort, against=None)
        if not self.large_sample:
            self._exact.check()
            critical = tuple(x * larger._scale for x in larger._critical_span(alpha, unaimed))
            return self._exact.tail(critical, rejects == self._rejects_above, effort)
        if isinstance(self._test, Roy | Root) and self.p > 1 and self.df_h > 1:
            raise DomainError(
                f"a single root of several has no {LIMIT} here; Pillai, Wilks and Hotelling-Lawley share one"
            )
        low, high = WishartRoot(index=1, p=1, df_h=self.p * self.df_h)._critical_span(alpha, unaimed)
        shares = zip(self.sizes, larger.sizes, strict=True)
        least = min(fmpq(big - 1, n - 1) for n, big in shares if n > 1) * to_fmpq(self.df_e / larger.df_e)
        x = arb(low).union(arb(high)) * min(least, fmpq(1))

        def limit(plan: None = None) -> Enclosure:
            return limit_tail(self._study, isinstance(self, UnivariateF), x, rejects)

        return choose("this limit", [Route(LIMIT, limit, inner=limit)])

    @elementwise
    def size(self, alpha: Number, digits: int = 30) -> Certified:
        """The true size of the test of nominal level alpha: its power if the means met the hypothesis."""
        return self._with(effect=fmpq(0)).power(alpha, digits)

    def _as_assumed(self) -> Law:
        """The same study with the covariance that the test assumes: every group has the pooled one."""
        return self._with(covariances=self._study.pooled_covariances())


class UnivariateF(GroupsLaw, DesignedLaw):
    """The uncorrected F of a repeated-measures study, whatever its covariances: tr H / tr E over their df.

    The traces are taken on the transform made orthonormal, so any basis of it gives the same law.
    `pvalue` and `critical` assume sphericity and one covariance, as the test does.
    It comes from `from_design`, where the transform "differences" makes it a test about time.
    """

    def _criterion(self) -> Criterion:
        return HotellingLawley(p=1, df_h=self.p * self.df_h, df_e=self.p * self.df_e)

    def _as_assumed(self) -> Law:
        """The same study with one spherical covariance, of the pooled one's trace after the transform."""
        study = self._study
        variance = trace(study.orthonormal_metric() * study.pooled(study.sigmas())) / self.p
        order = range(len(study.means[0]))
        spherical = tuple(tuple(variance * (i == j) for j in order) for i in order)
        return self._with(covariances=(spherical,) * len(self.sizes))
