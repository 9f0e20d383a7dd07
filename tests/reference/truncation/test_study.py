"""Truncation studies, against mpmath's Poisson sums and against closed forms."""

import pickle
from fractions import Fraction
from functools import cache

import mpmath
import pytest

import exactref as xr
from exactref.designs.edgeworth.sums import Sum
from exactref.reference.truncation.grid import grid_points
from tests.checks import assert_agree, assert_encloses, fraction

DESIGN = {"p": 2, "df_h": 3, "df_e": 13}
ROY = xr.Roy(**DESIGN, omega=[2, 4])
BETA = xr.NoncentralBeta(2, 3, 4)


@cache
def beta_terms(upper):
    """The Poisson terms of BETA's tail at 1/2, far beyond any row that the tests look at."""
    with mpmath.workdps(80):
        ends = (0.5, 1) if upper else (0, 0.5)
        weights = (mpmath.exp(-2) * 2**k / mpmath.factorial(k) for k in range(120))
        return [
            fraction(w * mpmath.betainc(2 + k, 3, *ends, regularized=True)) for k, w in enumerate(weights)
        ]


def test_the_error_is_the_sum_of_the_later_terms_however_small():
    study, terms = xr.truncation_study(BETA, "cdf", "1/2", 60, 5), beta_terms(False)
    assert study.rows[-1].error.upper < 1e-80
    for row in study.rows:
        assert_encloses(row.error, sum(terms[row.k + 1 :]), 6, "1e-40")
    assert_encloses(study.value, sum(terms), 5, "1e-40")
    assert str(study.value) == str(BETA.cdf("1/2", 5))


def test_an_error_converts_and_pickles_like_any_value():
    error = xr.truncation_study(BETA, "cdf", "1/2", 8, 3).rows[-1].error
    assert float(error) == float(pickle.loads(pickle.dumps(error))) == float(sum(beta_terms(False)[9:]))


def test_the_complement_is_one_minus_the_opposite_series():
    study, terms = xr.truncation_study(BETA, "cdf", "1/2", 10, 20, complement=True), beta_terms(True)
    for row in study.rows:
        assert_encloses(row.partial_sum, 1 - sum(terms[: row.k + 1]), 20, "1e-40")
        assert_encloses(row.error, -sum(terms[row.k + 1 :]), 6, "1e-40")


@pytest.mark.parametrize("kind", [xr.HotellingLawley, xr.Pillai, xr.Wilks, xr.Roy])
def test_the_two_ways_to_a_power_differ_by_the_missing_mass(kind):
    law = kind(**DESIGN, omega=[1, 1], cov_ratios=[1, "1.1"])
    direct, other = (
        xr.truncation_study(law, "power", "0.05", 6, 15, lam=1, complement=c) for c in (False, True)
    )
    for one, two in zip(direct.rows, other.rows, strict=True):
        assert_encloses(two.partial_sum, one.partial_sum.lower + 1 - one.mass.lower, 15, "1e-14")
        assert two.error.upper < 0 < one.error.lower


@pytest.mark.parametrize("complement", [False, True])
@pytest.mark.parametrize(
    ("quantity", "x"), [("sf", "0.99"), ("cdf", "0.5"), ("power", "0.01"), ("pvalue", "0.5")]
)
def test_with_no_degree_the_rows_reach_the_digits(quantity, x, complement):
    study = xr.truncation_study(ROY, quantity, x, None, 8, complement=complement)
    assert_agree(study.value, getattr(ROY, quantity)(x, 8), 8)
    assert study.rows[-1].error_bound.upper <= study.value.lower / 10**8
    assert_encloses(study.rows[-1].partial_sum, study.value.lower, 8, "1e-8")


def test_lambda_changes_the_terms_and_not_the_value():
    law = xr.Roy(**DESIGN, cov_ratios=["0.6", 1])
    papers, ours = (xr.truncation_study(law, "cdf", "0.5", 6, 10, lam=lam) for lam in (1, None))
    assert_agree(papers.value, ours.value, 10)
    assert [row.error.lower > 0 for row in papers.rows] == [False, True] * 3 + [False]
    assert all(row.error.lower > 0 for row in ours.rows)


@pytest.mark.parametrize("degree", [2, 40])
@pytest.mark.parametrize("relative", [False, True])
@pytest.mark.parametrize("accuracy", ["10", "1e-3", "3e-9", "1e-20"])
def test_the_degree_needed_within_the_rows_or_beyond(degree, accuracy, relative):
    terms = beta_terms(False)
    allowed = Fraction(accuracy) * (sum(terms) if relative else 1)
    needed = xr.truncation_study(BETA, "cdf", "1/2", degree, 4).degree_needed(accuracy, relative=relative)
    assert needed.by_error == next(k for k in range(60) if sum(terms[k + 1 :]) <= allowed)
    assert needed.by_bound == next(
        r.k for r in BETA.series("cdf", "1/2", 40, 4) if r.error_bound.upper <= allowed
    )


