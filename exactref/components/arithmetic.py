"""Operations on vectors of balls that several kernels share."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from flint import acb, arb, arb_mat

from exactref.certified.balls import plus_minus
from exactref.certified.budget import checkpoint
from exactref.components.shape import Layers


def norm(vector: Sequence[Any]) -> arb:
    """An upper bound on the largest magnitude in a vector of balls; nan if one is not finite."""
    largest = arb(0)
    for entry in vector:
        largest = largest.max(entry.abs_upper())
    return largest


def widened(vector: Sequence[Any], error: arb) -> list[Any]:
    """Each entry with `error` added to its radius."""
    ball = plus_minus(error)
    return [entry + (acb(ball, ball) if isinstance(entry, acb) else ball) for entry in vector]


def triangular(rows: Sequence[Sequence[Any]]) -> arb_mat:
    """The square matrix whose row i begins with the i + 1 entries of rows[i], and is 0 after them."""
    return arb_mat([[*row, *[arb(0)] * (len(rows) - len(row))] for row in rows])


def change_basis(layers: Layers, matrix: Callable[[range], arb_mat]) -> Layers:
    """A linear map of values over the partitions of two rows, which depends only on d = k_1 - k_2.

    Each layer, as a row vector in increasing d, is multiplied by `matrix` of all the d of its parity.
    """
    found = list(layers)
    for parity in range(min(2, len(layers))):
        checkpoint()
        product = triangular([row[::-1] for row in layers[parity::2]]) * matrix(range(parity, len(layers), 2))
        found[parity::2] = [[product[i, j] for j in range(i, -1, -1)] for i in range(product.nrows())]
    return found
