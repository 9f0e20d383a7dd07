"""`WishartRoot` against outside values, closed forms, quadrature, a second route and simulation."""

import json
import pickle
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest

import exactref as xr
from exactref import WishartRoot
from tests.checks import assert_agree, assert_encloses, assert_printed
from tests.command_line import rows_of, run

SLACK = "1e-45"


@pytest.fixture(autouse=True)
def sixty_digits():
    with mp.workdps(60):
        yield


@pytest.mark.parametrize(
    ("p", "df", "x", "printed"),
    [(2, 2, 5, "0.769050174239760"), (3, 3, 10, "0.844928609597829"), (10, 20, 55, "0.798614412022372")],
)
def test_the_values_of_rootwishart(p, df, x, printed):
    assert_printed(WishartRoot(index=p, p=p, df_h=df).cdf(x), printed)
    assert run(f"cdf wishart:{p} {x} --p {p} --df-h {df} --digits 15").out.split()[0] == printed


@pytest.mark.parametrize("ratios", [[1] * 7, [1, 2], ["0.9", 1, "1.1"]])
def test_the_smallest_root_is_exponential_when_df_is_p_plus_1(ratios):
    law = WishartRoot(index=1, p=len(ratios), df_h=len(ratios) + 1, cov_ratios=ratios)
    rate = mp.fsum(1 / (2 * mp.mpf(value)) for value in ratios)
    assert_encloses(law.sf(3, 12), mp.exp(-3 * rate), 12, SLACK)
    assert_encloses(law.cdf("1e-50", 12), -mp.expm1(-rate / 10**50), 12, SLACK)
    assert_encloses(law.pdf(2, 12), rate * mp.exp(-2 * rate), 12, SLACK)
    assert_encloses(law.pdf(0, 12), rate, 12, SLACK)
    assert_encloses(law.isf("0.25", 8), mp.log(4) / rate, 8, SLACK)
    assert_encloses(law.var(6), rate**-2, 6, SLACK)
    assert_encloses(law.power("0.05", 12), mp.mpf("0.05") ** (2 * rate / len(ratios)), 12, SLACK)


def test_far_null_tails_keep_their_relative_accuracy():
    law = WishartRoot(index=1, p=5, df_h=6)
    assert_encloses(law.sf(10**5), mp.exp(-250_000), 30, SLACK)
    assert_encloses(law.logsf("1e30"), Fraction(-25 * 10**29))


@pytest.mark.parametrize("x", ["1e-20", 7, 900])
def test_one_degree_of_freedom_and_paired_variances_give_two_exponentials(x):
    law = WishartRoot(index=1, p=4, df_h=1, cov_ratios=[1, 3, 1, 3])
    with mp.workdps(120):
        slow, fast = mp.exp(-mp.mpf(x) / 6), mp.exp(-mp.mpf(x) / 2)
        assert_encloses(law.sf(x), (3 * slow - fast) / 2, 30, SLACK)
        assert_encloses(law.cdf(x), 1 - (3 * slow - fast) / 2, 30, SLACK)
        assert_encloses(law.pdf(x), (slow - fast) / 4, 30, SLACK)
    assert_encloses(law.moment(2), 104)


def test_a_middle_root_matches_quadrature():
    """With p = 3 and df 4 the density is exp(-tr / 2) times the Vandermonde product, a polynomial."""

    def weight(y):
        below = [mp.gammainc(k + 1, 0, y / 2) * 2 ** (k + 1) for k in range(3)]
        above = [mp.gammainc(k + 1, y / 2) * 2 ** (k + 1) for k in range(3)]
        rows = mp.matrix([below, [1, y, y * y], above])
        return mp.exp(-y / 2) * mp.det(rows)

    with mp.workdps(25):
        total, law = (
            mp.quad(weight, [0, 5, 20, 70], method="gauss-legendre"),
            WishartRoot(index=2, p=3, df_h=4),
        )
        assert_encloses(law.pdf(2, 15), weight(mp.mpf(2)) / total, 15, "1e-18")
        assert_encloses(law.cdf(2, 15), mp.quad(weight, [0, 2], method="gauss-legendre") / total, 15, "1e-18")


@pytest.mark.parametrize("design", [{"p": 3, "df_h": "9/2"}, {"p": 3, "df_h": 2}], ids=str)
@pytest.mark.parametrize(("quantity", "x"), [("cdf", 9), ("sf", 30), ("pdf", 9), ("moment", 1)])
def test_the_matrix_1f1_matches_the_mixture(design, quantity, x):
    law = WishartRoot(index=3 if design["df_h"] != 2 else 2, **design, cov_ratios=[2, "2.05", "2.1"])
    value, last = getattr(law, quantity)(x, 12), law.series(quantity, x, digits=12)[-1]
    assert value.method == "matrix 1F1"
    assert abs(value.lower - last.partial_sum.lower) <= last.error_bound.upper + value.lower / 10**12
    assert last.error_bound.upper < value.lower / 10**11


