"""Gauss's rule tried at one degree, and the degree and the precision that it foretells."""

from __future__ import annotations

import math
from functools import cached_property

from flint import arb, ctx

from exactref.certified.balls import log2, precision
from exactref.certified.driver import Effort
from exactref.certified.routes import Estimate, affordable
from exactref.components.shape import Cost
from exactref.mixture.acceleration.enclosure import GaussRule, MeasuredSum
from exactref.mixture.acceleration.rule import gauss_integral
from exactref.mixture.interface import Mixture
from exactref.mixture.planner.forecast import Trend, error_trend, likely_error, shortfall
from exactref.mixture.planner.nodes import gauss_nodes, recurrence
from exactref.mixture.planner.plain import terms_estimate
from exactref.mixture.summand import Integrand, Summand

_LOOSENESS = 12
"""The bound is seldom more than this many bits above `likely_error`, once the rule has begun to converge."""


def trial_estimate(mixture: Mixture, integrand: Integrand, degree: int, extra: float = 0) -> Estimate:
    """The time and the memory of Gauss's rule at this degree."""
    if not affordable(Estimate(degree=degree)):
        return Estimate(degree=degree)
    work, lost = mixture.measure_cost(integrand, degree)
    weights = Cost(work + 6.0 * degree * degree, lost)
    return terms_estimate(integrand.summand, weights, degree, mixture.parts, max(extra, 2 * degree))


