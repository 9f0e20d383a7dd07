"""The roots r of det(H - r E) = 0 and their symmetric functions, from exact H and E.

See "From H and E to the p-values" in docs/theory/linear-model.md.
"""

from __future__ import annotations

import math
from itertools import pairwise

from flint import arb, ctx, fmpq, fmpq_mat, fmpq_poly, fmpz_mat

from exactref.algebra.linear_hypothesis import afford_elimination
from exactref.certified.balls import extra_bits, log2, precision
from exactref.certified.budget import checkpoint


def _polynomial(h: fmpq_mat, e: fmpq_mat, degree: int) -> fmpq_poly:
    """det(r E - H) / (r^(p - degree) det E), where `degree` is the rank of H, by Newton's interpolation."""
    afford_elimination(h + e, f"the roots of {h.nrows():,} responses", degree + 1)
    numerators, _ = fmpq_mat(h.tolist() + e.tolist()).numer_denom()
    p, rows = h.nrows(), numerators.tolist()
    whole_h, whole_e = fmpz_mat(rows[:p]), fmpz_mat(rows[p:])
    result, basis = fmpq_poly([0]), fmpq_poly([1])
    for r in range(1, degree + 2):
        checkpoint()
        value = fmpq((whole_e * r - whole_h).det(), r ** (p - degree))
        result += basis * ((value - result(r)) / basis(r))
        basis *= fmpq_poly([-r, 1])
    return result / result[degree]


class Pencil:
    """The p roots of a symmetric H against a positive definite E. They are real."""

    def __init__(self, h: fmpq_mat, e: fmpq_mat) -> None:
        self.order = h.nrows()
        polynomial = _polynomial(h, e, h.rank())
        degree = polynomial.degree()
        self.hotelling = -polynomial[degree - 1] if degree else fmpq(0)
        self._at_minus_one = polynomial(-1), polynomial.derivative()(-1)
        self._degree = degree
        self._rational = [fmpq(0)] * (self.order - degree)
        for root, times in polynomial.roots():
            self._rational += [root] * times
            polynomial //= fmpq_poly([-root, 1]) ** times
        self._irrational = polynomial.coeffs()
        self._found: tuple[int, list[arb | fmpq]] = (0, [])

    def __getstate__(self) -> dict[str, object]:
        return self.__dict__ | {"_found": (0, [])}

    @property
    def wilks(self) -> fmpq:
        """Wilks's lambda, which is the product of 1 / (1 + r)."""
        return fmpq(-1) ** self._degree / self._at_minus_one[0]

    @property
    def pillai(self) -> fmpq:
        """Pillai's trace, the sum of r / (1 + r), from the polynomial's logarithmic derivative at -1."""
        return self._degree + self._at_minus_one[1] / self._at_minus_one[0]

    def roots(self) -> list[arb | fmpq]:
        """Every root, largest first: exactly if it is rational, and otherwise to the working precision.

        Bound: Arb isolates the roots of the exact polynomial. The order is proved by raising the
        precision until different roots have disjoint enclosures.
        """
        bits = ctx.prec
        while self._found[0] < ctx.prec:
            checkpoint()
            with precision(bits):
                isolated = fmpq_poly(self._irrational).complex_roots()
                roots: list[arb | fmpq] = [*self._rational]
                for ball, times in isolated:  # type: ignore[misc]
                    roots += [ball.real] * times  # type: ignore[has-type]
                roots.sort(key=lambda r: r if isinstance(r, fmpq) else r.mid().fmpq(), reverse=True)
                parted = all(
                    x is y or (isinstance(x, fmpq) and isinstance(y, fmpq)) or arb(x) > arb(y)
                    for x, y in pairwise(roots)
                )
            if parted:
                self._found = bits, roots
            bits *= 2
        return self._found[1]


class LaterRoots:
    """All but the `skipped` largest roots of a pencil whose roots are 0 or more.

    A statistic is exact if each of these roots is rational. Otherwise it is a ball, which keeps its
    relative accuracy at both ends of the statistic's range.
    """

    def __init__(self, pencil: Pencil, skipped: int) -> None:
        self._pencil, self._skipped = pencil, skipped
        self.order = pencil.order - skipped

    def roots(self) -> list[arb | fmpq]:
        """The remaining roots, largest first."""
        return self._pencil.roots()[self._skipped :]

    def _guard_bits(self) -> float:
        return max((abs(log2(root)) for root in self.roots() if root != 0), default=0) + 8

    @property
    def hotelling(self) -> arb | fmpq:
        """The Hotelling-Lawley trace, which is the sum of r."""
        return sum(self.roots(), fmpq(0))

    @property
    def wilks(self) -> arb | fmpq:
        """Wilks's lambda, which is the product of 1 / (1 + r)."""
        with extra_bits(self._guard_bits()):
            product: arb | fmpq = math.prod((1 + r for r in self.roots()), start=fmpq(1))
            return 1 / product

    @property
    def pillai(self) -> arb | fmpq:
        """Pillai's trace, which is the sum of r / (1 + r)."""
        with extra_bits(self._guard_bits()):
            return sum((r / (1 + r) for r in self.roots()), fmpq(0))
