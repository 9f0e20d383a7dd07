"""One sheet of an .xlsx workbook as rows of text. openpyxl is optional, and loaded only here."""

from __future__ import annotations

import datetime
import io
import re
import warnings
from collections.abc import Collection, Iterator
from contextlib import closing
from itertools import islice
from typing import Any, NamedTuple, TypeAlias

from exactref.certified.budget import afford, checkpoint
from exactref.certified.errors import BudgetError, DomainError
from exactref.certified.numbers import shown
from exactref.tables.names import name_key
from exactref.tables.records import HEAD_LINES, Row, clean
from exactref.tables.stored import Stored

UNCALCULATED = "#UNCALCULATED!"
"""The cell of a formula that was saved without its value."""

MAX_ROWS = 1_048_576

_MERGED = re.compile(rb'<(?:\w+:)?mergeCell\s+ref="([A-Z]{1,3}\d+:[A-Z]{1,3}\d+)"')
_HIDDEN = re.compile(rb'<(?:\w+:)?row\s[^>]*hidden="(?:1|true)"')
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_RECALCULATES = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
_ESCAPE = re.compile(r"_x(00[01][0-9A-Fa-f])_")
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(\w+)/")

_Place: TypeAlias = tuple[int, int]


class Worksheet(NamedTuple):
    """The rows that are not blank. `numbers` has the cells like 1.056 that are numbers, and not text.

    `aggregates` has, by a column's position, the lines whose formulas summarise other rows of it.
    """

    rows: list[Row]
    numbers: frozenset[str]
    notes: list[str]
    aggregates: dict[int, set[int]]


def library(purpose: str) -> Any:
    """openpyxl, or a refusal that says how to get it."""
    try:
        import openpyxl
    except ImportError:
        raise DomainError(
            f"{purpose} needs openpyxl, which is not installed: install exactref with its extra `excel`, "
            "or pip install openpyxl; or use CSV"
        ) from None
    return openpyxl


def cell_name(line: int, column: int) -> str:
    """The name of a cell, such as C4, from its row and column counted from 1."""
    return f"{library('naming a cell').utils.get_column_letter(column)}{line}"


def unescaped(text: str) -> str:
    """A workbook's text with the control characters that it writes as _x000D_, and with \\n between lines."""
    if "_x00" not in text:
        return text
    return re.sub(r"\r\n?", "\n", _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text))


def _text(value: object) -> str:
    """A cell as it would be typed. A double gives the shortest decimal that stands for it."""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "" if value is None else clean(unescaped(str(value)))


def _rows(sheet: Any, **options: bool) -> Iterator[Any]:
    sheet.reset_dimensions()  # Some programs state the size wrongly.
    return islice(sheet.iter_rows(**options), MAX_ROWS)


def _choose(book: Any, source: str, name: str | None, expected: Collection[str]) -> tuple[Any, list[str]]:
    """The sheet that is named, or the only one filled, or the one whose header has the most `expected`."""
    titles = ", ".join(shown(sheet.title) for sheet in book.worksheets)
    if name is not None:
        for sheet in book.worksheets:
            if sheet.title.casefold() == name.casefold():
                return sheet, []
        raise DomainError(f"{source} has no sheet {shown(name)}; its sheets are {titles}")
    keys, scores = set(map(name_key, expected)) - {""}, {}
    for sheet in book.worksheets:
        filled = (row for row in _rows(sheet, values_only=True) if any(map(_text, row)))
        if head := list(islice(filled, HEAD_LINES)):
            matches = max(len(keys.intersection(name_key(_text(cell)) for cell in row)) for row in head)
            scores[sheet] = matches, sheet.sheet_state == "visible"
    if not scores:
        raise DomainError(f"{source} is empty; it needs a header and rows")
    best, *tied = (sheet for sheet, score in scores.items() if score == max(scores.values()))
    if tied:
        raise DomainError(f"{source} has the sheets {titles}; choose one, as in {source}#{best.title}")
    return best, [f"{source}: the sheet {shown(best.title)} was read, of {titles}"] * (len(scores) > 1)


def _fill_merged(cells: dict[int, list[str]], ranges: list[bytes]) -> None:
    """A cell merged over several rows holds for each of them."""
    from openpyxl.utils.cell import range_boundaries

    for text in ranges:
        left, top, _, bottom = (bound or 0 for bound in range_boundaries(text.decode()))
        if len(cells.get(top, ())) >= left and sum(map(bool, cells[top])) > 1:
            for line in filter(cells.__contains__, range(top + 1, min(bottom, MAX_ROWS) + 1)):
                cells[line] += [""] * (left - len(cells[line]))
                cells[line][left - 1] = cells[top][left - 1]


def _is_aggregate(formula: str, column: int) -> bool:
    """Whether a formula is a function of several rows of its own column, as =AVERAGE(C2:C9) is in C."""
    if "SUBTOTAL(" in formula.upper() and "[" in formula:  # The totals row of an Excel table.
        return True
    letters = cell_name(1, column)[:-1]
    ranges = re.findall(rf"(?<![!\w$])\$?{letters}\$?(\d+):\$?{letters}\$?(\d+)", formula, re.IGNORECASE)
    return any(top != bottom for top, bottom in ranges)


