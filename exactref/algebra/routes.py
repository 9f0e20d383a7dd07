"""The routes to a hypergeometric function, which are its equal forms, and the sum of each one's series."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice

from flint import arb, arb_poly, ctx, fmpq

from exactref.algebra import planner
from exactref.algebra.forms import Form
from exactref.algebra.minors import minor_terms
from exactref.algebra.partitions import Scalar
from exactref.algebra.remainder import STEP_SECONDS, least_tails, row_tails, trace_tails
from exactref.algebra.series import HypergeometricSeries, partition_terms
from exactref.certified.balls import extra_bits, log2, plus_minus, precision
from exactref.certified.budget import MAX_RESULT_EXPONENT, afford, checkpoint, operation_seconds
from exactref.certified.driver import Effort, Enclosure, certify
from exactref.certified.errors import BudgetError, DomainError
from exactref.certified.routes import Estimate, Route, afford_estimate, affordable, choose
from exactref.certified.value import Certified

_SLACK = arb(2) ** -24
"""The share of a listed bound that may come from where its own series was closed."""

_EXACT_SECONDS = 0.2
"""A form that terminates may give an exact value, so up to this time it is taken over any other."""


def _afford(cost: Estimate) -> None:
    afford("this series", degree=cost.degree)
    afford_estimate(f"this series, to degree {cost.degree:,} or more,", cost)


def _terms(series: HypergeometricSeries, degree: int, one: Scalar) -> Iterator[Scalar]:
    """All the terms, by the recurrence that is cheaper up to `degree`."""
    return minor_terms(series, one) if planner.by_minors(series, degree) else partition_terms(series, one)


def exact_terms(series: HypergeometricSeries, degree: int) -> list[fmpq]:
    """The terms up to `degree`, as rationals."""
    if degree == 0:
        return [fmpq(1)]
    _afford(planner.exact_cost(series, degree))
    return list(islice(_terms(series, degree, fmpq(1)), degree + 1))


def exact_sum(series: HypergeometricSeries, degree: int) -> fmpq:
    """The terms up to `degree`, added exactly."""
    return sum(exact_terms(series, degree), fmpq(0))


def _product_terms(series: HypergeometricSeries, degree: int) -> list[arb]:
    """The terms of 0F0 or 1F0 of one argument. At tX, either is the product of its values at the t x_i."""
    total = arb_poly([1])
    for x in (x for x in series.x if x != 0):
        factor = [arb(term) for term in series_terms(replace(series, x=(x,)), degree, False)]
        total = (total * arb_poly(factor)).truncate(degree + 1)
    return [total[k] for k in range(degree + 1)]


def series_terms(series: HypergeometricSeries, degree: int, exact: bool) -> Sequence[arb | fmpq]:
    """The terms up to `degree`, as balls; or as rationals if `exact` is asked for and that is quick."""
    afford("this series", degree=degree)
    if degree == 0 or (exact and planner.exact_cost(series, degree).seconds < 0.05):
        return exact_terms(series, degree)
    if series.rank > 1 and len(series.a) < 2 and not (series.b or series.y):
        return _product_terms(series, degree)
    lost = planner.lost_bits(series, degree)
    _afford(planner.terms_cost(series, degree, operation_seconds(ctx.prec + lost), ctx.prec + lost))
    with extra_bits(lost):
        return list(islice(_terms(series, degree, arb(1)), degree + 1))


def tails_within(series: HypergeometricSeries, tolerance: arb) -> list[arb]:
    """Bounds on the rest after each degree, up to the first that is within `tolerance`."""
    _afford(planner.least_cost(series, ctx.prec))
    tails = least_tails(series, tolerance * _SLACK)
    return tails[: _degree(tails, tolerance) + 1]


def has_affordable_tails(series: HypergeometricSeries) -> bool:
    """Whether the bounds' own series, which run past the largest term, are likely to be within the limits."""
    degree = planner.least_degree(series, -log2(_SLACK))
    return affordable(Estimate(degree * len(series.widths) * 10 * STEP_SECONDS, degree=degree))


def tails_up_to(series: HypergeometricSeries, degree: int) -> list[arb]:
    """Bounds on the rest after each degree up to `degree`."""
    afford("this series", degree=degree, seconds=degree * len(series.widths) * 10 * STEP_SECONDS)
    tolerance = _SLACK
    while True:
        tails = least_tails(series, tolerance)
        if len(tails) > degree and tails[degree] * _SLACK >= tolerance:
            return tails[: degree + 1]
        tolerance = (tolerance * tolerance).mid()


def _degree(tails: list[arb], tolerance: arb) -> int:
    return next((k for k, tail in enumerate(tails) if tail <= tolerance), len(tails) - 1)


