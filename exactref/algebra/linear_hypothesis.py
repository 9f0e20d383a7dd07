"""The general linear hypothesis C B M = Theta in the model Y = X B + errors, in exact arithmetic.

The derivation is in docs/theory/linear-model.md.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from flint import arb, arb_mat, fmpq, fmpq_mat

from exactref.certified.balls import precision
from exactref.certified.budget import afford, checkpoint, operation_seconds
from exactref.certified.errors import DomainError

_BLOCK_SECONDS = 0.25
"""A call into FLINT cannot be interrupted, so longer work is cut into blocks of about this length."""


class NotEstimableError(DomainError):
    """The design does not determine what is to be tested."""


def submatrix(matrix: fmpq_mat, rows: Sequence[int], columns: Sequence[int]) -> fmpq_mat:
    """The given rows and columns."""
    return fmpq_mat(len(rows), len(columns), [matrix[i, j] for i in rows for j in columns])


def trace(matrix: fmpq_mat) -> fmpq:
    """The sum of the diagonal."""
    return sum((matrix[i, i] for i in range(matrix.nrows())), fmpq(0))


def selection(size: int, chosen: Sequence[int]) -> fmpq_mat:
    """The chosen rows of the identity matrix of order `size`."""
    rows = fmpq_mat(len(chosen), size)
    for i, j in enumerate(chosen):
        rows[i, j] = 1
    return rows


def pivots(matrix: fmpq_mat) -> list[int]:
    """The columns that are not combinations of those before them, where the echelon form's rows start."""
    reduced, rank = matrix.rref()
    found: list[int] = []
    for j in range(reduced.ncols()):
        if len(found) < rank and reduced[len(found), j] != 0:
            found.append(j)
    return found


def _determinant_bits(matrix: fmpq_mat) -> int:
    return sum(matrix[i, i].height_bits() for i in range(matrix.nrows()))


def afford_elimination(matrix: fmpq_mat, what: str, times: int = 1) -> None:
    """Refuse in advance to eliminate `times` matrices of this order and length of entries."""
    checkpoint()
    order, length = matrix.nrows(), _determinant_bits(matrix)
    afford(what, seconds=times * (order**3 * length * 1e-11 + order**2 * operation_seconds(length)))


def _in_blocks(apply: Callable[[fmpq_mat], fmpq_mat], right: fmpq_mat, seconds: float) -> fmpq_mat:
    """A linear map of each column of `right`, which takes about `seconds` a column, within the limits."""
    checkpoint()
    rows, count = range(right.nrows()), right.ncols()
    afford(f"exact least squares on {len(rows):,} columns", seconds=seconds * count)
    if seconds * count <= _BLOCK_SECONDS:
        return apply(right)
    step, columns = math.ceil(_BLOCK_SECONDS / seconds), []
    for start in range(0, count, step):
        checkpoint()
        columns += apply(submatrix(right, rows, range(count)[start : start + step])).transpose().tolist()
    return fmpq_mat(columns).transpose()


def cross_product(left: fmpq_mat, right: fmpq_mat) -> fmpq_mat:
    """left' right, within the limits. Most of the time goes to putting long entries in lowest terms."""
    length = max((right[i, 0].height_bits() for i in range(right.nrows())), default=0)
    seconds = (20 * left.ncols() + 2 * left.nrows()) * operation_seconds(length)
    return _in_blocks(left.transpose().__mul__, right, seconds)


def ball_inverse(matrix: fmpq_mat) -> arb_mat:
    """The inverse of a positive definite matrix, with 40 good bits on its diagonal.

    The diagnoses need no more, and the exact inverse of order 100 can take a minute.
    """
    order, bits = matrix.nrows(), 128
    while True:
        checkpoint()
        afford(f"an inverse of order {order:,}", seconds=order**3 * operation_seconds(8 * bits) / 10)
        with precision(bits):
            inverse = arb_mat(matrix).inv(nonstop=True)
        if all(arb(inverse[j, j]).rel_accuracy_bits() >= 40 for j in range(order)):
            return inverse
        bits *= 2


