"""The null law of the Hotelling-Lawley trace for any number of roots.

`TraceSystem` has no singular point for u > 0, so Taylor steps carry its series at 0 to any u. See
docs/theory/traces.md#a-taylor-step.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import islice, pairwise

from flint import arb, fmpq

from exactref.certified.balls import log2, precision, products
from exactref.components.arithmetic import norm, widened
from exactref.components.null.traces.infinity import from_infinity
from exactref.components.null.traces.system import TraceSystem
from exactref.components.null.traces.taylor import RealSteps, advance, from_origin, real_gaps, taylor, walk
from exactref.components.shape import Side


def error_gain(system: TraceSystem, path: Sequence[fmpq]) -> arb:
    """How much an error made anywhere on the path can have grown at its end.

    Domain: a rising path above 0, and be_j < 0 for j >= 1, which holds for s >= 3. Otherwise it is infinite.
    Bound: an error e solves the system, and (u + j) e_j' = D_j - D_(j-1) for its fluxes
        D_j = al_j e_j - be_(j+1) e_(j+1). With weights w_j = -w_(j-1) be_j / al_j the cross terms cancel, so
        the root of sum w_j D_j^2 grows no faster than the largest al_j / (u + j) + be_(j+1) / (u + j + 1).
        See docs/theory/large-studies.md#errors-on-the-walk-for-u.
    """
    pairs, growth = list(zip(system.al, system.be[1:], strict=False)), arb(0)
    if any(be >= 0 for _, be in pairs) or any(x >= y for x, y in pairwise([fmpq(0), *path])):
        return arb("inf")
    weights = products(fmpq(1), (-system.be[j] / system.al[j] for j in range(1, system.s)))
    for x, y in pairwise(path):
        rate = max(fmpq(0), *(al / (x + j) + be / (y + j + 1) for j, (al, be) in enumerate(pairs)))
        growth += rate * (y - x)
    spread = arb(sum(weights, fmpq(0)) / min(weights)).sqrt() * max(al - be for al, be in pairs)
    return 1 + 2 * arb(path[-1] / path[0]).log() * spread * growth.exp()


def walk_on_midpoints(system: TraceSystem, steps: RealSteps) -> list[arb]:
    """The vector F at the end of an increasing path that starts in (0, 1).

    Each step starts from the midpoints of the last, and the radii dropped are added up. `error_gain`
    bounds their effect on the result, which ball arithmetic would overstate by thousands of bits.
    """
    if len(steps.path) == 1:
        return walk(system, steps)
    if not (gain := error_gain(system, steps.path)).is_finite():
        return widened([arb(0)] * (system.s + 1), gain)
    with precision(steps.precisions[0]):
        vector = from_origin(system, steps.path[0], steps.origin_bits)
    error, goal = arb(0), arb(2) ** -math.ceil(steps.bits)
    for (x, y), bits in zip(pairwise(steps.path), steps.precisions[1:], strict=True):
        if not (error := error + norm([entry.rad() for entry in vector])).is_finite():
            break
        with precision(bits + log2(norm(vector) + 1)):
            vector = advance(system, [entry.mid() for entry in vector], *real_gaps(system, x, y - x), goal)
    with precision(max(steps.precisions)):
        return widened(vector, error * gain)


def jet_by_steps(system: TraceSystem, side: Side, length: int, steps: RealSteps) -> list[arb]:
    """The first `length` Taylor coefficients in h of a tail at u (1 + h), where the path ends at u.

    For `Side.DENSITY` they are those of the cdf.
    """
    u, vector = steps.path[-1], walk_on_midpoints(system, steps)
    with precision(steps.bits):
        jet = [sum(term, arb(0)) for term in islice(taylor(system, vector, *real_gaps(system, u, u)), length)]
        return [1 - jet[0], *(-x for x in jet[1:])] if side is Side.HIGH else jet


def jet_at_infinity(system: TraceSystem, u: fmpq, side: Side, length: int, d: fmpq, bits: float) -> list[arb]:
    """The Taylor coefficients of `jet_by_steps`, from the solutions at infinity at a precision of `bits`."""
    with precision(bits):
        upper, slope = from_infinity(system.shape, u, d)
        terms = islice(taylor(system, slope, *real_gaps(system, u, u), first=1), length - 1)
        later = [sum(term, arb(0)) for term in terms]
        return [upper, *(-x for x in later)] if side is Side.HIGH else [1 - upper, *later]
