"""`exactref anova-power`."""

import json

import pytest

from exactref.cli import main

UNEQUAL = "--sizes 2,3,7 --effects 1.5,-0.5,0 --skewness 0.5 --kurtosis 1.5"
POWER = "0.406064024824541436097707085223"


@pytest.fixture
def run(capsys):
    def call(line):
        return main(["anova-power", *line.split()]), *capsys.readouterr()

    return call


def test_the_table_has_the_power_and_the_caveat(run):
    status, out, err = run(f"0.05 {UNEQUAL}")
    assert (status, err) == (0, "")
    assert POWER in out
    assert "not the true power" in out


def test_json(run):
    result = json.loads(run(f"{UNEQUAL} --at 2 --json")[1])
    assert result["power"]["value"] == POWER
    assert (result["df1"], result["df2"], result["nc"]["exact"]) == (2, 9, "81/16")
    assert result["is_unimodal"] is True
    assert {"size", "critical", "p0", "p_l3", "p_l4", "p_l33", "pdf", "cdf", "sf", "caveat"} < set(result)


@pytest.mark.parametrize("design", ["--sizes 3 --groups 5", "--sizes 3,3,3,3,3 --route tang"])
def test_phi_outside_the_limits_warns_and_answers(run, design):
    status, out, err = run(f"{design} --phi 3 --case b1 --skewness 0.5 --kurtosis -1 --digits 5 --json")
    assert (status, json.loads(out)["power"]["value"]) == (0, "1.0009")
    assert "Barton-Dennis" in err


@pytest.mark.parametrize(
    ("route", "at", "name"),
    [
        ("tang", 0, "Tang's finite series"),
        ("poisson", 2, "Poisson mixture"),
        ("contour-integral", 2, "contour integral"),
    ],
)
def test_a_forced_route_gives_the_same_digits(run, route, at, name):
    line = f"--sizes 3 --effects 2,0,0,0,0 --skewness 0.5 --kurtosis 1.5 --at {at} --digits 10 --json"
    power = json.loads(run(f"{line} --route {route}")[1])["power"]
    assert (power["value"], power["method"]) == ("0.5081531609", f"Edgeworth expansion by {name}")


def test_series(run):
    rows = json.loads(run(f"{UNEQUAL} --series power --json")[1])["rows"]
    assert rows[-1]["partial_sum"]["value"][:30] == POWER[:30]
    assert len(json.loads(run(f"{UNEQUAL} --series pdf --at 2 --degree 6 --json")[1])["rows"]) == 7
    assert "error_bound" in run(f"{UNEQUAL} --series p_l4 --degree 2")[1]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--sizes 3,3 --effects 0,1 --phi 1", "not both"),
        ("--sizes 3,3 --case a", "needs --phi"),
        ("--sizes 3,4 --phi 1", "equal --sizes"),
        ("--sizes 3 --phi 1", "--groups"),
        ("--sizes 3,3 --groups 4", "2 groups are listed"),
        ("--sizes 3,3 --degree 4", "needs --series"),
        ("--sizes 3,3 --series pdf", "needs --at"),
        ("--sizes 3,3 --series power --route tang", "--route"),
        ("--sizes 3,3 --route other", "cannot serve"),
        ("2 --sizes 3,3", "alpha"),
    ],
)
def test_bad_input(run, line, message):
    status, out, err = run(line)
    assert (status, out) == (2, "")
    assert message in err
