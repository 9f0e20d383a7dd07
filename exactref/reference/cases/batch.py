"""Evaluating a file of cases: in parallel, in input order, in flat memory, and resumably."""

from __future__ import annotations

import hashlib
import json
import threading
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from exactref.certified.budget import Limits, current_limits, limits
from exactref.certified.errors import BudgetError, DomainError
from exactref.certified.route_forcing import forced_route, route, spelling
from exactref.reference.cases.doubles import DOUBLE_COLUMNS, as_double, double_columns
from exactref.reference.cases.file import CaseFile, CaseRow
from exactref.reference.cases.format import parse_case, value_json
from exactref.reference.cases.journal import Journal, open_journal
from exactref.reference.workers import Lost, core_count, run_locally
from exactref.tables.writer import is_stream
from exactref.version import __version__

K = TypeVar("K")
T = TypeVar("T")

RESULT_COLUMNS = ("value", "lower", "upper", "exact", "method", "degree", "error")
_LONGEST_EXACT = 10_000
_KEY_VERSION = "0.1.0"
"""Part of a journal's keys. It stays from release to release, since a certified value stays true."""

_WARNINGS = threading.Lock()


class Attempt(NamedTuple):
    """The result of one row in a worker, with the warnings that came with it, or else an `error`.

    With an error, the result is the best enclosure that was reached, as JSON, or None. `lost` says that it
    was the worker that failed, so that another try may succeed.
    """

    result: Any
    error: str | None = None
    notes: Sequence[str] = ()
    lost: bool = False


def _attempt(function: Callable[[T], object], allowed: Limits, forced: str | None, argument: T) -> Attempt:
    recording = warnings.catch_warnings(record=True, action="always", category=UserWarning)
    try:
        with limits(**asdict(allowed)), route(forced), _WARNINGS, recording as caught:
            result = function(argument)
        return Attempt(result, notes=list(dict.fromkeys(str(each.message) for each in caught or ())))
    except DomainError as error:
        return Attempt(None, str(error))
    except BudgetError as error:
        best = None if error.best is None else error.best.to_json() | {"value": None}
        return Attempt(best, f"over budget: {error}")
    except MemoryError:
        return Attempt(None, "over budget: the machine ran out of memory")
    except Exception as error:
        return Attempt(None, f"a fault in exactref ({type(error).__name__}: {error}); please report it")


def run_rows(
    function: Callable[[T], object],
    tasks: Iterable[tuple[K, T]],
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Generator[tuple[K, Attempt]]:
    """Run `function` on each (key, input) under the caller's limits and route, in the order of finishing."""
    allowed = current_limits()
    guarded = partial(_attempt, function, allowed, forced_route())
    if scheduler is None:
        # The clock is read between FLINT's calls, so only its process can stop one that runs on.
        results = run_locally(guarded, tasks, jobs or core_count(), 4 * allowed.seconds + 30)
    else:
        from exactref.reference.cases.cluster import run_on_cluster

        results = run_on_cluster(guarded, tasks, scheduler, allowed.seconds)
    with closing(results):
        for key, result in results:
            yield key, Attempt(None, result.reason, lost=True) if isinstance(result, Lost) else result


class Outcome(NamedTuple):
    """A row with its certified value as JSON. With an `error`, that is None or only the best enclosure."""

    row: CaseRow
    result: dict[str, Any] | None
    error: str | None
    notes: Sequence[str] = ()

    def cells(self, columns: Sequence[str]) -> list[object]:
        """The row followed by these columns of its result."""
        found = (self.result or {}) | {"error": self.error}
        if len(found.get("exact") or "") > _LONGEST_EXACT:
            del found["exact"]
        return [*self.row.cells, *map(found.get, columns)]


def _evaluate(digits: int, doubles: bool, case: dict[str, str]) -> dict[str, Any]:
    if not doubles:
        return value_json(parse_case(case).answer(digits))
    value = parse_case(case, as_double).answer(digits)
    return value_json(value) | double_columns(value)


class Batch:
    """One file's evaluation. `resumed` counts the rows that an earlier run finished.

    With `doubles`, each input is rounded to a double, and the added `columns` include the value as one.
    """

    def __init__(self, cases: CaseFile, digits: int, journal: Journal, doubles: bool) -> None:
        self._cases, self._digits, self._journal = cases, digits, journal
        self._evaluate = partial(_evaluate, digits, doubles)
        self.columns = RESULT_COLUMNS + (DOUBLE_COLUMNS if doubles else ())
        self._options = ["doubles"] if doubles else []
        if forced := forced_route():
            self._options.append(f"route {spelling(forced)}")
        self.resumed = (
            sum(not row.fault and bool(self._outcome(row)) for row in cases) if journal.inherited else 0
        )

    def _key(self, row: CaseRow) -> bytes:
        request = [_KEY_VERSION, self._digits, row.case, *self._options]
        return hashlib.sha256(json.dumps(request).encode()).digest()

    def _outcome(self, row: CaseRow) -> Outcome | None:
        if row.fault:
            return Outcome(row, None, row.fault)
        found = self._journal.get(self._key(row))
        return Outcome(row, *found) if found else None

    def _unfinished(self, advance: Callable[[], None]) -> Iterator[tuple[bytes, dict[str, str]]]:
        for row in self._cases:
            if self._outcome(row) is None:
                yield self._key(row), row.case
            else:
                advance()

    def outcomes(
        self,
        jobs: int | None = None,
        scheduler: str | None = None,
        advance: Callable[[], None] = lambda: None,
    ) -> Generator[Outcome]:
        """Each row's outcome in input order, as soon as it and all before it are known.

        Results wait in the journal for their turn, so a slow row holds up no worker.
        `advance` is called once for each row as it is finished.
        """
        results = run_rows(self._evaluate, self._unfinished(advance), jobs, scheduler)
        with closing(results):
            for row in self._cases:
                while (outcome := self._outcome(row)) is None:
                    key, (result, error, notes, lost) = next(results)
                    self._journal.put(key, [result, error, notes], failed=error is not None, by_chance=lost)
                    advance()
                yield outcome


def journal_path(out: Path | None) -> Path | None:
    """Where a batch that writes to `out` keeps its results meanwhile. A pipe or device has no such place."""
    if out is None or is_stream(out):
        return None
    return out.with_name(f"{out.name}.partial")


@contextmanager
def open_batch(cases: CaseFile, digits: int, out: Path | None, *, doubles: bool = False) -> Iterator[Batch]:
    """A batch that takes up what an earlier one with the same `out` left. Write `out` inside the block."""
    if out is not None:
        cases.check_output(out)
    with open_journal(journal_path(out), json.dumps([__version__, asdict(current_limits())])) as journal:
        yield Batch(cases, digits, journal, doubles)
