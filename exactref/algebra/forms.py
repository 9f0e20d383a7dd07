"""Equal forms of a hypergeometric function, of which one may be far easier to sum than another.

See docs/theory/hypergeometric.md#equal-forms.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from flint import arb, fmpq

from exactref.algebra.series import HypergeometricSeries, first_zero
from exactref.certified.balls import extra_bits, log2, rising

_ZERO, _ONE = fmpq(0), fmpq(1)
_CONSTANT = HypergeometricSeries((), (), ())
_EXACT_BITS = 100_000


class Gammas(NamedTuple):
    """The product of Gamma at `tops`, none of which is a pole, over its product at `bottoms`."""

    tops: tuple[fmpq, ...] = ()
    bottoms: tuple[fmpq, ...] = ()

    def ball(self) -> arb:
        """The ratio of gamma functions, at the working precision."""
        factors = (*(arb(x).gamma() for x in self.tops), *(arb(x).rgamma() for x in self.bottoms))
        return math.prod(factors, start=arb(1))

    def exact(self) -> fmpq | None:
        """The ratio as a rational, if it is 0 or the arguments pair off with small whole differences."""
        if any(first_zero(x, 0) is not None for x in self.bottoms):
            return _ZERO
        tops, bottoms = (sorted(side, key=lambda x: (x - x.floor(), x)) for side in self)
        pairs = list(zip(tops, bottoms, strict=True))
        if any((x - y).q != 1 for x, y in pairs):
            return None
        if sum(abs(x - y) * x.height_bits() for x, y in pairs) > _EXACT_BITS:
            return None
        ratios = (rising(y, int((x - y).p)) if x > y else 1 / rising(x, int((y - x).p)) for x, y in pairs)
        return math.prod(ratios, start=_ONE)


class Form(NamedTuple):
    """exp(shift) base^power times `gammas` times a series; base > 0."""

    name: str
    series: HypergeometricSeries
    shift: fmpq = _ZERO
    base: fmpq = _ONE
    power: fmpq = _ZERO
    gammas: Gammas = Gammas()

    def log_factor(self) -> arb:
        """The logarithm of exp(shift) base^power, with an absolute error near the working precision."""
        with extra_bits(log2(abs(self.shift) + abs(self.power) * self.base.height_bits() + 1)):
            return self.shift + self.power * arb(self.base).log()

    def exact_factor(self) -> fmpq | None:
        """The factor, where it is plainly a rational of moderate size."""
        if (ratio := self.gammas.exact()) is None or ratio == 0:
            return ratio
        if self.shift != 0 or self.power.q != 1 or abs(self.power) * self.base.height_bits() > _EXACT_BITS:
            return None
        return ratio * self.base ** int(self.power.p)


def _determinant(x: tuple[fmpq, ...]) -> fmpq:
    return math.prod((1 - value for value in x), start=_ONE)


def _shifted(series: HypergeometricSeries) -> Iterator[Form]:
    """0F0(X + cI, Y) = exp(c tr Y) 0F0(X, Y) = 0F0(-X - cI, -Y): both arguments become nonnegative."""
    for sign in (1, -1):
        x, y = [sign * value for value in series.x], [sign * value for value in series.y]
        c, d = min(x), min(y)
        moved = HypergeometricSeries((), (), tuple(value - c for value in x), tuple(value - d for value in y))
        yield Form("shifted series", moved, c * sum(y, _ZERO) + d * sum(moved.x, _ZERO))


def _one_argument(series: HypergeometricSeries) -> Iterator[Form]:
    """The closed forms, and the transformations of Kummer, Euler and Pfaff (Herz 1955)."""
    x, trace = series.x, sum(series.x, _ZERO)
    match series.a, series.b:
        case (), ():
            yield Form("closed form", _CONSTANT, shift=trace)
        case (a,), ():
            yield Form("closed form", _CONSTANT, base=_determinant(x), power=-a)
        case (a,), (c,):
            yield Form(
                "Kummer's transformation",
                HypergeometricSeries((c - a,), (c,), tuple(-value for value in x)),
                trace,
            )
        case (a, b), (c,):
            base, odds = _determinant(x), tuple(value / (value - 1) for value in x)
            yield Form("Euler's transformation", replace(series, a=(c - a, c - b)), _ZERO, base, c - a - b)
            for kept, other in ((a, b), (b, a)):
                yield Form(
                    "Pfaff's transformation",
                    HypergeometricSeries((kept, c - other), (c,), odds),
                    _ZERO,
                    base,
                    -kept,
                )


def has_pole(series: HypergeometricSeries) -> bool:
    """Whether a lower parameter has a pole at this rank, even one that an upper parameter removes."""
    return any(first_zero(b, row) is not None for b in series.b for row in range(series.rank))


def equal_forms(series: HypergeometricSeries) -> list[Form]:
    """A convergent series and its transformations, which need lower parameters free of poles."""
    if series.y:
        return [Form("series", series)] if series.a or series.b else list(_shifted(series))
    if has_pole(series):
        return [Form("series", series)]
    return [Form("series", series), *_one_argument(series)]
