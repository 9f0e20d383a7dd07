"""The true size and power of each kind of design: a separate prototype's values, and simulated raw data."""

from fractions import Fraction as F

import mpmath as mp
import numpy as np
import pytest
from flint import arb, fmpq
from scipy import linalg, stats

import exactref as xr
from exactref.certified.balls import precision
from exactref.distributions.groups.forms import TraceRatio
from exactref.inversion.quadratic import ChiSquareTerm
from tests.checks import assert_agree, assert_encloses, assert_printed, ball_holds
from tests.raw_data import assert_frequency, criteria, sums_of_squares

CRITERIA = (xr.Pillai, xr.Wilks, xr.HotellingLawley, xr.Roy)


def decaying(order, rho, factor=1):
    return [[factor * F(rho) ** abs(i - j) for j in range(order)] for i in range(order)]


def diagonal(*values):
    return np.diag(np.array(values, object)).tolist()


@pytest.mark.parametrize(
    ("variances", "sizes", "means", "rate"),
    [
        ([1, 2, 3], 5, None, "0.055820090317091603041"),
        ([1, 2, 3], [7, 5, 3], None, "0.092511669441530661190"),
        ([1, 1, 3], [9, 5, 1], None, "0.17409849177658109853"),
        ([1, 16], [20, 5], None, "0.31114517212204557067"),
        ([1, 4, 9], [12, 8, 4], [0, 1, 3], "0.66076058458849732486"),
    ],
)
def test_one_response(variances, sizes, means, rate):
    design = {"means": means, "covariance": variances, "sizes": sizes}
    for kind in (xr.NoncentralF, xr.Wilks, xr.UnivariateF):
        assert_printed(kind.from_design(**design).power("0.05", 22), rate, 22)


@pytest.mark.parametrize(
    ("covariance", "sizes", "means", "rate"),
    [
        (decaying(4, "0.8"), 10, None, "0.067543567013858549878"),
        (decaying(4, "0.8"), 10, ["0", "0.2", "0.4", "0.6"], "0.45980934916714504295"),
        ([decaying(3, "0.5"), decaying(3, "0.9", 4)], [12, 6], "0,0,0;0,0.5,1", "0.33123575342309365334"),
    ],
)
def test_the_univariate_test(covariance, sizes, means, rate):
    law = xr.UnivariateF.from_design(means=means, covariance=covariance, sizes=sizes, transform="differences")
    assert_printed(law.power("0.05", 22), rate, 22)


def test_the_large_sample_limit():
    design = {"covariance": [diagonal(1, 1), diagonal(1, 1), [[4, 1], [1, 9]]], "sizes": [200, 200, 100]}
    for kind in CRITERIA[:3]:
        law = kind.from_design(means="0,0;0.2,0;0,0.5", large_sample=True, **design)
        assert_printed(law.size("0.05", 22), "0.18522614765791163596", 22)
        assert_printed(power := law.power("0.05", 22), "0.72321148963970985137", 22)
        assert power.method.startswith("large-sample limit")


def test_the_limit_with_one_covariance_is_a_noncentral_chi_square():
    law = xr.Pillai.from_design(means="0,0;1,0", covariance=diagonal(2, 1), sizes=8, large_sample=True)
    assert float(law.power("0.05")) == pytest.approx(stats.ncx2.sf(stats.chi2.isf(0.05, 2), 2, 2), rel=1e-12)


def test_the_limits_of_the_two_tests_against_simulation():
    means, covariances, sizes = (
        [[0, 0, 0], [0, 0.1, 0.4]],
        [decaying(3, "0.5"), diagonal(1, 2, 4)],
        [300, 100],
    )
    design = {"means": means, "covariance": covariances, "sizes": sizes, "large_sample": True}
    h, e = sums_of_squares(means, covariances, sizes, draws=4_000)
    law = xr.Pillai.from_design(**design)
    assert_frequency(criteria(h, e)["Pillai"] > float(law.critical("0.05")), law.power("0.05", 4))
    law = xr.UnivariateF.from_design(**design)
    ratio = np.trace(h, axis1=1, axis2=2) / np.trace(e, axis1=1, axis2=2) * 398
    assert_frequency(ratio > float(law.critical("0.05")), law.power("0.05", 4))


def test_the_univariate_test_against_simulation():
    means, sizes = [[0, 0, 0, 0], [0, 1, 1, 0], [1, 1, 2, 3]], [6, 3, 2]
    covariances = [decaying(4, "0.7"), diagonal(1, 2, 3, 9), decaying(4, "-0.5", 2)]
    law = xr.UnivariateF.from_design(
        means=means, covariance=covariances, sizes=sizes, transform="differences"
    )
    basis = linalg.null_space(np.ones((1, 4)))
    h, e = (
        np.trace(basis.T @ s @ basis, axis1=1, axis2=2) for s in sums_of_squares(means, covariances, sizes)
    )
    f = (h / 6) / (e / 24)
    assert_frequency(f > stats.f.isf(0.05, 6, 24), law.power("0.05", 4))
    assert_frequency(f <= 1, law.cdf(1, 4))
    assert abs(f.mean() - float(law.mean(4).lower)) < 4 * f.std() / 200


