"""The permutation law of Pillai's trace, after Urquhart and Williams, in exact rationals.

See docs/theory/permutation.md.
"""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property, partial
from itertools import compress
from typing import Any

from flint import fmpq, fmpz

from exactref.algebra.linear_hypothesis import pivots, submatrix, trace
from exactref.certified.budget import afford, timed
from exactref.certified.driver import exactly
from exactref.certified.errors import BudgetError, DomainError
from exactref.certified.numbers import Number, integer, to_fmpq, to_fraction
from exactref.certified.value import Certified
from exactref.designs.linear_model.least_squares import LinearModel
from exactref.designs.linear_model.study import Study, array_study
from exactref.designs.linear_model.terms import interaction
from exactref.designs.null_tails import beta_pvalue, tail_at
from exactref.designs.permutation import enumeration
from exactref.designs.permutation.group_sizes import zero_u_sizes
from exactref.designs.permutation.moments import MAX_ORDER, raw_moment
from exactref.designs.permutation.projector import Projector
from exactref.distributions.criteria import Pillai

MAX_ASSIGNMENTS = 5_000_000
"""The default limit on enumeration. It covers any data of ten rows, and two groups of twelve."""

MAX_ENUMERATED_MOMENT = 100


class PermutationTrace:
    """T = tr[H (H+E)^-] for the regression of y on x, when every order of the rows of y is equally likely.

    `x` and `y` are vectors, matrices given by rows, or data frames, with one row a unit. Their
    columns are centred and may be dependent. A column of labels in `x` is a factor, and `factor`
    names numeric columns to take as factors: "x" for all, or "x1", "x2", ... or a frame's names.

    In the formulas N is `size`, a is `rank_x` and b is `rank_y`. Whatever is rational is a `Fraction`.
    """

    def __init__(self, x: Any, y: Any, *, factor: Any = None) -> None:
        with timed():
            self._load(array_study({"y": y, "x": x}, factor))

    @classmethod
    def _of(cls, study: Study) -> PermutationTrace:
        found = cls.__new__(cls)
        with timed():
            found._load(study)
        return found

    def _load(self, study: Study) -> None:
        responses = [interaction([column]) for column in study.responses]
        model = LinearModel(study.tested, study.responses, study.size)
        places = range(1, len(model.terms) + len(responses))
        x, y = places[: len(study.tested)], places[len(study.tested) :]
        self._x = Projector(study.tested, study.size, partial(model.centred, x))
        self._y = Projector(responses, study.size, partial(model.centred, y))
        kept = pivots(model.total)
        self._statistic = fmpq(0)
        if kept:
            unexplained = submatrix(model.total, kept, kept).solve(submatrix(model.error, kept, kept))
            self._statistic = len(kept) - trace(unexplained)

    def __repr__(self) -> str:
        return f"<PermutationTrace: N={self.size}, ranks {self.rank_x} and {self.rank_y}>"

    @property
    def size(self) -> int:
        """The number of units, N."""
        return self._x.size

    @property
    def rank_x(self) -> int:
        """The rank a of the centred x."""
        return self._x.rank

    @property
    def rank_y(self) -> int:
        """The rank b of the centred y."""
        return self._y.rank

    @property
    def statistic(self) -> Fraction:
        """The observed T, which is Pillai's trace."""
        return to_fraction(self._statistic)

    @property
    def mean(self) -> Fraction:
        """E T = ab / (N-1), as under normality."""
        return Fraction(self.rank_x * self.rank_y, max(self.size - 1, 1))

    @property
    def normal_variance(self) -> Fraction:
        """The variance under normality, V0 = 2ab (N-1-a)(N-1-b) / ((N+1)(N-1)^2 (N-2))."""
        n, a, b = self.size, self.rank_x, self.rank_y
        if n < 3:
            return Fraction(0)
        return Fraction(2 * a * b * (n - 1 - a) * (n - 1 - b), (n + 1) * (n - 1) ** 2 * (n - 2))

    @staticmethod
    def _excess(side: Projector) -> Fraction:
        n, rank = side.size, side.rank
        with timed():
            return to_fraction(side.diagonal_sum(2)) - Fraction(rank * (rank + 2) * (n - 1), n * (n + 1))

    @cached_property
    def u(self) -> Fraction:
        """The design's kurtosis: the sum of the squared centred leverages, less its normal-theory mean."""
        return self._excess(self._x)

    @cached_property
    def K(self) -> Fraction:
        """The responses' kurtosis: `u` taken of y, times N(N+1) / ((N-1)(N-2)(N-3))."""
        n = self.size
        if n < 4:
            raise DomainError(f"K is 0/0 with fewer than 4 rows, and the variance has no uK; got {n}")
        return self._excess(self._y) * Fraction(n * (n + 1), (n - 1) * (n - 2) * (n - 3))

    @cached_property
    def variance(self) -> Fraction:
        """The permutation variance of T, which is V0 + uK."""
        return self.normal_variance + (self.u * self.K if self.size > 3 else 0)

    def _check_ranks(self, what: str) -> None:
        for name, rank in (("x", self.rank_x), ("y", self.rank_y)):
            if rank in (0, self.size - 1):
                cause = "is constant" if rank == 0 else f"has rank N - 1 = {rank}"
                raise DomainError(f"{what} is undefined: {name} {cause}, so T is the same for all data")

    @property
    def D(self) -> Fraction:
        """uK / V0, so that the variance is V0 (1 + D)."""
        self._check_ranks("D")
        return self.variance / self.normal_variance - 1

    @property
    def delta(self) -> Fraction:
        """The factor for which Beta(delta t, delta (N-1-t)) has the mean and variance of T/s.

        Here s = min(a, b) and t = max(a, b). This is the paper's (4.3), with a and b exchanged if b > a.
        """
        self._check_ranks("delta")
        n, s, d = self.size, min(self.rank_x, self.rank_y), self.D
        if d == -1:
            raise DomainError("delta is undefined: D = -1, so T is the same for every order of the rows")
        return ((n * s - 2) * (n - 1) - 2 * d * (n - 1 - s)) / (2 * (n - 1) * (n - 1 - s) * (1 + d))

    def moment(self, k: Number) -> Fraction:
        """The raw moment E T^k. Orders to 4 come from a formula, and higher ones by enumeration."""
        order = integer(k, "the order k of a moment", 0, MAX_ENUMERATED_MOMENT)
        if order < 2:
            return self.mean**order
        if order == 2 or self.variance == 0:
            return self.variance + self.mean**order
        with timed():
            if order <= MAX_ORDER:
                return to_fraction(raw_moment(self._x, self._y, order))
            if not self._countable(MAX_ASSIGNMENTS):
                raise DomainError(
                    f"the order k of a moment must be at most {MAX_ORDER} for data with over "
                    f"{MAX_ASSIGNMENTS:,} distinct assignments; got {order}"
                )
            afford(f"the moment of order {order}", seconds=self.assignments * order * 2e-7)
            total = sum(
                times * int(sum(w * value**order for value, w in zip(values, weights, strict=True)))
                for times, values, weights in enumeration.trace_values(*self._sides)
            )
        return Fraction(total, self.assignments * self._denominator**order)

    @property
    def _sides(self) -> list[Projector]:
        return sorted((self._x, self._y), key=enumeration.log10_assignments)

    @property
    def _denominator(self) -> int:
        return self._x.denominator * self._y.denominator

    @cached_property
    def assignments(self) -> int:
        """The number of distinct orders of the rows of x, or of y if that is fewer."""
        return enumeration.assignments(self._sides[0])

    def _countable(self, most: int) -> bool:
        return enumeration.log10_assignments(self._sides[0]) < 19 and self.assignments <= most

    def pvalue(self, *, max_assignments: Number = MAX_ASSIGNMENTS) -> Fraction:
        """The exact P(T >= observed), by enumerating at most `max_assignments` distinct assignments."""
        most = integer(max_assignments, "max_assignments", 0, 10**18)
        if self.variance == 0:
            return Fraction(1)
        if not self._countable(most):
            exponent = enumeration.log10_assignments(self._sides[0])
            count = f"{self.assignments:,}" if exponent < 15 else f"about 10^{exponent:.0f}"
            raise BudgetError(
                f"the exact p-value needs {count} distinct assignments, past the limit of {most:,}; "
                "use the fitted beta, or raise max_assignments (--max-assignments)"
            )
        observed: fmpz = (self._statistic * self._denominator).ceil()
        with timed():
            extreme = 0
            for times, values, weights in enumeration.trace_values(*self._sides):
                extreme += times * sum(compress(weights, map(observed.__le__, values)))
        return Fraction(extreme, self.assignments)

    @property
    def beta_shapes(self) -> tuple[Fraction, Fraction]:
        """The two shapes of the beta law fitted to T / min(a, b)."""
        t, delta = max(self.rank_x, self.rank_y), self.delta
        if delta == 0:
            raise DomainError("no beta law fits: delta = 0, so T takes only the values 0 and min(a, b)")
        return delta * t, delta * (self.size - 1 - t)

    def beta_pvalue(self, digits: int = 30) -> Certified:
        """The upper tail of the fitted beta law. Its digits are certified, but it approximates `pvalue`."""
        first, second = map(to_fmpq, self.beta_shapes)
        x = self._statistic / min(self.rank_x, self.rank_y)
        return beta_pvalue(x, first, second, digits, "two-moment beta approximation")

    def normal_pvalue(self, digits: int = 30) -> Certified:
        """P(T >= observed) for normal responses, from the exact law of Pillai's trace.

        When a + b > N - 1, that excess of the roots are 1, and the rest belong to the two complements.
        """
        free, a, b = self.size - 1, self.rank_x, self.rank_y
        if self.normal_variance == 0:
            return exactly(1, digits, "constant statistic")
        ones = max(a + b - free, 0)
        if ones:
            a, b = free - a, free - b
        law = Pillai(p=min(a, b), df_h=max(a, b), df_e=free - max(a, b))
        return tail_at(law, lambda: self._statistic - ones, True, digits)

    @staticmethod
    def zero_u_sizes(max_total: int, groups: int = 2) -> list[tuple[int, ...]]:
        """The group sizes, with at most `max_total` units in all, for which u = 0 and so D = 0."""
        return zero_u_sizes(max_total, groups)
