"""Working precision, and small operations on balls.

FLINT has one precision for the whole process. `precision` holds a lock while it is changed, so
requests from several threads take turns. A ball is a true enclosure at any precision, so outside
code that changes the precision meanwhile can only make a result wide, never wrong.
"""

from __future__ import annotations

import math
import operator
import threading
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from itertools import accumulate
from typing import TypeVar

from flint import arb, ctx, fmpq

from exactref.certified.budget import afford, current_limits

Scalar = TypeVar("Scalar", arb, fmpq)

BOUND_BITS = 64
"""The precision of an error bound, which needs few digits whatever the value needs."""

_LOCK = threading.RLock()
_HUGE = 10**300


@contextmanager
def precision(bits: float, *, cap: int | None = None) -> Iterator[None]:
    """Work at `bits` bits, and keep `cap` terms of an `arb_series`; restore both afterwards."""
    if bits > 20_000 or bits > current_limits().bits:
        # About what one gamma function costs, and it cannot be interrupted.
        afford("the computation", bits=bits, seconds=math.pow(min(bits, 1e15) / 70_000, 2.2))
    with _LOCK:
        saved = ctx.prec, ctx.cap
        try:
            ctx.prec = max(math.ceil(bits), 2)
            ctx.cap = saved[1] if cap is None else cap
            yield
        finally:
            ctx.prec, ctx.cap = saved


def extra_bits(bits: float) -> AbstractContextManager[None]:
    """Work with `bits` more bits, to absorb a loss that a kernel expects."""
    return precision(ctx.prec + max(bits, 0))


def log2(value: arb | fmpq) -> float:
    """About log2 of the largest magnitude in a ball, whatever its exponent. For heuristics only."""
    ball = arb(value)
    if not ball.is_finite():
        return math.inf
    mantissa, exponent = ball.abs_upper().man_exp()
    if mantissa == 0:
        return -math.inf
    return math.log2(int(mantissa)) + max(-_HUGE, min(int(exponent), _HUGE))


def rough(value: arb | fmpq) -> float:
    """A float near the value, held within 1e-150 to 1e150 in magnitude. For heuristics only."""
    if value == 0:
        return 0.0
    near = float(arb(value))
    return math.copysign(min(max(abs(near), 1e-150), 1e150), near)


def plus_minus(bound: arb) -> arb:
    """The ball around 0 that holds every number no larger in magnitude than `bound`."""
    return arb(0, bound.abs_upper()) if bound.is_finite() else arb(0, "inf")


def smaller(first: arb, second: arb) -> arb:
    """The better of two upper bounds, either of which may be infinite or nan."""
    if not first.is_finite():
        return second
    return second if second.upper() < first.upper() else first


def power(base: arb | fmpq, exponent: fmpq) -> arb:
    """base^exponent for a positive base, keeping its relative accuracy under a large exponent."""
    with extra_bits(log2(abs(exponent) + 1) + 16):
        return (arb(base).log() * exponent).exp()


def products(first: Scalar, ratios: Iterable[Scalar | fmpq | int]) -> list[Scalar]:
    """The sequence that starts at `first` and is multiplied by each of the ratios in turn."""
    return list(accumulate(ratios, operator.mul, initial=first))


def rising(x: fmpq, count: int) -> fmpq:
    """The Pochhammer symbol x (x+1) ... (x+count-1), exactly."""
    if count > 16:
        half = count // 2
        return rising(x, half) * rising(x + half, count - half)
    return math.prod((x + i for i in range(count)), start=fmpq(1))


def nth_root(value: arb | fmpq, n: int) -> arb | fmpq:
    """A root of a number that is 0 or more: exactly if it is rational, and otherwise as a ball."""
    if isinstance(value, fmpq) and (near := fmpq(value.p.root(n), value.q.root(n))) ** n == value:
        return near
    return arb(value).root(n)
