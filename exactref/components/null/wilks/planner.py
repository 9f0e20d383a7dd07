"""The lengths and costs of the series for Wilks's criterion. No proof rests on these estimates."""

from __future__ import annotations

import math

from flint import ctx, fmpq

from exactref.algebra.partitions import count_up_to
from exactref.certified.balls import log2, rough
from exactref.certified.budget import operation_seconds
from exactref.certified.routes import Estimate
from exactref.components.null.traces.planner import tail_bits
from exactref.components.shape import Cost, Shape


def plan_residues(shape: Shape, w: fmpq, orders: int) -> Estimate:
    """The plan is the precision that makes up for what cancels."""
    s, sa = shape.s, rough(shape.s * shape.a)
    decay = -log2(w) if 2 * w < 1 else -math.log1p(-rough(1 - w)) / math.log(2)
    share = 2 ** -min(decay / s, 1000)
    lost = sa * math.log2(1 + share) * 2 + min(sa * -log2(1 - w), 1e15) + s * (6 + s / 8)
    terms = 2 * rough(shape.a) * share / (1 + share) + s + 8 + (ctx.prec + lost / 2) / decay
    bits = ctx.prec + lost
    return Estimate(terms * (60 + 12 * orders + s**2) * operation_seconds(bits), plan=math.ceil(bits))


def plan_mixture(shape: Shape, w: fmpq, orders: int, complement: bool) -> Estimate | str:
    """The plan is the number of terms, and the precision. The `complement` of a sum near 1 needs more."""
    b, sa, log_x = rough(shape.n + 1), rough(shape.s * shape.a), log2(1 - w) * math.log(2)
    if log_x > -1e-3:
        return "it converges too slowly below w = 0.001"
    bits = ctx.prec + (tail_bits(shape, -log2(w) * math.log(2)) if complement else 0)
    mode, goal = max(b * rough((1 - w) / w), sa), -(bits + 8 * orders + 2 * shape.s) * math.log(2)

    def log_term(c: float) -> float:
        return c * log_x + c * math.log1p(b / c) + b * math.log1p(c / b)

    further = 8.0
    while further < 1e12 and log_term(mode + further) - log_term(mode) > goal:
        further *= 1.15
    terms = mode - sa + further
    seconds = terms * (15 + shape.s * (8 + math.log2(terms))) * operation_seconds(bits)
    return Estimate(seconds, plan=(math.ceil(terms), bits + 2 * math.log2(terms) + 8))


def wilks_cost(shape: Shape, w: fmpq, degree: int, parts: int) -> Cost:
    """The estimated cost of the components of W, apart from the null law."""
    operations = count_up_to(degree, parts) * (60 + 2 * shape.s) + degree * 100 * shape.s
    each = 2 + parts + math.log2(shape.s) + max(log2(shape.nu / shape.a), -log2(1 - w))
    return Cost(operations, degree * each)
