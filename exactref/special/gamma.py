"""The upper tail of the incomplete gamma function by Arb, and the lower by its series."""

from __future__ import annotations

from flint import arb, ctx, fmpq

from exactref.certified.balls import extra_bits, log2, plus_minus
from exactref.certified.budget import checkpoint


def gamma_kernel(x: fmpq | arb, a: fmpq) -> arb:
    """x^a exp(-x) / Gamma(a) for x > 0."""
    with extra_bits(log2(a + x + 1) + 24):
        return (a * arb(x).log() - x - arb(a).lgamma()).exp()


def upper_by_arb(x: fmpq | arb, a: fmpq) -> arb:
    """Arb's upper tail. Its routes lose different numbers of bits, so a wide ball is tried again."""
    bits, spare = ctx.prec, log2(a + x + 1) + 16
    for extra in (spare, spare + bits):
        with extra_bits(extra):
            found: arb = arb(x).gamma_upper(arb(a), regularized=1)
        if found.rel_accuracy_bits() >= bits - 8:
            break
    return found


def lower_series(x: fmpq | arb, a: fmpq, terms: int) -> arb:
    """P(a, x) = x^a exp(-x) / Gamma(a + 1) * the sum of x^k / (a + 1)_k, from its first `terms` terms.

    Bound: the terms are positive, and the later ones fall at least by the ratio x / (a + terms + 1).
    """
    point, bottom, term, total = arb(x), arb(a), arb(1), arb(0)
    for k in range(1, terms + 1):
        if k % 1024 == 0:
            checkpoint()
        total += term
        term *= point / (bottom + k)
    gap = 1 - point / (bottom + terms + 1)
    return gamma_kernel(x, a) / a * (total + (plus_minus(term / gap) if gap > 0 else arb("nan")))
