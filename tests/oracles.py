"""Independent values for the laws of the roots: mpmath quadrature and seeded simulation."""

from fractions import Fraction
from itertools import pairwise

import mpmath as mp
import numpy as np


def real(value):
    value = Fraction(value)
    return mp.mpf(value.numerator) / value.denominator


def two_root_mean(g, df_h, df_e, ratios=(1, 1), points=(0, 1), limit=lambda l2: l2):
    """The integral of g(l1, l2) against the joint density of two roots, over l1 < limit(l2), with no shift.

    Khatri's density has the factor 1F0(nu; I - Lambda^-1, L), an average over one angle, which is a Legendre
    function. Gauss-Legendre rules serve, so m and n should be whole and g smooth between `points`.
    """
    m, n, nu = (df_h - 3) / 2, (df_e - 3) / 2, (df_h + df_e) // 2
    d1, d2 = (1 - 1 / float(Fraction(ratio)) for ratio in ratios)
    nodes, weights = np.polynomial.legendre.leggauss(80)
    nodes, weights = (nodes + 1) / 2, weights / 2

    def integral(f, points, limit, d1, d2):
        total = 0.0
        for low, high in pairwise(points):
            l2 = (low + (high - low) * nodes)[:, None]
            top = np.minimum(l2, limit(l2))
            l1 = top * nodes
            first, second = (1 - d1 * l1) * (1 - d2 * l2), (1 - d1 * l2) * (1 - d2 * l1)
            mean = np.sqrt(first * second)
            factor = np.polynomial.legendre.Legendre.basis(nu - 1)((first + second) / (2 * mean)) / mean**nu
            density = (l1 * l2) ** m * ((1 - l1) * (1 - l2)) ** n * (l2 - l1) * factor
            total += (high - low) * weights @ (density * f(l1, l2) * top) @ weights
        return total

    whole = integral(lambda l1, l2: 1, (0, 0.5, 0.9, 1), lambda l2: l2, d1, d2)
    return integral(g, points, limit, d1, d2) / whole


def simulated_roots(law, draws=40_000, seed=1):
    """The nonzero roots, smallest first, from data drawn as the manual describes the model."""
    rng = np.random.default_rng(seed)
    p, df_h, df_e = law.p, int(law.df_h), int(law.df_e)
    x = rng.standard_normal((draws, df_h + df_e, p))
    if law.rho2:
        predictors = rng.standard_normal((draws, df_h + df_e, df_h))
        for i, value in enumerate(law.rho2):
            x[:, :, i] += np.sqrt(float(value / (1 - value))) * predictors[:, :, i]
        x = np.linalg.qr(predictors, mode="complete")[0].transpose(0, 2, 1) @ x
    for i, value in enumerate(law.omega):
        x[:, i, i] += np.sqrt(float(value))
    q, r = np.linalg.qr(rng.standard_normal((draws, p, p)))
    rotation = q * np.sign(np.diagonal(r, axis1=1, axis2=2))[:, None, :]
    hypothesis = x[:, :df_h] @ rotation * np.sqrt([float(value) for value in law.cov_ratios])
    s1, s2 = hypothesis.transpose(0, 2, 1) @ hypothesis, x[:, df_h:].transpose(0, 2, 1) @ x[:, df_h:]
    inverse = np.linalg.inv(np.linalg.cholesky(s1 + s2))
    return np.linalg.eigvalsh(inverse @ s1 @ inverse.transpose(0, 2, 1))[:, -min(p, df_h) :]
