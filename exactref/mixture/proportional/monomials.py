"""The mixture's terms for two roots, by matrix products in place of the binomial transform.

With t half the sum of two variables and y their product, phi_(d+n, n) is y^(n + d/2) P_d(t / sqrt y), for
Legendre's polynomial P_d. The binomial transform multiplies a zonal series by exp(2t).
"""

from __future__ import annotations

from collections.abc import Iterable

from flint import arb, arb_poly, fmpq, fmpq_poly

from exactref.algebra.partitions import box_products
from exactref.certified.balls import products
from exactref.certified.budget import checkpoint
from exactref.components.arithmetic import change_basis, triangular
from exactref.components.shape import Layers
from exactref.mixture.weights.layers import times


def _legendre_in_powers(d: int) -> list[arb]:
    """The coefficients of P_d that have its parity, from the lowest power up."""
    return [arb(x) for x in fmpq_poly.legendre_p(d).coeffs()[d % 2 :: 2]]


def _power_in_legendre(r: int) -> list[arb]:
    """The coefficients of P_d in t^r, for d = r - 2i upward: (2d + 1) r! / (2^i i! (r + d + 1)!!)."""
    first = arb.fac_ui(r) / (arb(fmpq(3, 2)).rising(r) * 2**r)
    ratios = products(arb(1), (arb(2 * (r - i) + 1) / (2 * i + 2) for i in range(r // 2)))
    return [first * x * (2 * (r - 2 * i) + 1) for i, x in enumerate(ratios)][::-1]


def two_root_terms(inner: Iterable[list[arb]], outer: Layers) -> list[arb]:
    """For each degree of `outer`, the sum over kappa of outer_kappa B[inner]_kappa.

    Formula: outer_kappa over C_kappa(I_2) / k! is the value at phi_kappa of a linear functional. It is
        applied to exp(2t) times the sum of inner_delta C_delta / k!, in the basis t^(k - 2n) y^n.
    """
    scales = [x for x, _ in zip(box_products(lambda c: 1 + c, 2, arb(1), hooks=True), outer, strict=False)]
    series = change_basis(
        list(times(scales, inner)), lambda ds: triangular(list(map(_legendre_in_powers, ds)))
    )
    values = [[x / y for x, y in zip(*pair, strict=True)] for pair in zip(outer, scales, strict=True)]
    moments = change_basis(values, lambda ds: triangular(list(map(_power_in_legendre, ds))).transpose())
    count = len(outer)
    exponential, terms = products(arb(1), (arb(2) / i for i in range(1, count))), [arb(0)] * count
    for n in range((count + 1) // 2):
        checkpoint()
        column = arb_poly([x[n] for x in series[2 * n :]]) * arb_poly(exponential[: count - 2 * n])
        for k in range(2 * n, count):
            terms[k] += column[k - 2 * n] * moments[k][n]
    return terms
