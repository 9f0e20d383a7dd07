"""The univariate F test of repeated measures, with its corrections for a lack of sphericity.

See "The univariate tests" in docs/theory/linear-model.md. All but the p-values are rational.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from flint import fmpq, fmpq_mat

from exactref.algebra.linear_hypothesis import GeneralisedInverse, Hypothesis, selection, submatrix, trace
from exactref.certified.budget import checkpoint
from exactref.certified.driver import exactly
from exactref.certified.value import Certified
from exactref.designs.manova.covariance_statistics import CovarianceTest, sphericity
from exactref.designs.manova.sheet import Sheet, attempt
from exactref.designs.null_tails import beta_pvalue

_HEADING = (
    "Univariate tests, whose p is exact under sphericity",
    "The corrected p-values of Greenhouse-Geisser (GG) and Huynh-Feldt (HF) are approximations",
)


class Correction(NamedTuple):
    """An estimate `epsilon`, and the approximate `pvalue` with both df multiplied by min(epsilon, 1).

    Huynh and Feldt's `epsilon` is None where its formula is infinite.
    """

    epsilon: Certified | None
    pvalue: Certified


@dataclass(frozen=True, repr=False)
class UnivariateTest:
    """`f` on `df1` and `df2`, its `pvalue` under sphericity, the corrections `gg` and `hf`, and `mauchly`.

    The last three are None for an effect of one degree of freedom, which needs no sphericity.
    `mauchly` is also None where E is singular, and `hf` where df_e is 1.
    """

    df1: int
    df2: int
    mauchly: CovarianceTest | None
    _odds: fmpq
    _differences: int
    _epsilon: fmpq
    _digits: int

    def __repr__(self) -> str:
        return f"<UnivariateTest: F = {self.f} on {self.df1} and {self.df2} df>"

    def _tail(self, epsilon: fmpq, method: str) -> Certified:
        """P(F > f), with both degrees of freedom multiplied by `epsilon`."""
        x = self._odds / (1 + self._odds)
        return beta_pvalue(x, epsilon * self.df1 / 2, epsilon * self.df2 / 2, self._digits, method)

    def _corrected(self, epsilon: fmpq | None, name: str) -> Correction:
        used = fmpq(1) if epsilon is None else min(epsilon, fmpq(1))
        estimate = None if epsilon is None else exactly(epsilon, self._digits)
        return Correction(estimate, self._tail(used, f"{name} approximation"))

    @property
    def f(self) -> Certified:
        """The ratio of the mean squares."""
        return exactly(self._odds * self.df2 / self.df1, self._digits)

    @cached_property
    def pvalue(self) -> Certified:
        """The upper tail of the F law, which is exact for normal errors under sphericity."""
        return self._tail(fmpq(1), "incomplete beta function")

    @cached_property
    def gg(self) -> Correction | None:
        """Greenhouse and Geisser's correction."""
        return None if self._differences == 1 else self._corrected(self._epsilon, "Greenhouse-Geisser")

    @cached_property
    def hf(self) -> Correction | None:
        """Huynh and Feldt's correction, in Lecoutre's form."""
        q, df_e = self._differences, self.df2 // self._differences
        if q == 1 or df_e == 1:
            return None
        top, bottom = (df_e + 1) * q * self._epsilon - 2, q * (df_e - q * self._epsilon)
        return self._corrected(None if bottom == 0 else top / bottom, "Huynh-Feldt")


class _Measure(NamedTuple):
    """One measure's columns of M, the trace of its E, its Greenhouse-Geisser epsilon and Mauchly's test."""

    columns: range
    squares: fmpq
    epsilon: fmpq
    mauchly: CovarianceTest | None


def _trace_of_product(first: fmpq_mat, second: fmpq_mat) -> fmpq:
    checkpoint()
    return sum((x * y for x, y in zip(first.entries(), second.transpose().entries(), strict=True)), fmpq(0))


