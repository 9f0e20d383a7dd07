"""Gauss's rule with a proved error, for a function whose derivatives are all positive."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from flint import arb, arb_poly, ctx, fmpq

from exactref.certified.balls import BOUND_BITS, extra_bits, log2, precision, products, smaller
from exactref.certified.budget import checkpoint
from exactref.special.beta import gauss_2f1


def _hypergeometric(above: list[fmpq], below: list[fmpq], y: arb) -> arb:
    """pFq(above; below; y) by Arb, with more bits if large parameters lose them all."""
    for spare in (0, 128, 512, 4096):
        with extra_bits(spare):
            value = (
                gauss_2f1(above[0], above[1], below[0], y)
                if len(above) == 2
                else y.hypgeom([*above], [*below])
            )
        if value.rel_accuracy_bits() > 8:
            break
    return value


class Hypergeometric(NamedTuple):
    """K(y) = pFq(above; below; y) for positive parameters: exp, 1F0, 0F1, 1F1 or 2F1.

    Every derivative is positive for y >= 0 inside the radius of convergence, and for exp and 1F0 below 0 too.
    """

    above: tuple[fmpq, ...] = ()
    below: tuple[fmpq, ...] = ()

    @property
    def singular(self) -> bool:
        """Whether the domain ends at 1."""
        return len(self.above) > len(self.below)

    def allows(self, y: arb) -> bool:
        """Whether y is proved to be in the domain."""
        return y.is_finite() and (not self.below or y >= 0) and (not self.singular or y < 1)

    def ratio(self, k: int) -> fmpq:
        """Taylor coefficient k + 1 over coefficient k."""
        return math.prod((x + k for x in self.above), start=fmpq(1, k + 1)) / math.prod(
            x + k for x in self.below
        )

    def moments(self, terms: Sequence[arb]) -> list[arb]:
        """The moments of a measure, from the terms of K's Taylor series integrated against it."""
        coefficients = products(arb(1), map(self.ratio, range(len(terms) - 1)))
        return [term / coefficient for term, coefficient in zip(terms, coefficients, strict=False)]

    def __call__(self, y: arb, order: int = 0) -> arb:
        """K(y), or its derivative of that order."""
        if self.below:
            value = _hypergeometric([x + order for x in self.above], [x + order for x in self.below], y)
        elif self.above:
            value = (-(self.above[0] + order) * (-y).log1p()).exp()
        else:
            value = y.exp()
        for k in range(order):
            value *= self.ratio(k) * (k + 1)
        return value


class Measure(NamedTuple):
    """A positive measure on the domain of `function` K, which is to be integrated against it.

    It has no mass above `end`, if that is given. For each (t, M) in `growth`, t > 1 and the integral
    of K(t y) is at most M. `total` bounds the integral of K, if that is known in advance.
    """

    function: Hypergeometric
    moments: Sequence[arb]
    end: fmpq | None
    growth: Sequence[tuple[fmpq, arb]] = ()
    total: arb | None = None


class Integral(NamedTuple):
    """The integral lies between `lower` and `lower + excess`. The radii of both are from rounding alone."""

    lower: arb
    excess: arb

    @property
    def ball(self) -> arb:
        """A ball that holds the integral."""
        return self.lower + self.excess.abs_upper().union(arb(0))

    def at_most(self, total: arb | None) -> Integral:
        """The bounds on this integral of a positive function, once it is known to be at most `total`."""
        if total is None:
            return self
        if not self.lower > 0:
            return Integral(arb(0), total)
        return Integral(self.lower, smaller(self.excess, total - self.lower))


def _newton(function: Hypergeometric, nodes: Sequence[arb]) -> list[arb]:
    """The divided differences of K over the first 1, 2, ... of the nodes, each node taken twice."""
    doubled = [node for node in nodes for _ in range(2)]
    found: list[arb] = []
    row: list[arb] = []
    for i, y in enumerate(doubled):
        checkpoint()
        following = [row[0], function(y, 1)] if i % 2 else [function(y)]
        for j in range(len(following), i + 1):
            following.append((following[-1] - row[j - 1]) / (y - doubled[i - j]))
        row = following
        found.append(row[-1])
    return found


