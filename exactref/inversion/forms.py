"""A quadratic form that is given by its weights, and the moments of any form."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from operator import mul
from typing import TypeAlias

from flint import arb, ctx, fmpq

from exactref.certified.budget import afford, checkpoint, operation_seconds
from exactref.inversion.quadratic import ChiSquareTerm
from exactref.inversion.reduction import ReducedForm

_ZERO = fmpq(0)
_EXACT_BITS = 100_000
"""A power sum that would be longer is a ball."""


@dataclass(frozen=True)
class WeightedSum:
    """A sum of exact terms, with the methods of a `ReducedForm`. The weights are distinct and decrease."""

    entries: tuple[tuple[fmpq, fmpq, fmpq], ...]
    constant = _ZERO
    variance = _ZERO

    @classmethod
    def of(cls, terms: Iterable[tuple[fmpq, fmpq, fmpq]]) -> WeightedSum:
        """From weights, df and nc. Terms with equal weights are added up, and zero weights are dropped."""
        merged: list[tuple[fmpq, fmpq, fmpq]] = []
        for weight, df, nc in sorted(terms, reverse=True):
            if merged and merged[-1][0] == weight:
                merged[-1] = weight, merged[-1][1] + df, merged[-1][2] + nc
            elif weight:
                merged.append((weight, df, nc))
        return cls(tuple(merged))

    def terms(self) -> list[ChiSquareTerm]:
        """The weighted chi-square variables."""
        return [ChiSquareTerm(*entry) for entry in self.entries]

    def power_sums(self, count: int) -> list[arb | fmpq]:
        """The sum of w^k (df + k nc) over the terms, for k = 1..count."""
        bits = count * max(value.height_bits() for entry in self.entries for value in entry)
        bits += count * sum(q.bit_length() for q in {value.q for entry in self.entries for value in entry})
        exact = bits * count <= _EXACT_BITS
        afford("this moment", seconds=4 * count * len(self.entries) * operation_seconds(ctx.prec))
        sums: list[arb | fmpq] = [_ZERO] * count
        for weight, df, nc in self.entries:
            checkpoint()
            power = factor = weight if exact else arb(weight)
            for k in range(count):
                sums[k] += power * (df + (k + 1) * nc)
                power *= factor
        return sums

    def is_symmetric(self) -> bool:
        """Whether the law is symmetric about 0."""
        return self.entries == tuple((-weight, df, nc) for weight, df, nc in reversed(self.entries))


NormalForm: TypeAlias = WeightedSum | ReducedForm


def cumulants(form: NormalForm, count: int) -> list[arb | fmpq]:
    """The first `count` >= 2 cumulants. The terms give the k-th 2^(k-1) (k-1)! times their power sum."""
    found = [total * (2**k * math.factorial(k)) for k, total in enumerate(form.power_sums(count))]
    return [found[0] + form.constant, found[1] + form.variance, *found[2:]]


def form_moment(form: NormalForm, order: int) -> arb | fmpq:
    """E[Q^order], from the Taylor series of the moment generating function M, by M' = K' M."""
    if order % 2 and not form.constant and form.is_symmetric():
        return _ZERO
    kappa: Sequence[arb | fmpq] = cumulants(form, max(order, 2))
    if order * max(k.height_bits() if isinstance(k, fmpq) else 0 for k in kappa) > _EXACT_BITS:
        kappa = list(map(arb, kappa))
    slope = [value / math.factorial(k) for k, value in enumerate(kappa)]
    series: list[arb | fmpq] = [fmpq(1)]
    for n in range(1, order + 1):
        checkpoint()
        series.append(sum(map(mul, slope, reversed(series)), _ZERO) / n)
    return series[-1] * math.factorial(order)
