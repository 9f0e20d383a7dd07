"""Bounds on the power over a whole range of samples or effects. The proofs are in docs/theory/planning.md."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

from flint import arb, fmpq

from exactref.certified.balls import log2, plus_minus, precision
from exactref.certified.driver import Effort, Enclosure, enclose
from exactref.distributions.criteria import Pillai, Root
from exactref.distributions.groups.law import GroupsLaw
from exactref.distributions.planning.growth import GrowingStudy, rank, trace
from exactref.distributions.root_law import Criterion

COARSE_BITS = 14


def _above(law: Criterion, point: fmpq) -> arb:
    """A coarse upper tail at any point, inside the support or not."""
    return law.sf(point, 7).to_arb()


def misses(growth: GrowingStudy, first: int, last: int, alpha: fmpq, bits: int, mark: fmpq) -> arb:
    """A ball whose lower end bounds 1 - power for every whole df_e from `first` to `last`.

    Formula: K P(accept), under the law at `first` and with the critical value at `last`, where
        K = exp(-(tr Omega_last - tr Omega_first)/2) |I - P^2|^((last - first)/2).
    Domain: first <= last, and any covariance ratios. With first = last the ball holds 1 - power.
        It lies on one side of `mark`, or else its radius is about 2^-bits times that.
    Bound: a further error df adds to S2, which makes every root smaller, under the null too. And the law
        of S1 at any df_e in the range is at least K times its law at `first`. No monotonicity of the
        power is assumed, and nothing about the signs of the mixture's weights.
    """
    if not (first <= last and growth.fitted >= 0):
        raise ValueError("the sample and its noncentrality must not shrink over the range")
    small, large = growth.at(first), growth.at(last)

    def kernel(effort: Effort) -> Enclosure:
        critical = large._critical_span(alpha, replace(effort, against=None))
        return small._tail(critical, not small._rejects_above, effort)

    with precision(bits + 96):
        determinant = math.prod((1 - r for r in small._model.rho2), start=fmpq(1))
        shrink = (trace(small) - trace(large) + (last - first) * arb(determinant).log()) / 2
        effort = Effort(bits, log2(mark), against=mark / shrink.exp() * (1 + plus_minus(arb(2) ** -bits)))
        return enclose(kernel, effort, floor=log2(mark)).value * shrink.exp()


def misses_in_groups(small: GroupsLaw, large: GroupsLaw, alpha: fmpq, bits: int, mark: fmpq) -> arb:
    """A lower bound on 1 - power for every sample from `small` to `large`, with any covariances.

    Formula: Phi(Phi^-1(A) - d). A is the chance that `small` accepts at the critical value of `large`, and d
        is how far the mean of the standardised estimate moves between them, in Mahalanobis distance.
    Bound: the standardised estimate is normal, with the same covariance at every multiple. Further rows
        add to E, which makes every root smaller. And by the Neyman-Pearson lemma, moving the mean by d
        lowers the probit of any event's probability by at most d.
    """
    with precision(bits + 96):
        near, far = (arb(law._study.distance()).sqrt() for law in (small, large))
        shift = arb(0) if small is large else far - near

        def moved(chance: arb | fmpq, by: arb) -> arb:
            return (arb(2 * chance).erfcinv() - by / arb(2).sqrt()).erfc() / 2

        needed = moved(mark, shift) * (1 + plus_minus(arb(2) ** -bits))
        if not needed < 1:
            return arb(0)
        effort = Effort(bits, log2(mark), against=needed)
        found = arb(enclose(partial(small._decision, alpha, False, large), effort, floor=log2(mark)).value)
        if small is large:
            return found
        return moved(found.lower(), -shift) if 0 < found.lower() < 1 else arb(0)


def is_blind(law: Criterion) -> bool:
    """Whether the statistic is a root that stays below 1 however large the shift is."""
    return isinstance(law, Root) and law.index <= law._shape.s - rank(law)


def has_ceiling(law: Criterion) -> bool:
    """Whether `ceiling` applies."""
    return is_blind(law) or (isinstance(law, Pillai) and rank(law) < law._shape.s)


def _unmoved(law: Criterion) -> Criterion:
    """A law whose roots bound, one for one, all but the r largest under any shift of rank r."""
    p = law.p - rank(law)
    return law._null()._with(p=p, df_h=law.df_h - rank(law), cov_ratios=[max(law.cov_ratios)] * p)


def ceiling(law: Criterion, more: int, alpha: fmpq) -> arb:
    """A ball whose upper end bounds the power for any shift of this rank r, and up to `more` more error df.

    Formula: the upper tail of `_unmoved` at the critical value for df_e + more, less r for Pillai's trace.
    Domain: `has_ceiling(law)`, and more >= 0.
    Bound: on a subspace of dimension p - r, S1 is central with df_h - r degrees of freedom. The roots there
        interlace with the whole problem's, whose r largest are below 1.
    """
    if not has_ceiling(law) or more < 0:
        raise ValueError("this criterion has no ceiling")
    with precision(96):
        critical = law._null()._with(df_e=law.df_e + more)._critical_span(alpha, Effort(COARSE_BITS))[0]
        return _above(_unmoved(law), critical - (0 if is_blind(law) else rank(law)))


def ceiling_from(law: Criterion, df_e: int, alpha: fmpq) -> arb:
    """A ball whose upper end bounds the power for any shift of this rank and every whole df_e from this on.

    Formula: P(theta > y / rho^2) + eta, where theta is l/(1-l) under `_unmoved`, and y is the critical value
        of l/(1-l) at level alpha + eta, both at this df_e. rho = ((1 + e)/(1 - e))^2 with
        e = (sqrt(p) + t)/sqrt(df_e), and eta = 4 exp(-t^2/2).
    Domain: `is_blind(law)`. It is 1 unless e < 1.
    Bound: the eigenvalues of S2 over its df lie in [(1 - e)^2, (1 + e)^2] but for a chance of eta/2, at this
        df_e and at each larger one. So df l/(1-l) changes by at most the factor rho, but for a chance of eta.
    """
    if not is_blind(law):
        raise ValueError("this criterion's power may tend to 1")
    eta = min(alpha, 1 - alpha) / (1 + math.isqrt(df_e))
    on_ratios = law._with(df_e=df_e, ratio=True)
    with precision(96):
        e = (arb(law.p).sqrt() + (2 * arb(4 / eta).log()).sqrt()) / arb(df_e).sqrt()
        if not e < 1:
            return arb(1)
        critical = on_ratios._null()._critical_span(alpha + eta, Effort(COARSE_BITS))[0]
        point = (critical * ((1 - e) / (1 + e)) ** 4).lower().fmpq()
        return _above(_unmoved(on_ratios), point) + eta
