"""Null values that are rational: distribution functions for whole m and n, and moments of V.

See docs/theory/traces.md#whole-m-and-n.
"""

from __future__ import annotations

import math
from itertools import islice

from flint import fmpq, fmpq_poly

from exactref.certified.balls import rising
from exactref.certified.budget import afford, checkpoint
from exactref.components.null.traces.system import TraceSystem
from exactref.components.shape import Shape
from exactref.special.beta import exact_beta


def has_short_cdf(shape: Shape, x: fmpq) -> bool:
    """Whether m and n are whole, and the polynomial's value at x is short enough to be worth forming."""
    whole = shape.m.q == 1 and shape.n.q == 1
    bits = shape.s * (shape.m + shape.n + shape.s) * x.height_bits()
    return whole and bits <= 600_000 and shape.s**2 * bits <= 5_000_000


def has_short_pillai_cdf(shape: Shape, v: fmpq) -> bool:
    """Whether the cdf of V at v is a rational that is quick to build term by term."""
    return has_short_cdf(shape, v) and shape.s**2 * (shape.m + shape.n + shape.s) <= 12_000


def _gamma(x: fmpq) -> fmpq:
    """Gamma(x) for a whole or half x, without its factor sqrt(pi)."""
    start = fmpq(1, x.q)
    return rising(start, int((x - start).p))


def _laguerre_volume(count: int, exponent: fmpq) -> fmpq:
    """The integral of prod l^exponent exp(-l) prod |l_i - l_j| over `count` ordered roots."""
    halves = [fmpq(i + 1, 2) for i in range(count)]
    return math.prod((_gamma(exponent + h + fmpq(1, 2)) * _gamma(h) for h in halves), start=fmpq(1))


def exact_pillai_cdf(shape: Shape, v: fmpq) -> fmpq:
    """P(V <= v) for whole m and n, when it is a polynomial between whole numbers.

    Formula: at each whole j <= v the vector F gains the solution of `TraceSystem` that vanishes like
        (v - j)^rho, rho = al_j + be_j. Its size comes from the corner where j roots are near 1 and the rest
        near 0, a product of two Laguerre integrals. Its series ends at degree s (m + n + s).
    """
    s, system = shape.s, TraceSystem(shape, 1)
    if 2 * v > s:
        return 1 - exact_pillai_cdf(shape.reflected(), s - v)
    volume = _laguerre_volume(s, shape.m)
    for i in range(s):
        volume *= _gamma(shape.b - fmpq(i, 2)) / _gamma(shape.nu - fmpq(i, 2))
    degree, total = int((s * (shape.m + shape.n + s)).p), fmpq(0)
    for j in range(int(v.ceil())):
        left, rho, right = system.rows[j]
        size = _laguerre_volume(j, shape.n) * _laguerre_volume(s - j, shape.m) / (volume * _gamma(rho + 1))
        term = [(-1) ** int(system.be[j].p) * size if i == j else fmpq(0) for i in range(s + 1)]
        sums = [term[j]]
        for k in range(int(rho.p), degree):
            checkpoint()
            term = [
                (term[i] * (d - k) - term[i - 1] * x - term[(i + 1) % (s + 1)] * y) / ((j - i) * (k + 1) or 1)
                for i, (x, d, y) in enumerate(system.rows)
            ]
            term[j] = (term[j - 1] * left + term[(j + 1) % (s + 1)] * right) / (rho - k - 1)
            sums.append(sum(term, fmpq(0)))
        total += fmpq_poly(sums)(v - j) * (v - j) ** int(rho.p)
    return total


def exact_hotelling_cdf(shape: Shape, u: fmpq) -> fmpq:
    """P(U <= u) for two roots and whole m and n. With more roots it has logarithms.

    Formula: with t = u / (2 + u), the arc and the line of `two_roots` give
        I_t(2m+2, 2n+3) - (1+u)^-(n+1) I_(t^2)(m+1, n+2) B(m+1, n+2) / (2 B(2m+2, 2n+3)).
    """
    m, n, t = int(shape.m.p), int(shape.n.p), u / (2 + u)
    ratio = fmpq(math.comb(2 * m + 2 * n + 4, 2 * m + 2), math.comb(m + n + 2, m + 1))
    return exact_beta(t, 2 * m + 2, 2 * n + 3) - ratio * exact_beta(t * t, m + 1, n + 2) / (1 + u) ** (n + 1)


def exact_pillai_moment(shape: Shape, order: int) -> fmpq:
    """E[V^order], from the recurrence of `TraceSystem.repeated_integrals`."""
    steps = order * shape.s
    afford(
        "this moment",
        seconds=steps * 1e-5 * (1 + ((order + shape.s) * (shape.nu.height_bits() + 10) / 1000) ** 1.5),
    )
    system = TraceSystem(shape, 1)
    integrals = next(islice(system.repeated_integrals(system.stationary(), fmpq(0)), order, None))
    return sum(integrals, fmpq(0)) * math.factorial(order) * (-1 if order % 2 else 1)
