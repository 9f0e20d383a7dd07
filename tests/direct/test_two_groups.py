"""The law of T^2 for two groups with any covariances, against outside values and other routes."""

import pickle
from fractions import Fraction
from functools import partial

import mpmath
import numpy as np
import pytest
from flint import fmpq, fmpq_mat

import exactref as xr
from exactref.algebra.spectrum import Spectrum
from exactref.certified.driver import certify
from exactref.components.shape import Side
from exactref.direct.two_groups.routes import two_group_value
from exactref.direct.two_groups.study import TwoGroups
from tests.checks import assert_agree, assert_encloses, assert_narrow, assert_printed
from tests.direct.two_group_cases import law, law_of_matrices, spectrum, wishart_law


@pytest.mark.parametrize(
    ("ratios", "sizes", "size"),
    [
        ([9, 9, 9], (10, 30), "0.37812275669559"),
        ([9, 1, "1/4"], (10, 30), "0.12431856872"),
        ([5, 2, "1/3"], (8, 16), "0.0913856153231300299"),
        ([4, "1/2"], (40, 100), "0.0906238405033456"),
        ([2, "3/2", 1, "2/3"], (200, 500), "0.070631999239662977"),
        ([4, 2, 1, "1/2", "1/3"], (12, 20), "0.060294302142966347"),
        ([3, 3, 2, 2, 1, 1, "1/2", "1/2"], (15, 25), "0.0730879632855206279"),
        (["1/16"], (20, 5), "0.31114517212204557067"),
    ],
)
def test_sizes_from_separate_uncertified_programs(ratios, sizes, size):
    """The first also came from the mixture for proportional groups, and the last from a quadratic form."""
    found = law(ratios, sizes).power("0.05", len(size))
    assert_printed(found, size, len(size))
    assert found.method.startswith("two groups by conformal zonal series")


@pytest.mark.parametrize(
    ("first", "second", "sizes"),
    [
        ([[4, 1, 0], [1, 3, 1], [0, 1, 1]], [[1, 0, 0], [0, 2, -1], [0, -1, 2]], (4, 9)),
        ([[5, 1, 0], [1, 2, 0], [0, 0, 3]], [[1, 0, 0], [0, 1, 0], [0, 0, 1]], (2, 6)),
        ([[1, 0], [0, 6]], [[2, 1], [1, 1]], (7, 1)),
        ([[1, 0], [0, 3]], [[2, 1], [1, 1]], (2, 2)),
    ],
)
def test_against_a_simulation_of_raw_data(first, second, sizes):
    draws, p, rng = 40_000, len(first), np.random.default_rng(1)
    groups = [
        rng.multivariate_normal(np.zeros(p), c, (draws, n))
        for c, n in zip((first, second), sizes, strict=True)
    ]
    gap = groups[0].mean(axis=1) - groups[1].mean(axis=1)
    residuals = np.concatenate([group - group.mean(axis=1, keepdims=True) for group in groups], axis=1)
    solved = np.linalg.solve(residuals.transpose(0, 2, 1) @ residuals, gap[..., None])[..., 0]
    u = (gap * solved).sum(axis=1) * sizes[0] * sizes[1] / sum(sizes)
    ratios = Spectrum.of(fmpq_mat(first) * fmpq_mat(second).inv())
    assert ratios.rationals() is None
    true = law_of_matrices((first, second), sizes)
    for share in (0.1, 0.5, 0.95):
        found = float(true.cdf(f"{np.quantile(u, share):.6g}", 4))
        assert abs(found - share) < 4 * (share * (1 - share) / draws) ** 0.5


@pytest.mark.parametrize(
    ("quantity", "x"), [("cdf", "1e-30"), ("cdf", "0.7"), ("sf", 3), ("sf", 900), ("pdf", "1e-9"), ("pdf", 2)]
)
def test_with_a_group_of_one_the_error_matrix_is_wishart(quantity, x):
    ratios, size = [2, "3/2", "1/2", "1/2"], 12
    expected = getattr(wishart_law(ratios, size), quantity)(x, 20)
    assert_agree(getattr(law(ratios, (1, size)), quantity)(x, 20), expected, 20)
    exchanged = law([1 / fmpq(r) for r in ratios], (size, 1))
    assert_agree(getattr(exchanged, quantity)(x, 20), expected, 20)


def test_one_response_against_quadrature():
    """With groups of 3 and 5 and variances 6 and 1, E is a chi-square times a function of a beta variable."""
    with mpmath.workdps(30):

        def integrand(b):
            odds = mpmath.mpf(8) / 33 * (6 * b + 1 - b) / 2
            return 2 * (1 - b) * mpmath.betainc(0.5, 3, 0, odds / (1 + odds), regularized=True)

        expected = mpmath.nstr(mpmath.quad(integrand, [0, 0.3, 1]), 28)
    assert_encloses(law([6], (3, 5)).cdf("1/2", 20), expected, 20, slack=Fraction(1, 10**26))


