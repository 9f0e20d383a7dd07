"""Integrals of a power times a power of a linear function, over [0, 1].

See docs/theory/two-roots.md#the-integral-along-the-line.
"""

from __future__ import annotations

import math

from flint import arb, ctx, fmpq

from exactref.certified.balls import extra_bits, log2, power, rough
from exactref.special.beta import log_beta
from exactref.special.routes import beta_tails, rising_integral


def _integral(alpha: fmpq, beta: fmpq, start: fmpq, end: arb) -> arb:
    if end < start:
        q = (start - end) / start
        lower = beta_tails(q, alpha + 1, beta + 1, end / start)[0]
        return power(start, beta) * lower * log_beta(alpha + 1, beta + 1).exp() / power(q, alpha + 1)
    if end > start:
        return power(end, beta) * rising_integral(alpha, beta, start / end, ctx.prec)
    return power(start, beta).union(power(end, beta)) / (alpha + 1)


def segment_moments(alpha: fmpq, beta: fmpq, start: fmpq, end: arb, count: int) -> list[arb]:
    """J_j, the integral of t^(alpha+j) (start + (end - start) t)^beta over [0, 1], for j < count.

    Formula: (alpha+j+1) start J_j + (alpha+j+beta+2) (end - start) J_(j+1) = end^(beta+1), by parts,
        run in the direction that loses fewer bits.
    Domain: alpha, beta > -1, start >= 0 and end > 0; alpha + beta > -1 if start = 0.
    """
    if start == 0:
        top = power(end, beta)
        return [top / (alpha + beta + 1 + j) for j in range(count)]
    slope = end - start
    growths = [
        log2(slope / start) + math.log2(rough(alpha + j + beta + 2) / rough(alpha + j + 1))
        for j in range(count - 1 if slope > 0 else 0)
    ]
    down, up = sum(g for g in growths if g > 0), -sum(g for g in growths if g < 0)
    with extra_bits(min(down, up) + 8):
        top = power(end, beta + 1)
        if down <= up:
            found = [_integral(alpha + count - 1, beta, start, end)]
            for j in reversed(range(count - 1)):
                found.append((top - found[-1] * slope * (alpha + j + beta + 2)) / ((alpha + j + 1) * start))
            return found[::-1]
        found = [_integral(alpha, beta, start, end)]
        for j in range(count - 1):
            found.append((top - found[-1] * ((alpha + j + 1) * start)) / (slope * (alpha + j + beta + 2)))
        return found
