"""A table of results in the format that its file's name promises."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TextIO

from exactref.certified.errors import DomainError
from exactref.tables.names import distinct
from exactref.tables.workbook import MAX_ROWS, library
from exactref.tables.writer import CsvWriter, RowWriter, atomic_bytes, atomic_text, check_writable

_FORMATS = {".json": "json", ".xlsx": "xlsx", ".tsv": "tsv", ".tab": "tsv"}
# Names that promise a format which is not written. Any other name gets CSV.
_FOREIGN = re.compile(
    r"\.(?:xl[st]\w?|ods|numbers|jsonl|ndjson|xml|html?|ya?ml|toml|md|tex|pdf|docx?|png|svg|jpe?g|"
    r"parquet|feather|arrow|h5|hdf5?|np[yz]|mat|pkl|pickle|rds|rda|rdata|dta|sav|sas7bdat|db|sqlite3?|"
    r"gz|bz2|xz|zst|zip)"
)
_LONGEST_CELL = 32_767
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


class _JsonWriter(RowWriter):
    """{"rows": [...]}, with each row an object whose keys are the cells of the first."""

    def __init__(self, stream: TextIO) -> None:
        self._stream, self._mark = stream, ""
        self._keys: list[str] | None = None

    def writerow(self, cells: Iterable[object]) -> None:
        if self._keys is None:
            self._keys = distinct(map(str, cells))
            return
        row = json.dumps(dict(zip(self._keys, cells, strict=True)), default=str)
        self._stream.write(f"{self._mark}\n{row}")
        self._mark = ","


class _SheetWriter(RowWriter):
    """Rows of a worksheet, all as text: a spreadsheet's numbers keep 15 digits, and its formulas run."""

    def __init__(self, sheet: Any, name: str) -> None:
        self._sheet, self._name, self._count = sheet, name, 0

    def _cell(self, value: object) -> Any:
        from openpyxl.cell import WriteOnlyCell

        text = _NOT_XML.sub(lambda match: ascii(match[0])[1:-1], str(value))
        if len(text) > _LONGEST_CELL:
            raise DomainError(
                f"cannot write {self._name}: a cell has over {_LONGEST_CELL:,} characters; use CSV"
            )
        cell = WriteOnlyCell(self._sheet, text)
        cell.data_type = "s"
        return cell

    def writerow(self, cells: Iterable[object]) -> None:
        self._count += 1
        if self._count > MAX_ROWS:
            raise DomainError(f"cannot write {self._name}: a sheet holds only {MAX_ROWS:,} rows; use CSV")
        self._sheet.append([None if cell is None or cell == "" else self._cell(cell) for cell in cells])


def output_format(path: str | os.PathLike[str]) -> str:
    """One of csv, tsv, json and xlsx. A file that cannot be written as its name says is refused."""
    suffix = Path(path).suffix.lower()
    if suffix not in _FORMATS and _FOREIGN.fullmatch(suffix):
        raise DomainError(
            f"cannot write a {suffix} file; end {os.fspath(path)} in .csv, .tsv, .json or .xlsx"
        )
    check_writable(path)
    if suffix == ".xlsx":
        library(f"writing {os.fspath(path)}")
    return _FORMATS.get(suffix, "csv")


@contextmanager
def table_file(path: str | os.PathLike[str]) -> Iterator[RowWriter]:
    """A writer of a header and then rows, which replace the file when the block ends well."""
    kind = output_format(path)
    if kind == "xlsx":
        book = library("").Workbook(write_only=True)
        sheet = book.create_sheet("results")
        with atomic_bytes(path) as raw:
            try:
                yield _SheetWriter(sheet, os.fspath(path))
            finally:
                sheet.close()
            book.save(raw)
    elif kind == "json":
        with atomic_text(path) as stream:
            stream.write('{"rows": [')
            yield _JsonWriter(stream)
            stream.write("\n]}\n")
    else:
        with atomic_text(path) as stream:
            yield CsvWriter(stream, "\t" if kind == "tsv" else ",")
