"""The plot of `exactref plan n`: each criterion's power against the total sample size."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from exactref.certified.numbers import between_0_and_1, to_fraction
from exactref.cli.output import progress
from exactref.distributions.law import Law, checked_level
from exactref.distributions.planning.sizes import Allocation, SizePlan
from exactref.reference.cases.laws import law_class
from exactref.reference.figures import CRITERIA, GREY, STYLES

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_POINTS = 14


def _multiples(least: int, planned: int) -> list[int]:
    """Whole multiples, evenly spaced through the planned one, up to about half as much again."""
    last = max(planned + planned // 2, least + 3, planned + 1)
    stride = -(-(last - least) // _POINTS)
    return sorted({least, *range(least + (planned - least) % stride, last + 1, stride)})


def draw_powers(
    figure: Figure,
    allocation: Allocation,
    statistic: str,
    others: Mapping[str, Any],
    plan: SizePlan[Law],
    alpha: str,
    power: str,
) -> None:
    """Certified powers at whole group sizes. `others` are the statistic's arguments for `Design.law`."""
    step, total = sum(allocation.unit), sum(plan.sizes)
    multiples = _multiples(allocation.least(law_class(statistic)[0]), total // step)
    shared = {name: value for name, value in others.items() if name not in ("index", "ratio")}
    curves = CRITERIA | {statistic: (name := CRITERIA.get(statistic, statistic))}
    if statistic == "univariate":
        curves, name = {statistic: "the univariate F test"}, "The F test"
    elif others.get("large_sample"):
        curves, name = {statistic: "the large-sample limit"}, "The large-sample limit"
    elif min(allocation.design.p, allocation.design.contrast.rank()) == 1:
        curves, name = {statistic: "all four criteria, which are one F test"}, "The F test"
    axes, target = figure.subplots(), float(to_fraction(between_0_and_1(power, "power")))
    with progress("the curves", len(curves) * len(multiples)) as advance:
        for (each, label), (colour, marker) in zip(curves.items(), (*STYLES, ("black", "x")), strict=False):
            powers = []
            kind, arguments = law_class(each)[0], others if each == statistic else shared
            for multiple in multiples:
                law = allocation.design.law(kind, allocation.sizes(multiple), **arguments)
                powers.append(float(law.power(alpha, 3).lower))
                advance()
            style = {"color": colour, "marker": marker, "markersize": 4.5, "fillstyle": "none"}
            axes.plot([step * k for k in multiples], powers, linewidth=1.2, label=label, **style)  # type: ignore[arg-type]
    axes.axhline(target, color=GREY, linestyle="--", linewidth=1, label=f"the target, {target:g}")
    axes.axvline(total, color=GREY, linestyle=":", linewidth=1.2, label=f"the plan, N = {total:,}")
    shares = "equal groups" if max(allocation.unit) == 1 else " : ".join(map(str, allocation.unit[:12]))
    level = float(to_fraction(checked_level(alpha)))
    axes.set_title(f"{name} reaches power {target:g} at N = {total:,}, at the level {level:g}", fontsize=11)
    axes.set(xlabel=f"total sample size N ({shares})", ylabel="power", ylim=(0, 1.02))
    axes.locator_params(axis="x", integer=True)
    axes.grid(alpha=0.25)
    axes.legend(loc="lower right", fontsize=9)
    figure.set_size_inches(7.5, 4.8)
