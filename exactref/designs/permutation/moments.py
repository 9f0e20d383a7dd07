"""Moments of T = sum of M_ij P_ij over all relabellings of P, to order four, without enumeration.

T^r is a sum over 2r indices, paired into r edges. The indices that coincide form a set partition t,
which is a multigraph. Averaging over the relabellings gives

    E T^r = sum over t with |t| <= N of S_M(t) S_P(t) / (N (N-1) ... (N-|t|+1)),

where S_M(t) sums the product of M over the edges, with distinct indices on distinct vertices. By
Moebius inversion S_M(t) is a signed sum, over the ways of merging vertices, of F_M, the same sum
with free indices. Since M is centred and idempotent, a vertex of degree 1 makes F_M zero and a
vertex between two edges may be removed. With at most four edges, every connected piece that is
left has one or two vertices.

See docs/theory/permutation.md.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import lru_cache

from flint import fmpq

from exactref.certified.budget import afford
from exactref.designs.permutation.projector import Projector

MAX_ORDER = 4

SetPartition = tuple[int, ...]
"""The block of each slot, numbered in order of first appearance. Slots 2i and 2i+1 are an edge."""

Piece = tuple[int, ...]
"""(loops,) for one vertex, and (loops, edges, loops) for two."""


def _partitions(slots: int) -> list[SetPartition]:
    found: list[SetPartition] = [()]
    for _ in range(slots):
        found = [(*start, block) for start in found for block in range(max(start, default=-1) + 2)]
    return found


def _numbered(labels: Iterable[int]) -> SetPartition:
    seen: dict[int, int] = {}
    return tuple(seen.setdefault(label, len(seen)) for label in labels)


def _graphs(order: int) -> Iterator[tuple[SetPartition, int]]:
    """One partition for each multigraph, and how many give it by reordering and reversing edges."""
    unseen = set(_partitions(2 * order))
    while unseen:
        orbit = [unseen.pop()]
        for t in orbit:
            for moved in map(_numbered, (t[1::-1] + t[2:], t[2:] + t[:2], t[2:4] + t[:2] + t[4:])):
                if moved in unseen:
                    unseen.remove(moved)
                    orbit.append(moved)
        yield orbit[0], len(orbit)


def _pieces(graph: SetPartition) -> tuple[Piece, ...] | None:
    """The connected pieces whose sums multiply to F_M, or None if F_M is zero."""
    degrees = Counter(graph)
    if 1 in degrees.values():
        return None
    edges = list(zip(graph[::2], graph[1::2], strict=True))
    for vertex, degree in degrees.items():
        if degree == 2 and (vertex, vertex) not in edges:
            first, second = (i + j - vertex for i, j in edges if vertex in (i, j))
            edges = [*(edge for edge in edges if vertex not in edge), (first, second)]
    loops = Counter(i for i, j in edges if i == j)
    links = Counter((min(edge), max(edge)) for edge in edges if edge[0] != edge[1])
    pairs = [(loops.pop(i, 0), count, loops.pop(j, 0)) for (i, j), count in links.items()]
    return tuple(sorted([*(max(pair, pair[::-1]) for pair in pairs), *((n,) for n in loops.values())]))


@lru_cache(maxsize=MAX_ORDER)
def _table(order: int) -> list[tuple[int, int, Counter[tuple[Piece, ...]]]]:
    """For each multigraph: its partitions, its vertices, and S as a polynomial in the pieces."""
    table = []
    for graph, ways in _graphs(order):
        polynomial: Counter[tuple[Piece, ...]] = Counter()
        for merger in _partitions(max(graph) + 1):
            if (pieces := _pieces(tuple(merger[vertex] for vertex in graph))) is not None:
                sizes = Counter(merger).values()
                polynomial[pieces] += math.prod((-1) ** (m - 1) * math.factorial(m - 1) for m in sizes)
        table.append((ways, max(graph) + 1, polynomial))
    return table


def raw_moment(first: Projector, second: Projector, order: int) -> fmpq:
    """E T^order, for an order from 1 to 4 and any N."""
    seconds = 2 * (first.seconds(order) + second.seconds(order))
    afford(f"the permutation moment of order {order}", seconds=seconds)
    table = _table(order)
    needed = {piece for *_, polynomial in table for pieces in polynomial for piece in pieces}
    sums = [
        {piece: side.diagonal_sum(*piece) if len(piece) == 1 else side.double_sum(*piece) for piece in needed}
        for side in (first, second)
    ]
    total = fmpq(0)
    for ways, vertices, polynomial in table:
        if vertices <= first.size:
            term = fmpq(ways, math.perm(first.size, vertices))
            for values in sums:
                term *= sum(
                    math.prod((values[piece] for piece in pieces), start=fmpq(coefficient))
                    for pieces, coefficient in polynomial.items()
                )
            total += term
    return total