class Trial:
    """Gauss's rule at one degree, with `extra` more bits. A part below `negligible` is only bounded."""

    def __init__(
        self,
        mixture: Mixture,
        summand: Summand,
        side: int,
        degree: int,
        extra: float | None = None,
        negligible: arb | int = 0,
    ) -> None:
        self.degree, self.extra = degree, 3 * degree + 32 if extra is None else extra
        _, lost = mixture.measure_cost(summand.integrands()[side], degree)
        self.total = total = MeasuredSum(
            mixture, summand, side, degree, ctx.prec + math.ceil(self.extra), lost, negligible
        )
        with precision(total.bits):
            self._polynomials = [recurrence(each.moments) for each in total.measures]
        self.rule = self.rule_at(degree)

    def at(self, degree: int, extra: float | None = None, negligible: arb | int = 0) -> Trial:
        """A new trial of the same sum, at another degree."""
        return Trial(self.total.mixture, self.total.summand, self.total.side, degree, extra, negligible)

    def estimate(self, degree: int, extra: float = 0) -> Estimate:
        """The time and the memory of a trial at another degree."""
        return trial_estimate(self.total.mixture, self.total.integrand, degree, extra)

    def _nodes(self, i: int, degree: int) -> list[arb]:
        """Gauss's nodes for measure i, from the components up to `degree`."""
        measure = self.total.measures[i]
        count = max(len(measure.moments) - 1 - (self.degree - degree), 0) // 2
        with precision(self.total.bits):
            return [y for y in gauss_nodes(self._polynomials[i], count) if measure.function.allows(y)]

    def rule_at(self, degree: int) -> GaussRule:
        """The rule that uses only the components up to `degree`."""
        return GaussRule(self.total, [self._nodes(i, degree) for i in range(len(self._polynomials))])

    def shown_rules(self) -> dict[int, GaussRule]:
        """The rules that a series shows, by degree: every even one while that is cheap, and the last."""
        dense, between = (128, 8) if len(self.total.measures) == 1 else (32, 4)
        degrees = (
            k for k in range(2, self.degree, 2) if k <= dense or k * between % (1 << k.bit_length() - 1) == 0
        )
        return {k: self.rule_at(k) for k in degrees} | {self.degree: self.rule}

    def tolerance(self, effort: Effort) -> arb:
        """The radius to aim for, given the enclosure so far."""
        ball, floor = self.rule.ball, effort.tolerance if effort.size else arb(0)
        if ball.rel_accuracy_bits() >= 0 and not ball.contains(0):
            return floor.max(ball.abs_lower() * arb(2) ** -effort.bits * 0.9)
        return floor.max(effort.tolerance.min(ball.abs_upper() * arb(2) ** -(effort.bits + 2)))

    def suffices(self, effort: Effort) -> bool:
        """Whether the degree is high enough, or the enclosure decides the effort's comparison."""
        return self.rule.truncation <= self.tolerance(effort) or effort.decided_by(self.rule.ball)

    @cached_property
    def _leading(self) -> int:
        """The measure with the largest error, among those that have at least half of the moments."""
        long = [i for i, each in enumerate(self._polynomials) if 4 * len(each.beta) >= self.degree]
        return max(long, key=lambda i: log2(self.rule.parts[i].excess), default=0)

    @cached_property
    def _trend(self) -> Trend | None:
        return error_trend(self.total.measures[self._leading], self._polynomials[self._leading])

    def _degree_of(self, nodes: float) -> int:
        """The even degree at which the leading measure has so many nodes."""
        unused = self.degree + 1 - len(self.total.measures[self._leading].moments)
        return 2 * (int(nodes) + (unused + 1) // 2)

    def _degree_for_rest(self, tolerance: arb) -> int:
        """The degree at which the measures left out become negligible, if they fall as Poisson's do."""
        totals = [log2(each.total) for each in self.total.measures[-2:] if each.total is not None]
        if len(totals) < 2 or not self.total.rest > tolerance or not math.isfinite(sum(totals)):
            return 0
        trend = Trend(len(self.total.measures) - 1, totals[1] - totals[0], 1)
        return 2 * (trend.steps_to_gain(totals[1] - log2(tolerance)) // 2 + 1)

    def _hopeful_nodes(self, i: int, bits: float) -> float:
        """The fewest nodes that may give measure i so many bits of its total, before its bound has fallen."""
        measure = self.total.measures[i]
        polynomials = self._polynomials[i]
        lower, excess = self.rule.parts[i]
        if (trend := error_trend(measure, polynomials)) is None:
            return 0
        top = 0 if measure.total is None else log2(measure.total)
        with precision(self.total.bits):
            earlier = gauss_integral(measure, self._nodes(i, self.degree - 2)).lower
        gained, size, goal = lower - earlier, log2(excess), top - bits
        hoped = max(likely_error(measure, polynomials, trend.start) + _LOOSENESS, log2(gained)) + trend.slope
        settling = goal < hoped < size and gained < lower / 4
        turning = trend.slope > (-0.1 if hoped > goal else 0)
        integrand, last_node = self.total.integrand, gauss_nodes(polynomials, trend.start + 1)[-1]
        typical, scale = self.total.mixture.typical_point(integrand), integrand.roots.s * integrand.roots.a
        steps = trend.steps_to_gain((hoped if settling or turning else min(size, top)) - goal)
        return max(steps, trend.start * shortfall(measure, last_node, typical, scale))

    def least_degree(self, tolerance: arb) -> int:
        """A hopeful degree for `tolerance`, from the orthogonal polynomials alone."""
        if (trend := self._trend) is None:
            return 2 * self.degree
        lower, excess = self.rule.integral
        goal = log2(tolerance)
        for_rest = self._degree_for_rest(tolerance)
        if (size := log2(excess)) < (-1 if self.total.integrand.complement else log2(lower)):
            hopeful = max(self._degree_of(trend.steps_to_gain(size - goal)), for_rest)
            return int(min(hopeful, self.safe_degree(tolerance)))
        # The first measure has the most moments to judge by, and no later one converges faster.
        total = self.total.measures[self._leading].total
        bits = (0 if total is None else log2(total)) - goal
        nodes = max(self._hopeful_nodes(i, bits) for i in {0, self._leading})
        known = self.total.mixture.fewest_degree(
            self.total.integrand, max(min(0, 60 + log2(lower)) - goal, 0)
        )
        return max(self._degree_of(nodes), for_rest, known)

    @cached_property
    def _fall(self) -> float:
        """The change in log2 of the bound for each of the last few nodes."""
        back = max(self.degree // 8, 2)
        earlier = self.rule_at(self.degree - 2 * back)
        return (log2(self.rule.integral.excess) - log2(earlier.integral.excess)) / back

    def safe_degree(self, tolerance: arb) -> float:
        """A degree that seldom falls short, from how fast the bound has fallen; infinite if it has not."""
        if self._trend is None or not -math.inf < self._fall < -0.02:
            return math.inf
        bits = log2(self.rule.integral.excess) + 2.5 - log2(tolerance)
        return self._degree_of(self._trend._replace(slope=self._fall).steps_to_gain(bits))

    def extra_for(self, degree: int, tolerance: arb) -> float:
        """About the extra bits that a trial of a higher degree needs."""
        lower, excess = self.rule.integral
        moments = len(self.total.measures[self._leading].moments)
        if len(self._polynomials[self._leading].beta) < moments // 2 or not excess.is_finite():
            return (2 * self.extra + 64) * degree / self.degree
        size = log2(lower)
        lost = max(log2(lower.rad() + excess.rad()) - size + self.total.bits, 0) * degree / self.degree
        margin = 6 + 6 * degree / self.degree
        return max(1.15 * lost + min(size, 0) - min(log2(tolerance), size) + margin - ctx.prec, 0)
