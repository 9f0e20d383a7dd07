"""Whether a predictor is a factor or a number, and what a user should hear of that choice."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from fractions import Fraction

from exactref.certified.errors import DomainError
from exactref.certified.numbers import infinite_sign, shown
from exactref.designs.data.columns import Cells, Column, coded
from exactref.tables import name_key
from exactref.tables.workbook import unescaped

MOST_CODES = 20
"""Numbers that repeat are taken for possible group codes if they have at most this many values."""

_FRACTION = re.compile(r"\s*[-+]?(\d{1,9})\s*/\s*(\d{1,9})\s*", re.ASCII)
_WITH_UNIT = re.compile(r"([$€£]?) ?[-+]?\d[\d.,]*( ?%| ?[€$£]| [^\W\d]{1,3}|)")
_DIGITS = re.compile(r"[-+]?\d+", re.ASCII)


@dataclass
class Remarks:
    """`notes` for the user. The `cautions` among them say that the model may not be the one meant."""

    notes: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)

    def caution(self, text: str) -> None:
        """Add a note that is a caution too."""
        self.notes.append(text)
        self.cautions.append(text)


def _as_factor(cells: Cells) -> str:
    return f"name {cells.name} as a factor (--factor)"


def _is_odd_fraction(cell: object) -> bool:
    """Whether a/b is not how a fraction is written, but as a genotype, a date or a season is."""
    if not isinstance(cell, str) or not (found := _FRACTION.fullmatch(cell)):
        return False
    top, bottom = int(found[1]), int(found[2])
    season = top > 9 and (top + 1 - bottom) % 100 == 0
    return season or bottom < 2 or math.gcd(top, bottom) > 1 or "0" in (found[1][0], found[2][0])


def _slashed(cells: Cells, rows: Iterable[int]) -> list[int]:
    return [i for i in rows if isinstance(cell := cells.cells[i], str) and "/" in cell]


def response(cells: Cells, remarks: Remarks) -> Column:
    """A column that must be numbers."""
    column = cells.numbers()
    if cells.doubt:
        remarks.notes.append(cells.doubt)
    if cells.kind == "file" and "/" in "".join(cells.cells):
        for i in [i for i, cell in enumerate(cells.cells) if _is_odd_fraction(cell)][:1]:
            remarks.notes.append(f"{cells.where(i)}: {shown(cells.cells[i])} was read as a fraction")
    return column


def _factor(cells: Cells, keys: Iterable[Hashable], remarks: Remarks) -> Column:
    """The factor, with remarks on one or two labels that occur once among common ones, as a slip would."""
    column = coded(cells.name, keys)
    first = dict(zip(reversed(column.values), reversed(range(len(column.values))), strict=True))
    lone = [first[code] for code, count in Counter(column.values).items() if count == 1]
    if len(lone) <= 2 and 2 * len(lone) < column.levels <= len(column.values) / 3:
        remarks.notes += [f"{cells.where(i)}: {shown(cells.cells[i])} is a group of one row" for i in lone]
    return column._replace(labels=tuple(str(cells.cells[first[k]]).strip() for k in range(column.levels)))


def _check_labels(cells: Cells, rows: list[int], numbers: list[int]) -> None:
    """Refuse text that may be a damaged column of numbers, or one label spelled in two ways."""
    advice = f"correct it, or {_as_factor(cells)} to take its cells as they stand"
    if numbers:
        text, number = min(set(rows).difference(numbers)), numbers[0]
        raise DomainError(
            f"{cells.where(text)}: {shown(cells.cells[text])} is not a number, though "
            f"{shown(cells.cells[number])} in {cells.row(number)} is; {advice}"
        )
    seen: dict[str, int] = {}
    for i in rows:
        label = cells.cells[i]
        if not isinstance(label, str):
            continue
        if infinite_sign(label):
            raise DomainError(f"{cells.where(i)}: {shown(label)} is not a finite number; {advice}")
        if (other := seen.setdefault(name_key(unescaped(label).strip().strip(" .")), i)) != i:
            raise DomainError(
                f"{cells.where(i)}: {shown(label)} may be another spelling of {shown(cells.cells[other])} "
                f"in {cells.row(other)}; {advice}"
            )


def _check_quantities(cells: Cells, rows: list[int], remarks: Remarks) -> None:
    """Point out labels such as 5% or 12 kg, which would be numbers but for a unit that they share."""
    matches = (_WITH_UNIT.fullmatch(str(cells.cells[i])) for i in rows)
    units = {found and found.groups() for found in matches}
    if len(rows) > 2 and len(units) == 1 and None not in units:
        remarks.notes.append(
            f"{cells.where(rows[0])}: {shown(cells.cells[rows[0]])} is not a plain number, so {cells.name} "
            f"was taken as a factor of {len(rows):,} levels; for a slope, write the numbers alone"
        )


def _numeric_levels(cells: Cells, labels: list[Hashable], rows: list[int], remarks: Remarks) -> Column:
    """A factor whose labels are numbers. 2 and 2.0 are one level, but 1.1 and 1.10 may be two."""
    seen: dict[Hashable, int] = {}
    level: dict[Hashable, int] = {}
    for i in rows:
        try:
            value: Hashable = labels[i] if _slashed(cells, [i]) else Fraction(*cells.ratio(i))
        except DomainError:
            value = labels[i]
        level[labels[i]] = other = seen.setdefault(value, i)
        if other == i or not isinstance(labels[i], str) or not isinstance(labels[other], str):
            continue
        both = f"{cells.where(i)}: {shown(labels[i])} and {shown(labels[other])} in {cells.row(other)}"
        if len({re.sub(r"[.,]0*$", "", str(labels[k])).replace(",", ".") for k in (i, other)}) > 1:
            raise DomainError(
                f"{both} are one number, but may be two labels; spell them alike if they are one level, "
                "or put a letter in front of each if they are two"
            )
        remarks.notes.append(f"{both} were taken as one level")
    return _factor(cells, map(level.__getitem__, labels), remarks)


def _slope(cells: Cells, rows: list[int], remarks: Remarks) -> Column:
    """A numeric predictor, with a remark if its numbers may be labels."""
    slashed = _slashed(cells, rows)
    for i in slashed:
        if _is_odd_fraction(cells.cells[i]):
            raise DomainError(
                f"{cells.where(i)}: {shown(cells.cells[i])} may be a label or a fraction; "
                f"{_as_factor(cells)} if it is a label, or else write it as a decimal or in lowest terms"
            )
    column = cells.numbers()
    if cells.doubt:
        remarks.notes.append(cells.doubt)
    repeats = len(rows) > 2 and 2 * len(rows) <= len(column.values)
    whole = column.scale == 1
    advice = f"was fitted as a slope; if its values label groups, {_as_factor(cells)}"
    if slashed and (repeats or cells.kind):
        i = slashed[0]
        remarks.caution(f"{cells.where(i)}: {shown(cells.cells[i])} was read as a fraction, and it {advice}")
    elif cells.kind != "file" and whole and isinstance(cells.cells[0], str) and (repeats or cells.kind):
        remarks.caution(f"{cells.name} holds numbers as text, and {advice}")
    elif repeats and (
        len(rows) <= MOST_CODES or (whole and max(column.values) - min(column.values) < len(rows))
    ):
        remarks.notes.append(f"{cells.name} has only {len(rows):,} values, and {advice}")
    return column


def predictor(cells: Cells, factor: bool, remarks: Remarks) -> Column:
    """Numbers if every cell is one, and a factor if none is, or if `factor` or the source says so."""
    labels = [cell.strip() if isinstance(cell, str) else cell for cell in cells.cells]
    first: dict[Hashable, int] = {}
    for i, label in enumerate(labels):
        try:
            first.setdefault(label, i)
        except TypeError:
            raise DomainError(f"{cells.where(i)}: {shown(label)} is neither a number nor a label") from None
    rows = list(first.values())
    numbers = list(filter(cells.is_number, rows))
    if cells.kind == "factor" or len(numbers) < len(rows):
        if not (factor or cells.kind == "factor"):
            _check_labels(cells, rows, numbers)
            _check_quantities(cells, rows, remarks)
        return _factor(cells, labels, remarks)
    few = len(rows) <= min(MOST_CODES, len(labels) // 2)
    if not factor and cells.kind == "text" and few and all(_DIGITS.fullmatch(str(key)) for key in first):
        remarks.caution(
            f"{cells.name} holds whole numbers as text, and was taken as a factor of {len(rows)} levels; "
            f"convert it to numbers for a slope, or {_as_factor(cells)}"
        )
        factor = True
    return _numeric_levels(cells, labels, rows, remarks) if factor else _slope(cells, rows, remarks)
