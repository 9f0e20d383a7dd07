"""The series that can be studied: a quantity of a law, and a hypergeometric function of matrices."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import accumulate
from typing import TYPE_CHECKING

from flint import arb, fmpq

from exactref.algebra.gauss import on_the_edge
from exactref.algebra.hypergeometric import hypergeometric
from exactref.algebra.routes import exact_terms, has_affordable_tails, series_terms, tails_up_to, tails_within
from exactref.algebra.series import HypergeometricSeries
from exactref.certified.driver import Effort, RawRow, certify_series, exactly, stopping_size
from exactref.certified.errors import BudgetError, DomainError
from exactref.certified.numbers import Number, positive, rational, shown
from exactref.certified.value import Certified, SeriesRow
from exactref.distributions.law import Law, checked_degree, checked_level

if TYPE_CHECKING:
    from exactref.designs.edgeworth.anova import EdgeworthAnova
    from exactref.designs.edgeworth.sums import Sum

_ZERO = fmpq(0)


class StudiedSeries(ABC):
    """A series whose sum, terms and bounds on the remainder can each be computed."""

    has_mass = True
    """Whether it is a mixture, whose weights add up to 1."""

    @abstractmethod
    def value(self, digits: int) -> Certified:
        """The whole sum, by the quickest route."""

    @abstractmethod
    def raw_rows(self, degree: int | None, effort: Effort) -> list[RawRow]:
        """The rows as balls, up to `degree` or until a bound is within `effort.tolerance`.

        With `effort.against`, only the last bound and the first within that number need be finite.
        """

    def rows(self, degree: int | None, digits: int) -> list[SeriesRow]:
        """The rows up to `degree`, or until the bound is below 10^-digits of the value."""
        last = None if degree is None else checked_degree(degree)
        stop = stopping_size(self.value(3) if last is None else exactly(1, 1), digits)
        return certify_series(
            lambda effort: self.raw_rows(last, replace(effort, size=stop + effort.bits)), digits, "series"
        )

    def partial_sums(self, degree: int, digits: int) -> list[Certified]:
        """The partial sums alone, which are quicker than the rows."""

        def terms(effort: Effort) -> list[RawRow]:
            rows = self.raw_rows(degree, replace(effort, against=arb(0)))
            return [RawRow(row.term, _ZERO, _ZERO) for row in rows]

        return [row.partial_sum for row in certify_series(terms, digits, "series")]


@dataclass(frozen=True)
class LawSeries(StudiedSeries):
    """The series of `quantity` of `law` at `x`, with the papers' constant `lam`.

    With `complement`, the opposite tail is summed and taken from 1.
    """

    law: Law | EdgeworthAnova
    quantity: str
    x: Number
    lam: Number | None = None
    complement: bool = False

    def _expansion(self, law: EdgeworthAnova) -> Sum:
        name, x = self.quantity, rational(self.x, "x")
        return law._at_point(name, x) if name in ("cdf", "sf", "pdf") else law._at_level(name, x)

    def value(self, digits: int) -> Certified:
        if not isinstance(self.law, Law):
            return self._expansion(self.law).value(digits)
        value: Certified = getattr(self.law, self.quantity)(self.x, digits)
        return value

    def rows(self, degree: int | None, digits: int) -> list[SeriesRow]:
        if not isinstance(self.law, Law):
            return self.law.series(self.quantity, self.x, degree, digits)
        if not self.complement:
            return self.law.series(self.quantity, self.x, degree, digits, lam=self.lam)
        if self.quantity not in ("cdf", "sf", "power", "pvalue"):
            raise DomainError(
                f"complement needs a probability: cdf, sf, power or pvalue; got {shown(self.quantity)}"
            )
        self.law.series(self.quantity, self.x, 0, 1, lam=self.lam)  # Refuses what no series takes.
        return super().rows(degree, digits)

    def raw_rows(self, degree: int | None, effort: Effort) -> list[RawRow]:
        law, name, x = self.law, self.quantity, rational(self.x, "x")
        if not isinstance(law, Law):
            return self._expansion(law)._rows(degree, effort.tolerance, effort)
        span = law._null()._critical_span(checked_level(x), effort) if name == "power" else (x,)
        summed = law._null() if name == "pvalue" else law
        if name in ("power", "pvalue"):
            name = "sf" if law._rejects_above else "cdf"
        lam = None if self.lam is None else positive(self.lam, "lam")
        if not self.complement:
            return summed._rows(name, span, degree, lam, effort)
        opposite = summed._rows("cdf" if name == "sf" else "sf", span, degree, lam, effort)
        return [
            RawRow(int(k == 0) - term, weight, bound, None if whole is None else 1 - whole)
            for k, (term, weight, bound, whole) in enumerate(opposite)
        ]


@dataclass(frozen=True)
class DefiningSeries(StudiedSeries):
    """The series that defines a hypergeometric function, whichever transformation gives its value.

    Bound: that of `algebra.remainder`. A series that terminates has the magnitudes of its later terms
        added up. At max |x| = 1, or where the first is past the limits, it is the distance to the value.
    """

    series: HypergeometricSeries
    has_mass = False

    def value(self, digits: int) -> Certified:
        series = self.series
        return hypergeometric(series.a, series.b, series.x, series.y or None, digits)

    def raw_rows(self, degree: int | None, effort: Effort) -> list[RawRow]:
        series = self.series
        terms_to = partial(series_terms, series, exact=effort.against is None)
        terms: Sequence[arb | fmpq]
        bounds: Sequence[arb | fmpq]
        if (last := series.last_degree) is not None:
            terms = exact = exact_terms(series, last) + [_ZERO] * ((degree or 0) - last)
            bounds = list(accumulate(map(abs, exact[:0:-1]), initial=_ZERO))[::-1]
        elif not on_the_edge(series) and (degree is None or has_affordable_tails(series)):
            bounds = tails_within(series, effort.tolerance) if degree is None else tails_up_to(series, degree)
            terms = terms_to(len(bounds) - 1)
        elif degree is None:
            raise BudgetError("at max |x| = 1 the series converges too slowly to bound; give a degree")
        else:
            terms, whole = terms_to(degree), self.value(effort.bits // 3).to_arb()
            bounds = [(whole - total).abs_upper() for total in accumulate(map(arb, terms))]
        rows = [RawRow(term, _ZERO, bounds[k]) for k, term in enumerate(terms)]
        return rows if degree is None else rows[: degree + 1]
