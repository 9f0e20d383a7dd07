"""Linear combinations of named things, such as (drug + diet)/2 - control.

    rows  := sum ("," sum)*
    sum   := ("+" | "-")? item (("+" | "-") item)*
    item  := (number "*")? (name | "(" sum ")") ("/" number)?

A number that is not followed by * is a name, so that the levels of a factor may be numbers.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

from flint import fmpq, fmpq_mat

from exactref.certified.errors import DomainError
from exactref.certified.numbers import rational, shown
from exactref.tables.names import listing, positions
from exactref.tables.numerals import TYPED_MATRIX
from exactref.tables.scanner import Scanner

NameWeights: TypeAlias = dict[int, fmpq]
"""The nonzero weights of a combination, by the position of each name."""

_NUMBER = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_MULTIPLIER = re.compile(rf"({_NUMBER}(?:\s*/\s*{_NUMBER})?)\s*\*")
_DIVISOR = re.compile(_NUMBER)
_FILE = re.compile(r"-|.*\.(?:csv|tsv|txt|xlsx)(?:#.*)?", re.IGNORECASE)


class Names:
    """The things that may be combined. `kind` names one in a message, as "level of g" does."""

    def __init__(self, names: Sequence[str], kind: str) -> None:
        self.names, self.kind = names, kind

    def find(self, name: str) -> int:
        """The position of a name, in any spelling."""
        if len(found := positions(self.names, name)) != 1:
            listed = listing(list(map(shown, self.names)), 30)
            cause = "is more than one" if found else "is not a"
            raise DomainError(f"{shown(name)} {cause} {self.kind}; there are {listed}")
        return found[0]

    def _sum(self, scanner: Scanner) -> NameWeights:
        total: NameWeights = {}
        mark = scanner.take_prefix("+-") or "+"
        while mark:
            for i, weight in self._item(scanner).items():
                total[i] = total.get(i, fmpq(0)) + (weight if mark == "+" else -weight)
            mark = scanner.take("+-")
        return total

    def _item(self, scanner: Scanner) -> NameWeights:
        multiplier = scanner.match(_MULTIPLIER)
        factor = rational(multiplier[1], "a weight") if multiplier else fmpq(1)
        if scanner.take_prefix("("):
            with scanner.bracket():
                weights = self._sum(scanner)
        else:
            weights = {self.find(scanner.name(f"a {self.kind}")[0]): fmpq(1)}
        if scanner.take("/"):
            if not (divisor := scanner.match(_DIVISOR)) or rational(divisor[0], "a divisor") == 0:
                raise scanner.error("/ must be followed by a number that is not 0")
            factor /= rational(divisor[0], "a divisor")
        return {i: factor * weight for i, weight in weights.items()}

    def rows(self, given: Any, what: str) -> list[NameWeights]:
        """The combinations in a text, in a mapping from names to weights, or in a list of either."""
        rows: list[NameWeights] = []
        if isinstance(given, str):
            scanner = Scanner(given, "+-*/(),", self.names, what)
            while not rows or scanner.take(","):
                rows.append(self._sum(scanner))
            scanner.finish("+, - or a comma (a weight goes first, as in 2*a)")
        elif is_labelled(given):
            rows.append({})
            for name, weight in given.items():
                i = self.find(str(name))
                rows[0][i] = rows[0].get(i, fmpq(0)) + rational(weight, f"the weight of {shown(name)}")
        else:
            parts = list(given) if isinstance(given, Iterable) else []
            if not parts or not all(isinstance(part, str) or is_labelled(part) for part in parts):
                raise DomainError(
                    f"{what} must name each {self.kind} that it uses, as in 'a - b' or "
                    f"{{'a': 1, 'b': -1}}; got {shown(given)}"
                )
            return [row for part in parts for row in self.rows(part, what)]
        rows = [{i: weight for i, weight in row.items() if weight != 0} for row in rows]
        if not all(rows):
            raise DomainError(f"{what} {shown(given)} has a combination whose weights are all 0")
        return rows

    def text(self, weights: NameWeights) -> str:
        """A combination as it could be typed."""
        items = []
        for i, weight in sorted(weights.items(), key=lambda item: item[1] < 0):
            multiplier = "" if abs(weight) == 1 else f"{shown(abs(weight))}*"
            items.append(f"{'-' if weight < 0 else '+'} {multiplier}{self.names[i]}")
        return " ".join(items).removeprefix("+ ")


def is_matrix_text(text: str, names: Sequence[str] = ()) -> bool:
    """Whether `text` is a typed matrix or a file's name, and so no combination of the `names`."""
    if TYPED_MATRIX.fullmatch(text) and (";" in text or not any(map(TYPED_MATRIX.fullmatch, names))):
        return True
    return text not in names and (os.path.isfile(text) or bool(_FILE.fullmatch(text)))


def standard_transform(given: object, p: int, names: Sequence[str]) -> list[NameWeights] | None:
    """The new responses that "differences" or "mean" stands for, unless one of the p has that name."""
    keyword = given.strip() if isinstance(given, str) and given not in names else None
    if keyword == "mean":
        return [dict.fromkeys(range(p), fmpq(1, p))]
    if keyword != "differences":
        return None
    if p == 1:
        raise DomainError("the transform to differences needs two or more responses")
    return [{j + 1: fmpq(1), j: fmpq(-1)} for j in range(p - 1)]


def weight_matrix(rows: Sequence[NameWeights], width: int) -> fmpq_mat:
    """A row for each combination of `width` things."""
    matrix = fmpq_mat(len(rows), width)
    for i, row in enumerate(rows):
        for j, weight in row.items():
            matrix[i, j] = weight
    return matrix


def is_labelled(given: object) -> bool:
    """Whether `given` is a mapping or a pandas Series."""
    return isinstance(given, Mapping) or (hasattr(given, "items") and getattr(given, "ndim", 0) == 1)
