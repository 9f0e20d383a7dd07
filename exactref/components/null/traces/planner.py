"""Paths, precisions and times for the solutions of `TraceSystem`. No proof rests on them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from flint import ctx, fmpq

from exactref.certified.balls import log2, rough
from exactref.certified.budget import operation_seconds
from exactref.certified.routes import Estimate
from exactref.components.null.traces import hotelling, pillai
from exactref.components.null.traces.pillai import Descent
from exactref.components.null.traces.system import TraceSystem
from exactref.components.null.traces.taylor import RealSteps, origin_spread
from exactref.components.shape import Shape, Side


def tail_bits(shape: Shape, decay: float) -> float:
    """About -log2 of an upper tail, from a gamma law at (n + 1) * decay."""
    z, size = rough(shape.n + 1) * decay, rough(shape.s * shape.a)
    return (z - size - size * math.log(z / size)) / math.log(2) if z > size else 0.0


def _stiffness(system: TraceSystem, x: fmpq, height: fmpq, step: fmpq) -> float:
    """About how many bits ball arithmetic loses over a short step near x + i height."""
    return max(
        rough(total) / math.hypot(rough((x - system.sign * j) / step), rough(height / step))
        for j, total in enumerate(system.row_sums)
    ) / math.log(2)


def _origin_cost(system: TraceSystem, x: fmpq, bits: float) -> tuple[float, float]:
    """About how many bits the series at 0 loses, and how many terms it sums."""
    al, be = system.al, system.be
    spread = system.s + max(
        (abs(rough(al[j] + be[j])) + 2 * math.sqrt(abs(rough(al[j - 1] * be[j])))) / j
        for j in range(1, system.s + 1)
    )
    start, near = rough(al[0]) + 1, rough(x)

    def size(k: float) -> float:
        grown = (start + spread) * math.log1p(k / (start + spread)) - start * math.log1p(k / start)
        return (grown + k * math.log(near * (1 + spread / (start + k)))) / math.log(2)

    terms = max(spread * near / (1 - near) - start, 0)
    lost = max(size(terms), abs(rough(be[1])) * near * (1.45 + near))
    while size(terms) > -bits and terms < 1e15:
        terms = 1.2 * terms + 8
    return lost + 2 * system.s + 24, max(terms, rough(origin_spread(system)) * near / (1 - near))


def plan_walk(system: TraceSystem, path: Sequence[fmpq], bits: float) -> Estimate:
    """The precisions and the cost of `taylor.walk` along a path in (0, 1)."""
    by_step = [1.2 * _stiffness(system, x, fmpq(0), y - x) for x, y in pairwise(path)]
    lead = max(log2(system.origin_factor(path[0])), 0)
    lost, terms = _origin_cost(system, path[0], bits + sum(by_step) + lead)
    lost += sum(by_step) + lead
    terms += len(by_step) * (bits + lost / 2) + 2 * sum(by_step)
    steps = RealSteps(path, bits, bits + (lost if by_step else lead + 8), [bits + lost] * len(path))
    return Estimate(terms * system.s * (2e-6 + 4e-10 * (bits + lost)), bits=bits + lost, plan=steps)


def hotelling_path(u: fmpq) -> list[fmpq]:
    """Short rationals from 1/2 to u, each about 4/3 of the last; or u alone, if the series at 0 is quick."""
    path = [u if 8 * u <= 5 else fmpq(1, 2)]
    while path[-1] < u:
        unit = fmpq(2) ** math.floor(log2(path[-1]) - 4)
        path.append(min(u, (path[-1] * fmpq(4, 3) / unit).floor() * unit))
    return path


def plan_midpoints(system: TraceSystem, path: Sequence[fmpq], bits: float) -> Estimate | str:
    """The precisions and the cost of `hotelling.walk_on_midpoints` along a path."""
    if len(path) == 1:
        return plan_walk(system, path, bits)
    if not (gain := hotelling.error_gain(system, path)).is_finite():
        return "the growth of its errors has no bound when df_h + df_e <= 3"
    bits += math.ceil(log2(gain)) + 8
    start = plan_walk(system, path[:1], bits)
    by_step = [1.1 * _stiffness(system, x, fmpq(0), y - x) + 16 for x, y in pairwise(path)]
    later = system.s * sum((0.6 * bits + 1.2 * lost) * (2e-6 + 4e-10 * (bits + lost)) for lost in by_step)
    steps = start.plan._replace(path=path, precisions=[start.bits, *(bits + lost for lost in by_step)])
    return Estimate(start.seconds + later, bits=max(steps.precisions), plan=steps)


def plan_hotelling_steps(system: TraceSystem, u: fmpq, side: Side) -> Estimate | str:
    """The Taylor steps to U = u, and their cost. An upper tail is 1 less the cdf, so it needs more bits."""
    if u > 1000 * system.s:
        return "its path is too long above 1000 times the number of roots"
    shape, rarity = system.shape, 0.0
    if side is not Side.LOW:
        # From a gamma law, or far out from a single large root.
        decay = math.log1p(rough(u))
        rarity = 1.03 * tail_bits(shape, decay)
        if u * (shape.n + 1) >= shape.s * shape.a:
            lead = log2(shape.share_of_rest(1) / (shape.n + 1)) - rough(shape.n + 1) * decay / math.log(2)
            rarity = max(rarity, -lead + rough((shape.s - 1) * shape.a) * log2(u / (1 + u)))
    return plan_midpoints(system, hotelling_path(u), ctx.prec + rarity + 8)


def plan_infinity(shape: Shape, u: fmpq, bits: float) -> Estimate:
    """The cost of `infinity.from_infinity` at u > 4s + 2, its d, and its working precision."""
    s, decay = shape.s, max(log2(u / shape.s**2), 0)
    d_bits = math.ceil(bits + math.log2(log2(u)) + 2 * s + log2(s * (shape.nu + 1) / (shape.n + 1)) + 16)
    poles = max((i - 1) * (d_bits - rough(shape.n + fmpq(i, 2)) * decay) for i in range(1, s + 1))
    working = 2 * d_bits + poles + 14 * s + 3 * rough(s * s * shape.nu / u)
    terms = max(rough(s * shape.nu * u / (u - 4 * s - 2)), (bits + poles) / log2(u / s))
    seconds = 6 * s * s * terms * (3e-7 + 2e-10 * working) + 3000 * s * operation_seconds(working)
    return Estimate(seconds, bits=working, plan=(fmpq(2) ** -d_bits, working))


def pillai_rarity(shape: Shape, v: fmpq, side: Side) -> float:
    """About -log2 of a tail of V: the bits that an absolute error must gain to become a relative one."""
    if side is Side.LOW:
        shape, v = shape.reflected(), shape.s - v
    sharing = min(int(rough(v) * (1.07 if v < 1 else 2)) + 1, shape.s)
    bits = tail_bits(shape, -sharing * math.log1p(-min(rough(v) / sharing, 1 - 1e-16)))
    if v * shape.nu <= shape.s * shape.a or 16 * v <= 15:
        return bits
    # Far out, the roots are all near v / s.
    corner = log2(TraceSystem(shape.reflected(), 1).origin_factor(shape.s - v))
    return max(bits, -corner - rough(shape.s * shape.m) * log2(v / shape.s))


def plan_pillai_steps(system: TraceSystem, v: fmpq, event: Side) -> Estimate | str:
    """The Taylor steps to V = v < 1, and their cost. Each halves the distance to the singular point 1."""
    if (halvings := math.ceil(-log2(1 - v))) > 40:
        return "its path is too long within 2^-40 of a singular point"
    path = [x for k in range(1, halvings + 1) if (x := 1 - fmpq(1, 2**k)) < v and 8 * v > 5]
    rarity = 0 if event is Side.LOW else pillai_rarity(system.shape, v, event)
    return plan_walk(system, [*path, v], ctx.prec + rarity + 8)


def _drops(system: TraceSystem, v: fmpq, height: fmpq, bits: int) -> Iterator[tuple[fmpq, float]]:
    """Steps of a share of the distance to the nearest singular point. Above one, they have no end."""
    offset = min(abs(v - j) for j in range(system.s + 1))
    while height:
        distance = max(height, offset)
        stiffness = _stiffness(system, v, height, distance)
        share = 2 if stiffness < bits else 4 if stiffness < 6 * bits else 8
        unit = fmpq(2) ** math.floor(log2(distance / share) - 3)
        drop = min(height, (distance / share / unit).floor() * unit)
        yield drop, stiffness * rough(drop / distance) * (1 + 1 / share)
        height -= drop


def plan_descent(system: TraceSystem, v: fmpq, goal: float) -> Estimate:
    """The complex path to V = v and its cost. It starts where the series about s/2 converges like 1.15^-k."""
    s, bits, nearest = system.s, math.ceil(goal), round(rough(v))
    height = fmpq(math.ceil(8 * math.sqrt((0.575 * s) ** 2 - (rough(v) - s / 2) ** 2)), 8)
    guard = math.ceil(log2(pillai.error_gain(system, height)) + 24 + (0.7 * bits if v == nearest else 0))
    rho, widest = rough(system.rows[nearest][1]), rough(max(system.row_sums))
    halvings = math.log2(s) + (-log2(v - nearest) if v != nearest else math.log2(widest) + bits / rho)
    terms = 8 * bits + 4 * widest + halvings * (2 * bits + 3 * rho)
    plan = Descent(height, bits, guard, _drops(system, v, height, bits + guard))
    return Estimate(terms * s * (3e-6 + 0.5 * operation_seconds(bits)), bits=bits + guard, plan=plan)
