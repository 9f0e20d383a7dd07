"""The error of every printed value, and certified curves through some of them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from exactref.reference.figures import BLUE, CRITERIA, GREEN, GREY, ORANGE, STYLES
from exactref.reference.papers.reproduce import VERDICTS, Entry
from exactref.reference.papers.tables import DOTSON_POWERS, HSU, PAPERS, SRIVASTAVA, SUDJANA, PaperFile

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_STEPS = 20
_VERDICT_STYLES = ((GREY, "."), (GREEN, "^"), (BLUE, "s"), (ORANGE, "x"))
_CRITERIA = ("statistic", CRITERIA)
_ROOTS = ("root", {"3": "largest root", "2": "median root", "1": "smallest root"})
_KURTOSES = ("kurtosis", {"-1.0": "kurtosis -1", "0.0": "normal errors", "2.4": "kurtosis 2.4"})


class Panel(NamedTuple):
    """Curves through one table.

    The parameters in `fixed` are held constant. `curves` names a column, and gives a curve's label for each
    of its values. Along a curve, t runs over `span` and `column` is the list `path(t)`, which ends in t.
    """

    source: PaperFile
    title: str
    fixed: Mapping[str, str]
    curves: tuple[str, Mapping[str, str]]
    column: str
    path: Callable[[Fraction], Sequence[Fraction | int]]
    span: tuple[str, str]
    x_label: str
    y_label: str = "power"

    def curve(self, cell: str) -> Iterator[tuple[float, float]]:
        """Points of one certified curve."""
        start, stop = map(Fraction, self.span)
        for step in range(_STEPS + 1):
            t = start + (stop - start) * step / _STEPS
            row = {"alpha": "0.05", **self.fixed, self.curves[0]: cell}
            row[self.column] = " ".join(map(str, self.path(t)))
            yield float(t), float(self.source.certified(row, 5).lower)

    def printed(self, cell: str) -> Iterator[tuple[float, float]]:
        """The printed values that belong on that curve."""
        held = {**self.fixed, self.curves[0]: cell}
        for row in self.source.rows():
            values = [Fraction(item) for item in row[self.column].split()]
            # Srivastava's blank case stands for any.
            fits = all(row[name] == text or (name == "case" and not row[name]) for name, text in held.items())
            if fits and values and values == list(self.path(values[-1])):
                yield float(values[-1]), float(row["printed"])


def _srivastava(nu2: str) -> Panel:
    fixed = {"nu1": "4", "nu2": nu2, "case": "a", "quantity": "power", "skewness": "0.0"}
    title = f"F test on 4 and {nu2} df, case a, no skewness"
    return Panel(SRIVASTAVA, title, fixed, _KURTOSES, "phi", lambda t: [t], ("0", "3"), "φ")


def _dotson(name: str, path: Callable[[Fraction], Sequence[Fraction | int]], stop: str) -> Panel:
    fixed = {"p": "3", "m": "5", "n": "5"}
    title = "p = 3, m = 5, n = 5"
    return Panel(DOTSON_POWERS, title, fixed, _ROOTS, "omega", path, ("0", stop), f"t, in ω = {name}")


def _sudjana(n: str) -> Panel:
    fixed = {"m": "2", "n": n, "omega": "1 1"}
    title = f"m = 2, n = {n}, ω = (1, 1)"
    label = "t, in the covariance ratios (1, t)"
    return Panel(SUDJANA, title, fixed, _CRITERIA, "lambda", lambda t: [1, t], ("1", "1.1"), label)


def _hsu(m: str, rho2: str) -> Panel:
    fixed = {"m": m, "n": "5", "rho2": rho2}
    title = f"m = {m}, n = 5, ρ² = ({rho2.replace(' ', ', ')})"
    labels = ("t, in the covariance ratios (2.1 - t, t)", "robustness ratio e")
    total = Fraction("2.1")
    return Panel(HSU, title, fixed, _CRITERIA, "lambda", lambda t: [total - t, t], ("1.05", "1.1"), *labels)


PANELS = {
    "srivastava": (_srivastava("10"), _srivastava("20")),
    "pillai-dotson": (
        _dotson("(0, 0, t)", lambda t: [0, 0, t], "10"),
        _dotson("(t, t, t)", lambda t: [t, t, t], "2"),
    ),
    "pillai-sudjana": (_sudjana("5"), _sudjana("40")),
    "pillai-hsu": (_hsu("2", "0.01 0.01"), _hsu("0", "0.0015 0.0055")),
}


def _draw_panel(axes: Axes, panel: Panel) -> None:
    for (cell, label), (colour, marker) in zip(panel.curves[1].items(), STYLES, strict=False):
        axes.plot(*zip(*panel.curve(cell), strict=True), color=colour, linewidth=1.3)
        axes.plot(*zip(*panel.printed(cell), strict=True), marker, color=colour, fillstyle="none")
        axes.plot([], [], f"{marker}-", color=colour, fillstyle="none", linewidth=1.3, label=label)
    axes.set_title(f"{PAPERS[panel.source.paper]}\n{panel.title}", fontsize=10)
    axes.set(xlabel=panel.x_label, ylabel=panel.y_label)
    axes.grid(alpha=0.25)
    low, high = axes.get_ylim()
    axes.set_ylim(low, high + (high - low) / 8)
    axes.legend(fontsize=9, loc="upper left", ncols=2)


def _draw_errors(axes: Axes, paper: str, entries: Sequence[Entry]) -> None:
    """Plot the error of every printed value, so that none is hidden by the choice of curves."""
    for verdict, (colour, marker) in zip(VERDICTS, _VERDICT_STYLES, strict=True):
        if points := [(i, entry.units) for i, entry in enumerate(entries, 1) if entry.verdict == verdict]:
            label = f"{verdict} ({len(points):,})"
            axes.plot(*zip(*points, strict=True), marker, color=colour, markersize=4, label=label)
    extent = 3 * max(1, *(abs(entry.units) for entry in entries))
    axes.axhspan(-1, 1, color=GREY, alpha=0.15, linewidth=0)
    axes.set_yscale("symlog", linthresh=1)
    axes.set_ylim(-extent, 3 * extent**1.5)
    axes.set_title(f"{PAPERS[paper]}\nall {len(entries):,} values that were recomputed", fontsize=10)
    axes.set(xlabel="position in the tables", ylabel="printed less certified,\nin units of the last place")
    axes.grid(alpha=0.25)
    axes.legend(fontsize=9, loc="upper left", ncols=2)


def draw_papers(figure: Figure, entries: Sequence[Entry]) -> None:
    """For each paper, the errors of all its `entries`, and two panels of curves."""
    papers = list(dict.fromkeys(entry.paper for entry in entries))
    figure.set_size_inches(15.5, 0.4 + 3.8 * len(papers))
    for paper, (first, *others) in zip(papers, figure.subplots(len(papers), 3, squeeze=False), strict=True):
        own = sorted((entry for entry in entries if entry.paper == paper), key=lambda entry: entry.table)
        _draw_errors(first, paper, own)
        for axes, panel in zip(others, PANELS[paper], strict=True):
            _draw_panel(axes, panel)
    caption = "Left: the band is agreement. Middle and right: certified curves at the level 0.05, "
    figure.suptitle(f"{caption}through a few of the printed values.", fontsize=10, color=GREY)
