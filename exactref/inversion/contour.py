"""The inversion integral along a hyperbola, by the trapezoid rule. See docs/theory/inversion.md.

With F(s) = M(s) exp(-sx), the integral of F(s) / (2 pi i s) upward through the point c is P(Y > x) if c > 0,
and -P(Y <= x) if c < 0. That of (b - s)^j F(s) / (2 pi i) is (b + d/dx)^j of the density, where b is the
right pole. The path is s(u) = c + w (sin(phi + iu) - sin phi) for |u| <= U, and then a straight line.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from flint import acb, arb

from exactref.certified.balls import plus_minus, smaller
from exactref.certified.budget import checkpoint
from exactref.certified.trapezoid import Edge, Strip, Trapezoid, enclose
from exactref.inversion.transform import Transform

CELL = 0.25
"""The length in u of the cells on which the integrand is bounded."""


class Hyperbola(NamedTuple):
    """The path with the vertex c, the scale w and the angle phi from the vertical.

    Moving u off the real line by y only changes the angle to phi - y. The strip is |y| <= d.
    """

    c: arb
    w: arb
    phi: float
    d: float

    def across(self, y: float, u: arb) -> arb:
        """The real part of the path's point s(u + iy)."""
        return self.c + self.w * ((arb(self.phi) - y).sin() * u.cosh() - arb(self.phi).sin())

    def least_height(self, u: arb) -> arb:
        """The least Im s across the strip, from u >= 0 on."""
        return self.w * (arb(abs(self.phi)) + self.d).cos() * u.sinh()


class Nodes(NamedTuple):
    """The points u = k step of a path, for |k| <= last."""

    path: Hyperbola
    step: float
    last: int


class PathIntegrand:
    """|c| F(s) / s, and ((b - s) / (b - c))^j F(s) for j < orders: scaled so that one bound serves all."""

    def __init__(self, transform: Transform, x: arb, orders: int, path: Hyperbola) -> None:
        self.transform, self.x, self.orders, self.path = transform, x, orders, path
        self.gap = arb(1) if orders < 2 or transform.right_pole is None else transform.right_pole - path.c

    def values(self, u: arb) -> list[acb]:
        """Each integrand times s'(u) / (i w)."""
        c, w, phi, _ = self.path
        sine, cosine = acb(phi, u).sin_cos()
        z = w * (sine - arb(phi).sin())
        s = c + z
        term = self.transform.value(s) * (-s * self.x).exp() * cosine
        found = [term * abs(c) / s]
        for j in range(self.orders):
            found.append(term := term * (1 - z / self.gap) if j else term)
        return found

    def _modulus(self, sigma: arb, t: arb) -> arb:
        """A bound on |F(sigma + it')| for t' >= t, whose logarithm is convex in sigma."""
        return (self.transform.majorant(sigma, t).value - sigma * self.x).exp()

    def _growth(self, u: arb) -> arb:
        """A bound on |b - s| / (b - c) across the strip, up to u."""
        return 1 + self.path.w * (u.cosh() + 1) / self.gap

    def _factor(self, distance: arb, u: arb) -> arb:
        """A bound on each integrand over F, up to u, where |s| >= distance."""
        tail = abs(self.path.c) / distance
        return tail.max(self._growth(u) ** (self.orders - 1)) if self.orders else tail

    def cell(self, start: arb, stop: arb) -> arb:
        """A bound on the integral of the modulus of `values` from start to stop, on any line of the strip.

        Bound: s stays above one height and between two abscissae, so by convexity |F| is largest at one of
            the two corners. And |cos(theta + iu)| <= cosh u. In the first cell the height is 0, so a finite
            bound also proves that the strip meets the real axis between the poles, and not at 0.
        """
        checkpoint()
        d, t = self.path.d, self.path.least_height(start)
        low = self.path.across(d, start).min(self.path.across(d, stop))
        high = self.path.across(-d, start).max(self.path.across(-d, stop))
        factor = self._factor(t.max(low).max(-high), stop)
        return self._modulus(low, t).max(self._modulus(high, t)) * factor * (stop.sinh() - start.sinh())

    def side(self, end: arb, step: float) -> arb:
        """A bound on the integral of |values| exp(-2 pi |y| / step) across the strip, at u = end > 0.

        Bound: |y| is at least the shift of Re s from the path's own, over w cosh u. With that for |y|, the
            logarithm of the product is convex on each half of the strip, and so largest at y = 0 or +-d.
        """
        d, t, middle = self.path.d, self.path.least_height(end), self.path.across(0, end)
        rate, largest = 2 * arb.pi() / (step * self.path.w * end.cosh()), self._modulus(middle, t)
        low, high = self.path.across(d, end), self.path.across(-d, end)
        for sigma in (low, high):
            largest = largest.max(self._modulus(sigma, t) * (-rate * abs(sigma - middle)).exp())
        return largest * self._factor(t.max(low).max(-high), end) * end.cosh() * 2 * d

    def rest(self, end: arb) -> arb:
        """A bound on the modulus of each integral, over w, from s(end) = sigma + iT to infinity.

        Bound: on the line sigma + iT + (1 + i) r, the tangent at sigma - T shows that |F| falls at least like
            exp(-(x - K_right'(sigma - T)) r). On the vertical line it is at most its first bound, and from
            some height on it falls like a power. Either line will do, if its integral converges.
        """
        c, w, phi, _ = self.path
        sigma, height = self.path.across(0, end), w * arb(phi).cos() * end.sinh()
        value, slope = self.transform.majorant(sigma, height)
        root, best = arb(2).sqrt(), arb("inf")
        rate = self.x - slope - max(self.orders - 1, 0) * root / (self.gap * self._growth(end))
        if rate > 0:
            best = self._factor(height.max(sigma), end) * root / rate
        if self.orders < 2 and (decay := self.transform.decay()) and decay.power > self.orders:
            r, power = decay.radius + abs(sigma) + height, decay.power
            vertical = abs(c) * ((r / height).log() + 1 / power)
            best = smaller(best, vertical + r * power / (power - 1) if self.orders else vertical)
        return (value - sigma * self.x).exp() * best / w


