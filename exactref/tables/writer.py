"""Writing files so that nothing is lost, and CSV in which text stays text."""

from __future__ import annotations

import csv
import io
import os
import re
import shutil
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, TextIO

from exactref.certified.errors import DomainError

_NUMBER = r"[+-]?(?:(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?|0x[01]\.[\da-f]+p[+-]\d+|inf|infinity|nan)"
_NUMBERS = re.compile(rf"{_NUMBER}(?:(?:/| +){_NUMBER})*", re.ASCII | re.IGNORECASE)


def safe_cell(value: object) -> str:
    """A cell that no spreadsheet runs: a leading =, +, - or @ gets an apostrophe, except in numbers."""
    text = "" if value is None else str(value)
    start = unicodedata.normalize("NFKC", text.lstrip()[:1])
    return f"'{text}" if start in ("=", "+", "-", "@") and not _NUMBERS.fullmatch(text.strip()) else text


class RowWriter(ABC):
    """Writes the rows of a table, the header first. None is an empty cell."""

    @abstractmethod
    def writerow(self, cells: Iterable[object]) -> None:
        """Write one row."""

    def writerows(self, rows: Iterable[Iterable[object]]) -> None:
        """Write each row."""
        for cells in rows:
            self.writerow(cells)


class CsvWriter(RowWriter):
    """Rows of `safe_cell`s, ended by line feeds."""

    def __init__(self, stream: TextIO, separator: str = ",") -> None:
        self._stream, self._separator = stream, separator

    def writerow(self, cells: Iterable[object]) -> None:
        """Write one row."""
        line = io.StringIO()
        # The csv module quotes a cell that holds any character of the terminator. The other usual
        # separators are among them, because a spreadsheet set to split there would start a new cell.
        ending = ",;\t\r\n".replace(self._separator, "")
        csv.writer(line, delimiter=self._separator, lineterminator=ending).writerow(map(safe_cell, cells))
        self._stream.write(line.getvalue().removesuffix(ending) + "\n")


def _descriptor(path: str | os.PathLike[str]) -> int | None:
    name = os.path.abspath(path)
    if numbered := re.fullmatch(r"/(?:dev|proc/self)/fd/([0-9]{1,6})", name):
        return int(numbered[1])
    return {"/dev/stdout": 1, "/dev/stderr": 2}.get(name)


def is_stream(path: str | os.PathLike[str]) -> bool:
    """Whether a name stands for a device, a pipe or an open descriptor, which is written and not replaced."""
    return _descriptor(path) is not None or (os.path.exists(path) and not os.path.isfile(path))


def check_writable(path: str | os.PathLike[str]) -> None:
    """Refuse a file that cannot be written, or is marked as one that should not be."""
    name, folder = os.fspath(path), os.path.dirname(os.path.realpath(path))
    if os.path.isdir(name):
        raise DomainError(f"cannot write {name}: it is a folder")
    if is_stream(name):
        return
    if not os.path.isdir(folder):
        raise DomainError(f"cannot write {name}: its folder does not exist")
    # A rename would replace a read-only file, and so would any write by root.
    if os.path.exists(name) and not (os.access(name, os.W_OK) and os.stat(name).st_mode & 0o222):
        raise DomainError(f"cannot write {name}: it is read-only")
    if not os.access(folder, os.W_OK):
        raise DomainError(f"cannot write {name}: its folder is read-only")


@contextmanager
def atomic_bytes(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A stream whose bytes replace the file when the block ends well; otherwise the file is untouched.

    A link is followed and a file's permissions are kept. A read-only file is refused.
    A device or pipe is written directly, and so
    is an open descriptor such as /dev/stdout, after what it already holds.
    """
    target = Path(os.path.realpath(path))
    draft = target.parent / f".{target.name[:50]}.{os.urandom(6).hex()}.tmp"
    descriptor, direct = _descriptor(path), is_stream(path)
    check_writable(path)
    try:
        where = draft if not direct else path if descriptor is None else os.dup(descriptor)
        stream = open(where, "wb" if direct else "xb")  # noqa: SIM115
    except OSError as error:
        raise DomainError(f"cannot write {os.fspath(path)}: {error.strerror}") from None
    if direct:
        with stream:
            yield stream
        return
    try:
        with stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def atomic_text(path: str | os.PathLike[str]) -> Iterator[TextIO]:
    """An `atomic_bytes` stream of UTF-8 text, whose line ends are written as given."""
    with atomic_bytes(path) as stream:
        text = io.TextIOWrapper(stream, encoding="utf-8", newline="")
        try:
            yield text
        finally:
            text.detach()
