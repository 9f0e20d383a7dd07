"""The positive sequences c_0, c_1, ... that a Poisson mixture averages, with how they grow.

Throughout, K_j = x^(a+j) (1-x)^b / B(a+j, b) and d_j = K_j / (a+j) = I_x(a+j, b) - I_x(a+j+1, b).
See docs/theory/noncentral.md#a-window-of-the-mixture.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from typing import ClassVar, NamedTuple

from flint import arb, ctx, fmpq

from exactref.certified.balls import plus_minus
from exactref.special.beta import beta_kernel, gauss_2f1
from exactref.special.routes import beta_tails

_MODERATE_SHAPES = 300
_MODERATE_BITS = 512
_MODERATE_GAP = fmpq(1, 1024)


class Family(ABC):
    """A positive sequence. It must be log-concave, or else override `growth` and `decay`."""

    descending: ClassVar[bool] = False
    """Whether `values` runs towards 0, which is so when that direction only adds."""

    @abstractmethod
    def values(self, start: int) -> Iterator[arb]:
        """c_start and its successors in the family's direction."""

    def growth(self, last: arb, before: arb) -> arb:
        """r with c_j <= c_k r^(j-k) for all j > k, given c_k and c_(k-1)."""
        return last / before

    def decay(self, k: int, first: arb, after: arb) -> tuple[arb, fmpq]:
        """r and f with c_j <= f c_k r^(k-j) for all j < k, given c_k and c_(k+1)."""
        return first / after, fmpq(1)

    def ceiling(self, value: arb) -> arb | None:
        """A bound on c_j for all j >= k, given c_k; None where there is no simple one."""
        return None


class Point(NamedTuple):
    """A point 0 < x < 1 and rest = 1 - x, both exact or both balls with relative accuracy."""

    x: fmpq | arb
    rest: fmpq | arb

    @classmethod
    def between(cls, first: fmpq, last: fmpq) -> Point:
        """Every point from `first` to `last`."""
        if first == last:
            return cls(first, 1 - first)
        return cls(arb(first).union(arb(last)), arb(1 - first).union(arb(1 - last)))


@dataclass(frozen=True)
class BetaFamily(Family):
    """Some function of the law Beta(a + j, b) at a point."""

    at: Point
    a: fmpq
    b: fmpq

    def _counts(self, start: int, shift: int) -> tuple[int, int, int]:
        """a + b + start and a + shift + start over a common denominator, and that denominator."""
        a, b = self.a, self.b
        unit = a.q.lcm(b.q)
        return int(((a + b + start) * unit).p), int(((a + shift + start) * unit).p), int(unit)

    def _moderate(self, j: int) -> bool:
        """Whether Arb's own functions are quick and accurate here, with no bits added."""
        return self.a + self.b + j <= _MODERATE_SHAPES and ctx.prec <= _MODERATE_BITS

    def _kernel(self, j: int) -> arb:
        if not self._moderate(j):
            return beta_kernel(self.at.x, self.a + j, self.b, self.at.rest)
        a, b = arb(self.a + j), arb(self.b)
        return arb(self.at.x) ** a * arb(self.at.rest) ** b * (a + b).gamma() / (a.gamma() * b.gamma())

    def _start(self, j: int, upper: bool) -> tuple[arb, arb]:
        """One tail of Beta(a + j, b), and d_j.

        Formula: the lower tail is K_j / (a+j) * 2F1(a+b+j, 1; a+j+1; x), and the upper its mirror image.
        Bound: `beta_tails` may take one tail from 1, which a ball's radius would not survive. So it gets the
            ball's centre, and the radius times the density over the ball is added.
        """
        (x, rest), a, b, kernel = self.at, self.a + j, self.b, self._kernel(j)
        point, gap, shape = (rest, x, b) if upper else (x, rest, a)
        if gap > _MODERATE_GAP and self._moderate(j):
            tail = kernel / shape * gauss_2f1(a + b, fmpq(1), shape + 1, arb(point))
            if tail.rel_accuracy_bits() > min(ctx.prec, kernel.rel_accuracy_bits()) - 18:
                return tail, kernel / a
        if isinstance(x, fmpq):
            return beta_tails(x, a, b)[upper], kernel / a
        near = arb(x if x < 0.5 else rest)
        centre = near.mid().fmpq() if x < 0.5 else 1 - near.mid().fmpq()
        return beta_tails(centre, a, b)[upper] + plus_minus(near.rad() * kernel / (x * rest)), kernel / a


