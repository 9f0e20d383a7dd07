"""The routes to the components' moments, and to the components of a Wishart eigenvalue.

A statistic is formed after multiplying each l/(1-l) by `scale`.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from flint import arb, ctx, fmpq

from exactref.algebra.partitions import count_up_to
from exactref.certified.balls import extra_bits
from exactref.certified.budget import operation_seconds
from exactref.certified.routes import Estimate, Route
from exactref.components.moments import planner
from exactref.components.moments.criteria import hotelling_moments, pillai_power_moments, wilks_moments
from exactref.components.moments.eigenvalue import eigenvalue_moments, gamma_moments
from exactref.components.moments.planner import eigenvalue_centre as eigenvalue_centre
from exactref.components.moments.planner import root_centre as root_centre
from exactref.components.moments.rescaled import Of, rescaled_moments
from exactref.components.moments.roots import RootPower, root_moments
from exactref.components.nonnull.ladder import root_components
from exactref.components.one_root import gamma_run
from exactref.components.planner import one_root_cost, root_cost
from exactref.components.shape import Cost, Laguerre, Layers, Shape, Side

_UNSCALED = "covariance ratios that are not rescaled"


def _route(
    name: str, conditions: dict[str, bool], cost: Callable[[], Cost], kernel: Callable[[], Layers]
) -> Route[Layers]:
    """A route whose plan is its `Cost`. The kernel runs with the bits that it is expected to lose."""

    def estimate() -> Estimate:
        bits = ctx.prec + (plan := cost()).lost_bits
        return Estimate(plan.operations * operation_seconds(bits), bits=bits, plan=plan)

    def run(plan: Cost) -> Layers:
        with extra_bits(plan.lost_bits):
            return kernel()

    return Route(name, run, estimate, conditions)


def _rescaled(
    shape: Shape, of: Of, order: fmpq, scale: fmpq, degree: int, parts: int, ratio: bool = False
) -> Route[Layers]:
    terms = partial(planner.binomial_terms, order, scale, ctx.prec)
    return _route(
        "rescaled beta moments",
        {"one or two roots": shape.s <= 2, "a root, and not its ratio": not ratio},
        partial(planner.rescaled_cost, shape, order, scale, degree, parts),
        lambda: rescaled_moments(shape, of, order, scale, degree, parts, terms()),
    )


def pillai_routes(shape: Shape, order: fmpq, scale: fmpq, degree: int, parts: int) -> list[Route[Layers]]:
    """The routes to E_kappa[V^order]."""
    system = _route(
        "differential system",
        {"two roots or more": shape.s > 1, _UNSCALED: scale == 1},
        partial(planner.pillai_cost, shape, int(order.p), degree, parts),
        partial(pillai_power_moments, shape, int(order.p), degree, parts),
    )
    return [_rescaled(shape, Of.SUM, order, scale, degree, parts), system]


def wilks_routes(shape: Shape, order: fmpq, scale: fmpq, degree: int, parts: int) -> list[Route[Layers]]:
    """The routes to E_kappa[W^order]."""
    product = _route(
        "beta moments",
        {_UNSCALED: scale == 1},
        lambda: Cost(10 * count_up_to(degree, parts), 0),
        partial(wilks_moments, shape, order, degree, parts),
    )
    return [product, _rescaled(shape, Of.PRODUCT, order, scale, degree, parts)]


def hotelling_routes(shape: Shape, order: fmpq, scale: fmpq, degree: int, parts: int) -> list[Route[Layers]]:
    """The route to E_kappa[U^order]."""

    def kernel() -> Layers:
        factor = arb(scale) ** int(order.p)
        return [[x * factor for x in row] for row in hotelling_moments(shape, int(order.p), degree, parts)]

    cost = partial(planner.hotelling_cost, shape, int(order.p), degree, parts)
    return [_route("inverse Wishart moments", {}, cost, kernel)]


def root_routes(moment: RootPower, degree: int, parts: int) -> list[Route[Layers]]:
    """The routes to the moment of a root, or of its ratio."""
    (shape, index, order, scale, ratio), bits = moment, ctx.prec - 8
    trapezoid = _route(
        "trapezoid rule",
        {},
        partial(planner.root_moments_cost, moment, degree, parts),
        lambda: root_moments(moment, degree, parts, planner.root_nodes(moment, degree, bits), bits),
    )
    of = Of.SUM if shape.s == 1 else Of.SMALLER if index == 1 else Of.LARGER
    return [_rescaled(shape, of, fmpq(order), scale, degree, parts, ratio), trapezoid]


def eigenvalue_routes(
    shape: Laguerre, index: int, x: fmpq, side: Side, degree: int, parts: int
) -> list[Route[Layers]]:
    """The routes to a tail or the density of a Wishart eigenvalue."""
    return [
        _route(
            "incomplete gamma",
            {"a single root": shape.s == 1},
            partial(one_root_cost, degree),
            lambda: [[value] for value in gamma_run(x, shape.n, shape.a, side, degree + 1)],
        ),
        _route(
            "Pfaffians",
            {"two roots or more": shape.s > 1},
            partial(root_cost, shape, index, degree, parts),
            partial(root_components, shape, index, x, side, degree, parts),
        ),
    ]


def eigenvalue_moment_routes(
    shape: Laguerre, index: int, order: int, degree: int, parts: int
) -> list[Route[Layers]]:
    """The routes to a Wishart eigenvalue's moment."""
    asked, bits = (shape, index, order, degree, parts), ctx.prec
    return [
        _route(
            "gamma moments",
            {"a single root": shape.s == 1},
            partial(one_root_cost, degree),
            partial(gamma_moments, shape, order, degree),
        ),
        _route(
            "trapezoid rule",
            {"two roots or more": shape.s > 1},
            partial(planner.eigenvalue_moments_cost, *asked),
            lambda: eigenvalue_moments(*asked, *planner.eigenvalue_nodes(*asked, bits)),
        ),
    ]
