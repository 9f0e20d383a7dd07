"""A truncation study as a table, JSON, CSV and a plot, for `series` and each `--series`."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress, groupby
from typing import Annotated, Any

from exactref.certified.numbers import positive, rational, to_fraction
from exactref.certified.value import Certified
from exactref.cli.files import Files, Out, Plot
from exactref.cli.options import option, switch
from exactref.cli.output import note, print_table, say
from exactref.reference.truncation.heat_map import draw_heat_map
from exactref.reference.truncation.plots import draw_cuts, draw_study
from exactref.reference.truncation.study import CutVerdict, DegreeNeeded, StudyRow, TruncationStudy

_GRID = "Judge the cut as NAME, t by default, runs over START:STOP:STEP or a list. Once for each name."
_ENOUGH = {True: "yes", False: "no", None: "unknown"}


@dataclass(frozen=True)
class StudyOptions:
    """The options of a truncation study: the accuracy wanted, the grid, and the files to write."""

    accuracy: Annotated[str, option("E", "Find the degree needed for an error of at most E.")] = "1e-6"
    relative: Annotated[bool, switch("--relative", "Take --accuracy as a multiple of the value.")] = False
    grid: Annotated[list[str] | None, option("[NAME=]GRID", _GRID)] = None
    out: Out = None
    plot: Plot = None

    def __post_init__(self) -> None:
        positive(self.accuracy, "--accuracy")

    @property
    def allowed(self) -> str:
        """The error allowed, in words."""
        return f"{self.accuracy}{' of the value' * self.relative}"

    def to_json(self) -> dict[str, Any]:
        """The keys that say what accuracy was asked for."""
        return {"accuracy": self.accuracy, "relative": self.relative}


def _cell(value: object) -> object:
    """A cell of a CSV file: a number is a bare decimal, or empty if it could not be rounded."""
    if isinstance(value, Certified):
        return value.to_json()["value"]
    return str(value).lower() if isinstance(value, bool) else value


def _ends(value: Certified | None) -> tuple[str, str]:
    """The bounds of an enclosure, rounded outward; empty if there is none."""
    return ("", "") if value is None else (value.to_json()["lower"], value.to_json()["upper"])


def _short(value: Certified | None) -> Certified | None:
    """An enclosure, shown with only a few more digits than its ends share."""
    if value is None or value.lower == value.upper:
        return value
    shared = max(value.upper, -value.lower) // (value.upper - value.lower)
    return replace(value, digits=min(value.digits, math.ceil(math.log10(shared + 1)) + 2))


def _note_if_wide(values: Sequence[Certified]) -> None:
    if any(str(value).startswith("[") for value in values):
        note("note: a value or error that is past the limits is given as an interval; see the --max options")


def _print_filled(header: Sequence[str], lines: Sequence[Sequence[object]], title: str, *right: str) -> None:
    """Print a table without the columns `mass` and `accelerated`, where the series has none."""
    kept = [
        name not in ("mass", "accelerated") or any(line[i] is not None for line in lines)
        for i, name in enumerate(header)
    ]
    print_table(
        [*compress(header, kept)], ([*compress(line, kept)] for line in lines), title=title, right=right
    )


@dataclass
class SeriesReport:
    """One series, degree by degree."""

    title: str
    quantity: str
    study: TruncationStudy
    options: StudyOptions

    @cached_property
    def needed(self) -> DegreeNeeded:
        """The degree that the accuracy needs."""
        return self.study.degree_needed(self.options.accuracy, relative=self.options.relative)

    def write(self, files: Files) -> None:
        """Finish the computing, and fill the files that were asked for."""
        _note_if_wide([self.study.value, *(row.error for row in self.study.rows)])
        tolerance = self.study.tolerance(self.options.accuracy, relative=self.options.relative)
        needed = self.needed
        if files.csv:
            accelerated = any(row.accelerated is not None for row in self.study.rows)
            more = ("accelerated_lower", "accelerated_upper") * accelerated
            lines = ((*map(_cell, row), *_ends(row.accelerated)[: len(more)]) for row in self.study.rows)
            files.csv.writerows([(*StudyRow._fields, *more), *lines])
        if files.figure:
            draw_study(files.figure, self.study, self.title, self.options.allowed, tolerance, needed)

    def to_json(self) -> dict[str, Any]:
        """The report for `print_json`."""
        return {
            "quantity": self.quantity,
            "value": self.study.value,
            "rows": [row._asdict() | {"accelerated": row.accelerated} for row in self.study.rows],
            "degree_needed": self.options.to_json() | self.needed._asdict(),
        }

    def print(self) -> None:
        """Print the table, the value and the degree needed."""
        lines = [(*row, _short(row.accelerated)) for row in self.study.rows]
        _print_filled((*StudyRow._fields, "accelerated"), lines, self.title, "k")
        say(f"value: {self.study.value}")
        by_bound, by_error = ("unknown" if k is None else k for k in self.needed)
        say(
            f"degree needed for {self.options.allowed}: {by_bound} by the bound, {by_error} by the true error"
        )


@dataclass
class GridReport:
    """The series cut at one `degree`, at each point of a grid. `varied` says where each name is used."""

    title: str
    varied: Mapping[str, str]
    quantity: str
    degree: int
    options: StudyOptions
    rows: Sequence[tuple[tuple[str, ...], CutVerdict]]

    @property
    def _header(self) -> tuple[str, ...]:
        return *self.varied, *CutVerdict._fields

    def write(self, files: Files) -> None:
        """Fill the files that were asked for."""
        _note_if_wide([value for _, cut in self.rows for value in (cut.value, cut.error)])
        if files.csv:
            files.csv.writerows([self._header, *((*point, *map(_cell, cut)) for point, cut in self.rows)])
        labels = [f"{name}, in {places}" for name, places in self.varied.items()]
        if files.figure and len(labels) == 2:
            draw_heat_map(
                files.figure, dict(self.rows), self.degree, self.title, self.options.allowed, labels
            )
        elif files.figure:
            error, relative = to_fraction(rational(self.options.accuracy, "accuracy")), self.options.relative
            points = [(t, cut, error * (abs(cut.value.lower) if relative else 1)) for (t,), cut in self.rows]
            draw_cuts(files.figure, points, self.degree, self.title, self.options.allowed, labels[0])

    def to_json(self) -> dict[str, Any]:
        """The report for `print_json`."""
        grid = [dict(zip(self._header, (*point, *cut), strict=True)) for point, cut in self.rows]
        return {"quantity": self.quantity, "degree": self.degree, **self.options.to_json(), "grid": grid}

    def _where(self, enough: bool | None) -> str:
        """The points with this verdict: the stretches of one name, or else their count. Empty if none."""
        (name, *others), count = self.varied, sum(cut.enough is enough for _, cut in self.rows)
        if others or not count:
            return f"{count} of the {len(self.rows)} points" * bool(count)
        groups = groupby(self.rows, lambda row: row[1].enough)
        runs = ([t for (t,), _ in run] for key, run in groups if key is enough)
        return f"{name} = " + ", ".join(run[0] if len(run) == 1 else f"{run[0]} to {run[-1]}" for run in runs)

    def print(self) -> None:
        """Print the table, and where on the grid the cut fails."""
        lines = [(*point, *cut[:-1], _ENOUGH[cut.enough]) for point, cut in self.rows]
        _print_filled(self._header, lines, self.title, *self.varied, "by_bound", "by_error")
        if all(cut.enough for _, cut in self.rows):
            names = " and ".join(self.varied)
            say(f"The cut at k = {self.degree} is within {self.options.allowed} at every {names}.")
        for enough, verdict in ((False, "is not"), (None, "may not be")):
            if where := self._where(enough):
                say(f"The cut at k = {self.degree} {verdict} within {self.options.allowed} at {where}.")
