"""The joint density of the roots: Pillai-Sudjana (1.1) and (3.1), Pillai-Hsu (2.2).

Derivation: docs/theory/classical.md#the-joint-density.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from itertools import combinations, islice
from typing import ClassVar

from flint import arb, fmpq

from exactref.algebra.partitions import box_products
from exactref.algebra.values import spherical_layers, spherical_loss, spherical_operations
from exactref.certified.balls import extra_bits, log2, power
from exactref.certified.budget import checkpoint
from exactref.certified.driver import NONNEGATIVE, certify, exactly
from exactref.certified.errors import DomainError
from exactref.certified.numbers import Number, positive, rationals, shown
from exactref.certified.value import Certified, SeriesRow
from exactref.classical.arguments import checked_law, on_ratio_scale, recast, series_rows
from exactref.components.envelope import likelihood_envelope
from exactref.components.shape import Cost, Layers, Shape
from exactref.distributions.criteria import Roy
from exactref.distributions.root_law import Criterion
from exactref.mixture.model import Model
from exactref.mixture.routes import mixture_value
from exactref.mixture.summand import Summand, Truncation
from exactref.mixture.weights.layers import times


@dataclass(frozen=True)
class _Joint(Summand):
    """The null density of increasing roots in (0, 1), times phi_kappa(L) (nu)_kappa / (a)_kappa."""

    shape: Shape
    roots: tuple[fmpq, ...]
    only_route: ClassVar[str] = "joint densities"

    def _null(self) -> arb:
        shape, value = self.shape, (-self.shape.log_volume()).exp()
        for root in self.roots:
            value *= power(root, shape.m) * power(1 - root, shape.n)
        for low, high in combinations(self.roots, 2):
            checkpoint()
            value *= high - low
        return value

    def cost(self, degree: int, parts: int) -> Cost:
        s = self.shape.s
        spread = log2(self.roots[-1] * s / sum(self.roots, fmpq(0)))
        operations = 4 * s * s + (spherical_operations(degree, s, parts) if degree else 0)
        return Cost(operations, degree * (spherical_loss(s) + spread) + 2 * math.log2(s))

    def layers(self, degree: int, parts: int) -> Layers:
        shape = self.shape
        with extra_bits(self.cost(degree, parts).lost_bits):
            if degree == 0:
                return [[self._null()]]
            scales = box_products(lambda c: (shape.nu + c) / (shape.a + c), parts, self._null())
            values = spherical_layers(self.roots, shape.s, parts, arb(1))
            return list(islice(times(scales, values), degree + 1))

    def rest(self, cut: Truncation) -> arb:
        """Bound: phi_kappa(L) is at most the largest root to the power k."""
        if cut.null is None:
            return cut.signed_range(arb("inf"))
        envelope = likelihood_envelope(self.shape, cut.null, cut.parts, self.roots[-1])
        return cut.signed_range(cut.under(envelope))


def _checked_roots(law: Criterion, roots: object) -> list[fmpq] | None:
    """The roots in increasing order, or None where the density is 0."""
    count, top = law._shape.s, None if on_ratio_scale(law) else 1
    points = sorted(rationals(roots, "roots", count))
    if len(points) != count:
        raise DomainError(f"roots must have min(p, df_h) = {count} values; got {len(points)}")
    if points[0] < 0 or (top and points[-1] > top):
        return None
    if points[0] == 0 or points[-1] == top:
        edge = points[0] if points[0] == 0 else top
        raise DomainError(f"each value of roots must be strictly inside the support; got {shown(edge)}")
    return points if len(set(points)) == count else None


def _rescaled(law: Criterion, roots: list[fmpq], lam: Number | None) -> tuple[Model, _Joint, fmpq]:
    """The model and the roots once each l/(1-l) is multiplied by lam, and the Jacobian of that change."""
    scale = recast(law, Roy)._scale(None if lam is None else positive(lam, "lam"))
    if 2 * (least := law._model.ratios[0]) <= scale:
        raise DomainError(
            f"lam must be above {shown(1 / (2 * least))}, half the inverse of the smallest covariance "
            f"ratio, as the weights diverge otherwise; got {shown(lam)}"
        )
    odds = roots if on_ratio_scale(law) else [root / (1 - root) for root in roots]
    slopes = [scale / (r + scale) ** 2 * (1 if on_ratio_scale(law) else (1 + r) ** 2) for r in odds]
    summand = _Joint(law._shape, tuple(r / (r + scale) for r in odds))
    return law._model.rescaled(scale), summand, math.prod(slopes, start=fmpq(1))


def joint_density(law: Criterion, roots: Iterable[Number], digits: int = 30) -> Certified:
    """The density of the ordered nonzero roots, which may be listed in any order.

    They are on (0, 1), or on the scale l/(1-l) if the law has `ratio=True`. Every model is allowed.
    """
    points = _checked_roots(checked_law(law), roots)
    if points is None:
        return exactly(0, digits, "support")
    return certify(partial(mixture_value, *_rescaled(law, points, None)), digits, NONNEGATIVE)


def joint_density_series(
    law: Criterion, roots: Iterable[Number], degree: int, digits: int = 30, *, lam: Number | None = None
) -> list[SeriesRow]:
    """The series of `joint_density`. `lam` is the papers' free constant, which leaves the sum unchanged."""
    points = _checked_roots(checked_law(law), roots)
    if points is None:
        raise DomainError(f"roots must be distinct and inside the support for a series; got {shown(roots)}")
    model, summand, factor = _rescaled(law, points, lam)
    return series_rows(model, summand, degree, digits, factor)