def test_huge_samples_approach_the_quadratic_form():
    """With ratios 4, 4 and groups in the proportion 1 to 3, T^2 tends to 13/7 times a chi-square on 2 df."""
    found = law([4, 4], (10**13, 3 * 10**13)).power("0.05", 15)
    assert abs(float(found) - 0.05 ** (7 / 13)) < 1e-12


def test_equal_covariances_give_the_null_law_and_close_ones_are_close():
    equal = xr.Pillai.from_design(covariance=[np.eye(3)] * 2, sizes=(4, 8))
    assert equal == xr.Pillai(p=3, df_h=1, df_e=10)
    assert "two groups" not in xr.UnivariateF.from_design(covariance=[2, 2], sizes=(4, 8)).routes("sf", 1)
    close = law([1, 1, 1 + fmpq(1, 10**20)], (4, 8), xr.Pillai).power("0.05")
    assert_narrow(close)
    assert 0 < close.lower - Fraction(1, 20) < Fraction(1, 10**20)


@pytest.mark.parametrize(
    ("criterion", "options", "x", "slope"),
    [
        (xr.Pillai, {}, "1/3", Fraction(9, 4)),
        (xr.Wilks, {}, "2/3", Fraction(9, 4)),
        (xr.Roy, {}, "1/3", Fraction(9, 4)),
        (xr.Roy, {"ratio": True}, "1/2", 1),
        (xr.Root, {"index": 1}, "1/3", Fraction(9, 4)),
    ],
)
def test_every_criterion_is_the_same_test(criterion, options, x, slope):
    trace, other = law([3, "1/2"], (4, 9)), law([3, "1/2"], (4, 9), criterion, **options)
    assert_agree(other.power("0.05", 12), trace.power("0.05", 12), 12)
    assert_agree((other.cdf if criterion is xr.Wilks else other.sf)(x, 12), trace.sf("1/2", 12), 12)
    assert float(other.pdf(x, 12)) == pytest.approx(slope * float(trace.pdf("1/2", 12)), rel=1e-11)


def test_a_quantile():
    ratios = [3, "1/2"]
    assert_agree(law(ratios, (1, 9)).isf("0.01", 12), wishart_law(ratios, 9).isf("0.01", 12), 12)


def test_the_law_is_a_value():
    true = law([3, "1/2"], (4, 9), xr.Wilks)
    copy = pickle.loads(pickle.dumps(true))
    assert copy == true != law([3, "1/2"], (9, 4), xr.Wilks)
    assert hash(copy) == hash(true)
    assert_agree(copy.power("0.05", 8), true.power("0.05", 8), 8)


@pytest.mark.parametrize("ratios", [[10**6, 1], [10**60, 1], [f"1/{10**60}", 2], [9, "1/4"] * 400])
def test_a_hopeless_request_is_refused_from_its_estimate(ratios):
    with pytest.raises(xr.BudgetError, match=r"needs (an estimated|degree)"):
        certify(partial(two_group_value, TwoGroups(spectrum(ratios), (800, 1600)), [fmpq(1)], Side.HIGH), 10)


def test_a_hopeless_tail_is_still_bounded():
    with pytest.raises(xr.BudgetError, match="an estimated") as refused:
        law([5, "1/3"], (1, 16)).sf("1e200", 10)
    truth = xr.Roy(p=2, df_h=1, df_e=15, ratio=True, cov_ratios=["81/17", "19/51"]).sf("1e200", 5)
    assert truth.upper < refused.value.best.upper < 100 * truth.lower


def test_what_is_not_offered_is_refused_by_name():
    true = law([3, "1/2"], (4, 9))
    for name, call in {
        "moment": true.mean,
        "series": lambda: true.series("cdf", 1, 3),
        "end": lambda: true.pdf(0),
    }.items():
        with pytest.raises(xr.DomainError, match=f"{name}.* is not offered"):
            call()


def test_a_wrong_design_is_refused():
    for first, sizes, cause in (
        ([[2]], (4, 8), "first group's is 1 by 1"),
        ([[2, 0], [0, 3]], (0, 12), "sizes must be positive"),
        ([[2, 0], [0, -1]], (4, 8), "not positive definite"),
    ):
        with pytest.raises(xr.DomainError, match=cause):
            xr.Pillai.from_design(covariance=[first, np.eye(2)], sizes=sizes)
