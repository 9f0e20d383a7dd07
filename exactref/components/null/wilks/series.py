"""The null law of Wilks's criterion, a product of independent Beta(n + 1 + i/2, a), i = 0..s-1.

Each series here gives a tail, and then (D + n + 1)^j f for j < orders, where f is the density of y = -log W
and D = d/dy. See docs/theory/wilks.md.
"""

from __future__ import annotations

import math
from itertools import count
from operator import mul

from flint import arb, arb_poly, arb_series, ctx, fmpq, fmpq_poly

from exactref.certified.balls import extra_bits, log2, plus_minus, power, precision, products
from exactref.certified.budget import checkpoint
from exactref.components.envelope import log_rising
from exactref.components.one_root import beta_run
from exactref.components.shape import Shape, Side
from exactref.special.beta import beta_kernel, beta_moments

_RADIUS = fmpq(1, 4)


def _log_constant(shape: Shape) -> arb:
    """log of prod Gamma(b_i + a) / Gamma(b_i), with b_i = n + 1 + i/2."""
    with extra_bits(log2(shape.s * shape.nu + 1) + 16):
        starts = [shape.n + 1 + fmpq(i, 2) for i in range(shape.s)]
        return sum((log_rising(b, shape.a) for b in starts), arb(0))


def _residues(shape: Shape, w: fmpq, parity: int, orders: int, bits: int) -> list[arb]:
    """The residues at h = -(n + 1 + parity/2 + k), k >= 0, summed, of w^-(h+n+1) E[W^h] / constant
    times -1/h and times (h + n + 1)^j for j < orders.

    Formula: each pole's Laurent series in e = h - pole follows from the last by
        E[W^(h-1)] = E[W^h] prod (b_i + a + h - 1) / (b_i + h - 1).
    Bound: give a series the norm sum |c_l| r^l with r = 1/4, which is submultiplicative. Past the last new
        pole, with d_i the distance from the next pole to -b_i, the factor i has norm at most
        (|a - d_i| + r) / (d_i - r), and no later one exceeds the larger of that and 1, as a >= 2r.
        The multipliers grow by at most (1 + 1/k)^orders a step, so the rest is geometric.
    """
    s, a, first = shape.s, shape.a, fmpq(parity, 2)
    if a < 2 * _RADIUS or not 0 < w < 1:
        return [arb("nan")] * (orders + 1)
    size = len(range(parity, s, 2))
    offsets = [fmpq(i, 2) for i in range(s)]
    top = math.prod((fmpq_poly([a + c, 1]) for c in offsets), start=fmpq_poly([1]))
    bottom = math.prod((fmpq_poly([c, 1]) for c in offsets), start=fmpq_poly([1]))
    with precision(ctx.prec, cap=size + 1):

        def series(coefficients: list[fmpq]) -> arb_series:
            return arb_series([arb(c) for c in coefficients[:size]], prec=size)

        def log_gammas(start: fmpq) -> arb_series:
            """The sum of log Gamma(start + c + 1 - first + e) over the offsets c."""
            total = series([])
            for half in range(min(s, 2)):
                x, members = start + fmpq(half, 2) + 1 - first, len(range(half, s, 2))
                total += series([x, fmpq(1)]).lgamma() * members
                for step in range(members - 1):
                    total += series([x + step, fmpq(1)]).log() * (members - 1 - step)
            return total

        point, log_w = arb(w), arb(w).log()
        term = log_gammas(fmpq(0)) - log_gammas(a)
        term = (term - series([1 - first, fmpq(1)]) * log_w).exp()
        totals, poles, goal = [arb(0)] * (orders + 1), 0, arb(2) ** -bits
        for k in count():
            checkpoint()
            place = fmpq_poly([-first - k, 1])
            divisor = bottom(place).coeffs()
            new = int(divisor[0] == 0)
            term, poles = term * series(top(place).coeffs()) / series(divisor[new:]) * point, poles + new
            if term.prec < size or not term[0].is_finite():
                return [arb("nan")] * (orders + 1)
            distance = shape.n + 1 + first + k
            totals[0] += (term / series([distance, fmpq(-1)]))[poles - 1]
            part, factor = term, series(place.coeffs())
            for j in range(orders):
                totals[j + 1] += part[poles - 1]
                part *= factor
            if k % 8 == 7 and k > s:
                gaps = [first + k + 1 - c for c in offsets]
                ratio = point * (1 + arb(1) / k) ** orders
                for d in gaps:
                    ratio *= max((abs(a - d) + _RADIUS) / (d - _RADIUS), fmpq(1))
                rest = arb_poly([abs(c) for c in term.coeffs()])(arb(_RADIUS)) * 4**size * ratio / (1 - ratio)
                rests = [rest / (distance - _RADIUS), *(rest * (k + 1) ** j for j in range(orders))]
                if ratio < 1 and not rests[0] > (goal * abs(totals[0])).max(totals[0].rad()):
                    break
    return [total + plus_minus(rest) for total, rest in zip(totals, rests, strict=True)]


