"""The largest eigenvalue of S1 S2^-1 under any covariance ratios, as a Pfaffian of order df_h or p + 1.

With w_i = lambda_i / (r + lambda_i), n = (df_e - p - 1)/2 and c = (df_h + p + 1)/2, the distribution
function at r is a constant times prod (1 - w_i)^(df_h/2) 2F1(df_h/2, -n; c; I - W). By Cauchy's identity
and de Bruijn's formula, that 2F1 is the Pfaffian of the functions u^(s-1) G(u) on u > 0, for consecutive s,
over Selberg's integral. Both have poles at a whole df_e, and only their residues are needed: finite sums
of Taylor coefficients of G, and its Mellin transform if n is not whole. The derivation is in
docs/theory/extreme-roots.md.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from flint import arb, arb_mat, fmpq, fmpq_mat

from exactref.certified.balls import nth_root, rising
from exactref.certified.budget import checkpoint
from exactref.direct.extreme_root.mellin import MellinRule, PowerProduct, finite_parts

_HALF = fmpq(1, 2)


class WishartPair(NamedTuple):
    """Central Wishart matrices S1 and S2, with the eigenvalues `ratios` of Sigma1 Sigma2^-1.

    df_e >= p is whole, and df_h is whole or above p - 1.
    """

    df_h: fmpq
    df_e: int
    ratios: tuple[fmpq, ...]

    @property
    def p(self) -> int:
        """The number of responses."""
        return len(self.ratios)

    @property
    def n(self) -> fmpq:
        """(df_e - p - 1) / 2. Where it is whole, the 2F1 is a polynomial."""
        return fmpq(self.df_e - self.p - 1, 2)

    @property
    def c(self) -> fmpq:
        """The 2F1's lower parameter."""
        return (self.df_h + self.p + 1) / 2


def _gammas(top: fmpq, count: int) -> arb:
    """The product of Gamma(top - i/2) for i below `count`."""
    least = top - fmpq(count - 1, 2)
    values = [arb.gamma_fmpq(least + fmpq(i, 2)) for i in range(min(count, 2))]
    for i in range(count - 2):
        values.append(values[i] * (least + fmpq(i, 2)))
    return math.prod(values, start=arb(1))


