"""Every component's moments of one root under Laguerre's weight; see docs/theory/wishart.md.

The ladder's relations hold for the Mellin transforms M(r), the integrals of x^(r-1) P(l > x). So the
null law alone is integrated, by the trapezoid rule in log x, for the orders r, r + 1, ...
"""

from __future__ import annotations

from itertools import accumulate, count, repeat
from operator import mul

from flint import arb, arb_poly

from exactref.certified.balls import extra_bits, products
from exactref.certified.budget import checkpoint
from exactref.certified.trapezoid import Trapezoid
from exactref.components.envelope import log_rising
from exactref.components.moments.roots import LogGrid, sector_strip
from exactref.components.nonnull import ladder
from exactref.components.null import pfaffian
from exactref.components.shape import Laguerre, Layers, Side


class _EigenvalueSums:
    """The trapezoid sums of x^r P(l > x) over the nodes in log x, for several whole orders r."""

    def __init__(self, shape: Laguerre, index: int, orders: range, nodes: LogGrid, bits: int) -> None:
        self.shape, self.index, self.orders, self.extra = shape, index, orders, 0
        self.centre = arb(nodes.centre)
        self.step = arb(nodes.step)
        self.goal = arb(2) ** -bits
        self.bits = bits
        # The nodes up to the centre count in full here, and `sweep_down` takes their lower tails away.
        self.rule = Trapezoid(nodes.step)
        self.rule.add((self.centre * r).exp() * self.geometric(r) for r in orders)

    def geometric(self, rate: int) -> arb:
        """The sum of exp(-j rate step) over j >= 0."""
        return -1 / (-self.step * rate).expm1()

    def add(self, j: int, side: Side) -> tuple[arb, arb]:
        """Add node j's upper tail to the sums, or take its lower tail away. Return the node and the tail."""
        leading = -1 if side is Side.HIGH else 0
        while True:
            checkpoint()
            with extra_bits(self.extra):
                x = (self.centre + self.step * j).exp()
                tail = pfaffian.root_tail(self.shape, self.index, x, side)
            if tail.rad() * x ** self.orders[leading] <= self.goal * abs(self.rule.totals[leading]).upper():
                break
            self.extra += self.extra // 2 + 32
        term = tail * x ** self.orders[0] * (1 if side is Side.HIGH else -1)
        self.rule.add(accumulate(repeat(x, len(self.orders) - 1), mul, initial=term))
        return x, tail.abs_upper()

    def sweep_up(self) -> list[arb]:
        """Add the nodes above the centre, and return a bound on the rest of each sum.

        Bound: later tails are at most the present one, S. With j roots from this one up, j n l is at most a
            Gamma(sa) variable, so by Markov's inequality they are also at most C x^-q, C = (sa)_q / (j n)^q.
            The two bounds meet at Y = (C / S)^(1/q), and leave a geometric series on each side of it.
        """
        shape, q = self.shape, 2 * self.orders[-1] + self.bits
        log_c = log_rising(shape.s * shape.a, q) - q * arb(shape.n * (shape.s + 1 - self.index)).log()

        def rest(tail: arb, r: int) -> arb:
            return tail * ((log_c - tail.log()) * r / q).exp() * (self.geometric(r) + self.geometric(q - r))

        for j in count(1):
            tail = self.add(j, Side.HIGH)[1].max(arb(2) ** (-(10**9)))
            if not rest(tail, self.orders[-1]) > self.goal * self.rule.totals[-1]:
                break
        return [rest(tail, r) for r in self.orders]

    def sweep_down(self) -> list[arb]:
        """Treat the other nodes, and return a bound on the rest: later lower tails are at most this one."""
        self.extra = 0
        for j in count(0, -1):
            x, tail = self.add(j, Side.LOW)
            if not tail * x ** self.orders[0] > self.goal * self.rule.totals[0]:
                break
        return [tail * x**r * self.geometric(r) for r in self.orders]


def null_transforms(shape: Laguerre, index: int, orders: range, nodes: LogGrid, bits: int) -> list[arb]:
    """M(r) = E[l^r] / r under the null, to about `bits` bits, for consecutive whole orders from 1 up.

    Bound: by scaling, P(l > y) is y^(sa) times a Laplace transform at y, so the integrand has the
        `sector_strip` of size sa + r. The two sweeps bound the nodes left out.
    """
    if orders[0] < 1 or orders.step != 1 or not nodes.step > 0:
        raise ValueError(
            f"the orders must be consecutive and positive, and the step too; got {orders}, {nodes}"
        )
    sums = _EigenvalueSums(shape, index, orders, nodes, bits)
    rests = [(up + down) * nodes.step for up, down in zip(sums.sweep_up(), sums.sweep_down(), strict=True)]
    return sums.rule.integrals((sector_strip(shape.s * shape.a + r, nodes.step) for r in orders), rests)


def _relations(shape: Laguerre, order: int) -> ladder.Relations:
    """For the vector M(order), M(order + 1), ...: x P' becomes -r M(r), and x P becomes M(r + 1)."""
    size = arb(shape.s * shape.a + order)
    return ladder.Relations(
        lambda vector, k: vector * (size + k) + vector.derivative().left_shift(1),
        lambda vector, lowered, k, delta: vector * delta - lowered.right_shift(1),
    )


def eigenvalue_moments(
    shape: Laguerre, index: int, order: int, degree: int, parts: int, nodes: LogGrid, bits: int
) -> Layers:
    """E_kappa[l_index^order] for a whole order >= 1, from null moments of about `bits` bits."""
    null = arb_poly(null_transforms(shape, index, range(order, order + degree + 1), nodes, bits))
    return ladder.climb(shape, _relations(shape, order), null * order, 0, degree, parts)


def gamma_moments(shape: Laguerre, order: int, degree: int) -> Layers:
    """E_kappa[l^order] for a single root, whose components are gamma laws."""
    first = log_rising(shape.a, order).exp() / arb(shape.n) ** order
    return [[value] for value in products(first, (1 + order / (shape.a + k) for k in range(degree)))]