def by_residues(shape: Shape, w: fmpq, orders: int, bits: int) -> list[arb]:
    """P(W <= w) and the derivatives, by Meijer's series of residues, cut where the rest is 2^-bits of it."""
    scale = _log_constant(shape).exp() * power(w, shape.n + 1)
    chains = [_residues(shape, w, parity, orders, bits) for parity in range(min(shape.s, 2))]
    return [sum(column, arb(0)) * scale for column in zip(*chains, strict=True)]


def _density_series(shape: Shape, terms: int) -> list[arb]:
    """sigma_k, for which W has density constant * w^n x^(sa-1) sum sigma_k x^k, with x = 1 - w.

    Formula: multiplying w^n x^(c-1) / Gamma(c) by a Beta(n + 1 + i/2, a) variable gives the sum over j of
        (c - i/2)_j (a)_j / j! * w^n x^(c+a+j-1) / Gamma(c+a+j). As c >= a > i/2, every term is positive.
    """
    a = shape.a
    binomials = products(arb(1), ((a + j) / (j + 1) for j in range(terms - 1)))
    factor, current = arb_poly(binomials), [arb(1)]
    for i in range(1, shape.s):
        checkpoint()
        start = i * a - fmpq(i, 2)
        risings = products(arb(1), (start + j for j in range(terms - 1)))
        product = arb_poly([c / r for c, r in zip(current, risings, strict=False)]) * factor
        current = [product[j] * risings[j] for j in range(terms)]
    scales = products(arb(shape.s * a).rgamma(), (1 / (shape.s * a + k) for k in range(terms - 1)))
    return list(map(mul, current, scales))


def by_mixture(shape: Shape, w: fmpq, orders: int, terms: int) -> list[arb]:
    """P(W > w) and the derivatives, from the first terms of 1 - W as a mixture of Beta(sa + k, n + 1) laws.

    Bound: the mixing weights q_k are positive and add up to 1, and I_x(sa + k, n + 1) falls with k, which
        bounds the rest of the tail. The Taylor coefficients of the rest of sum sigma_k x^k are
        positive, so the j-th is at most its value at x + d, over d^j. There its terms are q_k times beta
        densities, which are bounded through x^c (1-x)^b / B(c, b) <= b, or by the first once they fall.
    """
    b, sa, x, terms = shape.n + 1, shape.s * shape.a, 1 - w, max(terms, 1)
    constant = _log_constant(shape).exp()
    sigma = [value * constant for value in _density_series(shape, terms)]
    tails = beta_run(x, w, sa, b, Side.LOW, terms + 1)
    weights = list(map(mul, sigma, beta_moments(sa, b, terms)))
    weight_left = 1 - sum(weights, arb(0))
    total = sum(map(mul, weights, tails), (weight_left * tails[-1]).union(arb(0)))
    if not orders:
        return [total]
    d = min(x / terms, w / (2 * (b + 1))) if orders > 1 else fmpq(0)
    xi, c = x + d, sa + terms
    peak = beta_kernel(xi, c, b) if xi * (c + b) <= c else arb(b)
    rest = weight_left * peak / (power(xi, sa) * power(1 - xi, b))
    polynomial, taylor = arb_poly(sigma), []
    for j in range(orders):
        taylor.append(polynomial(arb(x)) + plus_minus(rest / d**j))
        polynomial = polynomial.derivative() * arb(fmpq(1, j + 1))
    with precision(ctx.prec, cap=orders + 1):
        change = arb_series(
            [arb(w * fmpq(-((-1) ** j), math.factorial(j))) if j else 0 for j in range(orders)], prec=orders
        )
        local = arb_series([], prec=orders)
        for coefficient in reversed(taylor):
            local = local * change + coefficient
        local *= ((change + arb(x)).log() * arb(sa - 1)).exp() * power(w, b)
    return [
        total,
        *(local[j] * math.factorial(j) if local.prec >= orders else arb("nan") for j in range(orders)),
    ]
