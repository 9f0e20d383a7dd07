"""What counts as a missing value."""

from __future__ import annotations

import numbers
import struct
from collections.abc import Iterable, Sequence
from contextlib import suppress
from string import ascii_letters
from typing import Any

from exactref.certified.errors import DomainError
from exactref.certified.numbers import shown
from exactref.tables.workbook import UNCALCULATED

BLANKS = frozenset(
    ("", ".", "NA", "<NA>", "N/A", "n/a", "nan", "NaN", "NAN", "NaT", "NULL", "null", "\\N")
).union(f".{letter}" for letter in f"{ascii_letters}_")
"""How R, SAS, Stata, pandas and databases write an empty cell."""

ERRORS = frozenset(
    ("#N/A", "#NV", "#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#SPILL!", "#CALC!")
).union([UNCALCULATED])
"""What a spreadsheet shows for a formula that failed."""

USUAL = BLANKS | ERRORS | {"?"}


def is_null(cell: Any) -> bool:
    """Whether a cell is None, nan, masked or the like."""
    if cell is None or type(cell).__name__ in ("NAType", "NaTType", "MaskedConstant"):
        return True
    try:
        return bool(cell != cell)
    except (ArithmeticError, TypeError, ValueError):
        return False


def _value(cell: Any) -> float | None:
    with suppress(ArithmeticError, TypeError, ValueError):
        return float(cell.replace(",", ".") if isinstance(cell, str) else cell)
    return None


def _in_single_precision(code: float) -> list[float]:
    """What a code such as -99.9 becomes in a float32 column, and in the text written from one."""
    with suppress(OverflowError):
        [stored] = struct.unpack("f", struct.pack("f", code))
        if float(f"{stored:.7g}") != stored:  # A round number, as 99999999 becomes, may be a value.
            return [stored, *(float(f"{stored:.{digits}g}") for digits in (9, 10, 15, 16))]
    return []


class Missing:
    """The usual spellings, or in their place those `given` as a list or with commas between them.

    An empty cell, Python's nulls and a formula without a value always count. A number, such as -99,
    counts however it is written.
    """

    def __init__(self, given: Any = None) -> None:
        self._chosen = given is not None
        self._texts: frozenset[str] = USUAL
        self._values: set[float] = set()
        if given is None:
            return
        items = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        if any(isinstance(item, bool) or not isinstance(item, str | numbers.Real) for item in items):
            raise DomainError(f"missing must list texts or numbers, such as NA,-99; got {shown(given)}")
        self._texts = frozenset(
            ["", UNCALCULATED, *(part.strip() for item in items for part in str(item).split(","))]
        )
        self._values = {value for text in self._texts if (value := _value(text)) is not None}
        self._values.update(*map(_in_single_precision, list(self._values)))

    def among(self, cells: Sequence[Any], *, levels: bool = False) -> list[int]:
        """The positions of the missing cells. The declared `levels` of a factor are labels by default."""
        texts, values = self._texts if self._chosen or not levels else (), self._values
        if not values and set(map(type, cells)) == {str} and set(texts).isdisjoint(map(str.strip, cells)):
            return []
        return [
            i
            for i, cell in enumerate(cells)
            if (cell.strip() in texts if isinstance(cell, str) else is_null(cell))
            or (values and _value(cell) in values)
        ]
