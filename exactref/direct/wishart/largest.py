"""The largest eigenvalue of a central Wishart matrix with any covariance, from the matrix 1F1.

With B = Sigma^-1 / 2, a = df/2, h = (p + 1)/2 and N = p a,

    P(l <= x) = Gamma_p(h) / Gamma_p(a + h) |xB|^a exp(-x tr B) 1F1(h; a + h; xB).

So l tr B is a mixture of the gamma laws of shapes N + k, whose weights are not negative and do not depend
on x. Their partial sums are the terms of the 1F1 at B / tr B, times Gamma(N + k + 1) and a constant.
docs/theory/wishart.md has the proof.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from flint import arb, ctx, fmpq

from exactref.algebra.minors import minor_terms
from exactref.algebra.series import HypergeometricSeries
from exactref.certified.balls import extra_bits, log2, precision, smaller
from exactref.certified.cache import bounded_cache
from exactref.certified.driver import Enclosure
from exactref.components.envelope import log_rising
from exactref.components.one_root import gamma_run
from exactref.components.shape import Side
from exactref.special.routes import beta_tails, gamma_tails


@dataclass(frozen=True)
class LargestEigenvalue:
    """The law for 2a degrees of freedom, whole or above p - 1, and the p eigenvalues of Sigma."""

    a: fmpq
    variances: tuple[fmpq, ...]

    def __post_init__(self) -> None:
        whole = (2 * self.a).q == 1 and self.a > 0
        if min(self.variances) <= 0 or not (whole or 2 * self.a > len(self.variances) - 1):
            raise ValueError(f"{self} is not the law of a Wishart matrix")

    @cached_property
    def rate(self) -> fmpq:
        """tr B, the rate of the gamma laws."""
        return sum((1 / (2 * value) for value in self.variances), fmpq(0))

    @cached_property
    def slowest(self) -> fmpq:
        """The least eigenvalue of B."""
        return 1 / (2 * max(self.variances))

    @cached_property
    def size(self) -> fmpq:
        """N = p a, the shape of the first gamma law."""
        return self.a * len(self.variances)

    @cached_property
    def series(self) -> HypergeometricSeries:
        """The 1F1 at B / tr B."""
        h = fmpq(len(self.variances) + 1, 2)
        return HypergeometricSeries(
            (h,), (self.a + h,), tuple(1 / (2 * self.rate * value) for value in self.variances)
        )

    def partial_sums(self) -> Iterator[arb]:
        """The sum of the weights up to k, for k = 0, 1, ..."""
        halves = [fmpq(i + 2, 2) for i in range(len(self.variances))]
        with extra_bits(log2(self.size + 1) + 16):
            total = self.a * sum(arb(value).log() for value in self.series.x) + arb(self.size + 1).lgamma()
            factor = (total - sum(log_rising(half, self.a) for half in halves)).exp()
        for k, term in enumerate(minor_terms(self.series, arb(1)), 1):
            yield factor * term
            factor *= self.size + k


class _PartialSums:
    """The partial sums of the weights found so far at one precision, and the iterator of the others."""

    def __init__(self, law: LargestEigenvalue) -> None:
        self.found: list[arb] = []
        self.source = law.partial_sums()


@bounded_cache(4, lambda run: 1)
def _partial_sums(law: LargestEigenvalue, bits: int) -> _PartialSums:
    return _PartialSums(law)


def _weights(law: LargestEigenvalue, degree: int) -> tuple[list[arb], arb]:
    """The weights up to `degree`, and the sum of the others. A search at many points computes them once."""
    bits = max(64 * math.ceil(ctx.prec / 64), 192)
    run = _partial_sums(law, bits)
    with precision(bits):
        try:
            run.found += islice(run.source, max(degree + 1 - len(run.found), 0))
        except BaseException:
            run.found, run.source = [], law.partial_sums()
            raise
        sums = run.found[: degree + 1]
        return list(map(operator.sub, sums, [arb(0), *sums])), 1 - sums[-1]


def value_at(law: LargestEigenvalue, x: fmpq, side: Side, degree: int) -> Enclosure:
    """A tail or the density at x > 0, from the weights up to `degree`.

    Bound: a later gamma law has a smaller lower tail than the first one left out. Its density at x tr B is
        smaller too if that one's shape is at least x tr B, and is never above 1, as its shape is at least 1.
    """
    weights, tail_weight = _weights(law, degree)
    *values, following = gamma_run(x, law.rate, law.size, side, degree + 2)
    if side is Side.DENSITY and law.size + degree + 1 < law.rate * x:
        following = arb(law.rate)
    later = following.union(arb(int(side is Side.HIGH)))
    cut = gamma_tails(law.rate * x, law.size + degree + 1)[0] if side is Side.HIGH else following
    total = sum(map(operator.mul, weights, values), tail_weight * later)
    return Enclosure(total, degree=degree, cut=(cut * tail_weight).abs_upper() / 2)


def moment_rest(law: LargestEigenvalue, order: int, degree: int) -> arb:
    """A bound on the sum of w_k (N + k)_order over k > degree.

    Bound: k is stochastically below a negative binomial variable, of shape N and chance q = min B / tr B. For
        that one the sum is (N)_order q^-order I_(1-q)(degree + 1, N + order).
    """
    chance = law.slowest / law.rate
    tail = beta_tails(1 - chance, fmpq(degree + 1), law.size + order)[0]
    return log_rising(law.size, order).exp() / arb(chance) ** order * tail


def moment(law: LargestEigenvalue, order: int, degree: int, bits: int) -> Enclosure:
    """E[l^order] for a whole order >= 1, from the weights up to `degree`, or fewer if they give `bits` bits.

    Bound: the terms from the last one used up to `degree` are at most the weight left, times the
        largest moment among them. `moment_rest` bounds the others.
    """
    later, top = moment_rest(law, order, degree), log_rising(law.size + degree, order).exp()
    total, used, rising = arb(0), 0, log_rising(law.size, order).exp()
    for last in sorted({degree * i // 8 for i in range(2, 9)}):
        weights, tail_weight = _weights(law, last)
        for k in range(used, last + 1):
            total += weights[k] * rising
            rising *= (law.size + k + order) / (law.size + k)
        used = last + 1
        rest = smaller(later + tail_weight.abs_upper() * top, moment_rest(law, order, last))
        if rest < total * arb(2) ** -bits:
            break
    return Enclosure((total + rest.union(arb(0))) / arb(law.rate) ** order, degree=last)
