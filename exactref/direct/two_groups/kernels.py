"""The law of U = T^2 / df_e as a mixture of beta laws, with the two bounds on what is left out.

The equations are those of docs/theory/two-groups.md.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from operator import mul
from typing import NamedTuple

from flint import arb, arb_mat, arb_poly, arb_series, ctx, fmpq

from exactref.certified.balls import BOUND_BITS, extra_bits, log2, plus_minus, precision
from exactref.certified.budget import checkpoint
from exactref.certified.cache import bounded_cache
from exactref.components.one_root import beta_run
from exactref.components.shape import Side
from exactref.direct.two_groups.study import DiscAndSegment, Powers, TwoGroups, power_product
from exactref.direct.two_groups.zonal import taylor_coefficients
from exactref.special.routes import beta_tails

_ARCS = 48
_BLOCK = 48


class SeriesCuts(NamedTuple):
    """Phi is cut at the total `degree` K and summed at `bits` bits, and the mixture after `terms` weights.

    The weights' error is bounded on the circle |s| = `radius`, from Phi's values `tau` times further out.
    """

    degree: int
    bits: int
    terms: int
    radius: fmpq
    tau: fmpq


def _conformal_basis(region: DiscAndSegment, p: int, length: int) -> list[list[arb]]:
    """Row k holds the coefficients in y of t^k / omega(t)^(p/2), where t is the inverse of y(t)."""
    with precision(ctx.prec + 4 * length, cap=length + 1):
        y = arb_series([0, 1])
        # By (5), this is (1/t + g t) y, and t / y is the root of a quadratic.
        scaled = (1 + y * y) * arb((region.a - region.b) / 4) - y * arb((region.a + region.b) / 2)
        ratio = 2 / (scaled + (scaled * scaled - y * y * arb(4 * region.g)).sqrt())
        start = ((1 + y * ratio.derivative() / ratio).log() * arb(fmpq(p, 2))).exp()
    step, power, rows = arb_poly([+c for c in ratio.coeffs()]), arb_poly(start.coeffs()), []
    for k in range(length):
        checkpoint()
        rows.append([arb(0)] * k + [power[i] for i in range(length - k)])
        power = (power.truncate(length - k) * step.truncate(length - k)).truncate(length - k)
    return rows


@bounded_cache(100_000, len)
def _section(study: TwoGroups, degree: int, bits: int) -> list[arb]:
    """The coefficients in y of Phi_K(y(1), y), where Phi_K is Phi of (6) up to the total degree K."""
    with precision(bits):
        length, zero = degree + 1, arb(0)
        h = taylor_coefficients(study, degree)
        square = [
            [h[a + b][min(a, b)] if a + b < length else zero for b in range(length)] for a in range(length)
        ]
        basis, target = _conformal_basis(study.region, study.p, length), study.region.target()
        # partial[i][a] is row a of the basis at y(1), up to the degree i.
        partial, sums = [], [zero] * length
        for i in range(length):
            power = target**i
            sums = [total + row[i] * power for total, row in zip(sums[: i + 1], basis, strict=False)] + [zero]
            partial.append(sums[:-1])
        found = []
        # In blocks of columns, which skip most of the zeros of the two triangular matrices.
        for first in range(0, length, _BLOCK):
            checkpoint()
            end = min(first + _BLOCK, length)
            left = arb_mat([row[:end] for row in square[: length - first]])
            columns = (left * arb_mat([row[first:end] for row in basis[:end]])).transpose().tolist()
            found += [
                sum(map(mul, column, partial[degree - j]), zero) for j, column in enumerate(columns, first)
            ]
        return found


def _in_s(region: DiscAndSegment, powers: Powers) -> Powers:
    """Each factor 1 + v t times A(s) / c, where t = s / A(s) and A(s) = c - (c - 1) s."""
    return [((1 + v) / region.centre - 1, e) for v, e in powers]


def _slope_in_s(region: DiscAndSegment) -> Powers:
    """The factors of c omega(t) / A(s), as a function of s."""
    return _in_s(region, [*region.log_slope(), (fmpq(0), fmpq(-1))])


def _constant(study: TwoGroups) -> arb:
    """The constant factor (omega(1) / c)^(p/2) of the weights' generating function."""
    region = study.region
    square = (1 - region.g) ** 2 / ((1 + region.a + region.g) * (1 + region.b + region.g) * region.centre**2)
    return arb(square) ** arb(fmpq(study.p, 4))


