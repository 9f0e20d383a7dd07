"""The papers' series in Laguerre polynomials: the densities of U and of the largest root, and E[U^k].

With M as in the mixture's weights but without its common factor, each is built on

    l_kappa = sum over sigma of binom(kappa, sigma) (-1)^|sigma| M_sigma / (a)_sigma,

which under a mean shift is L_kappa^m(Omega/2) / ((a)_kappa C_kappa(I)).

Derivation: docs/theory/classical.md#series-with-no-bound.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, count, islice
from typing import TypeAlias

from flint import arb, fmpq

from exactref.algebra.coefficients import rational_seconds
from exactref.algebra.partitions import box_products, count_up_to, layer
from exactref.algebra.transform import binomial_transform
from exactref.algebra.values import spherical_layers, spherical_operations
from exactref.certified.balls import extra_bits, log2, power, rising
from exactref.certified.budget import afford, checkpoint, timed
from exactref.certified.driver import NONNEGATIVE, Enclosure, certify, checked_digits, exactly
from exactref.certified.errors import DomainError
from exactref.certified.numbers import Number, positive, shown, to_fraction
from exactref.certified.value import Certified
from exactref.classical.arguments import checked_law, choice, on_ratio_scale, recast
from exactref.components.envelope import log_rising
from exactref.distributions.criteria import HotellingLawley
from exactref.distributions.law import checked_degree
from exactref.distributions.root_law import Criterion
from exactref.mixture.model import Model
from exactref.mixture.weights.layers import common_factor, times

_Layers: TypeAlias = Iterator[list[fmpq]]
_ONE = fmpq(1)


@dataclass(frozen=True)
class UncertifiedSeries:
    """The first terms of a series with no proved bound on the rest, which may even diverge.

    Term k is `factor` times `terms[k]`. Those numbers are right, but nothing is claimed about how near a
    partial sum is to the quantity, so this is not a number and has no `float()`.
    """

    factor: Certified
    terms: tuple[Fraction, ...]

    @property
    def partial_sums(self) -> tuple[Fraction, ...]:
        """The running sums of `terms`, which are likewise to be multiplied by `factor`."""
        return tuple(accumulate(self.terms))


def _laguerre(model: Model, shift: Sequence[fmpq], parts: int) -> _Layers:
    """l_kappa, with `shift` for the eigenvalues of Omega/2 or of P^2."""
    if not shift:
        return box_products(lambda _: _ONE, parts, _ONE)
    signs = box_products(lambda c: -(model.nu + c if model.rho2 else _ONE) / (model.a + c), parts, _ONE)
    return binomial_transform(times(spherical_layers(shift, model.p, parts, _ONE), signs), parts)


def _zonal_terms(
    values: Iterable[list[fmpq]], box: Callable[[fmpq], fmpq], x: Sequence[fmpq], parts: int
) -> Iterator[fmpq]:
    """For each k, the sum of values_kappa C_kappa(X) / k! times box(content) for each box."""
    half = fmpq(len(x), 2)
    scales = box_products(lambda c: (half + c) * box(c), parts, _ONE, hooks=True)
    for products in times(times(values, scales), spherical_layers(x, len(x), parts, _ONE)):
        checkpoint()
        yield sum(products, fmpq(0))


def _afford(model: Model, point: fmpq, degree: int, parts: int) -> None:
    height = sum(x.height_bits() + 4 for x in {point, model.a, model.nu, *model.shift, *model.ratios})
    work = 3 * count_up_to(degree, parts) * min(parts, 8) * (10 + degree)
    work += spherical_operations(degree, model.p, parts) / 4
    bits = degree * (height + math.log2(degree + 2))
    afford("this series", seconds=work * (3e-7 + rational_seconds(bits) / 30))


def _uncertified(
    model: Model, extra: Callable[[], arb], terms: Iterable[fmpq], degree: int, digits: int
) -> UncertifiedSeries:
    """The series whose factor is extra() times the mixture's, times Gamma_p(nu) / Gamma_p(df_e/2)."""

    def factor() -> arb:
        b = model.nu - model.a
        with extra_bits(log2(model.p * model.nu + 1) + 8):
            gammas = sum((log_rising(b - fmpq(i, 2), model.a) for i in range(model.p)), arb(0))
            return gammas.exp() * common_factor(model) * extra()

    with timed():
        value = certify(lambda _: Enclosure(factor(), "closed form"), digits, NONNEGATIVE)
        return UncertifiedSeries(value, tuple(map(to_fraction, islice(terms, degree + 1))))


