"""Canonical correlations, the tests of independence, and the tests of the remaining correlations.

That the later p-values are sharp upper bounds is proved in docs/theory/linear-model.md.
"""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any

from flint import fmpq

from exactref.certified.balls import nth_root
from exactref.certified.budget import MAX_P, timed
from exactref.certified.decimals import decimal_string
from exactref.certified.driver import PROBABILITY, Enclosure, certify, checked_digits
from exactref.certified.errors import DomainError
from exactref.certified.numbers import integer, rational, to_fmpq
from exactref.certified.value import Certified
from exactref.designs.data import selection
from exactref.designs.data.columns import Column
from exactref.designs.data.sources import array_columns
from exactref.designs.linear_model.independence import load_independent
from exactref.designs.linear_model.least_squares import LinearModel
from exactref.designs.linear_model.study import Study
from exactref.designs.linear_model.terms import interaction
from exactref.designs.manova.diagnosis import constant_sums, dependence, nearly_collinear
from exactref.designs.manova.pencil import LaterRoots, Pencil
from exactref.designs.manova.problem import Problem, Residuals
from exactref.designs.manova.result import LAWS, ManovaResult, enclosure
from exactref.designs.manova.sheet import TABLE_DIGITS, TITLES, Displayed, Sheet, chosen_criteria
from exactref.distributions.parameters import Numbers
from exactref.distributions.root_law import Criterion

BOUND_NOTE = (
    "the p-value of a later test is an upper bound, which is reached as the earlier correlations tend to 1"
)


def _correlation(pencil: Pencil | LaterRoots, index: int, _: object) -> Enclosure:
    ratio = pencil.roots()[index]
    return enclosure(nth_root(ratio / (1 + ratio), 2))


class CancorResult(Displayed):
    """The canonical `correlations`, largest first, and their `tests`.

    `tests[k]` is a `ManovaResult` for the hypothesis that all but the first k population correlations
    are 0. The first has exact p-values; those of the others are upper bounds, and have `is_bound` set.
    `dropped` and `notes` are as for `manova`. Printing it gives `summary()`.
    """

    def __init__(self, problem: Problem, study: Study, digits: int) -> None:
        assert isinstance(problem.pencil, Pencil)
        self._pencil, self._size, self._digits = problem.pencil, study.size, digits
        tests = [ManovaResult(problem, study, digits)]
        for k in range(1, min(problem.pencil.order, problem.df_h)):
            later = problem._replace(
                df_h=problem.df_h - k,
                pencil=LaterRoots(problem.pencil, k),
                cautions=(*problem.cautions, BOUND_NOTE),
            )
            tests.append(ManovaResult(later, study, digits, permutable=False))
            tests[-1].is_bound = True
        self.tests = tuple(tests)
        self.dropped, self.notes = tests[0].dropped, tests[0].notes

    def __repr__(self) -> str:
        first = self.tests[0]
        return f"<CancorResult: {first.df_h} x and {first.p} y variables, N={self._size}>"

    def _correlations(self, digits: int) -> tuple[Certified, ...]:
        kernels = (partial(_correlation, self._pencil, k) for k in range(len(self.tests)))
        return tuple(certify(kernel, digits, PROBABILITY) for kernel in kernels)

    @cached_property
    def correlations(self) -> tuple[Certified, ...]:
        """The sample canonical correlations."""
        return self._correlations(self._digits)

    @property
    def rho2(self) -> tuple[Certified, ...]:
        """The squared sample canonical correlations."""
        return self.tests[0].roots

    def _rounded_rho2(self) -> list[fmpq]:
        """The estimates as they are printed, but for one that would round to 1, which is rounded down."""
        decimals = (decimal_string(to_fmpq(value.lower), self._digits) for value in self.rho2)
        return [min(rational(text, "rho2"), 1 - fmpq(1, 10**self._digits)) for text in decimals]

    def law(
        self, statistic: str = "pillai", rho2: Numbers = None, *, cov_ratios: Numbers = None
    ) -> Criterion:
        """The law of a test of independence at this study's sizes, given the squared correlations.

        By default they are the estimates. Those are mostly irrational, so each is rounded to the result's
        `digits`. The law's values are certified for those decimals, which its own `rho2` holds.
        `cov_ratios` gives the violation that Pillai and Hsu (1979) study.
        """
        (name,), first = chosen_criteria(statistic, several=False), self.tests[0]
        squares = self._rounded_rho2() if rho2 is None else rho2
        return LAWS[name](p=first.p, df_h=first.df_h, df_e=first.df_e, rho2=squares, cov_ratios=cov_ratios)

    def _span(self, k: int) -> str:
        """The correlations of test k, counted from 1."""
        return f"{k + 1} to {len(self.tests)}" if k + 1 < len(self.tests) else str(k + 1)

    def _sheet(self, statistic: str = "wilks", digits: int = TABLE_DIGITS) -> Sheet:
        names, refusals, rows = chosen_criteria(statistic), list[str](), []
        several = len(names) > 1
        correlations = self._correlations(min(digits, self._digits))
        for k, test in enumerate(self.tests):
            span = self._span(k)
            for name in names:
                value, p, near = getattr(test, name)._cells(digits, refusals, f"{span}, {TITLES[name]}")
                kind = "upper bound" if test.is_bound else "exact"
                rows.append([str(correlations[k]), span, *[TITLES[name]] * several, value, p, kind, near])
        header = ["correlation", "tested", *(["test", "statistic"] if several else [TITLES[names[0]]])]
        first = self.tests[0]
        counts = f"{first.df_h} x and {first.p} y variable{'s' * (first.p != 1)}"
        heading = f"N = {self._size}, {counts}, {first.df_e} error df"
        return Sheet([heading], [*header, "p", "p is", "approximate p"], rows, self.notes, refusals)

    def summary(self, statistic: str = "wilks", digits: int = TABLE_DIGITS) -> str:
        """The table as text, for "pillai", "wilks", "hotelling", "roy" or "all"."""
        return self._sheet(statistic, checked_digits(digits)).text()


