"""Reading the stored reference values."""

from __future__ import annotations

import csv
import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import chain
from pathlib import Path

from exactref.certified.value import Certified
from exactref.reference.cases.format import QUANTITIES, Case, parse_case
from exactref.reference.cases.laws import GROUPS, MODELS, STATISTICS, TESTS, chosen_names, model_of
from exactref.reference.location import reference_directory

DIGITS = 40
DEFAULT_STATISTICS = ("hotelling", "pillai", "wilks", "roy", "root", "ncf", "ncbeta", "wishart", "tw")
"""Those that come when none is named. Other people's tests loop over them, so the list does not grow."""

FILES = (*STATISTICS, GROUPS)
"""A file for each statistic, and one for all the designs whose groups have their own covariances."""

Choice = str | Iterable[str] | None


def stored_rows(name: str, folder: Path | None = None) -> Iterator[dict[str, str]]:
    """The rows of one of the `FILES`, as text."""
    with ((folder or reference_directory()) / f"{name}.csv").open(encoding="ascii", newline="") as stream:
        yield from csv.DictReader(stream)


def stored_case(row: dict[str, str]) -> Case:
    """A stored row as a case with its value. Its `x` is a float, which holds it exactly."""
    value = Certified(Fraction(row["lower"]), Fraction(row["upper"]), None, "reference value", None, DIGITS)
    return replace(parse_case(row), x=float(row["x"]), value=value)


def stored_cases(
    statistic: Choice, quantity: Choice, model: Choice, max_p: int | None
) -> Iterator[tuple[dict[str, str], Case]]:
    """The rows that meet every condition, each as text and as a case."""
    quantities = chosen_names(quantity, QUANTITIES, "quantity")
    known = tuple(dict.fromkeys((*STATISTICS, *TESTS)))
    names = chosen_names(
        (*DEFAULT_STATISTICS, "univariate") if statistic is None else statistic, known, "statistic"
    )
    usual = (GROUPS,) if names == ("univariate",) else MODELS
    models = chosen_names(usual if model is None else model, (*MODELS, GROUPS), "model")
    most = math.inf if max_p is None else max_p
    files = [name for name in names if name in STATISTICS and set(models) - {GROUPS}]
    for row in chain(*map(stored_rows, files + [GROUPS] * (GROUPS in models))):
        if row["quantity"] not in quantities or row["statistic"].partition(":")[0] not in names:
            continue
        p = sum(map(int, (row["p"] or row.get("sets") or "1").split()))
        if p <= most:
            case = stored_case(row)
            if model_of(case.law) in models and getattr(case.law, "p", p) <= most:
                yield row, case
