"""The orthogonal projector on centred columns, without its N by N matrix.

See docs/theory/permutation.md.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property

from flint import fmpq, fmpq_mat, fmpz, fmpz_mat

from exactref.algebra.linear_hypothesis import afford_elimination, pivots, submatrix
from exactref.certified.budget import afford, operation_seconds
from exactref.designs.data.columns import coded
from exactref.designs.linear_model.terms import Term
from exactref.designs.permutation.quadratic_forms import (
    blocks,
    halves,
    quadratic_values,
    sum_by_monomials,
    sum_by_pairs,
)


class Projector:
    """M = Z (Z'Z)^-1 Z', where Z is a basis of the centred columns of some terms.

    Equal rows of the data form a class: row i is in class `classes[i]`, which has `counts[...]`
    rows. For rows of classes g and h, M is z_g' A z_h / `denominator`, with z and A in integers.
    When the rank is one less than the number of classes, as for a single factor, M is
    [g = h] / count_g - 1/N, and needs no linear algebra.
    """

    def __init__(self, terms: Sequence[Term], size: int, products: Callable[[], fmpq_mat]) -> None:
        """`products` gives the sums of squares and products of the terms' centred columns."""
        self.size, self._terms = size, terms
        lists = [part for term in terms for part in (term.codes, term.values) if part is not None]
        self.classes = coded("", zip(*lists, strict=True)).values
        self.counts = list(Counter(self.classes).values())
        self.rank = len(self.counts) - 1
        if not any(term.values is None and term.width == len(self.counts) for term in terms):
            gram = products()
            afford_elimination(gram, f"the projector on {gram.nrows():,} columns")
            self._kept = pivots(gram)
            self.rank = len(self._kept)
        self._saturated = self.rank == len(self.counts) - 1
        if self._saturated:
            self.denominator = math.lcm(size, *set(self.counts))
        else:
            inverse, denominator = submatrix(gram, self._kept, self._kept).inv().numer_denom()
            # An fmpz_mat cannot be pickled.
            self._inverse = [int(entry) for entry in inverse.entries()]
            self.denominator = int(denominator) * size**2

    @property
    def dimension(self) -> int:
        """The length of each class's vector z."""
        return len(self.counts) if self._saturated else self.rank

    def form(self) -> fmpz_mat:
        """The symmetric integer matrix A of the form z_g' A z_h."""
        if not self._saturated:
            return fmpz_mat(self.rank, self.rank, self._inverse)
        order, common = range(len(self.counts)), self.denominator // self.size
        return fmpz_mat([[self.diagonal[h] if g == h else -common for g in order] for h in order])

    def _centred(self, term: Term, rows: Iterable[int]) -> list[Iterator[int]]:
        """Each column of a term in these rows, centred and multiplied by N."""
        size, totals = self.size, [0] * term.width
        codes, values = term.codes or [0] * size, term.values or [1] * size
        for code, value in zip(codes, values, strict=True):
            totals[code] += value

        def column(j: int, total: int) -> Iterator[int]:
            return (size * values[i] - total if codes[i] == j else -total for i in rows)

        return list(map(column, range(term.width), totals))

    def vectors(self) -> Iterator[list[int]]:
        """z for each class: N times its centred row, or its indicator if the rank is the most possible."""
        if self._saturated:
            order = range(len(self.counts))
            return ([int(g == h) for g in order] for h in order)
        rows = dict(zip(self.classes, range(self.size), strict=True)).values()
        columns = [column for term in self._terms for column in self._centred(term, rows)]
        return (z for _, *z in zip(rows, *(columns[j] for j in self._kept), strict=True))

    @cached_property
    def diagonal(self) -> list[int]:
        """M_ii times the denominator, by class."""
        if self._saturated:
            return [self.denominator // count - self.denominator // self.size for count in self.counts]
        each = 1e-6 + self.rank * (1e-8 + self.denominator.bit_length() * 3e-11)
        afford("the diagonal of a projector", seconds=len(self.counts) * self.rank * each)
        form = self.form()
        return [int(d) for block in blocks(self.vectors(), self.rank) for d in quadratic_values(block, form)]

    def _weights(self, power: int) -> list[int]:
        return [count * d**power for count, d in zip(self.counts, self.diagonal, strict=True)]

    def diagonal_sum(self, power: int) -> fmpq:
        """The sum over i of M_ii^power."""
        total = sum(count * fmpz(d) ** power for count, d in zip(self.counts, self.diagonal, strict=True))
        return fmpq(total, self.denominator**power)

    def _costs(self, power: int) -> tuple[float, float]:
        """Rough seconds for `double_sum` by monomials and by pairs of classes."""
        classes, each = len(self.counts), operation_seconds(self.denominator.bit_length())
        rows, columns = (math.comb(self.rank + half - 1, half) for half in halves(power))
        by_monomials = (
            classes * columns * (rows * 2e-8 + 2 * each) + rows * columns * (4 + columns / 8) * each
        )
        return by_monomials, classes**2 * (power + self.rank / 20) * each

    def seconds(self, power: int) -> float:
        """A rough time for `double_sum`."""
        return 0.0 if self._saturated else min(self._costs(power))

    def double_sum(self, left: int, power: int, right: int) -> fmpq:
        """The sum over i and j of M_ii^left M_ij^power M_jj^right."""
        f, g = self._weights(left), self._weights(right)
        if self._saturated:
            apart = (-(self.denominator // self.size)) ** power
            total = apart * sum(f) * sum(g) + sum(
                x * y * (d**power - apart) for x, y, d in zip(f, g, self.diagonal, strict=True)
            )
        else:
            by_monomials, by_pairs = self._costs(power)
            quicker = sum_by_monomials if by_monomials <= by_pairs else sum_by_pairs
            total = quicker(list(self.vectors()), self.form(), f, power, g)
        return fmpq(total, self.denominator ** (left + power + right))