def _best_tails(series: HypergeometricSeries, tolerance: arb) -> list[arb]:
    """Bounds on the rest after each degree. A kind of bound that cannot repay its cost is skipped."""
    _afford(cost := planner.least_cost(series, ctx.prec))
    least, rows, each = int(cost.degree), len(series.widths), operation_seconds(ctx.prec)
    with precision(64):
        first = trace_tails(series, tolerance, 2 * rows * (least + 10)) if series.rank > 3 else None
        if first and planner.operations(series, len(first)) * each < 2 * rows * len(first) * STEP_SECONDS:
            return first
        second = row_tails(series, tolerance)
        return first if first and _degree(first, tolerance) < _degree(second, tolerance) else second


def _sum(series: HypergeometricSeries, bits: int, tolerance: arb) -> tuple[arb, arb, int]:
    """A partial sum, a bound on the rest, and the degree.

    It stops once the bound is below `tolerance`, or below 2^-bits of the sum so far.
    """
    tails, share = _best_tails(series, tolerance), arb(2) ** -(bits + 2)
    signed = planner.has_negative_terms(series)
    likely = _degree(tails, tolerance if signed else tolerance.max(tails[0] * share))
    lost = planner.lost_bits(series, likely) + (max(log2(tails[0]), 0) if signed else 0)
    _afford(planner.terms_cost(series, likely, operation_seconds(ctx.prec + lost), ctx.prec + lost))
    with extra_bits(lost):
        total, degree = arb(0), -1
        for tail, term in zip(tails, _terms(series, likely, arb(1)), strict=False):
            checkpoint()
            total, degree = total + term, degree + 1
            if tail <= tolerance or tail <= abs(total) * share:
                break
    return total, tails[degree], degree


def _factor(form: Form) -> arb:
    logarithm = form.log_factor()
    if not abs(logarithm) < 3 * MAX_RESULT_EXPONENT:
        raise BudgetError(
            f"a factor of the result is past 10^-{MAX_RESULT_EXPONENT:,} or 10^{MAX_RESULT_EXPONENT:,}, the "
            "fixed limit on an exponent, which cannot be raised; use a less extreme argument"
        )
    return logarithm.exp() * form.gammas.ball()


def _series_kernel(form: Form, effort: Effort) -> Enclosure:
    factor, tolerance = _factor(form), arb(2) ** -(effort.bits + 2)
    if not factor.is_finite() or factor.contains(0):
        return Enclosure(plus_minus(arb("inf")), form.name)
    if effort.size != 0:
        tolerance = tolerance.min(effort.tolerance / abs(factor)).mid()
    total, rest, degree = _sum(form.series, effort.bits, tolerance)
    return Enclosure(
        (total + plus_minus(rest)) * factor, form.name, degree, rest * abs(factor), scale=log2(factor)
    )


def _finite_kernel(form: Form, total: fmpq, last: int, effort: Effort) -> Enclosure:
    factor = fmpq(0) if total == 0 else form.exact_factor()
    value = _factor(form) * total if factor is None else factor * total
    return Enclosure(value, form.name, last or None, scale=-math.inf)


def _finite_route(form: Form, last: int, digits: int) -> Route[Certified]:
    return Route(
        form.name,
        lambda _: certify(partial(_finite_kernel, form, exact_sum(form.series, last), last), digits),
        partial(planner.exact_cost, form.series, last),
        worth=_EXACT_SECONDS,
    )


def _endless_route(form: Form, digits: int, is_easiest: bool, worth: float) -> Route[Certified]:
    series = form.series

    def estimate() -> Estimate:
        # Large parameters can make a harder form so much shorter that it wins in spite of its cancellation.
        cost = planner.least_cost(series, digits * math.log2(10))
        return cost if is_easiest else cost._replace(seconds=3 * cost.seconds)

    needs = {"eigenvalues below 1 in size": len(series.a) <= len(series.b) or series.sizes[0] < 1}
    return Route(form.name, lambda _: certify(partial(_series_kernel, form), digits), estimate, needs, worth)


def by_quickest_form(forms: list[Form], digits: int) -> Certified:
    """The common value of some equal forms."""
    routes, endless = [], []
    for form in forms:
        if (last := 0 if form.gammas.exact() == 0 else form.series.last_degree) is None:
            endless.append(form)
        else:
            routes.append(_finite_route(form, last, digits))
    endless.sort(key=lambda form: planner.difficulty(form.series))
    worth = _EXACT_SECONDS if routes else 0.005
    routes += [_endless_route(form, digits, form is endless[0], worth) for form in endless]
    if all(route.obstacle for route in routes):
        raise DomainError(
            "the series converges too slowly to bound where one eigenvalue is -1 and another is from 1/2 to "
            "below 1; give a degree for an exact partial sum"
        )
    return choose("this function", routes)
