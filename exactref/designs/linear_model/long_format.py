"""Long data, with a row for each subject and visit, turned into one row for each subject.

A visit is a combination of the within-subject factors' levels. The rows may come in any order.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import product

from exactref.certified.budget import MAX_P, checkpoint
from exactref.certified.errors import DomainError
from exactref.certified.numbers import integer, shown
from exactref.designs.data import selection
from exactref.designs.data.columns import Cells
from exactref.designs.data.predictors import Remarks, predictor
from exactref.designs.data.sources import Dataset
from exactref.designs.linear_model.levels import level_order
from exactref.tables.missing import Missing
from exactref.tables.names import listing

_ADVICE = "fill it in, or leave out the whole subject with --drop-missing or drop_missing=True"


def _differ(cells: Cells, i: int, j: int) -> bool:
    """Whether two cells are different labels and different numbers."""
    if str(cells.cells[i]).strip() == str(cells.cells[j]).strip():
        return False
    with suppress(DomainError):
        return Fraction(*cells.ratio(i)) != Fraction(*cells.ratio(j))
    return True


class _Visits:
    """The rows of each subject, by visit. `gaps` has the first column with a missing value in each row."""

    def __init__(
        self, subject: Sequence[Cells], within: Sequence[Cells], gaps: dict[int, Cells], unplaced: set[int]
    ) -> None:
        self._first, self.gaps, self.remarks = subject[0], gaps, Remarks()
        self.rows: dict[str, list[int]] = defaultdict(list)
        for i, labels in enumerate(zip(*(column.cells for column in subject), strict=True)):
            self.rows[", ".join(repr(str(label).strip()) for label in labels)].append(i)
        placed = [i for i in range(len(self._first.cells)) if i not in unplaced]
        self.levels: dict[str, list[str]] = {}
        codes = []
        for cells in within:
            column = predictor(cells.at(placed), True, self.remarks)
            integer(column.levels, f"the number of levels of {column.name}", 2, MAX_P)
            order = level_order(column.labels)
            rank = {k: r for r, k in enumerate(order)}
            self.levels[column.name] = [column.labels[k] for k in order]
            codes.append([rank[k] for k in column.values])
        integer(math.prod(map(len, self.levels.values())), "the number of visits of a subject", 2, MAX_P)
        self.all = list(product(*(range(len(labels)) for labels in self.levels.values())))
        self.of_row = dict(zip(placed, zip(*codes, strict=True), strict=True))
        self._counts = Counter(self.of_row.values())

    def labels(self, visit: Sequence[int]) -> list[str]:
        """The level of each factor."""
        return [labels[k] for labels, k in zip(self.levels.values(), visit, strict=True)]

    def _named(self, visit: Sequence[int]) -> str:
        return ", ".join(f"{n} = {shown(k)}" for n, k in zip(self.levels, self.labels(visit), strict=True))

    def _at(self, row: int) -> str:
        return f"{self._first.unit} {self._first.places[row]}"

    def check(self, name: str, between: Sequence[Cells]) -> dict[tuple[int, ...], int]:
        """A subject's row for each visit. A changed between-subject value or a repeated visit is refused."""
        rows = [i for i in self.rows[name] if i not in self.gaps]
        for cells, i in product(between, rows[1:]):
            if _differ(cells, rows[0], i):
                raise DomainError(
                    f"{cells.where(i)}: subject {name} has {shown(cells.cells[i])} here and "
                    f"{shown(cells.cells[rows[0]])} in {cells.row(rows[0])}, but a column of the model must "
                    "be constant within a subject; if these are two subjects, add the column that tells "
                    "them apart to --subject"
                )
        found: dict[tuple[int, ...], int] = {}
        for i in filter(self.of_row.__contains__, self.rows[name]):
            if (other := found.setdefault(self.of_row[i], i)) != i:
                raise DomainError(
                    f"{self._at(i)}: subject {name} has a second row for {self._named(self.of_row[i])}, "
                    f"after {self._first.row(other)}; keep one, or name every within-subject factor"
                )
        return found

    def lack(self, name: str, found: Collection[tuple[int, ...]]) -> str | None:
        """The subject's missing value or visit, if there is one."""
        if (i := next((i for i in self.rows[name] if i in self.gaps), None)) is not None:
            cells = self.gaps[i]
            return f"{cells.where(i)}: the value of subject {name} is missing ({shown(cells.cells[i])})"
        if len(found) == len(self.all):
            return None
        visit = min((visit for visit in self.all if visit not in found), key=self._counts.__getitem__)
        others = [i for i, each in self.of_row.items() if each == visit] if self._counts[visit] == 1 else []
        rare = "".join(f", which only {self._first.row(i)} has" for i in others)
        return f"{self._at(self.rows[name][0])}: subject {name} has no row for {self._named(visit)}{rare}"