SHAPE = np.array([[2, 1, 0], [1, 2, 1], [0, 1, 3]])


@pytest.mark.parametrize(
    ("means", "covariances", "sizes", "contrast"),
    [
        ([[0], [1], [3], [1]], [1, 4, 9, 2], [6, 4, 1, 3], [[1, 1, -2, 0], [0, 1, 0, -1]]),
        ([[1, 2, 3]] * 2, [SHAPE, diagonal(9, 1, 1)], [12, 5], None),
        ([[0, 0, 0]] * 3, [SHAPE, 2 * SHAPE, 3 * SHAPE], [9, 6, 4], None),
        ([[0, 0]] * 4, [diagonal(c, c) for c in (1, 1, 2, 3)], [6, 5, 4, 3], None),
        ([[0, 0, 0], [2, 0, 1], [0, 1, -1]], [SHAPE, SHAPE, 2 * SHAPE], [8, 7, 5], None),
    ],
    ids=["one response", "two groups", "proportional", "two responses", "with a shift"],
)
def test_each_criterion_against_simulation(means, covariances, sizes, contrast):
    simulated = criteria(*sums_of_squares(means, covariances, sizes, contrast))
    for kind in CRITERIA:
        law = kind.from_design(means=means, covariance=covariances, sizes=sizes, contrast=contrast)
        above = simulated[kind.__name__] > float(law.critical("0.05"))
        assert_frequency(~above if kind is xr.Wilks else above, law.power("0.05", 3))
    assert_frequency(simulated["Roy"] <= 0.25, law.cdf("1/4", 3))


@pytest.mark.parametrize(
    ("design", "routes"),
    [
        (
            {"covariance": [1, 3], "sizes": [7, 4]},
            ["quadratic form", "proportional covariances", "two groups"],
        ),
        ({"covariance": [SHAPE, 3 * SHAPE], "sizes": [7, 4]}, ["proportional covariances", "two groups"]),
        (
            {"means": [0, 1, 1], "covariance": [1, 2, 3], "sizes": 4},
            ["quadratic form", "proportional covariances"],
        ),
    ],
)
def test_each_route_that_applies_is_listed(design, routes):
    assert set(routes) <= set(xr.Wilks.from_design(**design).routes("cdf", "0.6"))


def test_a_spherical_covariance_gives_the_noncentral_f():
    symmetric = [[3, 1, 1], [1, 3, 1], [1, 1, 3]]
    law = xr.UnivariateF.from_design(means=[0, 1, 2], covariance=symmetric, sizes=5, transform="differences")
    same = xr.NoncentralF(2, 8, 5)
    for name, x in [("cdf", 2), ("sf", 10**30), ("pdf", 2), ("pdf", 0), ("isf", "0.1"), ("moment", 3)]:
        assert_agree(getattr(law, name)(x, 20), getattr(same, name)(x, 20), 20)


def test_the_density_at_the_ends_of_the_support():
    law = xr.Pillai.from_design(means=[0, 1, 2], covariance=[1, 2, 5], sizes=[2, 2, 1])
    for end, near in [(0, F(1, 10**20)), (1, 1 - F(1, 10**20))]:
        assert_encloses(law.pdf(end, 12), law.pdf(near, 15).lower, 12, slack=1e-13)


@pytest.mark.parametrize(("height", "step", "bits"), [("1/2", "1", 200), ("5/2", "1/8", 8)])
def test_a_moment_holds_with_a_long_step_and_with_early_ends(height, step, bits, monkeypatch):
    monkeypatch.setattr("exactref.distributions.groups.forms.ctx", type("Context", (), {"prec": bits}))
    ratio = TraceRatio([], [ChiSquareTerm(fmpq(1), fmpq(3)), ChiSquareTerm(fmpq(2), fmpq(2))])
    with mp.workdps(40):
        truth = mp.quad(lambda t: (1 + 2 * t) ** -1.5 / (1 + 4 * t), [0, 1, 100, mp.inf])
    with precision(256):
        found = ratio.inverse_moment(1, fmpq(height), fmpq(step))
        assert ball_holds(found, truth)
        assert found.rad() < arb("0.03")


def test_a_design_that_is_over_budget_names_the_limit():
    law = xr.Roy.from_design(covariance=[diagonal(c, c, c) for c in (1, 1, 1, 1, 1, 36)], sizes=5)
    with pytest.raises(xr.BudgetError, match="--large-sample"):
        law.size("0.05", 3)


def test_a_refused_tail_of_two_groups_carries_a_bound():
    law = xr.NoncentralF.from_design(covariance=[diagonal(2, 1), diagonal(1, 1)], sizes=[6, 9])
    with xr.limits(degree=2), pytest.raises(xr.BudgetError) as refused:
        law.sf(20, 10)
    truth = law.sf(20, 4)
    assert truth.upper < refused.value.best.upper < 100 * truth.lower
