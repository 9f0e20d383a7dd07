"""A product of powers G(u), its Taylor coefficients, and its Mellin transform continued to the left.

The derivation is in docs/theory/extreme-roots.md.
"""

from __future__ import annotations

import math
import operator
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from flint import arb, arb_poly, fmpq

from exactref.certified.balls import Scalar, products
from exactref.certified.budget import checkpoint
from exactref.certified.trapezoid import Edge, Strip, enclose


@dataclass(frozen=True)
class PowerProduct:
    """G(u) = (1 + base u)^-power * prod (1 + x u)^(-1/2) over `others`.

    `power` is positive, and `base` and each x lie in (0, 1].
    """

    base: fmpq
    power: fmpq
    others: tuple[fmpq, ...]

    @property
    def decay(self) -> fmpq:
        """The power of 1/u with which G vanishes at infinity."""
        return self.power + fmpq(len(self.others), 2)

    @cached_property
    def factors(self) -> list[tuple[fmpq, fmpq]]:
        """Each distinct x with its c, where G is the product of (1 + x u)^-c."""
        powers = sorted([(self.base, self.power), *((x, fmpq(1, 2)) for x in self.others)])
        return [
            (x, sum((c for _, c in equal), fmpq(0))) for x, equal in groupby(powers, operator.itemgetter(0))
        ]

    def coefficients(self, length: int, scalar: type[Scalar]) -> list[Scalar]:
        """The first Taylor coefficients of G at 0, as balls or rationals.

        Formula: u G' is the sum over the factors of T = -c x u G / (1 + x u), so T = -x u (T + c G).
            The signs of all these series alternate in step, so nothing cancels.
        """
        factors = [(scalar(-x), scalar(c)) for x, c in self.factors]
        found, parts = [scalar(1)], [scalar(0)] * len(factors)
        for k in range(1, length):
            checkpoint()
            last = found[-1]
            parts = [x * (part + c * last) for (x, c), part in zip(factors, parts, strict=True)]
            found.append(sum(parts, scalar(0)) / k)
        return found

    def majorant(self, u: arb) -> arb:
        """G(-u), the sum of the sizes of the Taylor terms at u. It is infinite unless 0 < u < 1."""
        if not 0 < u < 1:
            return arb("inf")
        return math.prod(((1 - x * u) ** arb(-c) for x, c in self.factors), start=arb(1))

    def on_grid(self, start: arb, ratio: arb, count: int) -> list[arb]:
        """G at start * ratio^j, for j below `count`."""
        product = math.prod((arb_poly([1, x]) for x in self.others), start=arb_poly([1]))
        base, power, u, found = arb(self.base), arb(-self.power), start, []
        for _ in range(count):
            checkpoint()
            found.append(product(u).rsqrt() * (1 + base * u) ** power)
            u *= ratio
        return found


class MellinRule(NamedTuple):
    """A trapezoid rule in log u. Any choice gives a true enclosure; the planner's makes it narrow.

    The `nodes` points from log u = `start` on, a `step` apart, are evaluated. Those before it are
    summed by `terms` Taylor terms, whose rest is bounded at log u = `outer`. The rule's own error is
    bounded on the ray at `angle`.
    """

    start: float
    step: float
    nodes: int
    terms: int
    outer: float
    angle: float


def finite_parts(g: PowerProduct, first: fmpq, count: int, rule: MellinRule, taylor: list[arb]) -> list[arb]:
    """M(s), the integral of u^(s-1) G(u) over u > 0, at `count` values s = first, first + 1, ...

    Domain: s < g.decay. For s <= 0, M is continued analytically, and at a pole its constant term
        is taken. `taylor` holds the first coefficients of G. The ball is infinite if the rule is unfit,
        or needs more of them.
    Formula: T(s) = h sum u_j^s G(u_j) over all u_j = u_0 e^(jh). The part with j < 0 is a geometric series
        for each Taylor term, h g_k u_0^(s+k) / (e^((s+k)h) - 1), which continues it.
    Bound: (1) the Taylor terms from K on add up to at most u_0^s (u_0/v)^K G(-v), for u_0 < v < 1 and
        s + K >= 1. (2) log G is concave in log u, so the nodes left out fall at least as fast as the last
        two. (3) For |w| >= y = 2 pi / h, the ray at an angle t < pi shows that the Fourier transform
        M(s + i w) is at most exp(-t |w|) times
        u_0^s G(-u_0) / y + cos(t/2)^-decay max(1, e^(sh)) (the part of T with j >= 0).
    """
    step, angle, start = arb(rule.step), arb(rule.angle), arb(rule.start)
    fit = 0 < angle < arb.pi() and step > 0 and rule.start < rule.outer < 0
    if not (fit and 1 - first <= rule.terms <= len(taylor) and rule.terms >= 0 and rule.nodes >= 2):
        return [arb(0, "inf")] * count
    origin, ratio, frequency = start.exp(), step.exp(), 2 * arb.pi() / step
    values = g.on_grid(origin, ratio, rule.nodes)
    grid = arb_poly(values)
    scaled = list(map(operator.mul, taylor[: rule.terms], products(arb(1), [origin] * rule.terms)))
    powers = products((step * first).exp(), [ratio] * (rule.terms + count - 1))
    sums = [start / step - 0.5 if first + m == 0 else 1 / (power - 1) for m, power in enumerate(powers)]
    later_terms = ((start - rule.outer) * rule.terms).exp() * g.majorant(arb(rule.outer).exp())
    near, turned = g.majorant(origin) / frequency, (angle / 2).cos() ** arb(-g.decay)
    found = []
    for i in range(count):
        checkpoint()
        growth = (step * (first + i)).exp()
        fall = growth * values[-1] / values[-2]
        if not fall < 1:
            return [arb(0, "inf")] * count
        later_nodes = values[-1] * growth ** (rule.nodes - 1) * fall / (1 - fall)
        left, right = sum(map(operator.mul, scaled, sums[i:]), arb(0)), grid(growth)
        edge = Edge(angle, near + turned * growth.max(arb(1)) * step * (right + later_nodes))
        integral = enclose(left + right, step, Strip(edge, edge), later_terms + step * later_nodes)
        found.append(integral * (start * (first + i)).exp())
    return found
