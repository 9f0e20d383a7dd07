"""An approximation's formula: a monotone change from the statistic x to a variable z, and a law for z."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import NamedTuple, Protocol, TypeAlias

from flint import arb, ctx, fmpq

from exactref.certified.balls import extra_bits, log2, precision
from exactref.certified.driver import ANY, NONNEGATIVE, Effort, Enclosure
from exactref.distributions.approximations.reference_laws import (
    ONE,
    ZERO,
    ChiSquareRatio,
    RealTracyWidom,
    ReferenceLaw,
    Value,
)
from exactref.distributions.quantile import bracket

DECIDING_BITS = 256
"""The precision at which a formula with irrational constants must be seen to be defined."""


class Undefined(Exception):
    """A formula does not exist for these parameters. The message says what it needs."""


def require(met: bool, need: str) -> None:
    """Raise `Undefined` unless a formula's need is met."""
    if not met:
        raise Undefined(f"it needs {need}")


def minus_log(w: Value) -> Value:
    """-log w, with relative accuracy near w = 1 too."""
    if w == 1:
        return ZERO
    return -arb(w).log() if w > 2 else arb((1 - w) / w).log1p()


class Change(Protocol):
    """A change of variable, under which z grows as x becomes more extreme."""

    def forward(self, x: Value) -> Value:
        """The variable z at the statistic x."""

    def inverse(self, z: Value) -> Value:
        """The statistic x at the variable z."""


class Fractional(NamedTuple):
    """The linear fractional change z = `scale` u / (1 - `curvature` u), where u = x - `origin`."""

    scale: Value = ONE
    curvature: fmpq = ZERO
    origin: Value = ZERO

    def forward(self, x: Value) -> Value:
        """The variable z at the statistic x."""
        u = x - self.origin
        return self.scale * u / (1 - self.curvature * u)

    def inverse(self, z: Value) -> Value:
        """The statistic x at the variable z."""
        return self.origin + z / (self.scale + self.curvature * z)


class OfMinusLog(NamedTuple):
    """A change of -log x, for a ratio of determinants."""

    outer: Change

    def forward(self, x: Value) -> Value:
        """The variable z at the statistic x."""
        return self.outer.forward(minus_log(x))

    def inverse(self, z: Value) -> Value:
        """The statistic x at the variable z."""
        return arb(-self.outer.inverse(z)).exp()


class Formula(NamedTuple):
    """`change` of the statistic is taken to have `law`. `title` says whose formula it is.

    Irrational constants are balls at the precision at which the formula was made.
    """

    title: str
    change: Change
    law: ReferenceLaw

    def holds_at(self, x: Value) -> bool:
        """Whether the formula is defined inside the support at x. Only an F can end before the support."""
        if not isinstance(self.law, ChiSquareRatio):
            return True
        try:
            return not self.change.forward(x) < 0
        except ZeroDivisionError:
            return False


Recipe: TypeAlias = Callable[[], Formula]
"""Makes a formula at the working precision, or raises `Undefined`."""


def made(recipe: Recipe) -> Formula:
    """The formula, for its title and its exact constants."""
    with precision(DECIDING_BITS):
        return recipe()


def tail(recipe: Recipe, x: Callable[[], Value], extreme: bool = True) -> Value:
    """The approximate chance of a statistic as extreme as `x()`, or with `extreme` false its complement."""
    law = recipe().law
    with extra_bits(16 + (log2(law.df2) if isinstance(law, ChiSquareRatio) else 0)):
        _, change, law = recipe()
        z = change.forward(x())
        return law.tail(z, extreme) if arb(z).is_finite() else arb("nan")


def critical(recipe: Recipe, alpha: fmpq, effort: Effort) -> arb:
    """The statistic whose approximate p-value is alpha: the change's inverse, on a proved bracket of z."""

    @cache
    def law_to(blocks: int) -> ReferenceLaw:
        with precision(blocks * DECIDING_BITS):
            return recipe().law

    def reference_tail(z: fmpq, upper: bool, _: Effort) -> Enclosure:
        return Enclosure(law_to(1 + ctx.prec // DECIDING_BITS).tail(z, upper))

    law, bits = law_to(1), effort.bits + effort.extra + 16
    support = ANY if isinstance(law, RealTracyWidom) else NONNEGATIVE
    z = bracket(reference_tail, alpha, True, law.guess(), bits, support).enclosure().value
    return arb(recipe().change.inverse(z))
