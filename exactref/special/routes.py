"""Each special function, by the quickest of its expansions."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

from flint import arb, ctx, fmpq

from exactref.certified.balls import extra_bits, log2
from exactref.certified.budget import operation_seconds
from exactref.certified.routes import Route, quickest
from exactref.special import beta, gamma, planner, power_integral

Tails: TypeAlias = tuple[arb, arb]
"""A lower and an upper tail, each with a relative error near the working precision."""


def _both(is_upper: bool, lost: float, tail: Callable[..., arb], *arguments: Any) -> Tails:
    """One tail by its kernel, with the bits that are `lost` when the other is taken from 1."""
    with extra_bits(lost):
        value = tail(*arguments)
        return (1 - value, value) if is_upper else (value, 1 - value)


def _beta_routes(
    x: fmpq | arb, rest: fmpq | arb, a: fmpq, b: fmpq, log_kernel: float, reflected: bool
) -> list[Route[Tails]]:
    """The routes to both tails of Beta(a, b) at x. If `reflected`, the tails change places."""
    at, worth = (x, rest, a, b), 20 * ctx.prec * operation_seconds(ctx.prec)

    def peak_arguments() -> tuple[fmpq, fmpq, fmpq | arb]:
        with extra_bits(log2(a + b + 1)):
            return a - 1, b - 1, -x / rest

    def lower_at_peak(plan: tuple[fmpq, int, int]) -> arb:
        return power_integral.at_peak(*peak_arguments(), plan) * beta.beta_kernel(x, a, b, rest) / rest

    return [
        Route(
            "series",
            lambda plan: _both(reflected, plan[1], beta.lower_series, *at, plan[0]),
            partial(planner.beta_series, *at, log_kernel),
            worth=0,
        ),
        Route(
            "by parts",
            partial(_both, not reflected, 0, beta.upper_by_parts, *at),
            partial(planner.beta_by_parts, *at),
            worth=worth,
        ),
        Route(
            "sharp peak",
            partial(_both, reflected, 0, lower_at_peak),
            lambda: planner.peak(*peak_arguments()),
            worth=4 * worth,
        ),
    ]


def beta_tails(x: fmpq | arb, a: fmpq, b: fmpq, rest: fmpq | arb | None = None) -> Tails:
    """I_x(a, b) and 1 - I_x(a, b), which is I_(1-x)(b, a).

    Domain: a, b > 0 and 0 <= x <= 1. `rest` is 1 - x, where the caller has it more accurately.
    """
    rest = 1 - x if rest is None else rest
    if x == 0 or rest == 0:
        return arb(int(rest == 0)), arb(int(x == 0))
    if not math.isfinite(size := log2(beta.beta_kernel(x, a, b, rest))):
        return arb(0).union(arb(1)), arb(0).union(arb(1))
    pairs = zip(
        _beta_routes(x, rest, a, b, size, False), _beta_routes(rest, x, b, a, size, True), strict=True
    )
    return quickest("the incomplete beta function", [route for pair in pairs for route in pair])


def gamma_tails(x: fmpq | arb, a: fmpq) -> Tails:
    """P(a, x) and Q(a, x) = 1 - P(a, x), for a > 0 and x > 0.

    Arb's own lower tail is not used: it can lose every bit when a is large.
    """
    series = Route(
        "series",
        lambda plan: _both(False, plan[1], gamma.lower_series, x, a, plan[0]),
        partial(planner.gamma_series, x, a),
        {"a point below the mean": x < a},
    )
    by_arb = Route(
        "Arb's upper tail",
        lambda lost: _both(True, lost, gamma.upper_by_arb, x, a),
        partial(planner.gamma_by_arb, x, a),
        worth=60 * ctx.prec * operation_seconds(ctx.prec),
    )
    return quickest("the incomplete gamma function", [series, by_arb])


def rising_integral(alpha: fmpq, beta: fmpq, x: arb, bits: int) -> arb:
    """The integral of t^alpha (x + (1-x) t)^beta over [0, 1], to about `bits` bits, for 0 < x < 1."""
    q, is_small = 1 - x, x < power_integral.SPLIT

    def in_q(plan: tuple[int, float]) -> arb:
        with extra_bits(plan[1]):
            return power_integral.series_in_q(alpha, beta, q, plan[0])

    def split(lost: float) -> arb:
        at_split = rising_integral(alpha, beta, arb(power_integral.SPLIT), ctx.prec)
        with extra_bits(lost):
            return power_integral.below_split(alpha, beta, x, at_split, bits)

    routes = [
        Route("series in q", in_q, partial(planner.series_in_q, alpha, beta, q, bits)),
        Route(
            "sharp peak",
            partial(power_integral.at_peak, alpha, beta, q),
            partial(planner.peak, alpha, beta, q),
        ),
        Route(
            "positive series",
            partial(power_integral.positive_series, alpha, beta, x),
            partial(planner.positive_series, alpha, beta, x),
            {"x of 1/4 or more": not is_small},
        ),
        Route(
            "split at 1/4", split, partial(planner.below_split, alpha), {"x below 1/4": is_small}, math.inf
        ),
    ]
    return quickest("an integral along the event's edge", routes)
