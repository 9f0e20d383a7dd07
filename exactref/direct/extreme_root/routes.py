"""The two Pfaffians as routes to the largest or the smallest root."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, reduce

from flint import arb, ctx, fmpq

from exactref.certified.balls import precision
from exactref.certified.driver import Enclosure
from exactref.certified.routes import Estimate, Route
from exactref.direct.extreme_root.pfaffian import Pfaffian, WishartPair
from exactref.direct.extreme_root.planner import is_short, pfaffian_cost, upper_tail_bits

_NAMES = {False: "Pfaffian for unequal covariances", True: "transformed Pfaffian for unequal covariances"}


@dataclass(frozen=True)
class ExtremeRoot:
    """Root `index`, counted from the smallest. A point x is a value of l, or of l/(1-l) if `ratio`.

    The smallest root is the largest once S1 and S2 are exchanged.
    """

    df_h: fmpq
    df_e: fmpq
    ratios: tuple[fmpq, ...]
    shifted: bool
    index: int
    ratio: bool

    @cached_property
    def _largest(self) -> bool:
        return self.index >= min(fmpq(len(self.ratios)), self.df_h) and self.df_e.q == 1

    @cached_property
    def _conditions(self) -> dict[str, bool]:
        smallest = self.index == 1 and self.df_h.q == 1 and self.df_h >= len(self.ratios)
        return {
            "unequal covariance ratios": min(self.ratios) != max(self.ratios),
            "no shift": not self.shifted,
            "the largest root with a whole df_e, or the smallest with a whole df_h of at least p": (
                self._largest or smallest
            ),
        }

    def _form(self, x: fmpq, pfaff: bool, density: bool = False) -> Pfaffian:
        r = x if self.ratio else x / (1 - x)
        if self._largest:
            return Pfaffian(WishartPair(self.df_h, int(self.df_e.p), self.ratios), r, pfaff, density)
        exchanged = WishartPair(self.df_e, int(self.df_h.p), tuple(1 / ratio for ratio in self.ratios))
        return Pfaffian(exchanged, 1 / r, pfaff, density)

    def _route(self, quantity: str, span: tuple[fmpq, ...], pfaff: bool) -> Route[Enclosure]:
        density, complement = quantity == "pdf", (quantity == "sf") == self._largest
        forms = [self._form(x, pfaff, density) for x in span]

        def estimate() -> Estimate:
            # The upper tail and the density cancel, so they get more bits.
            lost = [upper_tail_bits(form.pair, form.r) + 8 if complement or density else 0 for form in forms]
            costs = [pfaffian_cost(form, ctx.prec + bits) for form, bits in zip(forms, lost, strict=True)]
            seconds, most = sum(cost.seconds for cost in costs), max(costs, key=lambda cost: cost.bits)
            return most._replace(seconds=seconds, plan=costs)

        def at(x: fmpq, form: Pfaffian, cost: Estimate) -> arb:
            with precision(cost.bits):
                value = form.value(cost.plan)
            if density:
                return value * form.r / (x if self.ratio else x * (1 - x))
            return 1 - value if complement else value

        def kernel(costs: list[Estimate]) -> Enclosure:
            """A tail is monotone, so over a span it lies between its values at the ends."""
            return Enclosure(reduce(arb.union, map(at, span, forms, costs)))

        need = "df_h + df_e above p + 2" if pfaff else "whole degrees of freedom"
        return Route(_NAMES[pfaff], kernel, estimate, {need: forms[0].applies}, worth=0)

    def routes(self, quantity: str, span: tuple[fmpq, ...]) -> list[Route[Enclosure]]:
        """The routes to "cdf", "sf" or "pdf", at every point of a span strictly inside the support."""
        if all(self._conditions.values()):
            return [self._route(quantity, span, pfaff) for pfaff in _NAMES]
        return [Route(name, Enclosure, conditions=self._conditions) for name in _NAMES.values()]

    def exact_tail(self, x: fmpq, upper: bool) -> fmpq | None:
        """A tail, where a Pfaffian applies and the value is a rational of reasonable length."""
        if not all(self._conditions.values()):
            return None
        forms = [self._form(x, pfaff) for pfaff in _NAMES]
        form = min((form for form in forms if form.applies), key=lambda form: form.order)
        low = form.exact() if form.pair.n.q == 1 and is_short(form) else None
        return low if low is None or upper != self._largest else 1 - low
