"""Hypergeometric functions of matrix argument, against scalar formulas and quadrature."""

import json
import math
import pickle
from fractions import Fraction as F

import mpmath
import pytest
from flint import ctx

import exactref as xr
from exactref.algebra import partitions_of, pochhammer, zonal
from exactref.cli import main
from tests.checks import assert_agree, assert_encloses, assert_printed

SLACK = F(1, 10**40)


@pytest.fixture(autouse=True)
def _many_digits():
    with mpmath.workdps(90):
        yield


def mpf(*values):
    return [mpmath.mpf(F(value).numerator) / F(value).denominator for value in values]


def two_by_two(a, c, x):
    """Muirhead's (1975) expansion of 2F1 of order 2 in scalar functions, and its confluent limits."""
    a, (c, x1, x2) = mpf(*a), mpf(c, *x)
    argument, total = x1 + x2 - x1 * x2 * (len(a) == 2), 0
    for k in range(90):
        top = math.prod(mpmath.rf(each, k) * mpmath.rf(c - each, k) for each in a)
        scale = top * ((-1) ** len(a) * x1 * x2) ** k / (mpmath.rf(c - 0.5, k) * mpmath.rf(c, 2 * k))
        total += scale / mpmath.factorial(k) * mpmath.hyper([each + k for each in a], [c + 2 * k], argument)
    return total


def by_definition(a, b, x, y, degree):
    total = F(0)
    for kappa in (kappa for k in range(degree + 1) for kappa in partitions_of(k, len(x))):
        if top := math.prod(pochhammer(value, kappa) for value in a) * zonal(kappa, x):
            second = 1 if y is None else zonal(kappa, y) / zonal(kappa, [1] * len(x))
            total += top * second / math.prod(pochhammer(v, kappa) for v in b) / math.factorial(sum(kappa))
    return total


@pytest.mark.parametrize(
    ("a", "b", "x"),
    [
        ([], ["2.3"], "-400"),
        (["1.5"], ["3.2"], "-700"),
        (["-40.5"], ["0.01"], "25"),
        (["1.25"], ["-100.3"], "30"),
        (["1e9"], ["2e9"], "3"),
        (["1.25"], ["1e9"], "-1e8"),
        (["1.2", "3.4"], ["2.1"], "0.95"),
        (["1.2", "3.4"], ["2.1"], "-0.999"),
        (["1", "2", "3.5"], ["4.5", "0.25"], "-0.6"),
        (["1", "2"], ["4.5", "0.25", "3"], "-1000"),
    ],
)
def test_one_eigenvalue_is_the_scalar_function(a, b, x):
    expected = mpmath.hyper(mpf(*a), mpf(*b), *mpf(x))
    assert_encloses(xr.hypergeometric(a, b, [x]), expected, slack=SLACK)
    assert_encloses(xr.hypergeometric(a, b, [0, x, 0]), expected, slack=SLACK)


@pytest.mark.parametrize(
    ("a", "c", "x"),
    [
        ([], "2.3", ["-30", "7"]),
        (["1.5"], "3.2", ["-20", "-10"]),
        (["0.3"], "0.4", ["4", "-3"]),
        (["0.3"], "-0.5001", ["2", "2"]),
        (["1.2", "3.4"], "2.1", ["0.5", "0.3"]),
        (["1.2", "3.4"], "2.1", ["-0.6", "-0.3"]),
        (["1.2", "-0.4"], "5.1", ["-0.4", "0.45"]),
    ],
)
def test_two_eigenvalues(a, c, x):
    assert_encloses(xr.hypergeometric(a, [c], x), two_by_two(a, c, x), slack=SLACK)


def test_a_large_negative_argument():
    value = xr.hypergeometric([1.5], [3.5], [-10, -20, -30])
    assert_printed(value, "2.1446e-5")
    plain = xr.hypergeometric([1.5], [3.5], [-10, -20, -30], degree=300).exact
    assert_encloses(value, plain, slack=SLACK)


def test_one_row_is_an_average_over_the_sphere():
    """1F1(1/2; 3/2; X) is the mean of exp(u'Xu) over unit vectors u in three dimensions."""
    with mpmath.workdps(45):
        mean = mpmath.quad(
            lambda z: mpmath.exp(5 * z * z + (1 - z * z) / 2) * mpmath.besseli(0, 3 * (1 - z * z) / 2),
            [0, 1],
            method="gauss-legendre",
        )
    assert_encloses(xr.hypergeometric("0.5", "1.5", [-1, 2, 5]), mean, slack=SLACK)


