"""Truncation studies: a series beside its true error, and the degree that an accuracy needs."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from exactref.algebra.hypergeometric import NumberList, check_poles, checked_series, endless_forms
from exactref.certified.budget import timed
from exactref.certified.driver import checked_digits
from exactref.certified.errors import DomainError
from exactref.certified.numbers import Number, positive, shown, to_fraction
from exactref.certified.value import Certified, SeriesRow
from exactref.distributions.law import Law
from exactref.reference.truncation.errors import DegreeNeeded as DegreeNeeded
from exactref.reference.truncation.errors import TrueErrors, degree_by_error, row_bound, search_degree, within
from exactref.reference.truncation.series import DefiningSeries, LawSeries, StudiedSeries

if TYPE_CHECKING:
    from exactref.designs.edgeworth.anova import EdgeworthAnova

Series = LawSeries
"""Its name in the pickles of release 0.1."""


class _Row(NamedTuple):
    k: int
    term: Certified
    partial_sum: Certified
    mass: Certified | None
    error_bound: Certified
    error: Certified


class StudyRow(_Row):
    """A `SeriesRow`, and `error`: the value minus the partial sum, to six digits.

    As there, `accelerated` is not among the fields that a row unpacks to. A hypergeometric series has
    neither that nor a `mass`.
    """

    accelerated: Certified | None = None


class CutVerdict(NamedTuple):
    """A series cut at one degree: its error, the degree needed, and whether the cut is accurate enough."""

    value: Certified
    partial_sum: Certified
    mass: Certified | None
    error_bound: Certified
    error: Certified
    by_bound: int | None
    by_error: int | None
    enough: bool | None


@dataclass(frozen=True)
class TruncationStudy:
    """A series' `value`, and one of `rows` for each degree."""

    value: Certified
    rows: tuple[StudyRow, ...]
    _series: StudiedSeries = field(repr=False)

    def tolerance(self, accuracy: Number, *, relative: bool = False) -> Fraction:
        """`accuracy` as an absolute error. With `relative` it is a multiple of the value."""
        size = max(self.value.lower, -self.value.upper, Fraction(0)) if relative else Fraction(1)
        return to_fraction(positive(accuracy, "accuracy")) * size

    def degree_needed(self, accuracy: Number, *, relative: bool = False) -> DegreeNeeded:
        """The degree at which to cut for an error of at most `accuracy`, even if it is past the last row.

        `by_error` is the first degree from which every error up to `by_bound` is small enough, so
        that a partial sum which only crosses the value on its way does not count.
        """
        tolerance = self.tolerance(accuracy, relative=relative)
        first = next((row.k for row in self.rows if row.error_bound.upper <= tolerance), None)
        if first is None:
            return search_degree(self._series, self.value, tolerance)
        errors = [(row.error.lower, row.error.upper) for row in self.rows]
        return DegreeNeeded(first, degree_by_error(errors.__getitem__, first, tolerance))


def judge_cut(study: TruncationStudy, accuracy: Number, relative: bool) -> CutVerdict:
    """The verdict on a study's last degree."""
    row, needed = study.rows[-1], study.degree_needed(accuracy, relative=relative)
    enough = within((row.error.lower, row.error.upper), study.tolerance(accuracy, relative=relative))
    return CutVerdict(study.value, row.partial_sum, row.mass, row.error_bound, row.error, *needed, enough)


def study_of(series: StudiedSeries, degree: int | None, digits: int) -> TruncationStudy:
    """The rows of a series up to `degree`, each with its true error."""
    rows = series.rows(degree, digits)
    errors = TrueErrors(series, rows)

    def studied(row: SeriesRow) -> StudyRow:
        mass = row.mass if series.has_mass else None
        found = StudyRow(row.k, row.term, row.partial_sum, mass, row_bound(row), errors[row.k])
        found.accelerated = row.accelerated
        return found

    with timed():
        # The last error needs the most digits, which then serve the others.
        backwards = [studied(row) for row in reversed(rows)]
    return TruncationStudy(errors.value(digits), tuple(reversed(backwards)), series)


def truncation_study(
    law: Law | EdgeworthAnova,
    quantity: str,
    x: Number,
    degree: int | None = None,
    digits: int = 30,
    *,
    lam: Number | None = None,
    complement: bool = False,
) -> TruncationStudy:
    """`law.series(quantity, x, degree, digits, lam=lam)`, with the value and each row's true error.

    With `complement`, a probability is taken as 1 minus the series of the opposite tail, as the papers
    take most of their powers. If the value itself is past the limits the rows still stand, and the
    value and the errors are the wide enclosures that the bounds give.
    """
    if not isinstance(law, Law):
        from exactref.designs.edgeworth.anova import EdgeworthAnova

        if not isinstance(law, EdgeworthAnova):
            raise DomainError(f"law must be one of exactref's laws, or an EdgeworthAnova; got {shown(law)}")
        if lam is not None or complement:
            raise DomainError("lam and complement do not apply to an EdgeworthAnova")
    return study_of(LawSeries(law, quantity, x, lam, complement), degree, checked_digits(digits))


def defining_series(a: NumberList, b: NumberList, x: NumberList, y: NumberList | None) -> DefiningSeries:
    """The series of pFq(a; b; X, Y). One that has no sum is refused, as it has no error."""
    series = checked_series(a, b, x, y)
    check_poles(series, None)
    if series.last_degree is None:
        endless_forms(series, "a series with no sum has no error to study")
    return DefiningSeries(series)


def hypergeometric_study(
    a: NumberList,
    b: NumberList,
    x: NumberList,
    y: NumberList | None = None,
    digits: int = 30,
    *,
    degree: int | None = None,
) -> TruncationStudy:
    """The study of the series that defines `hypergeometric(a, b, x, y)`, with rows up to `degree`.

    With no `degree`, the rows go on until the bound is below 10^-digits of the value, or to the last term.
    """
    return study_of(defining_series(a, b, x, y), degree, checked_digits(digits))
