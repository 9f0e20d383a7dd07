"""What a law supplies: its arguments, its support and its kernels. `Law` builds its methods on them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from typing import Any, ClassVar, NoReturn, TypeAlias

from flint import arb, fmpq

from exactref.certified.driver import Effort, Enclosure, RawRow
from exactref.certified.errors import DomainError
from exactref.certified.numbers import Number, as_float, infinite_sign, integer, rational, shown
from exactref.distributions.arguments import enclosed, scaling_slope

Span: TypeAlias = tuple[fmpq, ...]
"""One exact point, or the two ends of an interval that holds the point."""

MAX_MOMENT = 1_000
RATIO_ADVICE = "for a root on the scale l/(1-l), as R and SAS print it, use --ratio or ratio=True"


def real_order(k: Number, least: fmpq) -> fmpq:
    """The order of a moment, for a law that has one of every real order above `least`."""
    if (order := rational(k, "the order k of a moment")) <= least:
        raise DomainError(
            f"the moment of order k = {shown(k)} does not exist; k must be above {shown(least)}"
        )
    if abs(order) > MAX_MOMENT:
        raise DomainError(f"the order k of a moment must be at most {MAX_MOMENT:,} in size; got {shown(k)}")
    return order


def density_at_end(x: arb | fmpq, order: fmpq, limit: Callable[[], Enclosure | arb | fmpq]) -> Enclosure:
    """The density at an end x, where the tail vanishes like the distance to the power `order`.

    Only for the power 1 is it finite and not 0, and then `limit` gives it, as a number or with its route.
    """
    if order < 1:
        raise DomainError(f"the density is unbounded at x = {x}; x must be inside the support")
    found = fmpq(0) if order > 1 else limit()
    return found if isinstance(found, Enclosure) else Enclosure(found, "limit")


def times(found: Enclosure, factor: arb | fmpq) -> Enclosure:
    """An enclosure multiplied by a positive factor, as a change of variable needs."""
    return found._replace(value=found.value * factor, cut=found.cut and found.cut * factor)


class LawDefinition(ABC):
    """A law's kernels and support. It is immutable, and equal to any of its class with the same arguments."""

    _rejects_above: ClassVar[bool] = True
    _bottom: ClassVar[fmpq | None] = fmpq(0)
    """The lower end of the support, or None for minus infinity.

    The quantile search takes it to be 0, or None with `_top` None too.
    """

    @property
    def _top(self) -> fmpq | None:
        """The upper end of the support, or None for infinity."""
        return None

    @abstractmethod
    def _arguments(self) -> dict[str, Hashable]:
        """The constructor's arguments, normalised. They define equality."""

    @abstractmethod
    def _guess(self) -> tuple[float, float]:
        """A rough centre and spread of log(x), of log(x / (top - x)), or on the whole line of x."""

    @abstractmethod
    def _tail(self, span: Span, upper: bool, effort: Effort) -> Enclosure:
        """The upper or lower tail at every point of a span strictly inside the support."""

    @abstractmethod
    def _density(self, x: fmpq, effort: Effort) -> Enclosure:
        """The density in the closed support. At an end it is the limit, or a `DomainError` if unbounded."""

    @abstractmethod
    def _moment(self, order: fmpq, effort: Effort) -> Enclosure:
        """A raw moment whose nonzero order has passed `_moment_order`."""

    def _rows(
        self, quantity: str, span: Span, degree: int | None, lam: fmpq | None, effort: Effort
    ) -> list[RawRow]:
        """The series of "cdf", "sf", "pdf" or "moment". With no degree, it stops at `effort.tolerance`."""
        raise DomainError(f"{type(self).__name__} is not computed by a series, so it has none to show")

    def _moment_order(self, k: Number) -> fmpq:
        """The order of a moment that exists."""
        return fmpq(integer(k, "the order k of a moment", 0, MAX_MOMENT))

    def _exact_tail(self, x: fmpq, upper: bool) -> fmpq | None:
        """A tail strictly inside the support, where it is a rational of reasonable length."""
        return None

    def _tail_bound(self, x: fmpq, upper: bool) -> arb | None:
        """A cheap upper bound on a tail strictly inside the support, for when the tail is over budget."""
        return None

    def _afford_power(self, effort: Effort) -> None:
        """Refuse a hopeless power, if it is slow to seek the critical value."""
        return None

    def _error_shape(self) -> fmpq | None:
        """p df_e / 2, if the statistic is a function of the roots against a Wishart error matrix."""
        return None

    def _log_density_slope(self, low: fmpq, high: fmpq) -> fmpq | None:
        """A bound on (log pdf)' between two points inside the support: from below if negative, else above."""
        shape = self._error_shape()
        slope = None if shape is None else scaling_slope(shape, self._top, (low, high))
        return -slope if slope is not None and self._rejects_above else slope

    def _outside_note(self, x: Number) -> str | None:
        """The warning for an observed statistic that is outside the support; None if it is inside."""
        wide = enclosed(x, 1)
        places = [self._place(end) for end in (wide._ends() if wide is not None else (x,))]
        side, point = min(places, key=lambda place: abs(place[0]))
        if not side or side != places[-1][0] or (self._top if side > 0 else self._bottom) is None:
            return None
        end = f"above {self._top}, the largest" if side > 0 else f"below {self._bottom}, the smallest"
        given = shown(x).strip("'")
        note = f"x = {given} is {end} value that this statistic can take"
        return f"{note}; {RATIO_ADVICE}" if point > 1 and getattr(self, "ratio", None) is False else note

    def __setattr__(self, name: str, value: Any) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} is immutable")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} is immutable")

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self._arguments() == other._arguments()

    def __hash__(self) -> int:
        return hash((type(self), *self._arguments().values()))

    def __repr__(self) -> str:
        def spelled(value: object) -> str:
            if isinstance(value, tuple):
                return f"[{', '.join(map(spelled, value))}]"
            if isinstance(value, fmpq) and value.q != 1:
                return as_float(value) or f"'{value}'"
            return str(value)

        return (
            f"{type(self).__name__}({', '.join(f'{k}={spelled(v)}' for k, v in self._arguments().items())})"
        )

    def _place(self, x: Number) -> tuple[int, fmpq]:
        """-1, 0 or 1 as x is below, in or above the closed support; and x, if it is finite."""
        if sign := infinite_sign(x):
            return sign, fmpq(0)
        point = rational(x, "x")
        if self._bottom is not None and point < self._bottom:
            return -1, point
        return int(self._top is not None and point > self._top), point

    def _settled(self, x: Number) -> tuple[int | None, fmpq]:
        """The cdf where the support alone makes it 0 or 1, or else None; and x."""
        side, point = self._place(x)
        if side or point in (self._bottom, self._top):
            return int(side > 0 if side else point == self._top), point
        return None, point
