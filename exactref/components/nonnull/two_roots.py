"""The components for two roots, where every criterion's event is cut off by a straight line.

With e = l1 + l2, y = l1 l2 and z = (1-l1)(1-l2) = 1 - e + y, the null density is y^m z^n on the region
between the axes y = 0 and z = 0 and the parabola (e, y) = (2t, t^2) of equal roots. Green's theorem
turns the moments of e and y over either side of the line into integrals along the parabola, which are
incomplete beta functions, and along the line. Legendre's polynomials then give phi_kappa. The events
stay straight when the ratios l/(1-l) are rescaled, so this route also serves V and W at any covariances.
See docs/theory/two-roots.md.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from operator import mul
from typing import NamedTuple

from flint import arb, arb_mat, arb_poly, ctx, fmpq

from exactref.algebra.partitions import box_products
from exactref.certified.balls import extra_bits, log2, power, precision
from exactref.certified.budget import checkpoint
from exactref.certified.cache import bounded_cache
from exactref.components.arithmetic import change_basis, triangular
from exactref.components.one_root import beta_run
from exactref.components.segment import segment_moments
from exactref.components.shape import Layers, Shape, Side
from exactref.special.beta import beta_moments


class Boundary(NamedTuple):
    """The segment from a point on an axis to the point of the parabola where both roots are t.

    It starts at (y, z) = (0, start), or at (start, 0) if `on_far_axis`. `rest` is 1 - t. The
    statistic's density is the integral over the segment of the joint density, against a weight
    that runs linearly between `weights`, per unit of y (of z, if `on_far_axis`).
    """

    on_far_axis: bool
    start: fmpq
    t: arb | fmpq
    rest: arb | fmpq
    weights: tuple[arb | fmpq, arb | fmpq]


def root_line(index: int, x: fmpq) -> Boundary:
    """The line on which the smaller (1) or larger (2) root equals x."""
    return Boundary(index == 1, x if index == 1 else 1 - x, x, 1 - x, (fmpq(1), fmpq(0)))


def hotelling_line(u: fmpq) -> Boundary:
    """The line U = u."""
    start, rest = 1 / (1 + u), 2 / (2 + u)
    return Boundary(False, start, 1 - rest, rest, (start * start, rest * rest * start))


def pillai_line(v: fmpq, scale: fmpq) -> Boundary:
    """The line V = v, where V is formed after multiplying each l/(1-l) by `scale`."""
    spread = v + scale * (2 - v)
    far = (2 * scale / spread) ** 2
    if v <= 1:
        slope = v + scale * (1 - v)
        return Boundary(
            False, scale * (1 - v) / slope, v / spread, 1 - v / spread, (scale / slope**2, far / slope)
        )
    slope = v - 1 + scale * (2 - v)
    return Boundary(
        True, (v - 1) / slope, v / spread, 1 - v / spread, (scale / slope**2, far / (scale * slope))
    )


def wilks_line(w: fmpq, scale: fmpq) -> Boundary:
    """The line W = w, where W is formed after multiplying each l/(1-l) by `scale`."""
    with precision(4 * ctx.prec):
        root = arb(w).sqrt()
        near, slope = (1 - w) / (1 + root), 1 - w + scale * w
        spread = near + scale * root
        weights = scale / slope**2, (scale / spread) ** 2 / slope
        return Boundary(False, scale * w / slope, near / spread, scale * root / spread, weights)


def _along(shape: Shape, line: Boundary, density: bool, degree: int) -> Iterator[arb_poly]:
    """For r = 0, 1, ..., the polynomial whose coefficient j <= degree - r integrates e^r y^j along the line.

    The measure is y^m z^(n+1) dy, or the statistic's density. Since e is linear in y along the
    line, each row follows from the one before.
    """
    m, n = shape.m, shape.n + int(not density)
    with precision(4 * ctx.prec):
        y, z, e = (arb(value) for value in (line.t * line.t, line.rest * line.rest, 2 * line.t))
        y_start, e_start = (line.start, 1 + line.start) if line.on_far_axis else (fmpq(0), 1 - line.start)
        rise, run = arb(line.t * line.t - y_start), e - e_start
    if line.on_far_axis:
        moments = arb_poly(segment_moments(n, m, line.start, y, degree + 2)) * power(z, n)
    else:
        moments = arb_poly(segment_moments(m, n, line.start, z, degree + 2)) * power(y, m)
    if density:
        first, last = (arb(weight) * (z if line.on_far_axis else y) for weight in line.weights)
        moments = moments * first + moments.right_shift(1) * (last - first)
    else:
        moments *= rise

    def powers(start: fmpq, slope: arb) -> Iterator[arb]:
        row = moments
        for _ in range(degree + 1):
            yield row[0]
            row = row * arb(start) + row.right_shift(1) * slope

    if rise == 0:
        level = arb_poly([arb(y_start) ** j for j in range(degree + 1)])
        yield from (level * value for value in powers(e_start, run))
        return
    row = arb_poly(list(powers(y_start, rise)) if y_start else [moments[j] * y**j for j in range(degree + 1)])
    slope = run / rise
    offset = e_start - slope * y_start
    for r in range(degree + 1):
        yield row
        row = (row * offset + row.right_shift(1) * slope).truncate(degree - r)


def _inside(shape: Shape, arc: list[arb], edge: Iterator[arb_poly], degree: int) -> Iterator[arb_poly]:
    """Rows of M(r, j), the integral of e^r y^(m+j) z^n over a region, from those along its boundary.

    Formula: (r + n + 1) M(r, j) = r M(r-1, j) + r M(r-1, j+1) + 2^(r+1) arc[r + 2j] + edge(r, j).
    """
    halves = arb_poly(arc[::2]), arb_poly(arc[1::2])
    row = arb_poly([])
    for r, side in zip(range(degree + 1), edge, strict=False):
        checkpoint()
        curve = halves[r % 2].right_shift(r // 2).truncate(degree - r + 1) * arb(2) ** (r + 1)
        row = ((row + row.right_shift(1)) * arb(r) + curve + side) * arb(1 / (shape.n + r + 1))
        row = row.truncate(degree - r + 1)
        yield row


def _legendre_row(d: int) -> list[arb]:
    """The coefficients of e^(d-2j) y^j in phi_(d), exactly, for j from d // 2 down to 0."""
    checkpoint()
    row = [math.comb(2 * d, d)]
    for j in range(d // 2):
        row.append(-row[-1] * 2 * (d - 2 * j) * (d - 2 * j - 1) // ((j + 1) * (2 * d - 2 * j - 1)))
    return [arb((whole, -2 * d)) for whole in reversed(row)]


@bounded_cache(100_000, lambda matrix: matrix.nrows() ** 2)
def _legendre_matrix(degrees: range) -> arb_mat:
    return triangular(list(map(_legendre_row, degrees))).transpose()


def _from_moments(shape: Shape, moments: list[arb_poly], degree: int, parts: int) -> Layers:
    """The components of a linear functional, from its unnormalised values on e^r y^j.

    Formula: phi_(k1, k2) = y^(k/2) P_(k1-k2)(e / (2 sqrt y)), with P Legendre's polynomial.
    """
    layers = [[moments[k - 2 * j][j] for j in range(k // 2 + 1)] for k in range(degree + 1)]
    if parts > 1:
        found = change_basis(layers, _legendre_matrix)
    else:
        found = [[sum(map(mul, _legendre_row(k), row[::-1]), arb(0))] for k, row in enumerate(layers)]
    a, nu = shape.a, shape.nu
    scales = box_products(lambda c: (nu + c) / (a + c), parts, (-shape.log_volume()).exp())
    return [[x * y for x, y in zip(*pair, strict=True)] for pair in zip(found, scales, strict=False)]


def line_components(shape: Shape, line: Boundary, side: Side, degree: int, parts: int) -> Layers:
    """Every component's probability of one side of the line, or its density there."""
    with extra_bits(min(-log2(line.t * line.rest), 2 * ctx.prec)):
        rows = _along(shape, line, side is Side.DENSITY, degree)
        if side is not Side.DENSITY:
            a, b, count = 2 * shape.m + 2, 2 * shape.n + 3, 2 * degree + 1
            tails = beta_run(line.t, line.rest, a, b, side, count)
            arc = [x * y for x, y in zip(tails, beta_moments(a, b, count), strict=True)]
            rows = _inside(shape, arc, rows if side is Side.HIGH else (-row for row in rows), degree)
        return _from_moments(shape, list(rows), degree, parts)
