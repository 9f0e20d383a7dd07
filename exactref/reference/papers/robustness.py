"""Pillai and Hsu's measure of how far a violation of the assumptions moves a power."""

from __future__ import annotations

import math

from flint import fmpq

from exactref.certified.budget import MAX_DIGITS
from exactref.certified.driver import Effort, Enclosure, certify
from exactref.certified.errors import BudgetError, DomainError
from exactref.certified.numbers import Number, shown
from exactref.certified.value import Certified
from exactref.distributions.groups.law import LIMIT, GroupsLaw
from exactref.distributions.law import Law, checked_level
from exactref.distributions.root_law import Criterion

_USUAL_LOSS = 4
"""The digits that the two subtractions cancel for a small effect. The driver adds more as needed."""


def without_violation(law: Law) -> Law:
    """The law under equal covariances and the same effect. A law with no effect is refused."""
    if isinstance(law, GroupsLaw):
        if not law._study.has_effect():
            raise DomainError("the ratio e needs means that differ: with equal ones, p0 - alpha is 0")
        return law._as_assumed()
    if not isinstance(law, Criterion):
        raise DomainError(f"the ratio e needs the law of a criterion or of a root; got {shown(law)}")
    if not law.omega and not law.rho2:
        raise DomainError("the ratio e needs a nonzero omega or rho2: with neither, p0 - alpha is 0")
    return law._with(cov_ratios=None)


def robustness_ratio(law: Law, alpha: Number, digits: int = 30) -> Certified:
    """e = (p1 - p0) / (p0 - alpha), of Pillai and Hsu (1979). The nearer to 0, the more robust the test.

    p1 is the power under `law`, and p0 the power under the same `omega` or `rho2` with equal covariances.
    Where the groups have their own covariances, p0 gives every group the pooled one.
    """
    assumed, level = without_violation(law), checked_level(alpha)
    method = f"ratio of powers in the {LIMIT}" if getattr(law, "large_sample", False) else "ratio of powers"

    def kernel(effort: Effort) -> Enclosure:
        if law == assumed:
            return Enclosure(fmpq(0), "equal covariances")
        working = math.ceil((effort.bits + effort.extra) * math.log10(2)) + _USUAL_LOSS
        if working > MAX_DIGITS:
            raise BudgetError(f"e needs powers to more than {MAX_DIGITS:,} digits; ask for fewer digits")
        p1, p0 = law.power(level, working), assumed.power(level, working)
        return Enclosure((p1.to_arb() - p0.to_arb()) / (p0.to_arb() - level), method, p1.degree)

    return certify(kernel, digits)
