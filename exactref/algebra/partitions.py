"""Partitions, and the exact coefficients that link each one to its neighbours.

phi_kappa = C_kappa / C_kappa(I) is the zonal polynomial scaled to be 1 at the identity. Rows are
counted from 0. The box in row i and column j has content j - i/2, so that (a)_kappa is the
product of a + content over the boxes of kappa. See docs/theory/zonal.md.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import count
from typing import NamedTuple, TypeAlias

from flint import fmpq

from exactref.certified.balls import Scalar as Scalar
from exactref.certified.balls import rising
from exactref.certified.budget import checkpoint
from exactref.certified.cache import bounded_cache

Partition: TypeAlias = tuple[int, ...]
"""Parts in decreasing order, with no zeros."""


def partitions(k: int, parts: int, largest: int | None = None) -> Iterator[Partition]:
    """The partitions of k into at most `parts` parts, in decreasing lexicographic order."""
    if k == 0:
        yield ()
    elif parts > 0:
        for first in range(k if largest is None else min(k, largest), (k - 1) // parts, -1):
            for rest in partitions(k - first, parts - 1, first):
                yield (first, *rest)


def count_up_to(degree: int, parts: int) -> float:
    """How many partitions have at most `parts` parts and `degree` boxes; an estimate past 2,000."""
    if degree > 2000:
        return count_up_to(2000, parts) * math.exp(min(min(parts, 50) * math.log(degree / 2000), 400))
    ways = [1.0] + [0.0] * degree
    for part in range(1, min(parts, degree) + 1):
        for k in range(part, degree + 1):
            ways[k] += ways[k - part]
    return sum(ways)


def pochhammer(a: fmpq, kappa: Partition) -> fmpq:
    """(a)_kappa, the product over rows i of (a - i/2)_(k_i)."""
    return math.prod((rising(a - fmpq(i, 2), part) for i, part in enumerate(kappa)), start=fmpq(1))


class Removal(NamedTuple):
    """A partition less one box: that box's row and content, and the binomial coefficient between the two."""

    row: int
    partition: Partition
    content: fmpq
    coefficient: fmpq


def removals(kappa: Partition) -> list[Removal]:
    """The generalised binomial coefficients of kappa over the partitions with one box fewer.

    That of row i is (k_i + (length - 1 - i)/2) times the product over j != i of 1 - 1/D,
    with D = 2 (k_i - k_j) + j - i.
    """
    steps = []
    for i, part in enumerate(kappa):
        if i + 1 < len(kappa) and kappa[i + 1] == part:
            continue
        top, bottom = 2 * part + len(kappa) - 1 - i, 2
        for j, other in enumerate(kappa):
            if j != i:
                gap = 2 * (part - other) + j - i
                top, bottom = top * (gap - 1), bottom * gap
        smaller = (*kappa[:i], part - 1, *kappa[i + 1 :]) if part > 1 else kappa[:i]
        steps.append(Removal(i, smaller, fmpq(2 * part - 2 - i, 2), fmpq(top, bottom)))
    return steps


class Layer:
    """The partitions of k into at most `parts` parts. Values over a layer are lists in this order."""

    def __init__(self, k: int, parts: int) -> None:
        self.k, self.parts = k, parts
        self.partitions = tuple(partitions(k, parts))
        self.index = {kappa: i for i, kappa in enumerate(self.partitions)}

    @cached_property
    def last_boxes(self) -> list[tuple[int, int, fmpq]]:
        """For each partition: its index without the last box, twice that box's content, and a ratio h.

        With the box, C_kappa(I_p) / k! grows by the factor (p/2 + content) h.
        """
        previous = layer(self.k - 1, self.parts).index
        boxes = []
        for kappa in self.partitions:
            row, part = len(kappa) - 1, kappa[-1]
            top, bottom = 2, (2 * part - 1) * part
            for j, other in enumerate(kappa[:-1]):
                gap = 2 * (part - other) + j - row
                top, bottom = top * gap, bottom * (gap - 2)
            parent = (*kappa[:-1], part - 1) if part > 1 else kappa[:-1]
            boxes.append((previous[parent], 2 * part - 2 - row, fmpq(top, bottom)))
        return boxes

    @cached_property
    def below(self) -> list[list[tuple[int, fmpq]]]:
        """For each partition, `removals` as indices into the layer below, with their coefficients."""
        previous = layer(self.k - 1, self.parts).index
        return [
            [(previous[s.partition], s.coefficient) for s in removals(kappa)] for kappa in self.partitions
        ]


@bounded_cache(120_000, lambda found: len(found.partitions) + 8)
def layer(k: int, parts: int) -> Layer:
    """The partitions of k into at most `parts` parts, kept with the coefficients computed for them."""
    checkpoint()
    return Layer(k, parts)


def box_products(
    factor: Callable[[fmpq], fmpq], parts: int, start: Scalar, *, hooks: bool = False
) -> Iterator[list[Scalar]]:
    """Layer by layer, `start` times the product of factor(content) over the boxes of each partition.

    With `hooks`, each is also multiplied by C_kappa(I_p) / (k! (p/2)_kappa), which is free of p.
    """
    values = [start]
    factors: dict[int, Scalar] = {}
    for k in count(1):
        yield values
        checkpoint()
        boxes = layer(k, parts).last_boxes
        for _, twice, _ in boxes:
            if twice not in factors:
                factors[twice] = type(start)(factor(fmpq(twice, 2)))
        if hooks:
            values = [values[parent] * factors[twice] * ratio for parent, twice, ratio in boxes]
        else:
            values = [values[parent] * factors[twice] for parent, twice, _ in boxes]
