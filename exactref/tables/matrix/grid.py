"""A matrix's cells as text: rows typed in one line, a triangle made square, and columns of labels."""

from __future__ import annotations

import re
from collections.abc import Sequence

from exactref.certified.errors import DomainError
from exactref.tables.missing import BLANKS
from exactref.tables.records import Row


def completed(rows: Sequence[Row], source: str, unit: str, symmetric: bool) -> list[list[str]]:
    """Rows of one length. The triangle of a symmetric matrix is mirrored."""
    size = len(rows)
    places = [[j for j, cell in enumerate(row.cells) if cell not in BLANKS] for row in rows]
    filled = [[row.cells[j] for j in found] for row, found in zip(rows, places, strict=True)]
    if symmetric and all(found == list(range(i + 1)) for i, found in enumerate(places)):
        return [[filled[max(i, j)][min(i, j)] for j in range(size)] for i in range(size)]
    if symmetric and any(
        all(found == list(range(i * shift, size - i + i * shift)) for i, found in enumerate(places))
        for shift in (0, 1)
    ):
        return [[filled[min(i, j)][abs(i - j)] for j in range(size)] for i in range(size)]
    for row in rows:
        if len(row.cells) != len(rows[0].cells):
            raise DomainError(
                f"{source}, {unit} {row.line}: the row has {len(row.cells)} entries, but {unit} "
                f"{rows[0].line} has {len(rows[0].cells)}" + "; give a square or a triangle" * symmetric
            )
        if blank := [j for j, cell in enumerate(row.cells, 1) if cell in BLANKS]:
            raise DomainError(f"{source}, {unit} {row.line}: entry {blank[0]} is missing")
    return [list(row.cells) for row in rows]


def typed_rows(text: str, name: str, symmetric: bool) -> list[list[str]]:
    """Rows as "4,1;1,2", or in the brackets of Python, numpy or MATLAB. The decimal mark is a point."""
    text = text.strip()
    if text.count("[") != text.count("]"):
        raise DomainError(f"{name}: a bracket is left open; is the matrix cut short?")
    nested = re.fullmatch(r"\[\s*\[(.*)\]\s*,?\s*\]", text, re.DOTALL)
    inner = text[1:-1] if text[:1] + text[-1:] == "[]" else text
    lines = (
        re.split(r"\]\s*,?\s*\[", nested[1])
        if nested
        else re.split(r"\s*[;\r\n][;\s]*", inner.strip("; \r\n"))
    )
    rows = [Row(i, tuple(re.split(r"\s*,\s*|\s+", line.strip()))) for i, line in enumerate(lines, 1)]
    return completed(rows, name, "row", symmetric)


def is_count(cells: Sequence[str]) -> bool:
    """Whether the cells are 0, 1, 2, ... or 1, 2, 3, ..."""
    return any(list(cells) == [str(start + i) for i in range(len(cells))] for start in (0, 1))


def joined_labels(columns: Sequence[Sequence[str]]) -> tuple[str, ...]:
    """One label for each row from several columns of them, without a first column that only counts."""
    counted = len(columns) > 1 and is_count(columns[0])
    if counted and len(set(zip(*columns[1:], strict=True))) == len(columns[0]):
        columns = columns[1:]
    return tuple(map("_".join, zip(*columns, strict=True)))
