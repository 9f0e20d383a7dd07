"""Terms, precisions and times for the routes of large studies. No proof rests on them."""

from __future__ import annotations

import math

from flint import arb, ctx, fmpq

from exactref.certified.balls import BOUND_BITS, log2, precision, rough
from exactref.certified.budget import operation_seconds
from exactref.certified.routes import Estimate
from exactref.components.markov import log_wilks_moment
from exactref.components.null.large import equal_roots, one_large_root
from exactref.components.null.large.damped import Damping
from exactref.components.null.large.inversion import LineHeight, VerticalLine, decay_height, transform_of
from exactref.components.null.large.transform import Block
from exactref.components.null.traces.system import TraceSystem
from exactref.components.shape import Shape

_LOG2 = math.log(2)
_MOST_TERMS = 20_000
_TOO_NEAR = "this point is too near the mean for it to reach these digits"


def plan_damping(system: TraceSystem, x: fmpq, density: bool, bits: float) -> Estimate | str:
    """The plan and the cost of `by_damped_series`, whose slopes need twice the bits of the tail."""
    shape, of_u = system.shape, system.sign < 0
    s, size, w = shape.s, rough(shape.s * shape.a), rough(x / (2 - system.sign * x))
    point, nu = rough(x), abs(rough(shape.nu if of_u else shape.n))
    if not (w < 0.95 and nu < 1e100):
        return "its series converges too slowly at this point"
    distance = (rough(shape.n) * point - size) / (1 + point * of_u)
    if not density and distance < 2 * bits + 3 * math.sqrt(size * bits):
        return _TOO_NEAR
    # The damped density of U falls from 1 to that of a single large root. That of V rises.
    excess = nu * point * point / (1 + point)
    depth = min(excess / 2, size * math.log1p(excess / size)) * of_u
    nats = (2 * bits + 32) * math.log(2) + depth + 2 * s + math.log(s / w)

    def terms(radius: float) -> float:
        return (nats + 2 * nu * radius * radius / (1 - radius)) / math.log(radius / w)

    radius = min((w ** (k / 64) for k in range(1, 64)), key=terms)
    coupling = 4 * math.sqrt(2 * nu * size) * w / (1 - w)
    extra = (0.78 if of_u else 0.65) * (2 * nu * (w / (1 - w)) ** 2 + coupling + depth) + 4 * s + 32
    plan = Damping(math.ceil(terms(radius)), arb(radius).fmpq(), extra)
    return Estimate(plan.terms * s * (4e-6 + 8e-10 * (2 * bits + extra)), bits=2 * bits + extra, plan=plan)


def plan_equal_roots(shape: Shape, v: fmpq, density: bool, bits: float) -> Estimate | str:
    """The fewest terms of `about_equal_roots` that give `bits` bits."""
    s, x, size = shape.s, shape.s - v, abs(rough(shape.m))
    rho, room, freedom = rough(x / v), rough(shape.n + 1), s * (s + 1) / 2
    most = min(room / rho / rho + room / rho, _MOST_TERMS)
    if shape.n <= 0 or (not density and rho * max(s * size, 2 * bits) > 0.6 * s * rough(shape.b)):
        return _TOO_NEAR
    depth, terms = size * rho * rho * freedom / room, 2
    while terms < most:
        tilt = room * terms / (terms + freedom)
        spread = arb((terms + math.sqrt(terms * (terms + 4 * tilt))) / (2 * tilt)).fmpq()
        edge = fmpq(31, 32) if shape.m < 0 else fmpq(terms, terms + math.ceil(size) + 1)
        extra = terms * math.log2(1 + rho * s * (12 + 12 * size / terms)) + 2 * s + 16 + bits / 4 + depth
        plan = equal_roots.EqualRoots(terms, edge, spread, extra)
        if log2(equal_roots.remainder(shape, x / v, plan)) < -bits - depth:
            value = equal_roots.leading_term(shape, v) / (x if density else s * shape.b)
            if log2(equal_roots.excluded_roots(shape, v, edge, density) / value) > -bits - depth:
                break
            each = s * (3e-6 + 1e-9 * extra) + 8 * operation_seconds(bits + extra)
            return Estimate(terms * (each + terms * (2e-8 + extra * 5e-12)), bits=bits + extra, plan=plan)
        terms += terms // 4 + 1
    return _TOO_NEAR


