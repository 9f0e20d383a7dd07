"""The expansion as a signed sum of noncentral beta laws: its moments, its density at 0, and its values
across an interval.

See docs/theory/edgeworth.md.
"""

from __future__ import annotations

from collections.abc import Callable

from flint import arb, fmpq

from exactref.certified.balls import rising
from exactref.certified.budget import MAX_DIGITS
from exactref.certified.driver import NONNEGATIVE, Effort, Enclosure, certify, exactly
from exactref.certified.errors import DomainError
from exactref.certified.intervals import Bounds
from exactref.certified.value import between
from exactref.designs.edgeworth.operators import Operator, shifts
from exactref.distributions.noncentral import NoncentralBeta, NoncentralF
from exactref.mixture.poisson.sums import weight

_SPARE_DIGITS = 20


def _applied(operator: Operator, square: fmpq, normal: Callable[[int, int], fmpq]) -> arb | fmpq:
    """The operator applied to a rational G(r, s), exactly if ROOT drops out."""
    plain = surd = fmpq(0)
    for (r, s), (u, v) in shifts(operator).items():
        value = normal(r, s)
        plain, surd = plain + u * value, surd + v * value
    return plain if surd == 0 else plain + surd * arb(square).sqrt()


def raw_moment(law: NoncentralF, operator: Operator, square: fmpq, order: int) -> Enclosure:
    """The first or second moment of the variance ratio, which must exist under normal errors.

    Formula: under G(r, s) it is (b/a)^k E[(a + r + J)_k] / (b + s - k)_k for a Poisson J with mean m.
        That expectation is c + m for k = 1 and (c + m)^2 + c + 2m for k = 2, where c = a + r.
    """
    a, b, mean = law._a, law._b, law._mean

    def moment(r: int, s: int) -> fmpq:
        first = a + r + mean
        top = first if order == 1 else first * (first + 1) + mean
        return (b / a) ** order * top / rising(b + s - order, order)

    return Enclosure(_applied(operator, square, moment), "Edgeworth expansion")


def density_at_zero(law: NoncentralF, operator: Operator, square: fmpq, effort: Effort) -> Enclosure:
    """The limit at 0 of the operator applied to the density.

    Formula: near 0, G(0, s) is (a+b)_s / (b)_s times the normal-theory density, which behaves like
        w^(a-1), and every G(r, s) with r > 0 is smaller by a power of w.
    """
    a, b = law._a, law._b
    factor = _applied(operator, square, lambda r, s: fmpq(0) if r else rising(a + b, s) / rising(b, s))
    if a > 1 or factor == 0:
        return Enclosure(fmpq(0), "support")
    if a < 1:
        raise DomainError("the density is unbounded at x = 0; x must be strictly inside the support")
    return Enclosure(factor if law._mean == 0 else factor * weight(law._mean, 0), "Edgeworth expansion")


def across(
    law: NoncentralF, operator: Operator, square: fmpq, quantity: str, digits: int, x: Bounds
) -> Bounds:
    """The "cdf", "sf" or "pdf" at every point of x. The sum need not be monotone, so it goes term by term."""
    if x[1] < 0:
        return (fmpq(1), fmpq(1)) if quantity == "sf" else (fmpq(0), fmpq(0))
    a, b = law._a, law._b
    digits = min(digits + _SPARE_DIGITS + (a + b).height_bits(), MAX_DIGITS)
    point = between((law._to_beta(max(x[0], fmpq(0))), law._to_beta(x[1])), digits, "")
    root = certify(lambda _: Enclosure(arb(square).sqrt(), ""), digits, NONNEGATIVE)
    # Terms near 1 would cancel, so the sum is over the smaller tail.
    small = "pdf" if quantity == "pdf" else "sf" if x[0] > 1 + law._mean / a else "cdf"
    total = exactly(0, digits)
    for (r, s), (u, v) in shifts(operator).items():
        term = getattr(NoncentralBeta(a + r, b + s, 2 * law._mean), small)(point, digits)
        total += (root * v + u) * term
    if quantity == "pdf":
        ends = (*(total * (1 - point) ** 2 * (a / b))._ends(), *[fmpq(0)] * (x[0] < 0))
        return min(ends), max(ends)
    return (total if small == quantity else 1 - total)._ends()
