"""The null law of Pillai's trace for any number of roots.

Near either end of the support, the series of `TraceSystem` at that end serves. In between, the
singular points 1..s-1 are avoided through the upper half-plane: G_j(z) = E[log(z - V); J = j] solves
(z - j) G_j' = (A G)_j + pi_j, and Im G_j(v + i0) / pi = P(V > v, J = j).
See docs/theory/traces.md#round-the-singular-points.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple

from flint import acb, arb, ctx, fmpq

from exactref.certified.balls import extra_bits, log2, plus_minus, precision
from exactref.components.arithmetic import norm, widened
from exactref.components.null.traces.system import TraceSystem
from exactref.components.null.traces.taylor import advance, taylor
from exactref.components.shape import Shape, Side


class Descent(NamedTuple):
    """A path straight down from v + i height, for an absolute error near 2^-bits at its end.

    The steps keep `guard` more bits. Each is a drop in height, and the further bits that it works with.
    """

    height: fmpq
    bits: int
    guard: int
    steps: Iterable[tuple[fmpq, float]]


def _from_infinity(system: TraceSystem, v: fmpq, height: fmpq, goal: arb) -> list[acb]:
    """The vector G at z = v + i height, by its series in the moments of V.

    Formula: G = pi log(z - c) - sum over k >= 1 of E[(V - c)^k; J] / (k (z - c)^k), with c = s/2.
    Bound: |V - c| <= c, so with q = c / |z - c| the rest after term k is at most q^(k+1) / (1 - q).
    """
    centre = fmpq(system.s, 2)
    offset, law = acb(arb(v - centre), arb(height)), [arb(x) for x in system.stationary()]
    q = centre / abs(offset)
    if not (q < 1 and height > 0):
        return widened([acb(0)] * len(law), arb("inf"))
    terms = max(math.ceil((log2(goal) - 4) / log2(q)), 0)
    total, powers, factorial = [offset.log() * x for x in law], [acb(1), -1 / offset], arb(-1)
    for k, moments in enumerate(islice(system.repeated_integrals(law, centre), 1, terms + 1), 1):
        factor = powers[k] * factorial
        total = [x + factor * y for x, y in zip(total, moments, strict=True)]
        # A complex ball widens with each product, so each power is formed in few of them.
        powers.append(powers[(k + 1) // 2] * powers[k // 2 + 1])
        factorial *= k
    return widened(total, q ** (terms + 1) / (1 - q))


def error_gain(system: TraceSystem, height: fmpq) -> arb:
    """How much an error made anywhere on the way down can have grown at the real axis.

    Bound: an error e solves the homogeneous system. With z_j = e_j / pi_j, its Dirichlet form
        E = sum al_j pi_j |z_(j+1) - z_j|^2 has, in the height, the derivative
        2 Re(i sum |(Ae)_j|^2 / (pi_j (v + i height - j))) >= 0,
        so it cannot grow on the way down. Take the end i = 0 or s that is at least s/2
        from v. Then |z_i'| <= sqrt((al_i + be_i) E / pi_i) 2/s, and each |z_(j+1) - z_j| is at most
        sqrt(E / (al_j pi_j)). An error of size 1 starts with |z| <= 1 / min pi and
        sqrt(E) <= 2 sqrt(sum al_j pi_j) / min pi.
    """
    law = system.stationary()
    fluxes = [x * y for x, y in zip(system.al[:-1], law, strict=False)]
    drift = arb(max(system.al[0] / law[0], system.be[-1] / law[-1])).sqrt() * (2 * height / system.s)
    spread = sum((1 / arb(flux).sqrt() for flux in fluxes), drift)
    return (1 + 2 * arb(sum(fluxes, fmpq(0))).sqrt() * spread) / min(law)


def _complex_gaps(system: TraceSystem, v: fmpq, height: fmpq, drop: fmpq) -> tuple[list[acb], acb]:
    common = v.q.lcm(height.q).lcm(drop.q)
    gaps = [acb(((v - j) * common).p, (height * common).p) for j in range(system.s + 1)]
    return gaps, acb(0, -(drop * common).p)


def _land(system: TraceSystem, vector: list[acb], v: int, height: fmpq, goal: arb) -> list[acb] | None:
    """G at the singular point v from just above it, or None if that is still too high for `goal`.

    Bound: Taylor's formula with N < rho terms, rho = al_v + be_v. The N-th derivative y solves
        (z - j) y_j' = ((A - N) y)_j. On the way down, |y_v| cannot grow while it is above K times its
        neighbours, K = max(1, (be_(v+1) + al_(v-1)) / (rho - N)), and the other rows are at least 1 from
        their poles. So |y| grows by at most K exp(height K (|A| + N)), which bounds the remainder.
    """
    left, rho, right = system.rows[v]
    total = [acb(0)] * len(vector)
    source = [arb(x) for x in system.stationary()]
    for order, term in enumerate(
        taylor(system, vector, *_complex_gaps(system, fmpq(v), height, height), source)
    ):
        if rho <= order or order >= ctx.prec:
            break
        pull = max(fmpq(1), (left + right) / (rho - order))
        rest = norm(term) * pull * arb(height * pull * (max(system.row_sums) + order)).exp()
        if order and rest < goal:
            return widened(total, rest)
        total = [x + y for x, y in zip(total, term, strict=True)]
    return None


def through_plane(system: TraceSystem, v: fmpq, descent: Descent) -> list[arb]:
    """The vector P(V > v, J = j), for 0 < v < s. It is infinite unless the path goes down to the real axis.

    Each step starts from the midpoints of the last, and the radii dropped are added up. `error_gain`
    bounds their effect on the result, which ball arithmetic would overstate by thousands of bits.
    """
    (height, bits, guard, steps), error = descent, arb(0)
    gain, goal = error_gain(system, height), arb(2) ** (8 - bits - guard)
    with precision(bits + guard):
        vector = _from_infinity(system, v, height, goal)
        for drop, extra in steps:
            error += 2 * norm([part.rad() for entry in vector for part in (entry.real, entry.imag)])
            vector = [entry.mid() for entry in vector]
            if not (0 < drop <= height and error.is_finite()):
                break
            low = v.q == 1 and height * max(system.row_sums) < 1
            if low and (landed := _land(system, vector, int(v.p), height, arb(2) ** -(bits + 8))):
                vector, height = landed, fmpq(0)
                break
            with extra_bits(extra):
                source = [arb(x) for x in system.stationary()]
                vector = advance(system, vector, *_complex_gaps(system, v, height, drop), goal, source)
            height -= drop
        return widened([entry.imag / arb.pi() for entry in vector], arb("inf") if height else error * gain)


def _density(system: TraceSystem, vector: list[arb], v: fmpq) -> arb:
    """The derivative of the sum of a solution. At v = j, row j is differentiated once more."""

    def row(values: list[arb], j: int) -> arb:
        left, diagonal, right = system.rows[j]
        return values[j] * diagonal - values[j - 1] * left - values[(j + 1) % len(values)] * right

    slopes = [row(vector, j) / (v - j) if v != j else arb(0) for j in range(len(vector))]
    if v.q == 1:
        if (order := system.rows[int(v.p)][1]) <= 1:
            return plus_minus(arb("inf"))
        slopes[int(v.p)] = row(slopes, int(v.p)) / (1 - order)
    return sum(slopes, arb(0))


def pillai_integrals(
    system: TraceSystem, v: fmpq, side: Side, length: int, vector: list[arb], event: Side
) -> list[arb]:
    """The derivative of P(event) in v, then E[(v - V)^r / r!; event] for r >= 0: `length` numbers in all.

    Domain: `vector` is P(event, J = j). The event is `side`, or for `Side.DENSITY` either one: the function
        is then the cdf, or the cdf less 1. At a whole v, al_v + be_v > 1, as always holds for s >= 3.
    """
    if side is Side.DENSITY and event is Side.HIGH:
        vector = [-entry for entry in vector]
    integrals = islice(system.repeated_integrals(vector, v), length - 1)
    return [_density(system, vector, v), *(sum(entries, arb(0)) for entries in integrals)]


def pillai_moments(shape: Shape, length: int) -> list[arb]:
    """0, then the null E[(-V)^r / r!] for r >= 0: `pillai_integrals` at v = 0 for the certain event."""
    system = TraceSystem(shape, 1)
    integrals = system.repeated_integrals([arb(x) for x in system.stationary()], fmpq(0))
    return [arb(0), *(sum(x, arb(0)) for x in islice(integrals, length - 1))]
