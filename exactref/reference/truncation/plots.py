"""Plots of a truncation study: against the degree, and of one cut against a parameter.

Errors go far below the range of a double, so their logarithms are drawn on a linear axis.
"""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import TYPE_CHECKING

from exactref.certified.numbers import rational, to_fraction
from exactref.certified.value import Certified, nearest_double
from exactref.reference.figures import BLUE, GREEN, GREY, ORANGE
from exactref.reference.truncation.study import CutVerdict, DegreeNeeded, TruncationStudy

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_MARKERS = 80


def _log10(value: Fraction) -> float:
    return math.log10(value.numerator) - math.log10(value.denominator) if value > 0 else math.nan


def _sizes(values: Iterable[Certified]) -> list[float]:
    """log10 of each magnitude; nan, which leaves a gap, where the enclosure holds 0."""
    return [_log10(max(value.lower, -value.upper)) for value in values]


def _draw_errors(
    axes: Axes, x: Sequence[float], bounds: Iterable[Certified], errors: Iterable[Certified]
) -> None:
    from matplotlib.ticker import MaxNLocator

    size = 4 if len(x) <= _MOST_MARKERS else 0
    axes.plot(x, _sizes(bounds), "s-", color=ORANGE, markersize=size, label="proved bound")
    axes.plot(x, _sizes(errors), "o-", color=BLUE, markersize=size, label="true error")
    axes.yaxis.set_major_locator(MaxNLocator(8, integer=True, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(lambda exponent, _: f"$10^{{{exponent:g}}}$")
    axes.grid(alpha=0.25)


def set_title(figure: Figure, text: str) -> None:
    """The request, folded to the figure's width and never read as mathematics."""
    lines = (textwrap.fill(line, 85, max_lines=3) for line in text.splitlines())
    figure.suptitle("\n".join(lines), fontsize=10, parse_math=False)


def draw_study(
    figure: Figure, study: TruncationStudy, title: str, accuracy: str, allowed: Fraction, needed: DegreeNeeded
) -> None:
    """The terms, the true error and both bounds against k, and the error `allowed` if the rows reach it."""
    figure.set_size_inches(7.2, 4.4)
    axes, rows = figure.subplots(), study.rows
    degrees = [row.k for row in rows]
    _draw_errors(axes, degrees, (row.error_bound for row in rows), (row.error for row in rows))
    axes.plot(degrees, _sizes(row.term for row in rows), ".:", color=GREEN, label="term")
    widths = [math.nan if (x := row.accelerated) is None else _log10((x.upper - x.lower) / 2) for row in rows]
    if len(rows) > 2 and not math.isnan(widths[-1]):
        axes.plot(degrees, widths, color="black", drawstyle="steps-post", label="accelerated bound")
    if needed.by_error is not None and needed.by_error <= degrees[-1]:
        label = f"accuracy {accuracy}: reached at k = {needed.by_error}, proved at k = {needed.by_bound}"
        axes.axhline(_log10(allowed), color=GREY, linestyle="--", linewidth=1, label=label)
    if all(row.error_bound.upper == 0 for row in rows):
        axes.text(0.5, 0.7, "The first term is the whole value.", ha="center", transform=axes.transAxes)
    axes.locator_params(axis="x", integer=True, min_n_ticks=1)
    axes.set(xlabel="degree k", ylabel="magnitude")
    axes.legend(fontsize=9)
    set_title(figure, title)


def draw_cuts(
    figure: Figure,
    points: Sequence[tuple[str, CutVerdict, Fraction]],
    degree: int,
    title: str,
    accuracy: str,
    x_label: str,
) -> None:
    """One cut against the parameter t: its error and bound, and below them the degree needed.

    Each of `points` is t as typed, the cut there, and the error allowed there.
    """
    figure.set_size_inches(7.2, 5.6)
    top, bottom = figure.subplots(2, sharex=True, height_ratios=[3, 2])
    placed = [(nearest_double(to_fraction(rational(t, "t"))), cut, most) for t, cut, most in points]
    t, cuts, allowed = zip(*sorted(placed, key=lambda point: point[0]), strict=True)
    _draw_errors(top, t, (cut.error_bound for cut in cuts), (cut.error for cut in cuts))
    top.plot(t, [*map(_log10, allowed)], "--", color=GREY, linewidth=1, label=f"accuracy {accuracy}")
    edges = [t[0], *((a + b) / 2 for a, b in pairwise(t)), t[-1]]
    for n, i in enumerate(i for i, cut in enumerate(cuts) if cut.enough is False):
        for axes in (top, bottom):
            label = f"the cut at k = {degree} fails" if n == 0 and axes is top else None
            axes.axvspan(edges[i], edges[i + 1], color=ORANGE, alpha=0.08, linewidth=0, label=label)
    top.set(ylabel=f"error after k = {degree}")
    top.legend(fontsize=9)
    for name, style, colour, label in (
        ("by_bound", "s-", ORANGE, "by the bound"),
        ("by_error", "o-", BLUE, "by the true error"),
    ):
        needed = [math.nan if (k := getattr(cut, name)) is None else k for cut in cuts]
        bottom.plot(t, needed, style, color=colour, markersize=4 * (len(t) <= _MOST_MARKERS), label=label)
    bottom.axhline(degree, color=GREY, linestyle="--", linewidth=1, label=f"k = {degree}")
    bottom.locator_params(axis="y", integer=True)
    bottom.set(xlabel=x_label, ylabel="degree needed")
    bottom.grid(alpha=0.25)
    bottom.legend(fontsize=9)
    set_title(figure, title)
