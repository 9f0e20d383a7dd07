"""The terms of the Edgeworth expansion as exact polynomials in two difference operators.

Let G(r, s) be a probability or a density of the normal theory, with 2r more degrees of freedom between
groups and 2s more within. P and Q are the forward differences in r and s. ROOT stands for the square
root of `Groups.square`, and appears to the first power only.

See docs/theory/edgeworth.md.
"""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple, TypeAlias

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from exactref.certified.balls import nth_root
from exactref.certified.budget import afford, checkpoint, operation_seconds, timed
from exactref.certified.cache import bounded_cache

_RING = fmpq_mpoly_ctx.get(("p", "q", "root"), "lex")
P, Q, ROOT = _RING.gens()
ONE = _RING.constant(1)

Operator: TypeAlias = fmpq_mpoly


class Groups(NamedTuple):
    """Group j has sizes[j] observations and the mean sqrt(square) * means[j], in standard deviations."""

    sizes: tuple[int, ...]
    means: tuple[fmpq, ...]
    square: fmpq = fmpq(1)


class Operators(NamedTuple):
    """The noncentrality, and the operators that multiply the skewness, the kurtosis and the skewness^2."""

    nc: fmpq
    l3: Operator
    l4: Operator
    l33: Operator

    def combined(self, skewness: fmpq, kurtosis: fmpq) -> Operator:
        """The operator of the whole expansion, at this skewness and kurtosis."""
        return ONE + skewness * self.l3 + kurtosis * self.l4 + skewness**2 * self.l33


def _power_sums(groups: Groups) -> dict[int, list[fmpq]]:
    """For each group size, the sums over its observations of the centred mean's powers 0 to 4."""
    pairs = list(zip(groups.sizes, groups.means, strict=True))
    bits = sum(q.bit_length() for q in {mean.q for mean in groups.means})
    bits += max(mean.p.bit_length() for mean in groups.means)
    steps = 10 * len(pairs) + 200 * len(set(groups.sizes))
    afford("this design", seconds=steps * operation_seconds(4 * bits))
    centre = sum((n * mean for n, mean in pairs), fmpq(0)) / sum(groups.sizes)
    sums: dict[int, list[fmpq]] = defaultdict(lambda: [fmpq(0)] * 5)
    for n, mean in pairs:
        checkpoint()
        sums[n] = [total + n * (mean - centre) ** power for power, total in enumerate(sums[n])]
    return sums


def _size(found: Operators) -> int:
    return 10_000 + sum(c.height_bits() for operator in found[1:] for c in operator.coeffs())


@bounded_cache(4_000_000, _size)
def operators(groups: Groups) -> Operators:
    """The corrective operators of a one-way layout with any group sizes.

    Formula: the joint density of the errors is 1 + l3 D3/6 + l4 D4/24 + l3^2 D3^2/72 + ... applied to the
        normal one, where Dr sums the r-th derivatives in each observation's mean. The normal Laplace
        transform of the two sums of squares is (1+P)^(df1/2) (1+Q)^(df2/2) exp(m' A m / 2), with
        A = P * (between projector) + Q * (within projector), so the derivatives give polynomials in the
        entries of A and of A m. These are h on the diagonal, c within a group and e across groups,
        and g = P * (centred mean).
    """
    total, square = sum(groups.sizes), groups.square
    e = -P / total
    nc, cubic, quartic, spread, trace, rest = fmpq(0), *[0 * ONE] * 5
    with timed():
        for n, (count, first, second, third, fourth) in _power_sums(groups).items():
            checkpoint()
            c = (P - Q) / n + e
            h = c + Q
            g2, g4 = square * second * P**2, square**2 * fourth * P**4
            nc += square * second
            cubic += square * third * P**3 + 3 * first * h * P
            quartic += g4 + 6 * h * g2 + 3 * count * h**2
            spread += g4 + 2 * h * g2 + count * h**2
            trace += g2 + count * h
            rest += 18 * g2 * (h**2 + (n - 1) * c**2 - n * e**2)
            rest += 6 * count * (h**3 + (n - 1) * c**3 - n * e**3)
    sextic = square * cubic**2 + 9 * P * (spread - trace**2 / total) + rest + 6 * total**2 * e**3
    root = nth_root(square, 2)
    return Operators(nc, cubic * (root if isinstance(root, fmpq) else ROOT) / 6, quartic / 24, sextic / 72)


def shifts(operator: Operator) -> dict[tuple[int, int], tuple[fmpq, fmpq]]:
    """The operator as a sum of (u + v ROOT) G(r, s): the pairs (u, v) that are not zero, by (r, s)."""
    found: dict[tuple[int, int], tuple[fmpq, fmpq]] = {}
    for (r, s, surd), value in operator.compose(P - 1, Q - 1, ROOT).terms():
        u, v = found.get((int(r), int(s)), (fmpq(0), fmpq(0)))
        found[int(r), int(s)] = (u, value) if surd else (value, v)
    return found
