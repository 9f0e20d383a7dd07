"""What every law offers, built on the kernels of its `LawDefinition`."""

from __future__ import annotations

import math
import warnings
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any

from flint import fmpq

from exactref.certified.balls import BOUND_BITS, log2, precision
from exactref.certified.budget import afford, timed
from exactref.certified.driver import (
    ANY,
    NONNEGATIVE,
    PROBABILITY,
    Effort,
    Enclosure,
    RawRow,
    at_most,
    certify,
    certify_series,
    checked_digits,
    exactly,
    stopping_size,
)
from exactref.certified.entries import elementwise
from exactref.certified.errors import BudgetError, DomainError
from exactref.certified.intervals import Bounds
from exactref.certified.numbers import Number, between_0_and_1, integer, is_list, positive, rational, shown
from exactref.certified.route_forcing import forcing, in_force
from exactref.certified.routes import Route, accounted, choose, cost_of, only, route_cache, serving
from exactref.certified.value import Certified, SeriesRow, derived
from exactref.distributions.arguments import METHOD, density_across, enclosed, finite, monotone
from exactref.distributions.definition import LawDefinition
from exactref.distributions.definition import Span as Span
from exactref.distributions.quantile import Bracket, bracket, confirmed
from exactref.distributions.transformed import (
    NONPOSITIVE,
    certified_log,
    density_from_tails,
    deviation_kernel,
    log_kernel,
    log_tail_kernel,
    logarithm,
    variance_kernel,
)

if TYPE_CHECKING:
    from exactref.distributions.approximations.approximation import Approximation

SERIES_QUANTITIES = ("cdf", "sf", "pdf", "power", "moment")
_SUMMARIES = ("mean", "var", "std")
_QUANTITIES = (
    *SERIES_QUANTITIES,
    "logcdf",
    "logsf",
    "logpdf",
    "ppf",
    "isf",
    "pvalue",
    "critical",
    *_SUMMARIES,
)


def listed_routes(
    owner: object, known: Sequence[str], quantity: str, x: Number | None, digits: int
) -> list[str]:
    """The routes that can serve the method `quantity` of `owner`, which must be among those `known`."""
    if quantity not in known:
        raise DomainError(f"quantity must be one of {', '.join(known)}; got {shown(quantity)}")
    if (x is None) != (quantity in _SUMMARIES):
        raise DomainError(f"{quantity} takes {'an argument x' if x is None else 'no argument x'}")
    if is_list(x):
        raise DomainError("routes takes one argument x, and not a list of them")
    return serving(partial(getattr(owner, quantity), *([] if x is None else [x]), digits=digits))


def _known(value: fmpq | int, digits: int, method: str) -> Certified:
    """A value that needs no computation. It is a route like any other, so that it replaces no forced one."""
    return only(method, partial(exactly, value, digits, method))


def checked_level(alpha: Number) -> fmpq:
    """A significance level, strictly between 0 and 1."""
    return between_0_and_1(alpha, "alpha")


def checked_degree(degree: object, row_seconds: float = 3e-4) -> int:
    """The last degree of a series whose rows take at least this long."""
    last = integer(degree, "degree", 0, 10**18)
    afford("this series", degree=last, seconds=last * row_seconds)
    return last


