"""The matrix whose determinant gives the generating function of how many roots lie on one side of x.

Give the support on the near side of x the weight `near` and the rest the weight `far`. By de Bruijn's
formula the expected product Z of the roots' weights is the Pfaffian of the skew form

    A(f, g) = the double integral of sign(y - x) f(x) g(y) against those weights,

on the functions psi * polynomial, where psi is the `Ensemble`'s weight, with a border of single integrals
when s is odd. Z is not negative, so it is the square root of a determinant, and rows and columns may use
different bases.

Let W = l (1 - jacobi l) psi, and let p_j be the orthogonal polynomials for the weight W psi, Jacobi's or
Laguerre's. The columns use psi p_j, and the rows use psi and the derivatives (W p_i)', which integrate in
closed form (Pillai-Dotson's lemmas):

    A((W p_i)', psi p_j) = 2 * integral of W psi p_i p_j (weight)^2 + a term of rank one.

So the matrix is diagonal but for its last rows when both weights are 1, and is well conditioned. All its
entries follow by recurrences from two incomplete beta or gamma functions. There is no truncation.
See docs/theory/pfaffian.md.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from flint import fmpq

from exactref.certified.balls import log2
from exactref.certified.budget import checkpoint
from exactref.certified.cache import bounded_cache
from exactref.components.shape import Ensemble

Entries = list[list[Any]]


class Seeds(NamedTuple):
    """The starting values of the recurrences, as balls, power series or rationals; psi integrates to 1.

    `edge` is W(x). `single` and `double` are the integrals of psi and of W psi from the near end to x,
    and `norm` is the latter over the whole support. From the upper end the path runs backwards, so psi
    changes its sign, and with it `edge`, `double` and `norm`.
    """

    x: Any
    edge: Any
    single: Any
    double: Any
    norm: Any


class _Recurrence(NamedTuple):
    """l p_i = up p_(i+1) + middle p_i + down p_(i-1), and (W p_i)' = psi (rise p_(i+1) + fall p_(i-1))."""

    up: fmpq
    middle: fmpq
    down: fmpq
    rise: fmpq
    fall: fmpq


@bounded_cache(20_000, len)
def _recurrences(shape: Ensemble) -> list[_Recurrence]:
    """The polynomials' recurrence, scaled by powers of two so that the p_i have nearly equal norms."""
    jacobi = shape.jacobi
    first, second = 2 * shape.m + 1, 2 * shape.n + jacobi
    both = jacobi * first + second
    found: list[_Recurrence] = []
    down, size = fmpq(0), 0.0
    for i in range(shape.s):
        width = both + 2 * jacobi * i
        forward = (i + 1 + first) / (width + 2 * jacobi)
        forward *= (jacobi * (i + 1) + both) / (width + jacobi) if i else 1
        middle = forward + (i * (jacobi * i + second) / (width * (width + jacobi)) if i else 0)
        product = (
            forward * (i + 1) * (jacobi * (i + 1) + second) / ((width + 2 * jacobi) * (width + 3 * jacobi))
        )
        size += log2(product)
        up = fmpq(2) ** round(size / 2)
        size -= 2 * round(size / 2)
        total = shape.n + jacobi * (shape.m + i + 1)
        found.append(_Recurrence(up, middle, down, -(total + jacobi) * up, total * down))
        down = product / up
    return found


class Counting:
    """The matrix whose determinant is Z^2, for any pair of weights."""

    def __init__(self, shape: Ensemble, seeds: Seeds, scalar: Callable[[Any], Any]) -> None:
        s, self.scalar = shape.s, scalar
        self.s, self.rules = s, [_Recurrence(*map(scalar, rule)) for rule in _recurrences(shape)]
        zero = seeds.x * 0
        values, slopes = [seeds.edge], [zero]
        self.norms = [seeds.norm]
        for i, rule in enumerate(self.rules[:-1]):
            shifted = seeds.x - rule.middle
            slopes.append(
                (shifted * slopes[i] + values[i] - (slopes[i - 1] * rule.down if i else 0)) / rule.up
            )
            values.append((shifted * values[i] - (values[i - 1] * rule.down if i else 0)) / rule.up)
            self.norms.append(self.norms[i] * self.rules[i + 1].down / rule.up)
        self.edges = values[:-1]
        self.lower = self._integrals(seeds.single, self.edges)
        self.whole = self._integrals(scalar(1), [scalar(0)] * (s - 1))
        # Off the diagonal, the Gram matrix over the near side is a Wronskian; on it, a recurrence.
        gaps = [scalar(2 * shape.n + shape.jacobi * (i + 2 * shape.m + 3)) for i in range(2 * s)]
        gram = [[seeds.double] * s for _ in range(s)]
        for i in range(s):
            checkpoint()
            for j in range(i + 1, s):
                wronskian = slopes[i] * values[j] - values[i] * slopes[j]
                gram[i][j] = gram[j][i] = wronskian / (gaps[i + j] * (j - i))
        for i, (rule, following) in enumerate(zip(self.rules[:-2], self.rules[1:], strict=False)):
            total = gram[i][i + 2] * following.up + gram[i][i + 1] * (following.middle - rule.middle)
            total += gram[i][i] * following.down - (gram[i - 1][i + 1] * rule.down if i else 0)
            gram[i + 1][i + 1] = total / rule.up
        self.gram = gram[:-1]

    def _integrals(self, first: Any, derivatives: list[Any]) -> list[Any]:
        """A linear functional on each psi p_j, from its values on psi and on each (W p_i)'."""
        found = [first]
        for i, (value, rule) in enumerate(zip(derivatives, self.rules, strict=False)):
            found.append((value - (found[i - 1] * rule.fall if i else 0)) / rule.rise)
        return found

    def _bordered(self, rows: Entries, column: list[Any], singles: list[Any]) -> Entries:
        zero = singles[0] * 0
        rows = [*rows, self._integrals(zero, [-row[0] for row in rows])]
        if self.s % 2 == 0:
            return rows
        ends = [*column, singles[0]]
        return [*([*row, end] for row, end in zip(rows, ends, strict=True)), [*(-x for x in singles), zero]]

    def plain(self) -> Entries:
        """The matrix when both weights are 1."""
        zero = self.scalar(0)
        rows = [[2 * self.norms[i] if i == j else zero for j in range(self.s)] for i in range(self.s - 1)]
        return self._bordered(rows, [zero] * (self.s - 1), self.whole)

    def plain_determinant(self) -> Any:
        """The determinant of `plain`, which is block triangular."""
        column = [-2 * self.norms[0] if i == 0 else self.scalar(0) for i in range(self.s - 1)]
        corner = self.whole[-1] if self.s % 2 else self._integrals(self.scalar(0), column)[-1]
        return math.prod((2 * norm for norm in self.norms[:-1]), start=corner)

    def matrix(self, near: Any, far: int, *, change_only: bool = False) -> Entries:
        """The matrix for these weights, with `far` 0 or 1; or its difference from `plain`."""
        checkpoint()
        near = self.scalar(near)
        squares, step = 2 * (near * near - far), near - far
        signed = [(u * (near + far) - m * far) * step for u, m in zip(self.lower, self.whole, strict=True)]
        rows = [
            [entry * squares - edge * side for entry, side in zip(row, signed, strict=True)]
            for row, edge in zip(self.gram, self.edges, strict=True)
        ]
        singles = [u * step for u in self.lower]
        if far and not change_only:
            singles = [x + y for x, y in zip(singles, self.whole, strict=True)]
            for i, row in enumerate(rows):
                row[i] += 2 * self.norms[i]
        return self._bordered(rows, [edge * step for edge in self.edges], singles)
