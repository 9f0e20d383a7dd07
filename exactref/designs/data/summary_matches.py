"""Whether a row holds a summary of other rows, and how likely an observation is to do so by chance.

All is in floating point. It decides between a refusal, a note and silence, and never enters a result.
"""

from __future__ import annotations

import math
from array import array
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from decimal import Decimal
from functools import cache, cached_property
from statistics import fmean, median
from typing import NamedTuple

from exactref.certified.errors import DomainError
from exactref.designs.data.columns import Cells

_SAMPLE = 200
_SINGLE_PRECISION = 2e-7


def _deviation(values: Sequence[float], divisor: int) -> float:
    return math.dist(values, [fmean(values)] * len(values)) / math.sqrt(divisor)


_MEASURES: dict[str, Callable[[Sequence[float]], float]] = {
    "total": sum,
    "mean": lambda values: sum(values) / len(values),
    "standard deviation": lambda values: _deviation(values, len(values) - 1),
    "population standard deviation": lambda values: _deviation(values, len(values)),
    "standard error": lambda values: _deviation(values, len(values) * (len(values) - 1)),
    "variance": lambda values: _deviation(values, len(values) - 1) ** 2,
    "median": median,
    "count": len,
}
MEASURES = tuple(_MEASURES)
COMMON_MEASURES = MEASURES[:2]


class Match(NamedTuple):
    """`row` holds that `measure` of other rows in every response, as an observation would with `chance`.

    `finer` says that it has more decimals than any of those rows.
    """

    chance: float
    row: int
    measure: str
    finer: bool


class _Response:
    """A column's numbers as floats, with nan for the cells in `gaps` and those that are no numbers."""

    def __init__(self, cells: Cells, gaps: Collection[int]) -> None:
        self._cells, self.unit = cells, cache(self._unit)
        try:
            texts = map(cells.spelling, cells.cells) if cells.kind == "file" else cells.cells
            self.values = array("d", map(float, texts))
        except (ArithmeticError, TypeError, ValueError):
            values = (math.nan if i in gaps else self._value(i) for i in range(len(cells.cells)))
            self.values = array("d", values)
        for i in gaps:
            self.values[i] = math.nan
        self._complete = math.isfinite(sum(self.values))

    def _value(self, i: int) -> float:
        with suppress(DomainError, OverflowError):
            top, bottom = self._cells.ratio(i)
            return top / bottom
        return math.nan

    def present(self, rows: Sequence[int]) -> list[float]:
        """The numbers in these rows."""
        if isinstance(rows, range):
            values = self.values[rows.start : rows.stop].tolist()
        else:
            values = list(map(self.values.__getitem__, rows))
        return values if self._complete else list(filter(math.isfinite, values))

    @cached_property
    def spacing(self) -> float:
        """The largest number, such as 1,000 or 1/3, that divides all the values near both ends."""
        rows = range(len(self.values))
        ends = [i for i in {*rows[:_SAMPLE], *rows[-_SAMPLE:]} if math.isfinite(self.values[i])]
        with suppress(DomainError, OverflowError):
            ratios = list(map(self._cells.ratio, ends))
            common = math.lcm(*(bottom for _, bottom in ratios))
            return math.gcd(*(top * common // bottom for top, bottom in ratios)) / common
        return 0.0

    def _unit(self, i: int) -> float:
        """A unit in the last place that a cell shows, and 0 for a fraction."""
        cell = self._cells.cells[i]
        with suppress(ArithmeticError, TypeError, ValueError):
            text = self._cells.spelling(cell) if isinstance(cell, str) else str(cell).removesuffix(".0")
            return 10.0 ** int(Decimal(text).as_tuple().exponent)
        return 0.0


class _Summary(NamedTuple):
    """One response's summary, with the rounding `error` of whatever program computed it."""

    value: float
    error: float

    def rounds_to(self, shown: float, unit: float) -> bool:
        return abs(shown - self.value) <= unit / 2 + self.error < math.inf


class FloatResponses:
    """The responses, each with the rows in which it is missing."""

    def __init__(self, columns: Sequence[tuple[Cells, Collection[int]]]) -> None:
        self._columns = [_Response(cells, set(rows)) for cells, rows in columns]

    def matches(self, rows: Sequence[int], body: Sequence[int], measures: Sequence[str]) -> list[Match]:
        """The `rows` that equal, to the digits shown, a summary of the `body` in every response."""
        left = dict.fromkeys(measures, rows)
        summaries: dict[str, list[_Summary]] = {measure: [] for measure in measures}
        for column in self._columns:
            if not left or len(values := column.present(body)) < 2:
                return []
            for measure, open_rows in list(left.items()):
                try:
                    value = _MEASURES[measure](values)
                except OverflowError:
                    value = math.nan
                summary = _Summary(value, _SINGLE_PRECISION * max(abs(value), abs(values[0])))
                summaries[measure].append(summary)
                left[measure] = [i for i in open_rows if summary.rounds_to(column.values[i], column.unit(i))]
                if not left[measure]:
                    del left[measure]
        return [self._match(i, body, measure, summaries[measure]) for measure in left for i in left[measure]]

    def _match(self, row: int, body: Sequence[int], measure: str, summaries: Sequence[_Summary]) -> Match:
        """Estimate the chance that an observation falls as near to the summary as `row` does.

        It is a kernel estimate: the mean over the body of the product over the responses of
        min(1, w / 2d), where d is the distance from the summary and w the width of the rounding, or the
        spacing of the values if that is more. So it allows for ties and for correlation. Two things are
        rarer than it shows: a mean that needs no rounding, and a total beyond the range of the data. A few
        rows show little of the correlation, so p responses count as sqrt(2p) independent ones.
        """
        sample = body[:: 1 + len(body) // _SAMPLE]
        weights, rarity, finer = [1.0] * len(sample), 1.0, False
        for column, summary in zip(self._columns, summaries, strict=True):
            shown, unit = column.values[row], column.unit(row)
            present = [i for i in sample if math.isfinite(column.values[i])]
            finest = min(map(column.unit, present), default=unit)
            finer |= unit < finest
            width = min(unit, finest) if summary.rounds_to(shown, finest) else unit
            half = max(width, column.spacing) / 2 + summary.error
            for k, i in enumerate(sample):
                if (distance := abs(column.values[i] - summary.value)) > half:
                    weights[k] *= half / distance
            values = column.present(present)
            if measure == "mean" and summary.rounds_to(shown, 0) and len(set(values)) > 1:
                rarity *= max(1.5 / len(values), 0.1)
            elif measure == "total" and values and not min(values) <= shown <= max(values):
                rarity /= len(values)
        discount = min(1, math.sqrt(2 / len(summaries)))
        return Match((fmean(weights) * rarity) ** discount, row, measure, finer)
