"""Rows that hold totals, means or spreads of the other rows, and so are no observations.

A row is suspect if its numbers are such a summary. The chance that an observation would match as well
is lowered by whatever else sets the row apart, and then decides between a refusal, a note and silence.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from exactref.certified.budget import checkpoint
from exactref.certified.errors import DomainError
from exactref.certified.numbers import shown
from exactref.designs.data.columns import Cells
from exactref.designs.data.summary_layouts import MOST_GROUPS, Splits, layouts
from exactref.designs.data.summary_matches import COMMON_MEASURES, MEASURES, FloatResponses, Match
from exactref.tables.missing import is_null
from exactref.tables.names import listing

# The chances are generous. tests/benchmarks/bench_tables.py measures the false alarms that these give.
_REFUSAL = 1e-6
_NOTE = 2e-3
_SHORT_WORD = 1e-5
_OWN_LABEL = 1e-2
_SET_APART = 2e-2

_WORDS = {
    "total": "(?:sub)?totals?|sum|summe|gesamt|totaal|totale|suma",
    "mean": "means?|average|avg|mittelwert|moyenne|promedio|total",
    "median": "median",
    "deviation": r"std|stdev|stddev|std?\.? dev\.?|s\.d\.|standard deviation",
    "error": "standard error",
    "variance": "variance",
}
# These are also states, countries and doses.
_SHORT_WORDS = {
    "total": "all",
    "mean": "all|overall",
    "median": "50%",
    "deviation": "sd",
    "error": "sem?",
    "variance": "var",
    "count": "n|count",
    "other": "cv|min|max|minimum|maximum|25%|75%",
}
_WORD = re.compile(f"(?:grand )?(?:{'|'.join(_WORDS.values())}):?", re.IGNORECASE)
_SHORT = re.compile(f"(?:{'|'.join(_SHORT_WORDS.values())}):?", re.IGNORECASE)
_WITHIN = re.compile(r"(?<![^\W_])(?:(?:sub)?totals?|sum|mean|average)(?![^\W_])", re.IGNORECASE)
_NUMERIC = "0123456789.,-+\n"
_MOST_MARKED = 200
_HEAD = 5_000


def _is_plain(label: str) -> bool:
    return bool(_WORD.fullmatch(label.strip()) or _WITHIN.search(label))


def _names(label: Hashable, measure: str, words: Mapping[str, str]) -> bool:
    """Whether a label has one of the `words` for this measure."""
    pattern = words.get(measure.split()[-1])
    return bool(pattern and re.search(rf"(?<![^\W_])(?:{pattern})(?![^\W_])", str(label), re.IGNORECASE))


def _form(label: Hashable) -> str:
    """Whether a label is blank, a number, a code with digits in it, or a word."""
    text = str(label).strip()
    if not text:
        return "blank"
    return "word" if not re.search(r"\d", text) else "code" if text.strip(_NUMERIC) else "number"


class _Labels:
    """A column that is no response. `words` has the rows of each label that may name a summary."""

    def __init__(self, name: str, cells: Sequence[Hashable], used: bool) -> None:
        distinct = set(cells)
        types = set(map(type, distinct))
        if not types <= {str, int, float} or (
            float in types and math.isnan(sum(c for c in distinct if type(c) is float))
        ):
            distinct = set(cells := ["" if is_null(cell) else cell for cell in cells])
        self.name, self.cells, self.used = name, cells, used
        self.levels, self.repeats = len(distinct), 3 * len(distinct) <= 2 * len(cells)
        if self.levels > _HEAD:  # Names, codes or numbers: look only at those near the ends.
            distinct = {*cells[:_MOST_MARKED], *cells[-_MOST_MARKED:]}
        texts = [text for text in distinct if isinstance(text, str) and text.strip(_NUMERIC)]
        self.words: dict[Hashable, list[int]] = {
            text: [] for text in texts if _is_plain(text) or _SHORT.fullmatch(text.strip())
        }
        for i, cell in enumerate(cells if self.words else ()):
            if cell in self.words:
                self.words[cell].append(i)
        most = min(_MOST_MARKED, len(cells) // 3)
        self.words = {word: rows for word, rows in self.words.items() if len(rows) <= most}

    def kinds(self, rows: Iterable[int]) -> Iterator[Hashable]:
        """Each row's class, for telling rows apart: its label if labels repeat, or else its form."""
        labels = map(self.cells.__getitem__, rows)
        return labels if self.repeats else map(_form, labels)

    def sets_apart(self, rows: Collection[int], body: Iterable[int]) -> bool:
        """Whether no row of the `body` is of a kind with any of the `rows`."""
        return set(self.kinds(rows)).isdisjoint(self.kinds(body))

    def naming(self, matches: Sequence[Match], words: Mapping[str, str]) -> list[Match]:
        """The matches whose label names their measure, as it does in every row that has it."""
        named = [m for m in matches if self.cells[m.row] in self.words]
        named = [m for m in named if _names(self.cells[m.row], m.measure, words)]
        rows = {m.row for m in named}
        return [m for m in named if rows.issuperset(self.words[self.cells[m.row]][:MOST_GROUPS])]


