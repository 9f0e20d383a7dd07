"""An approximation at an observed statistic, as `manova`, `cancor` and `covtest` show it.

The formulas are those of `exactref.distributions.approximations`.
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from typing import cast

from flint import fmpq

from exactref.certified.balls import precision
from exactref.certified.driver import NONNEGATIVE, PROBABILITY, Enclosure, certify, exactly
from exactref.certified.value import Certified
from exactref.distributions.approximations.criteria import ManovaTest, printed_by_r
from exactref.distributions.approximations.formula import (
    DECIDING_BITS,
    Formula,
    Recipe,
    Undefined,
    made,
    tail,
)
from exactref.distributions.approximations.reference_laws import (
    ChiSquare,
    ChiSquareRatio,
    TwoChiSquares,
    Value,
)

ERROR_DIGITS = 6
_METHOD = "F approximation"


class ObservedApproximation:
    """A formula at an observed value: its `statistic`, `df1`, `df2` (None for a chi-square) and `pvalue`."""

    def __init__(self, recipe: Recipe, observed: Callable[[], Value], digits: int) -> None:
        self._recipe, self._observed, self._digits = recipe, observed, digits

    def __repr__(self) -> str:
        return f"<Approximation: p = {self.pvalue} by the {self._method}>"

    def _formula(self) -> Formula:
        return self._recipe()

    def _exists(self) -> bool:
        try:
            with precision(DECIDING_BITS):
                return self._formula().holds_at(self._observed())
        except Undefined:
            return False

    @property
    def _method(self) -> str:
        if isinstance(law := made(self._formula).law, ChiSquareRatio):
            return _METHOD
        return (
            "second-order " * (isinstance(law, TwoChiSquares) and law.weight != 0)
            + "chi-square approximation"
        )

    @property
    def df1(self) -> int:
        """The degrees of freedom of the chi-square, or of the F's numerator."""
        law = made(self._formula).law
        assert isinstance(law, ChiSquare | ChiSquareRatio)
        assert isinstance(law.df1, fmpq)
        return int(law.df1.p)

    @cached_property
    def df2(self) -> Certified | None:
        """The degrees of freedom of the F's denominator, which for Wilks may be irrational."""
        if self._method != _METHOD:
            return None
        return certify(
            lambda _: Enclosure(cast("ChiSquareRatio", self._formula().law).df2, _METHOD), self._digits
        )

    def _statistic(self, _: object) -> Enclosure:
        formula = self._formula()
        return Enclosure(formula.law.printed(formula.change.forward(self._observed())), self._method)

    @cached_property
    def statistic(self) -> Certified:
        """The approximate chi-square or F."""
        return certify(self._statistic, self._digits, NONNEGATIVE)

    def _tail(self, upper: bool, digits: int) -> Certified:
        within = NONNEGATIVE if made(self._formula).law.can_exceed_one else PROBABILITY
        return certify(
            lambda _: Enclosure(tail(self._formula, self._observed, upper), self._method), digits, within
        )

    @cached_property
    def pvalue(self) -> Certified:
        """The upper tail of its law at `statistic`."""
        return self._tail(True, self._digits)


class FApproximation(ObservedApproximation):
    """The F test that R prints for one criterion.

    `statistic`, `df1`, `df2` and `pvalue` are R's four columns. `ratio` is that p-value over the
    exact one, and `relative_error` is `ratio` - 1. `is_exact` says that the two laws are the same.
    """

    def __init__(
        self,
        name: str,
        sizes: tuple[int, int, int],
        observed: Callable[[], Value],
        true_tail: Callable[[bool, int], Certified],
        digits: int,
    ) -> None:
        self._name, self._sizes, self._digits = name, sizes, digits
        self._observed, self._true_tail = observed, true_tail
        self.is_exact = min(sizes[:2]) <= (2 if name == "wilks" else 1)

    def __repr__(self) -> str:
        return f"<FApproximation: F = {self.statistic} on {self.df1} and {self.df2} df>"

    def _formula(self) -> Formula:
        """Made from the fields alone, since stored pickles hold no recipe."""
        p, df_h, df_e = self._sizes
        return printed_by_r(ManovaTest(self._name, p, fmpq(df_h), fmpq(df_e), ratio=True))

    @cached_property
    def _errors(self) -> tuple[Certified, Certified]:
        """The ratio and the relative error, by interval arithmetic on the two p-values.

        Near 1 the difference is taken between the other tails. Should the two be equal by chance,
        no number of digits would show it, and the error is left as a tiny interval around zero.
        """
        if self.is_exact or self.statistic.exact == 0:
            return exactly(1, ERROR_DIGITS), exactly(0, ERROR_DIGITS)
        least = max(self._digits, 2 * ERROR_DIGITS)
        for digits in (least, 2 * least, 4 * least):
            true, near = self._true_tail(True, digits), self._tail(True, digits)
            ratio = near.lower / true.upper, near.upper / true.lower
            gaps = near.lower - true.upper, near.upper - true.lower
            if true.lower > Fraction(999, 1000):
                true_rest, near_rest = self._true_tail(False, digits), self._tail(False, digits)
                gaps = true_rest.lower - near_rest.upper, true_rest.upper - near_rest.lower
            errors = [gap / p for gap in gaps for p in (true.lower, true.upper)]
            if (max(errors) - min(errors)) * 10 ** (ERROR_DIGITS + 3) <= min(map(abs, errors)):
                break
        return (
            Certified(*ratio, method=_METHOD, digits=ERROR_DIGITS),
            Certified(min(errors), max(errors), method=_METHOD, digits=ERROR_DIGITS),
        )

    @property
    def ratio(self) -> Certified:
        """The approximate p-value over the exact one, to six digits."""
        return self._errors[0]

    @property
    def relative_error(self) -> Certified:
        """(approximate - exact) / exact, to six digits."""
        return self._errors[1]
