"""The permutation law by its definition, in plain Fractions and with no code of the package."""

from fractions import Fraction
from itertools import permutations
from math import lcm


def projector(rows):
    """The N by N projector on the centred columns, by Gram-Schmidt."""
    n = len(rows)
    basis = [[Fraction(1)] * n]
    for column in zip(*rows, strict=True):
        z = list(map(Fraction, column))
        for q in basis:
            along = sum(a * b for a, b in zip(z, q, strict=True)) / sum(b * b for b in q)
            z = [a - along * b for a, b in zip(z, q, strict=True)]
        if any(z):
            basis.append(z)
    scaled = [(q, sum(b * b for b in q)) for q in basis[1:]]
    return [[sum((q[i] * q[j] / s for q, s in scaled), Fraction(0)) for j in range(n)] for i in range(n)]


def traces(x, y):
    """T for each of the N! orders of the rows of y. The first is the observed one."""
    m, p = projector(x), projector(y)
    scale = lcm(*(entry.denominator for row in m + p for entry in row))
    m, p = ([[int(entry * scale) for entry in row] for row in matrix] for matrix in (m, p))
    return [
        Fraction(sum(m[i][j] * p[s][t] for i, s in enumerate(order) for j, t in enumerate(order)), scale**2)
        for order in permutations(range(len(x)))
    ]


def indicators(labels):
    return [[int(label == level) for level in dict.fromkeys(labels)] for label in labels]
