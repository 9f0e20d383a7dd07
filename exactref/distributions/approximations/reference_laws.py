"""The laws to which an approximation refers its statistic. Their parameters may be irrational.

Bound: each tail is monotone in its argument and in each parameter. So where those are balls, it lies
between its values at two opposite corners, which are rational.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial, reduce
from typing import TypeAlias

from flint import arb, ctx, fmpq

from exactref.certified.balls import log2, rough
from exactref.certified.driver import Effort, enclose
from exactref.distributions.law import Law
from exactref.distributions.noncentral import NoncentralBeta
from exactref.inversion.quadratic import ChiSquareTerm
from exactref.inversion.routes import form_tail
from exactref.special.routes import beta_tails, gamma_tails

Value: TypeAlias = arb | fmpq

ZERO, ONE = fmpq(0), fmpq(1)


def _corners(*ranges: tuple[Value, bool]) -> set[tuple[fmpq, ...]]:
    """Where the upper tail is least and greatest, given each ball and whether the tail rises with it."""

    def end(value: Value, top: bool) -> fmpq:
        return value if isinstance(value, fmpq) else (value.upper() if top else value.lower()).fmpq()

    return {tuple(end(value, rises == most) for value, rises in ranges) for most in (False, True)}


def _hull(values: Iterable[Value]) -> Value:
    return reduce(lambda first, second: arb(first).union(arb(second)), values)


def _tracy_widom() -> Law:
    """The law for real matrices. It is loaded late, since `manova` does not need it."""
    from exactref.distributions.tracy_widom import TracyWidom

    return TracyWidom(1)


class ReferenceLaw(ABC):
    """The law of a variable z, whose test rejects above."""

    @abstractmethod
    def tail(self, z: Value, upper: bool) -> Value:
        """A tail at every point of a finite ball. It is not finite if the parameters' balls are too wide."""

    @abstractmethod
    def guess(self) -> tuple[float, float]:
        """A rough centre and spread of log z, or of z if it may be negative."""

    @property
    def can_exceed_one(self) -> bool:
        """Whether this is no true law, so that its upper tail is not monotone."""
        return False

    def printed(self, z: Value) -> Value:
        """The statistic that programs print for z."""
        return z


@dataclass(frozen=True)
class ChiSquareRatio(ReferenceLaw):
    """U / V for independent chi-squares on `df1` and `df2`, with U noncentral. That is F df1 / df2."""

    df1: fmpq
    df2: Value
    nc: Value = ZERO

    def tail(self, z: Value, upper: bool) -> Value:
        """A tail of the beta law. The upper one rises with nc, and falls with df2."""
        if z == 0:
            return fmpq(upper)
        if not (z > 0 and self.df2 > 0 and arb(self.nc).is_finite()):
            return arb("nan")
        if self.nc == 0:
            shapes = _corners((self.df2 / 2, False))
            return _hull(beta_tails(z / (1 + z), self.df1 / 2, b, 1 / (1 + z))[upper] for (b,) in shapes)

        def at(odds: fmpq, df2: fmpq, nc: fmpq) -> Value:
            law = NoncentralBeta(self.df1 / 2, df2 / 2, max(nc, ZERO))
            return enclose(partial(law._tail, (odds / (1 + odds),), upper), Effort(ctx.prec)).value

        return _hull(at(*corner) for corner in _corners((z, False), (self.df2, False), (self.nc, True)))

    def guess(self) -> tuple[float, float]:
        """A rough centre and spread of log U - log V."""
        spread = math.sqrt(rough(2 / self.df1 + 2 / self.df2))
        return log2(self.df1 / self.df2) * math.log(2), min(spread, 100)

    def printed(self, z: Value) -> Value:
        """The F statistic, which is z df2 / df1."""
        return z if z == 0 else z * self.df2 / self.df1


@dataclass(frozen=True)
class ChiSquare(ReferenceLaw):
    """The chi-square law on `df1`."""

    df1: Value
    nc: Value = ZERO

    def tail(self, z: Value, upper: bool) -> Value:
        """A tail of the chi-square. The upper one rises with df1 and with nc, and is 1 up to z = 0."""

        def at(x: fmpq, df: fmpq, nc: fmpq) -> Value:
            if x <= 0:
                return fmpq(upper)
            if nc > 0:
                return form_tail([ChiSquareTerm(ONE, df, nc)], x, upper).value
            return gamma_tails(x / 2, df / 2)[upper]

        if not (self.df1 > 0 and arb(self.nc).is_finite()):
            return arb("nan")
        return _hull(at(*corner) for corner in _corners((z, False), (self.df1, True), (self.nc, True)))

    def guess(self) -> tuple[float, float]:
        """A rough centre and spread of the logarithm of a central chi-square."""
        return log2(self.df1) * math.log(2), min(math.sqrt(rough(2 / self.df1)), 100)


@dataclass(frozen=True)
class TwoChiSquares(ChiSquare):
    """The chi-square law, but for the share `weight` of it that has 4 more degrees of freedom.

    Its density is the chi-square's times 1 - weight + weight z^2 / (df1 (df1 + 2)). So with a weight above 1,
    the upper "tail" first rises from 1, and then falls to 0. It takes each value below 1 once.
    """

    weight: fmpq = ZERO

    @property
    def can_exceed_one(self) -> bool:
        """Whether the first law has a negative share."""
        return self.weight > 1

    def tail(self, z: Value, upper: bool) -> Value:
        """The weighted sum of the two chi-squares' tails."""
        first, second = (ChiSquare(self.df1 + more).tail(z, upper) for more in (0, 4))
        return first + self.weight * (second - first)


class RealTracyWidom(ReferenceLaw):
    """Tracy and Widom's law for real matrices."""

    def tail(self, z: Value, upper: bool) -> Value:
        """A tail of `TracyWidom(1)` across the ball z."""
        span = tuple(x for (x,) in sorted(_corners((z, False))))
        return _tracy_widom()._tail(span, upper, Effort(ctx.prec)).value

    def guess(self) -> tuple[float, float]:
        """A rough mean and standard deviation."""
        return _tracy_widom()._guess()
