"""The noncentral beta and F laws. See docs/theory/noncentral.md."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Hashable
from fractions import Fraction

from flint import arb, fmpq, fmpz

from exactref.certified.balls import log2, precision, rising
from exactref.certified.driver import Effort, Enclosure, RawRow
from exactref.certified.errors import DomainError
from exactref.certified.numbers import Number, positive, rational, shown, to_fraction
from exactref.certified.routes import Route, choose, only
from exactref.distributions.definition import times
from exactref.distributions.law import DesignedLaw, Law, Span
from exactref.mixture.poisson.families import Family, Kernels, Moments, Point, tails
from exactref.mixture.poisson.routes import kernel_routes, mixture_route, series_rows, tail_routes
from exactref.mixture.poisson.sums import gamma_moment, weight
from exactref.special.beta import exact_beta

MAX_SHAPE_EXPONENT = 100

_SHAPE_LIMIT = fmpq(10) ** MAX_SHAPE_EXPONENT
_EXACT_BITS = 200_000
"""A rational value is computed exactly when it is about this long or shorter."""

_EXACT_TERMS = 200


def _shape(given: Number, name: str) -> fmpq:
    value = positive(given, name)
    if value > _SHAPE_LIMIT or value * _SHAPE_LIMIT < 1:
        raise DomainError(
            f"{name} must be from 1e-{MAX_SHAPE_EXPONENT} to 1e{MAX_SHAPE_EXPONENT}; got {shown(given)}"
        )
    return value


def _noncentrality(nc: Number) -> fmpq:
    if (value := rational(nc, "nc")) < 0:
        raise DomainError(f"nc must be zero or positive; got {shown(nc)}")
    return value


class _Noncentral(Law):
    """An increasing function of Beta(a + J, b), where J is Poisson with mean nc / 2."""

    _a: fmpq
    _b: fmpq
    _mean: fmpq

    @property
    def nc(self) -> Fraction:
        """The noncentrality: the sum of the squared means, as in R and scipy."""
        return to_fraction(2 * self._mean)

    def _error_shape(self) -> fmpq:
        return self._b

    @abstractmethod
    def _to_beta(self, x: fmpq) -> fmpq:
        """The point on the beta scale."""

    @abstractmethod
    def _jacobian(self, x: fmpq) -> fmpq:
        """The slope at x of the log-odds of `_to_beta`, which turns `Kernels` into densities."""

    @abstractmethod
    def _moment_family(self, order: int) -> tuple[Family, fmpq | arb]:
        """A family, and the factor that turns its mixture into a moment."""

    def _point(self, span: Span) -> Point:
        return Point.between(self._to_beta(span[0]), self._to_beta(span[-1]))

    def _whole_shapes(self, x: fmpq) -> tuple[int, int] | None:
        """a and b, where the law is central and a polynomial short enough to evaluate exactly at x."""
        a, b = self._a, self._b
        if self._mean != 0 or a.q != 1 or b.q != 1 or min(a, b) > _EXACT_TERMS:
            return None
        return (int(a.p), int(b.p)) if (a + b) * x.height_bits() * 10 <= _EXACT_BITS else None

    def _guess(self) -> tuple[float, float]:
        with precision(64):
            top, bottom = arb(self._a + self._mean), arb(self._b)
            variance = (top + self._mean + 1) / (top * top) + (bottom + 1) / (bottom * bottom)
            return float((top / bottom).log()), 2 ** min(max(log2(variance) / 2, -1000), 7)

    def _exact_tail(self, x: fmpq, upper: bool) -> fmpq | None:
        if self._mean != 0:
            return None
        point = self._to_beta(x)
        if self._a == self._b and 2 * point == 1:
            return point
        if shapes := self._whole_shapes(point):
            lower = exact_beta(point, *shapes)
            return 1 - lower if upper else lower
        return None

    def _tail(self, span: Span, upper: bool, effort: Effort) -> Enclosure:
        routes = tail_routes(self._point(span), self._a, self._b, self._mean, upper, effort)
        return choose("this tail", routes)

    def _density(self, x: fmpq, effort: Effort) -> Enclosure:
        point = self._to_beta(x)
        if point == 0 or point == 1:
            return self._end_density(x)

        def polynomial(_: None) -> Enclosure:
            a, b = int(self._a.p), int(self._b.p)
            return Enclosure(point**a * (1 - point) ** b * a * fmpz.bin_uiui(a + b - 1, a))

        needs = {"nc = 0 and whole shapes of moderate size": self._whole_shapes(point) is not None}
        others = kernel_routes(Point(point, 1 - point), self._a, self._b, self._mean, effort)
        found = choose("this density", [Route("closed form", polynomial, conditions=needs), *others])
        return times(found, self._jacobian(x))

    def _end_density(self, x: fmpq) -> Enclosure:
        shape = self._a if x == 0 else self._b
        if shape < 1:
            raise DomainError(f"the density is unbounded at x = {x}; x must be strictly inside the support")
        if shape > 1:
            return Enclosure(fmpq(0), "support")
        if x != 0:
            return Enclosure(self._a + self._mean, "closed form")
        central = fmpq(1) if self._top is None else self._b
        return Enclosure(central * weight(self._mean, 0) if self._mean != 0 else central, "closed form")

    def _rows(
        self, quantity: str, span: Span, degree: int | None, lam: fmpq | None, effort: Effort
    ) -> list[RawRow]:
        if lam is not None and lam != 1:
            raise DomainError(f"a Poisson mixture has no free constant: lam must be 1; got {shown(lam)}")
        family: Family
        factor: fmpq | arb
        if quantity == "moment":
            family, factor = self._moment_family(int(span[0].p))
        elif quantity == "pdf":
            family, factor = Kernels(self._point(span), self._a, self._b), self._jacobian(span[0])
        else:
            family, factor = tails(self._point(span), self._a, self._b, quantity == "sf"), fmpq(1)
        rows = series_rows(family, self._mean, degree, effort.tolerance / factor)
        return [RawRow(_times(row.term, factor), row.weight, _times(row.error_bound, factor)) for row in rows]


def _times(value: arb | fmpq, factor: arb | fmpq) -> arb | fmpq:
    return value if value == 0 else value * factor


class NoncentralBeta(_Noncentral):
    """The law of U / (U + V), for independent U ~ chi-square(2a, nc) and V ~ chi-square(2b).

    `pvalue`, `critical` and `power` are those of the test that rejects for large values, with nc = 0
    as its null hypothesis.
    """

    _top = fmpq(1)

    def __init__(self, a: Number, b: Number, nc: Number = 0) -> None:
        vars(self).update(_a=_shape(a, "a"), _b=_shape(b, "b"), _mean=_noncentrality(nc) / 2)

    @property
    def a(self) -> Fraction:
        """The first shape, to which the noncentrality adds."""
        return to_fraction(self._a)

    @property
    def b(self) -> Fraction:
        """The second shape."""
        return to_fraction(self._b)

    def _arguments(self) -> dict[str, Hashable]:
        return {"a": self._a, "b": self._b, "nc": 2 * self._mean}

    def _null(self) -> NoncentralBeta:
        return NoncentralBeta(self._a, self._b)

    def _to_beta(self, x: fmpq) -> fmpq:
        return x

    def _jacobian(self, x: fmpq) -> fmpq:
        return 1 / (x * (1 - x))

    def _moment_family(self, order: int) -> tuple[Family, fmpq]:
        return Moments(order, self._a, self._b), fmpq(1)

    def _moment(self, order: fmpq, effort: Effort) -> Enclosure:
        a, b, k = self._a, self._b, int(order.p)
        short = self._mean == 0 and k * (a.height_bits() + b.height_bits()) <= _EXACT_BITS
        needs = {"nc = 0 and a fraction of moderate length": short}
        central = Route("closed form", lambda _: Enclosure(rising(a, k) / rising(a + b, k)), conditions=needs)
        return choose("this moment", [central, mixture_route(Moments(k, a, b), self._mean, effort)])


class NoncentralF(_Noncentral, DesignedLaw):
    """The law of (U / df1) / (V / df2), for independent U ~ chi-square(df1, nc) and V ~ chi-square(df2).

    `pvalue`, `critical` and `power` are those of the F test, with nc = 0 as its null hypothesis.
    `from_design` takes a study with one response or one comparison.
    """

    def __init__(self, df1: Number, df2: Number, nc: Number = 0) -> None:
        vars(self).update(_a=_shape(df1, "df1") / 2, _b=_shape(df2, "df2") / 2, _mean=_noncentrality(nc) / 2)

    @property
    def df1(self) -> Fraction:
        """The numerator's degrees of freedom."""
        return to_fraction(2 * self._a)

    @property
    def df2(self) -> Fraction:
        """The denominator's degrees of freedom."""
        return to_fraction(2 * self._b)

    def _arguments(self) -> dict[str, Hashable]:
        return {"df1": 2 * self._a, "df2": 2 * self._b, "nc": 2 * self._mean}

    def _null(self) -> NoncentralF:
        return NoncentralF(2 * self._a, 2 * self._b)

    def _guess(self) -> tuple[float, float]:
        centre, spread = super()._guess()
        return centre + log2(self._b / self._a) * math.log(2), spread

    def _to_beta(self, x: fmpq) -> fmpq:
        return self._a * x / (self._a * x + self._b)

    def _jacobian(self, x: fmpq) -> fmpq:
        return 1 / x

    def _moment_order(self, k: Number) -> fmpq:
        if (order := super()._moment_order(k)) >= self._b:
            raise DomainError(
                f"the moment of order k = {order} does not exist: k must be below df2 / 2 = {shown(self._b)}"
            )
        return order

    def _moment_family(self, order: int) -> tuple[Family, arb]:
        return Moments(order, self._a), arb(self._b / self._a) ** order / arb(self._b - order).rising(order)

    def _moment(self, order: fmpq, effort: Effort) -> Enclosure:
        a, b, mean, k = self._a, self._b, self._mean, int(order.p)

        def closed_form() -> Enclosure:
            if k * (a.height_bits() + b.height_bits() + mean.height_bits()) <= _EXACT_BITS:
                return Enclosure(gamma_moment(k, a, mean) * (b / a) ** k / rising(b - k, k))
            return Enclosure(gamma_moment(k, arb(a), arb(mean)) * self._moment_family(k)[1])

        return only("closed form", closed_form, "this moment")
