"""A hypergeometric series of matrix argument, and its terms as sums over partitions.

See docs/theory/hypergeometric.md.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from operator import mul

from flint import fmpq

from exactref.algebra.partitions import Scalar, box_products
from exactref.algebra.values import spherical_layers


def first_zero(parameter: fmpq, row: int) -> int | None:
    """The column of the box in `row` at which a Pochhammer symbol of `parameter` vanishes, if any."""
    column = fmpq(row, 2) - parameter
    return int(column.p) if column.q == 1 and column >= 0 else None


@dataclass(frozen=True)
class HypergeometricSeries:
    """The sum over kappa of prod (a)_kappa / prod (b)_kappa * C_kappa(X) phi_kappa(Y) / k!.

    `x` and `y` hold all the eigenvalues. With one argument `y` is empty and phi_kappa(Y) is 1.
    """

    a: tuple[fmpq, ...]
    b: tuple[fmpq, ...]
    x: tuple[fmpq, ...]
    y: tuple[fmpq, ...] = ()

    @cached_property
    def sizes(self) -> list[fmpq]:
        """|x_i y_i|, with each list in decreasing magnitude, as far as it is not zero."""
        sizes = sorted(map(abs, self.x), reverse=True)
        if self.y:
            sizes = list(map(mul, sizes, sorted(map(abs, self.y), reverse=True)))
        return [size for size in sizes if size != 0]

    @cached_property
    def rank(self) -> int:
        """The number of nonzero eigenvalues of X."""
        return sum(value != 0 for value in self.x)

    @cached_property
    def widths(self) -> list[int | None]:
        """The most boxes that each row of a partition with a nonzero term can have; None for no limit."""
        widths: list[int | None] = []
        width = None
        for row in range(len(self.sizes)):
            limits = [width, *(first_zero(a, row) for a in self.a)]
            width = min((limit for limit in limits if limit is not None), default=None)
            if width == 0:
                break
            widths.append(width)
        return widths

    @property
    def last_degree(self) -> int | None:
        """The degree at which the series terminates, if it does."""
        return None if None in self.widths else sum(width or 0 for width in self.widths)

    def box(self, content: fmpq) -> fmpq:
        """The factor that a box of this content adds to prod (a)_kappa / prod (b)_kappa.

        It is 0 at a pole. The caller has checked that an upper parameter ends the series before it.
        """
        bottom = math.prod((b + content for b in self.b), start=fmpq(1))
        return math.prod((a + content for a in self.a), start=fmpq(1)) / bottom if bottom != 0 else fmpq(0)


def partition_terms(series: HypergeometricSeries, one: Scalar) -> Iterator[Scalar]:
    """For k = 0, 1, ..., the terms of degree k added up. The series must have a nonzero row."""
    parts, half = len(series.widths), fmpq(series.rank, 2)
    factors = [
        box_products(lambda content: series.box(content) * (half + content), parts, one, hooks=True),
        spherical_layers(series.x, series.rank, parts, one),
    ]
    if series.y:
        factors.append(spherical_layers(series.y, len(series.y), parts, one))
    for first, *others in zip(*factors, strict=False):
        products: Iterator[Scalar] = iter(first)
        for values in others:
            products = map(mul, products, values)
        yield sum(products, one * 0)