@pytest.mark.parametrize(("x", "y"), [((3, -8), (2, 5)), ((1000, 1001), (-3, -4))])
def test_the_exponential_of_two_arguments_is_a_bessel_function(x, y):
    spread = mpmath.mpf((x[0] - x[1]) * (y[0] - y[1])) / 2
    expected = mpmath.exp(mpmath.mpf(sum(x) * sum(y)) / 2) * mpmath.besseli(0, spread)
    assert_encloses(xr.hypergeometric([], [], x, y), expected, slack=SLACK)


def test_a_determinant_of_two_arguments_is_a_legendre_function():
    """The mean of (A + B cos 2t)^-a over the rotations of the plane."""
    a, x1, x2, y1, y2 = mpf("1.3", "0.9", "-0.4", "0.6", "0.2")
    aligned, crossed = (1 - x1 * y1) * (1 - x2 * y2), (1 - x1 * y2) * (1 - x2 * y1)
    expected = aligned**-a * mpmath.hyp2f1(a, 0.5, 1, 1 - crossed / aligned)
    assert_encloses(xr.hypergeometric("1.3", [], ["0.9", "-0.4"], ["0.6", "0.2"]), expected, slack=SLACK)


def test_shifting_three_by_three_exponentials_keeps_their_value():
    x, y = ["0.5", "-0.25", "1"], ["1", "0.5", "-0.75"]
    plain = xr.hypergeometric([], [], x, y, degree=42).exact
    assert_encloses(xr.hypergeometric([], [], x, y), plain, slack=SLACK)


def test_a_scalar_second_argument_scales_the_first():
    assert xr.hypergeometric(1.5, 4, [1, 2], [3, 3]) == xr.hypergeometric(1.5, 4, [3, 6])
    assert xr.hypergeometric(1.5, 4, [3, 3], [1, 2]) == xr.hypergeometric(1.5, 4, [3, 6])


def test_many_eigenvalues():
    x = [F(i, 5000) for i in range(1, 41)]
    assert_encloses(xr.hypergeometric(1.5, 70.5, x), by_definition([1.5], [70.5], x, None, 9), slack=1e-22)
    law = xr.Pillai(p=60, df_h=61, df_e=400)
    moments = sum(law.moment(k).exact / math.factorial(k) / 4**k for k in range(1, 60))
    assert_encloses(xr.hypergeometric(30.5, 230.5, [0.25] * 60), 1 + moments, slack=SLACK)


def test_closed_forms():
    assert_encloses(xr.hypergeometric([], [], [1, 2, -5]), mpmath.exp(-2), slack=SLACK)
    assert_encloses(xr.hypergeometric([1], [1], [1, 2, 3]), mpmath.exp(6), slack=SLACK)
    assert_encloses(xr.hypergeometric(0.5, [], [0.5, -0.5]), 2 / mpmath.sqrt(3), slack=SLACK)
    assert xr.hypergeometric(2, [], ["1/2", "1/4"]).exact == F(64, 9)
    assert xr.hypergeometric([1, 2], [], [0, 0]).exact == 1
    assert xr.hypergeometric(3, 2, -2).exact == 0


@pytest.mark.parametrize(
    ("a", "b", "x", "y", "degree"),
    [
        ([-3, "2.5"], [7], [1, 2, 3], None, 9),
        ([-2, 4, "1/3"], [], [5, -1], None, 4),
        ([-2], [-2], [1, 3], None, 4),
        ([-2, "1/2"], [1], [1, 2, 3], [2, 0, -1], 2),
        ([-2, "-1/2"], ["2/3"], [1, 2, 3], [2, 5, -1], 4),
    ],
)
def test_a_terminating_series_is_exact(a, b, x, y, degree):
    value = xr.hypergeometric(a, b, x, y)
    assert (value.exact, value.degree) == (by_definition(a, b, x, y, degree + 2), degree)


@pytest.mark.parametrize(
    ("a", "b", "x", "y"),
    [([1.5], [3.5], [1, 2, 3], None), ([1, 2, 3], [], [4, -5], None), ([1.25], [], [1, 2, 0], [3, -1, 2])],
)
def test_partial_sums_are_exact_even_where_the_series_diverges(a, b, x, y):
    for degree in (0, 1, 6):
        value = xr.hypergeometric(a, b, x, y, degree=degree)
        assert (value.exact, value.method) == (by_definition(a, b, x, y, degree), "partial sum")


def test_a_partial_sum_may_stop_before_a_pole():
    assert xr.hypergeometric(2, 1, [1, 2, 3], degree=2).exact == by_definition([2], [1], [1, 2, 3], None, 2)


