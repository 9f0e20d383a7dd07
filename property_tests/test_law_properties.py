"""Invariants of the five laws, under every model."""

import math
from fractions import Fraction as F
from itertools import pairwise

from flint import fmpq
from hypothesis import assume, given
from hypothesis import strategies as st

import exactref as xr
from exactref.algebra.partitions import pochhammer
from exactref.certified.numbers import to_fmpq, to_fraction
from exactref.mixture.papers.routes import PapersMixture
from property_tests.strategies import (
    CRITERIA,
    among,
    designs,
    laws,
    laws_and_points,
    points,
    roots_of,
    statistics,
)
from tests.checks import assert_agree, assert_encloses, assert_narrow

DIGITS = 10
UNEQUAL_ONLY = ("null", "ratios")


def assert_complementary(first, second):
    assert first.lower + second.lower <= 1 <= first.upper + second.upper
    assert_narrow(first, DIGITS)
    assert_narrow(second, DIGITS)


@given(laws_and_points())
def test_the_total_probability_is_one(case):
    law, x = case
    rows = law.series("sf", x, digits=6)
    masses = [row.mass for row in rows]
    if min(law.cov_ratios) >= 1 or law._scale(None) != 1:
        assert all(before.lower <= after.upper for before, after in pairwise(masses))
        assert masses[-1].lower <= 1
    degree = len(rows) + 8
    bound = PapersMixture(law._model.rescaled(law._scale(None))).tail_weight(degree)
    mass = law.series("cdf", x, degree, 20)[-1].mass
    assert abs(1 - mass.lower) <= to_fraction(bound.upper().fmpq()) + F(1, 10**19)


@given(laws(models=("omega", "rho2", "ratios", "omega ratios", "rho2 ratios"), most_p=3))
def test_the_weights_add_up_to_one(law):
    factor, rationals = law.weights(32, 12)
    assert abs(1 - factor.lower * sum(rationals.values())) < F(1, 10**6)


@given(laws_and_points())
def test_the_two_tails_add_up_to_one(case):
    law, x = case
    assert_complementary(law.cdf(x, DIGITS), law.sf(x, DIGITS))


@given(st.data(), designs(models=UNEQUAL_ONLY), among("1/9", "1/3", "1/2", "4/5"))
def test_lemma_6(data, design, x):
    """Exchanging S1 and S2 turns each root l into 1 - l, and inverts the covariance ratios."""
    p = design["p"]
    assume(roots_of(design) == p and design["df_h"] > p - 1)
    mirror = {"p": p, "df_h": design["df_e"], "df_e": design["df_h"]}
    mirror["cov_ratios"] = [1 / ratio for ratio in design.get("cov_ratios", [F(1)] * p)]
    index = data.draw(st.integers(1, p))
    first, second = xr.Root(index=index, **design), xr.Root(index=p + 1 - index, **mirror)
    assert_agree(first.cdf(x, DIGITS), second.sf(1 - x, DIGITS), DIGITS)
    assert_agree(xr.Pillai(**design).cdf(p * x, DIGITS), xr.Pillai(**mirror).sf(p - p * x, DIGITS), DIGITS)


@given(st.data(), designs(models=("omega", "rho2", "ratios"), most_p=3))
def test_the_normal_theory_weights(data, design):
    """Constantine's weights when the ratios are 1, and Khatri's when there is no shift."""
    law = xr.Roy(**design)
    a, nu = to_fmpq(law.df_h / 2), to_fmpq((law.df_h + law.df_e) / 2)
    x = [value / 2 for value in law.omega] or law.rho2 or [1 - 1 / ratio for ratio in law.cov_ratios]
    rationals = law.weights(5, lam=None if min(law.cov_ratios) <= F(1, 2) else 1).rationals
    assume(min(law.cov_ratios) > F(1, 2))
    kappa = data.draw(st.sampled_from(sorted(rationals)))
    top = fmpq(1) if law.omega else pochhammer(nu if law.rho2 else a, kappa)
    assert rationals[kappa] == to_fraction(top) * xr.zonal(kappa, x) / math.factorial(sum(kappa))


@given(laws_and_points(models=("omega", "rho2", "ratios"), most_p=3))
def test_a_vanishing_violation_leaves_the_normal_theory_law(case):
    law, x = case
    tiny = F(1, 10**20)
    near = (
        {"omega": [tiny]} if not (law.omega or law.rho2) else {"cov_ratios": [1] * (law.p - 1) + [1 + tiny]}
    )
    assert_encloses(law._with(**near).cdf(x, DIGITS), law.cdf(x, 14).lower, DIGITS, slack=1e-13)


@given(st.data(), designs(models=("null", "omega"), extreme=True), among("1/100", "1/2", 3))
def test_one_root_gives_the_noncentral_f(data, design, u):
    design = (
        design | data.draw(st.sampled_from([{"p": 1}, {"df_h": 1}])) | {"omega": design.get("omega", [0])[:1]}
    )
    df1, df2 = design["p"] * F(design["df_h"]), design["df_e"] - design["p"] + 1
    expected = xr.NoncentralF(df1, df2, design["omega"][0]).sf(u * df2 / df1, DIGITS)
    for kind, x in zip(CRITERIA, (u / (1 + u), u, 1 / (1 + u), u / (1 + u)), strict=True):
        assert_agree(
            getattr(kind(**design), "cdf" if kind is xr.Wilks else "sf")(x, DIGITS), expected, DIGITS
        )


