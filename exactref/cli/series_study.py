"""What `series` and `hypergeometric --series` share: a request as typed, run at one case or over a grid."""

import os
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from exactref.certified.errors import BudgetError, DomainError
from exactref.certified.numbers import shown
from exactref.cli.common import flag
from exactref.cli.files import study_files
from exactref.cli.output import note, print_json, progress, working
from exactref.cli.series_report import GridReport, SeriesReport, StudyOptions
from exactref.reference.papers import PAPERS_DEGREE
from exactref.reference.truncation.grid import UNNAMED, combinations, grid_axes, names_in, substituted
from exactref.reference.truncation.series import StudiedSeries
from exactref.reference.truncation.study import CutVerdict, judge_cut, study_of

Cell: TypeAlias = str | bool | Sequence[str]
"""An option as typed: its text, True for a switch, or a text for each time that it was given."""

_NOT_NUMBERS = ("encoding", "decimal")
_TAKEN_WORDS = (*CutVerdict._fields, "differences")


def _texts(cell: Cell) -> Sequence[str]:
    return () if isinstance(cell, bool) else [cell] if isinstance(cell, str) else cell


def as_typed(cells: Mapping[str, Cell]) -> str:
    """Options as they stand on a command line."""
    return " ".join(
        flag(name) if cell is True else " ".join(f"{flag(name)} {text}" for text in _texts(cell))
        for name, cell in cells.items()
    )


class StudyRequest(NamedTuple):
    """A series as typed. A grid's name may stand for any number in `cells`.

    `series` takes cells that hold only numbers. It refuses bad ones, and computes no term.
    """

    title: str
    quantity: str
    cells: Mapping[str, Cell]
    series: Callable[[Mapping[str, Cell]], StudiedSeries]

    def places(self, name: str) -> list[tuple[str, str]]:
        """Each option and text in which `name` stands for a number."""
        cells = ((key, cell) for key, cell in self.cells.items() if key not in _NOT_NUMBERS)
        return [(key, text) for key, cell in cells for text in _texts(cell) if name in names_in(text)]

    def at(self, point: Mapping[str, str]) -> StudiedSeries:
        """The series at one point of a grid."""
        cells = dict(self.cells)
        for key in {key for name in point for key, _ in self.places(name)}:
            texts = [substituted(text, point) for text in _texts(cells[key])]
            cells[key] = texts[0] if isinstance(cells[key], str) else texts
        return self.series(cells)


def _axes(request: StudyRequest, grids: Sequence[str]) -> dict[str, list[str]]:
    """The points of each name, which the request must use. Of the grids with no name, the last counts."""
    unnamed = [text for text in grids if "=" not in text]
    if dropped := ", ".join(shown(text) for text in dict.fromkeys(unnamed) if text != unnamed[-1]):
        note(
            f"note: --grid with no name takes one value, so the last, {shown(unnamed[-1])}, is used; "
            f"dropped: {dropped}. To vary several numbers, name them, as in --grid u=1,2 --grid v=3,4"
        )
    earlier = [i for i, text in enumerate(grids) if "=" not in text][:-1]
    axes = grid_axes([text for i, text in enumerate(grids) if i not in earlier], _TAKEN_WORDS)
    for name in axes:
        if not (places := request.places(name)):
            raise DomainError(
                f"--grid needs a {name} in place of a number to vary, as a whole value or in a list such as "
                f"0,{name}; it is not used"
            )
        if not (unnamed and name == UNNAMED) and any(os.path.isfile(text) for _, text in places):
            raise DomainError(f"{shown(name)} names both a file and a number of --grid; rename the number")
    if UNNAMED not in axes and any(not os.path.isfile(text) for _, text in request.places(UNNAMED)):
        raise DomainError(f"{UNNAMED} stands for the points of a grid, so it needs --grid")
    return axes


def _judge_grid(
    request: StudyRequest, axes: dict[str, list[str]], options: StudyOptions, degree: int, digits: int
) -> GridReport:
    points, rows = combinations(axes), []
    try:
        for point in points:  # A bad point is refused before any work.
            request.at(point)
        with progress("grid", len(points)) as advance:
            for point in points:
                study = study_of(request.at(point), degree, digits)
                rows.append((tuple(point.values()), judge_cut(study, options.accuracy, options.relative)))
                advance()
    except (DomainError, BudgetError) as error:
        error.args = (f"at {', '.join(f'{name} = {text}' for name, text in point.items())}: {error}",)
        raise
    varied = {name: " and ".join(map(" = ".join, request.places(name))) for name in axes}
    return GridReport(request.title, varied, request.quantity, degree, options, rows)


def run_study(
    request: StudyRequest, options: StudyOptions, degree: int | None, digits: int, as_json: bool
) -> None:
    """Compute the study, write its files and print it."""
    axes = _axes(request, options.grid or ())
    if options.plot and len(axes) > 2:
        raise DomainError(f"--plot draws a grid of one or two names; got {', '.join(axes)}")
    report: SeriesReport | GridReport
    with study_files(options.out, options.plot) as files:
        if axes:
            report = _judge_grid(request, axes, options, PAPERS_DEGREE if degree is None else degree, digits)
            report.write(files)
        else:
            with working("the series"):
                study = study_of(request.at({}), degree, digits)
                report = SeriesReport(request.title, request.quantity, study, options)
                report.write(files)
    if as_json:
        print_json(report.to_json())
    else:
        report.print()