def test_many_digits_and_the_callers_precision():
    before = ctx.prec
    value = xr.hypergeometric(1.5, 3.5, [1, 2, 3], digits=500)
    assert ctx.prec == before
    assert_encloses(value, xr.hypergeometric(1.5, 3.5, [1, 2, 3], degree=450).exact, 500, F(1, 10**600))
    assert float(pickle.loads(pickle.dumps(xr.hypergeometric(1.5, 3.5, [1, 2, 3], digits=3)))) == float(value)
    assert_agree(value, xr.hypergeometric(1.5, 3.5, [3, 1, 2]))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 2], [], [0.1]), "2F0 diverges for every nonzero x"),
        (([1.5, 2], [3], [0.5, -2]), r"diverges at max \|x\| = 2"),
        (([1.5, 2], [3], [1]), "too slowly"),
        (([1.5], [], [0.5, 4], [0.5, 0.1]), r"max \|x\| max \|y\| = 2"),
        (([2], [1], [1, 2, 3]), "b = 1 is a pole, first at degree 3"),
        (([-3], [-2], [1]), "b = -2 is a pole"),
        (([], [0], [1]), "b = 0 is a pole"),
        (([1], [2], []), "x must hold the eigenvalues"),
        (([1], [2], [1, 2], [1]), "y must have as many"),
        ((["nan"], [2], [1]), "a must be a finite"),
        (([1], [2], [[1, 0], [0, 1]]), "x must be a finite"),
        (([1], [2], [1j]), "x must be a finite"),
        (([1], [2], [1], None, 0), "digits"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(xr.DomainError, match=message):
        xr.hypergeometric(*arguments)


@pytest.mark.parametrize(
    ("arguments", "degree"),
    [
        ((1.5, 3.5, ["1e30"]), None),
        (([], [], ["1e3000"]), None),
        (([1.25, 2.25], 4.1, ["0.9999999", "0.5"]), None),
        ((1.25, 37.75, range(1, 41)), None),
        ((1.25, "-1000000000.3", [1, 2]), None),
        (("-1e9", 3.75, [1, 2]), None),
        (("-1e400", 3.75, [1, 2]), None),
        ((1.25, 3.75, [1, 2]), 500_000),
    ],
)
def test_hopeless_requests_are_refused_in_advance(arguments, degree):
    with pytest.raises(xr.BudgetError, match=r"needs|fixed limit"):
        xr.hypergeometric(*arguments, degree=degree)


def run(capsys, line):
    status = main(["hypergeometric", *line.split()])
    return status, *capsys.readouterr()


def test_the_command(capsys):
    assert run(capsys, "--a 1.5 --b 3.5 --x -10,-20,-30 --digits 5") == (0, "0.000021446\n", "")
    status, out, err = run(capsys, "--x 1,2 --y 1/2,0 --degree 1")
    assert (status, out) == (0, "1.75\n")
    assert "partial sum" in err
    status, out, _ = run(capsys, "--a -1 --x 3,1/2 --json")
    assert (status, json.loads(out)["exact"]) == (0, "-1/1")


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("--a 1,2 --x 0.5", 2, "diverges"),
        ("--x 1,,2", 2, "--x must be a list"),
        ("--x 1 --degree 1.5", 2, "--degree must be a whole number"),
        ("--b 2 --x 1e30", 3, "--max-degree"),
    ],
)
def test_the_command_refuses(capsys, line, status, message):
    found, out, err = run(capsys, line)
    assert (found, out) == (status, "")
    assert message in err


@pytest.mark.parametrize(
    ("a", "b", "x", "routes"),
    [
        ([], [], "-0.75", ["series", "closed form"]),
        (["1.5"], ["3.5"], "-6", ["series", "Kummer's transformation"]),
        (["4.5"], ["2.5"], "3", ["series", "Kummer's transformation"]),
        (["1.25", "2"], ["4.5"], "-0.375", ["series", "Euler's transformation", "Pfaff's transformation"]),
        (["1.25", "2"], ["4.5"], "1", ["Gauss's sum"]),
        (["-3", "2"], ["4.5"], "5", ["terminating series"]),
    ],
)
def test_each_equal_form_can_be_forced(a, b, x, routes):
    expected = mpmath.nstr(
        mpmath.hyper(list(map(mpmath.mpf, a)), list(map(mpmath.mpf, b)), mpmath.mpf(x)), 60
    )
    for name in routes:
        with xr.route(name):
            found = xr.hypergeometric(a, b, [x])
        assert found.method == name
        assert_encloses(found, expected, slack=SLACK)


def test_a_form_that_cannot_serve_is_refused_and_not_replaced():
    with (
        pytest.raises(xr.DomainError, match="needs eigenvalues below 1 in size"),
        xr.route("Pfaff's transformation"),
    ):
        xr.hypergeometric(["1.25", 2], ["4.5"], ["0.7", "0.1"])
    with pytest.raises(xr.DomainError, match="hold are 'partial sum'"), xr.route("series"):
        xr.hypergeometric([1], [2], [1, 2], degree=3)
