"""What the mixture adds up: one value for each component, and the facts that bound the later ones."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import ClassVar, NamedTuple

from flint import arb, ctx, fmpq

from exactref.certified.balls import plus_minus, precision, smaller
from exactref.certified.routes import only, route_cache
from exactref.components.envelope import Envelope, likelihood_envelope
from exactref.components.shape import Cost, Ensemble, Layers, Shape

_ONE = fmpq(1)


class Truncation(NamedTuple):
    """What is known of the weights that are left out when the sum stops at `degree`.

    They add up to `tail_sum`, and their absolute values to at most `tail_size`. `under(envelope)` bounds the
    sum of their absolute values times an envelope. `null` bounds the value under the null, if it is known.
    """

    degree: int
    parts: int
    signed: bool
    tail_sum: arb
    tail_size: arb
    null: arb | None
    under: Callable[[Envelope], arb]

    def signed_range(self, bound: arb) -> arb:
        """Where the rest lies, if the values are nonnegative and its size is at most `bound`."""
        if self.signed or not bound.is_finite():
            return plus_minus(bound)
        return bound.abs_upper().union(arb(0))

    def bounded(self, top: arb | fmpq, shape: Shape, ceiling: fmpq = _ONE) -> arb:
        """The rest, for values from 0 to `top` to which `likelihood_envelope` with this `ceiling` applies."""
        bound = self.tail_size * top
        if self.null is not None:
            bound = smaller(bound, self.under(likelihood_envelope(shape, self.null, self.parts, ceiling)))
        return self.signed_range(bound)


class Summand(ABC):
    """One nonnegative value for each component. It must be hashable, as it is the key of their cache."""

    only_route: ClassVar[str] = ""
    """The name of its one route, if `layers` makes no choice of its own."""

    @abstractmethod
    def layers(self, degree: int, parts: int) -> Layers:
        """The value of each component, for the partitions of at most `degree` boxes and `parts` rows."""

    @abstractmethod
    def cost(self, degree: int, parts: int) -> Cost:
        """The estimated cost of `layers`."""

    @abstractmethod
    def rest(self, cut: Truncation) -> arb:
        """A ball that holds the sum over the partitions beyond the cut. It may be infinite without `null`."""

    def at_one_point(self) -> tuple[Summand, Callable[[arb], arb]]:
        """The summand at one point of its interval, and what widens that sum to hold for all of it."""
        return self, lambda value: value

    def integrands(self) -> tuple[Integrand, ...]:
        """The functions of the roots whose means are the values, or 1 minus them. Gauss's rule needs one."""
        return ()


class Integrand(NamedTuple):
    """A function f >= 0 of the roots, whose mean under each component of `roots` is a value of `summand`.

    Where f is not 0, the largest root is at most `ceiling` and their sum at most `trace`; f is at most `top`.
    None stands for no bound. The sum wanted is that of `summand`, or with `complement` 1 minus it.
    """

    summand: Summand
    roots: Ensemble
    ceiling: fmpq | None
    trace: fmpq | None
    top: fmpq | None = None
    complement: bool = False


@route_cache(60_000_000, lambda found: 2000 + sum(map(len, found[0])) * (90 + found[1] // 8))
def _stored(summand: Summand, degree: int, parts: int, bits: int) -> tuple[Layers, int]:
    with precision(bits):
        layers = partial(summand.layers, degree, parts)
        found = only(summand.only_route, layers) if summand.only_route else layers()
        return [[+value for value in values] for values in found], bits


def component_values(summand: Summand, degree: int, parts: int) -> Layers:
    """The values, shared between alternatives. The answer does not depend on what the cache holds."""
    return _stored(summand, degree, parts if degree else 0, 16 * math.ceil(ctx.prec / 16))[0]
