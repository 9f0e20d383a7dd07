"""Columns that a case file only copies, though they may be meant as parameters."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping, Sequence

from exactref.certified.names import canonical_statistic
from exactref.reference.cases.laws import LIST_COLUMNS
from exactref.tables import name_key
from exactref.tables.missing import BLANKS
from exactref.tables.numerals import is_numeral

_ALTERNATIVES = (*LIST_COLUMNS, "nc", "cov")
_NONCENTRALITY = (
    r"ncp|nonc\w*|non_?cent\w*|la?mb?da|lam|delta|\N{GREEK SMALL LETTER LAMDA}|\N{GREEK SMALL LETTER DELTA}"
)
_OTHER_NAMES = {
    "nc": rf"nc|{_NONCENTRALITY}",
    "omega": rf"omega\w*|\N{{GREEK SMALL LETTER OMEGA}}|{_NONCENTRALITY}",
    "rho2": r"rho\w*|\N{GREEK SMALL LETTER RHO}|r_?(?:2|sq\w*)|can\w*cor\w*",
    "cov_ratios": r"(?:co)?var\w*ratio\w*|cov_?ratio\w*|sigma_?ratio\w*",
    "ratio": "ratio",
}
_PATTERNS = {name: re.compile(rf"(?:{text})(?:_?\d+)?") for name, text in _OTHER_NAMES.items()}


def _meant(heading: str, present: Collection[str]) -> list[str]:
    """The optional parameters that a heading is another name or a misspelling of."""
    from difflib import get_close_matches

    key = name_key(heading)
    named = [name for name, pattern in _PATTERNS.items() if pattern.fullmatch(key)]
    return named or get_close_matches(key, [name for name in _PATTERNS if name not in present], 1, 0.75)


class Strays:
    """Watches the rows for a parameter under another name, which would leave a law at its null.

    `others` has the headings that are no part of a case, by position, and `present` those that are.
    """

    def __init__(self, others: Mapping[int, str], present: Collection[str]) -> None:
        self._others = others
        self._meant = {i: meant for i, name in others.items() if (meant := _meant(name, present))}
        self._found: dict[int, str] = {}
        self._null_power: tuple[int, list[str]] | None = None

    def add(self, line: int, cells: Sequence[str], case: Mapping[str, str]) -> None:
        """Look for a misnamed parameter in one row's `cells`. `case` is the case that was read from them."""
        statistic = canonical_statistic(case.get("statistic", ""))
        fitting = ("nc",) if statistic in ("ncf", "ncbeta", "qform") else (*LIST_COLUMNS, "ratio")
        for i, meant in self._meant.items():
            if i not in self._found and cells[i] not in BLANKS:
                self._found[i] = next((name for name in meant if name in fitting), meant[0])
        null = not any(name in case for name in _ALTERNATIVES)
        if null and self._null_power is None and case.get("quantity", "").lower() == "power":
            numeric = (name for i, name in self._others.items() if any(map(is_numeral, cells[i].split())))
            if names := [name for name in numeric if name and name_key(name) not in (*case, "id")]:
                self._null_power = line, names

    def notes(self) -> Iterator[str]:
        """A note on each column that looks like a misnamed parameter."""
        for i, name in sorted(self._found.items()):
            yield f"column {self._others[i]!r} is not part of a case and is only copied; did you mean {name}?"
        if self._null_power and not self._found:
            line, names = self._null_power
            yield (
                f"line {line} has no omega, rho2, cov_ratios or nc, so its power is its level; "
                f"{', '.join(map(repr, names))} {'are' if names[1:] else 'is'} only copied"
            )
