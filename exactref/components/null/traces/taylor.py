"""The solutions of `TraceSystem` as power series, at 0 and at any regular point, with their remainders.

See docs/theory/traces.md#the-series-at-0.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import count, pairwise
from typing import Any, NamedTuple

from flint import arb, fmpq

from exactref.certified.balls import precision
from exactref.certified.budget import checkpoint
from exactref.components.arithmetic import norm, widened
from exactref.components.null.traces.system import TraceSystem


class RealSteps(NamedTuple):
    """A path along the real axis, for an absolute error near 2^-bits at its end.

    The series at 0 gives the first point, to `origin_bits` bits of its leading term, and a Taylor step each
    later one. `precisions` has the working precision for each point.
    """

    path: Sequence[fmpq]
    bits: float
    origin_bits: float
    precisions: Sequence[float]


def taylor(
    system: TraceSystem,
    vector: list[Any],
    gaps: Sequence[Any],
    step: Any,
    source: Sequence[Any] | None = None,
    first: int = 0,
) -> Iterator[list[Any]]:
    """The terms c_k step^k, from `vector` at k = first on, where gaps[j] is the distance to pole j.

    Formula: (k+1) gaps[j] c_(k+1),j = ((A - k) c_k)_j, plus source[j] when k = 0.
    Both `gaps` and `step` may carry any common factor, so callers can make them short integers.
    """
    rows = [tuple(map(arb, row)) for row in system.rows]
    for k in count(first):
        yield vector
        checkpoint()
        padded = [0, *vector, 0]
        pushed = [
            padded[j + 1] * (diagonal - k) - padded[j] * al - padded[j + 2] * be
            for j, (al, diagonal, be) in enumerate(rows)
        ]
        if k == 0 and source is not None:
            pushed = [x + y for x, y in zip(pushed, source, strict=True)]
        vector = [x * step / (gap * (k + 1)) for x, gap in zip(pushed, gaps, strict=True)]


def advance(
    system: TraceSystem,
    vector: list[Any],
    gaps: Sequence[Any],
    step: Any,
    goal: arb,
    source: Sequence[Any] | None = None,
) -> list[Any]:
    """The solution one step away, with its series cut where the rest is below `goal` or the rounding.

    Domain: |step| below every |gaps[j]|; otherwise the balls are infinite.
    Bound: for k >= 1, |c_(k+1)| <= g_k |c_k| in the largest entry, with g_k = (rate + k q) / (k+1),
        q = max |step / gaps[j]| and rate = max |step / gaps[j]| * (row j's absolute sum, at least 1).
        g_k falls with k, so once it is below 1 the rest is at most |c_k| g_k / (1 - g_k).
    """
    shares = [abs(step) / abs(gap) for gap in gaps]
    q = norm(shares)
    rate = norm([share * total for share, total in zip(shares, system.row_sums, strict=True)])
    if not q < 1:
        return widened(vector, arb("inf"))
    first_check = max(1, math.ceil(float(rate) / max(0.95 - float(q), float(1 - q) / 2)))
    total: list[Any] = [0] * len(vector)
    for k, term in enumerate(taylor(system, vector, gaps, step, source)):
        total = [x + y for x, y in zip(total, term, strict=True)]
        if k >= first_check and k % 4 == 0:
            ratio = (rate + k * q) / (k + 1)
            rest = norm(term) * ratio / (1 - ratio)
            if ratio < 1 and not rest > goal.max(norm([entry.real.rad() for entry in total])):
                break
    return widened(total, rest)


def real_gaps(system: TraceSystem, x: fmpq, step: fmpq) -> tuple[list[arb], arb]:
    """The arguments `gaps` and `step` of `taylor` at a real point, as exact integers."""
    common = x.q.lcm(step.q)
    return [arb(((x - system.sign * j) * common).p) for j in range(system.s + 1)], arb((step * common).p)


def origin_spread(system: TraceSystem) -> fmpq:
    """The largest absolute sum of a row j >= 1 of A, over j. It bounds the growth of the series at 0."""
    return max(total / j for j, total in enumerate(system.row_sums) if j)


def origin_terms(system: TraceSystem, x: fmpq) -> Iterator[list[arb]]:
    """The terms c_k x^k of F = `origin_factor` * sum c_k x^k.

    Formula: c_0 = (1, 0, ...), sign j (al_0 + k + 1) c_(k+1),j = ((al_0 + k - A) c_k)_j for j >= 1,
        and k c_k,0 = -be_1 c_k,1.
    """
    lead, coupling = system.al[0], system.be[1]
    rows = [(arb(left), arb(lead - diagonal), arb(right)) for left, diagonal, right in system.rows[1:]]
    top, bottoms = arb(system.sign * x.p * lead.q), [arb(j * x.q) for j in range(1, system.s + 1)]
    term = [arb(1)] + [arb(0)] * system.s
    for k in count(1):
        yield term
        checkpoint()
        order = arb(lead.p + k * lead.q)
        term = [
            (here * (diagonal + (k - 1)) + before * left + after * right) * top / (bottom * order)
            for before, here, after, (left, diagonal, right), bottom in zip(
                term, term[1:], [*term[2:], arb(0)], rows, bottoms, strict=False
            )
        ]
        term.insert(0, -term[0] * coupling.p / (coupling.q * k))


def from_origin(system: TraceSystem, x: fmpq, bits: float) -> list[arb]:
    """The vector F at 0 < x < 1, to about `bits` bits of its leading term, by its series at 0.

    Bound: let |c_k| be the largest of entries 1..s. For k >= 1, entry 0 is at most |be_1| |c_k| / k,
        and |c_(k+1)| <= g_k |c_k| with g_k = 1 + (N + al_0 |be_1| / k) / (al_0 + k + 1), where N is the
        largest absolute sum of a row j >= 1, divided by j. As g_k falls with k, the rest is geometric.
    """
    if not 0 < x < 1:
        return widened([arb(0)] * (system.s + 1), arb("inf"))
    lead, spread, coupling = system.al[0], origin_spread(system), abs(system.be[1])
    total, goal = [arb(0)] * (system.s + 1), arb(2) ** -math.ceil(bits)
    for k, term in enumerate(origin_terms(system, x)):
        total = [x + y for x, y in zip(total, term, strict=True)]
        if k and k % 8 == 0:
            ratio = arb(x) * (1 + (spread + lead * coupling / k) / (lead + k + 1))
            rest = norm(term[1:]) * ratio / (1 - ratio) * (1 + coupling / k)
            if ratio < 1 and not rest > goal.max(total[0].rad()):
                break
    factor = system.origin_factor(x)
    return [entry * factor for entry in widened(total, rest)]


def walk(system: TraceSystem, steps: RealSteps) -> list[arb]:
    """The vector F at the end of a path in (0, 1), in plain ball arithmetic."""
    if not all(0 < x < 1 for x in steps.path):
        return widened([arb(0)] * (system.s + 1), arb("inf"))
    with precision(steps.precisions[0]):
        vector = from_origin(system, steps.path[0], steps.origin_bits)
    for (x, y), bits in zip(pairwise(steps.path), steps.precisions[1:], strict=True):
        with precision(bits):
            vector = advance(system, vector, *real_gaps(system, x, y - x), arb(0))
    return vector
