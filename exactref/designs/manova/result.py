"""The four tests of one hypothesis. Each p-value is computed when it is first asked for."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property, partial

from flint import arb, fmpq, fmpq_mat

from exactref.algebra.linear_hypothesis import Hypothesis
from exactref.certified.driver import Enclosure, certify
from exactref.certified.numbers import to_fraction
from exactref.certified.value import Certified
from exactref.designs.linear_model.study import Study
from exactref.designs.manova.f_approximation import FApproximation
from exactref.designs.manova.intervals import IntervalEstimate, Intervals, interval_sheets
from exactref.designs.manova.pencil import LaterRoots, Pencil
from exactref.designs.manova.problem import Problem
from exactref.designs.manova.sheet import TITLES, Displayed, Sheet, attempt
from exactref.designs.manova.univariate import UnivariateTest, univariate_sheets
from exactref.designs.null_tails import tail_at
from exactref.designs.permutation.trace import PermutationTrace
from exactref.distributions.criteria import HotellingLawley, Pillai, Roy, Wilks
from exactref.distributions.law import Law
from exactref.distributions.root_law import Criterion as RootLaw

CRITERIA = tuple(TITLES)
LAWS: dict[str, type[RootLaw]] = {"pillai": Pillai, "wilks": Wilks, "hotelling": HotellingLawley, "roy": Roy}


def enclosure(value: arb | fmpq) -> Enclosure:
    """A function of a pencil's roots, as a kernel returns it."""
    return Enclosure(value, "exact" if isinstance(value, fmpq) else "isolated root")


def _root(pencil: Pencil | LaterRoots, index: int, ratio: bool, _: object) -> Enclosure:
    r = pencil.roots()[index]
    return enclosure(r if ratio else r / (1 + r))


def _fractions(rows: list[list[fmpq]]) -> tuple[tuple[Fraction, ...], ...]:
    return tuple(tuple(map(to_fraction, row)) for row in rows)


class CriterionTest:
    """One of the four tests: its `statistic`, its exact `pvalue` and R's `approximation`."""

    def __init__(
        self, name: str, pencil: Pencil | LaterRoots, sizes: tuple[int, int, int], digits: int
    ) -> None:
        self._name, self._pencil, self._sizes, self._digits = name, pencil, sizes, digits
        self._tails: dict[tuple[bool, int], Certified] = {}

    def __repr__(self) -> str:
        return f"<CriterionTest: {self._name} = {self.statistic}>"

    def _observed(self) -> arb | fmpq:
        """The statistic; Roy's as a ratio, which keeps its accuracy when the root is near 1."""
        value: arb | fmpq = (
            self._pencil.roots()[0] if self._name == "roy" else getattr(self._pencil, self._name)
        )
        return value

    def _law(self) -> Law:
        p, df_h, df_e = self._sizes
        law = partial(Roy, ratio=True) if self._name == "roy" else LAWS[self._name]
        return law(p=p, df_h=df_h, df_e=df_e)

    def _tail(self, extreme: bool, digits: int) -> Certified:
        """The p-value, or with `extreme` false its complement."""
        if (extreme, digits) not in self._tails:
            upper = extreme != (self._name == "wilks")
            self._tails[extreme, digits] = tail_at(self._law(), self._observed, upper, digits)
        return self._tails[extreme, digits]

    @cached_property
    def statistic(self) -> Certified:
        """The observed value. Roy's is the largest root, on (0, 1)."""
        if self._name == "roy":
            return certify(partial(_root, self._pencil, 0, False), self._digits)
        return certify(lambda _: enclosure(self._observed()), self._digits)

    @property
    def pvalue(self) -> Certified:
        """The probability of a value as extreme, for normal errors, from the criterion's exact law."""
        return self._tail(True, self._digits)

    @cached_property
    def approximation(self) -> FApproximation | None:
        """The F test that R prints, or None where its degrees of freedom are not positive."""
        test = FApproximation(self._name, self._sizes, self._observed, self._tail, self._digits)
        return test if test._exists() else None

    def _cells(self, digits: int, refusals: list[str], label: str) -> list[str]:
        """The statistic, the exact p-value and R's, as a table shows them to at most `digits` digits."""
        test = (
            self if digits >= self._digits else CriterionTest(self._name, self._pencil, self._sizes, digits)
        )
        near = test.approximation
        return [
            attempt(lambda: test.statistic, refusals, label, probability=False),
            attempt(lambda: test.pvalue, refusals, label),
            attempt(lambda: near.pvalue, refusals, label) if near else "undefined",
        ]


Criterion = CriterionTest
"""The name under which stored pickles hold it."""