class Law(LawDefinition):
    """An immutable continuous law on (0, top) or the whole line, whose methods return `Certified` values."""

    def _null(self) -> Law:
        """The same statistic under the null hypothesis. A law with no alternative is its own."""
        return self

    def _tail_at(self, x: fmpq, upper: bool, effort: Effort) -> Enclosure:
        exact, tail = self._exact_tail(x, upper), partial(self._tail, (x,), upper, effort)
        if exact is None and not in_force():
            return tail()
        needs = {"a tail that is a short rational, as with whole m and n under the null": exact is not None}
        polynomial = Route("polynomial", lambda _: Enclosure(fmpq(exact or 0)), conditions=needs)
        return choose("this tail", [polynomial, Route("", lambda _: tail(), inner=tail)])

    def _probability(self, x: Number, upper: bool, digits: int) -> Certified:
        return monotone(partial(self._probability_at, upper), x, digits)

    def _probability_at(self, upper: bool, x: Number, digits: int) -> Certified:
        below, point = self._settled(x)
        if below is not None:
            return _known(int(below != upper), digits, "support")
        try:
            return certify(partial(self._tail_at, point, upper), digits, PROBABILITY)
        except BudgetError as error:
            if error.best is None:
                error.best = self._bounded_tail(point, upper, digits)
            raise

    def _bounded_tail(self, x: fmpq, upper: bool, digits: int) -> Certified | None:
        with suppress(BudgetError), precision(BOUND_BITS), timed(), forcing(None):
            bound = self._tail_bound(x, upper)
            if bound is not None and bound.is_finite():
                return at_most(bound, digits)
        return None

    def _log_probability(self, x: Number, upper: bool, digits: int) -> Certified | float:
        if (wide := enclosed(x, digits)) is None:
            return self._log_probability_at(upper, x, digits)
        if all(self._settled(end)[0] == int(upper) for end in wide._ends()):
            return -math.inf
        return monotone(partial(finite, partial(self._log_probability_at, upper)), wide, digits)

    def _log_probability_at(self, upper: bool, x: Number, digits: int) -> Certified | float:
        below, point = self._settled(x)
        if below is not None:
            return logarithm(_known(int(below != upper), digits, "support"), digits)
        tail, other = (partial(self._tail_at, point, side) for side in (upper, not upper))
        return certified_log(partial(log_tail_kernel, tail, other), digits, NONPOSITIVE)

    def _density_at(self, x: Number, digits: int) -> Certified:
        side, point = self._place(x)
        if side:
            return _known(0, digits, "support")
        return certify(partial(accounted, self._density, point), digits, NONNEGATIVE)

    def _density_across(self, digits: int, x: Bounds) -> Bounds:
        """An interval that holds the density at every point of x."""
        if self._place(x[0])[0] > 0 or self._place(x[1])[0] < 0:
            return fmpq(0), fmpq(0)
        inside = all(self._settled(end)[0] is None for end in x)
        return density_across(self._density_at, self._log_density_slope(*x) if inside else None, x, digits)

    def _density_for_log(self, x: fmpq, effort: Effort) -> Enclosure:
        """The density. A very far tail often has a route of its own where the density has none."""
        density = partial(accounted, self._density, x, effort)
        inside = self._bottom is not None and self._settled(x)[0] is None
        if not inside or (slope := self._log_density_slope(x, x)) is None:
            return density()
        upper = log2(x if self._top is None else x / (self._top - x)) * math.log(2) > self._guess()[0]
        by_tails = partial(
            density_from_tails, self._tail_at, upper, self._log_density_slope, x, slope, effort
        )
        return choose(
            "this density",
            [
                Route("", lambda _: density(), partial(cost_of, density), inner=density),
                Route(
                    "differences", lambda _: by_tails(), partial(cost_of, by_tails), worth=math.inf, link="of"
                ),
            ],
        )

    @route_cache(4_000_000, lambda found: 1_000 + found.low.height_bits())
    def _quantile(self, q: fmpq, upper: bool, bits: int) -> Bracket:
        """A forced route may serve only near the quantile, so it proves a bracket found by a free search."""

        def tail(x: fmpq, above: bool, effort: Effort) -> Enclosure:
            return self._tail((x,), above, effort)

        if not in_force():
            return bracket(tail, q, upper, self._guess(), bits, (self._bottom, self._top))
        with forcing(None):
            low, high, _ = self._quantile(q, upper, bits + 2)
        return confirmed(tail, q, upper, 2 * low - high, 2 * high - low, bits)

    def _inverse_at(self, upper: bool, q: Number, digits: int) -> Certified:
        level = rational(q, "q")
        if not 0 <= level <= 1:
            raise DomainError(f"q must be a probability from 0 to 1; got {shown(q)}")
        if level in (0, 1):
            if (end := self._bottom if level == int(upper) else self._top) is None:
                raise DomainError(f"the quantile at q = {shown(q)} is infinite; q must be nearer to 1/2")
            return _known(end, digits, "support")
        return certify(partial(self._bracket, level, upper), digits, (self._bottom, self._top))

    def _bracket(self, level: fmpq, upper: bool, effort: Effort) -> Enclosure:
        return self._quantile(level, upper, effort.bits + effort.extra + 2).enclosure()

    def _critical_at(self, alpha: Number, digits: int) -> Certified:
        return self._inverse_at(self._rejects_above, checked_level(alpha), digits)

    def _power_at(self, alpha: Number, digits: int) -> Certified:
        level = checked_level(alpha)
        if self == self._null():
            return _known(level, digits, "null")
        return certify(partial(self._rejection, level), digits, PROBABILITY)

    def _rejection(self, alpha: fmpq, effort: Effort) -> Enclosure:
        self._afford_power(effort)
        low, high, proof = self._critical_bracket(alpha, effort)
        found = self._tail((low, high), self._rejects_above, effort)
        if proof.method in found.method:
            return found
        return found._replace(method=f"{found.method}, with the critical value by {proof.method}")

    def _critical_bracket(self, alpha: fmpq, effort: Effort) -> Bracket:
        """The null critical value, by any route, in a bracket that narrows as the effort grows."""
        with forcing(None):
            bits = 16 * ((effort.bits + effort.extra + 28) // 16)
            return self._null()._quantile(alpha, self._rejects_above, bits)

    def _critical_span(self, alpha: fmpq, effort: Effort) -> Span:
        return self._critical_bracket(alpha, effort)[:2]

    def approximation(self, name: str) -> Approximation:
        """A usual approximation, such as "r" or "rao", with `pvalue`, `critical` and perhaps `power`.

        Their digits are proved for its formula, and not for this law. A refusal lists this law's names.
        """
        from exactref.distributions.approximations.approximation import Approximation

        return Approximation.of(self, name)

    def routes(self, quantity: str, x: Number | None = None, digits: int = 30) -> list[str]:
        """The names of the routes that can give `quantity`, the name of a method, at its argument x.

        Each meets its conditions, and is estimated to reach `digits` digits within the limits.
        `exactref.route` forces one. For a quantile or a power, this finds the quantile or the critical value.
        """
        return listed_routes(self, _QUANTITIES, quantity, x, digits)

    @elementwise
    def cdf(self, x: Number, digits: int = 30) -> Certified:
        """P(statistic <= x)."""
        return self._probability(x, False, digits)

    @elementwise
    def sf(self, x: Number, digits: int = 30) -> Certified:
        """P(statistic > x), with relative accuracy however small it is."""
        return self._probability(x, True, digits)

    @elementwise
    def pdf(self, x: Number, digits: int = 30) -> Certified:
        """The density at x."""
        if (wide := enclosed(x, digits)) is None:
            return self._density_at(x, digits)
        return derived(self._density_across, (wide,), checked_digits(digits), METHOD)

    @elementwise
    def logcdf(self, x: Number, digits: int = 30) -> Certified | float:
        """log cdf(x), however near the cdf is to 0 or 1. Where the cdf is 0, it is the float -inf."""
        return self._log_probability(x, False, digits)

    @elementwise
    def logsf(self, x: Number, digits: int = 30) -> Certified | float:
        """log sf(x), however near that is to 0 or 1. Where it is 0, the logarithm is the float -inf."""
        return self._log_probability(x, True, digits)

    @elementwise
    def logpdf(self, x: Number, digits: int = 30) -> Certified | float:
        """log pdf(x), however small the density is. Where it is 0, the logarithm is the float -inf."""
        if enclosed(x, digits) is not None or self._place(x)[0]:
            return logarithm(self.pdf(x, digits), digits)
        return certified_log(
            partial(log_kernel, partial(self._density_for_log, self._place(x)[1])), digits, ANY
        )

    @elementwise
    def ppf(self, q: Number, digits: int = 30) -> Certified:
        """The x with cdf(x) = q."""
        return monotone(partial(self._inverse_at, False), q, digits)

    @elementwise
    def isf(self, q: Number, digits: int = 30) -> Certified:
        """The x with sf(x) = q."""
        return monotone(partial(self._inverse_at, True), q, digits)

    @elementwise
    def moment(self, k: Number, digits: int = 30) -> Certified:
        """The raw moment E[statistic^k]."""
        order = self._moment_order(k)
        if order == 0:
            return _known(1, digits, "exact")
        return certify(
            partial(accounted, self._moment, order), digits, NONNEGATIVE if self._bottom == 0 else ANY
        )

    def mean(self, digits: int = 30) -> Certified:
        """The expectation."""
        return self.moment(1, digits)

    def var(self, digits: int = 30) -> Certified:
        """The variance."""
        self._moment_order(2)
        return certify(partial(variance_kernel, partial(accounted, self._moment)), digits, NONNEGATIVE)

    def std(self, digits: int = 30) -> Certified:
        """The standard deviation."""
        self._moment_order(2)
        return certify(partial(deviation_kernel, partial(accounted, self._moment)), digits, NONNEGATIVE)

    def support(self) -> tuple[Certified | float, Certified | float]:
        """The two ends of the support, exactly. An infinite end is a float."""
        return (
            -math.inf if self._bottom is None else exactly(self._bottom, 30, "support"),
            math.inf if self._top is None else exactly(self._top, 30, "support"),
        )

    @elementwise
    def pvalue(self, x: Number, digits: int = 30) -> Certified:
        """The null probability of a value as extreme as x, in the criterion's own tail.

        An x outside the support gives 0 or 1, with a warning.
        """
        if note := self._outside_note(x):
            warnings.warn(note, stacklevel=3)
        return self._null()._probability(x, self._rejects_above, digits)

    @elementwise
    def critical(self, alpha: Number, digits: int = 30) -> Certified:
        """The x with pvalue(x) = alpha."""
        return monotone(self._null()._critical_at, alpha, digits)

    @elementwise
    def power(self, alpha: Number, digits: int = 30) -> Certified:
        """The probability, under this law, that the level-alpha test rejects.

        The enclosure holds at every point of a certified bracket of the critical value.
        """
        return monotone(self._power_at, alpha, digits)

    def series(
        self,
        quantity: str,
        x: Number,
        degree: int | None = None,
        digits: int = 30,
        *,
        lam: Number | None = None,
    ) -> list[SeriesRow]:
        """The convergence of `quantity` at x: one row for each degree k from 0 to `degree`.

        `quantity` is "cdf", "sf", "pdf", "power", "moment" or "pvalue". With no `degree`, the rows
        go on until the bound is below 10^-digits of the value. `lam` is the papers' free constant
        lambda: lam=1 with degree=6 is their computation, and the default converges fastest.
        """
        if quantity == "pvalue":
            return self._null().series("sf" if self._rejects_above else "cdf", x, degree, digits, lam=lam)
        if quantity not in SERIES_QUANTITIES:
            raise DomainError(
                f"quantity must be one of {', '.join(SERIES_QUANTITIES)} or pvalue, which are series; "
                f"got {shown(quantity)}"
            )
        last = None if degree is None else checked_degree(degree)
        free = None if lam is None else positive(lam, "lam")
        if quantity == "power":
            argument = checked_level(x)
        elif quantity == "moment":
            argument = self._moment_order(x)
        else:
            below, argument = self._settled(x)
            if below is not None:
                raise DomainError(f"x must be strictly inside the support for a series; got {shown(x)}")
        stop = stopping_size(getattr(self, quantity)(x, 3) if last is None else exactly(1, 1), digits)

        def kernel(effort: Effort) -> list[RawRow]:
            # A series of fixed degree is affordable even where the power itself is not.
            span = self._null()._critical_span(argument, effort) if quantity == "power" else (argument,)
            name = quantity if quantity != "power" else "sf" if self._rejects_above else "cdf"
            effort.size = stop + effort.bits
            return self._rows(name, span, last, free, effort)

        return certify_series(kernel, digits, "series", ANY if quantity in ("pdf", "moment") else PROBABILITY)


class DesignedLaw(Law):
    """A law that can be made from the means and covariances of a planned study."""

    @classmethod
    def from_design(
        cls,
        *,
        means: Any = None,
        covariance: Any,
        sizes: Any,
        contrast: Any = None,
        transform: Any = None,
        large_sample: bool = False,
        **others: Any,
    ) -> Any:
        """The law of a planned study, whose `means` have a row for each group and a column for each response.

        `sizes` are the group sizes, or one for all. `contrast` has a row for each comparison and a column for
        each group; by default all groups are compared, or a single group with zero. `transform` has a column
        for each new response, or is "differences". Each may be rows, an array, a frame or a file's path.
        `covariance` is one matrix, or a list with one for each group. If those differ, or with
        `large_sample`, the result is a `GroupsLaw`. Without `means`, the means are equal.
        """
        # The file readers take longer to load than most queries take to answer.
        from exactref.distributions.design import Design

        design = Design(means, covariance, contrast, transform, sizes=sizes)
        return design.law(cls, sizes, large_sample, **others)

    def _without_effect(self) -> Law:
        """The same law with no shift and no correlation."""
        return self._null()

    @elementwise
    def size(self, alpha: Number, digits: int = 30) -> Certified:
        """The true size of the test of nominal level alpha: its power if the means met the hypothesis."""
        return self._without_effect().power(alpha, digits)
