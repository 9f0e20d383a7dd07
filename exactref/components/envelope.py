"""Bounds on how fast a component's value can grow with its degree. See docs/theory/mixture.md."""

from __future__ import annotations

from typing import NamedTuple

from flint import arb, fmpq

from exactref.certified.balls import BOUND_BITS, extra_bits, log2, precision
from exactref.components.shape import Shape

_ONE = fmpq(1)


def log_rising(x: fmpq, count: fmpq | int) -> arb:
    """log (Gamma(x + count) / Gamma(x)), with an absolute error near the working precision."""
    with extra_bits(log2(x + abs(fmpq(count)) + 1) + 8):
        return arb(x + count).lgamma() - arb(x).lgamma()


class Envelope(NamedTuple):
    """An upper bound on the components' values for each degree k, log-concave in k; base > 0 and gain >= 0.

    With one row and no shrinking it is start * (base + k)_gain / (base)_gain.
    """

    start: arb
    base: fmpq
    gain: fmpq
    rows: int = 1
    shrink: fmpq = _ONE

    def ratio(self, k: int) -> fmpq:
        """The bound at degree k + 1 over that at degree k."""
        return self.shrink * (1 + self.gain / (self.base + k // self.rows))

    def size(self, k: int) -> arb:
        """The bound at degree k."""
        full, spare = divmod(k, self.rows)
        with precision(BOUND_BITS + k.bit_length() + log2(self.gain + 1)):
            total = (log_rising(self.base + self.gain, full) - log_rising(self.base, full)) * self.rows
            total += arb(self.ratio(k) / self.shrink).log() * spare + arb(self.shrink).log() * k
            return self.start * total.exp()


def likelihood_envelope(shape: Shape, null: arb, parts: int, ceiling: fmpq = _ONE) -> Envelope:
    """A bound on E_kappa[g] for any g >= 0 that vanishes where a root exceeds `ceiling`; null = E_0[g].

    Bound: the likelihood ratio is phi_kappa(L) <= ceiling^k times the product of 1 + b / (a + content)
        over the boxes. With at most `parts` rows, the t-th smallest content is at least
        floor(t / parts) - (parts - 1)/2.
    """
    return Envelope(null, shape.a - fmpq(parts - 1, 2), shape.b, parts, ceiling)
