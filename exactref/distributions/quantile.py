"""Certified brackets for the quantiles of a continuous, strictly increasing law."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeAlias

from flint import arb, ctx, fmpq

from exactref.certified.balls import log2, precision
from exactref.certified.budget import repeated
from exactref.certified.driver import NONNEGATIVE, Effort, Enclosure, Range, enclose, naming_both
from exactref.certified.errors import BudgetError

Tail: TypeAlias = Callable[[fmpq, bool, Effort], Enclosure]

MAX_LOG_QUANTILE = 5_000_000
"""A quantile must lie between exp(-this) and exp(this), and as far from a finite upper end."""

_COARSE_BITS = 24
_FULL_EVALUATIONS = 4


class Bracket(NamedTuple):
    """Rationals on either side of a quantile. `proof` has the routes and degree of the tails that show it."""

    low: fmpq
    high: fmpq
    proof: Enclosure

    def enclosure(self) -> Enclosure:
        """The quantile, which is exact if the ends meet."""
        value = self.low if self.low == self.high else arb(self.low).union(arb(self.high))
        return Enclosure(value, f"bracket on {self.proof.method}", self.proof.degree)


class _Search:
    """A root search in z: x on the whole line, log(x) on (0, inf), and log(x / (top - x)) on (0, top)."""

    def __init__(self, tail: Tail, q: fmpq, upper: bool, support: Range, bits: int, working: int) -> None:
        self.tail, self.bits, self.working = tail, bits, working
        self.whole_line, self.top = support[0] is None, support[1]
        self.q, self.upper = (q, upper) if 2 * q <= 1 else (1 - q, not upper)
        self.effort = Effort(0)
        self.target = arb(self.q / (1 - self.q)).log()
        self.points: list[tuple[arb, arb]] = []
        self.ends: dict[int, tuple[arb, fmpq, Enclosure]] = {}
        self.found = Enclosure(fmpq(1), "")

    def point(self, z: arb, bits: int) -> fmpq:
        """A short rational whose z is within about 2^-bits of the given one."""
        if self.whole_line:
            return fmpq((z * arb(2) ** (bits + 4)).mid().fmpq().floor(), 2 ** (bits + 4))
        if abs(z) > MAX_LOG_QUANTILE:
            raise BudgetError(
                f"the quantile is within exp(-{MAX_LOG_QUANTILE:,}) of an end of the support or beyond "
                f"exp({MAX_LOG_QUANTILE:,}), a limit that cannot be raised; use a less extreme probability"
            )
        near = z.exp() if self.top is None else 1 / (1 + abs(z).exp())
        with precision(bits + 4):
            short = (+near).mid().fmpq()
        return short if self.top is None else self.top * (short if z < 0 else 1 - short)

    def probe(self, z: arb, bits: int) -> int:
        """Evaluate near z. Return 1 or -1 if the point is proved above or below the quantile, else 0."""
        # Set afresh at each point, in case another thread's own code has changed it.
        ctx.prec = self.working
        x = self.point(z, bits)
        z = (arb(x) if self.whole_line else arb(x if self.top is None else x / (self.top - x)).log()).mid()
        floor = log2(self.q)
        self.effort.bits, self.effort.size = bits, max(floor, log2(self.found.value) - 16)
        self.found = enclose(partial(self.tail, x, self.upper), self.effort, floor=floor)
        value, direction = self.found.value, -1 if self.upper else 1
        side = direction if value > self.q else -direction if value < self.q else 0
        if side and (side not in self.ends or (x - self.ends[side][1]) * side < 0):
            self.ends[side] = z, x, self.found
        odds = (arb(value) / (1 - value)).log()
        if odds.is_finite() and odds.rad() < 0.01:
            self.points = [*(old for old in self.points[-3:] if old[0] != z), (z, (odds - self.target).mid())]
        else:
            self.points = []
        return side

    def interpolate(self) -> arb | None:
        """Where the polynomial through the latest points, z against log-odds, meets the target."""
        if len(self.points) < 2:
            return None
        (z0, y0), (z1, y1) = self.points[-2:]
        secant = z1 - y1 * (z1 - z0) / (y1 - y0)
        zs, ys = [z for z, _ in self.points], [y for _, y in self.points]
        for level in range(1, len(zs)):
            zs = [
                (ys[i + level] * zs[i] - ys[i] * zs[i + 1]) / (ys[i + level] - ys[i])
                for i in range(len(zs) - 1)
            ]
        best = zs[0] if abs(zs[0] - secant) < abs(secant - z1) / 2 else secant
        return best.mid() if best.is_finite() else None

    def straddle(self, z: arb, step: arb) -> None:
        """Move away from z, in growing steps, until a point is known on each side."""
        while True:
            side = self.probe(z, _COARSE_BITS + max(0, -math.floor(log2(step))))
            if len(self.ends) == 2:
                return
            side = side or next(iter(self.ends), 1)
            guess = self.interpolate()
            if guess is not None and (z - guess) * side > 0:
                z -= side * (abs(z - guess) * 1.05 + step / 64).min(8 * step)
            else:
                z -= side * step
            z, step = z.mid(), 2 * step

    def narrow(self, steep: int) -> None:
        """Shrink the bracket below 2^-bits. `steep` is about log2 of the log-odds' slope."""
        goal = arb(2) ** -(self.bits + 1)
        moves = [arb("inf")] * 2
        last, spare = self.ends[1][0], 8
        while not (width := self.ends[1][0] - self.ends[-1][0]) < goal:
            low, high = self.ends[-1][0], self.ends[1][0]
            z = self.interpolate()
            if z is None or not low - goal < z < high + goal or not abs(z - last) < moves[-2] / 2 + goal:
                z, self.points = ((low + high) / 2).mid(), self.points[-2:]
            moves.append(abs(z - last).mid())
            last, known = z, -log2(moves[-1])
            needed = min(3 * max(known, 0) + _COARSE_BITS + max(steep, 0), self.bits + 4) + spare
            if known * 1.7 - 0.7 * max(steep, 0) > self.bits + 4 or not low < z < high:
                for side in (-1, 1):
                    if abs(self.ends[side][0] - z) > goal / 2:
                        self.probe(z + side * goal / 4, self.bits + 4 + spare)
                moves[-2:] = (
                    [width.mid()] * 2 if self.ends[1][0] - self.ends[-1][0] < width / 2 else [arb(0)] * 2
                )
                spare += 8
            elif not self.probe(z, math.ceil(max(needed, 8 - log2(width)))):
                spare += 8


