"""Where columns come from: a file, a data frame or mapping, or an array."""

from __future__ import annotations

import os
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from exactref.certified.budget import afford, checkpoint
from exactref.certified.errors import DomainError
from exactref.designs.data.columns import Cells
from exactref.tables import read_table
from exactref.tables.containers import (
    collected,
    even_rows,
    frame_column,
    frame_keys,
    index_of,
    is_frame,
    is_list,
    listed,
)
from exactref.tables.observations import observations

_IRIS = Path(__file__).parents[2] / "data" / "iris.csv"
_MOST_UNUSED = 12
_LARGE = 20_000_000
"""Of a file with more bytes, just one unused column is held."""


class Dataset(NamedTuple):
    """Named columns. `place` starts a message on the header.

    `take` gives the columns at the given positions, and some of the others, which may label the rows.
    """

    header: Sequence[str]
    place: str
    take: Callable[[Sequence[int]], tuple[list[Cells], list[Cells]]]
    notes: Sequence[str] = ()


def _unused(width: int, positions: Collection[int]) -> list[int]:
    """The other columns; of many, the first ones and the last, since labels stand at the edges."""
    others = [i for i in range(width) if i not in positions]
    del others[_MOST_UNUSED:-1]
    return others


def file_source(
    path: str | os.PathLike[str], expected: Collection[str], encoding: str | None, decimal: str | None
) -> Dataset:
    """A data file. The name "iris" gives Fisher's iris data, unless a file has that name."""
    shipped = os.fspath(path) == "iris" and not os.path.isfile(path)
    table = read_table(_IRIS if shipped else path, expected, encoding=encoding, decimal=decimal)
    if shipped:
        table.source = "iris"
    held: dict[int, list[str]] = {}
    lines: list[int] = []

    def read(positions: Sequence[int]) -> None:
        used = table.stored.size * len(positions) / len(table.header)
        afford(f"reading {table.source}", seconds=used * 1e-6, megabytes=used * 3e-5)
        cells: list[str] = []
        lines.clear()
        for line, row, _ in observations(table):
            lines.append(line)
            cells += map(row.__getitem__, positions)
            if not len(lines) % 256:
                checkpoint()
        if not lines:
            raise DomainError(f"{table.where(table.header_line)}: there are no rows under the header")
        held.update((i, cells[k :: len(positions)]) for k, i in enumerate(positions))

    @cache
    def column(i: int) -> Cells:
        name, sheet = table.header[i], table.sheet
        number, note = table.numerals.reading(held[i])
        doubt = note and f"{table.source}, column {name}: {note}"
        cells = Cells(name, held[i], lines, f"{table.source}, line", number, "file", doubt=doubt)
        if sheet:
            cells.aggregates, cells.sheet_column = sheet.aggregates.get(i, ()), i + 1
        return cells

    def take(positions: Sequence[int]) -> tuple[list[Cells], list[Cells]]:
        others = _unused(len(table.header), positions)[: 1 if table.stored.size > _LARGE else None]
        if not held.keys() >= set(positions):
            read([i for i in (*positions, *others) if i not in held])
        labels = [Cells(table.header[i] or str(i + 1), held[i], lines) for i in others if i in held]
        return list(map(column, positions)), labels

    return Dataset(table.header, table.where(table.header_line), take, table.notes)


def _cells(name: str, values: Any) -> Cells:
    cells = listed(values, f"column {name}")
    kind = ""
    if str(getattr(values, "dtype", "")).lower().startswith(("categor", "enum")):
        kind = "factor"
    elif hasattr(values, "to_frame") and any(isinstance(cell, str) for cell in cells):
        kind = "text"
    return Cells(name, cells, range(1, len(cells) + 1), kind=kind, index=index_of(values))


def frame_source(data: Any) -> Dataset:
    """Anything for which `is_frame` holds."""
    header = [str(key) for key in frame_keys(data)]

    def take(positions: Sequence[int]) -> tuple[list[Cells], list[Cells]]:
        labels = []
        for i in _unused(len(header), positions):
            # A mapping may hold anything under the names that are not used.
            if hasattr(values := frame_column(data, i), "__len__"):
                with suppress(DomainError):
                    cells = listed(values, header[i])
                    labels.append(Cells(header[i], cells, range(1, len(cells) + 1)))
        return [_cells(header[i], frame_column(data, i)) for i in positions], labels

    return Dataset(header, "data", take)


def array_columns(values: Any, name: str) -> list[Cells]:
    """The columns of a vector, of a matrix given by rows, or of a frame.

    A vector's is called `name`, and a matrix's `name` followed by 1, 2, ...
    """
    if is_frame(values := collected(values)):
        return [_cells(str(key), frame_column(values, i)) for i, key in enumerate(frame_keys(values))]
    whole = _cells(name, values)
    if not any(map(is_list, whole.cells)):
        return [whole]
    columns = zip(*even_rows(whole.cells, name), strict=True)
    return [_cells(f"{name}{j}", column) for j, column in enumerate(columns, 1)]
