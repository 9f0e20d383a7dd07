"""The moment generating function of Pillai's trace: Pillai-Hsu's Theorem 4.1.

Both of its forms add up w_kappa t^i E_kappa[V^i] / i! over all kappa and i. Form (i) takes the terms with
|kappa| + i = k together, and form (ii) those with |kappa| = k.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial
from itertools import accumulate, islice, tee
from operator import mul
from typing import ClassVar

from flint import arb, arb_poly, ctx, fmpq

from exactref.algebra.coefficients import rational_seconds
from exactref.algebra.hypergeometric import hypergeometric
from exactref.algebra.partitions import additions, box_products, count_up_to, layer
from exactref.algebra.transform import binomial_transform
from exactref.certified.balls import extra_bits, log2, plus_minus, rough, smaller
from exactref.certified.budget import afford, checkpoint, timed
from exactref.certified.driver import NONNEGATIVE, Effort, Enclosure, RawRow, certify, certify_series, exactly
from exactref.certified.numbers import Number, rational, to_fmpq
from exactref.certified.value import Certified, SeriesRow
from exactref.classical.arguments import checked_degree, choice, convergent_model, recast, series_rows
from exactref.components.envelope import likelihood_envelope
from exactref.components.shape import Cost, Layers, Shape
from exactref.distributions.criteria import Pillai
from exactref.distributions.criterion import Criterion
from exactref.mixture.bounds import weight_beyond
from exactref.mixture.summation import Cut, Summand, mixture_value
from exactref.mixture.weights import common_factor


def _largest(s: int, t: fmpq) -> arb:
    """The largest value of exp(tV), for 0 <= V <= s."""
    return arb(s * max(t, fmpq(0))).exp()


def taylor_error(s: int, t: fmpq, order: int) -> arb:
    """A bound on what exp(tV) has after its term in V^order, by Lagrange's remainder."""
    return _largest(s, t) * arb(s * abs(t)) ** (order + 1) / arb.fac_ui(order + 1)


def taylor_order(s: int, t: fmpq, bits: float) -> int:
    """An order whose `taylor_error` is below 2^-bits times the smallest value of exp(tV)."""
    size, order = rough(s * abs(t)), 1
    while size and (order + 1) * math.log(size) - math.lgamma(order + 2) + size > -bits * math.log(2):
        order += 1 + order // 32
    return order


def component_mgfs(shape: Shape, t: fmpq, degree: int, parts: int, order: int) -> Layers:
    """E_kappa[exp(tV)], from at least the moments up to `order`.

    Formula: by Pieri's rule, the derivative in t for kappa is the sum over the partitions with one box more
        of their function times coefficient (a + content) / (nu + content). Each is 1 at t = 0.
    Bound: `taylor_error`.
    """
    s, point, found = shape.s, arb(t), []
    above: dict[tuple[int, ...], arb_poly] = {}
    for k in range(degree + order, -1, -1):
        current = {}
        for kappa in layer(k, s).partitions:
            checkpoint()
            if sum(kappa[parts:]) + max(sum(kappa[:parts]) - degree, 0) > order:
                continue
            slope = arb_poly([])
            for step in additions(kappa, s):
                if step.partition in above:
                    weight = step.coefficient * (shape.a + step.content) / (shape.nu + step.content)
                    slope += above[step.partition] * arb(weight)
            current[kappa] = (slope.integral() + 1).truncate(order + 1)
        if k <= degree:
            error = plus_minus(taylor_error(s, t, order))
            found.append([current[kappa](point) + error for kappa in layer(k, parts).partitions])
        above = current
    return found[::-1]


@dataclass(frozen=True)
class _Exponential(Summand):
    shape: Shape
    t: fmpq
    method: ClassVar[str] = "Taylor series"

    def cost(self, degree: int, parts: int) -> Cost:
        s, order = self.shape.s, taylor_order(self.shape.s, self.t, ctx.prec)
        loss = 3 * rough(s * max(-self.t, fmpq(0)))
        return Cost(count_up_to(degree + order, s) * min(s, 8) * (25 + 2 * s + order / 4), loss)

    def layers(self, degree: int, parts: int) -> Layers:
        order = taylor_order(self.shape.s, self.t, ctx.prec)
        with extra_bits(self.cost(degree, parts).loss):
            return component_mgfs(self.shape, self.t, degree, parts, order)

    def rest(self, cut: Cut) -> arb:
        bound = cut.beyond * _largest(self.shape.s, self.t)
        if cut.null is not None:
            bound = smaller(bound, cut.under(likelihood_envelope(self.shape, cut.null, cut.model.parts)))
        return cut.signed_range(bound)


