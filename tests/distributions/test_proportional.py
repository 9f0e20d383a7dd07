"""The true laws of the criteria for groups whose covariances are multiples of one matrix."""

import pickle
from fractions import Fraction

import numpy as np
import pytest

import exactref as xr
from tests.checks import assert_agree, assert_encloses, assert_printed
from tests.mixture.proportional_cases import CRITERIA, law, padded
from tests.raw_data import assert_frequency, criteria, sums_of_squares

MEANS = [[0], [1, "1/2"], [0, 1, 1]]


@pytest.mark.parametrize(
    ("design", "printed"),
    [
        (
            (3, [1, 1, 4], [10] * 3),
            ["0.069389384736108", "0.075642041370312", "0.080192732509727", "0.091867382694387"],
        ),
        ((3, [1, 1, 2], [10] * 3, MEANS), ["0.737838589", None, None, "0.629607922"]),
        ((3, [9, 1], [10, 30]), ["0.37812275669559"] * 4),
        ((3, [4, 1], [10, 20], [[1, 1], [0]]), ["0.58713330163541"] * 4),
        ((3, [1, 1, 36], [10] * 3), [None, None, "0.168", None]),
        ((2, [1] * 5 + [9], [5] * 6), [None, "0.129", None, "0.171"]),
    ],
)
def test_values_of_a_separate_uncertified_program(design, printed):
    for kind, text in zip(CRITERIA, printed, strict=True):
        if text:
            assert_printed(law(kind, *design).power("0.05", len(text) - 2), text, len(text) - 2)


@pytest.mark.parametrize(
    ("p", "multiples", "sizes", "means", "contrast"),
    [
        (4, [1, 3, 9], [8, 5, 3], None, None),
        (2, [1, 2, 3, 6], [6, 3, 1, 4], None, None),
        (4, [5, 1], [4, 9], [[1, 1], [0]], None),
        (3, [1, 2, 3], [9, 7, 3], MEANS, None),
        (2, [1, 2, 1, 4], [4, 3, 5, 1], [[0], [1], [0, 1], [2, 2]], [[1, -1, 0, 0], [0, 1, 1, -2]]),
        (3, [1, 1, 1, 2], [9, 9, 6, 2], None, None),
        (3, [1, 1, 1, 1, 2], [8, 8, 6, 6, 2], None, None),
    ],
)
def test_against_a_simulation_of_the_raw_data(p, multiples, sizes, means, contrast):
    centres = [[float(Fraction(x)) for x in row] for row in padded(means, p, len(sizes))]
    drawn = criteria(*sums_of_squares(centres, [c * np.eye(p) for c in multiples], sizes, contrast, 20_000))
    for kind in CRITERIA:
        true, values = law(kind, p, multiples, sizes, means, contrast), drawn[kind.__name__]
        critical = float(true.critical("0.05", 6).lower)
        assert_frequency(values < critical if kind is xr.Wilks else values > critical, true.power("0.05", 3))


@pytest.mark.parametrize("kind", CRITERIA)
def test_equal_multiples_give_normal_theory(kind):
    """The means have the noncentralities 2 and 6."""
    true = law(kind, 3, [7] * 3, [28] * 3, [["1/2", "1/2"], ["-1/2", "1/2"], [0, -1]])
    assert_agree(true.cdf("0.4", 20), kind(p=3, df_h=2, df_e=81, omega=[2, 6]).cdf("0.4", 20), 20)


def test_a_group_of_one_changes_only_the_hypothesis():
    """The difference has the variance 1/9 + 5 in place of 1/9 + 1."""
    true = law(xr.HotellingLawley, 4, [1, 5], [9, 1], [[0], [2]])
    scaled = xr.HotellingLawley(p=4, df_h=1, df_e=8, omega=["36/46"], cov_ratios=["46/10"] * 4)
    assert_agree(true.sf(3), scaled.sf(3))
    assert_agree(true.pdf(3), scaled.pdf(3))
    assert_agree(true.ppf("0.9", 12), scaled.ppf("0.9", 12), 12)


def test_the_mean_of_the_trace_when_only_the_hypothesis_changes():
    """E U = E tr H / (df_e - p - 1), and E tr H = p sum c_g (1 - n_g / n) + sum n_g |mu_g - mean|^2."""
    true = law(xr.HotellingLawley, 2, [1, 1, 2], [12, 7, 1], [[0], [0], [1, 1]])
    between = 2 * (Fraction(8, 20) + Fraction(13, 20) + 2 * Fraction(19, 20)) + 2 * Fraction(19, 20)
    assert_encloses(true.mean(10), between / 14, 10)