@bounded_cache(200_000, len)
def _weights(study: TwoGroups, degree: int, bits: int, terms: int) -> list[arb]:
    """The first coefficients in s of (7), with Phi_K in place of Phi."""
    region, section = study.region, _section(study, degree, bits)
    with precision(bits, cap=terms + 1):
        root = arb_series(power_product(_in_s(region, region.root_of_q()), terms + 1).coeffs())
        y = arb_series([0, *(1 - 2 / (root + 1)).coeffs()[1:]])
        checkpoint()
        composed = arb_poly(arb_series([+c for c in section])(y).coeffs())
        factor = power_product([(v, e * fmpq(study.p, 2)) for v, e in _slope_in_s(region)], terms)
        product = composed * factor * _constant(study)
        return [product[j] for j in range(terms)]


def on_circle(region: DiscAndSegment, radius: fmpq) -> tuple[arb, arb]:
    """Upper bounds on |y| and on |c omega / A| for |s| = radius, where 0 < radius < 1 / delta.

    Bound: (|y| + 1/|y|) / 2 = (|N| + |M|) / |N - M| for q = N / M. Each |1 + v s|^2 is linear in
        cos(arg s). So on an arc each factor lies between its values at the ends, and |N| + |M|, which
        is concave, is least at an end.
    """
    # Values of 1 - cos(arg s), which crowd towards both ends as equal steps of the angle do.
    grid = [fmpq(2 * i * i * (3 * _ARCS - 2 * i), _ARCS**3) for i in range(_ARCS + 1)]

    def moduli(v: arb | fmpq) -> list[arb]:
        at_one, slope = arb(1 + v * radius), arb(2 * v * radius)
        return [(at_one * at_one - slope * step).sqrt() for step in grid]

    n_1, n_2, m_1, m_2, middle = (
        moduli((1 + v) / region.centre - 1) for v in (*region.above, *region.below, fmpq(0))
    )
    sums = [n_1[i] * n_2[i] + m_1[i] * m_2[i] for i in range(_ARCS + 1)]
    scale = arb(region.centre / ((region.a - region.b) * radius))
    factors = [[modulus ** arb(e) for modulus in moduli(v)] for v, e in _slope_in_s(region)]
    eta, slope = arb(0), arb(0)
    for i, j in pairwise(range(_ARCS + 1)):
        mean = (scale * sums[i].min(sums[j]) / middle[i].max(middle[j])).max(arb(1))
        eta = eta.max(1 / (mean + ((mean - 1) * (mean + 1)).nonnegative_part().sqrt()))
        slope = slope.max(math.prod((factor[i].max(factor[j]) for factor in factors), start=arb(1)))
    return eta.upper(), slope.upper()


@bounded_cache(1_000, lambda _: 1)
def circle_sizes(study: TwoGroups, radius: fmpq) -> tuple[arb, arb, arb]:
    """y(1), the largest |y| for |s| = radius, and the factor of (12) that is free of K and tau."""
    region = study.region
    with precision(BOUND_BITS - 2 * log2(1 - region.delta)):
        eta, slope = on_circle(region, radius)
        size = _constant(study) * slope ** arb(fmpq(study.p, 2))
        # The mean determinant is at least (c (1 - delta))^p, and its terms add up to at most (2c + 1)^p.
        with extra_bits(study.p * (3 - log2(1 - region.delta))):
            return region.target(), eta, size * study.mean_determinant()


