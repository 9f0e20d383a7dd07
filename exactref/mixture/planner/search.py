"""The search for the side and the degree of Gauss's rule, by trials of rising degree."""

from __future__ import annotations

import math

from exactref.certified.driver import Effort
from exactref.certified.routes import Estimate, affordable
from exactref.mixture.interface import Mixture
from exactref.mixture.planner.trial import Trial, trial_estimate
from exactref.mixture.summand import Summand

_FIRST_DEGREES = (16, 12, 8, 6)
_FIRST_SECONDS = 0.04
_CHECKING_SECONDS = 0.6
_DECIDING_SECONDS = 1.5

_ALL_TRIALS = 1.5
"""About what all the trials cost, over the last."""


def first_estimate(mixture: Mixture, summand: Summand, last: float = math.inf) -> Estimate:
    """The cost and the degree of a cheap first trial."""
    integrand = summand.at_one_point()[0].integrands()[0]
    costs = [trial_estimate(mixture, integrand, int(min(degree, last))) for degree in _FIRST_DEGREES]
    return next((cost for cost in costs if cost.seconds < _FIRST_SECONDS and affordable(cost)), costs[-1])


def first_trial(
    mixture: Mixture, summand: Summand, degree: int, effort: Effort, last: float = math.inf
) -> Trial:
    """A trial of that degree, on the side of an event that promises the lower final degree."""
    trials = [Trial(mixture, summand, 0, degree)]
    if len(summand.integrands()) > 1 and trials[0].total.values[0][0] > 0.999:
        trials.append(Trial(mixture, summand, 1, degree))
        tolerance = min(trials, key=lambda trial: trial.rule.ball.rad()).tolerance(effort)
        # The low side has the shorter support, so the high one can win only where it is small.
        if not trials[1].rule.integral.lower > 2**-8:
            trials.sort(key=lambda trial: trial.least_degree(tolerance))
    return _checked(trials[0], effort, last)


def remaining(trial: Trial, effort: Effort, last: float = math.inf) -> Estimate:
    """About the least that the last trial will need; nothing if this one is the last."""
    if trial.suffices(effort) or trial.degree >= last:
        return Estimate()
    tolerance = trial.tolerance(effort)
    return trial.estimate(int(min(max(trial.least_degree(tolerance), trial.degree + 2), last)))


def _checked(trial: Trial, effort: Effort, last: float) -> Trial:
    """A few nodes can make convergence look far slower than it is, so a dear forecast gets a second trial.

    That trial is smaller where it may only confirm a refusal.
    """
    need = remaining(trial, effort, last)
    degree = 2 * math.ceil((1.2 if affordable(need) else 0.85) * trial.degree)
    if degree < need.degree < 100 * degree and (need.seconds > 2 or not affordable(need)):
        cost = trial.estimate(degree)
        return trial.at(degree) if affordable(cost) and cost.seconds <= _CHECKING_SECONDS else trial
    return trial


def _next_degree(trial: Trial, need: Estimate, effort: Effort, to_beat: float) -> int:
    """The degree of the next trial. Each starts afresh, so a near miss costs more than an overshoot."""
    is_dear, safe = need.seconds > _CHECKING_SECONDS, trial.safe_degree(trial.tolerance(effort))
    if need.degree > (1.7 if is_dear else 2.2) * trial.degree and need.seconds > _FIRST_SECONDS:
        # A trial is approached from near enough to foresee its degree, unless both forecasts agree already.
        nearer = 2 * math.ceil(min(max(0.31 * need.degree, 0.6 * trial.degree), 1.3 * trial.degree))
        if is_dear or safe > 1.1 * need.degree or trial.estimate(nearer).seconds < need.seconds / 4:
            return nearer
    overshoot = 1.25 if is_dear else 2.5
    if is_dear and safe < math.inf:  # Aim between the hopeful cost and the safe one.
        overshoot = min(max(overshoot, math.sqrt(trial.estimate(int(safe)).seconds / need.seconds)), 2)
    degree = int(max(min(need.degree, safe), trial.degree + 2))
    while degree < safe and affordable(cost := trial.estimate(degree + 2 + 2 * (degree // 100))):
        degree = int(cost.degree)
        if cost.seconds >= min(overshoot * need.seconds, to_beat / _ALL_TRIALS):
            break
    return degree


def deciding(trial: Trial, effort: Effort, to_beat: float) -> Trial:
    """For a comparison, the trials that cost little beside the whole sum, until one decides it.

    The rule's lower bound is near the sum long before its error bound is small.
    """
    while effort.against is not None and (need := remaining(trial, effort)).degree:
        cost = trial.estimate(2 * math.ceil(0.7 * trial.degree))
        whole = need.seconds if need.seconds else math.inf
        if not affordable(cost) or cost.seconds > min(whole / 4, to_beat / 4, _DECIDING_SECONDS):
            break
        trial = trial.at(int(cost.degree))
    return trial


def last_trial(
    trial: Trial, effort: Effort, to_beat: float = math.inf, last: float = math.inf
) -> tuple[Trial, Estimate]:
    """The first trial that suffices or has the degree `last`, and an estimate of nothing more.

    The search stops short, and gives what it still needs, where that is past the limits or `to_beat` seconds.
    """
    while (need := remaining(trial, effort, last)).degree:
        if not affordable(need) or _ALL_TRIALS * need.seconds > to_beat:
            return trial, need._replace(seconds=_ALL_TRIALS * need.seconds)
        degree = int(last if last <= need.degree else min(_next_degree(trial, need, effort, to_beat), last))
        tolerance = trial.tolerance(effort)
        if not affordable(need := trial.estimate(degree, extra := trial.extra_for(degree, tolerance))):
            return trial, need
        trial = _checked(trial.at(degree, extra, tolerance / 8), effort, last)
    return trial, need