def test_densities_and_moments_belong_to_the_cdf():
    true, step = law(xr.Pillai, 3, [1, 1, 2], [6, 5, 4]), Fraction(1, 10**8)
    x = Fraction(1, 2)
    slope = (true.cdf(x + step, 22).lower - true.cdf(x - step, 22).lower) / (2 * step)
    assert_encloses(true.pdf(x, 12), slope, 12, slack=1e-13)
    drawn = criteria(*sums_of_squares([[0] * 3] * 3, [c * np.eye(3) for c in (1, 1, 2)], [6, 5, 4]))["Pillai"]
    assert abs(float(true.mean(6).lower) - drawn.mean()) < 4 * drawn.std() / np.sqrt(len(drawn))
    assert true.pdf(0).exact == 0


def test_the_smaller_root_on_the_scale_of_ratios():
    h, e = sums_of_squares([[0] * 3] * 3, [c * np.eye(3) for c in (1, 2, 4)], [7, 5, 3], draws=20_000)
    middle = np.sort(np.linalg.eigvals(np.linalg.solve(e, h)).real)[:, 1]
    assert_frequency(middle > 0.2, law(xr.Root, 3, [1, 2, 4], [7, 5, 3], index=1, ratio=True).sf("0.2", 3))


@pytest.mark.parametrize("means", [None, MEANS])
@pytest.mark.parametrize("lam", [None, 1])
def test_every_row_of_the_series_holds_the_value(means, lam):
    true = law(xr.Wilks, 3, [2, 2, 3], [6, 5, 4], means)
    value, rows = true.power("0.05", 12), true.series("power", "0.05", 16, 12, lam=lam)
    for row in rows:
        assert abs(row.partial_sum.lower - value.lower) <= row.error_bound.upper
    assert rows[-1].error_bound.upper < rows[2].error_bound.upper
    factor, rationals = true.weights(16, lam=lam)
    assert_encloses(rows[-1].mass, factor.lower * sum(rationals.values()), 12, slack=1e-25)


def test_a_far_tail_keeps_its_digits():
    """The statistic lies between those whose covariance ratios are all 1/2, and all 2."""
    tail = law(xr.HotellingLawley, 3, [1, 2, 2], [20, 20, 20]).sf(30, 8)
    low, high = (xr.HotellingLawley(p=3, df_h=2, df_e=57, cov_ratios=[c] * 3).sf(30, 8) for c in ("1/2", 2))
    assert low.upper < tail.lower < tail.upper < high.lower < Fraction(1, 10**25)
    assert tail.upper - tail.lower < tail.lower / 10**8


def test_a_law_and_its_values_can_be_pickled():
    true = law(xr.Wilks, 2, [1, 2, 2], [4, 4, 4], [[0], [1], [1, 1]])
    again, value = pickle.loads(pickle.dumps((true, true.cdf("0.5", 6))))
    assert again == true
    assert_agree(again.cdf("0.5", 6), value, 6)


def test_what_has_no_exact_route_is_refused_by_name():
    with pytest.raises(xr.DomainError, match="its means differ in three or more comparisons"):
        law(xr.Roy, 2, [1, 1, 1, 2], [4] * 4, [[0], [0], [0], [1]]).power("0.05")
    with pytest.raises(xr.DomainError, match="odd df_h, the weights are not rational"):
        law(xr.Roy, 2, [1, 2], [4, 4]).weights(3)
    with pytest.raises(xr.DomainError, match="density at the end x = 0 is not computed"):
        law(xr.Roy, 2, [1, 2], [4, 4]).pdf(0)


@pytest.mark.parametrize(
    "design",
    [
        (3, [1, 1, 10**6], [5] * 3),
        (3, [1, 10**9], [5, 5]),
        (12, [1] * 11 + [4], [5] * 12),
        (3, [1] * 5 + [36], [5] * 6),
    ],
)
def test_a_hopeless_request_is_refused_from_its_estimate(design):
    with pytest.raises(xr.BudgetError, match="needs"):
        law(xr.Wilks, *design).cdf("0.3")
