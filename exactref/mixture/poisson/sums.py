"""Poisson mixtures: the sum over j of w_j c_j, where w_j = exp(-mean) mean^j / j!.

See docs/theory/noncentral.md#a-window-of-the-mixture.
"""

from __future__ import annotations

from contextlib import nullcontext
from itertools import islice
from typing import NamedTuple

from flint import arb, fmpq

from exactref.algebra.partitions import Scalar
from exactref.certified.balls import extra_bits, smaller
from exactref.certified.budget import checkpoint
from exactref.certified.driver import RawRow
from exactref.mixture.poisson.families import Family

_BLOCK = 2048


class WindowSum(NamedTuple):
    """The sum of some terms of a mixture, and an upper bound on the sum of the others."""

    total: arb
    rest: arb

    @property
    def ball(self) -> arb:
        """A ball that holds the sum of all the terms."""
        return self.total + self.rest.union(arb(0))


def weight(mean: fmpq, j: int) -> arb:
    """w_j for mean > 0, with a relative error near the working precision."""
    lost = max(mean.p.bit_length() - mean.q.bit_length(), j.bit_length())
    with extra_bits(lost + 8) if lost > 7 else nullcontext():
        rate = arb(mean)
        return (-rate).exp() * rate**j / arb(j + 1).gamma()


def gamma_moment(order: int, a: Scalar, mean: Scalar) -> Scalar:
    """E[(a+J)_order] for a Poisson J: the sum over i of C(order, i) (a+i)_(order-i) mean^i."""
    total = power = type(a)(1)
    for i in range(order):
        checkpoint()
        power = power * mean * (order - i) / (i + 1)
        total = total * (a + i) + power
    return total


def _geometric(ratio: arb) -> arb:
    """ratio + ratio^2 + ..., or infinity where the ratio is not proved to be below 1."""
    return ratio / (1 - ratio) if ratio < 1 else arb("inf")


def window_sum(family: Family, mean: fmpq, low: int, high: int) -> WindowSum:
    """The sum of w_j c_j over low <= j <= high, and an upper bound on all the other terms.

    Domain: mean > 0 and 0 <= low < high, or the bound is infinite. The window need not hold the largest term.
    Bound: above the window w_(j+1) / w_j <= mean / (high+1), and below it w_(j-1) / w_j <= low / mean.
        With the family's `growth` and `decay`, each side is at most a geometric series from its end term.
    """
    if not (mean > 0 and 0 <= low < high):
        return WindowSum(arb(0), arb("inf"))
    rate = arb(mean)
    inverse = 1 / rate
    values = family.values(high if family.descending else low)
    total, opening, closing = arb(0), list[arb](), list[arb]()
    for done in range(0, high - low + 1, _BLOCK):
        checkpoint()
        block = list(islice(values, min(_BLOCK, high - low + 1 - done)))
        opening, closing = opening or block[:2], (closing + block[-2:])[-2:]
        # Horner's rule: `total` is the sum so far, divided by the latest weight.
        if family.descending:
            for divisor, value in zip(range(high + 1 - done, low, -1), block, strict=False):
                total = total * rate / divisor + value
        else:
            for j, value in enumerate(block, low + done):
                total = total * inverse * j + value
    if family.descending:
        opening, closing = closing[::-1], opening[::-1]
    first_weight, last_weight = weight(mean, low), weight(mean, high)
    growth = family.growth(closing[1], closing[0])
    rest = last_weight * closing[1] * _geometric(growth * rate / (high + 1))
    if low:
        decay, factor = family.decay(low, *opening)
        rest += first_weight * opening[0] * factor * _geometric(decay * inverse * low)
    return WindowSum(total * (first_weight if family.descending else last_weight), rest)


def first_rows(family: Family, mean: fmpq, degree: int, whole: arb | None) -> list[RawRow]:
    """The terms from j = 0 to `degree`, for mean > 0. `whole` is their infinite sum, if it is known.

    Bound: the better of the geometric series from the next term, and the weight left times the family's
        `ceiling`. A family with no ceiling has the whole sum in its place, since every term is positive.
    """
    values = list(islice(family.values(degree + 1 if family.descending else 0), degree + 2))
    if family.descending:
        values.reverse()
    rows, share, left = [], weight(mean, 0), arb(1)
    for k in range(degree + 1):
        checkpoint()
        left, following = left - share, share * mean / (k + 1)
        ratio = family.growth(values[k + 1], values[k]) * mean / (k + 2)
        bound = following * values[k + 1] * (1 + _geometric(ratio))
        ceiling = family.ceiling(values[k + 1])
        fallback = whole if ceiling is None else left * ceiling
        rows.append(RawRow(share * values[k], share, bound if fallback is None else smaller(bound, fallback)))
        share = following
    return rows