class UnivariateError:
    """The error of one within-subject effect, against which each term has an F test for each measure.

    `basis` is the effect's M for one measure. `e` is M' E M for all the measures, one after another.
    """

    def __init__(self, e: fmpq_mat, df_e: int, basis: fmpq_mat, measures: Sequence[str], digits: int) -> None:
        self._q = q = basis.ncols()
        self._df_e, self._digits = df_e, digits
        self._metric = GeneralisedInverse(basis.transpose() * basis).times(selection(q, range(q)))
        self.measures: dict[str, _Measure | None] = dict.fromkeys(measures)
        for k, name in enumerate(measures):
            columns = range(k * q, (k + 1) * q)
            error = submatrix(e, columns, columns) * self._metric
            if (squares := trace(error)) != 0:
                epsilon = squares**2 / (q * _trace_of_product(error, error))
                mauchly = sphericity(error, df_e, digits, basis.nrows()) if q > 1 else None
                self.measures[name] = _Measure(columns, squares, epsilon, mauchly)

    def lacks_mauchly(self) -> bool:
        """Whether some measure has corrections and no test of sphericity."""
        return self._q > 1 and any(each and not each.mauchly for each in self.measures.values())

    def against(self, hypothesis: Hypothesis) -> dict[str, UnivariateTest | None]:
        """The test of each measure; None for one that the model fits exactly."""
        (h, df_h), q = hypothesis, self._q
        tests: dict[str, UnivariateTest | None] = dict.fromkeys(self.measures)
        for name, each in self.measures.items():
            if each:
                odds = (
                    _trace_of_product(submatrix(h, each.columns, each.columns), self._metric) / each.squares
                )
                sizes = q * df_h, q * self._df_e
                tests[name] = UnivariateTest(*sizes, each.mauchly, odds, q, each.epsilon, self._digits)
        return tests


def _f_cells(test: UnivariateTest, refusals: list[str], label: str) -> list[str]:
    cells = [str(test.df1), str(test.df2), str(test.f), attempt(lambda: test.pvalue, refusals, label)]
    for correction in (test.gg, test.hf):
        if correction is None:
            cells += ["", ""]
        else:
            epsilon, pvalue = correction
            cells += ["infinite" if epsilon is None else str(epsilon), str(pvalue)]
    return cells


def _mauchly_cells(test: CovarianceTest, refusals: list[str], label: str) -> list[str]:
    exact = attempt(lambda: test.pvalue, refusals, f"{label}, Mauchly")
    return [str(test.statistic), exact, str(test.approximations["r"].pvalue)]


def univariate_sheets(
    terms: Mapping[str, Mapping[str, UnivariateTest | None]], digits: int, refusals: list[str]
) -> list[Sheet]:
    """The table of F tests, by term and measure, and that of Mauchly's tests if there are any."""
    rows, spherical = [], []
    several = any(len(tests) > 1 for tests in terms.values())
    shown: dict[int, list[str]] = {}
    for term, tests in terms.items():
        for measure, test in tests.items():
            if test is None:
                continue
            start = [term, *[measure] * several]
            rows.append(start + _f_cells(replace(test, _digits=min(digits, test._digits)), refusals, term))
            if test.mauchly:
                if (key := id(test.mauchly)) not in shown:
                    shown[key] = _mauchly_cells(test.mauchly._shown(digits), refusals, term)
                spherical.append(start + shown[key])
    names = ["term", *["measure"] * several]
    header = [*names, "df1", "df2", "F", "p", "GG epsilon", "GG p", "HF epsilon", "HF p"]
    if not any(row[-4] for row in rows):
        return [Sheet(["Univariate tests"], header[:-4], [row[:-4] for row in rows])]
    sheets = [Sheet(_HEADING, header, rows)]
    if spherical:
        title = "Mauchly's test of sphericity, which assumes normal errors and is sensitive to that"
        sheets.append(Sheet([title], [*names, "W", "exact p", "R's approximate p"], spherical))
    return sheets
