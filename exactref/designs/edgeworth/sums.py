"""Certified values and series of an Edgeworth operator applied to the noncentral F law.

See docs/theory/edgeworth.md.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TypeAlias

from flint import arb, ctx, fmpq, fmpq_poly

from exactref.certified.balls import extra_bits, log2, rising
from exactref.certified.driver import (
    ANY,
    Effort,
    Enclosure,
    RawRow,
    certify,
    certify_series,
    exactly,
    stopping_size,
)
from exactref.certified.errors import BudgetError
from exactref.certified.route_forcing import Forced, forcing, in_force
from exactref.certified.routes import Route, choose, route_cache
from exactref.certified.value import Certified, SeriesRow
from exactref.designs.edgeworth.operators import Operator, shifts
from exactref.distributions.law import Span
from exactref.distributions.noncentral import NoncentralF
from exactref.distributions.transformed import certified_log, log_kernel, log_tail_kernel
from exactref.mixture.poisson.families import Kernels, tails
from exactref.mixture.poisson.routes import kernel_routes, series_rows, tail_routes

_NAME = "Edgeworth expansion"
_VANISHING_BITS = 1_200
"""A sum that has cancelled by this many bits, beyond twice those asked for, is not told from zero."""

DfShift: TypeAlias = tuple[int, int]


@route_cache(8_000_000, lambda found: 4_000 + arb(found.value).bits())
def _shifted(
    law: NoncentralF, quantity: str, span: Span, shift: DfShift, bits: int, size: float, retried: bool
) -> Enclosure:
    """G(r, s) at the working precision `bits`. The four terms and their total share these values."""
    at, a, b, mean = law._point(span), law._a + shift[0], law._b + shift[1], law._mean
    effort = Effort(bits, size, extra=retried)
    if quantity == "pdf":
        found = choose("this density", kernel_routes(at, a, b, mean, effort))
        return found._replace(value=found.value / span[0])
    return choose("this tail", tail_routes(at, a, b, mean, quantity == "sf", effort))


@dataclass(frozen=True)
class Sum:
    """An operator applied to the "cdf", "sf" or "pdf" of `law`, with ROOT = sqrt(square).

    With `at_level`, x is a level, and the point is the normal-theory critical value. Otherwise x > 0
    is the point itself.
    """

    law: NoncentralF
    operator: Operator
    square: fmpq
    quantity: str
    x: fmpq
    at_level: bool

    def _slack(self) -> int:
        """The bits that the differences are expected to cancel."""
        law = self.law
        return 16 + math.ceil(2 * log2(law._a + law._b) + 3 * min(log2(law._mean + 1), 64))

    def _span(self, effort: Effort) -> Span:
        if not self.at_level:
            return (self.x,)
        return self.law._critical_span(self.x, Effort(effort.bits, extra=effort.extra + self._slack()))

    def _coefficients(self) -> dict[DfShift, arb | fmpq]:
        root = arb(self.square).sqrt()
        return {shift: u + v * root if v != 0 else u for shift, (u, v) in shifts(self.operator).items()}

    @cached_property
    def _null_value(self) -> fmpq | None:
        """The value, if the means are equal and it is plainly rational.

        Formula: at the point u on the beta scale, the density of G(r, s) is the normal-theory one times
            u^r (1-u)^s (a+b)_(r+s) / ((a)_r (b)_s). So the operator multiplies it by a polynomial in u.
        """
        if self.law._mean != 0:
            return None
        a, b, u = self.law._a, self.law._b, fmpq_poly([0, 1])
        factor = fmpq_poly()
        for (r, s), (c, _) in shifts(self.operator).items():
            factor += u**r * (1 - u) ** s * (c * rising(a + b, r + s) / (rising(a, r) * rising(b, s)))
        if self.at_level and factor.degree() < 1:
            return factor[0] * (self.x if self.quantity == "sf" else 1 - self.x)
        return fmpq(0) if self.quantity == "pdf" and factor(self.law._to_beta(self.x)) == 0 else None

    def _sum(self, tail: Callable[[DfShift], Enclosure], complement: bool, effort: Effort) -> Enclosure:
        """The finite sum of enclosures of G(r, s), which is `tail`, or with `complement` 1 - `tail`.

        On a constant the operator acts as its own constant term.
        """
        with extra_bits(self._slack()):
            total, scale, cut, degree = arb(0), arb(0), arb(0), 0
            for shift, coefficient in self._coefficients().items():
                part = tail(shift)
                term = arb(coefficient * part.value)
                total, scale = total + term, scale + term.abs_lower()
                cut += 0 if part.cut is None else abs(coefficient * part.cut)
                degree = max(degree, part.degree or 0)
            value = self.operator(fmpq(0), fmpq(0), fmpq(0)) - total if complement else total
        vanishes = value.contains(0) and value.rad() * (1 << 2 * effort.bits + _VANISHING_BITS) < scale
        return Enclosure(value, degree=degree, cut=cut, scale=-math.inf, final=vanishes)

    def _expansion(self, effort: Effort) -> Route[Enclosure]:
        """The sum is taken over the smaller tail, for differences of numbers near 1 would cancel."""
        law, span = self.law, self._span(effort)
        small = "pdf" if self.quantity == "pdf" else "sf" if span[0] > 1 + law._mean / law._a else "cdf"

        def tail(shift: DfShift) -> Enclosure:
            return _shifted(law, small, span, shift, ctx.prec, effort.size, effort.extra > 0)

        kernel = partial(self._sum, tail, small != self.quantity, effort)
        return Route(_NAME, lambda _: kernel(), inner=kernel)

    def _enclose(self, effort: Effort) -> Enclosure:
        if self.operator.is_zero():  # An empty sum, whatever route would give its terms.
            return Enclosure(fmpq(0), _NAME)
        routes = [] if (exact := self._null_value) is None else [Route("null", lambda _: Enclosure(exact))]
        if exact is None or in_force():
            routes.append(self._expansion(effort))
        return choose("this value", routes)

    def value(self, digits: int, route: str | None = None) -> Certified:
        """The sum, to relative accuracy; or a tiny enclosure of zero, where it cancels altogether.

        A `route` takes the place of whatever is forced, and leaves a rational value exact.
        """
        if route is None:
            return certify(self._enclose, digits)
        with forcing(Forced(route) if self._null_value is None else None):
            return certify(self._enclose, digits)

    def _apart_from_zero(self, effort: Effort) -> Enclosure:
        if (found := self._enclose(effort)).final:
            raise BudgetError("the expansion may be exactly zero here, so no more of it can be certified")
        return found

    def logarithm(self, digits: int) -> Certified | float:
        """The logarithm of a cdf, sf or pdf. The first two add up to 1, as they do for any law."""
        if self.quantity == "pdf":
            return certified_log(partial(log_kernel, self._apart_from_zero), digits, ANY)
        other = replace(self, quantity="cdf" if self.quantity == "sf" else "sf")
        return certified_log(
            partial(log_tail_kernel, self._apart_from_zero, other._apart_from_zero), digits, ANY
        )

    def _rows(self, degree: int | None, tolerance: arb, effort: Effort) -> list[RawRow]:
        """Row j applies the operator to the j-th term of every G(r, s).

        Bound: the sum of each G(r, s)'s own bound times the magnitude of its coefficient.
        """
        if (exact := self._null_value) is not None:
            zero = fmpq(0)
            return [RawRow(exact, fmpq(1), zero), *[RawRow(zero, zero, zero)] * (degree or 0)]
        if effort.extra > 16 * effort.bits + 8 * _VANISHING_BITS:
            raise BudgetError(
                "the partial sum of this series cannot be told from zero, so it has no digits to certify; "
                "use another degree or argument"
            )
        law, at = self.law, self.law._point(self._span(effort))
        factor = 1 / self.x if self.quantity == "pdf" else fmpq(1)

        def rows(shift: DfShift, last: int | None, goal: arb) -> list[RawRow]:
            a, b = law._a + shift[0], law._b + shift[1]
            family = Kernels(at, a, b) if self.quantity == "pdf" else tails(at, a, b, self.quantity == "sf")
            return series_rows(family, law._mean, last, goal)

        with extra_bits(self._slack()):
            coefficients = {shift: arb(c * factor) for shift, c in self._coefficients().items()}
            last = degree
            if last is None:
                goals = {shift: tolerance / abs(c * len(coefficients)) for shift, c in coefficients.items()}
                last = max((len(rows(shift, None, goal)) for shift, goal in goals.items()), default=1) - 1
            table = [RawRow(fmpq(0), row.weight, fmpq(0)) for row in rows((0, 0), last, tolerance)]
            for shift, c in coefficients.items():
                table = [
                    RawRow(old.term + c * new.term, old.weight, old.error_bound + abs(c) * new.error_bound)
                    for old, new in zip(table, rows(shift, last, tolerance), strict=True)
                ]
        if degree is None:
            last = next((k for k, row in enumerate(table) if row.error_bound < tolerance), last)
        return table[: last + 1]

    def series(self, degree: int | None, digits: int) -> list[SeriesRow]:
        """The rows up to `degree`, or until the bound is below 10^-digits of the value."""
        with forcing(None):
            near = self.value(3) if degree is None else exactly(1, 1)
        kernel = partial(self._rows, degree, arb((1, math.floor(stopping_size(near, digits)))))
        return certify_series(kernel, digits, "series of the Edgeworth expansion")
