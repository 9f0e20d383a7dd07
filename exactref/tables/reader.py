"""The one table reader."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterator
from itertools import islice

from exactref.certified.errors import DomainError
from exactref.tables.document import Document
from exactref.tables.layout import find_layout, separations
from exactref.tables.names import find_name, require_name
from exactref.tables.numerals import Numerals
from exactref.tables.records import HEAD_LINES, OverlongCell, Row, is_remark, records


class Table(Document):
    """A delimited text file, or a workbook's sheet, whose layout is known. Text is never held in memory.

    `header` keeps the file's spelling, and has "" for a column with no name, such as R's row
    names. `header_line` is its line.

    `expected` lists names that the header may have; none is required. They tell the header from a
    title above it. `encoding` and `decimal` ("point" or "comma") replace what would be detected.
    A file that changes between two readings is refused, unless a `snapshot` of it is read instead.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        expected: Collection[str] = (),
        *,
        encoding: str | None = None,
        decimal: str | None = None,
        snapshot: bool = False,
    ) -> None:
        super().__init__(path, expected, encoding, snapshot=snapshot)
        sheet = self.sheet
        head = [] if sheet else self._head()
        layout = find_layout(
            [("\t", sheet.rows[:HEAD_LINES])] if sheet else separations(head), expected, head
        )
        if layout is None:
            raise DomainError(f"{self.source} is empty; it needs a header and rows")
        self.separator, self.header, self.header_line, note = layout
        self.numerals = Numerals(self.separator, decimal, self._cells, sheet.numbers if sheet else ())
        if note:
            self.notes.append(f"{self.source}: {note}")

    def _records(self) -> Iterator[Row]:
        """The header and all that follows it."""
        if sheet := self.sheet:
            return (row for row in sheet.rows if row.line >= self.header_line)
        lines = islice(self.lines(), self.header_line - 1, None)
        return records(lines, self.separator, self.header_line)

    def _head(self) -> list[str]:
        head, filled, size = [], 0, 0
        for line in self.lines():
            head.append(line)
            filled, size = filled + bool(line.strip(",; \t\r\n")), size + len(line)
            if filled == HEAD_LINES or (size > 200_000 and filled > 10):
                break
        return head if filled else []

    def _cells(self) -> Iterator[str]:
        return (cell for row in self.rows(keep_faulty=True) for cell in row.cells)

    def find(self, name: str) -> int | None:
        """The position of a column, in any letter case, or None."""
        return find_name(self.header, name, self.where(self.header_line))

    def index(self, name: str) -> int:
        """The position of a column that must be there."""
        return require_name(self.header, name, self.where(self.header_line))

    def number(self, cell: str) -> str:
        """A cell's number with a decimal point, or other text as it is. An ambiguous one is refused."""
        return self.numerals.number(cell)

    def rows(self, *, keep_faulty: bool = False) -> Iterator[Row]:
        """Stream the rows under the header, each with one cell a column; not blank rows or # comments.

        A row with too many or too few cells is refused. With `keep_faulty` it is given instead, cut
        or padded to the header's width, with the cause in `fault`.
        """
        width = len(self.header)
        least = max((i + 1 for i, name in enumerate(self.header) if name), default=1)
        try:
            for row in self._records():
                line, cells, fault = row
                if (
                    len(cells) == width
                    and not fault
                    and line != self.header_line
                    and cells[0][:1] not in ("#", "`")
                ):
                    yield row
                    continue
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


read_table = Table
"""Find the encoding, separator and header of a file, or of standard input if its path is "-"."""
