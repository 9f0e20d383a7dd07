"""The one table reader."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Collection, Iterator
from itertools import islice
from pathlib import Path
from typing import BinaryIO

from exactref.certified.errors import DomainError
from exactref.tables.encoding import checked_encoding, detect_encoding
from exactref.tables.layout import find_layout
from exactref.tables.names import find_name, require_name
from exactref.tables.numerals import Numerals
from exactref.tables.records import OverlongCell, Row, is_remark, records

__all__ = ["Row", "Table", "read_table"]

HEAD_LINES = 200
"""The header must be among this many first lines that are not blank."""

MAX_LINE = 10_000_000


class Table:
    """A delimited text file whose layout is known. It holds no rows and no open file.

    `header` keeps the file's spelling, and has "" for a column with no name, such as R's row
    names. `header_line` is its line, `source` names the file in messages, and `notes` lists
    what was guessed that a user should hear of.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        expected: Collection[str],
        encoding: str | None,
        decimal: str | None,
    ) -> None:
        self._path = Path(path)
        self.source = "standard input" if path == "-" else os.fspath(path)
        self._piped: bytes | None = sys.stdin.buffer.read() if path == "-" else None
        if self._piped is None and not os.path.isfile(path):
            # A pipe can be read only once, so it is kept.
            with self._open() as stream:
                self._piped = stream.read(4096)
                self._piped += stream.read() if b"\0\0\0\0" not in self._piped else b""
        guessed = encoding is None
        self.encoding = (
            detect_encoding(self._open, self.source, expected)
            if encoding is None
            else checked_encoding(encoding)
        )
        layout = find_layout(self._head(), expected)
        if layout is None:
            raise DomainError(f"{self.source} is empty; it needs a header and rows")
        self.separator, self.header, self.header_line, self._row_names = layout
        self._numerals = Numerals(self.separator, decimal, self._cells)
        self.notes: list[str] = []
        if guessed and not self.encoding.startswith("utf"):
            self.notes.append(f"{self.source} is not Unicode text; it was read as {self.encoding}")
        if self._row_names:
            self.notes.append(
                f"{self.source}: each row has one cell more than the header; the first was taken as its name"
            )

    def _open(self) -> BinaryIO:
        if self._piped is not None:
            return io.BytesIO(self._piped)
        try:
            return self._path.open("rb")
        except (OSError, ValueError) as error:
            raise DomainError(f"cannot read {self.source}: {getattr(error, 'strerror', error)}") from None

    def _decoded(self) -> Iterator[str]:
        with io.TextIOWrapper(self._open(), self.encoding, errors="replace", newline="") as text:
            try:
                yield from iter(lambda: text.readline(MAX_LINE), "")
            except UnicodeError as error:
                raise DomainError(f"{self.source} cannot be read as {self.encoding}: {error}") from None

    def _lines(self) -> Iterator[str]:
        for number, line in enumerate(self._decoded(), 1):
            if "\0" in line:
                raise DomainError(f"{self.where(number)}: a NUL character; this is not a text table")
            if len(line) == MAX_LINE:
                raise DomainError(f"{self.where(number)}: the line has over {MAX_LINE:,} characters")
            if "\N{REPLACEMENT CHARACTER}" in line:
                raise DomainError(
                    f"{self.where(number)}: a character is damaged, or is not {self.encoding}; "
                    "retype it, or save the file as UTF-8"
                )
            yield line if number > 1 else line.lstrip("\ufeff")

    def _head(self) -> list[str]:
        head, filled, size = [], 0, 0
        for line in self._lines():
            head.append(line)
            filled, size = filled + bool(line.strip(",; \t\r\n")), size + len(line)
            if filled == HEAD_LINES or (size > 200_000 and filled > 10):
                break
        return head if filled else []

    def _cells(self) -> Iterator[str]:
        return (cell for row in self.rows(keep_faulty=True) for cell in row.cells)

    def where(self, line: int, column: int | None = None) -> str:
        """A place in the file, to start a message with."""
        place = f"{self.source}, line {line}"
        return place if column is None else f"{place}, column {self.header[column] or column + 1}"

    def find(self, name: str) -> int | None:
        """The position of a column, in any letter case, or None."""
        return find_name(self.header, name, self.where(self.header_line))

    def index(self, name: str) -> int:
        """The position of a column that must be there."""
        return require_name(self.header, name, self.where(self.header_line))

    def number(self, cell: str) -> str:
        """A cell's number with a decimal point, or other text as it is. An ambiguous one is refused."""
        return self._numerals.number(cell)

    def numbers(self, cell: str) -> list[str]:
        """As `number`, for a cell that holds a list separated by spaces."""
        return self._numerals.numbers(cell)

    def rows(self, *, keep_faulty: bool = False) -> Iterator[Row]:
        """Stream the rows under the header, each with one cell a column; not blank rows or # comments.

        A row with too many or too few cells is refused. With `keep_faulty` it is given instead, cut
        or padded to the header's width, with the cause in `fault`.
        """
        width = len(self.header)
        least = max((i + 1 for i, name in enumerate(self.header) if name), default=1)
        found = records(islice(self._lines(), self.header_line - 1, None), self.separator, self.header_line)
        try:
            for row in found:
                line, cells, fault = row
                if line == self.header_line:
                    if fault:
                        raise DomainError(f"{self.where(line)}: {fault}")
                    continue
                misfit = len(cells) < least or any(cells[width:])
                if is_remark(row) and not fault and (misfit or (width > 1 and not any(cells[1:]))):
                    continue
                if misfit and not fault:
                    fault = self._misfit(len(cells), width)
                if fault and not keep_faulty:
                    raise DomainError(f"{self.where(line)}: {fault}")
                yield Row(line, cells if len(cells) == width else (cells + ("",) * width)[:width], fault)
        except OverlongCell as error:
            raise DomainError(f"{self.source}, {error}") from None

    def _misfit(self, count: int, width: int) -> str:
        cells = "1 cell" if count == 1 else f"{count} cells"
        cause = f"the row has {cells}, but the header on line {self.header_line} has {width}"
        if count > width and self.separator == ",":
            return f"{cause}; a cell that holds a comma, even a decimal one, needs quotation marks"
        return cause


def read_table(
    path: str | os.PathLike[str],
    expected: Collection[str] = (),
    *,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Table:
    """Find the encoding, separator and header of a file, or of standard input if `path` is "-".

    `expected` lists names that the header may have; none is required. They tell the header from a
    title above it. `encoding` and `decimal` ("point" or "comma") replace what would be detected.
    """
    return Table(path, expected, encoding, decimal)