@pytest.mark.parametrize(
    ("quantity", "x", "k"), [("cdf", 2, 3), ("sf", 2, 3), ("pdf", 2, 3), ("pdf", 0, 3), ("moment", 1, 2)]
)
def test_gausss_rule_serves_a_wide_sigma(quantity, x, k):
    """The smallest root is exponential, and its rate is half the trace of Sigma's inverse."""
    law = WishartRoot(index=1, p=3, df_h=4, cov_ratios=[Fraction(1, k), 1, k])
    value, rate = getattr(law, quantity)(x, 6), (k + 1 + mp.mpf(1) / k) / 2
    tail = mp.exp(-rate * x)
    assert value.method.startswith("accelerated")
    assert_encloses(
        value, {"cdf": 1 - tail, "sf": tail, "pdf": rate * tail, "moment": 1 / rate}[quantity], 6, SLACK
    )


@pytest.mark.parametrize(
    "law",
    [
        WishartRoot(index=2, p=2, df_h=3, omega=[2, 5]),
        WishartRoot(index=1, p=3, df_h=2, omega=[4]),
        WishartRoot(index=2, p=3, df_h=2, cov_ratios=[1, 1, 2]),
        WishartRoot(index=2, p=2, df_h=3, omega=[2], cov_ratios=[1, "1.5"]),
    ],
    ids=repr,
)
@pytest.mark.parametrize("quantity", ["cdf", "sf", "pdf"])
def test_every_row_of_a_series_has_an_accelerated_enclosure_of_its_sum(law, quantity):
    rows = law.series(quantity, 4, 40, 12)
    centre, radius = rows[-1].partial_sum.lower, rows[-1].error_bound.upper + Fraction(1, 10**12)
    assert radius < 1e-5
    for row in rows[4:]:
        assert row.accelerated.lower - radius <= centre <= row.accelerated.upper + radius
    assert rows[-1].accelerated.upper - rows[-1].accelerated.lower < 1e-8


def test_many_close_variances_take_the_mixture():
    """With one degree of freedom, the mean is the trace of Sigma."""
    ratios = [1 + Fraction(i, 100) for i in range(40)]
    mean = WishartRoot(index=1, p=40, df_h=1, cov_ratios=ratios).mean(15)
    assert mean.method.startswith("zonal series")
    assert_encloses(mean, sum(ratios), 15)


def test_a_noncentral_chi_square_has_exact_moments():
    law = WishartRoot(index=1, p=1, df_h="7/2", omega=[3], cov_ratios=[2])
    assert (law.mean().exact, law.var().exact) == (13, 76)


def test_signed_weights_sum_to_the_same_value():
    law = WishartRoot(index=1, p=2, df_h=4, omega=[1], cov_ratios=["0.9", "1.2"])
    value = law.sf(1, 12)
    for row in law.series("sf", 1, 16, 12, lam=1):
        assert abs(row.partial_sum.lower - value.lower) <= row.error_bound.upper + Fraction(1, 10**12)
    assert row.error_bound.upper < 1e-5


@pytest.mark.parametrize(
    "design",
    [
        {"p": 5, "df_h": 7},
        {"p": 6, "df_h": 3},
        {"p": 3, "df_h": 4, "omega": [2, 7]},
        {"p": 4, "df_h": 2, "omega": [3, 6]},
        {"p": 3, "df_h": 4, "cov_ratios": ["0.7", 1, "1.3"]},
        {"p": 2, "df_h": 3, "omega": [6], "cov_ratios": ["0.3", "0.6"]},
        {"p": 3, "df_h": 1, "omega": [5], "cov_ratios": ["0.4", 1, 2]},
        {"p": 5, "df_h": 6, "cov_ratios": [1, 2, 5, 10, 40]},
    ],
    ids=str,
)
def test_every_eigenvalue_matches_simulated_data(design):
    rng, p, df, draws = np.random.default_rng(2), design["p"], design["df_h"], 40_000
    data = rng.standard_normal((draws, df, p))
    for i, value in enumerate(design.get("omega", ())):
        data[:, i, i] += value**0.5
    q, r = np.linalg.qr(rng.standard_normal((draws, p, p)))
    rotation = q * np.sign(np.diagonal(r, axis1=1, axis2=2))[:, None, :]
    data = data @ rotation * np.sqrt([float(value) for value in design.get("cov_ratios", [1] * p)])
    eigenvalues = np.linalg.svd(data, compute_uv=False)[:, ::-1].T ** 2
    wide = 40 in design.get("cov_ratios", ())
    for index, sample in list(enumerate(eigenvalues, 1))[-1 if wide else 0 :]:
        law, x = WishartRoot(index=index, **design), f"{np.median(sample):.3g}"
        assert abs(float(law.cdf(x, 4).lower) - np.mean(sample <= float(x))) < 4 * 0.5 / draws**0.5, law
    assert abs(float(law.mean(4).lower) - np.mean(sample)) < 4 * np.std(sample) / draws**0.5


