"""Numbers as spreadsheets write them: decimal commas, and marks between the thousands."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable

from exactref.certified.errors import DomainError
from exactref.certified.numbers import shown

_EXPONENT = r"(?:[eE][+-]?\d+)?"
_DECIMAL = {mark: re.compile(rf"[+-]?\d*[{mark}]\d+{_EXPONENT}", re.ASCII) for mark in ".,"}
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([.,' \u2019])\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])(\d+))?", re.ASCII)
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_TIGHT_GROUP = re.compile(r"(?<=\d)[\u00a0\u202f\u2009](?=\d{3}(?!\d))")
_BREAKS = re.compile(r"(\s*/\s*|\s+)")


def _plain(text: str) -> str:
    """With ASCII digits, signs and blanks. Superscripts are left, for they are not digits."""
    if text.isascii():
        return text
    kept = (c if unicodedata.category(c) == "No" else unicodedata.normalize("NFKC", c) for c in text)
    return "".join(kept).replace("\N{MINUS SIGN}", "-")


def _has_decimal(cell: str, mark: str) -> bool:
    parts = _BREAKS.split(_plain(cell))[::2]
    return not any(part[-1:].isalpha() for part in parts) and any(
        grouped[3] == mark if (grouped := _GROUPED.fullmatch(part)) else _DECIMAL[mark].fullmatch(part)
        for part in parts
    )


class Numerals:
    """The decimal mark of one table.

    Most numbers show their own mark. "1,234" and "1.234" do not, so the first of them has all of
    `cells()` searched for numbers that do. `decimal`, "point" or "comma", settles it beforehand.
    """

    def __init__(self, separator: str, decimal: str | None, cells: Callable[[], Iterable[str]]) -> None:
        if decimal not in (None, "point", "comma"):
            raise DomainError(f"decimal must be 'point' or 'comma'; got {shown(decimal)}")
        self._separator, self._cells = separator, cells
        self._declared = None if decimal is None else "." if decimal == "point" else ","
        self._shown: dict[str, bool] = {}

    def _shows(self, mark: str) -> bool:
        """Whether some number in the table has, beyond doubt, this decimal mark."""
        if mark not in self._shown:
            self._shown[mark] = any(_has_decimal(cell, mark) for cell in self._cells() if mark in cell)
        return self._shown[mark]

    def _is_decimal(self, text: str, mark: str) -> bool:
        """Whether the mark of "1,234" or "1.234" is a decimal mark."""
        if self._declared:
            return mark == self._declared
        if mark == "." and self._separator == "," and self._shows("."):
            return True
        usual = "," if self._separator == ";" else "."
        if (mark == usual or self._shows(mark)) and not self._shows("," if mark == "." else "."):
            return True
        raise DomainError(
            f"{shown(text)} is ambiguous: it may be {text.replace(mark, '.').rstrip('0').rstrip('.')} or "
            f"{text.replace(mark, '')}; write the numbers with one decimal mark and no mark between the "
            "thousands, or say which is the decimal mark (--decimal point or comma)"
        )

    def number(self, text: str) -> str:
        """A number or fraction with a decimal point and no grouping. Other text comes back unchanged."""
        plain = _plain(text)
        if "/" in plain:
            parts = [self.number(part.strip()) for part in plain.split("/")] if plain.count("/") == 1 else []
            return "/".join(parts) if parts and all(part[-1:].isdigit() for part in parts) else text
        if either := _EITHER.fullmatch(plain):
            return plain.replace(either[1], "." if self._is_decimal(plain, either[1]) else "")
        if grouped := _GROUPED.fullmatch(plain):
            return grouped[1].replace(grouped[2], "") + (f".{grouped[4]}" if grouped[3] else "")
        if _DECIMAL[","].fullmatch(plain):
            return plain.replace(",", ".")
        return plain if plain.isascii() and plain[-1:].isdigit() else text

    def numbers(self, text: str) -> list[str]:
        """The items of a list separated by blanks, each as `number` gives it."""
        items = re.sub(r"\s*/\s*", "/", _plain(_TIGHT_GROUP.sub("", text))).split()
        if "," in text and self._declared != ",":
            listing = any(side.count(",") > 1 or side.endswith(",") for i in items for side in i.split("/"))
            if listing or self._declared or self._separator == "," or "." in text or self._shows("."):
                raise DomainError(
                    f"{shown(text)} is ambiguous: its commas may be decimal marks or may separate a list; "
                    "separate the values with spaces, and write them with decimal points"
                )
        return [self.number(item) for item in items]
