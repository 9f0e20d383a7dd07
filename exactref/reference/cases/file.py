"""A file of cases, as `batch` and `audit` read it, and the columns that they add to it."""

from __future__ import annotations

import os
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from exactref.certified.errors import DomainError
from exactref.reference.cases.approximation_column import ApproximationColumns
from exactref.reference.cases.format import (
    APPROXIMATION,
    COLUMNS,
    MATRIX_COLUMNS,
    OWN_COLUMNS,
    REQUIRED_COLUMNS,
    SWITCHES,
    row_columns,
)
from exactref.reference.cases.laws import list_columns
from exactref.reference.cases.strays import Strays
from exactref.tables import Row, name_key, read_table
from exactref.tables.lists import split_list, without_types
from exactref.tables.missing import BLANKS
from exactref.tables.names import distinct
from exactref.tables.numerals import Evidence
from exactref.tables.output import output_format

_ABSENT = BLANKS | {"None"}
_TEXTS = ("quantity", "statistic", APPROXIMATION, *SWITCHES)
_TABLED = ("s", "m", "n")
# These are part of some cases only. In other rows they are the user's, and may hold anything.
_OCCASIONAL = (*_TABLED, *(name for names in OWN_COLUMNS.values() for name in names))
_TRUTH = {
    **dict.fromkeys(("t", "y", "1.", "1.0", "1,0", ".true.", "wahr", "vrai", "verdadero"), "true"),
    **dict.fromkeys(("f", "n", "0.", "0.0", "0,0", ".false.", "falsch", "faux", "falso"), "false"),
}


def _is_listed(name: str, case: Mapping[str, str]) -> bool:
    """Whether a column of a case holds several numbers."""
    return name in (*list_columns(case.get("statistic", "")), *MATRIX_COLUMNS, "sizes")


def _pieces(name: str, text: str) -> list[str]:
    """The rows of a cell's matrices, with the marks between them. Any other cell is one piece."""
    return re.split(r"\s*([;|])\s*", text) if name in MATRIX_COLUMNS else [text]


class CaseRow(NamedTuple):
    """`cells` is the whole row and `case` its filled case columns, both with plain numbers.

    `fault` says why the row could not be read, if that is so.
    """

    line: int
    cells: tuple[str, ...]
    case: dict[str, str]
    fault: str | None


