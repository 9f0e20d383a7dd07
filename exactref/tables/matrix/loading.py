"""A matrix from a file, from typed rows or from memory, checked for a row or column of totals."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from flint import fmpq

from exactref.certified.errors import DomainError
from exactref.certified.numbers import rational, shown
from exactref.tables import containers
from exactref.tables.matrix.file import read_matrix
from exactref.tables.matrix.grid import joined_labels, typed_rows
from exactref.tables.matrix.labelled import Labels, Matrix
from exactref.tables.names import name_key
from exactref.tables.numerals import TYPED_MATRIX, is_numeral

_MARGIN = re.compile(
    r"(?:(?:grand|overall|sub)_?)?(?:totals?|means?|average):?|overall|all|sum|pooled|gesamt"
)


def _labels(index: Any) -> Labels:
    return None if index is None else tuple(map(str, index))


def _is_word(cell: object) -> bool:
    return isinstance(cell, str) and any(map(str.isalpha, cell)) and not is_numeral(cell)


def _from_memory(given: Any, name: str, groups: bool) -> Matrix:
    """A frame, an array or a list of rows. A frame's first column, or those of `groups`, may name rows."""
    if not containers.is_frame(given):
        items = containers.listed(given, name)
        if not any(map(containers.is_list, items)):
            return Matrix(name, [items], None, _labels(containers.index_of(given)))
        containers.check_indexes((f"row {i}", containers.index_of(row)) for i, row in enumerate(items, 1))
        return Matrix(name, containers.even_rows(items, name), None, _labels(containers.index_of(items[0])))
    keys = list(map(str, containers.frame_keys(given)))
    held = [containers.frame_column(given, j) for j in range(len(keys))]
    containers.check_indexes(zip(keys, map(containers.index_of, held), strict=True))
    columns = [containers.listed(column, f"column {key}") for key, column in zip(keys, held, strict=True)]
    if len(set(map(len, columns))) > 1:
        raise DomainError(f"the columns of {name} must be of one length")
    row_names = _labels(containers.index_of(held[0])) if held else None
    leading = enumerate(columns[:-1] if groups else columns[:-1][:1], 1)
    if count := max((j for j, each in leading if all(map(_is_word, each))), default=0):
        row_names = joined_labels([list(map(str, column)) for column in columns[:count]])
        columns, keys = columns[count:], keys[count:]
    return Matrix(name, [list(row) for row in zip(*columns, strict=True)], row_names, tuple(keys))


def _is_mean(value: fmpq, column: Sequence[fmpq], weighted: bool) -> bool:
    """Whether a value may be a weighted mean of the column, or is its plain mean to 1% of its range."""
    low, high = min(column), max(column)
    return low <= value <= high and (
        weighted or 100 * abs(value - sum(column, fmpq()) / len(column)) <= high - low
    )


def _checked_margins(matrix: Matrix, groups: bool) -> Matrix:
    """Refuse a row that is labelled as a summary and whose numbers agree; note other such rows and columns.

    Among `groups`, a row such as Total may be any weighted mean of the others.
    """
    rows, columns, notes = matrix.row_names or (), matrix.column_names or (), list(matrix.notes)
    marked = [i for i, name in enumerate(rows) if len(rows) > 2 and _MARGIN.fullmatch(name_key(name))]
    marked = marked if groups and len(marked) < len(rows) else [i for i in marked if i == len(rows) - 1]
    for i in marked:
        row = f"the {'last ' * (i == len(rows) - 1)}row of {matrix.name}, {shown(rows[i])},"
        exact = matrix.exact().tolist()
        others = zip(*(each for k, each in enumerate(exact) if k not in marked), strict=True)
        pairs = list(zip(exact[i], others, strict=True))
        if all(value == sum(column) for value, column in pairs):
            raise DomainError(f"{row} is the sum of the others; delete it")
        # A group may be called average, beside low and high.
        average = name_key(rows[i]) == "average"
        if average and i < len(rows) - 1:
            continue
        if groups and all(_is_mean(value, column, weighted=not average) for value, column in pairs):
            raise DomainError(
                f"{row} seems to be a mean of the others; delete it, or rename it if it is a group"
            )
        notes.append(f"{row} may be a summary, but was kept")
    if len(columns) > 2 and _MARGIN.fullmatch(name_key(columns[-1])):
        notes.append(
            f"the last column of {matrix.name}, {shown(columns[-1])}, may be a summary, but was kept"
        )
    return replace(matrix, notes=tuple(notes))


def load_matrix(
    given: Any,
    name: str,
    *,
    symmetric: bool = False,
    groups: bool = False,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Matrix:
    """The matrix of a file, of "-", of text such as "4,1;1,2", of a frame, an array or a list of rows.

    A flat list is one row. A `symmetric` one must be square, and a file or a text may give just one of
    its triangles. That the values are symmetric is for the caller to check. If the rows are `groups`, their
    labels may take several columns, and none may summarise the others.
    """
    if isinstance(given, Matrix):
        matrix = replace(given, name=name, symmetric=False)
    elif isinstance(given, str) and TYPED_MATRIX.fullmatch(given) and not os.path.isfile(given):
        matrix = Matrix(name, typed_rows(given, name, symmetric))
    elif isinstance(given, str | os.PathLike):
        matrix = read_matrix(given, name, symmetric, encoding, decimal, groups=groups)
    else:
        matrix = _from_memory(containers.collected(given), name, groups)
    height, width = len(matrix.rows), len(matrix.rows[0]) if matrix.rows else 0
    if not width or (symmetric and height != width):
        kind = "a square matrix" if symmetric else "a matrix"
        raise DomainError(f"{name} must be {kind}; got {height} rows and {width} columns")
    for i, row in enumerate(matrix.rows, 1):
        for j, cell in enumerate(row, 1):
            rational(cell, f"row {i}, column {j} of {name}")
    return matrix.with_one_labelling() if symmetric else _checked_margins(matrix, groups)
