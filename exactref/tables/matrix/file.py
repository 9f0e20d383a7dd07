"""The entries and labels of a matrix as it is saved or printed."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from exactref.certified.budget import afford
from exactref.certified.errors import DomainError
from exactref.certified.numbers import rational, shown
from exactref.tables.document import Document
from exactref.tables.layout import separations
from exactref.tables.lists import without_types
from exactref.tables.matrix.grid import completed, is_count, joined_labels, typed_rows
from exactref.tables.matrix.labelled import Labels, Matrix
from exactref.tables.missing import BLANKS, USUAL
from exactref.tables.numerals import Numerals, is_numeral
from exactref.tables.records import SPACES, Row, is_remark

_Tell: TypeAlias = Callable[[Row, str], None]

COUNTS_ROWS = "the first column counts the rows, but nothing marks it as names; it was kept"

_OPENING = re.compile(r"\[\s*(?:\[|[-+.\d](?!\d*,\]))")
_RULE = re.compile(r"[-=_+:| ]{3,}")
_R_PLACE = re.compile(r"\[,?\d+,?\]")


class _Block(NamedTuple):
    """Rows of entries, which may be of several lengths, with their labels set aside."""

    rows: list[Row]
    row_names: Labels
    column_names: Labels


def _is_entries(row: Row) -> bool:
    """Whether a row is numbers and blanks, but for a label in front."""
    cells = row.cells
    return any(map(is_numeral, cells)) and all(cell in BLANKS or is_numeral(cell) for cell in cells[1:])


def _is_label(cell: str) -> bool:
    return cell not in USUAL and not is_numeral(cell)


def _is_missing(row: Row) -> bool:
    """Whether a row has only missing or infinite values, but for a label in front. It is no header."""
    values = row.cells[1:] or row.cells
    return any(values) and all(cell in USUAL or cell.lower().lstrip("+-") == "inf" for cell in values)


def _trimmed(rows: Sequence[Row]) -> list[Row]:
    """The rows without comments, rules, empty cells at their ends, or empty columns on the left."""
    kept = [row for row in rows if not is_remark(row) and not _RULE.fullmatch("".join(row.cells))]
    spans = [[j for j, cell in enumerate(row.cells) if cell] or [0] for row in kept]
    numeric = (span[0] for row, span in zip(kept, spans, strict=True) if any(map(is_numeral, row.cells[1:])))
    start = min(numeric, default=0) * all(not row.cells[0] for row in kept if _is_entries(row))
    return [
        row._replace(cells=row.cells[min(start, span[0]) : span[-1] + 1] or ("",))
        for row, span in zip(kept, spans, strict=True)
    ]


def _with_joined_labels(rows: list[Row]) -> list[Row]:
    """The rows with several columns of labels, as R's aggregate writes them, joined into one."""
    start = next((i for i, row in enumerate(rows) if i and is_numeral(row.cells[-1])), 0)
    if not start or len(widths := {len(row.cells) for row in rows[start:]}) > 1:
        return rows
    head, body, [width] = rows[start - 1], rows[start:], widths
    columns = list(zip(*(row.cells for row in body), strict=True))
    count = max((j + 1 for j, column in enumerate(columns) if all(map(_is_label, column))), default=0)
    if count < 2 or len(head.cells) not in (width - 1, width) or not all(map(all, columns)):
        return rows
    labelled = zip(body, joined_labels(columns[:count]), strict=True)
    return [
        *rows[: start - 1],
        head._replace(cells=("", *head.cells[count - width :])),
        *(row._replace(cells=(label, *row.cells[count:])) for row, label in labelled),
    ]


def _are_serials(cells: Sequence[str]) -> bool:
    """Whether cells are distinct whole numbers, and so may be labels."""
    return all(map(str.isdecimal, cells)) and len(set(cells)) == len(cells)


def _is_header(first: Row, rest: Sequence[Row], symmetric: bool) -> bool:
    """Whether a row of numbers holds the columns' names, as pandas's 0, 1, 2 do."""
    names, leading = first.cells, tuple(row.cells[0] for row in rest)
    widths = {len(row.cells) for row in rest}
    if not rest or not _are_serials(names[1:]):
        return False
    if not names[0]:
        return all(map(_is_label, leading)) or is_count(leading) or sorted(names[1:]) == sorted(leading)
    if _is_label(names[0]):
        return names[1:] == leading
    if widths == {len(names) + 1} and len(rest) > 1:
        return is_count(names) or names == leading
    return symmetric and _are_serials(names) and len(names) > 1 and widths == {len(names)} == {len(rest)}


