"""Bounds on the components' tails, from Markov's inequality for powers of W = prod (1 - l).

They rest on E_kappa[W^h] = E_0[W^h] (nu)_kappa / (nu + h)_kappa. Floating point only chooses h.
See docs/theory/mixture.md.
"""

from __future__ import annotations

import math

from flint import arb, fmpq

from exactref.certified.balls import BOUND_BITS, log2, precision, rough, smaller
from exactref.certified.cache import bounded_cache
from exactref.components.envelope import Envelope, log_rising
from exactref.components.shape import Shape


def log_wilks_moment(shape: Shape, order: fmpq) -> arb:
    """log E[W^order] under the null, for order > -(n + 1): W is a product of Beta(b - i/2, a) variables."""
    halves = [fmpq(i, 2) for i in range(shape.s)]
    return sum((log_rising(shape.b - h, order) - log_rising(shape.nu - h, order) for h in halves), arb(0))


def _saddle(shape: Shape, w: fmpq, boxes: int) -> fmpq:
    """About the n + 1 + h > 0 at which E[W^h] w^-h is least, for a partition of one row."""
    target = -math.log1p(-rough(1 - w)) if 2 * w > 1 else -log2(w) * math.log(2)
    s, a, low, high = shape.s, rough(shape.a), -30.0, 300.0
    while high - low > 0.2 / math.sqrt(s * a + boxes + 1):
        x = math.exp(middle := (low + high) / 2)
        slope = s * math.log1p(a / (x + (s - 1) / 4)) + math.log1p(boxes / (x + a + (s - 1) / 2))
        low, high = (middle, high) if slope + a / (2 * x * (x + a)) > target else (low, middle)
    return arb(x).fmpq()


@bounded_cache(2_000, lambda _: 1)
def low_beyond(shape: Shape, floor: fmpq, degree: int) -> arb:
    """A bound on P_kappa(W >= floor) for every kappa of more than `degree` boxes.

    Bound: take any h > 0. Each box contributes a factor below 1 that grows with its content, so
        one row is the worst case.
    """
    k = degree + 1
    with precision(BOUND_BITS):
        if floor == 0 or (h := _saddle(shape, floor, k) - shape.n - 1) <= 0:
            return arb(1)
    with precision(BOUND_BITS + log2(h + 1)):
        total = log_wilks_moment(shape, h) + log_rising(shape.nu, k) - log_rising(shape.nu + h, k)
        return smaller(arb(1), (total - h * arb(floor).log()).exp())


def high_within(shape: Shape, w: fmpq, degree: int, parts: int) -> arb:
    """A bound on P_kappa(W <= w) for every kappa of at most `degree` boxes and `parts` rows.

    Bound: take the power -h, for any h between 0 and n + 1. Each box contributes 1 + h / (nu - h + content).
    """
    h, rows = shape.n + 1 - _saddle(shape, w, degree), max(parts, 1)
    if h <= 0:
        return arb(1)
    with precision(BOUND_BITS + log2(h + 1)):
        null = (log_wilks_moment(shape, -h) + h * arb(w).log()).exp()
        return smaller(arb(1), Envelope(null, shape.nu - h - fmpq(rows - 1, 2), h, rows).size(degree))