@pytest.mark.parametrize("k", [5, 30])
def test_an_accuracy_a_hair_from_an_error_is_told_apart(k):
    study, error = xr.truncation_study(BETA, "cdf", "1/2", 0, 3), sum(beta_terms(False)[k + 1 :])
    hair = Fraction(1, 10**10)
    assert [study.degree_needed(error * (1 + side * hair)).by_error for side in (1, -1)] == [k, k + 1]


def test_a_diverging_series_needs_no_known_degree():
    law = xr.Pillai(p=3, df_h=3, df_e=40, cov_ratios=["1/3", 1, 3])
    assert xr.truncation_study(law, "cdf", "0.2", 1, 3).degree_needed("1e-6") == (None, None)


@pytest.mark.parametrize("module", [b"exactref.reference.truncation", b"exactref.reference.truncation.study"])
def test_a_series_pickled_under_its_released_name_opens(module):
    study = xr.truncation_study(BETA, "cdf", "1/2", 1, 3)
    stored, name = pickle.dumps(study, 0), b"exactref.reference.truncation.series\nLawSeries"
    assert name in stored
    opened = pickle.loads(stored.replace(name, module + b"\nSeries"))
    assert opened.degree_needed("1e-9") == study.degree_needed("1e-9") != (None, None)


def test_a_partial_sum_that_only_crosses_the_value_does_not_count():
    study = xr.truncation_study(xr.EdgeworthAnova.from_phi(5, 3, 2), "p_l4", "0.05", 30, 6)
    sizes = [abs(row.error.lower) for row in study.rows]
    assert sizes[0] < Fraction("0.005") < max(sizes)
    assert study.degree_needed("0.005").by_error == 1 + max(k for k, size in enumerate(sizes) if size > 0.005)


def test_a_null_law_has_no_error():
    study = xr.truncation_study(xr.Wilks(**DESIGN), "cdf", "0.3", 2)
    assert [row.error.exact for row in study.rows] == [0, 0, 0]
    assert study.degree_needed("1e-100") == (0, 0)


def test_the_rows_stand_when_the_value_is_past_the_limits():
    with xr.limits(degree=8):
        study = xr.truncation_study(ROY, "power", "0.05", 6, 10)
        assert study.degree_needed("1e-9") == (None, None)
    known = xr.truncation_study(ROY, "power", "0.05", 6, 10)
    assert study.value.to_json()["value"] is None
    assert study.value.lower < known.value.lower < study.value.upper
    for wide, row in zip(study.rows, known.rows, strict=True):
        assert wide.partial_sum == row.partial_sum
        assert -row.error_bound.upper <= wide.error.lower < row.error.lower < wide.error.upper


@pytest.mark.parametrize("term", ["p0", "p_l4", "p_l33"])
def test_a_term_that_runs_out_of_time_keeps_its_own_enclosure(monkeypatch, term):
    design, finished = xr.EdgeworthAnova.from_phi(5, 3, 2), Sum.value
    truth = getattr(design.terms("0.05", 10), term)

    def out_of_time(self, *_):
        raise xr.BudgetError("the request is still running", finished(self, 10))

    monkeypatch.setattr(Sum, "value", out_of_time)
    assert_agree(xr.truncation_study(design, term, "0.05", 3, 10).value, truth, 10)


def test_an_error_too_small_to_resolve_is_an_interval_within_the_bound():
    rows = xr.truncation_study(BETA, "cdf", "1/2", 520, 3).rows
    assert rows[-1].error.upper == rows[-1].error_bound.upper == -rows[-1].error.lower
    assert_encloses(rows[50].error, sum(beta_terms(False)[51:]), 6, "1e-40")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: xr.truncation_study("roy", "cdf", "0.5"), "law must be"),
        (lambda: xr.truncation_study(ROY, "ppf", "0.5"), "quantity must be"),
        (lambda: xr.truncation_study(ROY, "pdf", "0.5", complement=True), "needs a probability"),
        (lambda: xr.truncation_study(ROY, "cdf", 2, complement=True), "inside the support"),
        (lambda: xr.truncation_study(ROY, "cdf", "0.5", -1, complement=True), "degree"),
        (lambda: xr.truncation_study(ROY, "cdf", "0.5", 2, 0), "digits"),
        (lambda: xr.truncation_study(ROY, "cdf", "0.5", 2).degree_needed(0), "accuracy must be positive"),
        (lambda: xr.truncation_study(xr.EdgeworthAnova([3, 3]), "cdf", 1, lam=1), "do not apply"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(xr.DomainError, match=message):
        call()


@pytest.mark.parametrize(
    ("text", "points"),
    [
        ("0:0.3:0.1", "0 0.1 0.2 0.3"),
        ("10:3:-3", "10 7 4"),
        ("0:1:1/3", "0 1/3 2/3 1"),
        ("100:100:1", "100"),
        ("5, 1/2 1e3", "5 1/2 1e3"),
    ],
)
def test_grid_points_are_exact(text, points):
    assert grid_points(text) == points.split()