def _problem(x: Sequence[Column], y: Sequence[Column], size: int) -> Problem:
    """The regression of y on x."""
    if size <= len(x) + len(y):
        raise DomainError(
            f"{len(x):,} x and {len(y):,} y variables need more than {len(x) + len(y):,} rows; with {size:,} "
            "there are too few error degrees of freedom, and a correlation is 1 whatever the data"
        )
    cautions: list[str] = []
    for label, columns in (("x", x), ("y", y)):
        integer(len(columns), f"the number of {label} variables", 1, MAX_P)
        names, total = [column.name for column in columns], LinearModel([], columns, size).total
        if found := dependence(total, names):
            cause = f"a linear function of {found[1]}" if found[1] else "constant"
            raise DomainError(f"the {label} variable {found[0]} is {cause}; leave it out")
        cautions += nearly_collinear(total, names) or constant_sums(total, size - 1, columns, None)
    model = LinearModel([interaction([column]) for column in x], y, size)
    if found := dependence(model.error, [column.name for column in y]):
        raise DomainError(
            f"the first canonical correlation is exactly 1, so there is no test: {found[0]} is a linear "
            f"function of the x variables{found[1] and f' and {found[1]}'}"
        )
    hypothesis = model.added(range(1, len(x) + 1), [0])
    assert hypothesis is not None
    return Residuals(model.error, size - len(x) - 1, tuple(cautions)).against(hypothesis)


def _load(data: Any, x: Any, y: Any, options: selection.DataOptions) -> tuple[selection.Loaded, int]:
    """The x and then the y columns, all as responses, and the number of the former."""
    if data is None:
        given, others = array_columns(x, "x"), array_columns(y, "y")
        if not given or not others:
            raise DomainError("x and y must each have at least one column")
        cells = dict(enumerate(given + others))
        return selection.load_cells(cells, list(cells), options), len(given)
    source, (first, second) = selection.open_named(data, options, x=x, y=y)
    if not first or not second:
        raise DomainError(f"x and y must each name at least one column of: {', '.join(source.header)}")
    if shared := [source.header[i] for i in first if i in second]:
        raise DomainError(f"{shared[0]} is in both x and y; the two sets must be apart")
    return load_independent(source, [*first, *second], (), (), options), len(first)


def cancor(
    data: Any = None,
    x: Any = None,
    y: Any = None,
    *,
    digits: int = 30,
    drop_missing: bool = False,
    missing: Any = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> CancorResult:
    """The canonical correlations between two sets of numeric columns, with their tests.

        cancor("iris", x="Sepal.Length,Sepal.Width", y=["Petal.Length", "Petal.Width"])
        cancor(x=first, y=second)

    `data` is a file, a data frame or a mapping of columns, and `x` and `y` name its columns. Without
    `data` they are vectors, or matrices given by rows. The other arguments are those of `manova`.
    """
    wanted = checked_digits(digits)
    if x is None or y is None or (data is None and (isinstance(x, str) or isinstance(y, str))):
        raise DomainError("give data with the names of its x and y columns, or x and y as arrays")
    with timed():
        loaded, count = _load(data, x, y, selection.DataOptions(drop_missing, missing, encoding, decimal))
        given, responses = loaded.responses[:count], loaded.responses[count:]
        problem = _problem(given, responses, loaded.size)
    study = Study.of(loaded._replace(responses=responses), [interaction([column]) for column in given], [])
    for caution in (*loaded.cautions, *problem.cautions):
        warnings.warn(caution, stacklevel=2)
    return CancorResult(problem, study, wanted)
