"""The one-way F test when the errors follow an Edgeworth series (Srivastava 1959)."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from flint import fmpq

from exactref.certified.balls import nth_root
from exactref.certified.driver import Effort, Enclosure, certify, checked_digits, exactly
from exactref.certified.entries import elementwise
from exactref.certified.errors import DomainError
from exactref.certified.numbers import (
    Number,
    integer,
    rational,
    rationals,
    shown,
    to_fmpq,
    to_fraction,
)
from exactref.certified.route_forcing import forcing
from exactref.certified.routes import accounted, only
from exactref.certified.value import Certified, SeriesRow, derived
from exactref.designs.edgeworth import shape as edgeworth_shape
from exactref.designs.edgeworth.operators import ONE, Groups, Operator, operators
from exactref.designs.edgeworth.shifted_laws import across, density_at_zero, raw_moment
from exactref.designs.edgeworth.sums import Sum
from exactref.distributions.arguments import METHOD, enclosed
from exactref.distributions.law import checked_degree, checked_level, listed_routes
from exactref.distributions.noncentral import NoncentralF
from exactref.distributions.transformed import deviation_kernel, logarithm, variance_kernel

MAX_GROUPS = 10_000
MAX_GROUP_SIZE = 10**12

CAVEAT = (
    "The digits certify the Edgeworth expansion, not the true power: it drops products such as "
    "skewness * kurtosis and kurtosis^2, and nothing bounds them."
)


class EdgeworthWarning(UserWarning):
    """The skewness and kurtosis do not give a unimodal density, the condition of Barton and Dennis."""


class EdgeworthTerms(NamedTuple):
    """1 - power = p0 + skewness * p_l3 + kurtosis * p_l4 + skewness^2 * p_l33."""

    p0: Certified
    p_l3: Certified
    p_l4: Certified
    p_l33: Certified


SERIES_QUANTITIES = ("power", "size", "cdf", "sf", "pdf", *EdgeworthTerms._fields)
_QUANTITIES = (
    "power",
    "size",
    "critical",
    "cdf",
    "sf",
    "pdf",
    "logcdf",
    "logsf",
    "logpdf",
    "mean",
    "var",
    "std",
)
ROUTE_KEYWORDS = {"poisson": "Poisson mixture", "tang": "Tang's finite series"}
"""The route that each value of the keyword `route` forces."""


def _given_groups(sizes: object, effects: object) -> Groups:
    counts = [integer(n, "each of sizes", 1, MAX_GROUP_SIZE) for n in rationals(sizes, "sizes", MAX_GROUPS)]
    means = (fmpq(0),) * len(counts) if effects is None else rationals(effects, "effects", MAX_GROUPS)
    if len(counts) == 1:
        counts *= len(means)
    if len(counts) != len(means):
        raise DomainError(
            f"effects must have one value for each of the {len(counts)} sizes; got {len(means)}"
        )
    if len(counts) < 2:
        raise DomainError(f"sizes and effects must describe at least two groups; got {len(counts)}")
    return Groups(tuple(counts), means)


def phi_groups(groups: object, size: object, phi: object, case: object) -> Groups:
    """The layout that `EdgeworthAnova.from_phi` describes."""
    k, n = integer(groups, "groups", 2, MAX_GROUPS), integer(size, "size", 1, MAX_GROUP_SIZE)
    if (distance := rational(phi, "phi")) < 0:
        raise DomainError(f"phi must be zero or positive; got {shown(phi)}")
    patterns = {
        "a": [1] * (k // 2) + [0] * (k % 2) + [-1] * (k // 2),
        "b1": [k - 1] + [-1] * (k - 1),
        "b2": [1 - k] + [1] * (k - 1),
    }
    if not isinstance(case, str) or case not in patterns:
        raise DomainError(f"case must be a, b1 or b2; got {shown(case)}")
    square = k * distance**2 / (n * sum(d * d for d in patterns[case]))
    return Groups((n,) * k, tuple(map(fmpq, patterns[case])), square)


@dataclass(frozen=True, init=False, repr=False)
class EdgeworthAnova:
    """The one-way F test with skewed or heavy-tailed errors, to Srivastava's order of expansion.

    `sizes` are the group sizes, or one size for all. `effects` are the group means in standard
    deviations of the error; only their differences matter. `kurtosis` is the excess, 0 for the normal.
    Each enclosure certifies the expansion, not the true probability, and may lie outside [0, 1].
    """

    skewness: Fraction
    kurtosis: Fraction
    is_density: bool = field(compare=False)
    """Whether the errors' Edgeworth series is nowhere negative."""
    is_unimodal: bool = field(compare=False)
    """Whether it is a density with one mode."""
    _groups: Groups
    _law: NoncentralF = field(compare=False)
    _spelled: str = field(compare=False)

    def __init__(
        self,
        sizes: Number | Iterable[Number],
        effects: Iterable[Number] | None = None,
        skewness: Number = 0,
        kurtosis: Number = 0,
    ) -> None:
        groups = _given_groups(sizes, effects)
        means = ", ".join(map(_spell, groups.means))
        self._start(groups, skewness, kurtosis, f"(sizes={list(groups.sizes)}, effects=[{means}]")

    @classmethod
    def from_phi(
        cls,
        groups: Number,
        size: Number,
        phi: Number,
        case: str = "a",
        skewness: Number = 0,
        kurtosis: Number = 0,
    ) -> EdgeworthAnova:
        """`groups` groups of `size` observations, whose noncentrality is groups * phi^2.

        In case "a" half of the means are high and half are low, with an odd group midway. In "b1"
        one mean lies above the rest, which are equal; in "b2" it lies below them.
        """
        layout, design = phi_groups(groups, size, phi, case), object.__new__(cls)
        spelled = f"groups={len(layout.sizes)}, size={layout.sizes[0]}, phi={_spell(rational(phi, 'phi'))}"
        design._start(layout, skewness, kurtosis, f".from_phi({spelled}, case={case!r}")
        return design

    def _start(self, groups: Groups, skewness: Number, kurtosis: Number, spelled: str) -> None:
        l3, l4 = rational(skewness, "skewness"), rational(kurtosis, "kurtosis")
        k, total = len(groups.sizes), sum(groups.sizes)
        if total == k:
            raise DomainError("sizes leave no degrees of freedom for error: some group must have 2 or more")
        vars(self).update(
            skewness=to_fraction(l3),
            kurtosis=to_fraction(l4),
            is_density=edgeworth_shape.is_density(l3, l4),
            is_unimodal=edgeworth_shape.is_unimodal(l3, l4),
            _groups=groups,
            _law=NoncentralF(k - 1, total - k, operators(groups).nc),
            _spelled=f"{spelled}, skewness={_spell(l3)}, kurtosis={_spell(l4)})",
        )
        if not self.is_unimodal:
            fault = "has more than one mode" if self.is_density else "is negative in places, so is no density"
            warnings.warn(
                f"the Edgeworth series with skewness {shown(skewness)} and kurtosis {shown(kurtosis)} "
                f"{fault}; it is outside the Barton-Dennis limits",
                EdgeworthWarning,
                stacklevel=3,
            )

    def __repr__(self) -> str:
        return f"EdgeworthAnova{self._spelled}"

    @property
    def sizes(self) -> tuple[int, ...]:
        """The size of each group."""
        return self._groups.sizes

    @property
    def effects(self) -> tuple[Fraction, ...] | None:
        """The group means as given, or None where `from_phi` has made them irrational."""
        scale = nth_root(self._groups.square, 2)
        return tuple(to_fraction(scale * m) for m in self._groups.means) if isinstance(scale, fmpq) else None

    @property
    def normal(self) -> NoncentralF:
        """The law of the variance ratio under normal errors, with its `df1`, `df2` and `nc`."""
        return self._law

    def _operator(self, null: bool = False) -> Operator:
        groups = self._groups._replace(square=fmpq(0)) if null else self._groups
        return operators(groups).combined(to_fmpq(self.skewness), to_fmpq(self.kurtosis))

    def _at_level(self, quantity: str, alpha: Number) -> Sum:
        level, square = checked_level(alpha), self._groups.square
        if quantity in EdgeworthTerms._fields:
            term = (ONE, *operators(self._groups)[1:])[EdgeworthTerms._fields.index(quantity)]
            return Sum(self._law, term, square, "cdf", level, True)
        null = quantity == "size"
        return Sum(self._law._null() if null else self._law, self._operator(null), square, "sf", level, True)

    def _at_point(self, quantity: str, point: fmpq) -> Sum:
        return Sum(self._law, self._operator(), self._groups.square, quantity, point, False)

    def _route(self, route: str | None) -> str | None:
        if route is None:
            return None
        if not isinstance(route, str) or route not in ROUTE_KEYWORDS:
            raise DomainError(f"route must be {' or '.join(ROUTE_KEYWORDS)}; got {shown(route)}")
        if route == "tang" and self._law.df2 % 2:
            raise DomainError(f"route tang needs even degrees of freedom for error; got {self._law.df2}")
        return ROUTE_KEYWORDS[route]

    def _at(self, quantity: str, x: Number, digits: int, route: str | None = None) -> Certified:
        """The "cdf", "sf" or "pdf" at any x."""
        route = self._route(route)
        if (wide := enclosed(x, digits)) is not None:
            return self._across(quantity, wide, digits)
        side, point = self._law._place(x)
        if not side and point != 0:
            return self._at_point(quantity, point).value(digits, route)
        if not side and quantity == "pdf":
            limit = partial(density_at_zero, self._law, self._operator(), self._groups.square)
            return certify(partial(accounted, limit), digits)
        value = int(quantity == ("cdf" if side > 0 else "sf"))
        return only("support", lambda: exactly(value, digits, "support"))

    def _across(self, quantity: str, x: Certified, digits: int, null: bool = False) -> Certified:
        law = self._law._null() if null else self._law
        rule = partial(across, law, self._operator(null), self._groups.square, quantity)
        return derived(rule, (x,), checked_digits(digits), METHOD)

    def _rejection(self, quantity: str, alpha: Number, digits: int, route: str | None) -> Certified:
        route = self._route(route)
        if enclosed(alpha, digits) is None:
            return self._at_level(quantity, alpha).value(digits, route)
        with forcing(None):
            critical = self.critical(alpha, digits)
        return self._across("sf", critical, digits, quantity == "size")

    def _logarithm(self, quantity: str, x: Number, digits: int) -> Certified | float:
        if enclosed(x, digits) is not None or self._law._settled(x)[0] is not None:
            return logarithm(self._at(quantity, x, digits), digits)
        return self._at_point(quantity, self._law._place(x)[1]).logarithm(digits)

    def _moment(self, order: fmpq, effort: Effort) -> Enclosure:
        return accounted(raw_moment, self._law, self._operator(), self._groups.square, int(order.p))

    def routes(self, quantity: str, x: Number | None = None, digits: int = 30) -> list[str]:
        """The names of the routes that can give `quantity`, the name of a method, at its argument x.

        `exactref.route` forces one. Those that lie within the expansion serve the `terms` too.
        """
        return listed_routes(self, _QUANTITIES, quantity, x, digits)

    @elementwise
    def power(self, alpha: Number, digits: int = 30, *, route: str | None = None) -> Certified:
        """The probability that the F test of nominal level alpha rejects.

        `route` is "poisson" or "tang", to force the Poisson mixture or Tang's finite series in this call.
        """
        return self._rejection("power", alpha, digits, route)

    @elementwise
    def size(self, alpha: Number, digits: int = 30, *, route: str | None = None) -> Certified:
        """The true size of that test: its power when all the means are equal."""
        return self._rejection("size", alpha, digits, route)

    @elementwise
    def terms(self, alpha: Number, digits: int = 30, *, route: str | None = None) -> EdgeworthTerms:
        """The normal-theory probability of accepting, and its three corrective terms."""
        route = self._route(route)
        return EdgeworthTerms(
            *(self._at_level(f, alpha).value(digits, route) for f in EdgeworthTerms._fields)
        )

    @elementwise
    def critical(self, alpha: Number, digits: int = 30) -> Certified:
        """The critical value of the F test of nominal level alpha, from the normal theory."""
        return self._law.critical(alpha, digits)

    @elementwise
    def cdf(self, x: Number, digits: int = 30, *, route: str | None = None) -> Certified:
        """P(variance ratio <= x)."""
        return self._at("cdf", x, digits, route)

    @elementwise
    def sf(self, x: Number, digits: int = 30, *, route: str | None = None) -> Certified:
        """P(variance ratio > x)."""
        return self._at("sf", x, digits, route)

    @elementwise
    def pdf(self, x: Number, digits: int = 30) -> Certified:
        """The density of the variance ratio at x."""
        return self._at("pdf", x, digits)

    @elementwise
    def logcdf(self, x: Number, digits: int = 30) -> Certified | float:
        """log cdf(x): the float -inf where that is 0, and a `DomainError` where it is negative."""
        return self._logarithm("cdf", x, digits)

    @elementwise
    def logsf(self, x: Number, digits: int = 30) -> Certified | float:
        """The logarithm of `sf`: -inf where that is 0, and a `DomainError` where it is negative."""
        return self._logarithm("sf", x, digits)

    @elementwise
    def logpdf(self, x: Number, digits: int = 30) -> Certified | float:
        """The logarithm of `pdf`: -inf where that is 0, and a `DomainError` where it is negative."""
        return self._logarithm("pdf", x, digits)

    def mean(self, digits: int = 30) -> Certified:
        """The expectation of the F statistic."""
        return certify(partial(self._moment, self._law._moment_order(1)), digits)

    def var(self, digits: int = 30) -> Certified:
        """The variance of the F statistic."""
        self._law._moment_order(2)
        return certify(partial(variance_kernel, self._moment), digits)

    def std(self, digits: int = 30) -> Certified:
        """The standard deviation of the F statistic."""
        self._law._moment_order(2)
        return certify(partial(deviation_kernel, self._moment), digits)

    def support(self) -> tuple[Certified | float, Certified | float]:
        """The ends of the F statistic's range: 0, and the float inf."""
        return self._law.support()

    def series(
        self, quantity: str, x: Number, degree: int | None = None, digits: int = 30
    ) -> list[SeriesRow]:
        """The convergence of `quantity`: one row for each Poisson term k from 0 to `degree`.

        `quantity` is "cdf", "sf" or "pdf" at the point x; or "power", "size" or a field of `terms` at
        the level x. With no `degree`, the rows go on until the bound is below 10^-digits of the value.
        """
        if quantity not in SERIES_QUANTITIES:
            raise DomainError(
                f"quantity must be one of {', '.join(SERIES_QUANTITIES)}; got {shown(quantity)}"
            )
        last = None if degree is None else checked_degree(degree, 6e-4)
        if quantity not in ("cdf", "sf", "pdf"):
            return self._at_level(quantity, x).series(last, digits)
        side, point = self._law._place(x)
        if side or point == 0:
            raise DomainError(f"x must be strictly inside the support for a series; got {shown(x)}")
        return self._at_point(quantity, point).series(last, digits)


def _spell(value: fmpq) -> str:
    return str(value) if value.q == 1 else f"'{value}'"
