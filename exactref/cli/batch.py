"""`exactref batch`."""

import io
import json
import shlex
import sys
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, nullcontext
from dataclasses import asdict
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Annotated, Any, TextIO

import typer

from exactref.certified.budget import Limits, current_limits
from exactref.certified.errors import DomainError
from exactref.certified.route_forcing import forced_route
from exactref.cli.common import Digits, Jobs, Json
from exactref.cli.data_options import Decimal, Encoding
from exactref.cli.options import Text, argument, option
from exactref.cli.output import note, progress
from exactref.reference.cases.batch import Outcome, journal_path, open_batch
from exactref.reference.cases.export import source_lines
from exactref.reference.cases.file import CaseFile
from exactref.tables import CsvWriter, atomic_text, table_file

_REMARKS_SHOWN = 10


class Inputs(StrEnum):
    """How the program under test reads its inputs."""

    DECIMAL = "decimal"
    DOUBLE = "double"


class Language(StrEnum):
    """The languages in which --export writes a table."""

    CPP = "cpp"
    R = "r"
    PYTHON = "python"


class _Tally:
    """Counts the outcomes that pass through it, and keeps the first few failures and notes."""

    def __init__(self) -> None:
        self.count: Counter[str] = Counter()
        self.first: list[Outcome] = []

    def watch(self, outcomes: Iterable[Outcome]) -> Iterator[Outcome]:
        for outcome in outcomes:
            if kind := "failed" if outcome.error is not None else "noted" if outcome.notes else None:
                self.count[kind] += 1
                if self.count[kind] <= _REMARKS_SHOWN:
                    self.first.append(outcome)
            yield outcome

    def report(self, cases: CaseFile) -> None:
        for row, _, error, notes in self.first:
            place = cases.table.where(row.line)
            note(f"{place}: {error}" if error else f"note: {place}: {'; '.join(notes)}")
        if (more := self.count["noted"] - _REMARKS_SHOWN) > 0:
            note(f"note: {more:,} more rows have notes; --json shows them")
        for text in cases.closing_notes():
            note(f"note: {text}")


def _as_json(cases: CaseFile, outcome: Outcome) -> dict[str, Any]:
    row, result, error, notes = outcome
    found = {"line": row.line, "input": cases.named(row), "result": result, "error": error}
    return found | ({"notes": notes} if notes else {})


def _write_json(cases: CaseFile, outcomes: Iterable[Outcome], stream: TextIO) -> None:
    print('{"rows": [', end="", file=stream)
    for i, outcome in enumerate(outcomes):
        print("," * bool(i), json.dumps(_as_json(cases, outcome)), sep="\n", end="", file=stream, flush=True)
    print("\n]}", file=stream)


def _print_rows(cases: CaseFile, columns: Sequence[str], outcomes: Iterable[Outcome], as_json: bool) -> None:
    """Print each row as it comes, so that memory stays flat and a reader need not wait."""
    if as_json:
        _write_json(cases, outcomes, sys.stdout)
        return
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8", newline="")
    writer = CsvWriter(sys.stdout)
    writer.writerow(cases.header_with(columns))
    for outcome in outcomes:
        writer.writerow(outcome.cells(columns))
        sys.stdout.flush()


def _save(cases: CaseFile, columns: Sequence[str], outcomes: Iterable[Outcome], out: Path) -> None:
    if cases.check_output(out) == "json":
        with atomic_text(out) as stream:
            _write_json(cases, outcomes, stream)
        return
    with table_file(out) as writer:
        writer.writerow(cases.header_with(columns))
        writer.writerows(outcome.cells(columns) for outcome in outcomes)


def _check_export(cases: CaseFile, inputs: Inputs | None, out: Path | None, as_json: bool) -> None:
    if inputs is Inputs.DECIMAL:
        raise DomainError("--export writes its inputs as doubles, so it does not go with --inputs decimal")
    if out is None and as_json:
        raise DomainError("--export and --json would both be printed; give the table a file with --out")
    if out is not None and (cases.check_output(out) != "csv" or out.suffix.lower() == ".csv"):
        raise DomainError(f"--export writes source code, not {out.suffix}; end --out in .hpp, .R or .py")