def _uncomputed(saved: dict[_Place, Any], recalculates: bool) -> tuple[list[_Place], list[_Place]]:
    """The formulas that were never computed, and those that may not be, to judge by their `saved` values.

    A program that cannot calculate saves no value, or saves 0 and asks for a calculation on opening.
    """
    empty = [place for place, value in saved.items() if value is None]
    zeros = [place for place, value in saved.items() if value == 0 and value is not False]
    all_zero = len(empty) + len(zeros) == len(saved)
    if recalculates and all_zero:
        return sorted(empty + zeros), []
    return empty, zeros if recalculates or all_zero else []


def _read(
    content: io.BytesIO, source: str, name: str | None, expected: Collection[str], recalculates: bool
) -> Worksheet:
    load = library(f"reading the workbook {source}").load_workbook
    with closing(load(content, read_only=True, data_only=True, keep_links=False)) as book:
        sheet, notes = _choose(book, source, name, expected)
        # In its streaming mode openpyxl tells nothing of merged cells and hidden rows.
        with sheet._get_source() as stream:
            markup = stream.read()
        formulas: dict[_Place, str] = {}
        if _FORMULA.search(markup):
            with closing(load(content, read_only=True, keep_links=False)) as written:
                every = (cell for row in _rows(written[sheet.title]) for cell in row if cell.data_type == "f")
                formulas = {(c.row, c.column): str(getattr(c.value, "text", c.value)) for c in every}
        cells: dict[int, list[str]] = {}
        numbers, saved = set(), {}
        for line, row in enumerate(_rows(sheet), 1):
            checkpoint()
            texts = [_text(cell.value) for cell in row]
            for i, cell in enumerate(row):
                if isinstance(cell.value, float) and texts[i][-4:-3] == ".":
                    numbers.add(texts[i])
                if (line, i + 1) in formulas:
                    saved[line, i + 1] = cell.value if cell.data_type == "n" else texts[i]
                    cells[line] = texts
            if any(texts):
                cells[line] = texts
    unsaved, doubtful = _uncomputed(saved, recalculates)
    for line, column in unsaved:
        cells[line][column - 1] = UNCALCULATED
    cells = {line: texts for line, texts in cells.items() if any(texts)}
    _fill_merged(cells, _MERGED.findall(markup))
    for places, fault in (
        (unsaved, "was saved without its value"),
        (doubtful, "gives 0, and may be uncomputed"),
    ):
        if places:
            notes.append(
                f"{source}: the formula in {cell_name(*places[0])} {fault} ({len(places):,} in all); "
                "open the workbook in a spreadsheet, recalculate it and save it"
            )
    aggregates: dict[int, set[int]] = {}
    for (line, column), formula in formulas.items():
        if _is_aggregate(formula, column):
            aggregates.setdefault(column - 1, set()).add(line)
    if hidden := len(_HIDDEN.findall(markup)):
        notes.append(f"{source}: its hidden or filtered rows ({hidden:,}) were read with the others")
    width = max((i + 1 for row in cells.values() for i, cell in enumerate(row) if cell), default=0)
    afford(f"reading {source}", megabytes=len(cells) * width * 1e-5)
    rows = [Row(line, (*row, *[""] * width)[:width]) for line, row in cells.items()]
    return Worksheet(rows, frozenset(numbers), notes, aggregates)


def _transitional(archive: Any) -> io.BytesIO:
    """A Strict Open XML workbook with the usual namespaces, which are all that openpyxl knows."""
    from zipfile import ZipFile

    with ZipFile(content := io.BytesIO(), "w") as copy:
        for name in archive.namelist():
            if name.endswith((".xml", ".rels")):
                copy.writestr(
                    name, _STRICT.sub(rb"http://schemas.openxmlformats.org/\1/2006/", archive.read(name))
                )
    return content


def read_sheet(stored: Stored, name: str | None, expected: Collection[str]) -> Worksheet:
    """The sheet called `name`, or with None the one that the `expected` names point to."""
    from zipfile import ZipFile

    source = stored.source
    afford(f"reading {source}", megabytes=stored.size * 1e-6)
    with stored.open() as stream:
        content = io.BytesIO(stream.read())
    try:
        archive = ZipFile(content)
        if not (books := [part for part in archive.namelist() if re.fullmatch(r"xl/workbook\w*\.xml", part)]):
            raise DomainError(f"{source} is a zip archive but no .xlsx workbook; save it as .xlsx or CSV")
        size = sum(part.file_size for part in archive.infolist() if part.filename.endswith((".xml", ".rels")))
        afford(f"reading {source}", seconds=size * 3e-7, megabytes=size * 6e-6)
        markup = archive.read(books[0])
        if _STRICT.search(markup):
            content = _transitional(archive)
        with warnings.catch_warnings(action="ignore"):
            return _read(content, source, name, expected, bool(_RECALCULATES.search(markup)))
    except (DomainError, BudgetError, MemoryError):
        raise
    except Exception as error:  # The zip, zlib and XML libraries each have their own.
        raise DomainError(f"{source} is a damaged workbook: {shown(error)}") from None
