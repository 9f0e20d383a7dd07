"""The positive measures whose moments are the terms of the papers' model.

Each is C times the null law of one real number y, weighted by the integrand f. Z and Z' are those of `terms`.

| model | y | function |
| ratios | Z / R | 1F0(c; y) |
| omega | Z'^2 / (4 R) | 1F1(c; 1/2; y) |
| rho2, of rank r | Z'^2 / (4 R R') | 2F1(c, r nu; 1/2; y) |
| a shift with ratios, for each j | Z / R, with the further weight Z'^(2j) / (2j)! | 1F0(c + j; y) |

R = tr(S1 + S2)/2, of shape c, and the size R' of the random shift are gamma variables. They are independent
of y and of the roots, so the function integrates them out. With Laguerre's weight there is no R, and no c.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from itertools import takewhile

from flint import arb, ctx, fmpq

from exactref.certified.balls import BOUND_BITS, log2, precision, rough
from exactref.components.shape import Layers
from exactref.mixture.acceleration.rule import Hypergeometric, Measure
from exactref.mixture.interface import Decomposition, Mixture
from exactref.mixture.model import Model
from exactref.mixture.papers.growth import Growth, least, shift_coefficients, shift_series
from exactref.mixture.papers.terms import central_terms, shift_terms, slopes
from exactref.mixture.summand import Integrand

_ONE = fmpq(1)


def gamma_shape(model: Model, w: fmpq) -> fmpq:
    """The shape c of R: nu times the fewest dimensions that hold Z and Z'."""
    dimensions: int = model.p if model.rank else len(model.unequal)
    return fmpq(model.nu * (dimensions if w else min(dimensions, model.s)))


def _function(model: Model, w: fmpq, integrand: Integrand, j: int = 0) -> Hypergeometric:
    above = (gamma_shape(model, w) + j,) * integrand.roots.jacobi
    if model.unequal:
        return Hypergeometric(above)
    return Hypergeometric(above + (model.rank * model.nu,) * bool(model.rho2), (fmpq(1, 2),))


def support_end(model: Model, w: fmpq, integrand: Integrand) -> fmpq | None:
    """The upper end of the measure's support: the largest y that the event allows, or None if none is known.

    Bound: 0 <= S1 <= l_max (S1 + S2) as matrices. With Laguerre's weight, tr S1/2 = nu tr L.
    """
    rates = slopes(model, w) if model.unequal else [max(model.rho2, default=model.half_trace)]
    if integrand.roots.jacobi:
        ceiling = _ONE if integrand.ceiling is None else integrand.ceiling
        return max(max(rates) * (ceiling - w), -min(rates) * w, fmpq(0))
    if max(rates) <= 0:
        return fmpq(0)
    return None if integrand.trace is None else max(rates) * integrand.roots.nu * integrand.trace


def _stretches(model: Model) -> Iterator[fmpq]:
    """Increasing values t > 1 at which to bound the integral of K(t y)."""
    largest = max(*model.ratios, _ONE)
    margin = min([1 / largest, *((1 - r) / (2 * largest) for r in model.rho2)])
    excess = rough(margin) / 4 / math.sqrt(1 + rough(model.half_trace))
    for step in range(60):
        if excess > 100:
            return
        yield 1 + arb(excess).fmpq()
        excess *= 1.3 if step < 30 else 4


def _one_measure(growth: Growth, values: Layers, end: fmpq | None, bits: float) -> Measure:
    """The one measure of a model that has unequal ratios or a shift, but not both."""
    model, function = growth.model, _function(growth.model, growth.w, growth.integrand)
    with precision(bits):
        sizes = (
            (t, least(size * shift_series(model, g * t) for size, g in growth.bounds(t, t)))
            for t in _stretches(model)
            if end != 0
        )
        far = list(takewhile(lambda pair: pair[1].is_finite(), sizes))
    return Measure(function, function.moments(central_terms(model, growth.w, values)), end, far)


def _by_power(
    growth: Growth, values: Layers, negligible: arb, end: fmpq | None, bits: float
) -> Decomposition:
    """A measure for each power j of the shift that has a rule, until the rest is negligible.

    Bound: the later powers add at most B times the rest of the series A(g), for any pair (B, g) at t = 1.
    """
    model, most = growth.model, max(len(values) - 3, 0)
    coefficients = shift_coefficients(model, most)
    whole = growth.bounds(_ONE, _ONE)
    rests, measures = [size * shift_series(model, g) for size, g in whole], []
    for last, coefficient in enumerate(coefficients):
        rests = [
            rest - size * coefficient * arb(g) ** last for rest, (size, g) in zip(rests, whole, strict=True)
        ]
        if (rest := least(map(abs, rests))) < negligible:
            break
    terms = shift_terms(model, growth.w, values, last)
    with precision(bits):
        far = list(
            takewhile(
                lambda pair: pair[1], ((t, growth.bounds(t, _ONE)) for t in _stretches(model) if end != 0)
            )
        )
    for j, series in enumerate(terms):
        with precision(bits):
            total, *sizes = (
                (coefficients[j] * least(size * arb(g) ** j for size, g in pairs)).upper()
                for pairs in (whole, *(pairs for _, pairs in far))
            )
        function = _function(model, growth.w, growth.integrand, j)
        stretched = [(t, size) for (t, _), size in zip(far, sizes, strict=True)]
        measures.append(Measure(function, function.moments(series), end, stretched, total))
    return Decomposition(measures, rest.abs_upper() if rest.is_finite() else arb("inf"))


def decomposition(
    model: Model,
    w: fmpq,
    integrand: Integrand,
    values: Layers,
    negligible: arb,
    mixture: Callable[[Model], Mixture],
) -> Decomposition:
    """The measures, from the integrand's means under the components.

    Domain: the centre has 0 <= w < 1, and is 0 with Laguerre's weight or with no unequal ratio.
    """
    if not (0 <= w < 1 and (w == 0 or (integrand.roots.jacobi and model.unequal))):
        raise ValueError(f"the centre {w} does not suit this model")
    growth = Growth(model, w, integrand, values[0][0].abs_upper(), mixture)
    end = support_end(model, w, integrand)
    bits = min(ctx.prec, BOUND_BITS + log2(model.p * model.nu + model.half_trace + 1))
    if model.rank and model.unequal:
        return _by_power(growth, values, negligible, end, bits)
    return Decomposition([_one_measure(growth, values, end, bits)], arb(0))
