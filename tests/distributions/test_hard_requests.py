"""Requests whose parameters are awkward for the kernels underneath, with values from outside."""

from fractions import Fraction as F

import mpmath as mp
import pytest
from flint import arb, fmpq

import exactref as xr
from exactref.certified.balls import precision
from exactref.special.beta import gauss_2f1
from tests.checks import assert_agree, assert_encloses, fraction
from tests.remainders import holds


@pytest.mark.parametrize("x", ["19/20", "-30"])
@pytest.mark.parametrize(
    "parameters",
    [("1/3", "1", "4/3"), ("67/10", "67/10", "2/5"), ("10/3", "2/7", "4/3"), ("1/3", "2/7", "9/7")],
)
def test_gauss_function_where_a_difference_of_parameters_is_whole(parameters, x):
    with mp.workdps(60):
        truth = fraction(mp.hyp2f1(*(mp.mpf(F(y).numerator) / F(y).denominator for y in (*parameters, x))))
    with precision(128):
        found = gauss_2f1(*map(fmpq, parameters), arb(fmpq(x)))
    with precision(400):
        holds(found, truth, 90)


@pytest.mark.parametrize(
    "law",
    [
        xr.WishartRoot(index=1, p=1, df_h=3, omega=[400]),
        xr.WishartRoot(index=1, p=2, df_h="1.5", omega=[9]),
        xr.WishartRoot(index=2, p=3, df_h=2, cov_ratios=[1, 2, 3]),
    ],
    ids=repr,
)
def test_a_wishart_density_across_an_interval(law):
    # For the first law, log f rises fastest against log x at a quarter of the noncentrality.
    centre = 100 if law.p == 1 else 2
    low, high = centre - F(1, 10**4), centre + F(1, 10**4)
    across = law.pdf(xr.Certified(low, high, None, "given", None, 3), 8)
    for point in (low, centre, high):
        assert across.lower <= law.pdf(point, 12).lower <= across.upper
    assert across.upper - across.lower < across.lower / 100


def limit_tail(df2, ratio):
    """P(chi-square(df2) < df2 ratio): the upper tail of F at nc / (df1 ratio), to within about 1 / nc."""
    return fraction(mp.gammainc(mp.mpf(df2) / 2, 0, df2 * mp.mpf(ratio) / 2, regularized=True))


@pytest.mark.parametrize("df2", [1, 75, 76])
@pytest.mark.parametrize("ratio", [F(1, 1024), F(1), F(8)])
def test_a_huge_noncentrality_leaves_the_denominators_law(df2, ratio):
    law, x = xr.NoncentralF(3, df2, 10**40), 10**40 / (3 * ratio)
    with mp.workdps(200):
        upper, half = limit_tail(df2, float(ratio)), df2 * mp.mpf(float(ratio)) / 2
        density = fraction(half ** (mp.mpf(df2) / 2) * mp.exp(-half) / mp.gamma(mp.mpf(df2) / 2)) / x
    for found, truth in ((law.sf(x), upper), (law.cdf(x), 1 - upper), (law.pdf(x), density)):
        assert_encloses(found, truth, slack=1e-33)


def test_confidence_limits_for_a_huge_noncentrality():
    found = xr.noncentrality_interval(xr.NoncentralF(3, 75), "1e12", digits=12)
    for limit, share in zip(found, (F(1, 40), F(39, 40)), strict=True):
        assert abs(limit_tail(75, float(limit) / 3e12) - share) < 1e-9


@pytest.mark.parametrize("quantity", ["cdf", "sf", "pdf"])
@pytest.mark.parametrize(("df1", "df2", "nc"), [(3, 14, 4), ("1/3", "7/5", 90), (40, 13, 0), (400, 9, 30)])
def test_every_route_to_the_noncentral_f(quantity, df1, df2, nc):
    law, values = xr.NoncentralF(df1, df2, nc), []
    for name in law.routes(quantity, 2):
        with xr.route(name):
            values.append(getattr(law, quantity)(2))
        assert values[-1].method == name
    assert len(values) >= 2
    for value in values[1:]:
        assert_agree(value, values[0])


def test_canonical_correlations_with_an_error_df_that_is_not_dyadic():
    below, found, above = (
        xr.Wilks(p=4, df_h=4, df_e=df_e, rho2=["0.95"]).cdf("0.01", 3) for df_e in ("9.5", "9.4", "9.375")
    )
    assert str(found) == "0.592"
    assert below < found < above


def test_the_square_of_a_normal_variable_with_a_huge_mean():
    law = xr.WishartRoot(index=1, p=1, df_h=1, omega=[10**7])
    with mp.workdps(50):
        mean = mp.sqrt(10**7)
        logarithm = fraction(mp.log(mp.ncdf(100 - mean) - mp.ncdf(-100 - mean)))
        density = fraction(mp.npdf(3163 - mean) / (2 * 3163))
    assert str(law.cdf(10**4, 6)) == "1.60970e-2036312"
    assert_encloses(law.logcdf(10**4), logarithm, slack=1e-40)
    assert_encloses(law.pdf(3163**2), density, slack=1e-40)