class ManovaResult(Displayed):
    """The tests `pillai`, `wilks`, `hotelling` and `roy` of one hypothesis, with what they rest on.

    `h` and `e` are the exact matrices, `p`, `df_h` and `df_e` their sizes, `dropped` the lines or
    rows left out for missing values, and `notes` whatever else a user should hear of.
    `is_bound` says that the p-values are upper bounds, as for the later tests of `cancor`.
    `by_measure` has the univariate test of each measure, if those were asked for.
    """

    is_bound = False
    by_measure: Mapping[str, UnivariateTest | None] | None = None
    _intervals: Intervals | None = None
    _permutable = True

    def __init__(
        self, problem: Problem, study: Study | None, digits: int, *, permutable: bool = True
    ) -> None:
        self._pencil, self._study, self._digits = problem.pencil, study, digits
        self._permutable = permutable
        self._h, self._e = problem.h.tolist(), problem.e.tolist()
        self.p, self.df_h, self.df_e = sizes = problem.pencil.order, problem.df_h, problem.df_e
        self.pillai, self.wilks, self.hotelling, self.roy = (
            CriterionTest(name, problem.pencil, sizes, digits) for name in CRITERIA
        )
        self.dropped = study.dropped if study else ()
        self.notes = (*(study.notes if study else ()), *problem.cautions)

    def __repr__(self) -> str:
        return f"<ManovaResult: p={self.p}, df_h={self.df_h}, df_e={self.df_e}>"

    def _sheet(self) -> Sheet:
        refusals: list[str] = []
        rows = [
            [title, *getattr(self, name)._cells(self._digits, refusals, title)]
            for name, title in TITLES.items()
            if getattr(self, name)
        ]
        further = further_sheets({"": self}, self._digits, refusals)
        header = [
            "test",
            "statistic",
            "upper bound on p" if self.is_bound else "exact p",
            "R's approximate p",
        ]
        heading = f"p = {self.p}, df_h = {self.df_h}, df_e = {self.df_e}"
        return Sheet([heading], header, rows, self.notes, refusals, further)

    @property
    def univariate(self) -> UnivariateTest | None:
        """The F test with its corrections, if it was asked for and there is one measure."""
        tests = list((self.by_measure or {}).values())
        return tests[0] if len(tests) == 1 else None

    @cached_property
    def estimates(self) -> tuple[IntervalEstimate, ...]:
        """The estimates with Roy's simultaneous intervals, if they were asked for."""
        return self._intervals.estimates(self._digits) if self._intervals else ()

    @cached_property
    def h(self) -> tuple[tuple[Fraction, ...], ...]:
        """The hypothesis sums of squares and products."""
        return _fractions(self._h)

    @cached_property
    def e(self) -> tuple[tuple[Fraction, ...], ...]:
        """The error sums of squares and products."""
        return _fractions(self._e)

    def _roots(self, ratio: bool) -> tuple[Certified, ...]:
        kernels = (partial(_root, self._pencil, i, ratio) for i in range(min(self.p, self.df_h)))
        return tuple(certify(kernel, self._digits) for kernel in kernels)

    @cached_property
    def roots(self) -> tuple[Certified, ...]:
        """The min(p, df_h) roots l of H (H+E)^-1, largest first: the squared canonical correlations."""
        return self._roots(False)

    @cached_property
    def ratios(self) -> tuple[Certified, ...]:
        """The eigenvalues l / (1-l) of H E^-1, largest first. The first is what R prints for Roy."""
        return self._roots(True)

    @cached_property
    def permutation(self) -> PermutationTrace | None:
        """The permutation law of Pillai's trace, for untransformed data with nothing adjusted for."""
        study = self._study if self._permutable else None
        return PermutationTrace._of(study) if study and not study.adjusted else None


def further_sheets(tests: Mapping[str, ManovaResult], digits: int, refusals: list[str]) -> list[Sheet]:
    """The tables of the univariate tests and of the intervals, where they were asked for."""
    digits = min(digits, *(test._digits for test in tests.values()))
    measures = {name: test.by_measure for name, test in tests.items() if test.by_measure}
    intervals = {name: test._intervals for name, test in tests.items() if test._intervals}
    sheets = univariate_sheets(measures, digits, refusals) if measures else []
    return sheets + interval_sheets(intervals, digits, refusals)


class UnivariateOnly(ManovaResult):
    """A hypothesis whose E is singular. It has univariate tests; its four criteria are None."""

    def __init__(self, hypothesis: Hypothesis, e: fmpq_mat, df_e: int, study: Study, digits: int) -> None:
        self._study, self._digits, self._permutable = study, digits, False
        self._h, self._e = hypothesis.h.tolist(), e.tolist()
        self.p, self.df_h, self.df_e = e.nrows(), hypothesis.df_h, df_e
        self.dropped, self.notes = study.dropped, study.notes
        vars(self).update(dict.fromkeys(CRITERIA), roots=(), ratios=())
