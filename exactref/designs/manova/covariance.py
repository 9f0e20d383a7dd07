"""`covtest`: from data, the tests of equal covariances, of sphericity and of independence."""

from __future__ import annotations

import warnings
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from typing import Any

from exactref.algebra.linear_hypothesis import Hypothesis
from exactref.certified.budget import MAX_P, checkpoint, current_limits, limits, timed
from exactref.certified.driver import checked_digits
from exactref.certified.errors import DomainError
from exactref.certified.numbers import integer, shown
from exactref.certified.value import Certified
from exactref.designs.data import selection
from exactref.designs.linear_model.hypotheses import FactorialModel
from exactref.designs.linear_model.independence import load_independent
from exactref.designs.linear_model.least_squares import LinearModel
from exactref.designs.linear_model.levels import level_order
from exactref.designs.linear_model.loading import load_model
from exactref.designs.linear_model.terms import interaction
from exactref.designs.manova import covariance_statistics
from exactref.designs.manova.covariance_statistics import CovarianceTest
from exactref.designs.manova.diagnosis import dependence, nearly_collinear
from exactref.designs.manova.f_approximation import ObservedApproximation
from exactref.designs.manova.problem import Residuals, residuals, responses_of
from exactref.designs.manova.result import ManovaResult
from exactref.designs.manova.sheet import TABLE_DIGITS, TITLES, Displayed, Sheet, attempt
from exactref.distributions.law import Law

NORMALITY = (
    "these tests assume normal errors, and are sensitive to that: heavy tails alone can make them reject"
)

SLOW_CRITERIA = (
    "some root criteria have no p-value here, as large groups make them slow; each may take 3 seconds, or a "
    "hundredth of the limit on seconds (--max-seconds) if that is more"
)

_TESTS = {
    "boxm": ("Box's test of equal covariance matrices", "M"),
    "mauchly": ("Mauchly's test of sphericity", "W"),
    "independence": ("Test of independence", "W"),
}
_APPROXIMATIONS = {
    ("boxm", "chi_square"): "Box's chi-square, as in R's heplots",
    ("boxm", "f"): "Box's F, as in SPSS",
    ("mauchly", "chi_square"): "chi-square",
    ("mauchly", "r"): "second-order chi-square, as in R",
    ("independence", "chi_square"): "Bartlett's chi-square",
}


def criteria_limits() -> AbstractContextManager[object]:
    """The limits on the root criteria in a report, where they must not hold up Box's test."""
    seconds = current_limits().seconds
    return limits(seconds=min(seconds, max(3, seconds / 100)))


