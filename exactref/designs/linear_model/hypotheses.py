"""The left side of C B M = Theta: the terms of a model in types 1, 2 and 3, and contrasts.

The definitions are in docs/theory/linear-model.md.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import combinations, product
from typing import NamedTuple, TypeAlias

from flint import fmpq, fmpq_mat

from exactref.algebra.linear_hypothesis import Hypothesis, NotEstimableError
from exactref.certified.budget import afford, checkpoint
from exactref.certified.errors import DomainError
from exactref.certified.numbers import shown
from exactref.designs.data.columns import Column
from exactref.designs.linear_model.least_squares import LinearModel
from exactref.designs.linear_model.terms import interaction

_Levels: TypeAlias = tuple[tuple[int, int], ...]
"""Some factors, each with one of its levels."""
_MeansRow: TypeAlias = dict[_Levels, fmpq]
"""A combination of marginal means: the weight of each."""


def differenced(pairs: Iterable[Sequence[tuple[int, int]]]) -> _MeansRow:
    """The second level less the first in each pair, of one factor each: a difference of differences."""
    row: _MeansRow = {(): fmpq(1)}
    for first, second in pairs:
        row = {
            (*cell, level): w * sign for cell, w in row.items() for level, sign in ((second, 1), (first, -1))
        }
    return row


class Margin(NamedTuple):
    """A marginal mean, or its slope in the numeric columns `slope`. `levels` pairs factors with levels.

    The levels of the other factors count equally, and the other numeric columns are at their means.
    """

    levels: _Levels
    slope: frozenset[int] = frozenset()


Combination: TypeAlias = dict[Margin, fmpq]


class Estimates(NamedTuple):
    """For each estimable row c, by its index, c B and c G c'; and the rank of the estimable combinations."""

    rows: dict[int, tuple[list[fmpq], fmpq]]
    dimension: int


