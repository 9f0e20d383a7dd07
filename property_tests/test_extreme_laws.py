"""Invariants of the extreme roots under any covariance ratios, and of the Tracy-Widom laws."""

from fractions import Fraction

from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st

import exactref as xr
from exactref.direct.extreme_root.pfaffian import WishartPair
from exactref.distributions.tracy_widom import TracyWidom
from tests.checks import assert_agree, assert_narrow

positives = st.builds(fmpq, st.integers(1, 300), st.integers(1, 300))


@st.composite
def designs(draw):
    ratios = draw(st.lists(positives, min_size=2, max_size=6))
    return WishartPair(fmpq(draw(st.integers(1, 9))), len(ratios) + draw(st.integers(0, 30)), tuple(ratios))


def roy(design, ratios=None):
    ratios = ratios or design.ratios
    return xr.Roy(p=design.p, df_h=design.df_h, df_e=design.df_e, cov_ratios=ratios, ratio=True)


@given(designs(), positives)
def test_the_largest_root_lies_between_those_at_the_extreme_ratios(design, r):
    least, most = ([pick(design.ratios)] * design.p for pick in (min, max))
    value = roy(design).sf(r, 10)
    assert_narrow(value, 10)
    assert roy(design, least).sf(r, 10).lower <= value.upper
    assert value.lower <= roy(design, most).sf(r, 10).upper


@given(designs(), positives, positives)
def test_scaling_the_ratios_scales_the_root(design, r, scale):
    scaled = roy(design, [scale * x for x in design.ratios])
    assert_agree(roy(design).cdf(r, 15), scaled.cdf(scale * r, 15), 15)


@given(st.fractions(-9, 30, max_denominator=1000))
def test_the_three_tracy_widom_laws_are_related(x):
    # F2 = F1 (2 F4 - F1), at the same argument of Painleve's equation.
    root_half = Fraction(707106781186547524400844362104849039, 10**36)
    one, two = (TracyWidom(beta).cdf(x, 15).lower for beta in (1, 2))
    four = TracyWidom(4).cdf(x * root_half, 15).lower
    assert abs(one * (2 * four - one) / two - 1) < 1e-14


@given(st.sampled_from([1, 2, 4]), st.fractions(-7, 30, max_denominator=1000), st.integers(1, 25))
def test_a_tracy_widom_tail_holds_the_same_value_at_more_digits(beta, x, digits):
    law = TracyWidom(beta)
    assert_agree(law.cdf(x, digits), law.cdf(x, 40), digits)
    assert_agree(law.sf(x, digits), law.sf(x, 40), digits)
