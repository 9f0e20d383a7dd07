"""Choosing columns by name, and loading them as exact numbers and factors over the complete rows."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

from exactref.certified.errors import DomainError
from exactref.certified.numbers import shown
from exactref.designs.data.columns import Cells, Column
from exactref.designs.data.predictors import Remarks, predictor, response
from exactref.designs.data.sources import Dataset, file_source, frame_source
from exactref.designs.data.summaries import check_summaries
from exactref.tables.containers import check_indexes, collected, is_frame
from exactref.tables.missing import Missing
from exactref.tables.names import find_name, listing, name_key, require_name
from exactref.tables.workbook import UNCALCULATED, cell_name

_MOST_HEADER_ROWS = 3
_QUANTITY = re.compile(r"\W*(?:\d[\d.,/\s]*\W*[^\W\d]{0,3}|inf|infinity)\W*$", re.IGNORECASE)


class DataOptions(NamedTuple):
    """How data are read: the arguments that have these names in `manova`."""

    drop_missing: bool = False
    missing: Any = None
    encoding: str | None = None
    decimal: str | None = None


class Loaded(NamedTuple):
    """`predictors` is keyed by position. `dropped` has the lines, or rows from 1, that were left out.

    The `cautions` are those of the `notes` that deserve a warning in Python. `places` has the line or
    row of each observation that was kept.
    """

    size: int
    responses: list[Column]
    predictors: dict[int, Column]
    dropped: tuple[int, ...]
    notes: tuple[str, ...]
    cautions: tuple[str, ...]
    places: Sequence[int] = ()


def names_of(given: Any, argument: str) -> list[str]:
    """One name, a list of them or None, as a list."""
    if given is None:
        return []
    names = [given] if isinstance(given, str) or not isinstance(given, Iterable) else list(given)
    if not all(isinstance(name, str | int) for name in names):
        raise DomainError(f"with data, {argument} must name its columns; got {shown(given)}")
    return [str(name) for name in names]


def open_source(data: Any, texts: Iterable[str], options: DataOptions) -> Dataset:
    """A file or a frame. The names in `texts`, which may be lists or formulas, help to find a header."""
    if isinstance(data, str | os.PathLike):
        cuts = (",", "[,:]", "[,:*+~^()`]", r"[,:*+~^()`/-]")
        expected = {piece for text in texts for cut in cuts for piece in (text, *re.split(cut, text))}
        return file_source(data, expected, options.encoding, options.decimal)
    if is_frame(data := collected(data)):
        return frame_source(data)
    raise DomainError(
        "data must be a path, a data frame or a mapping of columns; give arrays as response= and test="
    )


def is_column(name: str, source: Dataset) -> bool:
    """Whether the source has such a column, in any spelling."""
    return find_name(source.header, name.strip(), source.place) is not None


def split_names(text: str, mark: str, source: Dataset) -> list[str]:
    """Cut at each mark, except within the name of a column."""
    if mark not in text:
        return [text.strip()]
    pieces, found = text.split(mark), []
    most = 1 + max((name_key(name).count(mark) for name in source.header), default=0)
    while pieces:
        whole = (n for n in range(min(len(pieces), most), 1, -1) if is_column(mark.join(pieces[:n]), source))
        count = next(whole, 1)
        found.append(mark.join(pieces[:count]).strip())
        del pieces[:count]
    return found


def position(name: str, source: Dataset) -> int:
    """The position of a column that must be there."""
    return require_name(source.header, name, source.place)


def items(texts: Sequence[str], source: Dataset) -> list[str]:
    """The items of lists with commas between them."""
    return [item for text in texts for item in split_names(text, ",", source) if item]


def open_named(
    data: Any, options: DataOptions, texts: Iterable[str] = (), **given: Any
) -> tuple[Dataset, list[list[int]]]:
    """`open_source`, and the positions of the columns that each of the `given` arguments names."""
    names = [names_of(value, argument) for argument, value in given.items()]
    source = open_source(data, chain(texts, *names), options)
    return source, [[position(item, source) for item in items(each, source)] for each in names]


def check_rows(columns: Sequence[Cells]) -> None:
    """Refuse columns that are empty, or whose rows cannot be paired."""
    first = columns[0]
    for column in columns:
        if len(column.cells) != len(first.cells):
            raise DomainError(
                f"{column.name} has {len(column.cells)} rows, but {first.name} has {len(first.cells)}"
            )
    if not first.cells:
        raise DomainError("the data have no rows")
    check_indexes((column.name, column.index) for column in columns)


def _may_be_label(column: Cells, gaps: Sequence[int]) -> str:
    """Advice for a word such as NA among labels, where it may be one of them."""
    word = next((c for i in gaps if isinstance(c := column.cells[i], str) and c.strip().isalpha()), None)
    present = min(set(range(len(gaps) + 1)).difference(gaps))
    if word is None or present == len(column.cells) or column.is_number(present):
        return ""
    return f"; if {shown(word)} is a label of {column.name}, say what counts as missing (--missing)"


def _missing_value(column: Cells, i: int) -> str:
    if str(column.cells[i]) == UNCALCULATED and column.sheet_column:
        return (
            f"the formula in {cell_name(column.places[i], column.sheet_column)} was never computed, so its "
            "value is missing (open the workbook in a spreadsheet, recalculate it and save it)"
        )
    return f"the value is missing ({shown(column.cells[i])})"


def _complete(
    cells: Mapping[int, Cells],
    empty: Mapping[int, list[int]],
    options: DataOptions,
    remarks: Remarks,
) -> tuple[Mapping[int, Cells], tuple[int, ...]]:
    """The columns without the rows in which any is `empty`, and the places of those rows."""
    first = next(iter(cells.values()))
    gaps = {row: cells[i] for i in reversed(list(cells)) for row in empty[i]}
    if not gaps:
        return cells, ()
    advices = (_may_be_label(cells[i], empty[i]) for i in cells if options.missing is None)
    label = next(filter(None, advices), "")
    if not options.drop_missing or len(gaps) == len(first.cells):
        i = min(gaps)
        advice = "; fill them in, or leave them out with --drop-missing or manova's drop_missing=True"
        raise DomainError(
            f"{gaps[i].where(i)}: {_missing_value(gaps[i], i)}; {len(gaps):,} of "
            f"{len(first.cells):,} rows are incomplete{advice * (len(gaps) < len(first.cells))}{label}"
        )
    dropped = tuple(first.places[i] for i in sorted(gaps))
    unit = first.unit.split()[-1] + "s" * (len(dropped) > 1)
    listed = listing(list(map(str, dropped)), 20)
    remarks.notes.append(
        f"left out for missing values: {len(dropped):,} of the rows ({unit} {listed}){label}"
    )
    kept = [row for row in range(len(first.cells)) if row not in gaps]
    return {i: column.at(kept) for i, column in cells.items()}, dropped


def _header_rows(responses: Sequence[Cells], predictors: Sequence[Cells], missing: Missing) -> int:
    """How many of the first rows continue the header, as a survey's questions or a row of units do.

    Such a row has words above the responses' numbers, and in no predictor a number or a label of the data.
    """

    def is_words(column: Cells, i: int) -> bool:
        cell = column.cells[i]
        return isinstance(cell, str) and not missing.among([cell]) and not _QUANTITY.match(cell)

    def is_heading(column: Cells, i: int) -> bool:
        cell = column.cells[i]
        return is_words(column, i) or bool(Missing("").among([cell]))

    def recurs(column: Cells, i: int) -> bool:
        return any(isinstance(cell, str) and cell == column.cells[i] for cell in column.cells[i + 1 :])

    for i in range(min(_MOST_HEADER_ROWS + 1, len(responses[0].cells))):
        if any(column.is_number(i) and not missing.among([column.cells[i]]) for column in responses):
            return i
        if not (
            any(is_words(column, i) for column in responses)
            and all(is_heading(column, i) for column in (*responses, *predictors))
            and not any(is_words(each, i) and recurs(each, i) for each in predictors)
        ):
            break
    return 0


def _row_labels(columns: Sequence[Cells], unused: Sequence[Cells]) -> list[Cells]:
    """The unused columns, and a pandas index, where `frame.loc["Total"] = frame.sum()` puts its label."""
    index = next((column.index for column in columns if column.index is not None), None)
    labels = [column for column in unused if len(column.cells) == len(columns[0].cells)]
    if index is not None and index.dtype.kind not in "iuf":
        labels.append(Cells("index", list(index), columns[0].places))
    return labels


def load_cells(
    cells: Mapping[int, Cells],
    responses: Sequence[int],
    options: DataOptions,
    factors: Collection[int] = (),
    unused: Sequence[Cells] = (),
    notes: Sequence[str] = (),
) -> Loaded:
    """The `responses` as exact numbers, and the other columns as predictors. `unused` may label the rows."""
    remarks, absent = Remarks(list(notes)), Missing(options.missing)
    check_rows(list(cells.values()))
    labels, others = _row_labels(list(cells.values()), unused), [i for i in cells if i not in responses]
    first = cells[responses[0]]
    if skipped := _header_rows([cells[i] for i in responses], [cells[i] for i in others], absent):
        for i in range(skipped):
            words = next(cell for j in responses if isinstance(cell := cells[j].cells[i], str) and cell)
            place = f"{first.unit} {first.places[i]}"
            remarks.caution(f"{place}: the row with {shown(words)} was taken as part of the header")
        body = range(skipped, len(first.cells))
        cells, labels = (
            {i: column.at(body) for i, column in cells.items()},
            [each.at(body) for each in labels],
        )
    gaps = {i: column.gaps(absent) for i, column in cells.items()}
    check_summaries(
        [(cells[i], gaps[i]) for i in responses], [cells[i] for i in others], labels, remarks.caution
    )
    cells, dropped = _complete(cells, gaps, options, remarks)
    predictors = {i: predictor(cells[i], i in factors, remarks) for i in others}
    columns = [response(cells[i], remarks) for i in responses]
    places, notes, cautions = cells[responses[0]].places, tuple(remarks.notes), tuple(remarks.cautions)
    return Loaded(len(places), columns, predictors, dropped, notes, cautions, places)
