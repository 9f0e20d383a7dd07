"""The effect that reaches a given power.

See docs/theory/planning.md.
"""

from __future__ import annotations

from flint import arb, fmpq

from exactref.certified.balls import precision
from exactref.certified.driver import NONNEGATIVE, Effort, Enclosure, certify
from exactref.certified.errors import DomainError
from exactref.certified.numbers import Number, between_0_and_1, shown, to_fmpq, to_fraction
from exactref.certified.value import Certified
from exactref.distributions.groups.law import GroupsLaw
from exactref.distributions.law import Law, checked_level
from exactref.distributions.planning.bounds import ceiling, has_ceiling
from exactref.distributions.planning.growth import as_criterion, like, rank, scaled, trace
from exactref.distributions.quantile import Tail, bracket


def _refuse_if_reached(size: Certified, target: fmpq, given: Number) -> None:
    if size.upper >= to_fraction(target):
        raise DomainError(
            f"power must be above {float(size.upper):.6g}, its value with no shift; got {shown(given)}"
        )


def _crossing(power: Tail, target: fmpq, df: fmpq, noncentrality: fmpq, digits: int) -> Certified:
    """The t at which the power meets the target. The chi-square's df and noncentrality give a first guess."""

    def kernel(effort: Effort) -> Enclosure:
        centre = float((4 * arb(df / 2).sqrt() / noncentrality).log())
        return bracket(power, target, False, (centre, 0.5), effort.bits + effort.extra + 2).enclosure()

    return certify(kernel, digits, NONNEGATIVE)


def required_multiple(law: Law, alpha: Number, power: Number, digits: int = 30) -> Certified:
    """A number t for which the level-alpha test has this power when `omega`, or `nc`, is multiplied by t.

    For groups with their own covariances, the means are multiplied by the square root of t.
    The power is proved to be below the target at the lower end and above it at the upper end.
    """
    target, level = between_0_and_1(power, "power"), checked_level(alpha)
    if isinstance(law, GroupsLaw):
        if not law._study.has_effect():
            raise DomainError("the means satisfy the hypothesis, so there is no effect to multiply")
        _refuse_if_reached(law.size(alpha, 6), target, power)

        def decision(t: fmpq, misses: bool, effort: Effort) -> Enclosure:
            return law._with(effect=t)._decision(level, not misses, law, effort)

        return _crossing(decision, target, law.p * to_fmpq(law.df_h), law._study.distance(), digits)
    criterion = as_criterion(law)
    if trace(criterion) == 0:
        needed = "omega" if criterion is law else "nc"
        raise DomainError(f"the law must have a nonzero {needed}, to take a multiple of it")
    _refuse_if_reached(criterion._with(omega=None).power(alpha, 30), target, power)
    with precision(96):
        if has_ceiling(criterion) and (limit := ceiling(criterion, 0, level)) < target:
            raise DomainError(
                f"power = {shown(target)} is out of reach: with a shift of rank {rank(criterion)}, this "
                f"criterion's power is at most about {float(limit):.4g}, however large omega is"
            )

    def tail(t: fmpq, misses: bool, effort: Effort) -> Enclosure:
        shifted = like(law, scaled(criterion, t))
        return shifted._tail(law._critical_span(level, effort), misses != law._rejects_above, effort)

    return _crossing(tail, target, criterion.p * to_fmpq(criterion.df_h), trace(criterion), digits)
