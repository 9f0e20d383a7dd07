"""Approximate nodes of Gauss's rule from moments. Nothing here needs a proof, as any real nodes will do."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from flint import arb, arb_poly

from exactref.certified.budget import checkpoint


class Recurrence(NamedTuple):
    """The monic orthogonal polynomials: pi_(j+1) = (y - alpha[j]) pi_j - beta[j] pi_(j-1)."""

    alpha: list[arb]
    beta: list[arb]


def recurrence(moments: Sequence[arb]) -> Recurrence:
    """Chebyshev's algorithm. It stops early where rounding has used up a norm."""
    found = Recurrence([], [])
    older, mixed = arb_poly(), arb_poly(list(moments))
    last_norm, last_mean = arb(1), arb(0)
    for j in range(len(moments) // 2):
        checkpoint()
        if not mixed[j] > 0:
            break
        norm = mixed[j].mid()
        mean = (mixed[j + 1].mid() / norm).mid()
        found.alpha.append((mean - last_mean).mid())
        found.beta.append((norm / last_norm).mid())
        older, mixed = mixed, mixed.right_shift(1) - mixed * found.alpha[-1] - older * found.beta[-1]
        last_norm, last_mean = norm, mean
    return found


def _eigenvalues(d: list[float], e: list[float]) -> list[float]:
    """The eigenvalues of the symmetric tridiagonal matrix with diagonal d and off-diagonal e, by QR steps.

    FLINT's `eig` and mpmath's `eigsy` take a dense matrix, and are many times slower.
    """
    found = []
    while e:
        checkpoint()
        for _ in range(40):
            if abs(e[-1]) <= 1e-15 * (abs(d[-1]) + abs(d[-2]) + 1):
                break
            half = (d[-2] - d[-1]) / 2
            shift = d[-1] - e[-1] ** 2 / (half + math.copysign(math.hypot(half, e[-1]), half))
            x, bulge = d[0] - shift, e[0]
            for i in range(len(e)):
                length = math.hypot(x, bulge)
                cos, sin = (x / length, bulge / length) if length else (1.0, 0.0)
                if i:
                    e[i - 1] = length
                turn = (d[i + 1] - d[i]) * sin + 2 * cos * e[i]
                d[i], d[i + 1] = d[i] + sin * turn, d[i + 1] - sin * turn
                x = e[i] = cos * turn - e[i]
                if i + 1 < len(e):
                    bulge, e[i + 1] = sin * e[i + 1], cos * e[i + 1]
        found.append(d.pop())
        e.pop()
    return sorted(found + d)


def gauss_nodes(found: Recurrence, count: int) -> list[arb]:
    """Distinct exact numbers in increasing order, near the zeros of pi_count; fewer if rounding forbids."""
    alpha, beta = found.alpha[:count], found.beta[1:count]
    if not beta:
        return alpha
    spread = beta[0].sqrt()
    d = [float((value - alpha[0]) / spread) for value in alpha]
    e = [float(value.sqrt() / spread) for value in beta]
    usable = next((j for j in range(1, len(d)) if not abs(d[j]) + e[j - 1] < 1e12), len(d))
    nodes = [(alpha[0] + spread * z).mid() for z in _eigenvalues(d[:usable], e[: usable - 1])]
    return [node for i, node in enumerate(nodes) if not i or node > nodes[i - 1]]
