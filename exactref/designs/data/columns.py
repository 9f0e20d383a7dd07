"""One column of data: its cells as given, and the same as exact numbers or as a factor."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from operator import mul
from typing import Any, NamedTuple

from exactref.certified.budget import afford, checkpoint
from exactref.certified.errors import DomainError
from exactref.certified.numbers import rational
from exactref.tables.missing import Missing

_PLAIN = re.compile(r"(-?\d{1,40})(?:\.(\d{1,40}))?", re.ASCII)
_PLAIN_LINES = re.compile(r"(?:-?\d{1,40}+(?:\.\d{1,40}+)?+\n)++", re.ASCII)
_DECIMAL = r"[-+\N{MINUS SIGN}]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
_NUMBER = re.compile(rf"{_DECIMAL}(?:/{_DECIMAL})?", re.ASCII)
_NO_NUMBERS = ("bool", "bool_", "datetime64", "timedelta64")


class Column(NamedTuple):
    """Numbers are `values[i] / scale`. A factor has `levels` > 0, and its values count them from 0.

    `labels` names the levels of a factor that was read from data.
    """

    name: str
    values: list[int]
    scale: int = 1
    levels: int = 0
    labels: tuple[str, ...] = ()


def coded(name: str, labels: Iterable[Hashable]) -> Column:
    """The factor with one level for each distinct label, in order of first appearance."""
    codes: dict[Hashable, int] = {}
    values = [codes.setdefault(label, len(codes)) for label in labels]
    return Column(name, values, levels=len(codes))


@dataclass
class Cells:
    """A column as given. `places` has each cell's line or row number, counted in `unit`s.

    `spelling` rewrites a number in the form that `rational` reads, and `doubt` says what that takes
    for granted. `kind` is the type that the source gives the column: "file" where all is text, "factor",
    "text" for a frame's strings, or "" for anything else. `index` has a pandas object's row labels.
    From a workbook, `sheet_column` counts from 1, and `aggregates` has the lines whose formulas
    summarise other rows.
    """

    name: str
    cells: list[Any]
    places: list[int] | range
    unit: str = "row"
    spelling: Callable[[str], str] = str.strip
    kind: str = ""
    index: Any = None
    doubt: str | None = None
    sheet_column: int = 0
    aggregates: Collection[int] = ()

    def where(self, i: int) -> str:
        """The place of a cell, to start a message with."""
        return f"{self.unit} {self.places[i]}, column {self.name}"

    def row(self, i: int) -> str:
        """The line or row of a cell, for the middle of a message."""
        return f"{self.unit.split()[-1]} {self.places[i]}"

    def at(self, rows: Sequence[int]) -> Cells:
        """The column with just these rows, in this order."""
        cells, places = [self.cells[i] for i in rows], [self.places[i] for i in rows]
        return replace(self, cells=cells, places=places, index=None)

    def gaps(self, missing: Missing) -> list[int]:
        """The rows in which the value is missing."""
        return missing.among(self.cells, levels=self.kind == "factor")

    def ratio(self, i: int) -> tuple[int, int]:
        """A cell's numerator and denominator, which need not be in lowest terms."""
        cell = self.cells[i]
        try:
            if isinstance(cell, str):
                cell = self.spelling(cell)
                if plain := _PLAIN.fullmatch(cell):
                    decimals = plain[2] or ""
                    return int(plain[1] + decimals), 10 ** len(decimals)
            elif isinstance(cell, int) or (isinstance(cell, float) and math.isfinite(cell)):
                return cell.as_integer_ratio()
            value = rational(cell, "the value")
        except DomainError as error:
            raise DomainError(f"{self.where(i)}: {error}") from None
        return int(value.p), int(value.q)

    def is_number(self, i: int) -> bool:
        """Whether a cell is meant as a number, even one that is then refused."""
        cell = self.cells[i]
        if not isinstance(cell, str):
            return type(cell).__name__ not in _NO_NUMBERS and hasattr(cell, "__float__")
        try:
            return bool(_NUMBER.fullmatch(self.spelling(cell)))
        except DomainError:
            return True

    def _plain_decimals(self) -> Column | None:
        """A file's column of decimals, read all at once. None if it has anything else."""
        try:
            text = "\n".join(map(self.spelling, self.cells)) + "\n"
        except DomainError:
            return None
        if not _PLAIN_LINES.fullmatch(text) or text.count("\n") != len(self.cells):
            return None
        if "." not in text:
            return Column(self.name, list(map(int, text.split())))
        decimals = [len(cell.partition(".")[2]) for cell in text.split()]
        most = max(decimals)
        factors = [10 ** (most - k) for k in range(most + 1)]
        digits = map(int, text.replace(".", "").split())
        return Column(self.name, list(map(mul, digits, map(factors.__getitem__, decimals))), factors[0])

    def numbers(self) -> Column:
        """The column as exact numbers over one denominator."""
        checkpoint()
        if self.kind == "file" and (column := self._plain_decimals()):
            return column
        ratios = list(map(self.ratio, range(len(self.cells))))
        scale = 1
        for denominator in {denominator for _, denominator in ratios}:
            if scale % denominator:
                scale = math.lcm(scale, denominator)
                size = len(ratios) * scale.bit_length()
                afford(f"column {self.name}, over one denominator,", megabytes=size / 2e6)
        return Column(self.name, [top * (scale // bottom) for top, bottom in ratios], scale)
