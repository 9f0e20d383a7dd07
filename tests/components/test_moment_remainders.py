"""The bounds in the components' moments, cut so early that deleting one would fail."""

from fractions import Fraction as F

import mpmath as mp
import pytest
from flint import arb, fmpq

import exactref as xr
from exactref.certified.balls import power, precision
from exactref.components.moments.rescaled import Of, rescaled_moments
from exactref.components.moments.roots import LogGrid, RootPower, _far_tail, _RootSums, root_moments
from exactref.components.null import pfaffian
from exactref.components.shape import Side
from tests.checks import fraction
from tests.remainders import high_precision, holds, shape  # noqa: F401


@pytest.mark.parametrize("scale", ["1/4", "3"])
def test_a_rescaled_moment(scale):
    c = mp.mpf(F(scale).numerator) / F(scale).denominator
    truth = mp.beta(2, 5.5) / mp.beta(2, 3) * mp.hyp2f1(2.5, 2, 7.5, 1 - c)
    found = rescaled_moments(shape(1, 1, 2), Of.PRODUCT, fmpq(5, 2), fmpq(scale), 0, 0, 70)
    holds(found[0][0], fraction(truth), 9)


def smallest_roots_mean(ratio, step):
    with precision(200):
        return root_moments(RootPower(shape(3, 0, 1), 1, 1, fmpq(1), ratio), 0, 0, LogGrid(-2.5, step), 30)[
            0
        ][0]


@pytest.mark.parametrize("loose", ["step", "upper end", "lower end"])
@pytest.mark.parametrize(("ratio", "truth"), [(False, F(1, 10)), (True, F(1, 8))])
def test_the_trapezoid_rule(monkeypatch, loose, ratio, truth):
    # The smallest root is Beta(1, 9) here. Each of the rule's three errors is made the largest in turn.
    name = "sweep_up" if loose == "upper end" else "sweep_down"
    method = getattr(_RootSums, name)

    def early(rule):
        goal, rule.goal = rule.goal, arb(2) ** -8
        rest, rule.goal = method(rule), goal
        return rest

    if loose != "step":
        monkeypatch.setattr(_RootSums, name, early)
    holds(smallest_roots_mean(ratio, 1.0 if loose == "step" else 0.2), truth, 2)


def test_the_rounding_of_the_trapezoid_rules_nodes(monkeypatch):
    def rounded(rule, y, tails=_RootSums.tails):
        return tails(rule, y.union(y * fmpq(1001, 1000)))

    monkeypatch.setattr(_RootSums, "tails", rounded)
    holds(smallest_roots_mean(False, 0.2), F(1, 10), 6)


@pytest.mark.parametrize("index", [1, 2, 3])
@pytest.mark.parametrize("m", ["-1/2", 2])
def test_selbergs_bound_on_a_ratios_tail(index, m):
    law, y = shape(3, m, "1/2"), fmpq(1000)
    bound = _far_tail(law, index) * power(y, -law.top_order(index))
    truth = pfaffian.root_tail(law, index, y / (1 + y), Side.HIGH)
    assert truth < bound < 100 * truth


def test_the_envelope_of_a_ratios_moment():
    # The ratios add up to U, whose mean is (p df_h + tr omega) / (df_e - p - 1).
    laws = [xr.Root(index=i, ratio=True, p=3, df_h=4, df_e=20, omega=["1/100"]) for i in (1, 2, 3)]
    rows = [law.series("moment", 1, degree=1, digits=12)[-1] for law in laws]
    missing = F(1201, 1600) - sum(row.partial_sum.upper for row in rows)
    assert 0 < missing < sum(row.error_bound.upper for row in rows) < 1000 * missing
