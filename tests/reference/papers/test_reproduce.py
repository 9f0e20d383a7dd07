"""`reproduce` and the robustness ratio. The counts for each paper are in test_errata_*.py."""

import json
from fractions import Fraction
from itertools import pairwise

import mpmath
import pytest
from matplotlib.figure import Figure

import exactref as xr
from exactref.reference.papers.plots import PANELS, draw_papers
from exactref.reference.papers.reproduce import judged, printed_values
from exactref.reference.papers.tables import SOURCES, SUDJANA, chosen_papers
from tests.checks import assert_encloses
from tests.command_line import rows_of, run

ROW = {"table": "1", "m": "0", "n": "5", "alpha": "0.05", "omega": "2 4", "lambda": "1 1.1", "note": ""}
LAW = "--p 2 --df-h 3 --df-e 13"


def entry_for(statistic, printed, **cells):
    [entry] = judged([(SUDJANA, ROW | cells | {"statistic": statistic, "printed": printed})], 12, 1)
    return entry


def test_every_value_is_there():
    assert [len(list(source.rows())) for source in SOURCES] == [393, 864, 1284, 796, 88]
    assert len(printed_values(None, None)) == 3425


@pytest.mark.parametrize(("statistic", "kind"), [("pillai", xr.Pillai), ("wilks", xr.Wilks)])
def test_each_class(statistic, kind):
    law = kind.from_smn(2, 0, 5, omega=[2, 4], cov_ratios=[1, "1.1"])
    power, cdf = float(law.power("0.05")), law.series("cdf", law.critical("0.05").lower, 6, lam=1)[6]
    summed = float(cdf.partial_sum)
    cut = summed if statistic == "wilks" else 1 - summed
    other = cut + (1 - float(cdf.mass)) * (1 if statistic == "wilks" else -1)
    verdicts = [entry_for(statistic, f"{x:.5f}").verdict for x in (power, power + 2e-5, cut, other)]
    assert verdicts == ["agrees", "disagrees", "cut", "disagrees"]
    marked = [entry_for(statistic, f"{x:.5f}", extrapolated="yes").verdict for x in (power, cut)]
    assert marked == ["agrees", "extrapolated"]
    entry = entry_for(statistic, "0.900")
    assert (float(entry.value), float(entry.cut)) == (power, pytest.approx(cut, rel=1e-14))
    assert entry.units == pytest.approx(900 - 1000 * power)


def test_trailing_zeros_count_and_one_whole_unit_agrees():
    null = {"omega": "0 0", "lambda": "1 1"}
    verdicts = [entry_for("roy", text, **null).verdict for text in ("0.06", "0.060", "0.049", "0.048")]
    assert verdicts == ["agrees", "disagrees", "agrees", "disagrees"]


def test_a_verdict_takes_more_digits_when_it_needs_them():
    power = "0.09162463214888058641110"
    verdicts = [entry_for("pillai", power + last, omega="0 1").verdict for last in ("6", "9")]
    assert verdicts == ["agrees", "disagrees"]


def test_workers_give_the_same_entries_in_the_same_order():
    here = xr.reproduce("srivastava", table=2)
    assert xr.reproduce("srivastava", table=2, jobs=2) == here
    assert [entry.printed for entry in here] == [row["printed"] for _, row in printed_values("srivastava", 2)]


@pytest.mark.parametrize("name", ["pillai-hsu", "Pillai_Hsu_1979", "hsu", "Pillai and Hsu (1979)"])
def test_spellings_of_a_paper(name):
    assert chosen_papers(name) == ("pillai-hsu",)


def test_the_command_in_every_form(tmp_path, monkeypatch):
    monkeypatch.setattr("exactref.reference.papers.plots._STEPS", 1)
    line = "reproduce pillai-hsu --jobs 1"
    status, out, err = run(f"{line} --json --out", tmp_path / "hsu.csv", "--plot", tmp_path / "hsu.png")
    result, rows = json.loads(out), rows_of((tmp_path / "hsu.csv").read_text())
    counts = {"values": 88, "agrees": 44, "extrapolated": 0, "cut": 3, "disagrees": 41}
    assert (status, err, result["total"]) == (0, "", counts)
    assert result["tables"] == [{"paper": "pillai-hsu", "table": 2, **counts}]
    for listed, row in zip(result["rows"], rows, strict=True):
        assert listed["parameters"].items() <= row.items()
        assert [listed[key] for key in ("printed", "verdict")] == [row["printed"], row["verdict"]]
        assert Fraction(row["lower"]) <= Fraction(listed["value"]["upper"]) <= Fraction(row["upper"])
        assert (listed["cut"] is None) == (row["cut"] == "") == (row["verdict"] == "agrees")
    assert (tmp_path / "hsu.png").read_bytes().startswith(b"\x89PNG")


