"""The finite sums for two roots and whole m and n: section 5 of Pillai-Sudjana, and of Pillai-Hsu.

Each is the integral of (l1 + l2)^r (l1 l2)^(m+s) ((1 - l1)(1 - l2))^n (l2 - l1) over the 0 < l1 < l2 < 1
where a statistic is at most x: H for U, K for V, G for W, P for l2 and Q for l1. Each is a sum of incomplete
beta functions with whole parameters, and so a rational, or for G a rational plus a multiple of sqrt(x).

Derivation: docs/theory/classical.md#the-finite-sums-for-two-roots.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import ClassVar, TypeAlias

from flint import arb, fmpq, fmpq_poly

from exactref.algebra.partitions import box_products, count_up_to, layer
from exactref.algebra.products import in_elementary
from exactref.certified.balls import extra_bits, nth_root
from exactref.certified.budget import afford, checkpoint
from exactref.certified.driver import NONNEGATIVE, Enclosure, certify
from exactref.certified.errors import DomainError
from exactref.certified.numbers import Number, integer, rational, shown
from exactref.certified.value import Certified, SeriesRow
from exactref.classical.arguments import checked_law, choice, convergent_model, on_ratio_scale, series_rows
from exactref.components.shape import Cost, Layers, Shape
from exactref.distributions.criteria import HotellingLawley, Pillai, Root, Wilks
from exactref.distributions.root_law import Criterion
from exactref.mixture.summand import Summand, Truncation

MAX_EXPONENT = 10_000

_Betas: TypeAlias = Iterable[tuple[fmpq, int, int]]
_TOPS = {"H": None, "K": 2, "G": 1, "P": 1, "Q": 1}
_HALF = fmpq(1, 2)


def _betas(terms: _Betas) -> fmpq_poly:
    """The sum of c B_x(a, b) over the terms (c, a, b), as a polynomial in x."""
    gathered: dict[tuple[int, int], fmpq] = defaultdict(fmpq)
    for c, a, b in terms:
        checkpoint()
        gathered[a, b] += c
    total = fmpq_poly([])
    for (a, b), c in gathered.items():
        checkpoint()
        total += (fmpq_poly([1, -1]) ** (b - 1)).left_shift(a - 1) * c
    return total.integral()


def _by_parts(rising: int, falling: int) -> Iterator[tuple[int, fmpq]]:
    """The papers' (-1)^i R_i / (rising + 1), and likewise P_i and Q_i.

    The integral of y^rising (c + y)^falling from 0 is the sum of these times
    y^(rising + 1 + i) (c + y)^(falling - i).
    """
    value = fmpq(1, rising + 1)
    for i in range(falling + 1):
        yield i, value
        value *= fmpq(i - falling, rising + 2 + i)


def _hotelling(r: int, m: int, n: int, u: fmpq) -> fmpq:
    scales = [
        fmpq(math.comb(r, i) * 2 ** (r - i), (n + i + 2) * math.comb(m + n + r + 2, n + i + 2))
        for i in range(r + 1)
    ]
    whole = _betas((c, i + 1, n + 1) for i, c in enumerate(scales))
    outside = _betas(
        (c * 2 ** (i + 1) * math.comb(n + i + k + 1, k), i + 2 * k + 1, 2 * n + i + 3)
        for i, c in enumerate(scales)
        for k in range(m + r - i + 1)
    )
    return whole(u / (1 + u)) - outside(u / (2 + u))


def _pillai(r: int, m: int, n: int, v: fmpq) -> fmpq:
    below = _betas((c, 2 * (m + i) + r + 3, 2 * (n - i) + 1) for i, c in _by_parts(m, n))
    if v <= 1:
        return fmpq(2) ** (r + 1) * below(v / 2)
    above = _betas((c, 2 * (m - i) + r + 1, 2 * (n + i) + 3) for i, c in _by_parts(n, m))
    return fmpq(2) ** (r + 1) * (below(_HALF) + above(v / 2) - above(_HALF))


def _wilks(r: int, m: int, n: int, w: fmpq) -> arb | fmpq:
    polynomial = _betas((c * 2 ** (r - i + 1), 2 * n + 2, 2 * m + r + i + 3) for i, c in _by_parts(m, r))
    if isinstance(root := nth_root(w, 2), fmpq):
        return polynomial(root)
    even, odd = (fmpq_poly(polynomial.coeffs()[start::2])(w) for start in (0, 1))
    with extra_bits(2 * (even.height_bits() + odd.height_bits() + w.height_bits())):
        return even + odd * arb(w).sqrt()


def _largest(r: int, m: int, n: int, x: fmpq) -> fmpq:
    def term(i: int, t: int) -> tuple[fmpq, int, int]:
        c = fmpq((-1) ** t * math.comb(r, i) * math.comb(n, t), (m + i + t + 1) * (m + i + t + 2))
        return c, 2 * m + r + t + 3, n + 1

    return _betas(term(i, t) for i, t in product(range(r + 1), range(n + 1)))(x)


def _smallest(r: int, m: int, n: int, x: fmpq) -> fmpq:
    def term(i: int, t: int) -> tuple[fmpq, int, int]:
        c = fmpq((-1) ** t * math.comb(r, i) * math.comb(m + r - i, t), (n + t + 1) * (n + t + 2))
        return c, m + i + 1, 2 * n + t + 3

    return _betas(term(i, t) for i in range(r + 1) for t in range(m + r - i + 1))(x)


_INTEGRALS = {"H": _hotelling, "K": _pillai, "G": _wilks, "P": _largest, "Q": _smallest}
"""Each takes r, m + s, n and x, since s only raises the power of l1 l2."""


def _seconds(name: str, r: int, m: int, n: int, x: fmpq) -> float:
    """A rough time for one integral, with m + s for m."""
    terms = {"K": m + n, "P": n, "G": r}.get(name, (r + 1) * (m + r)) + 2
    size = 2 * (m + n + r) + 4
    return terms * (2e-5 + 2e-9 * size**2) + 3e-10 * size**2 * math.pow(x.height_bits(), 1.5)


def two_root_integral(name: str, r: int, s: int, m: int, n: int, x: Number, digits: int = 30) -> Certified:
    """The papers' H_rs(x), K_rs(x), G_rs(x), P_rs(x) or Q_rs(x), as `name` says, for whole m and n.

    It is exact, except for G where sqrt(x) is irrational. Pillai and Sudjana write F for K.
    """
    top, point = _TOPS[choice(name, "name", tuple(_TOPS))], rational(x, "x")
    if point < 0 or (top is not None and point > top):
        allowed = "0 or more" if top is None else f"from 0 to {top}"
        raise DomainError(f"x must be {allowed} for {name}; got {shown(x)}")
    r, s, m, n = (
        integer(value, each, 0, MAX_EXPONENT) for each, value in zip("rsmn", (r, s, m, n), strict=True)
    )
    afford("this finite sum", seconds=_seconds(name, r, m + s, n, point))
    return certify(
        lambda _: Enclosure(_INTEGRALS[name](r, m + s, n, point), "finite sum"), digits, NONNEGATIVE
    )


@dataclass(frozen=True)
class _Probability(Summand):
    """C(2, m, n) (nu)_kappa / ((a)_kappa C_kappa(I)) times the sum of b_kappa(r, s) and the integrals."""

    shape: Shape
    name: str
    x: fmpq
    only_route: ClassVar[str] = "finite sums"

    def cost(self, degree: int, parts: int) -> Cost:
        each = _seconds(self.name, degree, int(self.shape.m.p), int(self.shape.n.p), self.x)
        return Cost(count_up_to(degree, 2) * (each / 1e-6 + degree**3), 0)

    def layers(self, degree: int, parts: int) -> Layers:
        shape, m, n = self.shape, int(self.shape.m.p), int(self.shape.n.p)
        integral = cache(lambda r, s: _INTEGRALS[self.name](r, m + s, n, self.x))
        with extra_bits(2 * degree):
            scales = box_products(
                lambda c: (shape.nu + c) / (shape.a + c), parts, (-shape.log_volume()).exp()
            )
            return [
                [
                    scale * sum(b * integral(*powers) for powers, b in in_elementary(kappa, 2).items())
                    for kappa, scale in zip(layer(k, parts).partitions, next(scales), strict=True)
                ]
                for k in range(degree + 1)
            ]

    def rest(self, cut: Truncation) -> arb:
        return cut.signed_range(cut.tail_size)


def _name(law: Criterion) -> str:
    if isinstance(law, Root) and law.index == 1:
        return "Q"
    names: dict[type, str] = {HotellingLawley: "H", Pillai: "K", Wilks: "G"}
    return next((name for kind, name in names.items() if isinstance(law, kind)), "P")


def two_root_series(law: Criterion, x: Number, degree: int, digits: int = 30) -> list[SeriesRow]:
    """The series of `law.cdf(x)` from the finite sums, as the papers computed it with degree 6.

    The law must have two nonzero roots, and whole m and n.
    """
    shape, name = checked_law(law)._shape, _name(law)
    if shape.s != 2:
        raise DomainError(f"the finite sums need two nonzero roots; min(p, df_h) is {shape.s}")
    for each, formula, value in (("m", "(|df_h - p| - 1)/2", shape.m), ("n", "(df_e - p - 1)/2", shape.n)):
        integer(value, f"{each} = {formula}", 0, MAX_EXPONENT)
    point, top = rational(x, "x"), law._top
    if point <= 0 or (top is not None and point >= top):
        raise DomainError(f"x must be strictly inside the support for a series; got {shown(x)}")
    summand = _Probability(shape, name, point / (1 + point) if on_ratio_scale(law) else point)
    return series_rows(convergent_model(law), summand, degree, digits)
