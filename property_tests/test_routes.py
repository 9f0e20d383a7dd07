"""Every route that a law lists for a request gives the same number, to all the digits asked for."""

import re
from fractions import Fraction
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from hypothesis import event, given, reject, settings
from hypothesis import strategies as st

import exactref as xr
from exactref.distributions.covariance_tests import BoxM, Independence, Mauchly
from exactref.distributions.quadratic_form import QuadraticForm
from property_tests.strategies import among, laws
from tests.checks import assert_agree, assert_narrow

DIGITS = 8
RATIOS = st.builds(Fraction, st.integers(1, 300), st.integers(1, 300))
TABLE = Path(__file__).parents[1] / "docs" / "reference" / "routes.md"


def by_every_route(law, quantity, x, **limits):
    """The names of the routes, once each has been forced and has agreed with all the others."""
    with xr.limits(**limits):
        names = law.routes(quantity, x, DIGITS)
    found = []
    for name in names:
        with xr.route(name):
            found.append(value := getattr(law, quantity)(x, DIGITS))
        assert name in value.method
        assert_narrow(value, DIGITS)
    for first, second in combinations(found, 2):
        assert_agree(first, second, DIGITS)
    return names


@st.composite
def wishart_roots(draw):
    p, df_h = draw(st.integers(1, 3)), draw(st.integers(1, 6))
    ratios = st.lists(among(1, "11/10", "5/4"), min_size=p, max_size=p)
    alternative = st.fixed_dictionaries({}, optional={"omega": st.just([1]), "cov_ratios": ratios})
    return xr.WishartRoot(index=draw(st.integers(1, min(p, df_h))), p=p, df_h=df_h, **draw(alternative))


@st.composite
def wide_ratios(draw):
    ratios = draw(st.lists(RATIOS, min_size=2, max_size=6, unique=True))
    p, df_h, spare = len(ratios), draw(st.integers(1, 9)), draw(st.integers(0, 30))
    return xr.Roy(p=p, df_h=df_h, df_e=p + spare, cov_ratios=ratios, ratio=True)


@st.composite
def groups(draw):
    """Two groups, with covariances that are proportional or not."""
    first, second = draw(
        st.sampled_from([([[1]], [[2]]), (np.eye(2), 2 * np.eye(2)), (np.eye(2), np.diag([1, 2]))])
    )
    kind = draw(st.sampled_from([xr.HotellingLawley, xr.Wilks]))
    return kind.from_design(covariance=[first, second], sizes=[draw(st.integers(4, 7)), 5])


DF, NC = among(1, 2, 3, "7/2", 8, 41), among(0, "1/2", 6, 300)
SIZES = st.lists(st.integers(4, 12), min_size=2, max_size=3)
ANY_LAW = st.one_of(
    laws(most_p=3),
    laws(models=("null",), most_p=3),
    laws(models=("null", "omega", "ratios"), most_p=2),
    st.builds(
        lambda kind, ratio: kind(p=3, df_h=4, df_e=9, cov_ratios=[ratio] * 3),
        st.sampled_from([xr.Pillai, xr.Wilks]),
        among("9/10", "6/5"),
    ),
    wishart_roots(),
    groups(),
    st.builds(xr.NoncentralF, DF, DF, NC),
    st.builds(xr.NoncentralBeta, DF, DF, NC),
    st.builds(xr.TracyWidom, st.sampled_from([1, 2, 4])),
    st.builds(QuadraticForm, st.lists(among(1, 3, "1/2", -2), min_size=1, max_size=4)),
    st.builds(Mauchly, p=st.integers(2, 4), df_e=st.integers(4, 20)),
    st.builds(Independence, sets=st.sampled_from([[1, 1], [2, 1, 1]]), df_e=st.integers(4, 20)),
    st.builds(BoxM, p=st.integers(1, 3), sizes=SIZES),
)


@settings(max_examples=3 * settings().max_examples)
@given(
    ANY_LAW,
    st.sampled_from(["cdf", "sf", "pdf", "logsf", "logpdf", "ppf", "power", "pvalue", "moment"]),
    among("1/1000", "1/20", "2/5", "9/10"),
)
def test_all_routes_agree(law, quantity, level):
    if quantity == "moment":
        x = 1
        try:
            law.routes(quantity, x, DIGITS)
        except xr.DomainError:
            reject()
    else:
        x = level if quantity in ("ppf", "power") else law.ppf(level, 3).lower
    if quantity == "logpdf" and law.pdf(x, 3).exact == 1:
        reject()  # Only an exact route can prove that the logarithm is 0.
    # A route that is estimated to be slow is left out.
    names = by_every_route(law, quantity, x, seconds=1)
    event(f"{len(names)} routes")
    assert names or law.routes(quantity, x, DIGITS)


@given(wide_ratios(), st.sampled_from(["cdf", "pdf"]), RATIOS)
def test_the_routes_for_wide_ratios_agree(law, quantity, x):
    # The low limit on the degree leaves out the sums over the mixture, which are hopeless here.
    assert by_every_route(law, quantity, x, degree=4)


SIGMA = np.array([[2, 1], [1, 3]])
DESIGNS = [
    {"covariance": [1, 3], "sizes": [7, 4]},
    {"covariance": [SIGMA, 3 * SIGMA], "sizes": [7, 4]},
    {"means": [0, 1, 1], "covariance": [1, 2, 3], "sizes": 4},
]
REQUESTS = [
    *((xr.Wilks.from_design(**design), quantity, "0.6") for design in DESIGNS for quantity in ("cdf", "pdf")),
    (xr.Roy(p=1, df_h=3, df_e=8, omega=[5]), "sf", "0.5"),
    (xr.Roy(p=2, df_h=5, df_e=9), "cdf", "0.5"),
    (xr.Roy(p=2, df_h=4, df_e=9, cov_ratios=[1, 2]), "cdf", "0.5"),
    (xr.WishartRoot(index=2, p=2, df_h=3, omega=[2], cov_ratios=[1, "1.5"]), "sf", 4),
    (xr.Roy(p=3, df_h=4, df_e=101), "cdf", "0.99"),
    (xr.Pillai(p=2, df_h=4, df_e=9, omega=[1, 2]), "power", "0.05"),
    (xr.Pillai(p=3, df_h=4, df_e=4001), "sf", "0.5"),
    (xr.Pillai(p=3, df_h=1501, df_e=4), "cdf", "2.5"),
    (xr.Pillai(p=6, df_h=8, df_e=20000), "pdf", "0.7"),
    (xr.HotellingLawley(p=2, df_h=4, df_e=9, omega=[1]), "pdf", "30"),
    (xr.HotellingLawley(p=3, df_h=3, df_e=2000), "logpdf", "1"),
    (xr.HotellingLawley(p=3, df_h=3, df_e=4000), "sf", "0.5"),
    (xr.Wilks(p=3, df_h=4, df_e=9, cov_ratios=["1.1"] * 3), "cdf", "0.3"),
    (xr.Wilks(p=2, df_h=5, df_e=9), "isf", "0.05"),
]


@pytest.mark.parametrize(("law", "quantity", "x"), REQUESTS, ids=str)
def test_routes_that_random_requests_seldom_reach(law, quantity, x):
    assert len(names := by_every_route(law, quantity, x, seconds=1)) > 1
    assert set(names) <= set(re.findall(r"`([^`\n]+)`", TABLE.read_text(encoding="utf-8")))
