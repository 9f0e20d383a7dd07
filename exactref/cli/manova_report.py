"""The results of `manova`, `cancor` and `covtest` as the commands print them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Annotated, Any

import typer

from exactref.certified.budget import MAX_DIGITS
from exactref.certified.errors import BudgetError
from exactref.certified.value import Certified
from exactref.cli import OVER_BUDGET, permutation_report
from exactref.cli.options import Text, option, switch
from exactref.cli.output import note, print_table, say
from exactref.designs.manova.covariance_statistics import CovarianceTest
from exactref.designs.manova.f_approximation import ERROR_DIGITS
from exactref.designs.manova.result import CRITERIA, CriterionTest, ManovaResult
from exactref.designs.manova.sheet import TABLE_DIGITS, TITLES, Sheet, bound_below
from exactref.designs.manova.univariate import UnivariateTest

_APPROXIMATION = ("statistic", "df1", "df2", "pvalue", "ratio", "relative_error", "is_exact")
_NOT_PERMUTED = ("statistic", "moment3", "moment4", "normal_pvalue")

MAX_ASSIGNMENTS = 200_000
"""Enumeration is an extra here, so it stops at two groups of ten, which take a moment."""

_OUTPUT = "Output"
Shown = Annotated[
    Text, option("NAME", "The table's criterion: pillai, wilks, hotelling, roy or all.", _OUTPUT)
]
Details = Annotated[bool, switch("--details", "After the table, each test in full.", _OUTPUT)]
TableDigits = Annotated[
    int | None,
    option(
        "D",
        f"Significant digits to certify: {TABLE_DIGITS} for a compact table, otherwise 30.",
        _OUTPUT,
        min=1,
        max=MAX_DIGITS,
    ),
]


def _exact_test(test: CriterionTest | CovarianceTest, label: str, refusals: list[str]) -> dict[str, Any]:
    """A statistic and its p-value. What is over budget stays None, so that everything else is still given."""
    entry: dict[str, Any] = {"statistic": test.statistic, "pvalue": None}
    try:
        entry["pvalue"] = test.pvalue
    except BudgetError as error:
        refusals.append(f"{label}: {error}")
        if bound := bound_below(error):
            entry["pvalue_below"] = bound
    return entry


def covariance_test(test: CovarianceTest, label: str, refusals: list[str]) -> dict[str, Any]:
    """The JSON form of a test of covariance matrices."""
    near = {
        name: {field: getattr(each, field) for field in _APPROXIMATION[:4]}
        for name, each in test.approximations.items()
    }
    return _exact_test(test, label, refusals) | {"approximations": near}


def _univariate(test: UnivariateTest | None, label: str, refusals: list[str]) -> dict[str, Any] | None:
    if test is None:
        return None
    entry = {field: getattr(test, field) for field in ("f", "df1", "df2", "pvalue")}
    for name, correction in (("gg", test.gg), ("hf", test.hf)):
        entry[name] = correction and correction._asdict() | {"is_exact": False}
    return entry | {"mauchly": test.mauchly and covariance_test(test.mauchly, f"{label}, Mauchly", refusals)}


def additions(result: ManovaResult, label: str, asked: Sequence[str], refusals: list[str]) -> dict[str, Any]:
    """The JSON form of those of "univariate" and "estimates" that were `asked` for."""
    found: dict[str, Any] = dict.fromkeys(asked)
    if "univariate" in asked:
        found["univariate"] = _univariate(result.univariate, label, refusals)
        if result.by_measure and len(result.by_measure) > 1:
            tests = result.by_measure.items()
            found["by_measure"] = {name: _univariate(test, label, refusals) for name, test in tests}
    if "estimates" in asked:
        try:
            found["estimates"] = [each._asdict() for each in result.estimates]
        except BudgetError as error:
            refusals.append(f"{label}, intervals: {error}")
    return found


def _test(test: CriterionTest | None, name: str, refusals: list[str]) -> dict[str, Any] | None:
    if test is None:
        return None
    entry = _exact_test(test, TITLES[name], refusals)
    entry["approximation"] = None
    if near := test.approximation:
        entry["approximation"] = dict.fromkeys(_APPROXIMATION) | {"is_exact": near.is_exact}
        try:
            for field in _APPROXIMATION[: 4 if entry["pvalue"] is None else None]:
                entry["approximation"][field] = getattr(near, field)
        except BudgetError as error:
            refusals.append(f"{TITLES[name]}: {error}")
    return entry


def summarise(result: ManovaResult, digits: int, max_assignments: int) -> tuple[dict[str, Any], list[str]]:
    """The JSON form, and a message for each part that was over budget."""
    refusals: list[str] = []
    report: dict[str, Any] = {name: _test(getattr(result, name), name, refusals) for name in CRITERIA}
    if roy := report["roy"]:
        roy["ratio"] = result.ratios[0]
    report |= {name: getattr(result, name) for name in ("p", "df_h", "df_e", "roots", "ratios")}
    report["permutation"] = None
    try:
        if trace := result.permutation:
            report["permutation"] = permutation_report.summarise(
                trace, digits, max_assignments, _NOT_PERMUTED
            )
    except BudgetError as error:
        refusals.append(f"permutation: {error}")
    return report | {"dropped": result.dropped, "notes": result.notes}, refusals


def _brief(value: object) -> object:
    return replace(value, digits=min(value.digits, ERROR_DIGITS)) if isinstance(value, Certified) else value


def _approximation_row(name: str, test: dict[str, Any] | None) -> list[object]:
    if test is None:
        return [TITLES[name], "undefined"]
    return [TITLES[name], *(_brief(test[field]) for field in _APPROXIMATION[:-1])]


def _pvalue(test: dict[str, Any]) -> object:
    if test["pvalue"] is not None:
        return test["pvalue"]
    return f"below {test['pvalue_below']}" if "pvalue_below" in test else "over budget"


def show_study(result: ManovaResult) -> None:
    """Print the terms of a test from data."""
    if study := result._study:
        for label, terms in (("Tested", study.tested), ("Adjusted for", study.adjusted)):
            if terms:
                say(f"{label}: {', '.join(term.describe() for term in terms)}")


def show(report: dict[str, Any], result: ManovaResult) -> None:
    """Print a report as tables."""
    rows = f"N = {result._study.size}, " if result._study else ""
    say(f"{rows}p = {result.p}, df_h = {result.df_h}, df_e = {result.df_e}\n")
    print_table(
        ("test", "statistic", "upper bound on p" if result.is_bound else "exact p-value"),
        [(TITLES[name], report[name]["statistic"], _pvalue(report[name])) for name in CRITERIA],
    )
    print_table(
        ("test", "F", "df1", "df2", "p-value", "over exact p", "relative error"),
        [_approximation_row(name, report[name]["approximation"]) for name in CRITERIA],
        title="\nThe F approximations that R prints",
    )
    print_table(
        ("root l", "l / (1 - l)"),
        zip(result.roots, result.ratios, strict=True),
        title="\nThe roots; for Roy, R prints the first l / (1 - l)",
    )
    if report["permutation"]:
        permutation_report.show(report["permutation"], "\nPillai's trace under permutation", fractions=False)


def summarise_each(
    tests: Iterable[tuple[str, ManovaResult]], digits: int, max_assignments: int
) -> tuple[dict[str, dict[str, Any]], list[str]]:
    """`summarise` for named tests."""
    reports, refusals = {}, []
    for name, test in tests:
        reports[name], causes = summarise(test, digits, max_assignments)
        refusals += [f"{name}, {cause}" for cause in causes]
    return reports, refusals


def show_sheet(sheet: Sheet) -> None:
    """Print a compact table."""
    for line in sheet.heading:
        say(line)
    if sheet.rows:
        say()
        print_table(sheet.header, sheet.rows)
    for further in sheet.further:
        say()
        show_sheet(further)


def show_details(reports: dict[str, dict[str, Any]], tests: Iterable[ManovaResult]) -> None:
    """Print each report under its name."""
    for (name, report), test in zip(reports.items(), tests, strict=True):
        say(f"\n\n{name}")
        show(report, test)


def finish(notes: Sequence[str], refusals: Sequence[str]) -> None:
    """Print the remarks, and exit with the status for a request over budget if a part was."""
    for remark in notes:
        note(f"note: {remark}")
    for refusal in dict.fromkeys(refusals):
        note(f"error: {refusal}")
    if refusals:
        raise typer.Exit(OVER_BUDGET)