@given(designs(models=("null", "omega", "rho2"), most_p=3), among("3/4", "9/10", "5/4"), among("1/4", 1))
def test_equal_ratios_are_a_rescaling(design, ratio, u):
    """The series with lam = 1 does not rescale, so it is a second route."""
    for kind, chosen in ((xr.HotellingLawley, {}), (xr.Root, {"index": 1, "ratio": True})):
        row = kind(**design, **chosen, cov_ratios=[ratio] * design["p"]).series("cdf", u, 8, 20, lam=1)[-1]
        plain = kind(**design, **chosen).cdf(u / ratio, 15)
        assert abs(row.partial_sum.lower - plain.lower) <= row.error_bound.upper + plain.upper / 10**14
        assert_agree(kind(**design, **chosen, cov_ratios=[ratio] * design["p"]).cdf(u, 15), plain, 15)


@given(st.data(), designs(models=("null", "omega", "rho2")), st.integers(1, 3))
def test_p_and_df_h_change_places(data, design, extra):
    design["df_h"] = design["p"] + extra
    kind, chosen = data.draw(statistics(design))
    law = kind(**design, **chosen)
    swapped = law._with(p=law.df_h, df_h=law.p, df_e=law.df_e + extra)
    x = data.draw(points(law))
    assert_agree(law.cdf(x, DIGITS), swapped.cdf(x, DIGITS), DIGITS)


@given(designs(least_p=2), among("1/20", "1/3", "3/4"))
def test_the_roots_are_stochastically_ordered(design, x):
    laws = [xr.Root(index=i + 1, **design) for i in range(roots_of(design))]
    for smaller, larger in pairwise(laws):
        assert smaller.cdf(x, 6).upper >= larger.cdf(x, 6).lower
        assert smaller.sf(x, 6).lower <= larger.sf(x, 6).upper


@given(st.data(), designs(models=("omega",), most_p=3))
def test_a_larger_omega_moves_the_roots_u_and_w(data, design):
    kind, chosen = data.draw(statistics(design).filter(lambda drawn: drawn[0] is not xr.Pillai))
    law = kind(**design, **chosen)
    larger, x = law._with(omega=[design["omega"][0] + 1, *design["omega"][1:]]), data.draw(points(law))
    tail = "cdf" if kind is xr.Wilks else "sf"
    assert getattr(law, tail)(x, DIGITS).lower < getattr(larger, tail)(x, DIGITS).upper


@given(st.data(), designs())
def test_the_order_of_a_list_is_immaterial(data, design):
    shuffled = {
        name: data.draw(st.permutations(x)) if isinstance(x, list) else x for name, x in design.items()
    }
    assert xr.Roy(**design).cdf("1/2", 5) == xr.Roy(**shuffled).cdf("1/2", 5)


@given(laws(most_p=3), among("1/2", "1/20", "1e-9", "99/100"), st.booleans())
def test_the_quantile_inverts_the_tail(law, q, upper):
    x = (law.isf if upper else law.ppf)(q, 6)
    ends = [(law.sf if upper else law.cdf)(end, DIGITS) for end in (x.lower, x.upper)]
    assert min(end.lower for end in ends) <= q <= max(end.upper for end in ends)
    assert_narrow(x, 6)


@given(laws(most_p=3), among("1/20", "1/2", "1e-6"))
def test_the_power_is_the_tail_beyond_the_critical_value(law, alpha):
    x, power = law.critical(alpha, 14), law.power(alpha, DIGITS)
    ends = [(law.cdf if isinstance(law, xr.Wilks) else law.sf)(end, DIGITS) for end in (x.lower, x.upper)]
    assert min(end.lower for end in ends) <= power.upper
    assert power.lower <= max(end.upper for end in ends)
    assert_narrow(power, DIGITS)


@given(st.data(), st.integers(1, 5), st.integers(0, 3), st.integers(0, 6))
def test_the_exact_null_cdf_lies_in_the_ball(data, s, m, n):
    design = {"p": s, "df_h": 2 * m + s + 1, "df_e": 2 * n + s + 1}
    kind, chosen = data.draw(statistics(design))
    law = kind(**design, **chosen)
    x = data.draw(points(law))
    exact = law.cdf(x).exact
    assume(exact is not None)
    assert_encloses(law.series("cdf", x, 0)[0].term, exact)


@given(laws(most_p=3), st.integers(1, 2))
def test_a_moments_series_holds_its_value(law, k):
    assume(isinstance(law, CRITERIA[:3]) or (law._shape.s <= 2 and not law.ratio))
    assume(not isinstance(law, xr.HotellingLawley) or law.df_e - law.p + 1 > 2 * k)
    value, last = law.moment(k, DIGITS), law.series("moment", k, digits=DIGITS)[-1]
    assert abs(last.partial_sum.lower - value.lower) <= last.error_bound.upper + 2 * value.upper / 10**DIGITS
    assert last.error_bound.upper <= value.upper / 10**DIGITS