def _check_roles(source: Dataset, roles: dict[str, Collection[int]]) -> None:
    seen: dict[int, str] = {}
    for role, positions in roles.items():
        if not positions and role != "the model":
            raise DomainError(f"{role} must name at least one column of: {', '.join(source.header)}")
        for i in positions:
            if i in seen and (seen[i] != role or role != "the model") and (seen[i], role) != _SHARED:
                advice = "; leave it out of the model, whose terms are crossed with it in any case"
                raise DomainError(
                    f"{source.header[i]} is named both in {seen[i]} and in {role}"
                    + advice * ((seen[i], role) == ("within", "the model"))
                )
            seen[i] = role


_SHARED = ("subject", "the model")
"""A group may help to name a subject, where each group numbers its own from 1."""


def _complete(
    visits: _Visits, between: Sequence[Cells], nameless: set[int], drop_missing: bool
) -> tuple[dict[str, dict[tuple[int, ...], int]], list[str]]:
    """The rows of the complete subjects, and the names of the others."""
    kept, lacking, cause = {}, [], ""
    for name, rows in visits.rows.items():
        checkpoint()
        found = {} if rows[0] in nameless else visits.check(name, between)
        if len(found) == len(visits.all) and visits.gaps.keys().isdisjoint(rows):
            kept[name] = found
        else:
            lacking.append(name)
            cause = cause or visits.lack(name, found) or ""
    if lacking and not (drop_missing and kept):
        count = f"{len(lacking):,} of {len(visits.rows):,} subjects are incomplete"
        raise DomainError(f"{cause}; {count}" + f"; {_ADVICE}" * bool(kept))
    return kept, lacking


def load_long(
    source: Dataset,
    responses: Sequence[int],
    predictors: Sequence[int],
    factors: Collection[int],
    subject: Sequence[int],
    within: Sequence[int],
    options: selection.DataOptions,
) -> tuple[selection.Loaded, dict[str, list[str]]]:
    """A row for each subject, with the measure varying slowest, and each within-subject factor's levels."""
    _check_roles(
        source, {"response": responses, "subject": subject, "within": within, "the model": predictors}
    )
    used = list(dict.fromkeys([*subject, *within, *responses, *predictors]))
    cells, absent = dict(zip(used, source.take(used)[0], strict=True)), Missing(options.missing)
    selection.check_rows(list(cells.values()))
    empty = {i: column.gaps(absent) for i, column in cells.items()}
    gaps = {row: cells[i] for i in reversed(used) for row in empty[i]}
    nameless, unplaced = ({row for i in chosen for row in empty[i]} for chosen in (subject, within))
    visits = _Visits([cells[i] for i in subject], [cells[i] for i in within], gaps, unplaced | nameless)
    between = {i: cells[i] for i in predictors}
    kept, lacking = _complete(visits, list(between.values()), nameless, options.drop_missing)

    wide: dict[int, Cells] = {}
    for i, visit in product(responses, visits.all):
        checkpoint()
        # Its own name stays for now, so that a message on a bad cell names the column of the file.
        wide[-1 - len(wide)] = cells[i].at([rows[visit] for rows in kept.values()])
    columns, firsts = list(wide), [visits.rows[name][0] for name in kept]
    wide |= {i: column.at(firsts) for i, column in between.items()}
    # The subjects' labels go along, since a summary such as "Mean" may stand among them.
    wide[len(source.header)] = replace(cells[subject[0]].at(firsts), kind="factor")
    notes = [*source.notes, *visits.remarks.notes]
    if lacking:
        notes.append(
            f"left out for missing values or visits: {len(lacking):,} of the {len(visits.rows):,} subjects, "
            f"with all their rows ({listing(lacking, 20)})"
        )
    loaded = selection.load_cells(wide, columns, options._replace(drop_missing=False), factors, notes=notes)
    names = [f"{source.header[i]}[{':'.join(visits.labels(v))}]" for i in responses for v in visits.all]
    loaded = loaded._replace(
        responses=[column._replace(name=name) for column, name in zip(loaded.responses, names, strict=True)],
        predictors={i: loaded.predictors[i] for i in between},
        dropped=tuple(sorted(cells[used[0]].places[i] for name in lacking for i in visits.rows[name])),
        notes=tuple(dict.fromkeys(loaded.notes)),
    )
    return loaded, visits.levels
