"""The four criteria and the single roots."""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import ClassVar

from flint import fmpq

from exactref.certified.balls import rising, rough
from exactref.certified.driver import Effort, Enclosure
from exactref.certified.errors import DomainError
from exactref.certified.numbers import Number, integer, shown
from exactref.certified.routes import Route
from exactref.components.events import Event, HotellingEvent, PillaiEvent, WilksEvent
from exactref.components.moments.routes import root_centre
from exactref.components.null.exact import exact_pillai_moment
from exactref.direct.extreme_root.routes import ExtremeRoot
from exactref.distributions.definition import real_order
from exactref.distributions.law import Span
from exactref.distributions.mixture_law import ONE
from exactref.distributions.parameters import Numbers
from exactref.distributions.root_law import Criterion
from exactref.mixture.moments import HotellingMoment, PillaiMoment, RootMoment, WilksMoment
from exactref.mixture.summand import Summand
from exactref.mixture.weights.routes import hotelling_moment
from exactref.mixture.wishart import pole_residues


def _below_limit(order: fmpq, limit: fmpq) -> fmpq:
    if order >= limit:
        raise DomainError(f"the moment of order k = {order} does not exist; k must be below {shown(limit)}")
    return order


class _Overall(Criterion):
    """A criterion that depends on all the roots."""

    def _end_order(self, small_roots: bool) -> fmpq:
        return self._shape.s * (self._shape.a if small_roots else self._shape.b)

    def _density_at_large_end(self) -> fmpq:
        return sum(pole_residues(self._model, self._shape.s), fmpq(0))


class HotellingLawley(_Overall):
    """The Hotelling-Lawley trace U = tr(S1 S2^-1), the sum of l/(1-l) over the roots."""

    def _event(self, x: fmpq, scale: fmpq) -> tuple[Event, fmpq]:
        if self._shape.s == 1:
            return self._single_root(x, ONE, scale)
        return HotellingEvent(self._shape, x / scale), 1 / scale

    def _null_guess(self, stretch: float) -> tuple[float, float]:
        size, error = rough(self._shape.s * self._shape.a), rough(self._shape.n + 1)
        spread = math.sqrt(1 / size + 1 / (error * min(self._shape.s, error + 1)))
        return math.log(size / error) + stretch, spread

    def _moment_order(self, k: Number) -> fmpq:
        return _below_limit(super()._moment_order(k), self._shape.n + 1)

    def _exact_moment(self, order: fmpq) -> fmpq:
        return hotelling_moment(self._model, self._shape, int(order.p))

    def _moment_summand(self, order: fmpq, scale: fmpq) -> Summand:
        return HotellingMoment(self._shape, order, scale)


class Pillai(_Overall):
    """Pillai's trace V, the sum of the roots."""

    _homogeneous: ClassVar[bool] = False

    @property
    def _top(self) -> fmpq:
        return fmpq(self._shape.s)

    def _event(self, x: fmpq, scale: fmpq) -> tuple[Event, fmpq]:
        if self._shape.s == 1:
            return self._single_root(x / (1 - x), (1 - x) ** -2, scale)
        return PillaiEvent(self._shape, x, scale), ONE

    def _null_guess(self, stretch: float) -> tuple[float, float]:
        shape = self._shape
        spread = math.sqrt(rough(shape.nu / (shape.s * shape.a * shape.b)))
        return math.log(rough(shape.a / shape.b)) + stretch, spread

    def _check_density(self, x: fmpq) -> None:
        if self._shape.s == 2 and x == 1 and self._shape.m + self._shape.n <= -1:
            raise DomainError("the density is unbounded at x = 1 when df_h + df_e <= 4; x must not be 1")

    def _exact_moment(self, order: fmpq) -> fmpq | None:
        return None if self._model.parts else exact_pillai_moment(self._shape, int(order.p))

    def _moment_summand(self, order: fmpq, scale: fmpq) -> Summand:
        return PillaiMoment(self._shape, order, scale)


class Wilks(_Overall):
    """Wilks's criterion W = |S2| / |S1 + S2|, the product of 1 - l over the roots. Its test rejects below.

    Its moments may have any real order above -(df_e - p + 1)/2.
    """

    _homogeneous: ClassVar[bool] = False
    _rejects_above: ClassVar[bool] = False
    _top = ONE

    def _event(self, x: fmpq, scale: fmpq) -> tuple[Event, fmpq]:
        if self._shape.s == 1:
            return self._single_root((1 - x) / x, x**-2, scale)
        return WilksEvent(self._shape, x, scale), ONE

    def _null_guess(self, stretch: float) -> tuple[float, float]:
        shape = self._shape
        a, starts = rough(shape.a), [rough(shape.b - fmpq(i, 2)) for i in range(shape.s)]
        odds = a * math.exp(max(min(stretch, 300), -300))
        mean = max(sum(math.log1p(odds / b) for b in starts), 1e-300)
        variance = sum((odds / (odds + b)) ** 2 * (1 / a + 1 / b) for b in starts)
        return -mean - math.log(-math.expm1(-mean)), max(math.sqrt(variance) / -math.expm1(-mean), 1e-12)

    def _end_order(self, small_roots: bool) -> fmpq:
        return super()._end_order(True) if small_roots else self._shape.n + 1

    def _moment_order(self, k: Number) -> fmpq:
        return real_order(k, -(self._shape.n + 1))

    def _exact_moment(self, order: fmpq) -> fmpq | None:
        shape, count = self._shape, abs(int(order.p))
        if self._model.parts or order.q != 1 or shape.s * count * (shape.nu.height_bits() + 10) > 1_000_000:
            return None
        starts = [min(order, fmpq(0)) - fmpq(i, 2) for i in range(shape.s)]
        ratio = math.prod(
            (rising(shape.b + x, count) / rising(shape.nu + x, count) for x in starts), start=ONE
        )
        return ratio if order > 0 else 1 / ratio

    def _moment_summand(self, order: fmpq, scale: fmpq) -> Summand:
        return WilksMoment(self._shape, order, scale)


