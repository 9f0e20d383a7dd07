"""Contrasts between levels, cells or slopes: as users give them, and those that describe a term."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import combinations, islice, product
from typing import Any, NamedTuple

from flint import fmpq

from exactref.certified.budget import afford
from exactref.certified.errors import DomainError
from exactref.certified.numbers import rational, shown
from exactref.designs.data.columns import Column
from exactref.designs.linear_model.hypotheses import Combination, Margin, differenced
from exactref.designs.linear_model.levels import level_order
from exactref.tables.combinations import Names, NameWeights, is_labelled
from exactref.tables.names import positions

_MOST_PAIRS = 45
_MOST_PARTS = 8


class Contrast(NamedTuple):
    """Combinations to be tested jointly, each with its text."""

    name: str
    rows: list[Combination]
    texts: list[str]

    @property
    def is_balanced(self) -> bool:
        """Whether the weights of each row sum to 0."""
        return all(sum(row.values(), fmpq(0)) == 0 for row in self.rows)

    @property
    def slopes(self) -> set[frozenset[int]]:
        """The numeric columns of each slope that it names; the empty set stands for a mean."""
        return {margin.slope for row in self.rows for margin in row}

    def family(self, predictors: Mapping[int, Column]) -> list[Combination]:
        """Rows that span every contrast of its factors' cells, or unless it is balanced every combination."""
        factors = [i for i, _ in next(iter(self.rows[0])).levels]
        afford("the intervals", seconds=math.prod(predictors[i].levels for i in factors) * 1e-4)
        cells = product(*([(i, k) for k in range(predictors[i].levels)] for i in factors))
        first, *others = (Margin(cell, slope) for cell in cells for slope in self.slopes)
        if self.is_balanced:
            return [{margin: fmpq(1), first: fmpq(-1)} for margin in others]
        return [{margin: fmpq(1)} for margin in (first, *others)]


def _named(name: str, predictors: Mapping[int, Column]) -> int | None:
    found = positions([column.name for column in predictors.values()], name.strip())
    return list(predictors)[found[0]] if found else None


def _named_factor(name: str, predictors: Mapping[int, Column]) -> int | None:
    if (found := _named(name, predictors)) is not None and not predictors[found].levels:
        raise DomainError(
            f"a contrast of levels needs a factor, but {name} is numeric; name it with --factor, or compare "
            f"the slopes of two groups as in 'a:{name} - b:{name}'"
        )
    return found


class _Margins(Names):
    """Names such as low:dry, x and drug:x: levels and numeric columns, with colons between them.

    With a `prefix` of columns, a name has a level for each of its factors, in order, and its slopes apply.
    """

    def __init__(self, predictors: Mapping[int, Column], prefix: Sequence[int]) -> None:
        # The scanner must know the labels that hold a mark, such as low-dose.
        known = [text for column in predictors.values() for text in column.labels or [column.name]]
        super().__init__(known, "cell or slope")
        self._predictors, self._prefix = predictors, prefix
        self.margins: list[Margin] = []
        self.texts: list[str] = []

    def _readings(self, part: str) -> list[tuple[int, int | None]]:
        """Each factor and level, or numeric column and None, that a part could name."""
        found: list[tuple[int, int | None]] = []
        for i, column in self._predictors.items():
            with suppress(DomainError):
                place = Names(column.labels or [column.name], "").find(part)
                found.append((i, place if column.levels else None))
        if not found:
            raise DomainError(
                f"{shown(part)} is neither a level of a factor nor a numeric column of the model; write a "
                "cell as low:dry, in backticks if it holds a sign or a comma, and a slope as x or low:x"
            )
        return found

    def find(self, name: str) -> int:
        """The position in `margins` of the one margin that the name can mean."""
        factors = [i for i in self._prefix if self._predictors[i].levels]
        slopes = frozenset(self._prefix).difference(factors)
        parts = [self._readings(part.strip()) for part in name.split(":", _MOST_PARTS)]
        found = {
            Margin(
                tuple(sorted((i, k) for i, k in reading if k is not None)),
                slopes.union(i for i, k in reading if k is None),
            )
            for reading in islice(product(*parts), 10_000)
            if len(dict(reading)) == len(reading)
            and (not factors or [i for i, k in reading if k is not None] == factors)
        }
        if len(found) != 1:
            raise DomainError(
                f"{shown(name)} names {'more than one' if found else 'no'} cell of the model; put the "
                "factors first, and give a level of each in that order, as in 'a:b: low:dry - low:wet'"
            )
        if (margin := found.pop()) not in self.margins:
            self.margins.append(margin)
            self.texts.append(name)
        return self.margins.index(margin)


def _of_margins(given: Any, predictors: Mapping[int, Column], prefix: Sequence[int] = ()) -> Contrast:
    names = _Margins(predictors, prefix)
    rows = names.rows(given, "the contrast")
    if len({(tuple(i for i, _ in levels), bool(slope)) for levels, slope in names.margins}) > 1:
        raise DomainError(
            f"the contrast {shown(given)} must compare like with like: all means or all slopes, in the cells "
            "of the same factors"
        )
    start = ":".join(predictors[i].name for i in prefix)
    return _contrast(given, rows, names.margins, Names(names.texts, names.kind), start)


def _contrast(
    given: Any, rows: list[NameWeights], margins: list[Margin], names: Names, prefix: str
) -> Contrast:
    start, texts = f"{prefix}: " if prefix else "", list(map(names.text, rows))
    return Contrast(
        start + (given.strip() if isinstance(given, str) else ", ".join(texts)),
        [{margins[j]: weight for j, weight in row.items()} for row in rows],
        [start + text for text in texts],
    )


