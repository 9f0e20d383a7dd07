"""The Taylor coefficients of H(alpha, beta) = E |I + XS| |I + alpha XS|^(-1/2) |I + beta XS|^(-1/2).

Only the zonal polynomials of partitions (a, b, 1^c), of two rows and a column, take part. They are the
monic ones P, and a table of them is indexed [k][b] with k = a + b. Nothing here is truncated.
See docs/theory/two-groups.md#the-taylor-coefficients.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import TypeAlias

from flint import arb, fmpq

from exactref.certified.balls import products
from exactref.certified.budget import checkpoint
from exactref.components.arithmetic import change_basis, triangular
from exactref.direct.two_groups.study import HALF, TwoGroups, power_product

Balls: TypeAlias = list[list[arb]]


def _along_degrees(table: Balls, weight: Callable[[int, int], arb]) -> Balls:
    """The sums over i of weight(n, i) table[k][b - i], where n = k - 2b, as two products of matrices."""
    return change_basis(
        table, lambda ds: triangular([[weight(n, (d - n) // 2) for n in ds if n <= d] for d in ds])
    )


class _Hooks:
    """The constants of the partitions (a, b, 1^c) with a + b + c <= `last`."""

    def __init__(self, last: int) -> None:
        self.last = last
        self.ell = products(arb(1), (fmpq(2 * i + 1, 2 * i + 2) for i in range(last + 1)))
        self.lam = products(arb(1), (fmpq(2 * i + 2, 2 * i + 3) for i in range(last)))
        self.w = [arb(fmpq(4 * n * n, 4 * n * n - 1)) for n in range(last + 1)]

    def u(self, c: int) -> list[arb]:
        """For each a, Pieri's factor where the first row stays and the column grows by c."""
        return [
            arb(fmpq((2 * a + 1) * (2 * a + c), 2 * a * (2 * a + c + 1)) if a else int(c == 0))
            for a in range(self.last + 2)
        ]

    def v(self, c: int) -> list[arb]:
        """For each b, Pieri's factor where the second row stays and the column grows by c."""
        return [
            arb(fmpq(2 * b * (2 * b + c - 1), (2 * b - 1) * (2 * b + c)) if b else int(c == 0))
            for b in range(self.last + 2)
        ]

    def two_rows(self, values: list[tuple[arb | fmpq, int]]) -> Balls:
        """P_(a, b) at the eigenvalues with these multiplicities, by (9)."""
        series = power_product([(-value, -HALF * times) for value, times in values], self.last + 1)
        g, ell, lam = [series[i] for i in range(self.last + 1)], self.ell, self.lam
        steps = products(arb(1), (fmpq(2 * i - 1, 2 * i + 2) for i in range(self.last)))
        inverses = [1 / (j * (j + 1) * ell[j + 1]) if j else arb(0) for j in range(self.last + 1)]

        def chebyshev(n: int, i: int) -> arb:
            return steps[i] * inverses[n + i] * fmpq((n + 2 * i) * (2 * n + 1), 2) if n + i else arb(1)

        pairs = [[g[k - b] * g[b] for b in range(k // 2 + 1)] for k in range(self.last + 1)]
        return [
            [z * lam[k - 2 * b] / (ell[b] * lam[k - b]) for b, z in enumerate(row)]
            for k, row in enumerate(_along_degrees(pairs, chebyshev))
        ]

    def columns(self, values: list[tuple[arb | fmpq, int]], longest: int) -> Iterator[Balls]:
        """P_(a, b, 1^c) for c from 0 to `longest`, by solving (10) for its first term.

        Where b = 0 < c there is no such partition, and the entry is 0.
        """
        e = power_product([(value, fmpq(times)) for value, times in values], longest + 1)
        base, w, zero = self.two_rows(values), self.w, arb(0)
        before, table = [[zero] * len(row) for row in base], base
        yield table
        for c in range(1, longest + 1):
            u, v, e_c = self.u(c - 1), self.v(c - 1), e[c]
            over_u, over_v = ([1 / factor for factor in factors] for factors in (self.u(c), self.v(c)))
            following = []
            for k in range(self.last - c + 1):
                checkpoint()
                plain = base[k]
                one = [*table[k + 1], zero]
                two = before[k + 2] if c > 1 else before[k] + [zero]
                following.append(
                    [zero]
                    + [
                        (e_c * plain[b] - v[b] * one[b] - w[k - 2 * b] * u[k - b] * one[b + 1] - two[b + 1])
                        * over_u[k - b]
                        * over_v[b]
                        for b in range(1, len(plain))
                    ]
                )
            before, table = table, following
            yield table


def _mean_columns(study: TwoGroups, hooks: _Hooks) -> Iterator[Balls]:
    """E P_kappa(XS) = P_kappa(X) P_kappa(D) / P_kappa(I), for kappa = (a, b, 1^c) and each c in turn."""
    m, last, longest = study.df_e, hooks.last, max(study.p - 2, 0)
    first = products(arb(1), (fmpq(2 * i + 2, m + 2 * i) for i in range(last)))
    # With one response there is no second row, and m may be 1.
    second = products(arb(1), (fmpq(2 * i + 1, m - 1 + 2 * i) if study.p > 1 else 0 for i in range(last)))
    of_x = hooks.columns([(x, 1) for x in study.x()], longest)
    of_d = hooks.columns(list(study.d()), longest)
    for c, (table_x, table_d) in enumerate(zip(of_x, of_d, strict=True)):
        column = fmpq(1, math.comb(m - 2, c)) if c else 1
        by_a = [value * column * (fmpq(2 * a + c, 2 * a) if a else 1) for a, value in enumerate(first)]
        by_b = [value * fmpq(2 * b - 1 + c, 2 * b - 1) for b, value in enumerate(second)]
        yield [
            [
                at_x * at_d * by_a[k - b] * by_b[b] * hooks.ell[k - 2 * b]
                for b, (at_x, at_d) in enumerate(zip(row_x, row_d, strict=True))
            ]
            for k, (row_x, row_d) in enumerate(zip(table_x, table_d, strict=True))
        ]


def taylor_coefficients(study: TwoGroups, degree: int) -> Balls:
    """The coefficient [k][b] of alpha^(k-b) beta^b in the symmetric function H, for 2b <= k <= `degree`.

    Formula: Cauchy's identity (8) expands the two inverse roots in the P_(a, b)(XS). Pieri's rule (10)
        multiplies each by |I + XS|, the sum of the e_c, and (11) takes the mean of each result.
    """
    hooks = _Hooks(degree + max(study.p, 2))
    w, ell, lam, zero = hooks.w, hooks.ell, hooks.lam, arb(0)
    sums = [[zero] * (k // 2 + 1) for k in range(degree + 1)]
    for c, means in enumerate(_mean_columns(study, hooks)):
        u, v = hooks.u(c), hooks.v(c)
        for k, row in enumerate(sums):
            checkpoint()
            same, one, two = means[k], [*means[k + 1], zero], means[k + 2]
            sums[k] = [
                total + u[k - b] * (v[b] * same[b] + w[k - 2 * b] * one[b + 1]) + v[b] * one[b] + two[b + 1]
                for b, total in enumerate(row)
            ]
    legendre = [
        [(-1) ** k * total * ell[b] * lam[k - b] / lam[k - 2 * b] for b, total in enumerate(row)]
        for k, row in enumerate(sums)
    ]
    return _along_degrees(legendre, lambda n, i: ell[i] * ell[n + i])