def _from_moments(law: Pillai, t: fmpq, effort: Effort) -> Enclosure:
    """The Taylor series in t, for the ratios at which both forms diverge."""
    s = law._shape.s
    order = taylor_order(s, t, effort.bits + effort.extra + 4)
    afford("this moment generating function", seconds=order * order * 1e-3)
    total, scale = arb(1), arb(1)
    for k in range(1, order + 1):
        scale = scale * t / k
        bits = ctx.prec + min(log2(scale * arb(s) ** k), 0) + rough(s * max(-t, fmpq(0))) * 3
        total += scale * law.moment(k, max(math.ceil(bits * math.log10(2)), 1)).to_arb()
    return Enclosure(total + plus_minus(taylor_error(s, t, order)), "series of moments", order)


def _afford_null(summand: _Exponential) -> None:
    afford("this moment generating function", seconds=summand.cost(0, 0).operations * 3e-7)


def pillai_mgf(law: Criterion, t: Number, digits: int = 30) -> Certified:
    """E[exp(tV)] for Pillai's trace V and any real t."""
    pillai, point = recast(law, Pillai), rational(t, "t")
    model, shape = pillai._model, pillai._shape
    if point == 0:
        return exactly(1, digits)
    if model.parts == 0:
        return hypergeometric([shape.a], [shape.nu], [point] * shape.s, digits=digits)
    if 2 * model.ratios[0] <= 1:
        return certify(partial(_from_moments, pillai, point), digits, NONNEGATIVE)
    _afford_null(summand := _Exponential(shape, point))
    return certify(partial(mixture_value, model, summand, fmpq(1)), digits, NONNEGATIVE)


def _first_form(law: Pillai, t: fmpq, degree: int, digits: int) -> list[SeriesRow]:
    """Formula: with H_kappa = t^k (a)_kappa C_kappa(I) / (k! (nu)_kappa), term k adds up H B[w / H].

    Bound: a weight of degree d <= k has met its Taylor series to order k - d, and a later one not at all.
    """
    model, shape, s = convergent_model(law), law._shape, law._shape.s
    size = rational_seconds(
        degree * sum(x.height_bits() + 4 for x in (t, shape.nu, *model.shift, *model.ratios))
    )
    afford("this series", seconds=count_up_to(degree, s) * min(s, 8) * (10 + degree) * size / 4)
    with timed():
        known = law.weights(degree, 1, lam=1).rationals
        weights = [[to_fmpq(known.get(x, 0)) for x in layer(k, s).partitions] for k in range(degree + 1)]
        scales, divisors = tee(
            box_products(
                lambda c: (fmpq(s, 2) + c) * (shape.a + c) / (shape.nu + c) * t, s, fmpq(1), hooks=True
            )
        )
        reduced = (
            [w / h for w, h in zip(*pair, strict=True)] for pair in zip(weights, divisors, strict=False)
        )
        pairs = islice(zip(binomial_transform(reduced, s), scales, strict=False), degree + 1)
        terms = [sum(map(mul, *pair), fmpq(0)) for pair in pairs]

    def kernel(effort: Effort) -> list[RawRow]:
        factor = common_factor(model)
        sizes = arb_poly([factor * sum(map(abs, values), fmpq(0)) for values in weights])
        unmet = sizes * arb_poly([taylor_error(s, t, order) for order in range(degree + 1)])
        masses = [sum(values, fmpq(0)) for values in weights]
        rows = []
        for k, so_far in enumerate(accumulate(masses)):
            later = weight_beyond(model, k)
            later = later if model.signed else smaller(later, abs(1 - factor * so_far))
            rows.append(RawRow(factor * terms[k], factor * masses[k], unmet[k] + later * _largest(s, t)))
        return rows

    return certify_series(kernel, digits, "binomial transform")


def pillai_mgf_series(
    law: Criterion, t: Number, degree: int, digits: int = 30, *, form: str = "ii"
) -> list[SeriesRow]:
    """The series of `pillai_mgf`, in form "i" or "ii". They have the same sum, but not the same terms."""
    pillai, point = recast(law, Pillai), rational(t, "t")
    afford("this series", bits=rough(abs(point)) * pillai._shape.s)
    if choice(form, "form", ("i", "ii")) == "i" and point != 0:
        return _first_form(pillai, point, checked_degree(degree), digits)
    _afford_null(summand := _Exponential(pillai._shape, point))
    return series_rows(convergent_model(pillai), summand, degree, digits)
