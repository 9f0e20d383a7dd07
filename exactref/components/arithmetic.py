"""Operations on vectors of balls that several kernels share."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from flint import acb, arb

from exactref.certified.balls import plus_minus


def norm(vector: Sequence[Any]) -> arb:
    """An upper bound on the largest magnitude in a vector of balls; nan if one is not finite."""
    largest = arb(0)
    for entry in vector:
        largest = largest.max(entry.abs_upper())
    return largest


def widened(vector: Sequence[Any], error: arb) -> list[Any]:
    """Each entry with `error` added to its radius."""
    ball = plus_minus(error)
    return [entry + (acb(ball, ball) if isinstance(entry, acb) else ball) for entry in vector]
