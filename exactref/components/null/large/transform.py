"""E[exp(tV)] for Pillai's trace, by a Taylor series whose coefficients are sums of positive terms.

With lambda_i = i (nu - (i-1)/2), the numbers H_i(r) = E[i! e_i(l) V^r] / r! obey

    (lambda_i + r) H_i(r) = i al_(i-1) H_(i-1)(r) + i H_i(r-1) + H_(i+1)(r-1).

Nothing cancels, so short integers carry them through a million terms. See docs/theory/large-studies.md.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import count, islice
from typing import NamedTuple

from flint import acb, arb, arb_poly, fmpq

from exactref.certified.balls import BOUND_BITS, precision, products
from exactref.certified.budget import checkpoint
from exactref.components.arithmetic import widened
from exactref.components.null.traces.system import TraceSystem
from exactref.components.shape import Shape


class Block(NamedTuple):
    """The coefficients H(start + k) for k < length, which are unit * rate^-k times the rows from `row` on.

    `after` is row number `length`, which begins the next block.
    The rows fall short of the truth by a share of at most `error`. H_i(start) <= first[i], and from there on,
    in later blocks too, each H(r+1) <= growth * H(r).
    """

    start: int
    length: int
    rate: int
    unit: arb
    row: list[int]
    after: list[int]
    error: arb
    first: arb_poly
    growth: arb


class LaplaceSeries:
    """The series for one law, to about `bits` bits. It grows on demand, under the lock of `precision`."""

    def __init__(self, shape: Shape, bits: int) -> None:
        s, al = shape.s, TraceSystem(shape, 1).al
        self.shape, self.bits, self._scale = shape, bits, 2 * int(shape.m.q.lcm(shape.n.q))
        self._lower = [0, *(int((al[i - 1] * i * self._scale).p) for i in range(1, s + 1))]
        self._diagonal = [int((i * (shape.nu - fmpq(i - 1, 2)) * self._scale).p) for i in range(s + 1)]
        self._blocks: list[Block] = []
        self._polynomials: dict[int, list[arb_poly]] = {}
        means = products(fmpq(1), map(fmpq, self._lower[1:], self._diagonal[1:]))
        shift = bits + int((1 / min(means)).ceil()).bit_length()
        self._start = 0, [int((mean * 2**shift).floor()) for mean in means], arb(2) ** -shift, arb(2) ** -bits

    def _rows(self, start: int, row: list[int], rate: int) -> Iterator[list[int]]:
        """rate^k H(start + k) for k = 0, 1, ..., each entry rounded down."""
        scale = self._scale
        factor, places = rate * scale, range(self.shape.s + 1)
        for order in count(scale * (start + 1), scale):
            yield row
            entry = 0
            row = [
                entry := (lower * entry + (i * here + after) * factor) // (diagonal + order)
                for i, lower, diagonal, here, after in zip(
                    places, self._lower, self._diagonal, row, [*row[1:], 0], strict=True
                )
            ]

    def _extend(self) -> None:
        """Compute the next block of Taylor coefficients.

        Bound: each floor loses less than 1, and a positive sum is relatively no worse than its worst term.
            The map from H(r) to H(r+1) has positive entries that fall with r, so `growth` holds for ever.
        """
        checkpoint()
        start, row, unit, error = self._start
        if self._blocks:
            last = self._blocks[-1]
            with precision(self.bits + BOUND_BITS):
                unit = last.unit / arb(last.rate) ** last.length
            start, row, error = last.start + last.length, last.after, last.error
        shift = min(row).bit_length() - self.bits - 1
        row = [entry >> shift if shift > 0 else entry << -shift for entry in row]
        length, rate = max(math.isqrt(4 * start), 1), max((start + 1) * row[0] // row[1], 1)
        rows = list(islice(self._rows(start, row, rate), length + 1))
        with precision(self.bits + BOUND_BITS):
            unit *= arb(2) ** shift
            error += arb((length + 1) * len(row)) / min(map(min, rows))
            slack = 1 / (1 - error) if error < 1 else arb("inf")
            growth = arb(max(map(fmpq, rows[1], row))) * slack / rate
            self._blocks.append(
                Block(start, length, rate, unit, row, rows[-1], error, arb_poly(row) * (unit * slack), growth)
            )

    def blocks(self) -> Iterator[Block]:
        """The blocks of Taylor coefficients in order, without end."""
        for index in count():
            if index == len(self._blocks):
                self._extend()
            yield self._blocks[index]

    def split(self, radius: arb, goal: arb) -> tuple[list[Block], arb_poly]:
        """The blocks that may add more than `goal` to H_0's series for |t| <= radius, and a bound on errors.

        Coefficient i bounds the error of `value` for H_i: the other blocks, and what floors take from these.
        It is infinite if the floors may have taken everything.
        """
        kept: list[Block] = []
        rest = arb_poly([])
        with precision(BOUND_BITS):
            for block in self.blocks():
                share, ratio = radius**block.start, block.growth * radius
                if not ratio.is_finite():
                    return kept, arb_poly([arb(0, "inf")] * (self.shape.s + 1))
                if ratio < 1 and block.first[0] * share < goal * (1 - ratio):
                    break
                share *= ratio.max(arb(1)) ** block.length * block.length
                if not block.first[0] * share < goal:
                    kept.append(block)
                    share *= block.error
                rest += block.first * share
            return kept, rest + block.first * (share / (1 - ratio))

    def _polynomial(self, block: Block) -> list[arb_poly]:
        if block.start not in self._polynomials:
            rows = islice(self._rows(block.start, block.row, block.rate), block.length)
            self._polynomials[block.start] = [arb_poly(list(column)) for column in zip(*rows, strict=True)]
        return self._polynomials[block.start]

    def forget(self, kept: list[Block]) -> None:
        """Free the coefficients of all other blocks."""
        starts = {block.start for block in kept}
        self._polynomials = {start: found for start, found in self._polynomials.items() if start in starts}

    def value(self, kept: list[Block], t: acb, index: int = 0) -> acb:
        """The rounded series of H_index at t, over those blocks."""
        total, log_t = acb(0), t.log()
        for block in kept:
            checkpoint()
            total += self._polynomial(block)[index](t / block.rate) * (log_t * block.start).exp() * block.unit
        return total

    def by_count(self, kept: list[Block], t: acb, rest: arb_poly) -> list[acb]:
        """E[exp(tV); J = j] for each j, from the two results of `split`."""
        places, factorial = range(self.shape.s + 1), math.factorial
        sums = [widened([self.value(kept, t, i)], rest[i])[0] for i in places]
        return [
            sum(
                (sums[i] * fmpq((-1) ** (i - j), factorial(j) * factorial(i - j)) for i in places[j:]), acb(0)
            )
            for j in places
        ]
