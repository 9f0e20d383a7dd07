"""The null law of the Hotelling-Lawley trace for any number of roots.

`TraceSystem` has no singular point for u > 0, so Taylor steps carry its series at 0 to any u. For a
very large u they go part of the way, and are matched to the system's solutions at infinity.
"""

from __future__ import annotations

import math
from itertools import islice

from flint import arb, arb_mat, arb_poly, ctx, fmpq

from exactref.certified.balls import extra_bits, log2, plus_minus, rough
from exactref.certified.budget import afford, checkpoint, operation_seconds
from exactref.components.segment import power
from exactref.components.shape import Shape, Side
from exactref.components.trace_system import TraceSystem, norm, tail_bits, walk, walk_cost


def _path(u: fmpq) -> list[fmpq]:
    if 8 * u <= 5:
        return [u]
    path = [fmpq(1, 2)]
    while path[-1] < u:
        unit = fmpq(2) ** math.floor(log2(path[-1]) - 4)
        path.append(min(u, (path[-1] * fmpq(4, 3) / unit).floor() * unit))
    return path


def _walk_seconds(system: TraceSystem, u: fmpq) -> float:
    loss, terms = walk_cost(system, _path(u), ctx.prec)
    return terms * system.s * (2e-6 + 4e-10 * (ctx.prec + loss))


def _walk(system: TraceSystem, u: fmpq) -> list[arb]:
    afford("the Hotelling-Lawley trace", seconds=_walk_seconds(system, u))
    return walk(system, _path(u), ctx.prec)


def _solve(gap: fmpq, forcing: arb_poly) -> arb_poly:
    """The polynomial y with gap * y + y' = forcing, and y(0) = 0 if gap is 0."""
    if gap == 0:
        return forcing.integral()
    inverse = arb(1 / gap)
    total = term = forcing * inverse
    for _ in range(forcing.degree()):
        term = term.derivative() * -inverse
        total += term
    return total


def _at_infinity(
    system: TraceSystem, first: int, match: fmpq, u: fmpq, bits: int
) -> tuple[list[arb], list[arb], bool]:
    """One solution at infinity, at `match` and at u >= match, and whether it is the constant solution.

    Formula: in the coordinates E_i = sum_j binom(j, i) F_j, A has diagonal lambda_i = -i (n + (i-1)/2)
        and -al_(i-1) below it, and diag(j) becomes (JE)_i = i E_i + (i+1) E_(i+1). Try
        E = (u/match)^lambda_first * sum u^-k y_k(t), with y_k polynomials in t = log(u/match). For
        e = lambda_first - k, (e + d/dt - A) y_k = -J (e + 1 + d/dt) y_(k-1), solved row by row. A row whose
        diagonal equals e raises the degree, which therefore stays below s + 2.
    Bound: measure a polynomial by sum |c_l| T^l with T >= max(t, s + 1), so that d/dt has norm at most 1.
        Once -e >= 2 (|A| + 1), |y_k| <= 2 (2s+1) |y_(k-1)|. With match >= 16 (2s+1), the rest is at most
        1/7 of the last term.
    """
    s, n = system.s, system.shape.n
    diagonal = [-i * (n + fmpq(i - 1, 2)) for i in range(s + 1)]
    al, size = [arb(x) for x in system.al], max(map(abs, diagonal)) + system.al[0]
    logs = arb(0), arb(u / match).log()
    totals = [[arb_poly([])] * (s + 1) for _ in logs]
    term, scales, inverses = totals[0], [arb(1), arb(1)], (arb(1 / match), arb(1 / u))
    for k in range(max(int(2 * size.ceil()) + 4, bits // 4 + 2 * s)):
        checkpoint()
        e = diagonal[first] - k
        moved = [y * arb(-e - 1) - y.derivative() for y in term] + [arb_poly([])]
        term = []
        for i in range(s + 1):
            forcing = moved[i] * i + moved[i + 1] * (i + 1) - (term[-1] * al[i - 1] if i else 0)
            term.append(arb_poly([1]) if (k, i) == (0, first) else _solve(e - diagonal[i], forcing))
        if k == 0:
            constant = first == 0 and all(y.degree() < 1 for y in term)
        else:
            scales = [x * y for x, y in zip(scales, inverses, strict=True)]
        totals = [
            [x + y * c for x, y in zip(t, term, strict=True)] for t, c in zip(totals, scales, strict=True)
        ]
        if constant:
            break
    found = []
    for total, t, scale, factor in zip(
        totals, logs, scales, (arb(1), power(u / match, diagonal[first])), strict=True
    ):
        last = norm([arb_poly([abs(c) for c in y.coeffs()])(t.max(arb(s + 1))) for y in term])
        rest = arb(0) if constant else plus_minus(last * scale / 7)
        found.append([(y(t) + rest) * factor for y in total])
    return found[0], found[1], constant


def _far(system: TraceSystem, match: fmpq, u: fmpq) -> tuple[list[arb], int]:
    """F at u, less the constant solution if there is one; and what that solution adds to the cdf."""
    s, places = system.s, range(system.s + 1)
    size = rough(s * (system.shape.nu + 1))
    with extra_bits(tail_bits(system.shape, math.log1p(rough(match))) + 12 * s + 32):
        afford(
            "the Hotelling-Lawley trace",
            seconds=20 * s * s * max(2 * size, ctx.prec / 4) * operation_seconds(ctx.prec),
        )
        near = _walk(system, match)
        columns, far, constant = zip(
            *(_at_infinity(system, i, match, u, ctx.prec) for i in places), strict=True
        )
        known = arb_mat([[sum(near[j] * math.comb(j, i) for j in places)] for i in places])
        shares = arb_mat(list(columns)).transpose().solve(known, nonstop=True)
        # The cdf tends to 1, and only the first solution's first entry does not vanish at infinity.
        shares[0, 0] = arb(int(not constant[0]))
        moments = arb_mat(list(far)).transpose() * shares
        vector = [
            sum((moments[i, 0] * (math.comb(i, j) * (-1) ** (i + j)) for i in places), arb(0)) for j in places
        ]
    return vector, int(constant[0])


def hotelling_jet(shape: Shape, u: fmpq, side: Side, length: int) -> list[arb]:
    """The first `length` Taylor coefficients in h of a tail at u (1 + h); of the cdf for `Side.DENSITY`."""
    system, match = TraceSystem(shape, -1), fmpq(16 * (2 * shape.s + 1))
    if u > 8 * match:
        with extra_bits(2 * log2(u)):
            return _jet(system, *_far(system, match, u), u, side, length)
    with extra_bits(8 if side is Side.LOW else 8 + 1.03 * tail_bits(shape, math.log1p(rough(u)))):
        return _jet(system, _walk(system, u), 0, u, side, length)


def _jet(system: TraceSystem, vector: list[arb], offset: int, u: fmpq, side: Side, length: int) -> list[arb]:
    sums = [sum(term, arb(0)) for term in islice(system.taylor(vector, *system.gaps(u, u)), length)]
    if side is Side.HIGH:
        return [(1 - offset) - sums[0], *(-x for x in sums[1:])]
    return [offset + sums[0], *sums[1:]]