class _Single(Criterion):
    """One of the roots, on (0, 1), or its ratio l/(1-l)."""

    _ratio: bool
    _index: int | None = None
    """None for the largest root."""

    def __init__(
        self,
        *,
        p: int,
        df_h: Number,
        df_e: Number,
        omega: Numbers = None,
        rho2: Numbers = None,
        cov_ratios: Numbers = None,
        ratio: bool = False,
    ) -> None:
        super().__init__(p=p, df_h=df_h, df_e=df_e, omega=omega, rho2=rho2, cov_ratios=cov_ratios)
        if isinstance(ratio, str) or ratio not in (True, False):
            raise DomainError(f"ratio must be True or False; got {shown(ratio)}")
        vars(self)["_ratio"] = bool(ratio)

    @property
    def index(self) -> int:
        """Which root: 1 is the smallest nonzero one, and min(p, df_h) the largest."""
        return self._index or self._shape.s

    @property
    def ratio(self) -> bool:
        """Whether the statistic is l/(1-l), an eigenvalue of S1 S2^-1."""
        return self._ratio

    @property
    def _top(self) -> fmpq | None:
        return None if self.ratio else ONE

    def _statistic_arguments(self) -> dict[str, Hashable]:
        return {name: x for name, x in (("index", self._index), ("ratio", self.ratio)) if x}

    def _event(self, x: fmpq, scale: fmpq) -> tuple[Event, fmpq]:
        odds, slope = (x, ONE) if self.ratio else (x / (1 - x), (1 - x) ** -2)
        return self._single_root(odds, slope, scale, self.index)

    @property
    def _extreme(self) -> ExtremeRoot:
        model = self._model
        df_h, df_e = 2 * model.a, 2 * (model.nu - model.a)
        return ExtremeRoot(df_h, df_e, model.ratios, bool(model.rank), self.index, self.ratio)

    def _routes(self, quantity: str, span: Span, effort: Effort) -> list[Route[Enclosure]]:
        direct = self._extreme.routes(quantity, span) if self._model.unequal and quantity != "moment" else []
        return [*direct, *super()._routes(quantity, span, effort)]

    def _exact_tail(self, x: fmpq, upper: bool) -> fmpq | None:
        found = self._extreme.exact_tail(x, upper) if self._model.unequal else None
        return super()._exact_tail(x, upper) if found is None else found

    def _null_guess(self, stretch: float) -> tuple[float, float]:
        centre, spread = root_centre(self._shape, self.index)
        return centre + stretch, spread

    def _end_order(self, small_roots: bool) -> fmpq:
        if small_roots:
            return self._shape.reflected().top_order(self._shape.s + 1 - self.index)
        return self._shape.top_order(self.index)

    def _density_at_large_end(self) -> fmpq:
        return pole_residues(self._model, 1)[0]

    def _moment_order(self, k: Number) -> fmpq:
        order = super()._moment_order(k)
        return _below_limit(order, self._shape.top_order(self.index)) if self.ratio else order

    def _exact_moment(self, order: fmpq) -> fmpq | None:
        if self._shape.s > 1:
            return None
        if self.ratio:
            return hotelling_moment(self._model, self._shape, int(order.p))
        return None if self._model.parts else exact_pillai_moment(self._shape, int(order.p))

    def _moment_summand(self, order: fmpq, scale: fmpq) -> Summand:
        shape = self._shape
        if shape.s == 1 and self.ratio:
            return HotellingMoment(shape, order, scale)
        return RootMoment(shape, order, scale, self.index, self.ratio)


class Roy(_Single):
    """Roy's largest root. With `ratio=True` it is on the scale l/(1-l) that R, SAS and statsmodels print."""


class Root(_Single):
    """Any single root: `index` 1 is the smallest nonzero one. With `ratio=True` it is l/(1-l)."""

    def __init__(
        self,
        *,
        index: int,
        p: int,
        df_h: Number,
        df_e: Number,
        omega: Numbers = None,
        rho2: Numbers = None,
        cov_ratios: Numbers = None,
        ratio: bool = False,
    ) -> None:
        super().__init__(
            p=p, df_h=df_h, df_e=df_e, omega=omega, rho2=rho2, cov_ratios=cov_ratios, ratio=ratio
        )
        vars(self)["_index"] = integer(index, "index, which counts the nonzero roots,", 1, self._shape.s)
