"""`exactref series`."""

import json
import sys
from fractions import Fraction

import pytest
from matplotlib.figure import Figure

import exactref as xr
from exactref.reference.truncation.plots import draw_study
from tests.command_line import rows_of, run

LAW = "--p 2 --df-h 3 --df-e 13"
POWER = f"series power pillai 0.05 {LAW} --omega 0,1 --cov-ratios 1,1.1"
GRID = f"series power wilks 0.05 {LAW} --omega 0,t --digits 6 --accuracy 1e-4 --grid"
KEYS = ["k", "term", "partial_sum", "mass", "error_bound", "error"]


def test_json_rows_converge_to_a_value_from_a_separate_implementation():
    result, truth = json.loads(run(f"{POWER} --json").out), Fraction("0.09162463214888058641110587")
    assert (result["quantity"], result["value"]["value"][:28]) == ("power", "0.09162463214888058641110587")
    for k, row in enumerate(result["rows"]):
        assert (list(row), row["k"]) == ([*KEYS, "accelerated"], k)
        low, high = (Fraction(row["accelerated"][end]) for end in ("lower", "upper"))
        assert low - Fraction("1e-26") <= truth <= high + Fraction("1e-26")
        error = truth - Fraction(row["partial_sum"]["value"])
        assert abs(error - Fraction(row["error"]["value"])) <= abs(error) / 10**5 + Fraction("1e-26")
        assert abs(error) <= Fraction(row["error_bound"]["upper"]) + Fraction("1e-26")
    first = next(row["k"] for row in result["rows"] if float(row["error_bound"]["value"]) <= 1e-6)
    assert result["degree_needed"] == {
        "accuracy": "1e-6",
        "relative": False,
        "by_bound": first,
        "by_error": first,
    }


def test_the_table_and_the_csv_have_the_same_numbers(tmp_path):
    status, out, err = run(f"{POWER} --degree 6 --digits 8 --lambda 1 --out", tmp_path / "rows.csv")
    rows = rows_of((tmp_path / "rows.csv").read_text())
    assert (status, err, len(rows)) == (0, "", 7)
    assert list(rows[0]) == [*KEYS, "accelerated_lower", "accelerated_upper"]
    assert all(list(row.values())[:6] in [line.split()[:6] for line in out.splitlines()] for row in rows)
    low, high = (Fraction(rows[6][f"accelerated_{end}"]) for end in ("lower", "upper"))
    assert low < Fraction("0.09162463214888") < high < low + Fraction("0.02")
    assert "value: 0.091624632\n" in out


def test_lambda_and_complement_reach_the_series():
    law = xr.Roy(p=2, df_h=3, df_e=13, cov_ratios=[2, 3])
    line = f"series sf roy 0.5 {LAW} --cov-ratios 2,3 --degree 0 --digits 9 --json"
    first = json.loads(run(f"{line} --lambda 1 --complement").out)["rows"][0]
    # Degree 0 is the null law, with the weight |Lambda|^(-df_h / 2).
    assert float(first["mass"]["value"]) == pytest.approx(6**-1.5, rel=1e-8)
    assert float(first["term"]["value"]) == pytest.approx(
        1 - 6**-1.5 * (1 - float(law.pvalue("0.5"))), rel=1e-8
    )


def test_anova_power_prints_the_same_report():
    ours = json.loads(run("series power ncf 0.05 --df1 4 --df2 10 --nc 5 --degree 3 --digits 9 --json").out)
    theirs = json.loads(
        run("anova-power --sizes 3 --groups 5 --phi 1 --series power --degree 3 --digits 9 --json").out
    )
    assert set(ours) < set(theirs)
    for one, two in zip(ours["rows"], theirs["rows"], strict=True):
        assert list(one) == list(two)
        assert all(one[key]["value"] == two[key]["value"] for key in ("term", "partial_sum", "mass", "error"))
    assert "need --series" in run("anova-power --sizes 3,3 --accuracy 0.1").err


def test_a_grid_shows_where_the_cut_fails(tmp_path):
    status, out, _ = run(f"{GRID} 0:4:1 --out", tmp_path / "grid.csv")
    assert (status, out.splitlines()[-1]) == (0, "The cut at k = 6 is not within 1e-4 at t = 3 to 4.")
    rows = rows_of((tmp_path / "grid.csv").read_text())
    assert [row["enough"] for row in rows] == ["true"] * 3 + ["false"] * 2
    for row in rows[1:]:
        law = xr.Wilks(p=2, df_h=3, df_e=13, omega=[row["t"]])
        error = law.power("0.05").lower - law.series("power", "0.05", 6)[6].partial_sum.lower
        assert float(row["error"]) == pytest.approx(float(error), rel=1e-5)
        assert (int(row["by_error"]) <= 6) == (row["enough"] == "true")
    assert run(f"{GRID} 5,1,6,7").out.endswith("at t = 5, 6 to 7.\n")
    assert run(f"{GRID} 1,4 --degree 12").out.endswith("k = 12 is within 1e-4 at every t.\n")


