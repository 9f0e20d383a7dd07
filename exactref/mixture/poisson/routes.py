"""The routes to the noncentral beta law, whose noncentrality is 2 * mean, and to other Poisson mixtures."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import nullcontext
from functools import partial

from flint import arb, ctx, fmpq

from exactref.certified.balls import extra_bits, rough
from exactref.certified.budget import afford, operation_seconds
from exactref.certified.driver import Effort, Enclosure, RawRow
from exactref.certified.routes import Estimate, Route, cost_of
from exactref.inversion.quadratic import ChiSquareTerm
from exactref.inversion.routes import form_tail
from exactref.mixture.poisson.families import Family, Kernels, Point, tails
from exactref.mixture.poisson.planner import window
from exactref.mixture.poisson.sums import first_rows, window_sum
from exactref.mixture.poisson.tang import tang_cdf

_NAME = "Poisson mixture"
_ROW_SECONDS = 3e-4


def mixture(family: Family, mean: fmpq, bits: int, ends: tuple[int, int] | None = None) -> Enclosure:
    """The whole mixture, on a window that starts from `ends` and widens until it gives `bits` bits."""
    if mean == 0:
        return Enclosure(next(family.values(0)), _NAME, 0)
    nats = (bits + 2) * math.log(2)
    while True:
        if ends is None:
            cost = window(family, mean, nats)
            afford("the Poisson mixture", degree=cost.degree, seconds=cost.seconds)
            ends = cost.plan
        low, high = ends
        with extra_bits(math.log2(high - low) + 2) if high - low > 128 else nullcontext():
            found = window_sum(family, mean, low, high)
            rounded = found.total.rel_accuracy_bits() < high.bit_length() + 4
            if rounded or found.rest * (1 << bits) < found.total:
                return Enclosure(found.ball, _NAME, high)
        nats, ends = 2 * nats, None


def mixture_route(family: Family, mean: fmpq, effort: Effort) -> Route[Enclosure]:
    """The route that sums a window of the Poisson mixture."""
    estimate = partial(window, family, mean, (effort.bits + 6) * math.log(2))
    return Route(_NAME, partial(mixture, family, mean, effort.bits + 4), estimate, worth=3e-4)


def _by_contour(at: Point, a: fmpq, b: fmpq, mean: fmpq, upper: bool) -> Enclosure:
    """U / (U + V) exceeds x where the quadratic form (1 - x) U - x V is positive."""
    return form_tail([ChiSquareTerm(at.rest, 2 * a, 2 * mean), ChiSquareTerm(-at.x, 2 * b)], fmpq(0), upper)


def _leading_to(call: Callable[[], Enclosure]) -> Route[Enclosure]:
    return Route("", lambda _: call(), lambda: cost_of(call), worth=0.01, inner=call)


def tail_routes(
    at: Point, a: fmpq, b: fmpq, mean: fmpq, upper: bool, effort: Effort
) -> list[Route[Enclosure]]:
    """The routes to the upper or the lower tail."""

    def tang(_: None) -> Enclosure:
        lower = tang_cdf(at, a, int(b.p), mean)
        return Enclosure(1 - lower if upper else lower, degree=int(b.p) - 1)

    def tang_cost() -> Estimate:
        # If an upper tail was too wide, it has cancelled, and more bits may not mend that soon.
        repeats = 1000 if upper and effort.extra else 1
        return Estimate(8 * repeats * float(b) * operation_seconds(ctx.prec), degree=float(b))

    return [
        Route("Tang's finite series", tang, tang_cost, {"a whole b, which is an even df2": b.q == 1}),
        mixture_route(tails(at, a, b, upper), mean, effort),
        _leading_to(partial(_by_contour, at, a, b, mean, upper)),
    ]


def kernel_routes(at: Point, a: fmpq, b: fmpq, mean: fmpq, effort: Effort) -> list[Route[Enclosure]]:
    """The routes to x (1-x) times the density. That is b times what the lower tail gains from b to b + 1."""

    def difference() -> Enclosure:
        upper = at.x * (a + b + mean) > a + mean
        first, second = (_by_contour(at, a, shape, mean, upper).value for shape in (b, b + 1))
        return Enclosure(abs(arb(second - first)) * b)

    return [mixture_route(Kernels(at, a, b), mean, effort), _leading_to(difference)]


def series_rows(family: Family, mean: fmpq, degree: int | None, tolerance: arb) -> list[RawRow]:
    """The terms from j = 0 to `degree`, or with no degree until the bound is below `tolerance`."""
    if mean == 0:
        zero = fmpq(0)
        return [RawRow(next(family.values(0)), fmpq(1), zero), *[RawRow(zero, zero, zero)] * (degree or 0)]
    nats = ctx.prec * math.log(2)
    while True:
        last = window(family, mean, nats).plan[1] if degree is None else degree
        afford("this series", degree=last, seconds=last * (_ROW_SECONDS + 20 * operation_seconds(ctx.prec)))
        whole = arb(mixture(family, mean, 24).value) if family.ceiling(arb(1)) is None else None
        rows = first_rows(family, mean, last, whole)
        if degree is not None:
            return rows
        for k, row in enumerate(rows):
            if not rough(arb(row.error_bound).mid() / tolerance) > 1:
                return rows[: k + 1]
        nats *= 2
