"""The trapezoid rule on the whole real line, with a proved error; see docs/theory/trapezoid.md.

The nodes are z_k = z_0 + k step, for any real z_0. The caller gives the integrand f at finitely many of
them, a `Strip` that bounds f off the line, and a bound on the sum over the nodes left out.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from flint import arb, fmpq

from exactref.certified.balls import plus_minus
from exactref.certified.budget import checkpoint

Length = arb | fmpq | float


class Edge(NamedTuple):
    """A line at `distance` from the real axis, along which the integral of |f| is at most `size`.

    Up to that line f must be analytic, and tend to 0 at both ends. All that the rule uses is the
    consequence: on this side, the Fourier transform of f at the frequency w is at most
    size exp(-distance |w|) in modulus. A caller may prove that directly, for |w| >= 2 pi / step.
    """

    distance: Length
    size: arb


class Strip(NamedTuple):
    """The edges on the two sides of the axis. If `relative`, their sizes are multiples of |the integral|."""

    lower: Edge
    upper: Edge
    relative: bool = False


def enclose(total: arb, step: Length, strip: Strip, omitted: arb) -> arb:
    """The integral of f, from `total`, the plain sum of f over some nodes. Or its real or imaginary part.

    Domain: `omitted` bounds step times the modulus of the sum over all other nodes. The ball is infinite
        unless the step and both distances are positive.
    Bound: by Poisson's formula, the infinite rule errs by the sum of the Fourier transform of f at the
        nonzero multiples of 2 pi / step. Each side is a geometric series, which adds up to at most
        size / (exp(2 pi distance / step) - 1). A relative bound needs a real integral.
    """
    h, error = arb(step), arb(0)
    for distance, size in (strip.lower, strip.upper):
        if not (h > 0 and distance > 0):
            return arb(0, "inf")
        error += abs(size) / (2 * arb.pi() * distance / h).expm1()
    rule = total * h + plus_minus(omitted)
    if not strip.relative:
        return rule + plus_minus(error)
    return rule / (1 + plus_minus(error)) if error < 1 else arb(0, "inf")


class Trapezoid:
    """The running sums of several integrands over the same nodes, for a caller that decides when to stop."""

    def __init__(self, step: Length) -> None:
        self.step = step
        self.totals: list[arb] = []

    def add(self, values: Iterable[arb]) -> None:
        """Add each integrand's value at one node, or its sum over several."""
        checkpoint()
        if self.totals:
            values = [total + value for total, value in zip(self.totals, values, strict=True)]
        self.totals = list(values)

    def integrals(self, strips: Iterable[Strip], omitted: Iterable[arb]) -> list[arb]:
        """`enclose` for each integrand, with its own strip and its own bound on the nodes left out."""
        found = zip(self.totals, strips, omitted, strict=True)
        return [enclose(total, self.step, strip, rest) for total, strip, rest in found]