class FactorialModel(LinearModel):
    """A linear model that knows which columns of the data make each term: its `factors` and its `numbers`."""

    def __init__(
        self,
        formula: Sequence[tuple[int, ...]],
        predictors: Mapping[int, Column],
        responses: Sequence[Column],
        size: int,
    ) -> None:
        afford(f"a model of {len(formula):,} terms", megabytes=size * len(formula) * 4e-5)
        for column in predictors.values():
            if column.levels == 1:
                raise DomainError(
                    f"there is nothing to test: {column.name} has one value only, so there is a single group"
                )
        super().__init__([interaction([predictors[i] for i in term]) for term in formula], responses, size)
        self.predictors = predictors
        self._columns = [frozenset(term) for term in ((), *formula)]
        self.factors = [tuple(i for i in term if predictors[i].levels) for term in ((), *formula)]
        self.numbers = [whole - set(part) for whole, part in zip(self._columns, self.factors, strict=True)]

    @cached_property
    def _cells(self) -> list[list[tuple[int, ...]]]:
        """For each term, the levels of its factors in each of its columns."""
        return [
            list(dict.fromkeys(zip(*(self.predictors[i].values for i in factors), strict=True))) or [()]
            for factors in self.factors
        ]

    def _empty_cell(self, t: int, fixed: Mapping[int, int]) -> tuple[int, ...] | None:
        """A cell of term t that has the `fixed` levels and no row."""
        factors, occupied = self.factors[t], set(self._cells[t])
        choices = [[fixed[i]] if i in fixed else range(self.predictors[i].levels) for i in factors]
        return next((cell for cell in product(*choices) if cell not in occupied), None)

    def _require_cells(self, t: int, fixed: Mapping[int, int], name: str, advice: str) -> None:
        """Refuse to average over the cells of term t that have the `fixed` levels, if one is empty."""
        if empty := self._empty_cell(t, fixed):
            columns = [self.predictors[i] for i in self.factors[t]]
            cell = ", ".join(f"{c.name} = {shown(c.labels[k])}" for c, k in zip(columns, empty, strict=True))
            raise NotEstimableError(f"{name} is not estimable, as no row has {cell}; {advice}")

    def _block(self, t: int, rows: Sequence[_MeansRow]) -> fmpq_mat:
        """The columns of C for term t. A margin averages the term's coefficients over the other factors."""
        factors, block = self.factors[t], fmpq_mat(len(rows), self.terms[t].width)
        matches: dict[tuple[int, ...], dict[tuple[int, ...], list[int]]] = {}
        for r, row in enumerate(rows):
            checkpoint()
            for margin, weight in row.items():
                levels = dict(margin)
                places = tuple(k for k, i in enumerate(factors) if i in levels)
                if places not in matches:
                    matches[places] = defaultdict(list)
                    for j, cell in enumerate(self._cells[t]):
                        matches[places][tuple(cell[k] for k in places)].append(j)
                columns = matches[places][tuple(levels[factors[k]] for k in places)]
                for j in columns:
                    block[r, j] += weight / len(columns)
        return block

    def _above(self, t: int) -> list[int]:
        """The terms that hold every factor of term t and the same numeric columns, t among them."""
        return [
            u
            for u, columns in enumerate(self._columns)
            if columns >= self._columns[t] and self.numbers[u] == self.numbers[t]
        ]

    def _effects(self, t: int, above: Sequence[int]) -> Iterator[_MeansRow]:
        """The differences, and differences of differences, of term t that no lesser term accounts for."""
        lesser = [
            set(factors)
            for u, factors in enumerate(self.factors)
            if u not in above and self.numbers[u] == self.numbers[t]
        ]
        for count in range(len(self.factors[t]) + 1):
            for factors in combinations(self.factors[t], count):
                if any(other.issuperset(factors) for other in lesser):
                    continue
                steps = ([((i, 0), (i, k)) for k in range(1, self.predictors[i].levels)] for i in factors)
                yield from map(differenced, product(*steps))

    def _type_3(self, t: int, transform: fmpq_mat | None, value: fmpq_mat | None) -> Hypothesis | None:
        above, name = self._above(t), f"the type 3 test of {self.terms[t].name}"
        if t and above == [t]:
            return self.added([t], [u for u in range(len(self.terms)) if u != t], transform)
        for u in above:
            self._require_cells(u, {}, name, "type 2 allows empty cells")
        width = sum(self.terms[u].width for u in above)
        afford(name, seconds=width**3 * 3e-8, megabytes=width**2 * 1e-4)
        if not (rows := list(self._effects(t, above))):
            return None
        return self.test({u: self._block(u, rows) for u in above}, transform, value, name)

    def term(
        self, t: int, kind: int, transform: fmpq_mat | None, value: fmpq_mat | None
    ) -> Hypothesis | None:
        """The test of term t in type 1, 2 or 3; None if the terms that it is adjusted for span it.

        Type 1 adjusts for the earlier terms, and type 2 for those that do not contain t. Type 3 is about
        marginal means with equal weights, where the numeric columns are 0. `value` is for the intercept.
        """
        if kind == 3:
            return self._type_3(t, transform, value)
        if t == 0:
            return self.grand_mean(transform, value)
        others = [u for u, columns in enumerate(self._columns) if not columns >= self._columns[t]]
        return self.added([t], range(t) if kind == 1 else others, transform)

    def taken_at_zero(self, intercept: bool) -> list[str]:
        """The numeric columns whose origin changes a type 3 test; the intercept's counts if `intercept`."""
        found = {
            i
            for columns, numbers in zip(self._columns, self.numbers, strict=True)
            for i in numbers
            if intercept or len(columns) > 1
        }
        return [column.name for i, column in self.predictors.items() if i in found]

    def _multiplier(self, t: int, slope: frozenset[int]) -> fmpq:
        """The derivative of term t's numeric product in the `slope` columns, at the others' means."""
        if not slope <= self.numbers[t]:
            return fmpq(0)
        means = (fmpq(sum(self.predictors[i].values), self.size) for i in self.numbers[t] - slope)
        return math.prod(means, start=fmpq(math.prod(self.predictors[i].scale for i in slope)))

    def _shares(self, rows: Sequence[Combination]) -> dict[int, list[_MeansRow]]:
        """For each term that the rows involve, each row's nonzero weights on that term's own margins."""
        found, slopes = {}, {margin.slope for row in rows for margin in row}
        for t, factors in enumerate(self.factors):
            checkpoint()
            multipliers, shares = {slope: self._multiplier(t, slope) for slope in slopes}, []
            for row in rows:
                share: _MeansRow = defaultdict(fmpq)
                for (levels, slope), weight in row.items():
                    share[tuple(pair for pair in levels if pair[0] in factors)] += weight * multipliers[slope]
                shares.append({levels: weight for levels, weight in share.items() if weight != 0})
            if any(shares):
                found[t] = shares
        return found

    def contrast(
        self, rows: Sequence[Combination], transform: fmpq_mat | None, value: fmpq_mat | None, name: str
    ) -> Hypothesis:
        """The joint test of some combinations of marginal means or slopes."""
        if not (shares := self._shares(rows)):
            raise DomainError(f"there is nothing to test: {name} is 0 at the covariates' means in this model")
        for t, share in shares.items():
            for levels in sorted({levels for row in share for levels in row}):
                self._require_cells(t, dict(levels), name, f"leave {self.terms[t].name} out of the model")
        return self.test({t: self._block(t, share) for t, share in shares.items()}, transform, value, name)

    def estimates(self, rows: Sequence[Combination]) -> Estimates:
        """The estimates of some combinations, and the dimension of the estimable part of their span.

        Formula: w'C is estimable when w'K = 0. K has the columns of C - C G X'X, and a column for each
            margin over an empty cell, with the rows' weights on it. So the dimension is rank (C K) - rank K.
        """
        afford(f"estimating {len(rows):,} contrasts", seconds=len(rows) ** 2 * 1e-5)
        if not (shares := self._shares(rows)):
            return Estimates({}, 0)
        coefficients, inverse, contrast = self.fitted(
            {t: self._block(t, share) for t, share in shares.items()}
        )
        solved = inverse.times(contrast.transpose())
        obstacles = (contrast.transpose() - inverse.gram * solved).tolist()
        for t, share in shares.items():
            for levels in {levels for row in share for levels in row}:
                if self._empty_cell(t, dict(levels)):
                    obstacles.append([row.get(levels, fmpq(0)) for row in share])
        values, variances = (contrast * coefficients).tolist(), contrast * solved
        found = {
            r: (values[r], variances[r, r]) for r in range(len(rows)) if all(k[r] == 0 for k in obstacles)
        }
        both = fmpq_mat(contrast.transpose().tolist() + obstacles)
        return Estimates(found, both.rank() - fmpq_mat(obstacles).rank())
