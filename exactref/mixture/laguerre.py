"""A Wishart eigenvalue's tails, density and moments as summands, and the bounds on their later components.

Under a component of degree k, n times the trace is a Gamma(sa + k) variable, and is independent of the
roots' shares of it. docs/theory/wishart.md proves each bound from that.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import reduce

from flint import arb, ctx, fmpq

from exactref.certified.balls import BOUND_BITS, log2, precision, smaller
from exactref.certified.cache import bounded_cache
from exactref.certified.route_forcing import forcing
from exactref.certified.routes import Route
from exactref.components.envelope import Envelope, log_rising
from exactref.components.moments.routes import eigenvalue_moment_routes, eigenvalue_routes
from exactref.components.shape import Laguerre, Layers, Side
from exactref.mixture.model import Model
from exactref.mixture.moments import RoutedSummand
from exactref.mixture.summand import Integrand, Truncation

_SMALL = -12


def upper_tail_bound(model: Model, index: int, x: fmpq) -> arb:
    """A quick bound on P(l_index > x) under the whole model.

    Bound: with j roots from this one up, j l is at most the largest variance times a noncentral chi-square
        variable. So for u = j x / (2 max Sigma), c = tr Omega / 2 and any 0 < v <= 1, Chernoff's bound is
        v^-pa exp((1 - v)(c / v - u)).
    """
    size, shift = model.p * model.a, model.half_trace
    u = (model.s + 1 - index) * x / (2 * max(model.ratios))
    with precision(BOUND_BITS + log2(u + size + shift + 1)):
        v = min(((size + arb(size * size + 4 * u * shift).sqrt()) / (2 * u)).mid().fmpq(), fmpq(1))
        return ((1 - v) * (shift / v - u) - size * arb(v).log()).exp()


def scaled_density_bound(model: Model) -> fmpq:
    """A bound on x times the density of any eigenvalue, under the whole model.

    Bound: scale the least variance to 1, so that no weight is negative. Each component has the bound sa + k,
        which is its mean of half the trace.
    """
    return sum(model.ratios, fmpq(0)) / min(model.ratios) * (model.a + model.half_trace / model.p)


@bounded_cache(200, lambda found: 1)
def _null_low(shape: Laguerre, index: int, x: fmpq, bits: int) -> arb:
    with precision(bits), forcing(None):
        return EigenvalueSummand(shape, index, (x,), Side.LOW).layers(0, 0)[0][0].abs_upper()


@dataclass(frozen=True)
class EigenvalueSummand(RoutedSummand):
    """One side of l_index <= x, or its density; at one point, or at every point between two."""

    shape: Laguerre
    index: int
    span: tuple[fmpq, ...]
    side: Side

    def routes(self, degree: int, parts: int) -> list[Route[Layers]]:
        return eigenvalue_routes(self.shape, self.index, self.span[0], self.side, degree, parts)

    def layers(self, degree: int, parts: int) -> Layers:
        """Bound: a component's probability is monotone in x, so its values at both ends hold the others."""
        if self.side is Side.DENSITY and len(self.span) > 1:
            raise ValueError("a density is taken at one point")
        ends = [super().layers(degree, parts)]
        ends += [replace(self, span=(x,)).layers(degree, parts) for x in self.span[1:]]
        return [
            [reduce(arb.union, values) for values in zip(*rows, strict=True)]
            for rows in zip(*ends, strict=True)
        ]

    def integrands(self) -> tuple[Integrand, ...]:
        shape, x = self.shape, max(self.span)
        ceiling, trace = (x, shape.s * x) if self.index == shape.s else (None, None)
        if self.side is Side.DENSITY:
            return (Integrand(self, shape, ceiling, trace),)
        low, high = replace(self, side=Side.LOW), replace(self, side=Side.HIGH)
        return (
            Integrand(low, shape, ceiling, trace, fmpq(1), low != self),
            Integrand(high, shape, None, None, fmpq(1), high != self),
        )

    def later_low(self, degree: int, parts: int, null: arb) -> arb:
        """A bound on the low side's probability under every component past `degree`; `null` bounds P_0's.

        Bound: it is at most the null probability, by the FKG inequality. For the largest root, the trace is
            at most s x on the event, which has Chernoff's bound. There too, each box multiplies the
            likelihood ratio by at most n x / (a + content), and box t has a content of at least
            t // parts - (parts - 1)/2.
        """
        shape, k, bound = self.shape, degree + 1, smaller(arb(1), null)
        if self.index < shape.s:
            return bound
        y, size = shape.n * max(self.span), shape.s * shape.a + k
        base, (full, spare) = shape.a - fmpq(parts - 1, 2), divmod(k, parts)
        with precision(BOUND_BITS + log2(size)):
            if shape.s * y < size:
                bound = smaller(bound, (size * arb(shape.s * y / size).log() + (size - shape.s * y)).exp())
            if y <= base + full:
                boxes = parts * log_rising(base, full) + spare * arb(base + full).log()
                bound = smaller(bound, null * (k * arb(y).log() - boxes).exp())
        return bound

    def high_envelope(self, degree: int) -> Envelope | None:
        """A bound on each component's upper tail or density, best near `degree`; None if x is not far out.

        Bound: with j roots from this one up and u = j n x, Markov's inequality bounds the tail by
            (sa + k)_r / u^r for any r > 0, and x times the density is at most (sa + k)_(r+1) / u^r.
        """
        shape, x = self.shape, min(self.span)
        size, u = shape.s * shape.a, (shape.s + 1 - self.index) * shape.n * x
        # A higher power would make the envelope grow faster than any weights fall.
        power = fmpq(min(int((u - size - degree).floor()), 10**6 * (degree + 1)))
        if power <= 0:
            return None
        gain = power + (self.side is Side.DENSITY)
        with precision(BOUND_BITS + log2(gain)):
            start = (log_rising(size, gain) - power * arb(u).log()).exp()
            return Envelope(start / x if self.side is Side.DENSITY else start, size, gain)

    def rest(self, cut: Truncation) -> arb:
        """The narrower of the enclosures from `later_low` and from `high_envelope`.

        Bound: the high side is the rest of `tail_sum`, and x times the density is at most sa + k times the
            low side.
        """
        size, x = self.shape.s * self.shape.a, max(self.span)
        rare = cut.null is not None or (self.side is Side.DENSITY and log2(x) < _SMALL)
        null = _null_low(self.shape, self.index, x, ctx.prec) if rare else arb(1)
        low = self.later_low(cut.degree, cut.parts, null)
        if self.side is Side.LOW:
            return cut.signed_range(cut.tail_size * low)
        if self.side is Side.HIGH:
            found = cut.tail_sum - cut.signed_range(cut.tail_size * low)
        else:
            found = cut.signed_range(cut.under(Envelope(low * size / x, size, fmpq(1))))
        if (envelope := self.high_envelope(cut.degree)) is None:
            return found
        other = cut.signed_range(cut.under(envelope))
        return found if found.is_finite() and found.rad() <= other.rad() else other


@dataclass(frozen=True)
class EigenvalueMoment(RoutedSummand):
    """E_kappa[l_index^order], for a whole order.

    Bound: with j roots from this one up, j l is at most the trace, whose moment is (sa + k)_order / n^order.
    """

    shape: Laguerre
    index: int
    order: int

    def routes(self, degree: int, parts: int) -> list[Route[Layers]]:
        return eigenvalue_moment_routes(self.shape, self.index, self.order, degree, parts)

    def integrands(self) -> tuple[Integrand, ...]:
        return (Integrand(self, self.shape, None, None),)

    def rest(self, cut: Truncation) -> arb:
        size, rate = self.shape.s * self.shape.a, self.shape.n * (self.shape.s + 1 - self.index)
        start = log_rising(size, self.order).exp() / arb(rate) ** self.order
        return cut.signed_range(cut.under(Envelope(start, size, fmpq(self.order))))
