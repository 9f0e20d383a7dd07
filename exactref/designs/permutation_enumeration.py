"""Every value of T = sum of M_ij P_ij over the distinct assignments of one side's rows to the other's.

With M = z . w and P = y . v, T is c . d, where c and d are the sums over the units of the outer
products z y' and w v'. The units are cut into two halves and each half's sums are listed once.
T for every pair of half-assignments is then one product of integer matrices.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate
from operator import add, mul, sub

from flint import fmpz, fmpz_mat

from exactref.certified.budget import afford, checkpoint, operation_seconds
from exactref.designs.projector import Projector

Vector = tuple[int, ...]
_BLOCK_ENTRIES = 50_000


def log10_assignments(side: Projector) -> float:
    """About log10 of the number of distinct orders of a side's rows."""
    return (math.lgamma(side.size + 1) - sum(math.lgamma(count + 1) for count in side.counts)) / math.log(10)


def assignments(side: Projector) -> int:
    """The number of distinct orders of a side's rows."""
    ordered = sorted(side.counts, reverse=True)
    return math.prod(map(math.comb, accumulate(ordered), ordered))


def _half(
    units: Sequence[tuple[list[int], list[int]]],
    labels: Sequence[tuple[list[int], list[int]]],
    counts: Sequence[int],
    spare: int,
    length: int,
) -> dict[Vector, Counter[Vector]]:
    """For each way of using up the labels, the sums (c, d) over these units and how often each occurs.

    Label g may be used counts[g] times, and up to `spare` units go without one.
    """
    states = {(0,) * len(counts): Counter({(0,) * 2 * length: 1})}
    for done, (y, v) in enumerate(units, 1):
        steps = [[a * b for a in z for b in y] + [a * b for a in w for b in v] for z, w in labels]
        # The fullest states go first, so that none takes two labels for this unit.
        for used in sorted(states, key=sum, reverse=True):
            checkpoint()
            for g, step in enumerate(steps):
                if used[g] < counts[g]:
                    target = states.setdefault((*used[:g], used[g] + 1, *used[g + 1 :]), Counter())
                    for vector, times in states[used].items():
                        target[tuple(map(add, vector, step))] += times
            if done - sum(used) > spare:
                del states[used]
    return states


def _half_states(counts: Sequence[int], units: int) -> int:
    """The number of ways to label `units` units, using label g at most counts[g] times."""
    *rest, spare = sorted(counts)
    ways = {0: 1}
    for count in rest:
        grown: dict[int, int] = defaultdict(int)
        for used, number in ways.items():
            for more in range(min(count, units - used) + 1):
                grown[used + more] += number * math.comb(units - used, more)
        ways = grown
    return sum(number for used, number in ways.items() if units - used <= spare)


def trace_values(moved: Projector, fixed: Projector) -> Iterator[tuple[int, list[fmpz], list[int]]]:
    """Batches (m, values, weights): values[j] is T times both denominators, for m * weights[j] orders.

    The commonest class of `moved` is given the vectors zero, which changes no T because P is centred.
    """
    middle, length = moved.size // 2, moved.dimension * fixed.dimension
    bits = moved.denominator.bit_length() + fixed.denominator.bit_length()
    stored = (2 * _half_states(moved.counts, moved.size - middle) + moved.size) * length
    afford(
        "enumerating the assignments",
        seconds=(assignments(moved) * (1 + length / 8) + 6 * stored) * operation_seconds(bits / 4),
        megabytes=stored * (2e-4 + bits / 5e6),
    )
    z, w = moved.vectors()
    common = moved.counts.index(max(moved.counts))
    others = [g for g in range(len(moved.counts)) if g != common]
    labels = [(list(map(sub, z[g], z[common])), list(map(sub, w[g], w[common]))) for g in others]
    counts = [moved.counts[g] for g in others]
    y, v = fixed.vectors()
    units = [(y[h], v[h]) for h in fixed.classes]
    left, right = (
        _half(part, labels, counts, moved.counts[common], length) for part in (units[:middle], units[middle:])
    )

    def own(vector: Vector) -> int:
        return sum(map(mul, vector[:length], vector[length:]))

    for used, firsts in left.items():
        if not (seconds := right.get(tuple(map(sub, counts, used)))):
            continue
        firsts, seconds = sorted((firsts, seconds), key=len)
        # (c1 + c2) . (d1 + d2) = 2 c1 . d2 + c1 . d1 + c2 . d2, since M and P are symmetric.
        columns = fmpz_mat([[*vector[length:], 1, own(vector)] for vector in seconds]).transpose()
        weights, listed = list(seconds.values()), list(firsts.items())
        step = max(_BLOCK_ENTRIES // len(weights), 1)
        for start in range(0, len(listed), step):
            checkpoint()
            block = listed[start : start + step]
            rows = fmpz_mat([[*(2 * c for c in vector[:length]), own(vector), 1] for vector, _ in block])
            for (_, times), values in zip(block, (rows * columns).tolist(), strict=True):
                yield times, values, weights