def plan_one_large_root(shape: Shape, u: fmpq, density: bool, bits: float) -> Estimate | str:
    """The terms of `with_one_large_root` that give `bits` bits, for the first of a few values of eta."""
    s, n, tau, others = shape.s, shape.n, 1 / (1 + u), one_large_root.other_roots(shape)
    if n < 1 or shape.nu * tau >= n + 1:
        return _TOO_NEAR
    with precision(BOUND_BITS):
        shrink = rough(shape.m + s - 1) * log2(1 - tau)
        goal = shrink + float(log_wilks_moment(others, -shape.nu * tau)) / math.log(2) - bits - 2
        wide = [fmpq(2) ** (k * math.floor(log2(u / 5)) // 4) for k in range(3)] if u > 5 else []
        for eta in dict.fromkeys([*wide, u / 12, u / 8, u / 5, u / 4, u / 3]):
            radius = 1 / (1 + 3 * eta / 2)
            first = log2(one_large_root.remainder(shape, u, one_large_root.OneLargeRoot(0, eta, radius)))
            terms = (first - goal + 1) / max(log2(radius / tau), 1e-12)
            if not terms < rough(n):
                continue
            extra = -2.4 * rough(s * shape.a) * log2(1 - tau) + terms * terms / rough(n) + 3 * s + 32
            plan = one_large_root.OneLargeRoot(max(math.ceil(terms), 1), eta, radius, extra)
            excluded = one_large_root.excluded_roots(shape, u, eta, density)
            share = excluded / one_large_root.leading_term(shape, tau, density)
            if max(log2(one_large_root.remainder(shape, u, plan)), log2(share)) < goal + 1:
                seconds = plan.terms * (s + 1) * (2e-6 + 5e-10 * (bits + extra))
                return Estimate(seconds, bits=bits + extra, plan=plan)
    return _TOO_NEAR


def choose_line(shape: Shape, v: fmpq, plan: LineHeight, nats: float) -> VerticalLine:
    """The line through the saddle point, with the longest step whose aliasing is below exp(-nats)."""
    with precision(plan.bits + 32):
        blocks, point, passed = transform_of(shape, plan.bits).blocks(), rough(v), []
        for middle in blocks:
            if middle.start >= middle.rate * point and middle.rate > 1:
                break
            passed.append(middle)

        def period(rate: int, size: float) -> float:
            shift = rate - middle.rate
            return (nats + max(size - _log_size(middle) - shift * point, 0)) / abs(shift)

        lower = [(1, 1.0), *((x.rate, _log_size(x)) for x in passed if x.rate < middle.rate)]
        left, right = min((period(*pair), pair[0]) for pair in lower), (math.inf, 0)
        for block in (block for block in blocks if block.rate > middle.rate):
            if (found := period(block.rate, _log_size(block))) > right[0] or right[0] < left[0]:
                break
            right = found, block.rate
    step = arb(2 * math.pi / max(left[0], right[0])).fmpq()
    return VerticalLine(fmpq(left[1]), fmpq(middle.rate), fmpq(right[1]), step, _log_size(middle))


def _spare_bits(system: TraceSystem, density: bool, centre: float, spread: float) -> float:
    """About how far the bounds overstate their errors, for a given fall of z."""
    return 14 + (max(log2(decay_height(system, arb(centre).fmpq()) * spread), 0) if density else 0)


def line_for(shape: Shape, v: fmpq, density: bool, plan: LineHeight) -> VerticalLine:
    """The line for the working precision. It needs the series of M, so it is not part of the estimate."""
    system = TraceSystem(shape, 1)
    weight = -log2(min(system.stationary())) / 2 if density else 0
    nats = (ctx.prec + weight + _spare_bits(system, density, *_saddle(shape, v))) * _LOG2
    return choose_line(shape, v, plan, nats)


def _saddle(shape: Shape, v: fmpq) -> tuple[float, float]:
    """The saddle point, and the standard deviation of V under that tilt, if V / s were a beta variable."""
    root, rest = rough(v / shape.s), rough(1 - v / shape.s)
    a, b = rough(shape.a), rough(shape.b)
    return b / rest - a / root, math.sqrt(shape.s / (a / root / root + b / rest / rest))


def _tilted(shape: Shape, t: float) -> tuple[float, float]:
    """If V / s were a beta variable: log M(t) but for a constant, and the mean of V under the tilt t."""
    a, b = rough(shape.a), rough(shape.b)
    wide = math.sqrt((t + a - b) ** 2 + 4 * a * b)
    root = 2 * a / (a + b - t + wide) if t < a + b else 1 - 2 * b / (a + b + t + wide)
    rest = 2 * b / (a + b + t + wide)
    return shape.s * (a * math.log(root) + b * math.log(rest) + t * root), shape.s * root


def plan_inversion(shape: Shape, v: fmpq, density: bool, bits: float) -> Estimate | str:
    """The plan and the cost of the Laplace inversion `on_line`, away from the mean."""
    s, system, (centre, spread) = shape.s, TraceSystem(shape, 1), _saddle(shape, v)
    point, size, b = rough(v), rough(shape.s * shape.a), rough(shape.b)
    if not (centre * spread > 5 and centre < 1e12 and 1e-12 < point < s - 1e-6 and shape.nu < 10**12):
        return _TOO_NEAR
    law = [log2(x) for x in system.stationary()]
    weight = max(j * math.log2(point) - math.lgamma(j + 1) / _LOG2 - x / 2 for j, x in enumerate(law))
    fall = bits + weight + _spare_bits(system, density, centre, spread)
    # M falls like a normal density to the share of the roots near 0, and from there like a power.
    nats, floor = fall * _LOG2, max(centre - b, 0) * point / 2
    power_law = max(size / point, centre - b) * math.sqrt(
        math.expm1(min(2 * max(nats - floor, 0) / size, 60))
    )
    height = max(math.sqrt(2 * nats) / spread * (1 + nats / (s * b)), power_law)
    radius = math.hypot(centre, 1.35 * height)
    top, mean = _tilted(shape, radius)
    lost = (top - _tilted(shape, centre)[0]) / _LOG2
    working = 32 * math.ceil((fall + 1.2 * lost + s + 44) / 32)
    window = math.sqrt(8 * (working - 40) * _LOG2 * (radius * mean + (radius * spread) ** 2))
    steps = radius * mean + window / 2
    nodes = height * spread * (math.sqrt(2 * nats) + nats * spread / point) / 6
    window = min(window, steps)
    seconds = (steps + window) * (s + 2) * (5e-7 + 6e-10 * working)
    seconds += window * (nodes + s) * 0.5 * operation_seconds(working) + nodes * math.sqrt(window) * 3e-5
    megabytes = window * (s + 1) * (64 + working / 6) / 1e6
    return Estimate(seconds, megabytes, bits=working, plan=LineHeight(fall, 3 * height, working))


def _log_size(block: Block) -> float:
    """About log E[exp(rate V)], whose series peaks in this block."""
    return (log2(block.first[0]) + math.log2(block.length)) * math.log(2) + block.start * math.log(block.rate)
