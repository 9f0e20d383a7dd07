"""A matrix with the labels of its rows and columns, and the matching of those with other labels."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any, TypeAlias

from flint import fmpq, fmpq_mat

from exactref.certified.errors import DomainError, warn
from exactref.certified.numbers import rational, shown
from exactref.tables.names import listing, name_key

Labels: TypeAlias = tuple[str, ...] | None

_ASYMMETRY = fmpq(1, 10**10)
"""Mirror entries that differ by less, as correlations, are put down to rounding."""

_SERIAL = re.compile(r"(?:[VvXx]|column_|Var|COL|ROW|r|c)?(\d{1,9})|\[,?(\d{1,9}),?\]", re.ASCII)


def _are_serial(names: Sequence[str]) -> bool:
    """Whether labels only count, as the 0, 1, 2 of pandas and the V1, V2, V3 of R do."""
    numbers = [int(found[1] or found[2]) if (found := _SERIAL.fullmatch(name)) else -1 for name in names]
    return any(numbers == list(range(start, start + len(names))) for start in (0, 1))


def _order(ours: Sequence[str], theirs: Sequence[str]) -> list[int] | None:
    """Where each of `theirs` stands among `ours`, if they are the same labels."""
    for key in (str, name_key):
        own, other = list(map(key, ours)), list(map(key, theirs))
        if own == other:
            return list(range(len(own)))
        if len(set(own)) == len(own) and sorted(own) == sorted(other):
            places = {name: i for i, name in enumerate(own)}
            return [places[name] for name in other]
    return None


def _listed(names: Sequence[str]) -> str:
    return listing(list(map(shown, names)), 12)


@dataclass(frozen=True)
class Matrix:
    """`rows` of cells that `rational` reads. `name` is for messages, and `notes` for the user."""

    name: str
    rows: list[list[Any]]
    row_names: Labels = None
    column_names: Labels = None
    notes: tuple[str, ...] = ()
    symmetric: bool = False

    def noted(self) -> Matrix:
        """The same matrix, once its `notes` have been given as warnings."""
        for note in self.notes:
            warn(note)
        return self

    def exact(self) -> fmpq_mat:
        """The entries as rationals."""
        return fmpq_mat([[rational(cell, self.name) for cell in row] for row in self.rows])

    def symmetric_part(self, name: str) -> fmpq_mat:
        """The mean of a square matrix and its transpose, which may differ only by rounding."""
        matrix = self.exact()
        for j, i in combinations(range(len(self.rows)), 2):
            if (matrix[i, j] - matrix[j, i]) ** 2 > _ASYMMETRY**2 * abs(matrix[i, i] * matrix[j, j]):
                raise DomainError(
                    f"{name} must be symmetric, but row {i + 1}, column {j + 1} has "
                    f"{shown(self.rows[i][j])} and its mirror image has {shown(self.rows[j][i])}"
                )
        return (matrix + matrix.transpose()) / 2

    def _arranged(self, rows: Sequence[int] | None, columns: Sequence[int] | None, note: str) -> Matrix:
        if all(order is None or list(order) == sorted(order) for order in (rows, columns)):
            return self
        down, across = rows or range(len(self.rows)), columns or range(len(self.rows[0]))
        return replace(
            self,
            rows=[[self.rows[i][j] for j in across] for i in down],
            row_names=self.row_names and tuple(self.row_names[i] for i in down),
            column_names=self.column_names and tuple(self.column_names[j] for j in across),
            notes=(*self.notes, note),
        )

    def _matched(self, axis: str, ours: Labels, theirs: Sequence[str] | None, other: str) -> Matrix:
        if not ours or not theirs or len(ours) != len(theirs):
            return self  # A wrong size is for the caller to refuse, in its own terms.
        if (order := _order(ours, theirs)) is None:
            if _are_serial(ours) or _are_serial(theirs):
                return self
            raise DomainError(
                f"the labels of {self.name} and {other} disagree: {_listed(ours)} against {_listed(theirs)}; "
                "give both the same labels, or leave them off one to pair them by position"
            )
        rows, columns = (order if self.symmetric or axis == each else None for each in ("rows", "columns"))
        note = f"the {axis} of {self.name} were put in the order of {other}: {_listed(theirs)}"
        return self._arranged(rows, columns, note)

    def matched(self, names: Sequence[str] | None, other: str) -> Matrix:
        """The matrix with its columns, and if symmetric its rows, in the order of `other`'s `names`.

        Labels that disagree are refused. Where either side has none, the order is kept.
        """
        return self._matched("columns", self.column_names, names, other)

    def matched_rows(self, names: Sequence[str] | None, other: str) -> Matrix:
        """The matrix with its rows in the order of `other`'s `names`, by the rules of `matched`."""
        return self._matched("rows", self.row_names, names, other)

    def with_one_labelling(self) -> Matrix:
        """A square matrix with the same labels, in the same order, along both sides."""
        rows, columns = self.row_names, self.column_names
        found = replace(self, symmetric=True)
        if rows and columns and (order := _order(rows, columns)) is not None:
            note = f"the rows of {self.name} were put in the order of its columns"
            found = found._arranged(order, None, note)
        elif rows and columns and not (_are_serial(rows) or _are_serial(columns)):
            both = f"the rows of {self.name} are labelled {_listed(rows)}, and its columns {_listed(columns)}"
            if not set(map(name_key, rows)).isdisjoint(map(name_key, columns)):
                raise DomainError(f"{both}; a symmetric matrix needs the same labels, and its diagonal")
            found = replace(found, notes=(*self.notes, f"{both}; they were paired by position"))
        names = (
            rows if rows and (not columns or (_are_serial(columns) and not _are_serial(rows))) else columns
        )
        return replace(found, row_names=names, column_names=names)