class _Finding(NamedTuple):
    chance: float
    matches: list[Match]


class _SummarySearch:
    """The search of one table for summary rows."""

    def __init__(self, responses: FloatResponses, labels: Sequence[_Labels], places: Sequence[int]) -> None:
        self._responses, self._labels, self._places = responses, labels, places
        self._marked = {row for column in labels for rows in column.words.values() for row in rows}

    def findings(self) -> Iterator[_Finding]:
        """The strongest finding for each way to group the rows."""
        size = len(self._places)
        factors = [each for each in self._labels if each.repeats and 1 < each.levels <= MOST_GROUPS]
        groupings: list[Sequence[Hashable]] = [each.cells for each in factors]
        used = [each.cells for each in factors if each.used]
        if len(used) > 1 and len(set(cells := list(zip(*used, strict=True)))) <= MOST_GROUPS:
            groupings.append(cells)
        runs = [each.kinds(range(size if each.repeats else min(size, _HEAD))) for each in self._labels]
        for choices in layouts(self._places, groupings, runs, self._marked):
            yield min(map(self._weighed, choices))

    def _matches(self, layout: Splits) -> list[Match]:
        """Spreads, medians and counts are tried only beside a total or a mean, or under a word."""
        found = []
        for rows, body in layout:
            checkpoint()
            marked = not self._marked.isdisjoint(rows)
            some = self._responses.matches(rows, body, COMMON_MEASURES)
            if marked or (len(rows) > 1 and some and min(some).chance < 0.1):
                some += self._responses.matches(rows, body, MEASURES[len(COMMON_MEASURES) :])
            # Unlabelled rows that repeat one measure are tied observations, and count once.
            best = {match.measure: match for match in sorted(some, reverse=True)}
            found += [match for match in some if match is best[match.measure] or match.row in self._marked]
        return found

    def _weighed(self, layout: Splits) -> _Finding:
        if not (matches := self._matches(layout)):
            return _Finding(1, [])
        for column in self._labels:
            if named := column.naming(matches, _WORDS):
                return _Finding(0, named)
        best = sorted({match.row: match for match in sorted(matches, reverse=True)}.values())
        tried, chance, choices = sum(len(split.rows) for split in layout), 1.0, []
        for k, match in enumerate(best, 1):
            chance *= match.chance * (1 if match.measure in COMMON_MEASURES else len(MEASURES))
            chance *= (tried - k + 1) / k  # Any k of the rows tried might have matched.
            choices.append(_Finding(chance, best[:k]))
        chance, chosen = min(choices)
        found = [_Finding(chance * self._apartness(chosen, layout), chosen)]
        for column in self._labels:
            if named := column.naming(matches, _SHORT_WORDS):
                found.append(_Finding(min(named).chance * _SHORT_WORD, named))
        return min(found)

    def _apartness(self, matches: Sequence[Match], layout: Splits) -> float:
        """The factor by which a label of their own, a blank line above or more decimals lower the chance."""
        rows, places = {match.row for match in matches}, self._places
        end = max(max(split.rows[-1], split.body[-1]) for split in layout if split.body) + 1
        tried = {i for split in layout for i in split.rows if i in self._marked} | rows
        others = [i for i in range(min(end, _HEAD)) if i not in tried]
        labelled = any(column.sets_apart(rows, others) for column in self._labels)
        spaced = all(i and places[i] > places[i - 1] + 1 for i in rows if i - 1 not in rows)
        spaced = spaced and 2 * sum(places[i] > places[i - 1] + 1 for i in others) < len(others)
        return _OWN_LABEL**labelled * _SET_APART ** (spaced + all(match.finer for match in matches))


