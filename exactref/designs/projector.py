"""The orthogonal projector on centred columns, without its N by N matrix."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import accumulate, combinations_with_replacement
from operator import mul

from flint import fmpq, fmpz_mat

from exactref.certified.budget import afford, checkpoint, operation_seconds
from exactref.designs.columns import coded
from exactref.designs.least_squares import afford_elimination, pivots, submatrix, within_products
from exactref.designs.terms import Term

Vectors = list[list[int]]
_BLOCK_ENTRIES = 20_000


class Projector:
    """M = Z (Z'Z)^-1 Z', where Z is a basis of the centred columns of some terms.

    Equal rows of the data form a class: row i is in class `classes[i]`, which has `counts[...]`
    rows. For rows of classes g and h, M is z_g . w_h / `denominator`, with integer vectors z and w.
    When the rank is one less than the number of classes, as for a single factor, M is
    [g = h] / count_g - 1/N, and needs no linear algebra.
    """

    def __init__(self, terms: Sequence[Term], size: int) -> None:
        self.size, self._terms = size, terms
        lists = [part for term in terms for part in (term.codes, term.values) if part is not None]
        self.classes = coded("", zip(*lists, strict=True)).values
        self.counts = list(Counter(self.classes).values())
        self.rank = len(self.counts) - 1
        if not any(term.values is None and term.width == len(self.counts) for term in terms):
            gram = within_products(terms, size)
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
        """The length of z and w."""
        return len(self.counts) if self._saturated else self.rank

    def _blocks(self) -> Iterator[tuple[Vectors, Vectors]]:
        """z and w for a few classes at a time. Here z is N times a centred row, and w is (Z'Z)^-1 z."""
        *starts, width = accumulate((term.width for term in self._terms), initial=0)
        totals = [0] * width
        for start, term in zip(starts, self._terms, strict=True):
            for code, value in zip(
                term.codes or [0] * self.size, term.values or [1] * self.size, strict=True
            ):
                totals[start + code] += value
        members = list(dict(zip(self.classes, range(self.size), strict=True)).values())
        inverse = fmpz_mat(self.rank, self.rank, self._inverse)
        step = max(_BLOCK_ENTRIES // width, 1)
        for first in range(0, len(members), step):
            checkpoint()
            block = []
            for i in members[first : first + step]:
                row = [0] * width
                for start, (_, _, codes, values) in zip(starts, self._terms, strict=True):
                    row[start + (codes[i] if codes else 0)] = values[i] if values else 1
                block.append([self.size * row[j] - totals[j] for j in self._kept])
            product = fmpz_mat(len(block), self.rank, [entry for row in block for entry in row]) * inverse
            yield block, [list(map(int, row)) for row in product.tolist()]

    def vectors(self) -> tuple[Vectors, Vectors]:
        """z and w for every class."""
        entries = len(self.counts) * self.dimension
        afford("a basis of the data", megabytes=entries * (1e-4 + self.denominator.bit_length() / 5e6))
        if self._saturated:
            order, common = range(len(self.counts)), self.denominator // self.size
            return (
                [[int(g == h) for g in order] for h in order],
                [[self.diagonal[h] if g == h else -common for g in order] for h in order],
            )
        blocks = list(self._blocks())
        return [z for block, _ in blocks for z in block], [w for _, block in blocks for w in block]

    @cached_property
    def diagonal(self) -> list[int]:
        """M_ii times the denominator, by class."""
        if self._saturated:
            return [self.denominator // count - self.denominator // self.size for count in self.counts]
        each = 1e-6 + self.rank * (1e-8 + self.denominator.bit_length() * 3e-11)
        afford("the diagonal of a projector", seconds=len(self.counts) * self.rank * each)
        return [sum(map(mul, z, w)) for block in self._blocks() for z, w in zip(*block, strict=True)]

    def _weights(self, power: int) -> list[int]:
        return [count * d**power for count, d in zip(self.counts, self.diagonal, strict=True)]

    def diagonal_sum(self, power: int) -> fmpq:
        """The sum over i of M_ii^power."""
        total = sum(count * d**power for count, d in zip(self.counts, self.diagonal, strict=True))
        return fmpq(total, self.denominator**power)

    def _costs(self, power: int) -> tuple[float, float]:
        """Rough seconds for `double_sum` by monomials and by pairs of classes."""
        each = len(self.counts) * operation_seconds(2 * self.denominator.bit_length())
        return each * math.comb(self.rank + power - 1, power) * power * 2, each * len(self.counts) * 3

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
            total = (sum_by_monomials if by_monomials <= by_pairs else sum_by_pairs)(
                *self.vectors(), f, power, g
            )
        return fmpq(total, self.denominator ** (left + power + right))


def sum_by_pairs(z: Vectors, w: Vectors, f: list[int], power: int, g: list[int]) -> int:
    """The sum over i and j of f_i (z_i . w_j)^power g_j, one row at a time."""
    columns, total = fmpz_mat(w).transpose(), 0
    for row, weight in zip(z, f, strict=True):
        checkpoint()
        entries = (fmpz_mat([row]) * columns).entries()
        total += weight * int(sum(map(mul, [entry**power for entry in entries], g)))
    return total


def sum_by_monomials(z: Vectors, w: Vectors, f: list[int], power: int, g: list[int]) -> int:
    """The same in linear time: the multinomial theorem parts the sum over i from the sum over j."""
    z_columns, w_columns = list(zip(*z, strict=True)), list(zip(*w, strict=True))
    total = 0
    for monomial in combinations_with_replacement(range(len(z_columns)), power):
        checkpoint()
        ways = math.factorial(power) // math.prod(map(math.factorial, Counter(monomial).values()))
        over_i = sum(map(math.prod, zip(f, *(z_columns[s] for s in monomial), strict=True)))
        over_j = sum(map(math.prod, zip(g, *(w_columns[s] for s in monomial), strict=True)))
        total += ways * over_i * over_j
    return total