def bracket(
    tail: Tail, q: fmpq, upper: bool, guess: tuple[float, float], bits: int, support: Range = NONNEGATIVE
) -> Bracket:
    """Rationals low < high around the x whose upper or lower tail is q.

    Domain: 0 < q < 1, and a `support` of (0, top), of (0, None) or of (None, None), the whole line.
        `guess` is a centre and a spread in z. The bracket is narrower than 2^-bits in z: relative
        to both x and top - x, or absolute on the whole line.
    Bound: an end is accepted only when the enclosure of its tail excludes q on the right side.
        Interpolation and bisection only choose where to look.
    """
    steep = -math.floor(math.log2(guess[1]))
    with precision(working := 2 * bits + 128 + max(steep, 0)), repeated(_FULL_EVALUATIONS):
        search = _Search(tail, q, upper, support, bits, working)
        distance = math.sqrt(min(-float(search.target), 50))
        start = guess[0] + (1 if search.upper else -1) * distance * guess[1]
        search.straddle(arb(start), arb(guess[1]) / 2)
        search.narrow(steep)
    (_, low, below), (_, high, above) = search.ends[-1], search.ends[1]
    return Bracket(low, high, naming_both(below, above))


def confirmed(tail: Tail, q: fmpq, upper: bool, low: fmpq, high: fmpq, bits: int) -> Bracket:
    """A bracket of about `bits` bits, once `tail` too has proved that it holds the quantile."""
    q, upper = (q, upper) if 2 * q <= 1 else (1 - q, not upper)
    found = []
    for x, exceeds in ((low, upper), (high, not upper)):
        effort = Effort(bits + 8, log2(q))
        while not ((end := enclose(partial(tail, x, upper), effort)).value > q or end.value < q):
            effort.bits += effort.bits // 2
        if (end.value > q) != exceeds:
            raise ArithmeticError(f"{end.method} contradicts another route at x = {x}, which is a fault")
        found.append(end)
    return Bracket(low, high, naming_both(*found))
