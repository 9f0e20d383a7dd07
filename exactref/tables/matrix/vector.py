"""A list of numbers that is kept in a file."""

from __future__ import annotations

import os
import re

from exactref.certified.errors import DomainError
from exactref.certified.numbers import shown
from exactref.tables.matrix.file import COUNTS_ROWS, read_matrix
from exactref.tables.matrix.grid import is_count

_LIKE_A_NUMBER = re.compile(r"[<>]?[-+]?\.?\d")


def read_vector(
    path: str | os.PathLike[str], name: str, *, encoding: str | None = None, decimal: str | None = None
) -> tuple[list[str], tuple[str, ...]]:
    """The one column or row of numbers in a file or "-", without its labels; and notes on any guess."""
    matrix = read_matrix(path, name, False, encoding, decimal, vector=True)
    rows, names, notes = matrix.rows, matrix.column_names, matrix.notes
    if names and len(names) == 1 and _LIKE_A_NUMBER.match(names[0]) and not names[0].isdecimal():
        raise DomainError(
            f"{os.fspath(path)}: {shown(names[0])} is not a number; mend it, or delete it if it is a header"
        )
    numbered = len(rows) > 2 and len(rows[0]) == 2 and is_count([row[0] for row in rows])
    if numbered and not all(row[1].isdecimal() for row in rows):  # Else 1,5 and 2,25 may be decimals.
        rows, notes = [row[1:] for row in rows], tuple(note for note in notes if COUNTS_ROWS not in note)
    if len(rows) > 1 and len(rows[0]) > 1:
        raise DomainError(
            f"{name} must be one column or one row of numbers, but {os.fspath(path)} has {len(rows):,} rows "
            f"of {len(rows[0]):,}" + "; for decimal commas, give --decimal comma" * (len(rows[0]) == 2)
        )
    return [cell for row in rows for cell in row], notes