def invert(transform: Transform, x: arb, orders: int, nodes: Nodes) -> list[arb]:
    """P(Y > x) if c > 0, else P(Y <= x); and then (b + d/dx)^j of the density at x, for j < orders.

    Bound: on the rectangle |Re u| <= U = (last + 1/2) step, |Im u| <= d, the rule errs by its usual term for
        the two long edges, plus `side` for each short one. The path beyond each end adds `rest`. The balls
        are infinite unless all these are finite.
    """
    path, step, last = nodes
    infinite = [plus_minus(arb("inf"))] * (orders + 1)
    upright = 0 < path.d < 1.5 - abs(path.phi)
    if not (upright and path.w > 0 and step > 0 and last >= 0) or (
        orders > 1 and transform.right_pole is None
    ):
        return infinite
    integrand, end = PathIntegrand(transform, x, orders, path), arb(step) * (2 * last + 1) / 2
    cells = math.ceil(step * (last + 0.5) / CELL)
    cuts = [*(arb(k * CELL).min(end) for k in range(cells)), end]
    edge = Edge(path.d, 2 * sum((integrand.cell(*cuts[k : k + 2]) for k in range(cells)), arb(0)))
    omitted = 2 * (integrand.side(end, step) + integrand.rest(end))
    if not (edge.size + omitted).is_finite():
        return infinite
    rule = Trapezoid(step)
    for k in range(last + 1):  # The nodes k and -k give conjugate values.
        rule.add(2 * value.real if k else value.real for value in integrand.values(arb(step) * k))
    sums = (enclose(total, step, Strip(edge, edge), omitted) for total in rule.totals)
    tail, *slopes = (total * path.w / (2 * arb.pi()) for total in sums)
    return [tail / path.c, *(slope * integrand.gap**j for j, slope in enumerate(slopes))]
