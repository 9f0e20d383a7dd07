"""Recomputing the papers' tables, and classing each printed value."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import asdict, replace
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import NamedTuple, TypeAlias

from exactref.certified.budget import Limits, current_limits, limits
from exactref.certified.driver import checked_digits
from exactref.certified.errors import BudgetError, DomainError
from exactref.certified.numbers import integer, shown
from exactref.certified.route_forcing import forced_route, route
from exactref.certified.value import Certified
from exactref.reference.papers.tables import SOURCES, PaperFile, PaperRow, chosen_papers
from exactref.reference.workers import Lost, core_count, run_locally

VERDICTS = ("agrees", "extrapolated", "cut", "disagrees")

Printed: TypeAlias = tuple[PaperFile, dict[str, str]]
_Found: TypeAlias = tuple[Certified, Certified | None, str]

_DESIGN = ("statistic", "p", "root", "m", "n", "nu2", "alpha")
_NOT_PARAMETERS = ("table", "printed", "extrapolated", "note")
_DECIDING_DIGITS = 60


class Entry(NamedTuple):
    """One printed value beside the certified `value`.

    `verdict` is the first of these that holds, where to agree is to be within one unit of the last
    printed place: "agrees"; "extrapolated", as the authors mark it; "cut", which agrees with the series
    cut at k = 6; "disagrees". `cut` is that cut series, for a power or ratio that does not agree.
    `parameters` and `note` are the cells of the table's file.
    """

    paper: str
    table: int
    parameters: dict[str, str]
    printed: str
    value: Certified
    cut: Certified | None
    verdict: str
    note: str

    @property
    def units(self) -> float:
        """About how many units of its last place the printed value is too high. It is not certified."""
        difference = Fraction(self.printed) - (self.value.lower + self.value.upper) / 2
        return float(difference / (_unit(self.printed) or 1))


def _unit(printed: str) -> Fraction:
    """The last printed place. A bare 0 claims to be exact."""
    return Fraction(0) if printed == "0" else Fraction(10) ** int(Decimal(printed).as_tuple().exponent)


def _compared(
    compute: Callable[[PaperRow, int], Certified], row: PaperRow, digits: int
) -> tuple[Certified, bool]:
    """A value, and whether it is proved to be within a unit of the printed one."""
    printed, unit = Fraction(row["printed"]), _unit(row["printed"])
    working = max(digits, 10)
    while True:
        value = compute(row, working)
        agrees = printed - unit <= value.lower and value.upper <= printed + unit
        differs = value.upper < printed - unit or printed + unit < value.lower
        if agrees or differs or working >= _DECIDING_DIGITS:
            # The copy has no source, so sending it to another process does not compute it again.
            return replace(value, digits=digits, _double=None), agrees
        working *= 2


def _judge(source: PaperFile, row: PaperRow, digits: int) -> _Found:
    value, agrees = _compared(source.certified, row, digits)
    if agrees or row.get("extrapolated") == "yes":
        return value, None, "agrees" if agrees else "extrapolated"
    cut, explained = (None, False) if source.cut is None else _compared(source.cut, row, digits)
    return value, cut, "cut" if explained else "disagrees"


def _judge_all(
    digits: int, allowed: Limits, forced: str | None, chunk: Sequence[Printed]
) -> list[_Found] | Exception:
    try:
        with limits(**asdict(allowed)), route(forced):
            return [_judge(source, row, digits) for source, row in chunk]
    except Exception as error:
        return error


def _entry(source: PaperFile, row: dict[str, str], found: _Found) -> Entry:
    value, cut, verdict = found
    value = value._from_source(partial(source.certified, row))
    if cut is not None and source.cut is not None:
        cut = cut._from_source(partial(source.cut, row))
    parameters = {name: text for name, text in row.items() if text and name not in _NOT_PARAMETERS}
    return Entry(
        source.paper, int(row["table"]), parameters, row["printed"], value, cut, verdict, row["note"]
    )


def printed_values(paper: str | None, table: int | None) -> list[Printed]:
    """The rows of one table, one paper or all, in the order of their files."""
    papers = chosen_papers(paper)
    rows = [(source, row) for source in SOURCES if source.paper in papers for row in source.rows()]
    if table is None:
        return rows
    if paper is None:
        raise DomainError("a table's number needs the name of its paper")
    numbers = sorted({int(row["table"]) for _, row in rows})
    if isinstance(table, bool) or table not in numbers:
        listed = ", ".join(map(str, numbers))
        raise DomainError(f"table must be one of {listed} for {papers[0]}; got {shown(table)}")
    return [(source, row) for source, row in rows if int(row["table"]) == table]


def _by_design(rows: Sequence[Printed]) -> list[list[int]]:
    """The rows' indices in groups that share a critical value and components, the largest group first."""
    groups = defaultdict(list)
    for i, (_, row) in enumerate(rows):
        groups[tuple(row.get(name) for name in _DESIGN)].append(i)
    return sorted(groups.values(), key=len, reverse=True)


def judged(
    rows: Sequence[Printed], digits: int, jobs: int | None, advance: Callable[[int], None] = lambda rows: None
) -> list[Entry]:
    """Judge each printed value. One job means this process. `advance` is given each count of rows done."""
    workers = core_count() if jobs is None else integer(jobs, "jobs", 1, 1024)
    work = partial(_judge_all, checked_digits(digits), current_limits(), forced_route())
    tasks = ((group, [rows[i] for i in group]) for group in _by_design(rows))
    here = ((group, work(chunk)) for group, chunk in tasks)
    entries: dict[int, Entry] = {}
    with closing(here if workers == 1 else run_locally(work, tasks, workers)) as results:
        for group, found in results:
            if isinstance(found, Lost):
                raise BudgetError(f"{found.reason}; try fewer jobs or fewer digits")
            if isinstance(found, Exception):
                raise found
            entries |= {i: _entry(*rows[i], each) for i, each in zip(group, found, strict=True)}
            advance(len(group))
    return [entries[i] for i in range(len(rows))]


def reproduce(
    paper: str | None = None, digits: int = 12, *, table: int | None = None, jobs: int | None = 1
) -> list[Entry]:
    """Every value that a paper prints, or that all of them print, beside its certified value.

    `paper` is "srivastava", "pillai-dotson", "pillai-sudjana" or "pillai-hsu". `jobs` is the number of
    processes, None for one on each core; with more than one, a script needs `if __name__ == "__main__":`.
    """
    return judged(printed_values(paper, table), digits, jobs)
