"""Exact least squares from sums of products, in time and memory linear in the rows.

The derivation is in docs/theory/linear-model.md.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import accumulate, repeat
from operator import mul
from typing import NamedTuple

from flint import fmpq, fmpq_mat, fmpz_mat

from exactref.algebra.linear_hypothesis import (
    GeneralisedInverse,
    Hypothesis,
    ball_inverse,
    cross_product,
    hypothesis,
    submatrix,
    transformed,
)
from exactref.certified.budget import afford, checkpoint, operation_seconds
from exactref.designs.data.columns import Column
from exactref.designs.linear_model.terms import INTERCEPT, Term, interaction, value_bits

NEARLY_DEPENDENT = fmpq(1, 10**14)
"""Below this unexplained share of a column's variation, R's default tolerance calls it aliased."""


def _products(first: Term, second: Term, size: int) -> dict[tuple[int, int], int]:
    """The nonzero part of first' second."""
    checkpoint()
    products: Iterable[int]
    if first.values is not None and second.values is not None:
        products = map(mul, first.values, second.values)
    else:
        products = first.values or second.values or repeat(1, size)
    if first.codes is None and second.codes is None:
        return {(0, 0): sum(products)}
    sums: dict[tuple[int, int], int] = defaultdict(int)
    cells = zip(first.codes or repeat(0), second.codes or repeat(0), strict=False)
    for cell, product in zip(cells, products, strict=True):
        sums[cell] += product
    return sums


class _Sums:
    """The sums of products of some terms' columns. Each pair of terms is summed over the rows once."""

    def __init__(self, terms: Sequence[Term], size: int) -> None:
        self._terms, self._size, self._bits = terms, size, value_bits(terms)
        self._pairs: dict[tuple[int, int], dict[tuple[int, int], int]] = {}

    def _pair(self, s: int, t: int) -> Iterable[tuple[tuple[int, int], int]]:
        if s > t:
            return (((i, j), total) for (j, i), total in self._pair(t, s))
        if (s, t) not in self._pairs:
            self._pairs[s, t] = _products(self._terms[s], self._terms[t], self._size)
        return self._pairs[s, t].items()

    def matrix(self, chosen: Sequence[int], absorbed: int | None) -> fmpq_mat:
        """Z'Z for the chosen terms, after centring within the levels of the term `absorbed`, if any.

        Formula: Z'Z - sum over levels of s s' / n, where s holds the level's column sums and n its size.
        """
        levels = 0 if absorbed is None else self._terms[absorbed].width
        *starts, width = accumulate((self._terms[t].width for t in chosen), initial=0)
        afford(
            f"a model with {width:,} columns and {self._size:,} rows",
            seconds=self._size * len(chosen) ** 2 * operation_seconds(2 * self._bits) / 4
            + levels * width * (width * 1e-9 + 3e-7)
            + width**3 * 3e-8,
            megabytes=width * (width + levels) * 1e-4 + len(chosen) ** 2 * 3e-4,
        )
        raw = fmpz_mat(width, width)
        for k, t in enumerate(chosen):
            for start, s in zip(starts, chosen[: k + 1], strict=False):
                for (i, j), total in self._pair(s, t):
                    raw[start + i, starts[k] + j] = raw[starts[k] + j, start + i] = total
        result = fmpq_mat(raw)
        if absorbed is None or not width:
            return result
        sums = [[0] * width for _ in range(levels)]
        for start, t in zip(starts, chosen, strict=True):
            for (level, j), total in self._pair(absorbed, t):
                sums[level][start + j] = total
        by_size = defaultdict(list)
        for (level, _), count in self._pair(absorbed, absorbed):
            by_size[count].append(sums[level])
        for count, rows in by_size.items():
            checkpoint()
            block = fmpz_mat(rows)
            result -= fmpq_mat(block.transpose() * block) / count
        return result


class _Submodel(NamedTuple):
    """Some terms of a model. One factor may be `absorbed` by centring within its levels, which costs no
    linear algebra. `starts` has the first column of each other term, in order."""

    absorbed: int | None
    starts: dict[int, int]
    inverse: GeneralisedInverse
    rank: int


