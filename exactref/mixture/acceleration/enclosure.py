"""The enclosure of a sum over the mixture by Gauss's rule, at any degree, precision and nodes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

from flint import arb, fmpq

from exactref.certified.balls import extra_bits, plus_minus, precision
from exactref.certified.driver import Enclosure, RawRow
from exactref.mixture.acceleration.rule import Integral, gauss_integral
from exactref.mixture.interface import Mixture
from exactref.mixture.summand import Summand, component_values


class MeasuredSum:
    """A sum as integrals against positive measures, whose moments come from the components up to `degree`.

    `side` picks one of the summand's integrands. The moments are formed with `extra` more bits than `bits`.
    """

    def __init__(
        self,
        mixture: Mixture,
        summand: Summand,
        side: int,
        degree: int,
        bits: int,
        extra: float = 0,
        negligible: arb | int = 0,
    ) -> None:
        self.mixture, self.summand, self.side, self.degree, self.bits = mixture, summand, side, degree, bits
        point, self.widen = summand.at_one_point()
        self.integrand = point.integrands()[side]
        with precision(bits):
            self.values = component_values(self.integrand.summand, degree, mixture.parts)
            with extra_bits(extra):
                self.measures, self.rest = mixture.measures(self.integrand, self.values, arb(negligible))


@dataclass(frozen=True)
class GaussRule:
    """A list of nodes for each measure of a sum. A measure with none is bounded by its `total`."""

    total: MeasuredSum
    nodes: Sequence[Sequence[arb]]

    @cached_property
    def parts(self) -> list[Integral]:
        """The bounds that each measure's own rule gives."""
        with precision(self.total.bits):
            return [gauss_integral(*pair) for pair in zip(self.total.measures, self.nodes, strict=True)]

    @cached_property
    def integral(self) -> Integral:
        """The bounds on the integrand's whole mean."""
        with precision(self.total.bits):
            parts = [
                part.at_most(measure.total)
                for part, measure in zip(self.parts, self.total.measures, strict=True)
            ]
            return Integral(
                sum((part.lower for part in parts), arb(0)),
                sum((part.excess for part in parts), self.total.rest),
            )

    @cached_property
    def ball(self) -> arb:
        """The enclosure of the sum."""
        with precision(self.total.bits):
            found = self.total.widen(
                1 - self.integral.ball if self.total.integrand.complement else self.integral.ball
            )
        return found if found.is_finite() else plus_minus(found)

    @property
    def truncation(self) -> arb:
        """The part of the radius that only a higher degree can shrink."""
        return self.integral.excess.abs_lower() / 2

    def enclosure(self, factor: fmpq) -> Enclosure:
        """The enclosure of `factor` times the sum, with its degree and its truncation error."""
        return Enclosure(self.ball * factor, "", self.total.degree, self.truncation * factor)


def accelerated_rows(rows: Sequence[RawRow], rules: Mapping[int, GaussRule], factor: fmpq) -> list[RawRow]:
    """Each row of the plain sum, with the narrowest enclosure from the rules up to its degree.

    Where the plain rest has no bound, the last rule gives one.
    """
    last, best, found = rules[max(rules)], arb("inf"), []
    for k, (row, so_far) in enumerate(zip(rows, accumulate(arb(row.term) for row in rows), strict=True)):
        if k in rules and (ball := rules[k].ball * factor).is_finite():
            best = best if best.is_finite() and best.rad() <= ball.rad() else ball
        bound, top = arb(row.error_bound), last.total.integrand.top
        plain = so_far + plus_minus(bound)
        if not bound.is_finite():
            bound = (last.ball * factor - so_far).abs_upper()
            plain = plain if top is None else arb(top * factor).union(arb(0))
        shown = best if best.is_finite() else plain
        found.append(RawRow(row.term, row.weight, bound, shown if shown.is_finite() else None))
    return found