def _has_row_names(names: Sequence[str], body: Sequence[Row], symmetric: bool, tell: _Tell) -> bool:
    """Whether the first column holds labels. `names` are the cells of the line above."""
    leading, width = tuple(row.cells[0] for row in body), max(len(row.cells) for row in body)
    serial = width > 1 and _are_serials(leading)
    cornered = len(names) == width > 1 and not names[0]
    if all(map(_is_label, leading)) or cornered or (serial and len(names) == width - 1 > 1):
        return True
    if symmetric and serial and width == len(body) + 1 and (is_count(leading) or leading == names[1:]):
        tell(body[0], "the numbers in the first column were taken as the rows' names")
        return True
    if not symmetric and serial and len(body) > 2 and is_count(leading):
        tell(body[0], COUNTS_ROWS)
    return False


def _block(head: Row | None, body: list[Row], source: str, symmetric: bool, tell: _Tell) -> _Block:
    """Set aside the labels. `head` is the line above the numbers: their header, or just a title."""
    titled = head is None or len(head.cells) == 1 or not _is_label(head.cells[-1]) or not body[0].cells[0]
    if numbered := titled and _is_header(body[0], body[1:], symmetric):
        head, body = body[0], body[1:]
        marked = not head.cells[0] or len(head.cells) < len(body[0].cells)
        if not (marked and is_count([cell for cell in head.cells if cell])):
            tell(head, "these numbers were taken as the columns' names")
    names, row_names = head.cells if head else (), None
    if labelled := _has_row_names(names, body, symmetric, tell):
        row_names = tuple(row.cells[0] for row in body)
        body = [row._replace(cells=row.cells[1:]) for row in body]
    width = max(len(row.cells) for row in body)
    if head and len(names) in (width, width + labelled):
        if numbered or not names[0] or all(map(_is_label, names[-width:])):
            return _Block(body, row_names, names[len(names) - width :])
        if width > 1 and len(names) == width + labelled:
            raise _not_a_number(head, source)
    if head and len(names) > 1:
        tell(head, "this does not fit the columns, and was taken as a title")
    first = body[0].cells
    if not symmetric and width > 1 and _are_serials(first) and all(len(cell) < 10 for cell in first):
        steps = {int(b) - int(a) for a, b in pairwise(first)}
        if steps == {1}:
            tell(body[0], "these numbers count the columns, but nothing marks them as names; they were kept")
    return _Block(body, row_names, None)


def _not_a_number(row: Row, source: str) -> DomainError:
    wrong = next((cell for cell in reversed(row.cells) if cell and not is_numeral(cell)), "")
    return DomainError(
        f"{source}, line {row.line}: {shown(wrong)} is not a number; a matrix may have names only above its "
        "columns and in its first column"
    )


def _runs(rows: Sequence[Row], source: str) -> list[tuple[Row | None, list[Row]]]:
    """Each run of rows of numbers, with the line above it."""
    runs: list[tuple[Row | None, list[Row]]] = []
    above: Row | None = None
    for row in rows:
        if row.fault:
            raise DomainError(f"{source}, line {row.line}: {row.fault}")
        if not _is_entries(row):
            if _is_missing(row):
                raise DomainError(
                    f"{source}, line {row.line}: {shown(row.cells[-1])} stands where a number is needed"
                )
            numbers = sum(map(is_numeral, row.cells))
            if (numbers and runs and above is None) or 2 * numbers > len(row.cells):
                raise _not_a_number(row, source)
            above = row
        elif runs and above is None:
            runs[-1][1].append(row)
        else:
            runs.append((above, [row]))
            above = None
    if not runs:
        if mixed := next((row for row in rows[1:] if any(map(is_numeral, row.cells))), None):
            raise _not_a_number(mixed, source)
        raise DomainError(f"{source} has no rows of numbers; it must hold a matrix")
    if above is not None:
        raise DomainError(
            f"{source}, line {above.line}: text follows the matrix; delete it, or start it with #"
        )
    return runs


def _without_titles(rows: list[Row], symmetric: bool, tell: _Tell) -> list[Row]:
    """The rows without titles that would mislead: "Table 2", and the name that pandas prints
    between the columns' names and the first row."""

    def is_labelled(row: Row) -> bool:
        return _is_entries(row) and _is_label(row.cells[0])

    kept: list[Row] = []
    for i, (row, below) in enumerate(pairwise(rows)):
        numbered = is_labelled(row) and sum(map(is_numeral, row.cells)) == 1 and not is_labelled(below)
        # A row of a rectangle whose first entry is mistyped looks the same, but has the others' length.
        if numbered and (symmetric or not _is_entries(below) or len(row.cells) != len(below.cells)):
            continue
        if _is_entries(row) or _is_missing(row):
            return kept + rows[i:]
        if not (len(row.cells) == 1 and kept and is_labelled(below) and len(kept[-1].cells) > 1):
            kept.append(row)
        elif not symmetric and kept[-1].cells[0] and len(kept[-1].cells) == len(below.cells):
            tell(row, f"{shown(row.cells[0])} has no numbers, and was left out as a title")
    return kept + rows[-1:]


