"""A term of a linear model, stored sparsely: one column and one value for each row of the data."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from exactref.designs.data.columns import Column, coded


class Term(NamedTuple):
    """`width` columns, of which row i fills only column `codes[i]`, with `values[i]`.

    `codes` is None for a single column of numbers, and `values` is None for a factor's ones.
    """

    name: str
    width: int
    codes: list[int] | None
    values: list[int] | None

    def describe(self) -> str:
        """The name, and how the term was read."""
        if self.codes is None:
            return f"{self.name} (numeric)"
        kind = "level" if self.values is None else "slope"
        return f"{self.name} ({self.width:,} {kind}{'s' * (self.width != 1)})"


INTERCEPT = Term("(Intercept)", 1, None, None)


def interaction(columns: Sequence[Column]) -> Term:
    """The product of the numeric columns, within each occupied cell of the factors."""
    name = ":".join(column.name for column in columns)
    factors = [column for column in columns if column.levels]
    numbers = [column.values for column in columns if not column.levels]
    values = (
        list(map(math.prod, zip(*numbers, strict=True))) if len(numbers) > 1 else next(iter(numbers), None)
    )
    if not factors:
        return Term(name, 1, None, values)
    cells = factors[0] if len(factors) == 1 else coded(name, zip(*(f.values for f in factors), strict=True))
    return Term(name, cells.levels, cells.values, values)


def value_bits(terms: Sequence[Term]) -> int:
    """The length of the longest entry of the design matrix."""
    return max((max(map(int.bit_length, term.values)) for term in terms if term.values), default=1)
