"""Sums of powers of z_i' A z_j over many integer vectors z, for a symmetric integer matrix A.

See docs/theory/permutation.md.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations_with_replacement, islice, permutations
from operator import mul
from typing import TypeVar

from flint import fmpz, fmpz_mat

from exactref.certified.budget import checkpoint

T = TypeVar("T")
Vectors = Sequence[list[int]]
_BLOCK_ENTRIES = 20_000


def blocks(items: Iterable[T], width: int) -> Iterator[list[T]]:
    """Consecutive lists of items, each short enough to hold as a matrix with `width` columns."""
    rest = iter(items)
    while block := list(islice(rest, max(_BLOCK_ENTRIES // max(width, 1), 1))):
        checkpoint()
        yield block


def quadratic_values(z: Vectors, form: fmpz_mat) -> list[fmpz]:
    """z' A z for each vector."""
    images = (fmpz_mat(list(z)) * form).tolist()
    return [sum(map(mul, image, row), fmpz(0)) for image, row in zip(images, z, strict=True)]


def sum_by_pairs(z: Vectors, form: fmpz_mat, f: Sequence[int], power: int, g: Sequence[int]) -> int:
    """The sum over i and j of f_i (z_i' A z_j)^power g_j, one i at a time."""
    columns, weights, total = fmpz_mat(list(z)).transpose(), list(map(fmpz, g)), 0
    for row, weight in zip(z, f, strict=True):
        checkpoint()
        entries = (fmpz_mat([row]) * form * columns).entries()
        total += weight * int(sum(map(mul, [entry**power for entry in entries], weights)))
    return total


def halves(power: int) -> tuple[int, int]:
    """The degrees of the two sets of monomials in `sum_by_monomials`."""
    return power // 2, power - power // 2


def _lifted(form: fmpz_mat, monomials: Sequence[tuple[int, ...]]) -> fmpz_mat:
    """The K with (x' A y)^d = u(x)' K u(y), where u lists the monomials of degree d."""
    entries, orders = form.tolist(), [set(permutations(monomial)) for monomial in monomials]

    def entry(lefts: set[tuple[int, ...]], right: tuple[int, ...], ways: int) -> fmpz:
        products = (
            math.prod((entries[s][t] for s, t in zip(left, right, strict=True)), start=fmpz(1))
            for left in lefts
        )
        return sum(products, fmpz(0)) * ways

    return fmpz_mat([[entry(lefts, min(rights), len(rights)) for rights in orders] for lefts in orders])


def sum_by_monomials(z: Vectors, form: fmpz_mat, f: Sequence[int], power: int, g: Sequence[int]) -> int:
    """The sum over i and j of f_i (z_i' A z_j)^power g_j, in time linear in the number of vectors.

    Formula: with u and v the monomials of z of the two `halves` of the degree, the power is
    (u_i' K u_j)(v_i' L v_j). So the sum is that of the entries of K G times those of F L, where F is
    the sum of f_i u_i v_i' and G likewise.
    """
    low, high = (list(combinations_with_replacement(range(form.nrows()), half)) for half in halves(power))

    def moments(weights: Sequence[int]) -> fmpz_mat:
        total = fmpz_mat(len(low), len(high))
        for block in blocks(zip(z, weights, strict=True), len(high) // 4):
            u = fmpz_mat([[math.prod(map(row.__getitem__, m), start=w) for m in low] for row, w in block])
            v = fmpz_mat([[math.prod(map(row.__getitem__, m)) for m in high] for row, _ in block])
            total += u.transpose() * v
        return total

    first = moments(f)
    left = _lifted(form, low) * (first if f == g else moments(g))
    checkpoint()
    return int(sum(map(mul, left.entries(), (first * _lifted(form, high)).entries())))