class LinearModel:
    """Y = X B + errors, where X has the intercept and a column for each slope and each occupied cell.

    Terms are known by their places in `terms`, of which the first is the intercept. No coding of the
    factors is involved: aliased columns are found exactly, and passed over.
    """

    def __init__(self, terms: Sequence[Term], responses: Sequence[Column], size: int) -> None:
        self.terms, self.responses, self.size = [INTERCEPT, *terms], responses, size
        self._sums = _Sums([*self.terms, *(interaction([column]) for column in responses)], size)
        self._designs: dict[tuple[int | None, ...], _Submodel] = {}
        self._fits: dict[tuple[int | None, ...], tuple[fmpq_mat, fmpq_mat]] = {}

    def _design(self, nuisance: Sequence[int], tested: Sequence[int] = ()) -> _Submodel:
        """The terms in this order, with the widest factor among the `nuisance` terms absorbed."""
        factors = (t for t in nuisance if self.terms[t].values is None)
        absorbed = max(factors, key=lambda t: self.terms[t].width, default=None)
        rest = [t for t in nuisance if t != absorbed and (t or absorbed is None)] + list(tested)
        if (key := (absorbed, *rest)) not in self._designs:
            starts = accumulate((self.terms[t].width for t in rest), initial=0)
            inverse = GeneralisedInverse(self._sums.matrix(rest, absorbed))
            rank = inverse.rank + (0 if absorbed is None else self.terms[absorbed].width)
            self._designs[key] = _Submodel(absorbed, dict(zip(rest, starts, strict=False)), inverse, rank)
        return self._designs[key]

    def _fit(self, design: _Submodel) -> tuple[fmpq_mat, fmpq_mat]:
        """A solution B of the normal equations and the residual sums of products, in the data's units."""
        if (key := (design.absorbed, *design.starts)) not in self._fits:
            first, p, width = len(self.terms), len(self.responses), design.inverse.order
            products = self._sums.matrix([*design.starts, *range(first, first + p)], design.absorbed)
            units, last = fmpq_mat(p, p), range(width, width + p)
            for j, column in enumerate(self.responses):
                units[j, j] = fmpq(1, column.scale)
            cross = submatrix(products, range(width), last) * units
            coefficients = design.inverse.times(cross)
            total = units * submatrix(products, last, last) * units
            self._fits[key] = coefficients, total - cross_product(cross, coefficients)
        return self._fits[key]

    @cached_property
    def _whole(self) -> _Submodel:
        return self._design(range(len(self.terms)))

    def rank(self, terms: Sequence[int] | None = None) -> int:
        """The rank of some terms, or of all."""
        return (self._whole if terms is None else self._design(terms)).rank

    @property
    def error(self) -> fmpq_mat:
        """E, the residual sums of squares and products of the whole model."""
        return self._fit(self._whole)[1]

    @property
    def total(self) -> fmpq_mat:
        """The sums of squares and products about the means."""
        return self._fit(self._design([0]))[1]

    def centred(self, places: Sequence[int]) -> fmpq_mat:
        """Z'Z for the centred columns of some terms. The responses, as integers, follow the last term."""
        return self._sums.matrix(places, 0)

    def nearly_aliased(self) -> list[str]:
        """The names of the slopes that are nearly, but not exactly, aliased."""
        inverse, starts = self._whole.inverse, self._whole.starts
        places = {j: k for k, j in enumerate(inverse.kept)}
        slopes = {t: places[j] for t, j in starts.items() if self.terms[t].codes is None and j in places}
        if not slopes:
            return []
        balls = ball_inverse(inverse.basis)
        return [
            self.terms[t].name
            for t, k in slopes.items()
            if balls[k, k].mid().fmpq() * self.centred([t])[0, 0] * NEARLY_DEPENDENT > 1
        ]

    def fitted(self, blocks: Mapping[int, fmpq_mat]) -> tuple[fmpq_mat, GeneralisedInverse, fmpq_mat]:
        """B, the inverse of X'X, and C, from the columns of C for each term where C is not 0."""
        design = self._design([t for t in range(len(self.terms)) if t not in blocks], list(blocks))
        tables = [block.tolist() for block in blocks.values()]
        zeros = [fmpq(0)] * design.starts[next(iter(blocks))]
        rows = [zeros + [entry for part in parts for entry in part] for parts in zip(*tables, strict=True)]
        return self._fit(design)[0], design.inverse, fmpq_mat(rows)

    def test(
        self, blocks: Mapping[int, fmpq_mat], transform: fmpq_mat | None, value: fmpq_mat | None, name: str
    ) -> Hypothesis:
        """H for C B M = Theta in the whole model, with C as for `fitted`."""
        return hypothesis(*self.fitted(blocks), transform, value, name)

    def added(
        self, tested: Sequence[int], adjusted: Sequence[int], transform: fmpq_mat | None = None
    ) -> Hypothesis | None:
        """H, the fall in E when the tested terms join the adjusted ones; None if they add no rank."""
        small, large = self._design(adjusted), self._design(sorted([*adjusted, *tested]))
        if large.rank == small.rank:
            return None
        return Hypothesis(
            transformed(self._fit(small)[1] - self._fit(large)[1], transform), large.rank - small.rank
        )

    def grand_mean(self, transform: fmpq_mat | None, value: fmpq_mat | None) -> Hypothesis:
        """H for the mean of all the rows, with nothing adjusted for."""
        design = self._design([], [0])
        return hypothesis(self._fit(design)[0], design.inverse, fmpq_mat([[1]]), transform, value)
