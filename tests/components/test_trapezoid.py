"""The trapezoid rule's two errors, each made the larger in turn, on integrals of the normal density."""

import pytest
from flint import acb, arb, fmpq

from exactref.certified.trapezoid import Edge, Strip, Trapezoid, enclose
from tests.remainders import high_precision, holds  # noqa: F401


def edge(distance, frequency=0):
    """For exp(-z^2/2 + i frequency z), on the line Im z = distance."""
    size = (2 * arb.pi()).sqrt() * (arb(distance) ** 2 / 2 - frequency * arb(distance)).exp()
    return Edge(abs(distance), size)


def both_ends(step, last):
    """Mills's bound on the integral beyond the last node."""
    return 2 * (-(arb(last * step) ** 2) / 2).exp() / (last * step)


@pytest.mark.parametrize("frequency", [2, -2])
@pytest.mark.parametrize(("step", "last", "bits"), [(fmpq(1, 2), 80, 70), (fmpq(1, 8), 64, 40)])
def test_two_integrands_with_unequal_edges(step, last, bits, frequency):
    rule = Trapezoid(step)
    for z in (arb(k * step) for k in range(-last, last + 1)):
        rule.add(acb(-z * z / 2, w * z).exp().real for w in (0, frequency))
    strips = [Strip(edge(w - 12, w), edge(w + 12, w)) for w in (0, frequency)]
    plain, turned = rule.integrals(strips, [both_ends(step, last)] * 2)
    holds(plain, (2 * arb.pi()).sqrt(), bits)
    holds(turned, (2 * arb.pi()).sqrt() * arb(-2).exp(), bits)


def test_a_relative_bound_with_the_nodes_off_centre():
    rule, side = Trapezoid(1), Edge(6, arb(18).exp())
    for k in range(-41, 41):
        rule.add([1000 * (-(arb(k + fmpq(1, 2)) ** 2) / 2).exp()])
    (found,) = rule.integrals([Strip(side, side, relative=True)], [1000 * both_ends(1, 40)])
    holds(found, 1000 * (2 * arb.pi()).sqrt(), 25)


@pytest.mark.parametrize(
    ("step", "strip"),
    [
        (-1, Strip(Edge(-1, arb(1)), Edge(-1, arb(1)))),
        (1, Strip(Edge(1, arb(1)), Edge(-1, arb(1)))),
        (1, Strip(Edge(1, arb("nan")), Edge(1, arb(1)))),
        (1, Strip(Edge(1, arb(1000)), Edge(1, arb(1)), relative=True)),
    ],
)
def test_an_unfit_rule_gives_no_bound(step, strip):
    assert not enclose(arb(1), step, strip, arb(0)).is_finite()