def hotelling_density_series(law: Criterion, u: Number, degree: int, digits: int = 30) -> UncertifiedSeries:
    """The density of U as a power series in u: Pillai-Sudjana (2.1), Pillai-Hsu (3.1).

    It converges only for u below the smallest covariance ratio. `HotellingLawley.pdf` is the certified value.
    """
    model, point, last = checked_law(law)._model, positive(u, "u"), checked_degree(degree)
    size, a, nu = model.p * model.a, model.a, model.nu
    _afford(model, point, last, model.s)
    x = [-point / ratio for ratio in model.ratios]
    sums = _zonal_terms(_laguerre(model, model.shift, model.s), lambda c: (nu + c) * (a + c), x, model.s)
    terms = (total / rising(size, k) for k, total in enumerate(sums))
    return _uncertified(model, lambda: power(point, size - 1) * arb(size).rgamma(), terms, last, digits)


def _padded(layers: _Layers, parts: int, p: int) -> _Layers:
    """Values over partitions of at most `parts` parts, as values over those of at most p."""
    for k, values in zip(count(), layers):
        known = dict(zip(layer(k, parts).partitions, values, strict=True))
        yield [known.get(kappa, fmpq(0)) for kappa in layer(k, p).partitions]


def largest_root_density_series(
    law: Criterion, x: Number, degree: int, digits: int = 30, *, form: str = "power"
) -> UncertifiedSeries:
    """The density of the largest root at x, which is on (0, 1) unless the law has `ratio=True`.

    With r = l/(1-l), form "power" is a series in r: Pillai-Sudjana (4.6), Pillai-Hsu (3.3). It converges
    only for r below the smallest covariance ratio. Form "euler" is Pillai-Sudjana (4.11), in
    r (r + Lambda)^-1. Term k holds all that is of degree k in those matrices.
    `Roy.pdf` is the certified value.
    """
    model, point, last = checked_law(law)._model, positive(x, "x"), checked_degree(degree)
    euler = choice(form, "form", ("power", "euler")) == "euler"
    if not on_ratio_scale(law) and point >= 1:
        raise DomainError(f"x must be below 1, unless the law has ratio=True; got {shown(x)}")
    r, slope = (point, _ONE) if on_ratio_scale(law) else (point / (1 - point), (1 - point) ** -2)
    p, a, nu, s, half = model.p, model.a, model.nu, model.s, fmpq(model.p, 2)
    _afford(model, r, last, p if euler else s)

    def khatri(c: fmpq) -> fmpq:
        return -(half + 1 + c) * (half - fmpq(1, 2) + c) / ((a + half + fmpq(1, 2) + c) * (half + c))

    # The sum over tau of g(kappa, tau; delta) / (k! t!) is binom(delta, kappa) / d!.
    values = times(_laguerre(model, model.shift, s), binomial_transform(box_products(khatri, s, _ONE), s))
    if euler:
        signed = _padded(times(values, box_products(lambda _: -_ONE, s, _ONE)), s, p)
        matrix = [r / (r + ratio) for ratio in model.ratios]
        terms = _zonal_terms(binomial_transform(signed, p), lambda c: nu + c, matrix, p)
    else:
        terms = _zonal_terms(values, lambda c: nu + c, [-r / ratio for ratio in model.ratios], s)

    def extra() -> arb:
        gammas = sum((log_rising(fmpq(i + 2, 2), a) for i in range(p)), arb(0))
        value = (-gammas).exp() * power(r, p * a - 1) * (p * a * slope)
        return (
            value * power(math.prod((1 + r / c for c in model.ratios), start=_ONE), -nu) if euler else value
        )

    return _uncertified(model, extra, terms, last, digits)


def hotelling_moment(law: Criterion, k: int, digits: int = 30) -> Certified:
    """E[U^k], exactly, for a whole k below (df_e - p + 1)/2: Pillai-Hsu (4.5) and (4.6)."""
    hotelling = recast(law, HotellingLawley)
    model, order = hotelling._model, int(hotelling._moment_order(k).p)
    if order == 0:
        return exactly(1, digits)
    checked_digits(digits)
    _afford(model, _ONE, order, model.s)
    shift = [value / (value - 1) for value in model.rho2] or [-value for value in model.shift]
    n, values = hotelling._shape.n, _laguerre(model, shift, model.s)
    with timed():
        terms = _zonal_terms(values, lambda c: (model.a + c) / (n - c), model.ratios, model.s)
        return exactly(next(islice(terms, order, None)) * math.factorial(order), digits, "finite sum")
