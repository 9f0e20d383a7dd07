"""The bounds behind a Wishart eigenvalue's law, cut so early that deleting one would fail."""

import mpmath as mp
import pytest
from flint import arb, fmpq

from exactref.certified.balls import precision
from exactref.certified.driver import Effort
from exactref.components.moments import eigenvalue as moments
from exactref.components.moments.roots import LogGrid
from exactref.components.shape import Laguerre, Side
from exactref.direct.wishart import largest
from exactref.distributions.wishart import WishartRoot
from exactref.mixture.laguerre import EigenvalueSummand, upper_tail_bound
from exactref.mixture.routes import mixture_value
from exactref.special.gamma import lower_series
from exactref.special.routes import gamma_tails
from tests.checks import ball_holds
from tests.remainders import high_precision, holds  # noqa: F401

HALF = fmpq(1, 2)
THREE = Laguerre(3, fmpq(0), HALF)
"""Its smallest root is exponential, with mean 2/3."""
PAIRS = largest.LargestEigenvalue(HALF, (fmpq(1), fmpq(1), fmpq(3), fmpq(3)))
"""The sum of two exponential variables, with means 2 and 6."""
EXPONENTIAL = WishartRoot(index=1, p=2, df_h=3, cov_ratios=[1, 2])
"""Exponential, with mean 4/3."""


def pairs_value(x, side):
    slow, fast = arb(-x / 6).exp(), arb(-x / 2).exp()
    high = (3 * slow - fast) / 2
    return {Side.LOW: 1 - high, Side.HIGH: high, Side.DENSITY: (slow - fast) / 4}[side]


def test_the_lower_gamma_series():
    holds(lower_series(fmpq(3), fmpq(7, 2), 12), mp.gammainc(3.5, 0, 3, regularized=True), 15)
    assert not lower_series(fmpq(30), fmpq(1), 3).is_finite()


@pytest.mark.parametrize(("a", "x"), [(10_000, 5000), (10_000, 9700), (10**6, 999_000), (3, 900), (40, 40)])
def test_both_gamma_tails_keep_their_relative_accuracy(a, x):
    """For a whole shape, the tails are those of a Poisson count."""
    term = mp.exp(a * mp.log(x) - x - mp.loggamma(a + 1))
    small, k = mp.mpf(0), a
    while term > small * mp.mpf(2) ** -200 and k > 0:
        small, term, k = (
            (small + term, term * x / (k + 1), k + 1)
            if x < a
            else (small + term * k / x, term * k / x, k - 1)
        )
    with precision(128):
        found = gamma_tails(fmpq(x), fmpq(a))
    for ball, truth in zip(found, (small, 1 - small) if x < a else (1 - small, small), strict=True):
        assert ball.rel_accuracy_bits() > 115
        assert ball_holds(ball, truth)


@pytest.mark.parametrize("side", Side)
def test_the_largest_roots_later_weights(side):
    holds(largest.value_at(PAIRS, fmpq(6), side, 12).value, pairs_value(fmpq(6), side), 3)


def test_the_largest_roots_density_before_the_peak_of_its_terms():
    x = fmpq(30)
    assert largest.value_at(PAIRS, x, Side.DENSITY, 2).value.contains(pairs_value(x, Side.DENSITY))


@pytest.mark.parametrize(("degree", "bits", "width"), [(60, 100, 2), (800, 12, 12)])
def test_the_largest_roots_moment(degree, bits, width):
    holds(largest.moment(PAIRS, 2, degree, bits).value, fmpq(104), width)


def test_the_largest_root_checks_that_it_is_a_law():
    with pytest.raises(ValueError, match="not the law"):
        largest.LargestEigenvalue(fmpq(3, 4), (fmpq(1), fmpq(2), fmpq(3)))


def test_the_trapezoid_rules_own_error():
    holds(moments.null_transforms(THREE, 1, range(1, 2), LogGrid(-1, 0.4), 100)[0], fmpq(2, 3), 8)


