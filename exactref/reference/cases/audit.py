"""Auditing a file of cases that holds another program's values."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple

from flint import fmpq

from exactref.certified.errors import DomainError
from exactref.certified.numbers import rational
from exactref.reference.cases.batch import Attempt, run_rows
from exactref.reference.cases.comparison import Tolerance, Verdict, error_size, judge, judge_case, read_claim
from exactref.reference.cases.doubles import as_double
from exactref.reference.cases.file import CaseFile, CaseRow
from exactref.reference.cases.format import Case, parse_case, value_json

AUDIT_COLUMNS = ("certified", "status", "relative_error", "correct_digits", "ulps", "error", "log_ratio")
NOT_JUDGED = "not judged"


class Finding(NamedTuple):
    """One row's audit. `certified` is the truth as JSON, and `error` says why there is none."""

    row: CaseRow
    theirs: str
    verdict: Verdict
    certified: dict[str, Any] | None
    error: str | None
    notes: Sequence[str] = ()

    def cells(self) -> list[object]:
        """The row followed by `AUDIT_COLUMNS`. The status nan is spelled out, or pandas reads it as empty."""
        status, *measures, log_ratio = self.verdict
        status = "not a number" if status == "nan" else status
        truth = self.certified and self.certified["value"]
        return [*self.row.cells, truth, status, *measures, self.error, log_ratio]


def _infinite_quantile(case: Case) -> float | None:
    """The end of an unbounded support that a case asks for, which the law itself refuses to give."""
    if case.quantity not in ("ppf", "isf") or (level := rational(case.x, "x")) not in (0, 1):
        return None
    end = case.law.support()[int(level == int(case.quantity == "ppf"))]
    return end if isinstance(end, float) else None


def _audit_case(
    tolerance: Tolerance, doubles: bool, task: tuple[dict[str, str], str]
) -> tuple[Verdict, dict[str, Any] | None]:
    case = parse_case(task[0], as_double) if doubles else parse_case(task[0])
    claim = read_claim(task[1], double=doubles and not tolerance.printed)
    if (end := _infinite_quantile(case)) is not None:
        return judge(claim, end, tolerance), None
    verdict, truth = judge_case(claim, case, tolerance)
    return verdict, value_json(truth)


def _badness(finding: Finding) -> tuple[int | Decimal, ...]:
    """Failures come first, then rows not judged, then the rest; within each, the largest log ratio.

    Of two false zeros, the one with the larger truth is the worse.
    """
    verdict = finding.verdict
    if verdict.status == NOT_JUDGED:
        return (2,)
    if verdict.passed:
        return int(verdict.status == "ok"), error_size(verdict.log_ratio or "0")
    truth = error_size((finding.certified or {}).get("value")) if verdict.status == "false zero" else 0
    return 3, error_size(verdict.log_ratio), error_size(verdict.relative_error), truth


def audit(
    cases: CaseFile,
    column: str,
    tolerance: Tolerance,
    *,
    doubles: bool = False,
    jobs: int | None = None,
    advance: Callable[[], None] = lambda: None,
) -> list[Finding]:
    """Judge the values in `column`, and return the findings with the worst first.

    With `doubles`, each input is first rounded to the nearest double, as the audited program saw it.
    """
    place = cases.table.index(column)
    findings: list[Finding] = []

    def record(row: CaseRow, found: Attempt) -> None:
        verdict, truth = found.result if found.error is None else (Verdict(NOT_JUDGED), None)
        findings.append(Finding(row, row.cells[place], verdict, truth, found.error, found.notes))
        advance()

    def tasks() -> Iterator[tuple[CaseRow, tuple[dict[str, str], str]]]:
        for row in cases:
            try:
                if row.fault:
                    raise DomainError(row.fault)
                before, sign, number = row.cells[place].rpartition("<")
                yield row, (row.case, before + sign + cases.number(place, number.strip()))
            except DomainError as error:
                record(row, Attempt(None, str(error)))

    with closing(run_rows(partial(_audit_case, tolerance, doubles), tasks(), jobs)) as results:
        for row, result in results:
            record(row, result)
    if not findings:
        raise DomainError(f"{cases.table.source} has no rows to audit")
    findings.sort(key=lambda finding: finding.row.line)
    findings.sort(key=_badness, reverse=True)
    return findings


def summarise(findings: Sequence[Finding]) -> dict[str, Any]:
    """The counts, and the worst and the median errors of the rows that have one. Underflows have none."""
    verdicts = [finding.verdict for finding in findings]
    measured = [each for each in verdicts if each.relative_error and each.status != "underflow"]
    best_first: dict[str, list[Any]] = {
        "relative_error": sorted((each.relative_error for each in measured), key=error_size),
        "correct_digits": sorted((each.correct_digits or 0 for each in measured), reverse=True),
        "ulps": sorted((each.ulps for each in measured), key=error_size),
        "log_ratio": sorted((each.log_ratio for each in measured), key=error_size),
    }

    def measures(rank: int) -> dict[str, Any] | None:
        return {name: values[rank] for name, values in best_first.items()} if measured else None

    return {
        "rows": len(verdicts),
        "passed": sum(each.passed for each in verdicts),
        "failed": sum(not each.passed for each in verdicts),
        "statuses": dict(Counter(each.status for each in verdicts)),
        "worst": measures(-1),
        "median": measures(len(measured) // 2),
    }


def _sorting_key(text: str) -> tuple[bool, fmpq | str]:
    """Numbers come first, by size, so that 4 and 4.0 are one value."""
    try:
        return False, rational(text, "a cell")
    except DomainError:
        return True, text


def summarise_by(findings: Sequence[Finding], columns: Mapping[str, int]) -> list[dict[str, Any]]:
    """A summary for each combination of the values in some columns, which are given with their places."""
    groups = defaultdict(list)
    for finding in findings:
        groups[tuple(_sorting_key(finding.row.cells[i]) for i in columns.values())].append(finding)
    return [
        {
            "input": {name: groups[key][0].row.cells[i] for name, i in columns.items()},
            **summarise(groups[key]),
        }
        for key in sorted(groups)
    ]
