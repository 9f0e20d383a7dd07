"""Four expansions of K, the integral of t^alpha (1 - q(1-t))^beta over [0, 1], for alpha, beta > -1.

With u = 1 - t, the integrand is g = (1-u)^alpha (1-qu)^beta.
See docs/theory/two-roots.md#the-integral-along-the-line.
"""

from __future__ import annotations

import math

from flint import acb, arb, fmpq

from exactref.certified.balls import extra_bits, log2, plus_minus, power
from exactref.certified.budget import checkpoint

SPLIT = fmpq(1, 4)


def series_in_q(alpha: fmpq, beta: fmpq, q: arb, terms: int) -> arb:
    """K = 2F1(-beta, 1; alpha+2; q) / (alpha+1), for 0 < q < 1.

    Bound: the rest from term N on is that term times (alpha+N+1) times the integral of
        t^(alpha+N) (1 - q(1-t))^(beta-N). The base lies in [t, 1], so that factor is at most
        max(1, (alpha+N+1) / (alpha+beta+1)) when alpha + beta + 1 > 0; it is also at most 1/(1-q).
    """
    total, term = arb(0), arb(1)
    for k in range(terms):
        total += term
        term *= q * ((k - beta) / (alpha + 2 + k))
    factor = max(fmpq(1), (alpha + terms + 1) / (alpha + beta + 1)) if alpha + beta > -1 else 1 / (1 - q)
    return (total + plus_minus(term * factor)) / (alpha + 1)


def positive_series(alpha: fmpq, beta: fmpq, x: arb, terms: int) -> arb:
    """K = x^g 2F1(alpha+1, g+1; alpha+2; q) / (alpha+1), with x = 1 - q > 0 and g = alpha + beta + 1.

    Bound: Arb sums the stated number of terms and adds its proved geometric bound on the others.
    """
    g = alpha + beta + 1
    with extra_bits(2 * math.log2(terms)):
        series = acb(1 - x).hypgeom([arb(alpha + 1), arb(g + 1)], [arb(alpha + 2)], n=terms)
        return power(x, g) * series.real / (alpha + 1)


def below_split(alpha: fmpq, beta: fmpq, x: arb, at_split: arb, bits: int) -> arb:
    """K for 0 < x = 1 - q < 1/4, to about `bits` bits, from its value `at_split` where x = 1/4.

    Formula: with g = alpha + beta + 1, K is x^g q^-(alpha+1) times the integral of y^(-g-1) (1-y)^alpha
        over [x, 1]. Below 1/4, (1-y)^alpha is expanded in powers of y.
    Bound: each of those integrals is at most 1/4 of the one before, and the binomial coefficients' ratios
        |k - alpha| / (k+1) never rise above the larger of 1 and the last.
    """
    if not 0 < x < SPLIT:
        return plus_minus(arb("inf"))
    g, goal = alpha + beta + 1, arb(2) ** -bits
    high, low, coefficient, k = power(x / SPLIT, g), arb(1), arb(1), 0
    total = at_split * power(1 - SPLIT, alpha + 1) * high
    while True:
        checkpoint()
        term = coefficient * ((high - low) / (k - g) if k != g else high * (SPLIT / x).log())
        total += term
        ratio = SPLIT * max(abs(k - alpha) / (k + 1), fmpq(1))
        if 2 * ratio <= 1 and not abs(term) > goal * abs(total):
            return (total + plus_minus(term)) / power(1 - x, alpha + 1)
        coefficient *= (k - alpha) / (k + 1)
        high, low, k = high * SPLIT, low * x, k + 1


def near_end(alpha: fmpq, beta: fmpq, q: fmpq, cut: fmpq, terms: int) -> arb:
    """K, by the Taylor series of g up to u = cut.

    Domain: beta >= 0, q < 1, and 2 cut below 1 and 1/|q|. Either alpha >= 0 and g falls at `cut`,
        or alpha > -1 and q > 0. Otherwise the ball is infinite.
    Bound: Cauchy's estimate on |u| = 2 cut. Beyond `cut`, log g is concave and so lies under its tangent,
        or for alpha < 0 the second factor falls. See docs/theory/large-studies.md#a-sharp-peak.
    """
    if beta < 0 or q >= 1 or not 0 < 2 * cut * max(abs(q), fmpq(1)) < 1:
        return plus_minus(arb("inf"))
    fall = alpha / (1 - cut) + beta * q / (1 - q * cut) if alpha >= 0 else alpha + 1
    if fall <= 0 or (alpha < 0 and q <= 0):
        return plus_minus(arb("inf"))
    slope, growth, square = arb((alpha + beta * q) * cut), arb((1 + q) * cut), arb(q * cut * cut)
    total, before, term, order = arb(0), arb(0), arb(1), arb(alpha + beta + 1)
    for k in range(terms):
        checkpoint()
        total += term / (k + 1)
        before, term = term, (term * (growth * k - slope) + before * square * (order - k)) / (k + 1)
    curvatures = (
        power * (-z - arb(-z).log1p()) for power, z in ((abs(alpha), 2 * cut), (beta, 2 * cut * abs(q)))
    )
    rest = sum(curvatures, 2 * abs(slope)).exp() * arb(2) ** (1 - terms)
    outer = (max(alpha, fmpq(0)) * arb(-cut).log1p() + beta * arb(-q * cut).log1p()).exp() / fall
    return (total + plus_minus(rest)) * cut + outer.union(arb(0))


def at_peak(alpha: fmpq, beta: fmpq, q: fmpq | arb, plan: tuple[fmpq, int, int]) -> arb:
    """K where g gathers close to u = 0. The plan is the cut and the terms of `near_end`, and the bits wanted.

    Bound: for a ball q < 1, log g changes at most beta / min(1 - q, 1) times as much as q.
    """
    cut, terms, bits = plan
    with extra_bits(2 * bits + log2(alpha + beta + 1)):
        found = near_end(alpha, beta, q if isinstance(q, fmpq) else q.mid().fmpq(), cut, terms)
    return found if isinstance(q, fmpq) else found * plus_minus(q.rad() * beta / (1 - q).min(arb(1))).exp()