class GeneralisedInverse:
    """A generalised inverse G of a positive semidefinite matrix A, such as X'X, so that A G A = A.

    G is the inverse of A's rows and columns `kept`, which are a basis, and is zero elsewhere.
    """

    def __init__(self, gram: fmpq_mat) -> None:
        self.gram, self.order = gram, gram.nrows()
        afford_elimination(gram, f"exact least squares on {self.order:,} columns")
        self.kept = pivots(gram)
        self.rank = len(self.kept)
        self.basis = gram if self.rank == self.order else submatrix(gram, self.kept, self.kept)

    def times(self, right: fmpq_mat) -> fmpq_mat:
        """G times `right`."""
        if not self.rank or not right.ncols():
            return fmpq_mat(self.order, right.ncols())
        length = _determinant_bits(self.basis)
        seconds = self.rank * (self.rank * length * 2e-10 + 20 * operation_seconds(length))
        if self.rank == self.order:
            return _in_blocks(self.basis.solve, right, seconds)
        rows = selection(self.order, self.kept)
        return rows.transpose() * _in_blocks(self.basis.solve, rows * right, seconds)


class Hypothesis(NamedTuple):
    """The hypothesis sums of squares and products, and their degrees of freedom."""

    h: fmpq_mat
    df_h: int


def _check_rows(transform: fmpq_mat | None, p: int) -> None:
    if transform is not None and transform.nrows() != p:
        raise DomainError(
            f"the transform needs a row for each of the {p} responses, and a column for each new response; "
            f"it has {transform.nrows()} rows"
        )


def transformed(products: fmpq_mat, transform: fmpq_mat | None) -> fmpq_mat:
    """M' S M, for an error or covariance matrix S. M must have independent columns."""
    if transform is None:
        return products
    _check_rows(transform, products.nrows())
    if not transform.ncols() or transform.rank() < transform.ncols():
        raise DomainError("the new responses of the transform are zero or collinear; leave the surplus out")
    return transform.transpose() * products * transform


def hypothesis(
    coefficients: fmpq_mat,
    inverse: GeneralisedInverse,
    contrast: fmpq_mat,
    transform: fmpq_mat | None = None,
    value: fmpq_mat | None = None,
    name: str = "the contrast",
) -> Hypothesis:
    """H for C B M = Theta, from B, the inverse of X'X, C, M (or the identity) and Theta (or zero).

    Formula: H = D' (C G C')^- D with D = C B M - Theta, on rank(C) degrees of freedom. With an estimate
        of B it is the test's H. With the true B, the eigenvalues of H against M' Sigma M are `omega`.
    Domain: C is estimable, X'X G C' = C', so that H is the same for every G and every solution B.
        Rows of C may depend on one another, if those of Theta do in the same way. Both are checked.
    """
    if contrast.ncols() != inverse.order:
        raise DomainError(f"{name} needs {inverse.order} columns; it has {contrast.ncols()}")
    _check_rows(transform, coefficients.ncols())
    columns = contrast.transpose()
    solved = inverse.times(columns)
    if inverse.rank < inverse.order and inverse.gram * solved != columns:
        raise NotEstimableError(f"{name} is not estimable: the design does not determine it")
    gap = contrast * (coefficients if transform is None else coefficients * transform)
    if value is not None:
        if (value.nrows(), value.ncols()) != (gap.nrows(), gap.ncols()):
            raise DomainError(
                f"the value of {name} must be {gap.nrows()} by {gap.ncols()}; "
                f"it is {value.nrows()} by {value.ncols()}"
            )
        gap -= value
    variance = GeneralisedInverse(cross_product(columns, solved))
    if not variance.rank:
        raise DomainError(f"there is nothing to test: {name} is zero")
    weighted = variance.times(gap)
    if variance.rank < variance.order and variance.gram * weighted != gap:
        raise DomainError(f"{name} contradicts itself: its rows depend on one another, but its values do not")
    return Hypothesis(cross_product(gap, weighted), variance.rank)
