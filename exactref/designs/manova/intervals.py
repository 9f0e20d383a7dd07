"""The estimates of contrasts, with Roy's simultaneous confidence intervals.

See "Simultaneous intervals" in docs/theory/linear-model.md.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

from flint import arb, fmpq, fmpq_mat

from exactref.certified.driver import Effort, Enclosure, certify, exactly
from exactref.certified.numbers import shown, to_fmpq
from exactref.certified.value import Certified
from exactref.designs.linear_model.hypotheses import Estimates
from exactref.designs.manova.problem import Residuals
from exactref.designs.manova.sheet import Sheet, attempt
from exactref.distributions.criteria import Roy


class IntervalEstimate(NamedTuple):
    """A `contrast` of one `response`: its exact `estimate`, and the ends of its interval."""

    contrast: str
    response: str
    estimate: Certified
    low: Certified
    high: Certified


class _Entry(NamedTuple):
    """`spread` is c G c' times m' E m. The square of half the interval is the critical ratio times it."""

    contrast: str
    response: str
    value: fmpq
    spread: fmpq


class Intervals(NamedTuple):
    """The estimates of one test. `law` is that of Roy's ratio for their whole family of contrasts."""

    law: Roy
    level: fmpq
    entries: tuple[_Entry, ...]

    def _end(self, entry: _Entry, sign: int, effort: Effort) -> Enclosure:
        """Bound: the end is enclosed at every point of the critical value's own enclosure."""
        digits = 10 * math.ceil((effort.bits + effort.extra) / 33 + 0.2)
        critical = self.law.critical(1 - self.level, digits)
        ratio = arb(to_fmpq(critical.lower)).union(arb(to_fmpq(critical.upper)))
        return Enclosure(entry.value + sign * (ratio * entry.spread).sqrt(), "Roy's simultaneous interval")

    def end(self, entry: _Entry, sign: int, digits: int) -> Certified:
        """The lower end for the `sign` -1, and the upper for 1."""
        if entry.spread == 0:
            return exactly(entry.value, digits)
        return certify(partial(self._end, entry, sign), digits)

    def estimates(self, digits: int) -> tuple[IntervalEstimate, ...]:
        """Each estimate with its interval."""
        return tuple(
            IntervalEstimate(
                *each[:2], exactly(each.value, digits), *(self.end(each, s, digits) for s in (-1, 1))
            )
            for each in self.entries
        )


def roy_intervals(
    fitted: Estimates,
    texts: Sequence[str],
    responses: Sequence[str],
    transform: fmpq_mat | None,
    error: Residuals,
    level: fmpq,
) -> Intervals | None:
    """The intervals of the first rows of `fitted`, which `texts` name; None if none is estimable."""
    entries = []
    for r, text in enumerate(texts):
        if r in fitted.rows:
            values, variance = fitted.rows[r]
            values = values if transform is None else (fmpq_mat([values]) * transform).entries()
            entries += [_Entry(text, y, values[j], variance * error.e[j, j]) for j, y in enumerate(responses)]
    if not entries or not fitted.dimension:
        return None
    law = Roy(p=len(responses), df_h=fitted.dimension, df_e=error.df_e, ratio=True)
    return Intervals(law, level, tuple(entries))


def interval_sheets(tests: Mapping[str, Intervals], digits: int, refusals: list[str]) -> list[Sheet]:
    """The table of the estimates, if there are any."""
    rows = []
    for name, found in tests.items():
        known = len(refusals)
        for entry in found.entries:
            ends = (
                attempt(partial(found.end, entry, sign, digits), refusals, f"{name}, intervals", False)
                if len(refusals) == known
                else "over budget"
                for sign in (-1, 1)
            )
            rows.append([name, entry.contrast, entry.response, str(exactly(entry.value, digits)), *ends])
    if not rows:
        return []
    percent = shown(100 * next(iter(tests.values())).level)
    heading = f"Roy's {percent}% intervals, simultaneous over a test's contrasts and combined responses"
    first = int(all(row[0] == row[1] for row in rows))
    header = ["term", "contrast", "response", "estimate", "low", "high"]
    return [Sheet([heading], header[first:], [row[first:] for row in rows])]