def test_the_table_lists_the_furthest_or_all():
    line = "reproduce srivastava --table 2 --jobs 1"
    worst = run(f"{line} --top 2").out.splitlines()
    assert worst[0] == "Srivastava (1959): the 2 furthest of 33 that do not agree"
    assert worst[3].split()[-4:] == ["-0.00415", "0.0041332", "-828.3", "disagrees"]
    assert run(f"{line} --all").out.count("nu1=4") == 69
    assert "nu1=4" not in run(f"{line} --top 0").out


@pytest.mark.parametrize("panel", [panels[0] for panels in PANELS.values()], ids=list(PANELS))
def test_a_plotted_curve_passes_through_its_printed_values(panel):
    cell = list(panel.curves[1])[1]
    curve, (t, printed) = list(panel.curve(cell)), min(panel.printed(cell))
    (t0, y0), (t1, y1) = next(pair for pair in pairwise(curve) if pair[1][0] >= t)
    assert y0 + (y1 - y0) * (t - t0) / (t1 - t0) == pytest.approx(printed, rel=0.005)


def test_the_plot_shows_every_value_that_disagrees(monkeypatch):
    monkeypatch.setattr("exactref.reference.papers.plots._STEPS", 1)
    entries, figure = xr.reproduce("pillai-hsu"), Figure()
    draw_papers(figure, entries)
    drawn = {line.get_label(): line.get_ydata() for line in figure.axes[0].lines}
    assert list(drawn) == ["agrees (44)", "cut (3)", "disagrees (41)"]
    low, high = figure.axes[0].get_ylim()
    assert low < min(drawn["disagrees (41)"]) < -5700 and 1750 < max(drawn["disagrees (41)"]) < high


def test_every_curve_has_printed_values():
    for panel in (panel for pair in PANELS.values() for panel in pair):
        assert all(len(set(panel.printed(cell))) >= 2 for cell in panel.curves[1])


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("reproduce pillai", 2, "paper must be one of"),
        ("reproduce urquhart", 2, "the papers that have tables"),
        ("reproduce --table 1", 2, "needs the name of its paper"),
        ("reproduce hsu --table 1", 2, "table must be one of 2"),
        ("reproduce --plot a.txt", 2, ".png"),
        ("reproduce hsu --jobs 2 --max-degree 1", 3, "--max-degree"),
        (f"robustness pillai 0.05 {LAW} --cov-ratios 1,2", 2, "nonzero omega or rho2"),
        (f"robustness pillai 1 {LAW} --omega 1", 2, "alpha"),
        ("robustness ncf 0.05", 2, "a criterion or of a root"),
        (f"robustness roy 0.05 {LAW} --omega 1 --cov-ratios 1,2 --digits 10000", 3, "fewer digits"),
    ],
)
def test_refusals(line, status, message):
    found = run(line)
    assert (found.status, found.out) == (status, "")
    assert message in found.err


@pytest.mark.parametrize("omega", ["3", "1e-40"])
@pytest.mark.parametrize("ratio", ["1.5", "0.5"])
def test_the_ratio_against_a_closed_form(omega, ratio):
    """With p = 1 and df_e = 2, the root's cdf is x^a exp(-omega (1 - x) / 2), for a = df_h / 2."""
    with mpmath.workdps(120):
        alpha = mpmath.mpf("0.05")
        critical = mpmath.sqrt(1 - alpha)

        def power(scale):
            x = critical / (critical + mpmath.mpf(scale) * (1 - critical))
            return 1 - x**2 * mpmath.exp(-mpmath.mpf(omega) * (1 - x) / 2)

        expected = (power(ratio) - power(1)) / (power(1) - alpha)
    law = xr.Pillai(p=1, df_h=4, df_e=2, omega=[omega], cov_ratios=[ratio])
    assert_encloses(xr.robustness_ratio(law, "0.05"), expected, 30, "1e-60")


def test_the_ratio_from_the_command():
    line = f"robustness pillai 0.05 {LAW} --omega 0,1"
    found = {k: v["value"] for k, v in json.loads(run(f"{line} --cov-ratios 1,1.1 --json").out).items()}
    e, p1, p0 = (Fraction(found[key]) for key in ("e", "p1", "p0"))
    assert found["p1"].startswith("0.09162463214888058641110587")
    assert abs(e - (p1 - p0) / (p0 - Fraction("0.05"))) < 1e-28
    assert run(line).out.splitlines()[2].split()[:2] == ["e", "0"]