class CovtestResult(Displayed):
    """A `test` of covariance matrices: "boxm", "mauchly" or "independence". Printing it gives `summary()`.

    `p` and `df_e` are its sizes, and `groups` has each group's number of rows. With two groups,
    `criteria[g]` is a `ManovaResult` with the four tests against a larger covariance in group g.
    `dropped` and `notes` are as for `manova`.
    """

    def __init__(
        self, name: str, test: CovarianceTest, loaded: selection.Loaded, error: Residuals, subject: str
    ) -> None:
        self.test, self._test, self._subject, self._size = name, test, subject, loaded.size
        self.p, self.df_e, self.dropped = len(loaded.responses), error.df_e, loaded.dropped
        self._cautions = (*loaded.cautions, *error.cautions)
        self.notes = (*loaded.notes, *error.cautions, NORMALITY)
        self.groups: dict[str, int] = {}
        self.criteria: dict[str, ManovaResult] = {}

    def __repr__(self) -> str:
        return f"<CovtestResult: {self.test}, p={self.p}, df_e={self.df_e}>"

    @property
    def statistic(self) -> Certified:
        """Box's M with no correction factor, or the W of the other two tests, which is rational."""
        return self._test.statistic

    @property
    def pvalue(self) -> Certified:
        """The exact p-value, for normal errors."""
        return self._test.pvalue

    @property
    def approximations(self) -> dict[str, ObservedApproximation]:
        """The approximate tests of other software: "chi_square", and Box's "f" or, for Mauchly, "r"."""
        return self._test.approximations

    @property
    def law(self) -> Law:
        """The statistic's null law."""
        return self._test.law

    def _criteria(self, digits: int, refusals: list[str]) -> list[Sheet]:
        with criteria_limits():
            rows = [
                [group, title, *getattr(tests, name)._cells(digits, refusals, title)[:2]]
                for group, tests in self.criteria.items()
                for name, title in TITLES.items()
            ]
        heading = (
            "The root criteria: one-sided tests, with one group's sums of products as H and the other's as E"
        )
        return [Sheet([heading], ["larger in", "test", "statistic", "exact p"], rows)] if rows else []

    def _sheet(self, digits: int = TABLE_DIGITS) -> Sheet:
        test, refusals, (title, symbol) = self._test._shown(digits), list[str](), _TESTS[self.test]
        rows = [[f"{symbol}, exact", str(test.statistic), "", attempt(lambda: test.pvalue, refusals, symbol)]]
        for name, near in test.approximations.items():
            freedom = str(near.df1) if near.df2 is None else f"{near.df1}, {near.df2}"
            label = f"approximation: {_APPROXIMATIONS[self.test, name]}"
            rows.append([label, str(near.statistic), freedom, str(near.pvalue)])
        sizes = f"N = {self._size}, {self.p} response{'s' * (self.p != 1)}, {self.df_e} error df"
        further = self._criteria(digits, slow := list[str]())
        notes = (*self.notes, *[SLOW_CRITERIA] * bool(slow))
        header = ["test", "statistic", "df", "p"]
        return Sheet([f"{title}: {self._subject}", sizes], header, rows, notes, refusals, further)

    def summary(self, digits: int = TABLE_DIGITS) -> str:
        """The table as text."""
        return self._sheet(checked_digits(digits)).text()


def _group_rows(loaded: selection.Loaded) -> dict[str, list[int]]:
    """The rows of each occupied cell of the predictors, in the order of the labels."""
    columns, cells = list(loaded.predictors.values()), defaultdict(list)
    for i, cell in enumerate(zip(*(column.values for column in columns), strict=True)):
        cells[cell].append(i)
    labels = [":".join(c.labels[k] for c, k in zip(columns, cell, strict=True)) for cell in cells]
    if len(set(labels)) < len(labels):
        raise DomainError("two groups have the same name once their labels are joined by colons; rename one")
    rows = list(cells.values())
    return {labels[k]: rows[k] for k in level_order(labels)}


def _group_error(loaded: selection.Loaded, label: str, rows: Sequence[int]) -> Residuals:
    checkpoint()
    names = [column.name for column in loaded.responses]
    if len(rows) <= len(names):
        raise DomainError(
            f"Box's test needs more rows in each group than the {len(names):,} responses, but group "
            f"{shown(label)} has {len(rows):,}"
        )
    columns = [column._replace(values=[column.values[i] for i in rows]) for column in loaded.responses]
    e = LinearModel([], columns, len(rows)).total
    if found := dependence(e, names):
        cause = f"a linear function of {found[1]}" if found[1] else "constant"
        raise DomainError(f"in group {shown(label)}, {found[0]} is {cause}, so Box's M is infinite")
    cautions = (f"in group {shown(label)}, {each}" for each in nearly_collinear(e, names))
    return Residuals(e, len(rows) - 1, tuple(cautions))


def _equal_covariances(loaded: selection.Loaded, digits: int) -> CovtestResult:
    integer(len(loaded.responses), "the number of responses", 1, MAX_P)
    groups, factors = _group_rows(loaded), ":".join(column.name for column in loaded.predictors.values())
    if len(groups) == 1:
        raise DomainError(
            f"there is nothing to test: {factors} has one value only, so there is a single group"
        )
    own = {label: _group_error(loaded, label, rows) for label, rows in groups.items()}
    sizes = {label: len(rows) for label, rows in groups.items()}
    errors = [each.e for each in own.values()]
    test = covariance_statistics.equal_covariances(errors, list(sizes.values()), digits)
    cautions = tuple(caution for each in own.values() for caution in each.cautions)
    pooled = Residuals(sum(errors[1:], errors[0]), loaded.size - len(groups), cautions)
    result = CovtestResult("boxm", test, loaded, pooled, f"{factors} ({len(groups):,} groups)")
    result.groups = sizes
    if len(own) == 2:
        for (label, first), second in zip(own.items(), reversed(own.values()), strict=True):
            problem = second.against(Hypothesis(first.e, first.df_e))
            result.criteria[label] = ManovaResult(problem, None, digits)
    return result