@pytest.mark.parametrize(("short", "full"), [("sweep_up", "sweep_down"), ("sweep_down", "sweep_up")])
def test_the_nodes_left_out_at_one_end(monkeypatch, short, full):
    def with_goal(name, goal):
        sweep = getattr(moments._EigenvalueSums, name)

        def changed(rule):
            rule.goal = goal
            return sweep(rule)

        monkeypatch.setattr(moments._EigenvalueSums, name, changed)

    with_goal(short, arb(2) ** -10)
    with_goal(full, arb(2) ** -80)
    first, second = moments.null_transforms(THREE, 1, range(1, 3), LogGrid(-1, 0.1), 80)
    holds(first, fmpq(2, 3), 5)
    holds(second, fmpq(4, 9), 5)


@pytest.mark.parametrize(
    ("index", "x", "parts", "degree", "slack"),
    [(1, 1, 1, 4, 2), (3, 4, 3, 8, 3e4), (3, 2, 1, 6, 20), (3, 3, 2, 7, 300)],
)
def test_later_components_on_the_low_side(index, x, parts, degree, slack):
    found = EigenvalueSummand(THREE, index, (fmpq(x),), Side.LOW).layers(degree + 4, parts)
    summand = EigenvalueSummand(THREE, index, (fmpq(x),), Side.LOW)
    most = max(value.mid() for values in found[degree + 1 :] for value in values)
    assert most < summand.later_low(degree, parts, found[0][0]) < most * slack


def test_chernoffs_bound_on_the_low_side_of_one_root():
    one = Laguerre(1, fmpq(0), HALF)
    bound = EigenvalueSummand(one, 1, (fmpq(60),), Side.LOW).later_low(50, 1, arb(1))
    truth = mp.gammainc(52, 0, 30, regularized=True)
    assert truth < float(bound) < 10 * truth


@pytest.mark.parametrize("side", [Side.HIGH, Side.DENSITY])
@pytest.mark.parametrize("shape", [Laguerre(1, HALF, HALF), THREE])
def test_later_components_in_the_far_tail(shape, side):
    envelope = EigenvalueSummand(shape, shape.s, (fmpq(90),), side).high_envelope(4)
    found = EigenvalueSummand(shape, shape.s, (fmpq(90),), side).layers(10, shape.s)
    assert all(value < envelope.size(k) for k, values in enumerate(found) for value in values)
    assert envelope.size(5) < found[5][0] * (100 if shape.s == 1 else 1e5)


@pytest.mark.parametrize(
    ("quantity", "x", "truth"),
    [
        ("cdf", 1, lambda: 1 - mp.exp(-0.75)),
        ("sf", 1, lambda: mp.exp(-0.75)),
        ("pdf", 1, lambda: 0.75 * mp.exp(-0.75)),
        ("moment", 2, lambda: fmpq(32, 9)),
    ],
)
def test_the_rest_of_a_short_sum(quantity, x, truth):
    with precision(120):
        found = mixture_value(*EXPONENTIAL._sum(quantity, (fmpq(x),)), Effort(8))
    holds(found.value, truth(), 5)


def test_the_rest_of_a_short_sum_in_the_far_tail():
    """With one degree of freedom the root is the square of a normal variable."""
    law = WishartRoot(index=1, p=1, df_h=1, omega=[4])
    found = mixture_value(*law._sum("sf", (fmpq(400),)), Effort(8, size=-238))
    holds(found.value, mp.ncdf(-18) + mp.ncdf(-22), 5)
    assert found.degree < 40


@pytest.mark.parametrize("gap", [fmpq(1, 2**30), fmpq(1, 8)])
def test_a_span_holds_both_its_ends(gap):
    span = (fmpq(1), 1 + gap)
    [[component]] = EigenvalueSummand(THREE, 1, span, Side.HIGH).layers(0, 0)
    for found in (component, WishartRoot(index=1, p=3, df_h=4)._tail(span, True, Effort(10)).value):
        assert all(found.contains(arb(-3 * (1 + gap * t / 100) / 2).exp()) for t in (1, 99))
        assert found.rad() < 10 * gap


def test_chernoffs_bound_on_the_whole_law():
    law = WishartRoot(index=1, p=1, df_h=1, omega=[4], cov_ratios=[2])
    truth = mp.ncdf(-18) + mp.ncdf(-22)
    assert truth < float(upper_tail_bound(law._model, 1, fmpq(800))) < 200 * truth
    holds(law._tail((fmpq(800),), False, Effort(100)).value, 1 - truth, 220)