def _skew(first: fmpq, count: int, taylor: list[Any], integrals: list[arb] | None, matrix: Any) -> Any:
    """The residues of de Bruijn's form on u^(s-1) G(u), for s = first, first + 1, ..., and of its border.

    Formula: the entry for s and t is the sum of g_k g_l / (s + k) over s + k = -(t + l) != 0. For whole s
        it gains g_-s M(t) - g_-t M(s), and the border is g_-s. Otherwise the border is M(s).
        With no `integrals`, the parts that need M are left out.
    """
    degree = max(int((-2 * first).p), 0)
    padded = [0] * count + taylor
    used = [k for k in range(degree + 1) if first + k != 0] if first < 0 else []

    def column(k: int) -> list[Any]:
        return padded[k + count : k : -1]

    form = matrix(count, count)
    if used:
        left = matrix([[x / (first + k) if x else 0 for x in column(k)] for k in used])
        checkpoint()
        form = left.transpose() * matrix([column(degree - k) for k in used])
    if first.q != 1:
        return form.tolist(), integrals
    border = column(degree // 2)
    if integrals is not None:
        cross = matrix([[x] for x in border]) * matrix([integrals])
        form += cross - cross.transpose()
    return form.tolist(), border


def _bordered(rows: list[list[Any]], border: Any, keep: range) -> list[list[Any]]:
    """The rows and columns in `keep`, with the border if they are odd in number."""
    square = [[rows[i][j] if i != j else 0 for j in keep] for i in keep]
    if len(keep) % 2 == 0:
        return square
    edge = [border[i] for i in keep]
    return [*([*row, x] for row, x in zip(square, edge, strict=True)), [*(-x for x in edge), 0]]


def _exact_power(x: fmpq, exponent: fmpq) -> fmpq | None:
    """x^exponent for x > 0, if that is rational."""
    root = nth_root(x, int(exponent.q)) if exponent.q <= x.height_bits() else None
    return root ** int(exponent.p) if isinstance(root, fmpq) else None


@dataclass(frozen=True)
class Pfaffian:
    """The law at r > 0, by the Pfaffian of order df_h, which must be whole; or of order p + 1 if `pfaff`.

    With `density`, the matrix has one more row, which gives the derivative in r.
    """

    pair: WishartPair
    r: fmpq
    pfaff: bool
    density: bool = False

    @property
    def applies(self) -> bool:
        """Whether the order is whole, and every integral converges at infinity."""
        pair = self.pair
        if self.pfaff:
            return not self.density or pair.df_h + pair.df_e > pair.p + 2
        return pair.df_h.q == 1

    @property
    def order(self) -> int:
        """The order of the Pfaffian, without its border."""
        return self.pair.p + 1 if self.pfaff else int(self.pair.df_h.p)

    @property
    def _least(self) -> fmpq:
        """The least s of the Pfaffian itself."""
        return -self.pair.n - fmpq(self.order - 1, 2)

    @property
    def rows(self) -> tuple[fmpq, int]:
        """The least s and the number of them, with the density's row."""
        return self._least - int(self.density and not self.pfaff), self.order + int(self.density)

    @cached_property
    def w(self) -> list[fmpq]:
        """w_i = lambda_i / (r + lambda_i), for each covariance ratio lambda_i."""
        return [ratio / (self.r + ratio) for ratio in self.pair.ratios]

    @cached_property
    def weight(self) -> PowerProduct:
        """G. After Pfaff's transformation, u is rescaled to keep its nearest singularity at -1."""
        power = (self.pair.df_h + 1) / 2
        if not self.pfaff:
            return PowerProduct(fmpq(1), power, tuple(self.w))
        least = min(self.w)
        return PowerProduct(least, power, tuple(least / w for w in self.w))

    def length(self, rule: MellinRule | None) -> int:
        """How many Taylor coefficients of G the residues and the rule need."""
        return max(int((-2 * self.rows[0]).p) + 1, rule.terms if rule else 1, 1)

    def _constant(self) -> arb:
        """The factor that turns the Pfaffian into the distribution function."""
        (df_h, df_e, _), p, n, c = self.pair, self.pair.p, self.pair.n, self.pair.c
        order = self.order
        front = _gammas(c + n, p) * _gammas(fmpq(p + 1, 2), p) / (_gammas(c, p) * _gammas(fmpq(df_e, 2), p))
        poles = (order + int(n.q == 1)) // 2
        selberg = arb.pi() ** arb(fmpq(order, 2) - poles) * _gammas(c + n, order)
        selberg *= _gammas(fmpq(order, 2), order) / _gammas(c, order) / _gammas(1 - self._least, order)
        front *= math.prod((arb(1 - w) for w in self.w), start=arb(1)) ** arb(df_h / 2)
        if self.pfaff:
            front *= math.prod((arb(w / self.weight.base) for w in self.w), start=arb(1)) ** arb(n)
            front /= arb(self.weight.base) ** arb(n)
        return front / selberg

    def value(self, rule: MellinRule | None) -> arb:
        """P(largest <= r), or the density at r.

        Formula: the Pfaffian is the square root of a determinant, as the probability is positive. A change
            of r is a Moebius map of u, which moves each row towards its neighbour. So the derivative needs
            only the Pfaffian in which the row at one end is replaced by the next beyond it.
        Bound: that of `finite_parts`. Nothing else is truncated. Without a rule, the ball is infinite
            unless n is whole.
        """
        if not self.applies:
            raise ValueError(f"{self} has no whole order, or a divergent integral")
        (first, count), pair, order = self.rows, self.pair, self.order
        if rule is None and pair.n.q != 1:
            return arb(0, "inf")
        taylor = self.weight.coefficients(self.length(rule), arb)
        integrals = rule and finite_parts(self.weight, first, count, rule, taylor)
        rows, border = _skew(first, count, taylor, integrals, arb_mat)
        keep = range(count - order, count) if not self.pfaff else range(order)
        square = _bordered(rows, border, keep)
        checkpoint()
        determinant = arb_mat(square).det()
        cdf: arb = determinant.sqrt() * self._constant()
        if not self.density:
            return cdf
        spare, end = (order, order - 1) if self.pfaff else (0, 0)
        square[end] = [rows[spare][j] for j in keep] + ([border[spare]] if order % 2 else [])
        ratio: arb = arb_mat(square).det() / determinant
        if not self.pfaff:
            return cdf * first * (order + ratio) / self.r
        slope = (pair.c + pair.n - order * _HALF - _HALF) * self.weight.base * ratio
        total = sum(map(arb, self.w), arb(0))
        return cdf * (slope + (pair.df_h / 2 + pair.n) * total + pair.n) / self.r

    def _exact_square(self, weight: PowerProduct) -> fmpq:
        first, order = self._least, self.order
        taylor = weight.coefficients(max(int((-2 * first).p), 0) + 1, fmpq)
        rows, border = _skew(first, order, taylor, None, fmpq_mat)
        square: fmpq = fmpq_mat(_bordered(rows, border, range(order))).det()
        return square

    def exact(self) -> fmpq | None:
        """P(largest <= r) for whole n, if prod (1 - w_i)^(df_h/2) is rational, as the rest then is."""
        pair, n, weight = self.pair, int(self.pair.n.p), self.weight
        front = _exact_power(math.prod((1 - w for w in self.w), start=fmpq(1)), pair.df_h / 2)
        if front is None:
            return None
        for i in range(pair.p):
            front *= rising(pair.c - fmpq(i, 2), n) / rising(fmpq(pair.p + 1 - i, 2), n)
        if self.pfaff:
            front *= (math.prod((w / weight.base for w in self.w), start=fmpq(1)) / weight.base) ** n
        square = self._exact_square(weight) / self._exact_square(PowerProduct(fmpq(1), weight.decay, ()))
        return front * fmpq(square.p.sqrt(), square.q.sqrt())