def _joined(blocks: Sequence[_Block], source: str) -> _Block:
    """The one matrix that R or pandas printed in several blocks of columns, for want of width."""
    first = blocks[0]
    for block in blocks[1:]:
        names = first.column_names or ()
        continues = block.column_names and names and set(names).isdisjoint(block.column_names)
        if not (continues and block.row_names and block.row_names == first.row_names):
            raise DomainError(f"{source}, line {block.rows[0].line}: a second matrix starts; give one a file")
        if any(len(row.cells) != len(names) for row in first.rows):
            raise DomainError(f"{source}: a matrix printed in blocks must have every entry")
        rows = [a._replace(cells=a.cells + b.cells) for a, b in zip(first.rows, block.rows, strict=True)]
        first = _Block(rows, first.row_names, names + (block.column_names or ()))
    return first


def _fit(rows: Sequence[Row]) -> tuple[int, int]:
    """How well a separator fits: by the rows of numbers that it gives, and then by the numbers."""
    entries = [row for row in rows if _is_entries(row)]
    return len(entries), sum(is_numeral(cell) for row in entries or rows for cell in row.cells)


def read_matrix(
    path: str | os.PathLike[str],
    name: str,
    symmetric: bool,
    encoding: str | None,
    decimal: str | None,
    *,
    vector: bool = False,
    groups: bool = False,
) -> Matrix:
    """The matrix in a file, with entries that `rational` reads.

    In a `vector` with decimal commas, a comma outside quotation marks separates nothing. The labels of
    `groups` may take several columns.
    """
    document = Document(path, (), encoding)
    source, notes, size = document.source, list(document.notes), document.stored.size
    afford(f"reading {source}", seconds=size * 5e-6, megabytes=size * 1e-4)

    def arranged(rows: Sequence[Row]) -> list[Row]:
        return _with_joined_labels(_trimmed(rows)) if groups else _trimmed(rows)

    if document.sheet:
        separator, rows = "\t", arranged(document.sheet.rows)
    else:
        lines = list(document.lines())
        if vector:  # This is pandas's missing value in a lone column, and no blank line.
            lines[1:] = ["NaN\n" if line.strip() == '""' else line for line in lines[1:]]
        text = without_types("".join(line for line in lines if not line.startswith("#")).strip())
        if _OPENING.match(text):
            return Matrix(name, typed_rows(text, source, symmetric), notes=tuple(notes))
        # pandas ends each line of a block but the last with a backslash.
        found = dict(separations([re.sub(r"\s+\\\s*$", "\n", line) for line in lines]))
        if vector and decimal == "comma" and '",' not in text:
            found.pop(",", None)
        choices = ((separator, arranged(rows)) for separator, rows in found.items())
        separator, rows = max(choices, key=lambda pair: _fit(pair[1]), default=(SPACES, []))

    def tell(row: Row, text: str) -> None:
        notes.append(f"{document.where(row.line)}: {text}")

    runs = _runs(_without_titles(rows, symmetric, tell), source)
    block = _joined([_block(head, body, source, symmetric, tell) for head, body in runs], source)
    cells = [cell for row in block.rows for cell in row.cells]
    typed = document.sheet.numbers if document.sheet else ()
    number, note = Numerals(separator, decimal, lambda: cells, typed).reading(cells)
    plain = []
    for row in block.rows:
        try:
            plain.append(row._replace(cells=tuple(map(number, row.cells))))
            for cell in plain[-1].cells:
                if cell not in BLANKS:
                    rational(cell, "each entry")
        except DomainError as error:
            raise DomainError(f"{document.where(row.line)}: {error}") from None
    entries = completed(plain, source, "line", symmetric)
    row_names, column_names = (
        names if names and not all(map(_R_PLACE.fullmatch, names)) else None for names in block[1:]
    )
    if column_names and len(column_names) != len(entries[0]):
        raise DomainError(f"{source} has {len(column_names)} names over {len(entries[0])} columns")
    return Matrix(name, entries, row_names, column_names, (*notes, *([f"{source}: {note}"] if note else [])))