def test_it_is_a_value_like_the_other_laws():
    law = WishartRoot(index=2, p=3, df_h=4, omega=[0, 1], cov_ratios=[2, 1, 1])
    assert repr(law) == "WishartRoot(index=2, p=3, df_h=4, omega=[1], cov_ratios=[1, 1, 2])"
    assert (law.index, law.p, law.df_h, law.omega, law.cov_ratios) == (2, 3, 4, (1,), (1, 1, 2))
    assert pickle.loads(pickle.dumps(law)) == law != WishartRoot(index=2, p=3, df_h=4)
    assert_agree(law.pvalue(3), WishartRoot(index=2, p=3, df_h=4).sf(3))
    assert (law.cdf(-1).exact, law.sf("inf").exact, law.pdf(0).exact, law.ppf(0).exact) == (0, 0, 0, 0)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"index": 3}, "index"),
        ({"index": 0}, "index"),
        ({"df_h": "1.5"}, "df_h must be a whole number"),
        ({"omega": [1, 1, 1]}, "at most df_h = 2"),
        ({"omega": [-1]}, "omega"),
        ({"cov_ratios": [1, 2]}, "p = 3 values"),
        ({"cov_ratios": [1, 2, 0]}, "cov_ratios"),
        ({"p": 0}, "p must"),
    ],
)
def test_bad_arguments_name_their_cause(changes, cause):
    with pytest.raises(xr.DomainError, match=cause):
        WishartRoot(**{"index": 1, "p": 3, "df_h": 2} | changes)


def test_what_has_no_answer_is_refused():
    with pytest.raises(xr.DomainError, match="unbounded"):
        WishartRoot(index=1, p=2, df_h=2).pdf(0)
    with pytest.raises(xr.BudgetError, match="estimated"):
        WishartRoot(index=1000, p=1000, df_h=2000).cdf(5800)
    with pytest.raises(xr.BudgetError, match="needs") as caught:
        WishartRoot(index=3, p=3, df_h=4, omega=[2, 5]).sf(10**6)
    assert caught.value.best.upper < Fraction(1, 10**200_000)


@pytest.mark.parametrize("index", [1, 3])
@pytest.mark.parametrize("quantity", ["cdf", "moment"])
def test_a_huge_spread_is_refused_from_its_degree(index, quantity):
    law = WishartRoot(index=index, p=3, df_h=4, cov_ratios=[1, 2, 10**9])
    with pytest.raises(xr.BudgetError, match="needs degree"):
        getattr(law, quantity)(10**9 if (quantity, index) == ("cdf", 3) else 1)


def test_an_interrupted_run_of_weights_is_not_reused(monkeypatch):
    from exactref.algebra import minors

    law, calls = WishartRoot(index=1, p=4, df_h=1, cov_ratios=[1, 1, 5, 5]), iter(range(10**6))

    def interrupt():
        if next(calls) == 20:
            raise KeyboardInterrupt

    monkeypatch.setattr(minors, "checkpoint", interrupt)
    with pytest.raises(KeyboardInterrupt):
        law.sf(10)
    assert_encloses(law.sf(10), (5 * mp.exp(-1) - mp.exp(-5)) / 4, 30, SLACK)


def test_both_limit_laws_in_batch_and_audit(tmp_path):
    (cases := tmp_path / "cases.csv").write_text(
        "quantity,statistic,x,p,df_h,df_e,beta,value\n"
        "cdf,wishart:2,5,2,2,,,0.769050174239760\n"
        "cdf,tw,-2,,,,2,0.4132241425051226\n"
        "moment,tw,1,,,,1,-1.2065335745820\n"
        "logsf,wishart:1,10,2,3,,,-10\n"
        "cdf,pillai,0.5,1,2,2,about a fifth,0.5\n"
    )
    rows = rows_of(run("batch --digits 13 --jobs 1", cases).out)
    assert all(abs(float(row["value"]) - float(row["input_value"])) < 1e-12 for row in rows)
    assert rows[-1]["beta"] == "about a fifth"
    found = json.loads(run("audit --json --jobs 1", cases).out)
    assert [row["status"] for row in found["rows"]] == ["ok"] * 5
