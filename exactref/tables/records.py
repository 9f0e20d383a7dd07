"""Cutting lines of text into cells."""

from __future__ import annotations

import csv
import re
import unicodedata
from collections.abc import Iterable, Iterator
from typing import NamedTuple

SPACES = " "
"""The separator that stands for any run of blanks, as R's write.table and aligned text have."""

ONE_SPACE = "one space"
"""The separator that is exactly one blank, so that a cell may be empty."""

HEAD_LINES = 200
"""The header must be among this many first lines that are not blank."""

_REMARK = re.compile(r"#(?!\d|N/A|[A-Z/0]+[!?])|```")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060"))


class Row(NamedTuple):
    """The trimmed cells of a row, and the number of its first line in the file, counted from 1.

    `fault` says why the cells cannot be trusted to stand under their headings, if that is so.
    """

    line: int
    cells: tuple[str, ...]
    fault: str | None = None


def clean(cell: str) -> str:
    """A cell without surrounding blanks or invisible marks, and with its accents composed."""
    return (cell if cell.isascii() else unicodedata.normalize("NFC", cell.translate(_INVISIBLE))).strip()


def is_remark(row: Row) -> bool:
    """Whether a row starts like a comment: with a #, but not as "#12" or "#N/A" does; or with ```."""
    return bool(_REMARK.match(row.cells[0]))


def _with_doubled_quotes(line: str, delimiter: str) -> str:
    """A line with R's \\" inside quotation marks, as standard CSV. A line that is standard is kept."""
    mark, text = re.escape(delimiter), line.rstrip("\r\n")

    def fits(escape: str) -> bool:
        cell = f'(?:"(?:{escape}|[^"])*+"|[^"{mark}]*+)'
        return bool(re.fullmatch(f"{cell}(?:{mark}{cell})*+", text))

    return line.replace('\\"', '""') if not fits('""') and fits(r'\\"') else line


def _with_spaces(line: str) -> str:
    """A line without blanks at its ends, and with a space for each tab outside quotation marks."""
    if "\t" in line:
        line = re.sub(r'((?<!\S)"(?:""|[^"])*+")|\t', lambda found: found[1] or " ", line)
    return line.strip() + "\n"


def records(lines: Iterable[str], separator: str, first: int = 1) -> Iterator[Row]:
    """The rows that are not blank. `first` is the number of the first of the lines."""
    ended, delimiter = False, " " if separator == ONE_SPACE else separator

    def feed() -> Iterator[str]:
        nonlocal ended
        for line in lines:
            text = _with_doubled_quotes(line, delimiter) if '\\"' in line else line
            yield _with_spaces(text) if separator == SPACES else text
        ended = True

    reader = csv.reader(feed(), delimiter=delimiter, skipinitialspace=separator != ONE_SPACE)
    while True:
        line = first + reader.line_num
        try:
            raw = next(reader)
        except StopIteration:
            return
        except csv.Error:
            cause = f"a cell has over {csv.field_size_limit():,} characters; is a quotation mark left open?"
            raise OverlongCell(f"line {line}: {cause}") from None
        cells = tuple(map(str.strip if "".join(raw).isascii() else clean, raw))
        if ended:
            yield Row(line, cells, "a quotation mark opens here and is never closed")
        elif any(cells):
            spans = first + reader.line_num - line > 1
            swallowed = spans and any(_holds_rows(cell, delimiter, len(cells)) for cell in cells)
            yield Row(
                line, cells, "a stray quotation mark joins this line to later rows" if swallowed else None
            )


class OverlongCell(Exception):
    """A cell is past the csv module's limit. The argument says where and why."""


def _holds_rows(cell: str, separator: str, width: int) -> bool:
    """Whether a later line of a quoted cell looks like a whole row of the table."""
    return width > 2 and any(part.count(separator) == width - 1 for part in cell.splitlines()[1:])
