"""The Hotelling-Lawley trace at a large u, from the solutions of `TraceSystem` at infinity.

In the coordinates E_i = sum_j binom(j, i) F_j = (-1)^i E[e_i(r); U <= u], the matrix A has the diagonal
lambda_i = -i (n + (i-1)/2) and -al_(i-1) below it, and diag(j) becomes (JE)_i = i E_i + (i+1) E_(i+1).
Solution i is u^lambda_i times a series in 1/u, and stands for i large roots. For ordinary df two exponents
differ by a whole number and logarithms appear. They are avoided by raising n a little, at a proved cost.
See docs/theory/traces.md#the-solutions-at-infinity.
"""

from __future__ import annotations

import math
from itertools import count

from flint import arb, fmpq

from exactref.certified.balls import plus_minus, power
from exactref.certified.budget import checkpoint
from exactref.components.arithmetic import norm
from exactref.components.null.traces.system import TraceSystem
from exactref.components.shape import Shape


def _share(shape: Shape, i: int) -> arb:
    """The coefficient of u^lambda_i in E_i.

    Formula: for -i < n < 1 - i that term dominates. The i large roots then give a Laguerre integral with
        the exponent -(n + i), and the others Selberg's with n + i for n. Both sides are meromorphic in n.
    """
    total: arb = shape.share_of_rest(i) * (-1) ** i
    for j in range(i):
        total *= arb(-shape.n - fmpq(i + j - 1, 2)).gamma() * arb(fmpq(j + 1, 2)).gamma() / arb.pi().sqrt()
    return total * arb(1 - i * (shape.n + fmpq(i - 1, 2))).rgamma()


def _solution(shape: Shape, first: int, u: fmpq, goal: arb) -> tuple[arb, list[arb]]:
    """What one solution adds to E_0, and to u E', cut where the rest is below `goal`.

    Formula: its terms y_k u^e, e = lambda_first - k, obey (e - A) y_k = -(e + 1) J y_(k-1).
    Bound: once -e > |A|, in the largest entry each term is at most (2s + 1) |e| / ((|e| - |A|) u) times the
        one before, and that ratio falls. When it is below 1/2, the rest is at most the last term, or
        |e| + 2 times that for the derivative.
    """
    s, point = shape.s, arb(u)
    diagonal = [-i * (shape.n + fmpq(i - 1, 2)) for i in range(s + 1)]
    al, gaps = [arb(x) for x in TraceSystem(shape, -1).al], [arb(diagonal[first] - x) for x in diagonal]
    size = arb(max(map(abs, diagonal))) + al[0]
    term = [arb(0)] * first + [_share(shape, first) * power(u, diagonal[first])]
    for i in range(first + 1, s + 1):
        term.append(-term[-1] * al[i - 1] / gaps[i])
    total, slopes, e = arb(0), [arb(0)] * (s + 1), arb(diagonal[first])
    for k in count(1):
        checkpoint()
        total, slopes = total + term[0], [x + y * e for x, y in zip(slopes, term, strict=True)]
        if k % 8 == 0 and -e * (point - 4 * s - 2) > size * point and not norm(term) * (2 - e) > goal:
            break
        moved, term = [y * -e / point for y in term] + [arb(0)], []
        for i in range(s + 1):
            forcing = moved[i] * i + moved[i + 1] * (i + 1) - (term[-1] * al[i - 1] if i else 0)
            term.append(forcing / (gaps[i] - k))
        e -= 1
    rest = plus_minus(norm(term))
    return total + rest, [slope + rest * (2 - e) for slope in slopes]


def from_infinity(shape: Shape, u: fmpq, d: fmpq) -> tuple[arb, list[arb]]:
    """P(U > u) and the vector u F'(u), from the law with n + d for n. Their relative error is near d log u.

    Domain: u > 4s + 2, and 0 < d <= (n + 1)/2. Otherwise the balls are infinite.
    Bound: raising n by d multiplies the unnormalised density by W^d. Each entry of E' integrates a function
        of one sign over U = u, where (1 + u/s)^-s <= W <= 1. For the tail, Hoelder's inequality with the
        power -h = -(n + 1)/2 of W shows that undoing it multiplies by from 1 to (E[W^-h] / tail)^(d/h).
    """
    s = shape.s
    moved, h = Shape(s, shape.m, shape.n + d), (shape.n + 1) / 2
    if not (u > 4 * s + 2 and 0 < d <= h):
        return plus_minus(arb("inf")), [plus_minus(arb("inf"))] * (s + 1)
    lead = abs(_share(moved, 1) * moved.n / (moved.n + 1)) * power(1 + u, -moved.n - 1)
    solutions = [_solution(moved, i, u, (lead * d).abs_lower()) for i in range(1, s + 1)]
    tail = -sum((total for total, _ in solutions), arb(0))
    moment = (Shape(s, shape.m, moved.n - h).log_volume() - moved.log_volume()).exp()
    volumes = (moved.log_volume() - shape.log_volume()).exp()
    undo_tail = ((moment / tail).log() * (d / h)).exp().union(arb(1)) * volumes
    undo_slope = power(1 + u / s, s * d).union(arb(1)) * volumes
    slopes = [sum(column, arb(0)) * undo_slope for column in zip(*(x for _, x in solutions), strict=True)]
    signed = ([x * (math.comb(i, j) * (-1) ** (i + j)) for i, x in enumerate(slopes)] for j in range(s + 1))
    return tail * undo_tail, [sum(row, arb(0)) for row in signed]
