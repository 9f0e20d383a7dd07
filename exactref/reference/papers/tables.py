"""The papers' tables: where they are kept, and what each row means."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple, TypeAlias

from flint import arb, fmpq

from exactref.certified.driver import Effort, Enclosure, certify
from exactref.certified.errors import DomainError
from exactref.certified.numbers import rational, shown
from exactref.certified.value import Certified
from exactref.distributions.law import Law
from exactref.distributions.mixture_law import MixtureLaw
from exactref.mixture.papers.routes import PapersMixture
from exactref.mixture.summand import component_values
from exactref.reference.cases.laws import build_law
from exactref.reference.location import reference_directory
from exactref.reference.papers import PAPERS_DEGREE
from exactref.reference.papers.robustness import robustness_ratio, without_violation
from exactref.reference.papers.srivastava import recompute

PaperRow: TypeAlias = Mapping[str, str]

PAPERS = {
    "srivastava": "Srivastava (1959)",
    "pillai-dotson": "Pillai and Dotson (1967)",
    "pillai-sudjana": "Pillai and Sudjana (1975)",
    "pillai-hsu": "Pillai and Hsu (1979)",
}
_LISTS = {"omega": "omega", "rho2": "rho2", "lambda": "cov_ratios"}


def law_of(row: PaperRow) -> Law:
    """The law in a row of one of Pillai's papers. Where a table has no p, it is 2."""
    parameters: dict[str, Any] = {"s": row.get("p", "2"), "m": row["m"], "n": row["n"]}
    parameters |= {ours: row[theirs].split() for theirs, ours in _LISTS.items() if row.get(theirs)}
    return build_law(row.get("statistic") or f"root:{row['root']}", parameters)


def _point(row: PaperRow, digits: int) -> Certified:
    return law_of(row).critical(row["alpha"], digits)


def _power(row: PaperRow, digits: int) -> Certified:
    return law_of(row).power(row["alpha"], digits)


def _ratio(row: PaperRow, digits: int) -> Certified:
    return robustness_ratio(law_of(row), row["alpha"], digits)


def _cut_power(row: PaperRow, digits: int, law: Law | None = None) -> Certified:
    """The power as the papers' formulas give it: lambda = 1, and the terms up to degree 6.

    The formulas are cdfs, so the power is 1 minus the sum for the traces and the largest root, and the
    sum itself for Wilks. Pillai and Dotson reach their lesser roots by integrating down from 1, so for
    those the upper tail is summed.
    """
    direct = row.get("statistic") == "wilks" or row.get("root") != row.get("p")
    summed, level = law or law_of(row), rational(row["alpha"], "alpha")
    assert isinstance(summed, MixtureLaw)
    tail = "sf" if direct == summed._rejects_above else "cdf"

    def kernel(effort: Effort) -> Enclosure:
        # Not through `series`, whose bounds and accelerated values cost five times the terms.
        span = summed._null()._critical_span(level, effort)
        model, summand, _ = summed._sum(tail, span, fmpq(1))
        if model.parts == 0:
            return Enclosure(level, "null")
        values = component_values(summand, PAPERS_DEGREE, model.parts)
        total = sum(PapersMixture(model).terms(values), arb(0))
        return Enclosure(total if direct else 1 - total, "series", PAPERS_DEGREE)

    return certify(kernel, digits)


def _cut_ratio(row: PaperRow, digits: int) -> Certified:
    """The ratio e of two powers that are both cut."""
    law, level = law_of(row), rational(row["alpha"], "alpha")

    def kernel(effort: Effort) -> Enclosure:
        working = (effort.bits + effort.extra) // 3 + 4
        p1, p0 = (_cut_power(row, working, each).to_arb() for each in (law, without_violation(law)))
        return Enclosure((p1 - p0) / (p0 - level), "ratio of series", PAPERS_DEGREE)

    return certify(kernel, digits)


class PaperFile(NamedTuple):
    """One file of printed values. `cut` is None where the paper cut no zonal series."""

    paper: str
    name: str
    certified: Callable[[PaperRow, int], Certified]
    cut: Callable[[PaperRow, int], Certified] | None = None

    def rows(self) -> Iterator[dict[str, str]]:
        """The file's rows, as text."""
        path = reference_directory() / "published" / f"{self.name}.csv"
        with path.open(encoding="utf-8", newline="") as stream:
            yield from csv.DictReader(stream)


SRIVASTAVA = PaperFile("srivastava", "srivastava_1959", recompute)
DOTSON_POINTS = PaperFile("pillai-dotson", "pillai_dotson_1967_points", _point)
DOTSON_POWERS = PaperFile("pillai-dotson", "pillai_dotson_1967_power", _power, _cut_power)
SUDJANA = PaperFile("pillai-sudjana", "pillai_sudjana_1975_power", _power, _cut_power)
HSU = PaperFile("pillai-hsu", "pillai_hsu_1979_ratio", _ratio, _cut_ratio)
SOURCES = (SRIVASTAVA, DOTSON_POINTS, DOTSON_POWERS, SUDJANA, HSU)


def chosen_papers(paper: str | None) -> tuple[str, ...]:
    """The papers that a name stands for: all for None. "Pillai_Hsu_1979" and "hsu" are "pillai-hsu"."""
    if paper is None:
        return tuple(PAPERS)
    words = set(re.findall(r"[a-z]+|\d+", str(paper).lower())) - {"and"}
    found = [name for name, title in PAPERS.items() if words <= set(re.findall(r"\w+", title.lower()))]
    if len(found) != 1:
        raise DomainError(
            f"paper must be one of {', '.join(PAPERS)}, the papers that have tables; got {shown(paper)}"
        )
    return (found[0],)