def _command_line(file: str, options: dict[str, object]) -> str:
    """The command that makes this table again. How the work is shared out is no part of it."""
    usual, allowed = asdict(Limits()), asdict(current_limits())
    raised = {f"max-{name}": value for name, value in allowed.items() if value != usual[name]}
    given = {"route": forced_route()} | raised | options
    words = (word for name, value in given.items() if value for word in (f"--{name}", str(value)))
    return shlex.join(["exactref", "batch", file, *words])


def command(
    file: Annotated[str, argument("CASES.csv", "Cases, or - for standard input.")],
    out: Annotated[
        Path | None, option("FILE", "Write a .csv, .tsv, .json or .xlsx; the run can resume.")
    ] = None,
    digits: Digits = 30,
    inputs: Annotated[
        Inputs | None,
        typer.Option("--inputs", help="Take 0.1 as one tenth (the default), or as the nearest double."),
    ] = None,
    export: Annotated[
        Language | None,
        typer.Option("--export", case_sensitive=False, help="Write source code; implies --inputs double."),
    ] = None,
    jobs: Jobs = None,
    scheduler: Annotated[Text, option("ADDRESS", "Run on this Dask scheduler.")] = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    as_json: Json = False,
) -> None:
    """Evaluate every row of a case file, on all cores.

    The results are the file's rows, in order, with value, lower, upper, exact, method, degree and
    error added. --inputs double adds double, hex and range: the correctly rounded double.
    With --out, the same command takes up an interrupted run where it stopped.

    \b
    quantity,statistic,x,p,df_h,df_e,omega
    power,pillai,0.05,2,3,13,0 1

    \b
    exactref batch cases.csv --out results.csv --digits 40
    exactref batch cases.csv --export cpp --out cases.hpp
    """
    if jobs and scheduler:
        raise DomainError("--jobs does not apply with --scheduler: the cluster sets the number of workers")
    cases = CaseFile(file, encoding=encoding, decimal=decimal)
    if export:
        _check_export(cases, inputs, out, as_json)
    for text in cases.notes:
        note(f"note: {text}")
    total, tally = cases.count(), _Tally()
    try:
        with open_batch(cases, digits, out, doubles=bool(export) or inputs is Inputs.DOUBLE) as batch:
            # Rows printed to a terminal show the progress themselves, and would break up a bar.
            shown = out or export or not sys.stdout.isatty()
            bar = progress("cases", total) if shown else nullcontext(lambda: None)
            with bar as advance, closing(batch.outcomes(jobs, scheduler, advance)) as running:
                outcomes = tally.watch(running)
                if out is None and not export:
                    _print_rows(cases, batch.columns, outcomes, as_json)
                else:
                    for _ in outcomes:
                        pass
            finished = partial(batch.outcomes, jobs, scheduler)
            if export:
                reading = {"encoding": encoding, "decimal": decimal}
                line = _command_line(file, {"digits": digits, **reading, "export": export, "out": out})
                with atomic_text(out) if out else nullcontext(sys.stdout) as stream:
                    stream.writelines(f"{text}\n" for text in source_lines(export, cases, finished, line))
            elif out:
                _save(cases, batch.columns, finished(), out)
            if out and as_json:
                _write_json(cases, finished(), sys.stdout)
    except (KeyboardInterrupt, ConnectionError):
        if (kept := journal_path(out)) and kept.exists():
            note(f"the finished rows are kept in {kept}; run the same command to go on")
        raise
    tally.report(cases)
    if (failed := tally.count["failed"]) or out:
        resumed = f", {batch.resumed:,} from an earlier run" if batch.resumed else ""
        note(f"{total - failed:,} of {total:,} rows certified{resumed}")
    if failed:
        raise typer.Exit(1)