def _closing(labels: Sequence[_Labels], size: int) -> dict[int, _Labels]:
    """The rows that end the data under a summary's word that occurs nowhere else."""
    marked = {row for column in labels for rows in column.words.values() for row in rows}
    end = next(i for i in range(size, -1, -1) if i - 1 not in marked)
    return {r[0]: column for column in labels for r in column.words.values() if len(r) == 1 and r[0] >= end}


def _subject(first: Cells, rows: Sequence[int], labels: Sequence[_Labels]) -> str:
    """The start of a sentence on these rows, with the labels that set them apart."""
    others = set(range(min(len(first.cells), _HEAD))).difference(rows)
    telling = [each for each in labels if each.cells[rows[0]] in each.words]
    telling += [
        each for each in labels if each.sets_apart(rows, others) and _form(each.cells[rows[0]]) != "blank"
    ]
    place = f"{first.unit} {first.places[rows[0]]}" + (f", column {telling[0].name}" if telling else "")
    if len(rows) == 1:
        row = "the last row" if rows[0] == len(first.cells) - 1 else "the row"
        return f"{place}: {row}" + (f", {shown(telling[0].cells[rows[0]])}," if telling else "")
    named = [first.row(i) + (f" ({shown(telling[0].cells[i])})" if telling else "") for i in rows]
    return f"{place}: {listing(named, 12)}"


def _verdict(first: Cells, found: Mapping[int, str], labels: Sequence[_Labels], sure: bool) -> str:
    """`found` has each row's measure, or "" for a row known by its label alone."""
    many = len(found) > 1
    measures = " and ".join(f"{each}{'s' * many}" for each in dict.fromkeys(found.values()) if each)
    held = f" (the {measures} of other rows)" if measures else ""
    subject, them = _subject(first, sorted(found), labels), "them" if many else "it"
    what = f"summaries{held} and not observations" if many else f"a summary{held} and not an observation"
    if sure:
        return (
            f"{subject} {'seem' if many else 'seems'} to be {what}; delete {them}. To keep {them} as data, "
            f"move {them} among the other rows, under no such label as 'Total'"
        )
    return f"{subject} may be {what}; if so, delete {them}"


def check_summaries(
    responses: Sequence[tuple[Cells, Collection[int]]],
    predictors: Sequence[Cells],
    unused: Sequence[Cells],
    caution: Callable[[str], None],
) -> None:
    """Refuse the rows that are summaries, and give a `caution` about those that may be.

    Each response comes with the rows in which it is missing. The `unused` columns may label or group rows.
    """
    first, labels = responses[0][0], []
    for k, cells in enumerate([*predictors, *unused]):
        with suppress(TypeError):  # Cells that cannot be hashed are no labels.
            labels.append(_Labels(cells.name, cells.cells, k < len(predictors)))
    findings = sorted(_SummarySearch(FloatResponses(responses), labels, first.places).findings())
    found = {m.row: m.measure for each in findings if each.chance < _REFUSAL for m in each.matches}
    lines = set.intersection(*(set(cells.aggregates) for cells, _ in responses))
    found = {i: "" for i, line in enumerate(first.places if lines else ()) if line in lines} | found
    closing = _closing(labels, len(first.cells))
    if found or any(each.used and _is_plain(str(each.cells[i])) for i, each in closing.items()):
        raise DomainError(_verdict(first, dict.fromkeys(closing, "") | found, labels, sure=True))
    if findings[0].chance < _NOTE:
        caution(_verdict(first, {m.row: m.measure for m in findings[0].matches}, labels, sure=False))
        return
    for i, column in closing.items():
        if re.fullmatch(f"(?:grand )?(?:{_WORDS['total']}|mean):?", str(column.cells[i]), re.IGNORECASE):
            place = f"{first.unit} {first.places[i]}, column {column.name}"
            caution(f"{place}: {shown(column.cells[i])} was kept as an observation")