def test_any_number_can_be_the_one_that_varies():
    line = "series sf ncf t --df1 2 --df2 t --nc 4 --grid 3,5 --digits 6 --relative --json"
    result = json.loads(run(line).out)
    assert (result["degree"], result["relative"]) == (6, True)
    found = [(row["t"], row["value"]["value"], row["enough"]) for row in result["grid"]]
    assert found == [(t, str(xr.NoncentralF(2, t, 4).sf(t, 6)), False) for t in "35"]


def test_what_is_past_the_limits_is_said_to_be_unknown():
    status, out, err = run(f"{GRID} 4 --max-degree 6 --accuracy 0.00291106")
    assert (status, out.splitlines()[-1]) == (0, "The cut at k = 6 may not be within 0.00291106 at t = 4.")
    assert "given as an interval" in err
    assert "unknown by the bound" in run(f"{POWER} --degree 1 --max-degree 2").out
    assert run(f"{POWER} --degree 1000000000").status == 3


@pytest.mark.parametrize(
    ("line", "name", "start"),
    [
        (f"{POWER} --digits 8", "terms.PNG", b"\x89PNG"),
        (f"{GRID} 0,4,2 --relative", "grid.svg", b"<?xml"),
        (f"series cdf roy 0.5 {LAW}", "null.pdf", b"%PDF"),
        ("anova-power --sizes 3,3 --effects 0,1 --series power --degree 3", "f.png", b"\x89PNG"),
    ],
)
def test_plots_are_written(tmp_path, line, name, start):
    assert run(f"{line} --plot", tmp_path / name)[::2] == (0, "")
    assert [path.read_bytes().startswith(start) for path in tmp_path.iterdir()] == [True]


def test_a_plot_holds_errors_below_the_range_of_a_double():
    study, figure = xr.truncation_study(xr.NoncentralBeta(1, 1, "2e-100"), "cdf", "0.1", 4, 3), Figure()
    draw_study(figure, study, "", "", Fraction(1), study.degree_needed(1))
    lines = {line.get_label(): list(line.get_ydata()) for line in figure.axes[0].lines}
    # Term k is 10^(-100 k) / k! times 0.1^(k + 1), and all but the whole of the error before it.
    terms = [-1, -102, -203.30103, -304.77815, -406.38021, -508.07918]
    assert lines["term"] == pytest.approx(terms[:-1], abs=1e-3)
    assert lines["true error"] == pytest.approx(terms[1:], abs=1e-3)
    assert all(b >= e for b, e in zip(lines["proved bound"], lines["true error"], strict=True))


def test_without_matplotlib_a_plot_is_refused_by_name(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    status, out, err = run(f"{POWER} --plot", tmp_path / "a.png")
    assert (status, out, list(tmp_path.iterdir())) == (2, "", [])
    assert "pip install matplotlib" in err
    assert run(f"{POWER} --degree 1").status == 0


def test_a_failure_leaves_earlier_files_as_they_were(tmp_path):
    files = tmp_path / "a.csv", tmp_path / "a.png"
    for path in files:
        path.write_text("earlier")
    assert (
        run(f"series cdf roy t {LAW} --omega 1 --grid 0.5,2 --out", files[0], "--plot", files[1]).status == 2
    )
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"] * 2


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"series ppf roy 0.5 {LAW}", "quantity must be"),
        (f"series cdf roy 0.5 {LAW} --omega t", "needs --grid"),
        (f"{POWER} --grid 1,2", "needs a t"),
        (f"{POWER} --accuracy 0", "--accuracy must be positive"),
        (f"{POWER} --lambda 0", "must be positive"),
        (f"{POWER} --plot a.jpeg", ".png, .svg or .pdf"),
        (f"{POWER} --plot a.png --out ./a.png", "different files"),
        (f"{POWER} --out missing/a.csv", "cannot write"),
        (f"{GRID} 1,-1", "at t = -1: "),
        (f"{GRID} 1,,2", "each point of --grid"),
        (f"{GRID} 1:2", "START:STOP:STEP"),
        (f"{GRID} 1:2:0", "must lead from"),
        (f"{GRID} 2:1:1", "must lead from"),
        (f"{GRID} 0:1:1e-900", "at most 1,000 points"),
    ],
)
def test_bad_input_is_named(tmp_path, monkeypatch, line, message):
    monkeypatch.chdir(tmp_path)
    status, out, err = run(line)
    assert (status, out, list(tmp_path.iterdir())) == (2, "", [])
    assert message in err


@pytest.mark.parametrize("quantity", ["power", "p_l4", "pdf --at 2"])
def test_an_edgeworth_series_takes_the_route_that_it_shows(quantity):
    line = f"anova-power --sizes 8 --effects 0,0,1 --kurtosis 1 --series {quantity} --degree 2 --digits 4"
    forced = run(f"{line} --route poisson")
    assert (forced.status, forced.out) == (0, run(line).out)