class CaseFile:
    """The rows of a file in the case format, as it was when it was opened, streamed as often as asked.

    `also` names a further column of numbers that must be there.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        *,
        also: str | None = None,
        encoding: str | None = None,
        decimal: str | None = None,
    ) -> None:
        extra = [also] if also else []
        table = read_table(path, [*COLUMNS, *extra], encoding=encoding, decimal=decimal, snapshot=True)
        for name in (*REQUIRED_COLUMNS, *extra):
            table.index(name)
        self.table = table
        self._places = {name: i for name in COLUMNS if (i := table.find(name)) is not None}
        names = {i: name for name, i in self._places.items()}
        self.header = tuple(names.get(i, name) for i, name in enumerate(table.header))
        self._keys = distinct(self.header)
        for name in _OCCASIONAL:
            with suppress(DomainError):  # Two columns of this name are the user's.
                if (i := table.find(name)) is not None:
                    self._places[name] = i
        self._also = [table.index(name) for name in extra]
        self.notes = list(table.notes)
        self._survey(names)

    def _texts(self, cells: Sequence[str]) -> dict[str, str]:
        """The filled cells of a row's case, as they are written."""
        filled = {name: cells[i] for name, i in self._places.items() if cells[i] not in _ABSENT}
        return {name: filled[name] for name in row_columns(filled) if name in filled}

    def _survey(self, known: dict[int, str]) -> None:
        """Count the rows, settle each column's decimal mark, and note columns that may be misnamed."""
        table, self._count = self.table, 0
        others = {i: name for i, name in enumerate(table.header) if i not in known and i not in self._also}
        strays, approximations = Strays(others, self._places), ApproximationColumns(others)
        evidence: dict[int, Evidence] = defaultdict(table.numerals.evidence)
        for line, cells, fault in table.rows(keep_faulty=True):
            self._count += 1
            if fault:
                continue
            strays.add(line, cells, texts := self._texts(cells))
            approximations.add(cells, texts)
            for i in self._also:
                evidence[i].add(cells[i])
            for name, text in texts.items():
                listed = _is_listed(name, texts)
                for part in _pieces(name, text)[::2]:
                    # A list's lone 1,2 shows nothing, since it may be two values.
                    if name not in _TEXTS and (not listed or "," not in part or " " in part):
                        with suppress(DomainError):
                            for item in split_list(part) if listed else [part]:
                                evidence[self._places[name]].add(item)
        marks = {mark for each in evidence.values() for mark in each.marks}
        self._mark = min(marks) if len(marks) == 1 and (marks == {"."} or table.separator != ",") else None
        numerals = table.numerals.showing(marks)
        # In a file with commas between its cells, as exactref writes them, a point is a decimal point.
        self._readers: dict[int, Callable[[str], str]] = defaultdict(lambda: numerals.number)
        for i, each in sorted(evidence.items()):
            self._readers[i], note = numerals.column(each, strict=table.separator != ",")
            self.notes += [f"{table.source}, column {table.header[i]}: {note}"] if note else []
        self.notes += [*strays.notes(), *approximations.notes()]
        if (place := approximations.place()) is not None:
            self._places[APPROXIMATION] = place

    def number(self, position: int, text: str) -> str:
        """A number from the column at `position`, with a decimal point; other text as it is."""
        return self._readers[position](without_types(text) if "(" in text else text)

    def _plain(self, name: str, text: str, listed: bool) -> str:
        if name in _TEXTS:
            return _TRUTH.get(text.lower(), text) if name in SWITCHES else text
        pieces = _pieces(name, text)
        for i in range(0, len(pieces), 2):
            items = split_list(pieces[i], self.table.numerals.declared, self._mark) if listed else [text]
            pieces[i] = " ".join(self.number(self._places[name], item) for item in items)
        return "".join(pieces)

    def _read(self, row: Row) -> CaseRow:
        if row.fault:
            return CaseRow(row.line, row.cells, {}, row.fault)
        case, texts = {}, self._texts(row.cells)
        for name, text in texts.items():
            try:
                case[name] = self._plain(name, text, _is_listed(name, texts))
            except DomainError as error:
                return CaseRow(row.line, row.cells, {}, f"{name}: {error}")
        cells = list(row.cells)
        for name, i in self._places.items():
            if name in case or name not in (*_OCCASIONAL, *REQUIRED_COLUMNS, APPROXIMATION):
                cells[i] = case.get(name, "")
        return CaseRow(row.line, tuple(cells), {name: text for name, text in case.items() if text}, None)

    def __iter__(self) -> Iterator[CaseRow]:
        return map(self._read, self.table.rows(keep_faulty=True))

    def count(self) -> int:
        """The number of rows."""
        return self._count

    def named(self, row: CaseRow) -> dict[str, str]:
        """A row's cells by heading. A heading that is blank or repeated gets its column's number."""
        return dict(zip(self._keys, row.cells, strict=True))

    def header_with(self, added: Sequence[str]) -> list[str]:
        """The header followed by `added`. A column whose name is taken is kept as input_NAME."""
        new = set(map(name_key, added))
        taken = new | set(map(name_key, self.header))
        kept = []
        for name in self.header:
            if name_key(name) in new:
                while name_key(name) in taken:
                    name = f"input_{name}"
                taken.add(name_key(name))
            kept.append(name)
        return [*kept, *added]

    def check_output(self, out: str | os.PathLike[str]) -> str:
        """The format of an output. One that cannot be written, or is the input itself, is refused."""
        if self.table.stored.is_file(out):
            raise DomainError(f"{os.fspath(out)} is the input file; write the results to another")
        return output_format(out)

    def closing_notes(self) -> list[str]:
        """A note if the file was changed while its rows were being evaluated."""
        if not self.table.stored.changed():
            return []
        return [
            f"{self.table.source} was changed during the run; these results are for the rows it had at first"
        ]
