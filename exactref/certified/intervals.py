"""Exact arithmetic on intervals with rational ends, and how many digits an interval fixes."""

from __future__ import annotations

import math
from typing import TypeAlias

from flint import fmpq

from exactref.certified.balls import log2, precision
from exactref.certified.budget import MAX_RESULT_EXPONENT, too_extreme
from exactref.certified.decimals import round_decimal

Bounds: TypeAlias = tuple[fmpq, fmpq]

_MOST_BITS = 100_000
_GUARD = 64
_MAX_BINARY_EXPONENT = MAX_RESULT_EXPONENT * math.log2(10)


def binary_size(value: fmpq) -> int:
    """log2 of a nonzero magnitude, to within 1."""
    return value.p.bit_length() - value.q.bit_length()


def add(a: Bounds, b: Bounds) -> Bounds:
    """The interval of x + y, for x in a and y in b."""
    return a[0] + b[0], a[1] + b[1]


def subtract(a: Bounds, b: Bounds) -> Bounds:
    """The interval of x - y."""
    return a[0] - b[1], a[1] - b[0]


def multiply(a: Bounds, b: Bounds) -> Bounds:
    """The interval of x y."""
    corners = [x * y for x in a for y in b]
    return min(corners), max(corners)


def divide(a: Bounds, b: Bounds) -> Bounds:
    """The interval of x / y; b must not hold 0."""
    return multiply(a, (1 / b[1], 1 / b[0]))


def negate(a: Bounds) -> Bounds:
    """The interval of -x."""
    return -a[1], -a[0]


def magnitude(a: Bounds) -> Bounds:
    """The interval of |x|."""
    return max(a[0], -a[1], fmpq(0)), max(-a[0], a[1])


def power(exponent: int, a: Bounds) -> Bounds:
    """The interval of x^exponent; for a negative exponent, a must not hold 0."""
    if exponent < 0:
        return power(-exponent, (1 / a[1], 1 / a[0]))
    if exponent < 2:
        return a if exponent else (fmpq(1), fmpq(1))
    with precision(128):
        growth = a[0].height_bits() - 1 if a[0] == a[1] else abs(log2(magnitude(a)[1]))
    if exponent * growth > _MAX_BINARY_EXPONENT:
        raise too_extreme()
    half = magnitude(power(exponent // 2, a))
    square = shortened(multiply(half, half))
    return multiply(square, a) if exponent % 2 else square


def shortened(a: Bounds) -> Bounds:
    """An interval that holds `a` and is hardly wider, whose ends are no longer than its width warrants."""
    low, high = a
    size = max(abs(low), abs(high))
    if (size.height_bits() if low == high else abs(binary_size(size))) > _MAX_BINARY_EXPONENT:
        raise too_extreme()
    if low == high:
        return a
    bits = min(max(binary_size(size) - binary_size(high - low), 0), _MOST_BITS) + _GUARD
    return _rounded_down(low, bits), -_rounded_down(-high, bits)


def _rounded_down(value: fmpq, bits: int) -> fmpq:
    if value.height_bits() <= bits:
        return value
    unit = fmpq(2) ** (binary_size(value) - bits)
    return (value / unit).floor() * unit


def digits_held(a: Bounds, most: int) -> int:
    """The most digits, up to `most`, to which `a` is narrow and its ends round alike; at least 1."""
    low, high = a
    if low == high:
        return most
    if (least := magnitude(a)[0]) == 0:
        return 1
    start = min(most, math.floor((binary_size(least) - binary_size(high - low) + 2) * math.log10(2)))
    for digits in range(start, 1, -1):
        if (high - low) * 10**digits <= least and round_decimal(low, digits) == round_decimal(high, digits):
            return digits
    return 1
