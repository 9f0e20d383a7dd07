"""Estimates for the components' moments: where a root lies, the steps of its quadrature, and the costs."""

from __future__ import annotations

import math

from flint import ctx, fmpq

from exactref.algebra.partitions import count_up_to
from exactref.certified.balls import log2, rough
from exactref.components.events import RootEvent
from exactref.components.moments.roots import LogGrid, RootPower
from exactref.components.planner import component_cost, ladder_cost, pfaffian_cost
from exactref.components.shape import Cost, Laguerre, Shape


def root_centre(shape: Shape, index: int) -> tuple[float, float]:
    """A rough centre and spread of log(l / (1 - l)) under the null, from Wachter's (1980) limiting range."""
    middle = math.atan(math.sqrt(rough(shape.a / shape.b)))
    if 4 * middle > math.pi * (1 + 1e-9):
        centre, spread = root_centre(shape.reflected(), shape.s + 1 - index)
        return -centre, spread
    width = min(math.asin(math.sqrt(min(rough(shape.s / (2 * shape.nu)), 1))), middle)

    def z(place: float) -> float:
        share = 2 * place / shape.s - 1
        lean = 2 / math.pi * math.copysign(math.acos((1 - abs(share)) ** (2 / 3)), share)
        return 2 * math.log(math.tan(middle + width * lean))

    spread = (z(index - 0.25) - z(index - 0.75)) * 1.2
    return z(index - 0.5), max(spread, math.sqrt(rough(1 / (shape.s * shape.a))))


def eigenvalue_centre(shape: Laguerre, index: int) -> tuple[float, float]:
    """A rough centre and spread of log l under the null."""
    n = 10**4 * (shape.a + 1)
    centre, spread = root_centre(Shape(shape.s, shape.m, n), index)
    return centre + math.log(rough(n / shape.n)), spread


def _step(size: float, bits: float) -> float:
    """A step at which the rule's error on a `sector_strip` is about 2^-bits."""
    slope = 0.45 * bits / size
    while size * (slope * math.atan(slope) - math.log1p(slope * slope) / 2) < bits * math.log(2):
        slope /= 0.95
    return 2 * math.pi / (slope * size)


def root_nodes(moment: RootPower, degree: int, bits: float) -> LogGrid:
    """The centre and the step of the trapezoid rule in `root_moments`."""
    size = rough(moment.shape.s * moment.shape.a) + moment.order + degree / 2
    return LogGrid(root_centre(moment.shape, moment.root)[0], _step(size, bits))


def root_moments_cost(moment: RootPower, degree: int, parts: int) -> Cost:
    """The estimated cost of a root's moments by the trapezoid rule."""
    shape, index, order, _, ratio = moment
    span, (centre, spread) = ctx.prec * math.log(2), root_centre(shape, index)
    up = rough(shape.top_order(index) + (-order if ratio else 1))
    down = rough(shape.bottom_order(index) + order)
    width = span / up + span / down + 2 * min(spread, 1) * math.sqrt(2 * span)
    operations, lost = component_cost(RootEvent(shape, shape.a / shape.nu, index), degree, parts)
    work = (operations + 1000) * (1 + lost / 1500) * width + 20 * (span / order + max(centre, 0))
    return Cost(work / root_nodes(moment, degree, ctx.prec).step, log2(shape.s * shape.b + 1) + 8)


def eigenvalue_nodes(
    shape: Laguerre, index: int, order: int, degree: int, parts: int, bits: int
) -> tuple[LogGrid, int]:
    """The nodes and the bits for `eigenvalue_moments`. The ladder loses fewer bits here than on a tail."""
    bits += math.ceil(degree * (1.7 * parts - 0.3) * (0.85 if shape.s == 2 else 1)) - 8
    return LogGrid(
        eigenvalue_centre(shape, index)[0], _step(rough(shape.s * shape.a) + order + degree, bits)
    ), bits


def eigenvalue_moments_cost(shape: Laguerre, index: int, order: int, degree: int, parts: int) -> Cost:
    """The estimated cost of a Wishart eigenvalue's moments by the trapezoid rule."""
    operations, lost = pfaffian_cost(shape, index, 1)
    nodes, bits = eigenvalue_nodes(shape, index, order, degree, parts, ctx.prec)
    span, spread = bits * math.log(2), min(eigenvalue_centre(shape, index)[1], 1)
    width = span / rough(shape.bottom_order(index) + order) + min(3 * spread * math.sqrt(2 * span), 6)
    work = ladder_cost(shape, degree, parts).operations + width / nodes.step * (
        operations + 1000 + 2 * degree
    )
    return Cost(work, bits - ctx.prec + lost + 24)


def pillai_cost(shape: Shape, order: int, degree: int, parts: int) -> Cost:
    """The estimated cost of the moments of V by the ladder."""
    operations, lost = ladder_cost(shape, degree, parts)
    return Cost(operations * (1 + order / (degree + 25)), lost + degree * log2(shape.nu / shape.a))


def hotelling_cost(shape: Shape, order: int, degree: int, parts: int) -> Cost:
    """The estimated cost of the moments of U."""
    start = count_up_to(order, min(order, shape.s))
    return Cost(60 * start + count_up_to(degree, parts) * parts * (30 + degree), 0)


def binomial_terms(order: fmpq, scale: fmpq, bits: float) -> int:
    """About what degree the polynomial of `rescaled_moments` needs for `bits` bits."""
    if scale == 1:
        return 0
    size, gap = rough(abs(order)), min(scale, 1 / scale)
    slope = math.log1p(-rough(gap)) if 2 * gap < 1 else log2(1 - gap) * math.log(2)
    terms, goal = 2 + size * rough((1 - gap) / gap), (size * log2(gap) * (order < 0) - bits) * math.log(2)
    while terms * (slope + math.log1p(size / terms)) + size * math.log1p(terms / size) > goal:
        terms *= 1.1
    return math.ceil(terms)


def rescaled_cost(shape: Shape, order: fmpq, scale: fmpq, degree: int, parts: int) -> Cost:
    """The estimated cost of the rescaled moments of one or two roots."""
    terms, size = float(binomial_terms(order, scale, ctx.prec)), rough(abs(order))
    width = degree + size + 2
    lost = 2 * size * abs(log2(scale)) + log2(shape.nu + 1) + 2 * math.log2(width + terms) + 8
    lost += shape.s * width * log2(2 * shape.nu / shape.a) if scale > 1 else 0
    work = 40 * (degree + terms) + (width * width * (4 + (shape.s - 1) * width / 8) if scale > 1 else 0)
    if shape.s == 2:
        work += (width + terms) * width * (8 + math.log2(terms + 1)) + size * width * width
        work += count_up_to(degree, parts) * degree / 2
    return Cost(work, lost)
