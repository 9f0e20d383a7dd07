"""Either trace above its mean, by its series at 0 with the fall of the tail divided out.

Write u for the value of U, and for V put u = -v and -n for nu: the two systems are then one. The fluxes
D_j = al_j F_j - be_(j+1) F_(j+1) obey a system without the constant solution. Once
|u|^(sa) (1 + u)^(1 - nu) is divided out, their series in w = u / (2 + u) needs about nu u^2 terms and bits,
where that of F needs nu u. See docs/theory/large-studies.md#the-damped-series.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from flint import arb, ctx, fmpq

from exactref.certified.balls import extra_bits, power
from exactref.certified.budget import checkpoint
from exactref.components.arithmetic import widened
from exactref.components.null.traces.system import TraceSystem


class Damping(NamedTuple):
    """`terms` terms, and Cauchy's estimate on the circle |w| = radius < 1."""

    terms: int
    radius: fmpq
    extra_bits: float = 0


def _nu(system: TraceSystem) -> fmpq:
    return system.shape.nu if system.sign < 0 else -system.shape.n


def _remainder(system: TraceSystem, w: fmpq, plan: Damping) -> arb:
    """A bound on what the series of each damped flux leaves out where |w| is this; infinite if there is none.

    Bound: the fluxes are means over the simplex of a polynomial times prod (1 + u y_i)^-nu. The series in w
        of log((1 + u) / prod (1 + u y_i)) begins with w^2, and its coefficients are at most 2 in size.
    """
    s, radius = system.s, plan.radius
    if not w < radius < 1:
        return arb("inf")
    far = 2 * radius / (1 - radius)
    size = (
        arb(far * radius * abs(_nu(system))).exp() * (1 + s / radius) * (1 + far) * arb(1 + 2 * far / s) ** s
    )
    return size * power(w / radius, fmpq(plan.terms)) / (1 - w / radius)


def _coefficients(system: TraceSystem) -> Iterator[list[arb]]:
    """The coefficients in w of the damped fluxes X.

    Formula: with c_j = 2 nu - j - 2 and X_s = 0, (1 - w) X_j' = Q_j + R_j - al_0 X_j / w for j >= 1, and
        (1 - w) X_0' = R_0. Here (1 + w) P_j = X_j,
            (j - (j - 2) w) Q_j = 2 al_j (X_j - X_(j-1)),
            (j + 1 - (j - 1) w) R_j = (j + 1) c_j X_(j+1) + (j (j + 1) + j (j + 1 - 2 c_0) w) P_j.
        No term of size nu is left on the diagonal at w = 0.
    """
    s, c0 = system.s, 2 * _nu(system) - 2
    rows = [
        [
            arb(y)
            for y in (j - 2, j - 1, j, j + 1, 2 * al, (j + 1) * (c0 - j), j * (j + 1), j * (j + 1 - 2 * c0))
        ]
        for j, al in enumerate(system.al)
    ]
    x, al0, c_0 = [arb(1)] + [arb(0)] * s, arb(system.al[0]), arb(c0)
    p, q, r = [arb(0)] * s, [arb(0)] * s, [arb(0)] * s
    for degree in count():
        yield x[:s]
        checkpoint()
        k, order = arb(degree), al0 + (degree + 1)
        r[0] = x[1] * c_0 - r[0]
        following = [(x[0] * k + r[0]) / (degree + 1)]
        for j in range(1, s):
            j_less_2, j_less_1, j_ball, j_plus_1, twice_al, of_next, of_p, of_last_p = rows[j]
            last_p, p[j] = p[j], x[j] - p[j]
            q[j] = ((x[j] - x[j - 1]) * twice_al + q[j] * j_less_2) / j_ball
            r[j] = (x[j + 1] * of_next + p[j] * of_p + last_p * of_last_p + r[j] * j_less_1) / j_plus_1
            following.append((x[j] * k + q[j] + r[j]) / order)
        x = [*following, arb(0)]


def damped_slopes(system: TraceSystem, x: fmpq, plan: Damping) -> list[arb]:
    """The vector (x - sign j) F_j' at x > 0. For V it is infinite unless x < 1."""
    shape, u = system.shape, -system.sign * x
    total = [arb(0)] * shape.s
    if not (u > -1 and plan.terms > 0):
        return widened([arb(0), *total], arb("inf"))
    w = u / (2 + u)
    with extra_bits(plan.extra_bits):
        top, bottom = arb(w.p), arb(w.q)
        for _, term in zip(range(plan.terms), _coefficients(system), strict=False):
            total = [y * bottom / top + z for y, z in zip(total, term, strict=True)]
    last = power(abs(w), fmpq(plan.terms - 1)) * (-system.sign) ** (plan.terms - 1)
    factor = system.origin_factor(x) * (shape.s * shape.a) * power(1 + u, 1 - _nu(system))
    fluxes = widened([y * last for y in total], _remainder(system, abs(w), plan))
    return [(y - z) * factor for y, z in zip([*fluxes, arb(0)], [arb(0), *fluxes], strict=True)]


def tail_from_slopes(system: TraceSystem, x: fmpq, slopes: list[arb], bits: int) -> arb:
    """T = P(trace > x) from `damped_slopes`, to about `bits` bits if x is far enough out.

    Formula: the slopes fix the vector Y_0 of upper tails but for T times the constant solution. Then
        (A + r) Y_r = -(x - sign J) Y_(r-1) gives E[(trace - x)^r / r!; trace > x] = p_r + T z_r, where
        z_r = E[(trace - x)^r / r!]. For U these exist only for r < n. A is triangular in the coordinates
        of `traces.infinity`, which are used here.
    Bound: that mean is not negative, so -p_r / z_r bounds T from below if z_r > 0 and from above if z_r < 0.
    """
    shape, s, sign, al, places = system.shape, system.s, system.sign, system.al, range(system.s + 1)
    diagonal = [i * ((shape.nu if sign > 0 else -shape.n) - fmpq(i - 1, 2)) for i in places]

    def solve(source: list[arb], r: int, first: arb) -> list[arb]:
        found = [first]
        for i in places[1:]:
            found.append((found[-1] * al[i - 1] - source[i]) / (r + diagonal[i]))
        return found

    def step(y: list[arb], r: int) -> list[arb]:
        source = [y[i] * (x - sign * i) - (y[i + 1] * (sign * (i + 1)) if i < s else 0) for i in places]
        return solve(source, r, -source[0] / r)

    low, high, goal = arb(0), arb(1), arb(2) ** -bits
    p = solve([sum((slopes[j] * math.comb(j, i) for j in places), arb(0)) for i in places], 0, arb(0))
    z = solve([arb(0)] * (s + 1), 0, arb(1))
    for r in range(1, 2 * bits + 32 if sign > 0 else min(int(shape.n.ceil()), 2 * bits + 32)):
        checkpoint()
        p, z = step(p, r), step(z, r)
        bound = -p[0] / z[0]
        low = low.max(bound.lower()) if z[0] > 0 and bound.is_finite() else low
        high = high.min(bound.upper()) if z[0] < 0 and bound.is_finite() else high
        if high - low < goal * low:
            break
    return low.union(high)


def by_damped_series(system: TraceSystem, x: fmpq, density: bool, plan: Damping) -> arb:
    """The upper tail or the density at x."""
    bits = ctx.prec
    with extra_bits(bits + 32):
        slopes = damped_slopes(system, x, plan)
        if density:
            return sum((slope / (x - system.sign * j) for j, slope in enumerate(slopes)), arb(0))
        return tail_from_slopes(system, x, slopes, bits)
