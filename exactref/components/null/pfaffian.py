"""The null law of any single root, from the generating function Z of how many roots lie on one side of x.

`counting.py` gives Z(near, far) as the square root of a determinant. It serves Jacobi's weight and
Laguerre's, and counts from either end of the support. See docs/theory/pfaffian.md, and
docs/theory/wishart.md for the common form.
"""

from __future__ import annotations

import math

from flint import arb, arb_mat, arb_poly, arb_series, ctx, fmpq, fmpq_mat, fmpq_poly

from exactref.certified.balls import extra_bits, log2, plus_minus, precision
from exactref.certified.budget import afford, checkpoint, operation_seconds
from exactref.certified.cache import bounded_cache
from exactref.components.null.counting import Counting, Entries, Seeds
from exactref.components.shape import Ensemble, Shape, Side
from exactref.special.beta import beta_kernel, exact_beta, log_beta
from exactref.special.gamma import gamma_kernel
from exactref.special.routes import beta_tails, gamma_tails


def _check(shape: Ensemble, index: int, x: fmpq | arb) -> None:
    if not (shape.m > -1 and shape.n > -shape.jacobi and 1 <= index <= shape.s):
        raise ValueError(f"{shape} has no root {index}, or its weight has no finite integral")
    if not (x > 0 and shape.jacobi * x < 1):
        raise ValueError(f"x must be strictly inside the support; got {x}")


def _afford(shape: Ensemble, length: int) -> None:
    """The time is that of one determinant, which no checkpoint can interrupt."""
    afford(
        "the law of this root",
        seconds=0.7 * shape.s**3 * operation_seconds(ctx.prec),
        megabytes=length * shape.s**2 * (700 + ctx.prec / 2) / 1e6,
    )


def _count(shape: Ensemble, index: int, side: Side) -> int:
    """How many roots must lie on a side of x for this one to lie there."""
    return shape.s + 1 - index if side is Side.HIGH else index