def _term_prefix(text: str, predictors: Mapping[int, Column]) -> list[int]:
    """The columns of a term such as a:b or g:x at the start of a text, if it has two and one is a factor."""
    found: list[int] = []
    for piece in text.split(":"):
        if (i := _named(piece, predictors)) is None or i in found:
            break
        found.append(i)
    return found if len(found) > 1 and any(predictors[i].levels for i in found) else []


def _refuse_weights(text: str, column: Column) -> None:
    """Refuse a list of weights such as 1,-1,0: levels have no order, and may themselves be numbers."""
    try:
        weights = [rational(piece, "a weight") for piece in text.split(",")]
    except DomainError:
        return
    if len(weights) > 1 and (sum(weights, fmpq(0)) == 0 or text.split(",")[0].strip() not in column.labels):
        example = shown(f"{column.labels[1]} - {column.labels[0]}")
        raise DomainError(
            f"the contrast {shown(text)} is a list of weights, but the levels of {column.name} have no "
            f"order; name them, as in {example}"
        )


def _on(factor: int, column: Column, given: Any, prefix: bool) -> Contrast:
    if isinstance(given, str):
        _refuse_weights(given.strip(), column)
    levels = Names(column.labels, f"level of {column.name}")
    margins = [Margin(((factor, k),)) for k in range(column.levels)]
    return _contrast(given, levels.rows(given, "the contrast"), margins, levels, column.name * prefix)


def _is_weight(value: object) -> bool:
    if isinstance(value, str):
        return not value.strip("0123456789+-./eE ")
    return not isinstance(value, Iterable)


def _of_levels(given: Any, predictors: Mapping[int, Column]) -> Contrast:
    """A contrast of one factor, which is named before a colon or alone has these levels."""
    if isinstance(given, str):
        for at in (at for at, mark in enumerate(given) if mark == ":"):
            if (factor := _named_factor(given[:at], predictors)) is not None:
                return _on(factor, predictors[factor], given[at + 1 :], True)
    factors = {i: column for i, column in predictors.items() if column.levels}
    if not factors:
        raise DomainError("a contrast needs a factor in the model; name numeric ones with --factor")
    found, causes = [], []
    for i, column in factors.items():
        try:
            found.append((column.name, _on(i, column, given, False)))
        except DomainError as error:
            causes.append(str(error))
    if not found:
        raise DomainError(". And ".join(dict.fromkeys(causes)))
    if len(found) > 1:
        (first, contrast), (second, _) = found[:2]
        raise DomainError(
            f"the contrast {shown(contrast.name)} fits both {first} and {second}; name its factor, as in "
            f"{shown(f'{first}: {contrast.name}')}"
        )
    return found[0][1]


def _one(given: Any, predictors: Mapping[int, Column]) -> Contrast:
    """One contrast: of the levels of a factor if it can be read so, and otherwise of cells or slopes."""
    try:
        return _of_levels(given, predictors)
    except DomainError:
        text = given if isinstance(given, str) else " ".join(map(str, given)) if is_labelled(given) else ""
        if isinstance(given, str) and (prefix := _term_prefix(text, predictors)):
            return _of_margins(":".join(text.split(":")[len(prefix) :]), predictors, prefix)
        if text.count(":") > 1 or (":" in text and _named(text.partition(":")[0], predictors) is None):
            return _of_margins(given, predictors)
        with suppress(DomainError):
            if any((found := _of_margins(given, predictors)).slopes):
                return found
        raise


def read_contrasts(given: Any, predictors: Mapping[int, Column]) -> list[Contrast]:
    """One contrast, or a list of them, each to be tested by itself.

    One is "g: drug - control, diet - control", or {"g": {"drug": 1, "control": -1}}; either may leave out g.
    Cells are named as in "low:dry - low:wet", and slopes as in "x" or "drug:x - control:x".
    """
    if isinstance(given, Mapping) and not all(map(_is_weight, given.values())):
        found = []
        for name, rows in given.items():
            if len(prefix := _term_prefix(str(name), predictors)) == str(name).count(":") + 1:
                found.append(_of_margins(rows, predictors, prefix))
            elif (factor := _named_factor(str(name), predictors)) is None:
                raise DomainError(f"the contrast names {shown(name)}, which is not a factor of the model")
            else:
                found.append(_on(factor, predictors[factor], rows, True))
        return found
    parts = list(given) if isinstance(given, list | tuple) else []
    if parts and all(isinstance(part, str) or is_labelled(part) for part in parts):
        return [contrast for part in parts for contrast in read_contrasts(part, predictors)]
    return [_one(given, predictors)]


def term_contrast(
    factors: Sequence[int], slope: frozenset[int], predictors: Mapping[int, Column]
) -> Contrast:
    """The contrasts reported for a term: its mean or slope, differenced over each of its factors.

    Where the pairs would be many, each level is set against the first.
    """
    orders = [[(i, k) for k in level_order(predictors[i].labels)] for i in factors]
    few = math.prod(math.comb(len(order), 2) for order in orders) <= _MOST_PAIRS
    afford("the intervals", seconds=math.prod(map(len, orders)) * 1e-4)
    pairs = [combinations(order, 2) if few else product(order[:1], order[1:]) for order in orders]
    slopes, rows, texts = [column.name for i, column in predictors.items() if i in slope], [], []
    for row in map(differenced, product(*pairs)):
        labels = [":".join([*(predictors[i].labels[k] for i, k in cell), *slopes]) or "mean" for cell in row]
        rows.append({Margin(tuple(sorted(cell)), slope): sign for cell, sign in row.items()})
        texts.append(Names(labels, "").text(dict(enumerate(row.values()))))
    return Contrast("", rows, texts)
