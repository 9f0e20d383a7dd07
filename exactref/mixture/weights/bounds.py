"""A proved bound on the weights past a degree, from their generating function.

For a complex symmetric matrix Z and D = I - Lambda^-1,

    sum w_kappa phi_kappa(Z) = |Lambda|^-a exp(-tr Omega/2) E[|I - DZ|^-a exp(tr M' Z (I - DZ)^-1 M / 2)],

where Z and the mean M = Lambda^(-1/2) H Omega^(1/2) are each turned by a uniform rotation. With
`rho2`, Omega/2 is itself a matrix gamma variable of shape nu.
"""

from __future__ import annotations

from typing import NamedTuple

from flint import arb, fmpq

from exactref.certified.balls import BOUND_BITS, extra_bits, log2, precision, smaller


class Majorant(NamedTuple):
    """A bound Phi(t) on the generating function of weights in dimension p, over all Z of norm t >= 1.

    The fields are those of the papers' `Model`. Unless a ratio is below 1, no weight may be negative.
    """

    p: int
    a: fmpq
    ratios: tuple[fmpq, ...]
    half_trace: fmpq
    rho2: tuple[fmpq, ...] = ()
    nu: fmpq | int = 0

    def __call__(self, t: fmpq) -> arb:
        """The bound Phi(t) on the generating function; infinite where that may diverge.

        Formula: prod (lambda_i - t |lambda_i - 1|)^-a times exp((tau - 1) tr Omega/2) or
            prod ((1 - rho2_i) / (1 - tau rho2_i))^nu, with tau = max t / (lambda_i - t (lambda_i - 1)).
        Bound: |det(I - DZ)| >= prod (1 - t |d_i|), by Weyl's inequalities for singular values. As Z runs over
            the ball of radius t, Z (I - DZ)^-1 runs over a matrix ball with centre t^2 D (I - t^2 D^2)^-1 and
            radius t (I - t^2 D^2)^-1, so its real part is at most their sum, t (I - tD)^-1.
        """
        bases, largest = [ratio - t * abs(ratio - 1) for ratio in self.ratios], max(self.ratios)
        if t < 1 or min(bases) <= 0:
            return arb("inf")
        tau = t / (largest - t * (largest - 1))
        if any(tau * value >= 1 for value in self.rho2):
            return arb("inf")
        exponent = (tau - 1) * self.half_trace
        with extra_bits(log2(self.p * (self.a + self.nu) + exponent + 1)):
            total = arb(exponent) - self.a * sum(arb(base).log() for base in bases if base != 1)
            return (total + self.nu * sum(arb((1 - r) / (1 - tau * r)).log() for r in self.rho2)).exp()

    def tail(self, degree: int, growth: fmpq | int, t: fmpq) -> arb:
        """A bound on the sum of |w_kappa| growth^(k - degree - 1) over k > degree, for any t; or infinity.

        Bound: let t >= growth. Nonnegative weights have sum w_kappa t^k <= Phi(t), which gives
            Phi(t) t^-(degree+1). A ratio below 1 gives weights of both signs. On symmetric unitary matrices
            the phi_kappa are orthogonal with squared norm 1/d_kappa, and the d_kappa of degree k add up to
            N_k = binom(k + q - 1, k), the dimension of the forms of degree k in q = p(p+1)/2 variables. By
            Parseval and Cauchy-Schwarz, the first bound then gains the factor sqrt(sum N_(degree+1+j) z^j),
            with z = (growth / t)^2 < 1. In that sum N_(k+j) <= N_k N_j, and N_(k+1) / N_k falls with k.
        """
        q = self.p * (self.p + 1) // 2
        with precision(BOUND_BITS + (degree + q).bit_length()):
            bound = self(t) / arb(t) ** (degree + 1)
            if min(self.ratios) < 1:
                z = (growth / t) ** 2
                gap = 1 - z * fmpq(degree + 1 + q, degree + 2)
                total = smaller(1 / arb(1 - z) ** q, arb(1 / gap) if gap > 0 else arb("inf"))
                bound *= (arb.bin_uiui(degree + q, q - 1) * total).sqrt()
        return bound if t >= growth and bound.is_finite() else arb("inf")
