"""The Hotelling-Lawley trace so far above its mean that one root carries nearly all of it.

Let sigma be the sum of all the ratios r but the largest, and tau = 1 / (1 + U). Where sigma <= U/2, U has the
density C tau^(n+2) E[F], over s - 1 roots with n + 1 for n, and
F = (1 - tau (1 + sigma))^m (1 - tau sigma)^-nu prod (1 - tau (1 + sigma + r_i)).
The series in tau diverges, but its remainder has a proved bound. See docs/theory/large-studies.md.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count, islice
from typing import NamedTuple

from flint import arb, fmpq

from exactref.certified.balls import BOUND_BITS, extra_bits, log2, plus_minus, power, precision
from exactref.certified.budget import checkpoint
from exactref.components.markov import high_within, log_wilks_moment
from exactref.components.null.traces.system import TraceSystem
from exactref.components.shape import Shape


class OneLargeRoot(NamedTuple):
    """`terms` terms of F, bounded where sigma <= eta by its size at tau = radius."""

    terms: int
    eta: fmpq
    radius: fmpq
    extra_bits: float = 0


def other_roots(shape: Shape) -> Shape:
    """The law of all the roots but the largest, as that one tends to 1."""
    return Shape(shape.s - 1, shape.m, shape.n + 1)


def _majorant(shape: Shape, tau: fmpq, eta: fmpq) -> arb:
    """A bound on the sum of the sizes of the terms of F (1 - tau sigma)^nu, for sigma <= eta < 1/tau - 1."""
    z = tau * (1 + eta)
    first = power(1 - z, shape.m) if shape.m < 0 else 2 * power(1 + z, fmpq(shape.m.ceil()))
    return first * arb(1 + z + tau * eta) ** (shape.s - 1)


def remainder(shape: Shape, u: fmpq, plan: OneLargeRoot) -> arb:
    """A bound on the mean error of the terms of F; infinite if there is none.

    Domain: the mean of term k exists only for k < n + 2, so terms < n + 2. The series needs n >= 1.
    Bound: the sizes of the terms of F add up to at most G(tau, sigma) = `_majorant` (1 - tau sigma)^-nu.
        Where sigma <= eta the rest is at most (tau / radius)^N G(radius, sigma), and by
        convexity 1 / (1 - radius sigma) <= (1 + sigma)^gamma <= W^-gamma. Elsewhere the partial sum is at
        most (sigma / eta)^N G(tau, eta), and (sigma / eta)^N <= ((1 + eta) W)^-h for h >= N (1 + eta) / eta.
        W is that of the other s - 1 roots, whose moments are known.
    """
    others, tau, (terms, eta, radius) = other_roots(shape), 1 / (1 + u), plan[:3]
    if shape.n < 1 or not 0 <= terms < shape.n + 2:
        return arb("inf")
    if not (0 < 3 * eta <= u and tau <= radius < 1 / (1 + eta)):
        return arb("inf")
    with precision(BOUND_BITS + log2(shape.nu)):
        log_width = arb(eta).log1p()
        tilt = (-arb(-radius * eta).log1p() / log_width * shape.nu).upper().fmpq()
        h = others.n + 1 - (others.s * others.a / log_width).upper().fmpq()
        h = max(h, terms * (1 + eta) / eta)
        if max(tilt, h) >= others.n + 1:
            return arb("inf")
        near = power(tau / radius, fmpq(terms)) * _majorant(shape, radius, eta)
        far = _majorant(shape, tau, eta) * power(1 - tau * eta, -shape.nu)
        near *= log_wilks_moment(others, -tilt).exp()
        return near + far * (log_wilks_moment(others, -h) - log_width * h).exp()


def excluded_roots(shape: Shape, u: fmpq, eta: fmpq, density: bool) -> arb:
    """A bound on what roots with sigma > eta add to the density or to the tail, for eta <= u/3.

    Bound: they split into two groups whose sums are at least eta, so W <= 1 / ((1 + eta)(1 + u - eta)).
        For the density, the rest of the joint density has Laguerre's integral.
    """
    w = 1 / ((1 + eta) * (1 + u - eta))
    if not density:
        return high_within(shape, w, 0, 0)
    return TraceSystem(shape, -1).origin_factor(u) * (shape.s * shape.a / u) * power(w, shape.nu)


def leading_term(shape: Shape, tau: fmpq, density: bool) -> arb:
    """C tau^(n+2), or for the tail its integral."""
    return shape.share_of_rest(1) * power(tau, shape.n + 1) * (tau if density else 1 / (shape.n + 1))


def _tail_terms(shape: Shape, tau: fmpq) -> Iterator[arb]:
    """The terms of the system's solution that begins with tau^(n+1), divided by that power.

    Formula: that of the solutions in `traces.infinity`, in powers of 1 + u in place of u. Expansions in tau
        are unique, so these are the integrals of the terms of F.
    """
    s, n, al = shape.s, shape.n, [arb(x) for x in TraceSystem(shape, -1).al]
    gaps, top, bottom = [arb((i - 1) * (n + fmpq(i, 2))) for i in range(s + 1)], arb(tau.p), arb(tau.q)
    term = [arb(0), arb(-(n + 1) / (n * tau))]
    for i in range(2, s + 1):
        term.append(-term[-1] * al[i - 1] / gaps[i])
    for k in count(1):
        checkpoint()
        factor = top * (n + k - 1)
        moved, term = [y * factor / bottom for y in term] + [arb(0)], []
        for i in range(s + 1):
            forcing = moved[i] * (i - 1) + moved[i + 1] * (i + 1) - (term[-1] * al[i - 1] if i else 0)
            term.append(forcing / (gaps[i] - k))
        yield term[0]


def with_one_large_root(shape: Shape, u: fmpq, density: bool, plan: OneLargeRoot) -> arb:
    """P(U > u), or the density at u. For s >= 2."""
    tau = 1 / (1 + u)
    if not (rest := plus_minus(remainder(shape, u, plan))).is_finite():
        return rest
    with extra_bits(plan.extra_bits):
        terms, order = islice(_tail_terms(shape, tau), plan.terms), arb(shape.n + 1)
        total = sum((x * (order + k) if density else x for k, x in enumerate(terms)), arb(0))
        total /= order if density else 1
    return leading_term(shape, tau, density) * (total + rest) + plus_minus(
        excluded_roots(shape, u, plan.eta, density)
    )
