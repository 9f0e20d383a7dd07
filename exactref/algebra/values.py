"""The values phi_kappa(X) of all zonal polynomials at one point, degree by degree.

See docs/theory/zonal.md#values-at-a-point.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator, Sequence
from itertools import count, groupby, islice, product
from typing import Any

from flint import arb, arb_poly, fmpq, fmpq_poly

from exactref.algebra.partitions import Partition, Scalar, box_products, count_up_to, layer
from exactref.algebra.pieri import rungs
from exactref.algebra.spectrum import Spectrum
from exactref.certified.budget import checkpoint
from exactref.certified.cache import bounded_cache

_Rule = tuple[int, int, fmpq, list[tuple[int, fmpq]]]


def _splits(total: int, room: Sequence[int]) -> Iterator[tuple[int, ...]]:
    """Every way to share `total` among places that hold at most room[i] each."""
    if not room:
        if total == 0:
            yield ()
        return
    for first in range(max(total - sum(room[1:]), 0), min(total, room[0]) + 1):
        for rest in _splits(total - first, room[1:]):
            yield (first, *rest)


def vertical_strips(mu: Partition, j: int, p: int) -> Iterator[tuple[Partition, fmpq]]:
    """Pieri's rule in p variables: e_j(X) phi_mu is the sum of coefficient * phi_partition.

    Each of j rows grows by one box. The coefficient is the product of 1 + 1/D over pairs of a
    grown row i and another row i', with D = 2 (mu_i - mu_i') + i' - i.
    """
    rows = mu + (0,) * (p - len(mu))
    blocks = [len(list(equal)) for _, equal in groupby(rows)]
    for split in _splits(j, blocks):
        grown = [i < taken for taken, size in zip(split, blocks, strict=True) for i in range(size)]
        top = bottom = 1
        for i, other in product([i for i in range(p) if grown[i]], [i for i in range(p) if not grown[i]]):
            gap = 2 * (rows[i] - rows[other]) + other - i
            top, bottom = top * (gap + 1), bottom * gap
        yield tuple(part + g for part, g in zip(rows, grown, strict=True) if part + g), fmpq(top, bottom)


def _rule_size(rules: list[_Rule]) -> int:
    return sum(1 + len(rule[3]) for rule in rules)


@bounded_cache(300_000, _rule_size)
def _column_rules(k: int, p: int) -> list[_Rule]:
    """For each kappa: its length j, the index of kappa less a column, and `vertical_strips` solved for it."""
    index = layer(k, p).index
    shorter = {j: layer(k - j, p).index for j in range(1, min(k, p) + 1)}
    rules, one = list[_Rule](), fmpq(1)
    for kappa in index:
        mu = tuple([part - 1 for part in kappa if part > 1])
        if len(kappa) == p:  # A full column is a factor det X.
            rules.append((p, shorter[p][mu], one, []))
            continue
        checkpoint()
        strips = dict(vertical_strips(mu, len(kappa), p))
        lead = 1 / strips.pop(kappa)
        rules.append((len(kappa), shorter[len(kappa)][mu], lead, [(index[r], c) for r, c in strips.items()]))
    return rules


def _by_columns(x: Spectrum, one: Scalar) -> Iterator[list[Scalar]]:
    """phi_kappa in len(x) variables. The other terms of each rule come later in the layer."""
    e = [one * value for value in x.coefficients]
    recent = deque([[one]], maxlen=len(x))
    for k in count(1):
        yield recent[-1]
        rules = _column_rules(k, len(x))
        values = [one] * len(rules)
        for i in reversed(range(len(rules))):
            j, mu, lead, others = rules[i]
            value = e[j] * recent[-j][mu]
            for rho, coefficient in others:
                value = value - values[rho] * coefficient
            values[i] = value * lead if j < len(x) else value
        recent.append(values)


def resolvent_series(x: Spectrum, parts: int, one: Scalar, degree: int) -> Iterator[list[Any]]:
    """For k <= `degree`, the Taylor series in h of C_kappa(X (I - hX)^-1) / k!, up to the power degree - k.

    Formula: Pieri's relations hold with A = tr X (I - hX)^-1 times the series, and B its derivative in h.
        The time does not grow with the number of eigenvalues.
    """
    series: Any = arb_poly if isinstance(one, arb) else fmpq_poly
    scalar = type(one)
    c, sums = [one * value for value in x.scaled(fmpq(-1)).coefficients], [one * 0]
    for k in range(1, degree + 1):
        terms = (c[i] * (sums[k - i] if i < k else k) for i in range(1, min(k, len(x)) + 1))
        sums.append(-sum(terms, one * 0))
    trace, current = series(sums[1:]), [series([one])]
    yield current
    for k in range(1, degree + 1):
        length = degree + 1 - k
        short, following = trace.truncate(length), list[Any]()
        firsts = [(vector * short).truncate(length) for vector in current]
        for parent, rows, lead, known in rungs(k, parts, len(x) <= parts):
            checkpoint()
            total = firsts[parent]
            if rows:
                total = total * scalar(fmpq(rows, 2)) + current[parent].derivative()
            total *= scalar(lead)
            for place, coefficient in known:
                total += following[place] * scalar(coefficient)
            following.append(total)
        current = following
        yield current


def _uses_resolvent(rank: int, parts: int) -> bool:
    """The strips of `_by_columns` number about 2^rank, and need every row."""
    return rank > min(parts, 5)


def _by_resolvent(x: Spectrum, parts: int, one: Scalar, degree: int) -> Iterator[list[Scalar]]:
    """C_kappa(X) / k! without end: past `degree`, `resolvent_series` starts again with longer series."""
    done = 0
    while True:
        for series in islice(resolvent_series(x, parts, one, degree), done, None):
            yield [each[0] for each in series]
        done, degree = degree + 1, 2 * degree + 1


def spherical_layers(
    x: Sequence[fmpq] | Spectrum, p: int, parts: int, one: Scalar, degree: int = 16
) -> Iterator[list[Scalar]]:
    """For k = 0, 1, ..., the values phi_kappa(X) over `layer(k, parts)`.

    X is p by p, with eigenvalues x padded with zeros. `one` is arb(1) or fmpq(1) and sets the
    arithmetic. The recurrences cancel, so balls lose up to `spherical_loss` bits a degree.
    `degree` is how far the caller expects to read, which affects only the time.
    """
    spectrum = x if isinstance(x, Spectrum) else Spectrum.of(x)
    rank = len(spectrum)
    rows = min(rank, parts)
    if resolvent := _uses_resolvent(rank, parts):
        layers = _by_resolvent(spectrum, rows, one, degree)
        scales = box_products(lambda c: fmpq(p, 2) + c, rows, one, hooks=True)
    else:
        layers = _by_columns(spectrum, one)
        scales = box_products(lambda c: (fmpq(p, 2) + c) / (fmpq(rank, 2) + c), rows, one)
    for k, values in enumerate(layers):
        if resolvent or rank < p:
            values = [value / scale for value, scale in zip(values, next(scales), strict=True)]
        if rank < parts:
            known, zero = layer(k, rank).index, one * 0
            values = [
                values[known[kappa]] if kappa in known else zero for kappa in layer(k, parts).partitions
            ]
        yield values


def spherical_loss(rank: int) -> float:
    """About how many bits a degree `spherical_layers` loses, relative to the largest |x|^k."""
    return 0.0 if rank <= 1 else 1.3 * math.log2(rank) + 0.3 * min(rank - 2, 6)


def spherical_operations(degree: int, rank: int, parts: int) -> float:
    """About how many scalar operations `spherical_layers` needs to reach `degree`, rules included."""
    if _uses_resolvent(rank, parts):
        rows = min(rank, parts)
        return count_up_to(degree, rows) * (60 + 8 * rows + 8 * degree / (rows + 1)) + 4 * degree * rank
    strips = min(2.0 ** (rank - 2), 1 + degree * rank / 8)
    return 30 * count_up_to(degree, parts) + count_up_to(degree, max(rank - 1, 0)) * strips * (20 + rank**2)
