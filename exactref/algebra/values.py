"""The values phi_kappa(X) of all zonal polynomials at one point, degree by degree."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import count, groupby, product

from flint import fmpq, fmpq_poly

from exactref.algebra.partitions import Partition, Scalar, box_products, count_up_to, layer
from exactref.certified.balls import rising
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
    rules: list[_Rule] = []
    for kappa in index:
        checkpoint()
        mu = tuple(part - 1 for part in kappa if part > 1)
        strips = dict(vertical_strips(mu, len(kappa), p)) if len(kappa) < p else {kappa: fmpq(1)}
        lead = 1 / strips.pop(kappa)
        rules.append((len(kappa), shorter[len(kappa)][mu], lead, [(index[r], c) for r, c in strips.items()]))
    return rules


def elementary(x: Iterable[fmpq]) -> fmpq_poly:
    """|I + tX|, whose coefficients are the elementary symmetric functions of the eigenvalues x."""
    return math.prod((fmpq_poly([1, value]) for value in x), start=fmpq_poly([1]))


def _by_columns(x: Sequence[fmpq], one: Scalar) -> Iterator[list[Scalar]]:
    """phi_kappa in len(x) variables. The other terms of each rule come later in the layer."""
    e = [one * value for value in elementary(x).coeffs()]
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


@bounded_cache(50_000, lambda _: 1)
def _shift_ratio(twice: int, length: int) -> fmpq:
    return rising(fmpq(twice + 1, 2), length) / rising(fmpq(twice + 2, 2), length)


@bounded_cache(300_000, _rule_size)
def _row_rules(k: int, parts: int) -> list[_Rule]:
    """For each kappa: its last part r, the index of the rest mu, 1 / Q_kappa(I) without its contents,
    and the other terms of Pieri's rule Q_(r) Q_mu = sum psi Q_rho over horizontal strips rho/mu.

    psi is Macdonald's coefficient for Jack polynomials with parameter 2, and is 1 for rho = kappa.
    """
    index = layer(k, parts).index
    rules: list[_Rule] = []
    for kappa in index:
        checkpoint()
        r, mu = kappa[-1], kappa[:-1]
        rows = (*mu, 0)
        others = []
        for split in _splits(r, [r, *(rows[i] - rows[i + 1] for i in range(len(mu)))]):
            if split[-1] == r:
                continue
            rho = [part + added for part, added in zip(rows, split, strict=True)]
            psi = fmpq(1)
            for i, added in enumerate(split[:-1]):
                for j in range(i, len(mu) if added else 0):
                    psi *= _shift_ratio(2 * (mu[i] - mu[j]) + j - i, added)
                    psi /= _shift_ratio(2 * (mu[i] - rho[j + 1]) + j - i, added)
            others.append((index[tuple(part for part in rho if part)], psi))
        hooks = fmpq(1)
        for i, part in enumerate(kappa):
            for j in range(i, len(kappa)):
                width = kappa[j] - (kappa[j + 1] if j + 1 < len(kappa) else 0)
                hooks *= rising(part - kappa[j] + 1 + fmpq(j - i, 2), width)
        rules.append((r, layer(k - r, parts).index[mu], hooks, others))
    return rules


def _by_rows(x: Sequence[fmpq], p: int, parts: int, one: Scalar) -> Iterator[list[Scalar]]:
    """phi_kappa for few rows in many variables, from |I - tX|^(-1/2) = sum Q_(k) t^k."""
    c = [one * value for value in elementary(-value for value in x).coeffs()]
    duals = [[one]]
    scales = box_products(lambda content: 1 / (fmpq(p, 2) + content), parts, one)
    yield next(scales)
    for k in count(1):
        rules = _row_rules(k, parts)
        terms = (c[i] * duals[k - i][0] * fmpq(i - 2 * k, 2 * k) for i in range(1, min(k, len(x)) + 1))
        values = [sum(terms, one * 0)]
        for r, mu, _, others in rules[1:]:
            value = duals[r][0] * duals[k - r][mu]
            for rho, psi in others:
                value = value - values[rho] * psi
            values.append(value)
        duals.append(values)
        yield [v * rule[2] * scale for v, rule, scale in zip(values, rules, next(scales), strict=True)]


def spherical_layers(x: Sequence[fmpq], p: int, parts: int, one: Scalar) -> Iterator[list[Scalar]]:
    """For k = 0, 1, ..., the values phi_kappa(X) over `layer(k, parts)`.

    X is p by p, with eigenvalues x padded with zeros. `one` is arb(1) or fmpq(1) and sets the
    arithmetic. The recurrences cancel, so balls lose up to `spherical_loss` bits a degree.
    """
    nonzero = [value for value in x if value != 0]
    rank = len(nonzero)
    if rank > parts:
        yield from _by_rows(nonzero, p, parts, one)
        return
    scales = box_products(lambda c: (fmpq(rank, 2) + c) / (fmpq(p, 2) + c), rank, one)
    for k, values in enumerate(_by_columns(nonzero, one)):
        if rank < p:
            values = [value * scale for value, scale in zip(values, next(scales), strict=True)]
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
    if rank > parts:
        strips = math.prod(1 + degree / (2 * parts * (i + 1)) for i in range(1, min(parts, 30)))
        return count_up_to(degree, parts) * (60 + 6 * parts**2 * strips) + 4 * degree * rank
    strips = min(2.0 ** (min(rank, 60) - 2), 1 + degree * rank / 8)
    return 30 * count_up_to(degree, parts) + count_up_to(degree, max(rank - 1, 0)) * strips * (20 + rank**2)
