"""Whether a file's column `approximation` is part of its cases, or is the user's own and only copied.

It is part of them if any cell is an approximation's name, or a slip for one. Every filled cell must then be
a name. Words in a column that is only copied get a note, so that no request is passed over in silence.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache

from exactref.certified.errors import DomainError
from exactref.certified.names import canonical_statistic
from exactref.certified.numbers import shown
from exactref.certified.route_forcing import spelling
from exactref.reference.cases.format import APPROXIMATION
from exactref.tables import name_key
from exactref.tables.missing import BLANKS
from exactref.tables.numerals import is_numeral

_COMMON_LABELS = ("f", "chisquare")
"""These count as names only beside a statistic that has them."""
_LONGEST = 40


def _resembles(word: str, name: str) -> bool:
    from difflib import SequenceMatcher

    return sorted(word) == sorted(name) or SequenceMatcher(None, word, name).ratio() >= 0.8


@lru_cache(1024)
def _is_name(text: str, statistic: str) -> bool:
    """Whether a cell names an approximation, or is one word that nearly does."""
    from exactref.distributions.approximations.names import FORMULAS

    word = spelling(text.partition(":")[0])
    if word in _COMMON_LABELS:
        return word in map(spelling, FORMULAS.get(canonical_statistic(statistic), ()))
    names = {spelling(name) for own in FORMULAS.values() for name in own}.difference(_COMMON_LABELS)
    return word in names or (" " not in text and any(_resembles(word, name) for name in names))


class ApproximationColumns:
    """Scans the columns headed `approximation`, or nearly so, for the names of approximations."""

    def __init__(self, others: Mapping[int, str]) -> None:
        keys = {i: name_key(heading) for i, heading in others.items()}
        self._headings = {
            i: others[i]
            for i, key in keys.items()
            if key.startswith("appr") or (len(key) < _LONGEST and _resembles(key, APPROXIMATION))
        }
        self._exact = [i for i in self._headings if keys[i] == APPROXIMATION]
        self._first_word: dict[int, str] = {}
        self._first_name: dict[int, str] = {}

    def add(self, cells: Sequence[str], case: Mapping[str, str]) -> None:
        """Look for a name in one row's `cells`. `case` is the case that was read from them."""
        for i in self._headings.keys() - self._first_name.keys():
            if (text := cells[i]) not in BLANKS and text != "None" and not is_numeral(text):
                self._first_word.setdefault(i, text)
                if len(text) < _LONGEST and _is_name(text, case.get("statistic", "")):
                    self._first_name[i] = text

    def place(self) -> int | None:
        """The position of the column that is part of the cases, once every row is added."""
        if not (naming := [i for i in self._exact if i in self._first_name]):
            return None
        if naming[1:]:
            raise DomainError(
                f"{len(naming)} columns called {APPROXIMATION} hold names of formulas; keep one"
            )
        return naming[0]

    def notes(self) -> Iterator[str]:
        """Notes that say which of these columns is used, and which are only copied."""
        for i, text in sorted(self._first_word.items()):
            column = f"column {self._headings[i]!r}"
            if i == self.place():
                yield (
                    f"a row with a name in {column} gets the value of that formula, not of the exact law; "
                    "if the column is your own, rename it"
                )
            elif i in self._exact:
                yield (
                    f"{column} is only copied, and does not turn any value into an approximation: it has "
                    f"{shown(text)}, and no name such as r, rao, mckeon or muller"
                )
            elif i in self._first_name:
                yield f"{column} is not part of a case and is only copied; did you mean {APPROXIMATION}?"