def _set_sizes(given: Any, p: int) -> list[int]:
    items = given.replace(",", " ").split() if isinstance(given, str) else given
    if not isinstance(items, Iterable) or isinstance(items, set | frozenset | dict | bytes):
        raise DomainError(f"sets must list the sets' sizes, as in 2,1,1; got {shown(given)}")
    sizes = [integer(item, "the size of each set", 1, MAX_P) for item in items]
    if len(sizes) < 2 or sum(sizes) != p:
        raise DomainError(
            f"sets must give two or more sizes that add up to the {p:,} responses; got {shown(given)}"
        )
    return sizes


def _of_residuals(
    loaded: selection.Loaded, formula: list[tuple[int, ...]], sets: Any, digits: int
) -> CovtestResult:
    names = [column.name for column in loaded.responses]
    sizes = None if sets is None else _set_sizes(sets, len(names))
    if len(names) == 1:
        raise DomainError("the test of sphericity needs two or more responses")
    model = FactorialModel(formula, loaded.predictors, loaded.responses, loaded.size)
    error = residuals(model, responses_of(model, None))
    columns = ", ".join(interaction([column]).describe() for column in loaded.predictors.values())
    given = f", given {columns}" * bool(columns)
    if sizes is None:
        test = covariance_statistics.sphericity(error.e, error.df_e, digits)
        assert test is not None
        return CovtestResult("mauchly", test, loaded, error, ", ".join(names) + given)
    rest = iter(names)
    listed = ", ".join(f"({', '.join(next(rest) for _ in range(size))})" for size in sizes)
    test = covariance_statistics.independence(error.e, error.df_e, sizes, digits)
    return CovtestResult("independence", test, loaded, error, listed + given)


def covtest(
    data: Any,
    response: Any,
    *,
    groups: Any = None,
    sets: Any = None,
    model: Any = None,
    factor: Any = None,
    digits: int = 30,
    drop_missing: bool = False,
    missing: Any = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> CovtestResult:
    """A test of the responses' covariance matrix, with its exact p-value for normal errors.

        covtest(frame, "y1,y2,y3", groups="g")                  # Box's test: the same in every group
        covtest(frame, "y1,y2,y3", model="g")                   # Mauchly's: a multiple of the identity
        covtest(frame, "y1,y2,y3,x", sets=[2, 1, 1], model="g") # these sets of responses are independent

    `groups` names one column, or several whose cells are the groups. The other two tests are of the
    residuals from `model`, by default from the means. The remaining arguments are those of `manova`.
    """
    wanted = checked_digits(digits)
    if data is None:
        raise DomainError("give data: a path, a data frame or a mapping of columns")
    options = selection.DataOptions(drop_missing, missing, encoding, decimal)
    with timed():
        if groups is None:
            found = load_model(data, response, "1" if model is None else model, factor, options)
            result = _of_residuals(found.loaded, found.formula, sets, wanted)
        elif sets is not None or model is not None:
            raise DomainError(
                f"groups does not go with {'model' if sets is None else 'sets'}: Box's test compares the "
                "groups' covariances about their own means; for the cells of two factors, give both as groups"
            )
        else:
            source, (responses, factors) = selection.open_named(
                data, options, response=response, groups=groups
            )
            if not factors:
                raise DomainError(f"groups must name at least one column of: {', '.join(source.header)}")
            result = _equal_covariances(
                load_independent(source, responses, factors, factors, options), wanted
            )
    for caution in result._cautions:
        warnings.warn(caution, stacklevel=2)
    return result