class Kernels(BetaFamily):
    """K_j, which is x (1-x) times the density. It is log-concave: K_(j+1) / K_j = x (a+b+j) / (a+j) falls."""

    def values(self, start: int) -> Iterator[arb]:
        top, bottom, unit = self._counts(start, 0)
        value, x = self._kernel(start), arb(self.at.x)
        for up, down in zip(count(top, unit), count(bottom, unit)):
            yield value
            value = value * x * up / down


class UpperTails(BetaFamily):
    """The upper tails S_j = 1 - I_x(a+j, b).

    It is log-concave: S_(j+1) / S_j = 1 + d_j / S_j, and
    S_j / d_j = (a+j) / b * 2F1(a+b+j, 1; b+1; 1-x) rises with j, term by term.
    """

    def values(self, start: int) -> Iterator[arb]:
        top, bottom, unit = self._counts(start, 1)
        (value, step), x = self._start(start, upper=True), arb(self.at.x)
        for up, down in zip(count(top, unit), count(bottom, unit)):
            yield value
            value += step
            step = step * x * up / down

    def ceiling(self, value: arb) -> arb:
        return arb(1)


class LowerTails(BetaFamily):
    """The lower tails I_j = I_x(a+j, b), each the sum of d_i over i >= j.

    For b >= 1 it is log-concave: I_(j+1) / I_j = 1 - d_j / I_j, and
    I_j / d_j = 2F1(a+b+j, 1; a+j+1; x) falls with j, term by term.
    For b < 1, d_(i+1) / d_i = x (a+b+i) / (a+1+i) rises to x, so I_(j+1) / I_j lies between its value
    at i = j and x. The product of (a+1+i) / (a+b+i) over j <= i < k is at most (a+k) / (a+b).
    """

    descending = True

    def values(self, start: int) -> Iterator[arb]:
        top, bottom, unit = self._counts(start - 1, 1)
        (value, step), inverse = self._start(start, upper=False), 1 / arb(self.at.x)
        yield value
        for _, up, down in zip(range(start), count(top, -unit), count(bottom, -unit)):
            step = step * inverse * down / up
            value += step
            yield value

    def growth(self, last: arb, before: arb) -> arb:
        return super().growth(last, before) if self.b >= 1 else arb(self.at.x)

    def decay(self, k: int, first: arb, after: arb) -> tuple[arb, fmpq]:
        if self.b >= 1:
            return super().decay(k, first, after)
        return 1 / arb(self.at.x), (self.a + k) / (self.a + self.b)

    def ceiling(self, value: arb) -> arb:
        return value


def tails(at: Point, a: fmpq, b: fmpq, upper: bool) -> BetaFamily:
    """The family whose mixture is a tail of the noncentral beta."""
    return UpperTails(at, a, b) if upper else LowerTails(at, a, b)


@dataclass(frozen=True)
class Moments(Family):
    """(a+j)_order / (a+b+j)_order, a moment of Beta(a + j, b); with no b, (a+j)_order, one of a gamma.

    It is log-concave, as a product of the log-concave factors u / (u + b), or u.
    """

    order: int
    a: fmpq
    b: fmpq | None = None

    def values(self, start: int) -> Iterator[arb]:
        a, b, order = arb(self.a), None if self.b is None else arb(self.a + self.b), self.order
        value = (a + start).rising(order) / (1 if b is None else (b + start).rising(order))
        for j in count(start):
            yield value
            value = value * (a + (j + order)) / (a + j)
            if b is not None:
                value = value * (b + j) / (b + (j + order))

    def ceiling(self, value: arb) -> arb | None:
        return None if self.b is None else arb(1)