def weight_error(study: TwoGroups, degree: int, radius: fmpq, tau: fmpq) -> arb:
    """A bound, for |s| = radius, on the change in the weights' generating function when Phi is cut.

    Domain: 0 < radius <= 1 < tau, with tau y(1) and tau |y(s)| below 1. Otherwise it is infinite.
    Bound: (12). Koebe's distortion theorem bounds Phi, and Cauchy's estimate then bounds each of its
        homogeneous parts.
    """
    if not 0 < radius <= 1 < tau:
        return arb("inf")
    target, eta, size = circle_sizes(study, radius)
    if not (tau * target < 1 and tau * eta < 1):
        return arb("inf")
    koebe = (1 + tau * target) * (1 + tau * eta) / ((1 - tau * target) * (1 - tau * eta))
    return size * koebe ** arb(fmpq(study.p, 2)) / (arb(tau) ** degree * (tau - 1))


def mixture_rest(study: TwoGroups, u: fmpq, density: bool, terms: int) -> arb:
    """A bound on the mixture's terms from `terms` on, for the cdf of U or for u times its density.

    Bound: (13). The weights are dominated by the coefficients of (1 + delta)^(p/2) (1 - delta s)^(-p/2),
        and the beta laws' lower tails decrease.
    """
    (a, b), delta, odds = study.shapes, study.region.delta, study.region.centre * u
    order = a + int(density)
    mass = arb(1 + delta) ** arb(a) / arb(1 - delta) ** arb(order) * beta_tails(delta, fmpq(terms), order)[0]
    rest = mass * beta_tails(odds / (1 + odds), a + terms, b)[0]
    return rest * a if density else rest


def components(study: TwoGroups, u: fmpq, density: bool, terms: int) -> list[arb]:
    """For each law of the mixture, the cdf of U at u, or u times its density."""
    (a, b), odds = study.shapes, study.region.centre * u
    root, rest = odds / (1 + odds), 1 / (1 + odds)
    if not density:
        return beta_run(root, rest, a, b, Side.LOW, terms)
    slope = arb(root * rest)
    return [value * slope for value in beta_run(root, rest, a, b, Side.DENSITY, terms)]


def scaled_norm(values: Sequence[arb], radius: fmpq) -> arb:
    """The square root of the sum of (values[j] / radius^j)^2."""
    total, step = arb(0), arb(radius) ** -2
    for value in reversed(values):
        total = total * step + value * value
    return total.upper().sqrt()


def mixture_sum(study: TwoGroups, u: fmpq, density: bool, plan: SeriesCuts) -> tuple[arb, arb]:
    """P(U <= u), or u times the density of U; and the part of its radius that the two bounds make.

    Formula: (4), with the weights of (7).
    Domain: u > 0. The ball holds the value, or is infinite, for every plan.
    Bound: `mixture_rest` for the weights that are left out. For those kept, Parseval's identity and
        the Cauchy-Schwarz inequality turn `weight_error` into a bound on the sum.
    """
    error = weight_error(study, plan.degree, plan.radius, plan.tau)
    if plan.degree < 0 or plan.terms < 1 or not error.is_finite():
        return plus_minus(arb("inf")), arb(0)
    weights = _weights(study, plan.degree, plan.bits, plan.terms)
    values = components(study, u, density, plan.terms)
    with precision(BOUND_BITS):
        cut = error * scaled_norm(values, plan.radius) + mixture_rest(study, u, density, plan.terms)
    return sum(map(mul, weights, values), plus_minus(cut)), cut


def stochastic_bound(study: TwoGroups, u: fmpq, upper: bool) -> arb:
    """A quick upper bound on a tail of U.

    Bound: the error matrix lies between c (1 - delta) and c (1 + delta) times a standard Wishart matrix.
    """
    region = study.region
    odds = u * region.centre * (1 - region.delta if upper else 1 + region.delta)
    return beta_tails(odds / (1 + odds), *study.shapes)[upper]
