"""Numbers as spreadsheets write them: decimal commas, and marks between the thousands."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from copy import copy
from functools import partial
from operator import methodcaller
from typing import NamedTuple

from exactref.certified.errors import DomainError
from exactref.certified.numbers import shown

_EXPONENT = r"(?:[eE][+-]?\d+)?"
_DECIMAL = {mark: re.compile(rf"[+-]?\d*[{mark}]\d+{_EXPONENT}", re.ASCII) for mark in ".,"}
GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([.,' \u2019])\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])(\d+))?", re.ASCII)
TYPED_MATRIX = re.compile(r"(?=\D*\d)[-+\N{MINUS SIGN}\d\s.,;/eE\[\]]+")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_WHOLE = re.compile(r"[+-]?[1-9]\d+", re.ASCII)
_SIMPLE = re.compile(r"-?\d+(?:\.(?:\d\d?|\d{4,}))?", re.ASCII)
_NUMERAL = re.compile(rf"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+){_EXPONENT}", re.ASCII)
_UNUSUAL = re.compile(r"[^\w.\n+#!?<>-]|\.\d*\.", re.ASCII)
_COMMA_LINES = re.compile(r"(?:-?\d++(?:,\d++)?+\n)++", re.ASCII)
_BREAKS = re.compile(r"(\s*/\s*|\s+)")
_OTHER = {".": ",", ",": "."}
_ADVICE = "say which is the decimal mark (--decimal point or comma)"


def plain(text: str) -> str:
    """The text with ASCII digits, signs and blanks. Superscripts are left, for they are not digits."""
    if text.isascii():
        return text
    kept = (c if unicodedata.category(c) == "No" else unicodedata.normalize("NFKC", c) for c in text)
    return "".join(kept).replace("\N{MINUS SIGN}", "-")


def is_numeral(cell: str) -> bool:
    """Whether a cell is a number or a fraction, with either decimal mark."""
    parts = [part.strip() for part in plain(cell).split("/", 1)]
    return all(_NUMERAL.fullmatch(part) or GROUPED.fullmatch(part) for part in parts)


def has_decimal(cell: str, mark: str) -> bool:
    """Whether a cell shows beyond doubt that `mark` is the decimal one: for a comma, 0,5 or 1.234.567."""
    parts = _BREAKS.split(plain(cell))[::2]
    return not any(part[-1:].isalpha() for part in parts) and any(
        (grouped[3] == mark or part.count(_OTHER[mark]) > 1)
        if (grouped := GROUPED.fullmatch(part))
        else _DECIMAL[mark].fullmatch(part)
        for part in parts
    )


def _readings(text: str) -> str:
    return f"{text.replace(',', '.').rstrip('0').rstrip('.')} or {re.sub('[.,]', '', text)}"


def _ambiguous(text: str, beside: str | None = None) -> DomainError:
    return DomainError(
        f"{shown(text)} is ambiguous{f' beside {beside}' if beside else ''}: it may be {_readings(text)}; "
        f"write the numbers with one decimal mark and no mark between the thousands, or {_ADVICE}"
    )


class Evidence:
    """The numbers of one column that show its decimal mark, or leave it in doubt.

    `doubtful` is its first number like 1.056, `whole` its first whole number from 10 up, and `marks`
    has the decimal marks that it shows beyond doubt.
    """

    def __init__(self, typed: Collection[str]) -> None:
        self._typed = typed
        self.doubtful: str | None = None
        self.whole: str | None = None
        self.marks: set[str] = set()

    def add(self, cell: str) -> None:
        """Take account of one number."""
        cell = plain(cell)
        if _EITHER.fullmatch(cell):
            self.doubtful = self.doubtful or (None if cell in self._typed else cell)
        elif _WHOLE.fullmatch(cell):
            self.whole = self.whole or cell
        elif "," in cell or "." not in self.marks or cell.count(".") > 1:
            self.marks.update(mark for mark in ".," if has_decimal(cell, mark))


class Reading(NamedTuple):
    """How to read one column: `number` is as `Numerals.number`, and `note` tells of a guess."""

    number: Callable[[str], str]
    note: str | None = None


class Numerals:
    """The decimal mark of one table.

    Most numbers show their own mark. "1,234" and "1.234" do not, so their column is searched for
    numbers that do, and then all of `cells()`. `decimal`, "point" or "comma", settles it beforehand.
    The `typed` cells are those that a workbook holds as numbers, which are never in doubt.
    """

    def __init__(
        self,
        separator: str,
        decimal: str | None,
        cells: Callable[[], Iterable[str]],
        typed: Collection[str] = (),
    ) -> None:
        if decimal not in (None, "point", "comma"):
            raise DomainError(f"decimal must be 'point' or 'comma'; got {shown(decimal)}")
        self._separator, self._cells, self._typed = separator, cells, typed
        self.declared = None if decimal is None else "." if decimal == "point" else ","
        self._shown: dict[str, bool] = {}

    def showing(self, marks: Collection[str]) -> Numerals:
        """A copy for a table whose numbers are known to show just these decimal marks."""
        known = copy(self)
        known._shown = {mark: mark in marks for mark in ".,"}
        return known

    def _shows(self, mark: str) -> bool:
        """Whether some number in the table has, beyond doubt, this decimal mark."""
        if mark not in self._shown:
            other = _OTHER[mark]
            telling = (cell for cell in self._cells() if mark in cell or cell.count(other) > 1)
            self._shown[mark] = any(has_decimal(cell, mark) for cell in telling)
        return self._shown[mark]

    def _is_decimal(self, text: str, mark: str) -> bool:
        """Whether the mark of "1,234" or "1.234" is a decimal mark, to judge by the whole table."""
        if self.declared:
            return mark == self.declared
        if mark == "." and self._separator == "," and self._shows("."):
            return True
        usual = "," if self._separator == ";" else "."
        if (mark == usual or self._shows(mark)) and not self._shows(_OTHER[mark]):
            return True
        raise _ambiguous(text)

    def _number(self, is_decimal: Callable[[str, str], bool], text: str) -> str:
        if _SIMPLE.fullmatch(text) or text in self._typed:
            return text
        simple = plain(text)
        if "/" in simple:
            sides = simple.split("/") if simple.count("/") == 1 else []
            parts = [self._number(is_decimal, side.strip()) for side in sides]
            return "/".join(parts) if parts and all(part[-1:].isdigit() for part in parts) else text
        if either := _EITHER.fullmatch(simple):
            return simple.replace(either[1], "." if is_decimal(simple, either[1]) else "")
        if grouped := GROUPED.fullmatch(simple):
            return grouped[1].replace(grouped[2], "") + (f".{grouped[4]}" if grouped[3] else "")
        if _DECIMAL[","].fullmatch(simple):
            return simple.replace(",", ".")
        return simple if simple.isascii() and simple[-1:].isdigit() else text

    def number(self, text: str) -> str:
        """A number or fraction with a decimal point and no grouping. Other text comes back unchanged."""
        return self._number(self._is_decimal, text)

    def evidence(self) -> Evidence:
        """The evidence of a column, before any cell is added."""
        return Evidence(self._typed)

    def reading(self, cells: Collection[str]) -> Reading:
        """The reading of a column that is held whole. Most have one mark, and need little rewriting."""
        text = "\n".join(cells)
        evidence, pointed = self.evidence(), not _UNUSUAL.search(text)
        commas = not pointed and text.count("\n") < len(cells) and _COMMA_LINES.fullmatch(text + "\n")
        if not (pointed or commas) or any(map(_EITHER.fullmatch, cells)):
            for cell in cells:
                evidence.add(cell)
                if (pointed or commas) and evidence.doubtful and evidence.marks:
                    break
        found, sample = self.column(evidence), evidence.doubtful or ""
        with suppress(DomainError):
            if pointed and found.number(sample) == sample:
                return found._replace(number=str)
            if commas and found.number(sample) == sample.replace(",", "."):
                return found._replace(number=methodcaller("replace", ",", "."))
        return found

    def column(self, evidence: Evidence, *, strict: bool = True) -> Reading:
        """The reading of one column.

        1.056 beside 920 is refused if nothing in the table shows the point to be a decimal one; unless
        not `strict`, when it is only noted.
        """
        text = evidence.doubtful
        if text is None or self.declared:
            return Reading(self.number)
        mark = text[-4]

        def settled(text: str, found: str) -> bool:
            if evidence.marks != {found}:
                raise _ambiguous(text, None if evidence.marks else evidence.whole)
            return True

        if evidence.marks == {mark} or (evidence.marks and self._separator != ","):
            return Reading(partial(self._number, settled))
        try:
            self._is_decimal(text, mark)
        except DomainError:
            return Reading(self.number)
        if evidence.whole and strict and not self._shows(mark):
            return Reading(partial(self._number, settled))
        if not (evidence.whole or evidence.marks) and (self._separator == "," or self._shows(mark)):
            return Reading(self.number)
        note = f"{shown(text)} may be {_readings(text)}, and was read as the first; to settle it, {_ADVICE}"
        return Reading(self.number, note)
