"""The terms, the precisions and the times of the special functions' expansions."""

from __future__ import annotations

import math

from flint import arb, ctx, fmpq

from exactref.certified.balls import log2, precision, rough
from exactref.certified.budget import operation_seconds
from exactref.certified.routes import Estimate
from exactref.special.gamma import gamma_kernel


def _series_terms(a: float, b: float, log_x: float, bits: float) -> int:
    """About how many terms of 2F1(a+b, 1; a+1; x) give `bits` bits."""

    def log_term(k: float) -> float:
        # The integral of log((a+b+j) / (a+1+j)), arranged so that large a and b do not cancel.
        top, bottom = a + b, a + 1
        return (
            k * (log_x + math.log((top + k) / (bottom + k)))
            + top * math.log1p(k / top)
            - bottom * math.log1p(k / bottom)
        )

    k = 8.0
    while k < 1e12:
        ratio = log_x + max(math.log1p(max(b - 1, 1 - b) / (a + 1 + k)), 0)
        if ratio < 0 and log_term(k) - math.log(-math.expm1(ratio)) < -bits * math.log(2) - 4:
            break
        k *= 1.25
    return math.ceil(k)


def beta_series(x: fmpq | arb, rest: fmpq | arb, a: fmpq, b: fmpq, log_kernel: float) -> Estimate:
    """The cost of `beta.lower_series`, its terms, and the bits lost in taking the upper tail from 1.

    The upper tail is at least its first term, which limits those bits.
    """
    near_a, near_b, near_x = rough(a), rough(b), rough(x)
    log_x = math.log(near_x) if near_x < 0.5 else math.log1p(-rough(rest))
    below_mean = near_x * (near_a + near_b + 2) < near_a + 1
    lost = max(-log2(b), 0) + 4 if below_mean else max(log2(b) - log_kernel, 0)
    terms = _series_terms(near_a, near_b, log_x, ctx.prec + lost)
    return Estimate(terms * operation_seconds(ctx.prec + lost), plan=(terms, lost))


def beta_by_parts(x: fmpq | arb, rest: fmpq | arb, a: fmpq, b: fmpq) -> Estimate | str:
    """The cost of `beta.upper_by_parts`, and the bits to ask of it."""
    if not 2 * (a + ctx.prec) * (arb(rest) / x) < b:
        return "this point is too near the mean"
    return Estimate(5 * ctx.prec * operation_seconds(ctx.prec), plan=ctx.prec)


def peak(alpha: fmpq, beta: fmpq, q: fmpq | arb) -> Estimate | str:
    """The plan of `power_integral.at_peak`, and its cost, which does not grow with alpha or beta."""
    no_peak = "the integrand has no sharp peak near its end"
    if beta < 0 or not (q < 1 and (alpha >= 0 or q > 0) and arb(q).is_finite()):
        return no_peak
    centre, bits = q if isinstance(q, fmpq) else q.mid().fmpq(), ctx.prec + 8
    slope, curvature = alpha + beta * centre, abs(alpha) + beta * centre * centre
    if curvature == 0 or (slope < 0 and slope * slope > 4 * curvature):
        return no_peak
    with precision(32):
        cut = (2 * bits / (slope + arb(slope * slope + 2 * bits * curvature).sqrt())).mid().fmpq()
    if 4 * cut * max(abs(centre), fmpq(1)) > 1:
        return no_peak
    terms = math.ceil(bits + 1.45 * rough(2 * cut * abs(slope) + 3 * curvature * cut * cut))
    return Estimate(8 * terms * operation_seconds(3 * bits), plan=(cut, terms, bits))


def series_in_q(alpha: fmpq, beta: fmpq, q: arb, bits: int) -> Estimate | str:
    """The cost of `power_integral.series_in_q` if it is short, its terms, and the bits that cancel."""
    near_alpha, near_beta, log_q = rough(alpha), rough(beta), log2(q)
    size = largest = 0.0
    for terms in range(1, 4 * bits):
        size += log_q + math.log2(abs(terms - 1 - near_beta) / (near_alpha + 1 + terms) or 1e-300)
        largest = max(largest, size)
        if size < -bits - 16 - math.log2(2 + abs(near_beta)):
            return Estimate(5 * terms * operation_seconds(bits + largest), plan=(terms, largest + 16))
    return "its terms fall too slowly"


def positive_series(alpha: fmpq, beta: fmpq, x: arb) -> Estimate:
    """The cost of `power_integral.positive_series`, and its terms."""
    terms = _series_terms(0, rough(alpha + beta) + 4, math.log(rough(1 - x)), ctx.prec)
    return Estimate(terms * operation_seconds(ctx.prec), plan=terms)


def below_split(alpha: fmpq) -> Estimate:
    """The cost of `power_integral.below_split`, and the bits that cancel."""
    size = rough(alpha)
    return Estimate(20 * (abs(size) + ctx.prec) * operation_seconds(size + ctx.prec), plan=size + 16)


def gamma_series(x: fmpq | arb, a: fmpq) -> Estimate:
    """The cost of `gamma.lower_series` at x < a, its terms, and the bits that it loses."""
    span, rate = (ctx.prec + log2(a + 2)) * math.log(2), math.log1p(rough((a + 1 - x) / x))
    terms = math.ceil(min(span / rate, math.sqrt(2 * rough(a) * span) + span) + 2)
    lost = 2 * math.log2(terms) + max(-log2(a), 0)
    return Estimate(2 * terms * operation_seconds(ctx.prec), plan=(terms, lost))


def gamma_by_arb(x: fmpq | arb, a: fmpq) -> Estimate | str:
    """The cost of `gamma.upper_by_arb`, and the bits lost in taking the lower tail from 1."""
    if not x < a:
        return Estimate(plan=0)
    if (lost := log2(a) - log2(gamma_kernel(x, a))) >= 2 * ctx.prec:
        return "the lower tail is too small"
    return Estimate(60 * ctx.prec * operation_seconds(ctx.prec), plan=lost)
