"""The routes to the null laws of the two traces. See docs/reference/routes.md."""

from __future__ import annotations

from functools import partial

from flint import arb, ctx, fmpq

from exactref.certified.balls import log2, precision
from exactref.certified.routes import Route
from exactref.components.null.large import planner as large
from exactref.components.null.large.damped import by_damped_series
from exactref.components.null.large.equal_roots import about_equal_roots
from exactref.components.null.large.inversion import on_line
from exactref.components.null.large.one_large_root import with_one_large_root
from exactref.components.null.traces import planner
from exactref.components.null.traces.hotelling import jet_at_infinity, jet_by_steps
from exactref.components.null.traces.pillai import Descent, pillai_integrals, through_plane
from exactref.components.null.traces.system import TraceSystem
from exactref.components.null.traces.taylor import RealSteps, walk
from exactref.components.shape import Shape, Side


def hotelling_routes(shape: Shape, u: fmpq, side: Side, degree: int) -> list[Route[list[arb]]]:
    """The routes to the Taylor coefficients of U's null tail, as many as the components to `degree` need."""
    system, length = TraceSystem(shape, -1), degree + (side is Side.DENSITY) + 1
    return [
        Route(
            "differential system",
            partial(jet_by_steps, system, side, length),
            partial(planner.plan_hotelling_steps, system, u, side),
        ),
        Route(
            "series at infinity",
            lambda plan: jet_at_infinity(system, u, side, length, *plan),
            lambda: planner.plan_infinity(shape, u, ctx.prec + 8 + (log2(u) if length > 1 else 0)),
            {"a point above 4 s + 2, for s roots": u > 4 * shape.s + 2},
            worth=0.003,
        ),
    ]


def pillai_routes(shape: Shape, v: fmpq, side: Side, degree: int) -> list[Route[list[arb]]]:
    """The routes to V's null density and its repeated integrals, enough for the components to `degree`."""
    system, s = TraceSystem(shape, 1), shape.s
    event = side if side is not Side.DENSITY else Side.HIGH if v * shape.nu > s * shape.a else Side.LOW
    # The series starts from the nearer end, where s - V has the law of V with m and n exchanged.
    near = (TraceSystem(shape.reflected(), 1), s - v, event.opposite) if 2 * v > s else (system, v, event)

    def integrals(vector: list[arb], of: Side, bits: float) -> list[arb]:
        if of is not event:
            with precision(bits):
                vector = [x - y for x, y in zip(system.stationary(), vector, strict=True)]
        return pillai_integrals(system, v, side, degree + 2, vector, event)

    def by_steps(steps: RealSteps) -> list[arb]:
        vector = walk(near[0], steps)
        return integrals(*((vector[::-1], Side.HIGH) if 2 * v > s else (vector, Side.LOW)), steps.bits)

    def by_descent(descent: Descent) -> list[arb]:
        return integrals(through_plane(system, v, descent), Side.HIGH, descent.bits)

    return [
        Route(
            "differential system",
            by_steps,
            partial(planner.plan_pillai_steps, *near),
            {"a point less than 1 from an end of the support": near[1] < 1},
        ),
        Route(
            "complex path",
            by_descent,
            lambda: planner.plan_descent(system, v, ctx.prec + 8 + planner.pillai_rarity(shape, v, event)),
            {"df_h + df_e > 4 at the point 1": v.q > 1 or system.rows[int(v.p)][1] > 1},
        ),
    ]


def far_routes(shape: Shape, sign: int, x: fmpq, density: bool) -> list[Route[arb]]:
    """The routes to the null upper tail or density of V (sign = 1) or U (sign = -1), far above its mean."""
    system, asked = TraceSystem(shape, sign), (shape, x, density)
    damped = Route(
        "damped series",
        partial(by_damped_series, system, x, density),
        partial(large.plan_damping, system, x, density, ctx.prec),
        {"a point less than 1 from the end of the support that is across the mean": sign * x < 1},
    )
    if sign < 0:
        estimate = partial(large.plan_one_large_root, *asked, ctx.prec)
        worth = 0.005 if x > 100 * shape.s else 0.02  # So far out, its plan is quick and seldom fails.
        return [damped, Route("one large root", partial(with_one_large_root, *asked), estimate, worth=worth)]
    return [
        damped,
        Route(
            "equal roots",
            partial(about_equal_roots, *asked),
            partial(large.plan_equal_roots, *asked, ctx.prec),
        ),
        Route(
            "Laplace inversion",
            lambda plan: on_line(*asked, plan, large.line_for(*asked, plan)),
            partial(large.plan_inversion, *asked, ctx.prec),
        ),
    ]
