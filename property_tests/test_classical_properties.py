"""The papers' formulas against the main routes, on generated models."""

from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

import exactref as xr
from exactref import classical
from tests.checks import assert_agree

inside = st.integers(1, 19).map(lambda n: Fraction(n, 20))


@st.composite
def models(draw, whole=False):
    """Mild alternatives with up to three responses. With `whole`, two roots and whole m and n."""
    p = 2 if whole else draw(st.integers(1, 3))
    df_h = 3 + 2 * draw(st.integers(0, 3)) if whole else draw(st.integers(1, 6))
    df_e = 3 + 2 * draw(st.integers(0, 6)) if whole else p + 4 + draw(st.fractions(0, 9, max_denominator=3))
    name, unit = draw(st.sampled_from([("omega", Fraction(1, 8)), ("rho2", Fraction(1, 100))]))
    shift = draw(st.lists(st.integers(0, 4), max_size=min(p, df_h)))
    ratios = draw(st.lists(st.integers(-1, 2), min_size=p, max_size=p))
    return {
        "p": p,
        "df_h": df_h,
        "df_e": df_e,
        name: [unit * value for value in shift],
        "cov_ratios": [1 + Fraction(value, 40) for value in ratios],
    }


def assert_covered(rows, value):
    for row in rows:
        gap = max(value.lower - row.partial_sum.upper, row.partial_sum.lower - value.upper)
        assert gap <= row.error_bound.upper


def assert_same_sums(rows, others):
    for row, other in zip(rows, others, strict=True):
        assert_agree(row.partial_sum, other.partial_sum, 12)


@given(models(), st.lists(inside, min_size=3, max_size=3, unique=True), st.sampled_from(["0.9", 1, "1.2"]))
def test_the_joint_series_has_one_sum_for_every_free_constant(model, roots, lam):
    law, roots = xr.Roy(**model), roots[: min(model["p"], model["df_h"])]
    rows = classical.joint_density_series(law, roots, 10, 12, lam=lam)
    assert_covered(rows, classical.joint_density(law, roots, 8))


@given(models(), inside)
def test_meijer_terms(model, w):
    law = xr.Wilks(**model)
    rows = classical.wilks_density_series(law, w, 3, 12)
    assert_same_sums(rows, law.series("pdf", w, 3, 12, lam=1))
    assert_covered(rows, law.pdf(w, 5))


@given(models(), st.fractions(-3, 3, max_denominator=4), st.sampled_from(["i", "ii"]))
def test_each_form_of_the_mgf_is_within_its_bound(model, t, form):
    law = xr.Pillai(**model)
    assert_covered(classical.pillai_mgf_series(law, t, 10, 12, form=form), classical.pillai_mgf(law, t, 8))


@given(models(), st.integers(0, 2))
def test_moments_of_hotellings_trace(model, k):
    law = xr.HotellingLawley(**model)
    assert classical.hotelling_moment(law, k).exact == law.moment(k).exact


@given(models(), st.sampled_from(["hotelling", "power", "euler"]))
def test_the_power_series_near_zero(model, kind):
    x = Fraction(1, 500)
    if kind == "hotelling":
        law = xr.HotellingLawley(**model)
        series = classical.hotelling_density_series(law, x, 8)
    else:
        law = xr.Roy(**model)
        series = classical.largest_root_density_series(law, x, 8, form=kind)
    assert abs(series.factor.lower * series.partial_sums[-1] / law.pdf(x, 12).lower - 1) < 1e-11


@given(models(whole=True), st.sampled_from(["U", "V", "W", 1, 2]), inside)
def test_the_finite_sums(model, name, x):
    kinds = {"U": xr.HotellingLawley, "V": xr.Pillai, "W": xr.Wilks}
    law = kinds[name](**model) if name in kinds else xr.Root(index=name, **model)
    x *= {"U": 5, "V": 2}.get(name, 1)
    assert_same_sums(classical.two_root_series(law, x, 4, 12), law.series("cdf", x, 4, 12, lam=1))