@bounded_cache(20_000, len)
def _interpolation(s: int, count: int) -> list[tuple[fmpq, fmpq_poly]]:
    """Nodes t, each with its Lagrange polynomial less the terms of degree below `count`."""
    nodes = [fmpq(j + 1, s + 1 - j) for j in range(s + 1)]
    product = math.prod((fmpq_poly([-t, 1]) for t in nodes), start=fmpq_poly([1]))
    others = [product // fmpq_poly([-t, 1]) for t in nodes]
    return [(t, (other - other.truncate(count)) / other(t)) for t, other in zip(nodes, others, strict=True)]


def _at_least(counting: Counting, count: int) -> list[tuple[arb, int, arb]]:
    """Triples (near, far, c) for which P(at least `count` roots are on the near side) = sum c Z(near, far).

    Formula: Z(t, 1) is a polynomial of degree s in t, whose coefficients are the probabilities of each count.
        So for any e > 0, Z(t / e, 1) is interpolated in t, and its terms from `count` on are added at t = e.
        With e about the chance of one root, the bits that cancel grow only like the logarithm of log(1 / e).
    """
    if count == counting.s:
        return [(arb(1), 0, arb(1))]
    size = max(_constant(value).abs_upper() for value in counting.lower)
    rarity = size if 0 < size < 1 else arb(1)
    return [(t / rarity, 1, arb_poly(terms)(rarity)) for t, terms in _interpolation(counting.s, count)]


def _constant(value: arb | arb_series) -> arb:
    return value[0] if isinstance(value, arb_series) else value


def _ball_seeds(shape: Ensemble, x: fmpq | arb, side: Side = Side.LOW) -> Seeds:
    a, end, sign = shape.m + 1, int(side is Side.HIGH), -1 if side is Side.HIGH else 1
    if shape.jacobi:
        b = shape.n + 1
        norm = (log_beta(2 * a, 2 * b) - 2 * log_beta(a, b)).exp()
        edge, single = beta_kernel(x, a, b), beta_tails(x, a, b)[end]
        double = beta_tails(x, 2 * a, 2 * b)[end] if shape.s > 1 else arb(1)
    else:
        with extra_bits(log2(a + 1) + 8):
            norm = (arb(2 * a).lgamma() - 2 * arb(a).lgamma() - a * arb(4).log()).exp()
        edge, single = gamma_kernel(shape.n * x, a), gamma_tails(shape.n * x, a)[end]
        double = gamma_tails(2 * shape.n * x, 2 * a)[end] if shape.s > 1 else arb(1)
    return Seeds(arb(x), sign * edge, single, sign * double * norm, sign * norm)


def _series_seeds(shape: Ensemble, x: fmpq, length: int, side: Side = Side.LOW) -> Seeds:
    """The seeds at x + x (1 - jacobi x) h, as power series in h."""
    seeds, jacobi = _ball_seeds(shape, x, side), shape.jacobi
    rest = 1 - jacobi * x
    left, right = (arb_series([1, arb(slope)], prec=length) for slope in (rest, -jacobi * x))
    # W'/W is rational, so the coefficients of W obey a short recurrence.
    lead, total = (shape.m + 1) * rest - (shape.n + jacobi) * x, shape.n + jacobi * (shape.m + 2)
    terms = [arb(0), seeds.edge]
    for k in range(length - 1):
        older = terms[-2] * (x * rest * (total - jacobi * (k - 1)))
        terms.append((terms[-1] * (lead - (1 - 2 * jacobi * x) * k) - older) / (k + 1))
    edge = arb_series(terms[1:], prec=length)
    single = edge / (left * right)
    return Seeds(
        left * seeds.x,
        edge,
        single.integral() + seeds.single,
        (single * edge).integral() + seeds.double,
        seeds.norm,
    )


def _series_determinant(rows: Entries) -> arb_series | None:
    """Gaussian elimination on power series; None if no pivot is provably nonzero."""
    total = None
    while rows:
        checkpoint()
        best = max(range(len(rows)), key=lambda i: log2(rows[i][0][0].abs_lower()))
        lead = rows.pop(best)
        if lead[0][0].contains(0):
            return None
        pivot = lead[0] * (-1) ** best
        total = pivot if total is None else total * pivot
        inverse = 1 / lead[0]
        factors = [row[0] * inverse for row in rows]
        rows = [
            [x - f * y for x, y in zip(row[1:], lead[1:], strict=True)]
            for row, f in zip(rows, factors, strict=True)
        ]
    return total


def _series_root(counting: Counting, near: arb, far: int, length: int) -> arb_poly:
    """Z as a power series. To first order it is Z (1 + h tr(M^-1 M') / 2), which FLINT does in bulk."""
    rows = counting.matrix(near, far)
    unknown = arb_poly([arb("nan")] * length)
    if length == 2:
        value, slope = (arb_mat([[entry[i] for entry in row] for row in rows]) for i in (0, 1))
        root = (value.det() / counting.plain_determinant()).sqrt()
        change = value.solve(slope, nonstop=True).trace()
        return arb_poly([root, root * change / 2])
    square = _series_determinant(rows)
    if square is None or square.prec < length:
        return unknown
    return arb_poly((square / counting.plain_determinant()).sqrt().coeffs())


def _some_below(counting: Counting, bits: int) -> arb:
    """1 - Z(0, 1), the probability that some root is on the near side, however small it is.

    Bound: Z^2 = det(I + N) with N = plain^-1 (matrix - plain). If the entries of N add up in size
        to eta <= 1/4, then |det(I + N) - 1 - tr N| <= exp(eta) - 1 - eta, so that
        1 - Z is within 2 eta^2 of -tr N / 2. That is used when it beats the determinant.
    """
    goal = -bits / 2
    if max(map(log2, counting.lower)) < goal:
        change = arb_mat(counting.matrix(0, 1, change_only=True))
        small = arb_mat(counting.plain()).solve(change, nonstop=True)
        eta = sum((abs(entry) for entry in small.entries()), arb(0))
        if 4 * eta < 1 and log2(eta) < goal:
            return -small.trace() / 2 + plus_minus(2 * eta * eta)
    return 1 - _ball_root(counting, arb(0), 1)


def _ball_root(counting: Counting, near: arb, far: int) -> arb:
    square: arb = arb_mat(counting.matrix(near, far)).det() / counting.plain_determinant()
    return square.nonnegative_part().sqrt()


def root_tail(shape: Ensemble, index: int, x: fmpq | arb, side: Side) -> arb:
    """P(l_index <= x) or its complement, for x strictly inside the support; index 1 is the smallest root."""
    _check(shape, index, x)
    _afford(shape, 1)
    if side is Side.DENSITY:
        raise ValueError("a tail is on the low side or the high side")
    counting, count = Counting(shape, _ball_seeds(shape, x, side), arb), _count(shape, index, side)
    if count == 1 < shape.s:
        return _some_below(counting, ctx.prec)
    return sum((_ball_root(counting, t, far) * c for t, far, c in _at_least(counting, count)), arb(0))


def root_slopes(shape: Ensemble, index: int, x: fmpq, length: int) -> list[arb]:
    """Taylor coefficients 1 to length - 1 of P(l_index <= x + x (1 - jacobi x) h) in h."""
    _check(shape, index, x)
    _afford(shape, length)
    # The roots are counted from the nearer end, where the matrix is better conditioned.
    side, sign = (Side.HIGH, -1) if x * shape.nu > shape.a else (Side.LOW, 1)
    with precision(ctx.prec, cap=length):
        counting = Counting(shape, _series_seeds(shape, x, length, side), arb)
        count = _count(shape, index, side)
        terms = [(arb(0), 1, arb(-1))] if count == 1 < shape.s else _at_least(counting, count)
        total = sum((_series_root(counting, t, far, length) * c for t, far, c in terms), arb_poly([]))
    return [total[k] * sign for k in range(1, length)]


def exact_root_cdf(shape: Shape, index: int, x: fmpq) -> fmpq:
    """P(l_index <= x) for whole m and n, where every entry is rational and Z^2 is a perfect square."""
    _check(shape, index, x)
    if shape.m.q != 1 or shape.n.q != 1:
        raise ValueError(f"m and n must be whole for a rational value; got {shape}")
    a, b = int(shape.m.p) + 1, int(shape.n.p) + 1
    scale = fmpq(a * math.comb(a + b - 1, a))
    norm = scale * scale / (2 * a * math.comb(2 * a + 2 * b - 1, 2 * a))
    seeds = Seeds(
        x, scale * x**a * (1 - x) ** b, exact_beta(x, a, b), exact_beta(x, 2 * a, 2 * b) * norm, norm
    )
    counting = Counting(shape, seeds, fmpq)

    def root(near: fmpq, far: int) -> fmpq:
        square = fmpq_mat(counting.matrix(near, far)).det() / counting.plain_determinant()
        return fmpq(square.p.sqrt(), square.q.sqrt())

    if index == shape.s:
        return root(fmpq(1), 0)
    if index == 1:
        return 1 - root(fmpq(0), 1)
    return sum((root(t, 1) * terms(1) for t, terms in _interpolation(shape.s, index)), fmpq(0))