def _next_difference(
    function: Hypergeometric, nodes: Sequence[arb], differences: Sequence[arb], y: arb
) -> arb:
    value = function(y)
    for i, difference in enumerate(differences):
        value = (value - difference) / (y - nodes[i // 2])
    return value


def _far_part(measure: Measure, y: arb) -> arb:
    """A bound on the integral of K above y > 0.

    Bound: K(y) / K(t y) falls as y > 0 grows, since K has positive coefficients.
    """
    best, function = arb("inf"), measure.function
    with precision(BOUND_BITS + max(log2(y * function.ratio(0)), 0)):
        for t, total in measure.growth if y > 0 else ():
            if not function.allows(stretched := y * t):
                break
            best = smaller(best, total / function(stretched))
        return (best * function(y)).abs_upper() if best.is_finite() else best


def _splits(measure: Measure, nodes: Sequence[arb]) -> Iterator[arb]:
    """Increasing exact points y* > 0 above the nodes, towards the end of the support or of K's domain."""
    last, function = nodes[-1], measure.function
    step = (last - nodes[-2] if len(nodes) > 1 else abs(last) + 1 / arb(function.ratio(0))) / 2
    start = last.max(arb(0))
    for _ in range(400):
        y = (start + step).mid()
        if function.singular:
            y = y.min((start + (1 - start) * step / (step + (1 - start) / 4)).mid())
        if measure.end is not None and not y < measure.end:
            yield arb(measure.end).upper() if arb(measure.end) > last else y
            return
        yield y
        step *= 1.4


def _excess(measure: Measure, nodes: Sequence[arb], differences: Sequence[arb], norm: arb) -> arb:
    """The least of a few bounds D(y*) norm + the integral of K above y*, where norm is that of pi^2."""
    best = arb("inf")
    for y in _splits(measure, nodes):
        checkpoint()
        if not (measure.function.allows(y) and y > nodes[-1]):
            break
        near = _next_difference(measure.function, nodes, differences, y) * norm
        far = arb(0) if measure.end is not None and y >= measure.end else _far_part(measure, y)
        best = smaller(best, abs(near) + far)
        if not near.abs_upper() < best.abs_upper() or far < near / 4:
            break
    return best


def gauss_integral(measure: Measure, nodes: Sequence[arb]) -> Integral:
    """The integral of K against a positive measure on K's domain, from its first 2n + 1 moments.

    Formula: q is Hermite's interpolant of K at the n nodes, each taken twice, and pi = prod (y - node).
        Then K - q = pi^2 D, where D(y) is the divided difference of K at those points and y.
    Domain: exact, increasing nodes in K's domain. Otherwise the excess is infinite.
    Bound: D is an average of a derivative of K, so it is positive and increasing. The integral of q is
        therefore a lower bound. Up to any y* above the nodes the error is at most D(y*) pi^2. Beyond y* it
        is at most K, since there every term of Newton's form of q is positive.
    """
    function, moments = measure.function, measure.moments
    ordered = all(node.is_exact() and (not i or node > nodes[i - 1]) for i, node in enumerate(nodes))
    if not (nodes and ordered and 2 * len(nodes) < len(moments) and all(map(function.allows, nodes))):
        return Integral(arb(0), arb("inf"))
    bits, spare = ctx.prec, 32 + 4 * len(nodes)
    for _ in range(4):
        with extra_bits(spare):
            differences = _newton(function, nodes)
        if (accuracy := differences[-1].rel_accuracy_bits()) >= bits:
            break
        spare += bits - accuracy + 16 if accuracy > 0 else bits + spare
    with extra_bits(spare):
        lower, mixed = arb(0), arb_poly(list(moments[: len(differences) + 1]))
        for i, difference in enumerate(differences):
            lower += difference * mixed[0]
            mixed = mixed.right_shift(1) - mixed * nodes[i // 2]
        return Integral(lower, _excess(measure, nodes, differences, mixed[0]))
