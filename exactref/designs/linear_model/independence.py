"""Signs that the rows are repeated measures of subjects, where a test takes them as independent."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from itertools import compress
from typing import Any

from flint import fmpq

from exactref.certified.balls import precision
from exactref.certified.errors import BudgetError, DomainError
from exactref.designs.data import selection
from exactref.designs.data.columns import Column, coded
from exactref.designs.data.sources import Dataset
from exactref.designs.linear_model.least_squares import LinearModel
from exactref.designs.linear_model.terms import interaction
from exactref.special.routes import beta_tails
from exactref.tables.names import find_name, name_key

_SUBJECT = re.compile(
    r"(subj(ect)?|participant|patient|person|individual|respondent|animal|mouse|rat)s?_?(id|no|nr|number)?"
    r"|[ps]?id"
)
_LEAST_SUBJECTS = 5
_LEVEL = fmpq(1, 10_000)


def _labels(name: str, cells: Iterable[Any]) -> Column:
    return coded(name, (str(cell).strip() for cell in cells))


def _is_constant_within(column: Column, subjects: Column) -> bool:
    return len(set(zip(subjects.values, column.values, strict=True))) == subjects.levels


def _is_split_plot(subjects: Column, predictors: Sequence[Column], visits: int) -> bool:
    """Whether the subjects are nested in some predictors, and meet each of the others' cells once."""
    varying = [column.values for column in predictors if not _is_constant_within(column, subjects)]
    if not 0 < len(varying) < len(predictors):
        return False
    cells = list(zip(*varying, strict=True))
    return len(set(cells)) == visits and len(set(zip(subjects.values, cells, strict=True))) == len(cells)


def _are_alike(subjects: Column, loaded: selection.Loaded) -> bool:
    """Whether an F test at `_LEVEL` finds that the subjects differ, given the predictors' main effects."""
    terms, responses = [interaction([each]) for each in loaded.predictors.values()], loaded.responses[:3]
    small, large = (
        LinearModel(t, responses, loaded.size) for t in (terms, [*terms, interaction([subjects])])
    )
    df_h, df_e = large.rank() - small.rank(), loaded.size - large.rank()
    shares = [large.error[j, j] / small.error[j, j] for j in range(len(responses)) if large.error[j, j] != 0]
    if df_h < _LEAST_SUBJECTS - 1 or not shares:
        return False
    with precision(64):
        return bool(beta_tails(min(shares), fmpq(df_e, 2), fmpq(df_h, 2))[0] < _LEVEL)


def _marks_subjects(column: Column, loaded: selection.Loaded) -> bool:
    """Whether the column's values repeat as subjects' would: by its name, its layout or the responses."""
    predictors, sizes = list(loaded.predictors.values()), Counter(Counter(column.values).values())
    if column.levels < 3 or 2 * sizes[1] > column.levels:
        return False
    if any(each.levels and _is_constant_within(column, each) for each in predictors):
        return False
    if _SUBJECT.fullmatch(name_key(column.name)):
        return True
    ((visits, count),) = sizes.most_common(1)
    if column.levels < max(_LEAST_SUBJECTS, visits / 4) or 2 * count < column.levels:
        return False
    factors = coded("", zip(*(each.values for each in predictors), strict=True))
    if predictors and factors.levels <= column.levels and _is_constant_within(column, factors):
        return False
    return _is_split_plot(column, predictors, max(sizes)) or _are_alike(column, loaded)


def _repeats(source: Dataset, used: Collection[int], loaded: selection.Loaded) -> list[str]:
    """A caution about the unused column that is most likely to name subjects, if one seems to."""
    unused = [(i, name) for i, name in enumerate(source.header) if i not in used]
    if not unused:
        return []
    with suppress(DomainError, BudgetError):  # A column that the test does not use must not stop it.
        taken, others = source.take([*used, *(i for i, name in unused if _SUBJECT.fullmatch(name_key(name)))])
        kept = list(map(set(loaded.places).__contains__, taken[0].places))
        for cells in (each for each in taken[len(used) :] + others if len(each.cells) == len(kept)):
            if _marks_subjects(column := _labels(cells.name, compress(cells.cells, kept)), loaded):
                return [
                    f"{column.name} has {column.levels:,} values in {loaded.size:,} rows, which were taken "
                    "as independent; if they are repeated measures, use manova with "
                    f"--subject {column.name} and --within"
                ]
    return []


def load_independent(
    source: Dataset,
    responses: Sequence[int],
    predictors: Sequence[int],
    factors: Collection[int],
    options: selection.DataOptions,
) -> selection.Loaded:
    """The columns at these positions, with a caution if another shows that subjects have several rows."""
    if not responses:
        raise DomainError(f"response must name at least one column of: {', '.join(source.header)}")
    for i in responses:
        if i in predictors or i in factors:
            raise DomainError(f"{source.header[i]} is a response, so it cannot also be a predictor or factor")
    used = list(dict.fromkeys([*responses, *predictors]))
    taken, unused = source.take(used)
    cells = dict(zip(used, taken, strict=True))
    loaded = selection.load_cells(cells, responses, options, factors, unused, source.notes)
    found = _repeats(source, {*responses, *predictors}, loaded)
    return loaded._replace(notes=(*loaded.notes, *found), cautions=(*loaded.cautions, *found))


def check_wide(source: Dataset, within: Sequence[str], used: Collection[int]) -> None:
    """Refuse to take the responses for the levels of a factor whose levels are in a column of the data."""
    for name in within:
        if (i := find_name(source.header, name, source.place)) is None or i in used:
            continue
        column = _labels(source.header[i], source.take([i])[0][0].cells)
        if 1 < column.levels <= len(column.values) / 2:
            raise DomainError(
                f"{column.name} is a column of the data, so they seem to have a row for each subject and "
                f"{column.name}; name the subjects' column with --subject. If the responses are the repeated "
                "measures, give the within-subject factor a name that no column has"
            )
