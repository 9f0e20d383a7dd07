"""PermutationTrace against enumeration, closed forms and its degenerate cases."""

import json
import pickle
import random
from fractions import Fraction
from itertools import combinations, combinations_with_replacement
from math import comb

import mpmath
import pytest
from flint import fmpz_mat

from exactref import BudgetError, DomainError, NoncentralBeta, PermutationTrace, limits
from exactref.cli import main
from exactref.designs.linear_model.study import named_study
from exactref.designs.permutation.quadratic_forms import sum_by_monomials, sum_by_pairs
from tests.checks import assert_encloses, assert_printed
from tests.enumeration import indicators, traces

GROUPS = list("aaabbb")
Y = [(1, 2), (3, 1), (2, 5), (6, 4), (7, 9), (4, 4)]


def random_rows(n, columns, seed):
    rng = random.Random(seed)
    return [[rng.randint(-50, 50) for _ in range(columns)] for _ in range(n)]


def real(value):
    return mpmath.mpf(value.numerator) / value.denominator


def test_two_groups_of_three():
    trace = PermutationTrace(GROUPS, Y)
    assert (trace.statistic, trace.pvalue(), trace.assignments) == (Fraction(3725, 4956), Fraction(1, 5), 20)
    assert (trace.u, trace.K) == (Fraction(-4, 21), Fraction(-7353, 111392))
    assert trace.normal_variance == Fraction(12, 175)
    assert [trace.moment(k) for k in range(5)] == [
        1,
        Fraction(2, 5),
        Fraction(33577, 139240),
        Fraction(16534262653, 101440795680),
        Fraction(8225551823749, 71820083341440),
    ]
    values = traces(indicators(GROUPS), Y)
    assert trace.moment(7) == sum(t**7 for t in values) / len(values)
    assert pickle.loads(pickle.dumps(trace)).moment(4) == trace.moment(4)


def test_eight_rows_use_every_graph_of_the_fourth_moment():
    x, y = random_rows(8, 2, 1), random_rows(8, 3, 2)
    trace, values = PermutationTrace(x, y), traces(x, y)
    assert trace.moment(4) == sum(t**4 for t in values) / len(values)
    assert trace.pvalue() == Fraction(sum(t >= values[0] for t in values), len(values))


def test_the_two_routes_to_a_double_sum_agree():
    z, square = random_rows(9, 3, 3), fmpz_mat(random_rows(3, 3, 4))
    form = square + square.transpose()
    f, g = zip(*random_rows(9, 2, 5), strict=True)
    for power in range(1, 5):
        assert sum_by_monomials(z, form, f, power, g) == sum_by_pairs(z, form, f, power, g)


def test_two_by_two_table_has_hypergeometric_moments():
    n, ones, marked = 300, 120, 45
    trace = PermutationTrace([1] * ones + [0] * (n - ones), [1] * marked + [0] * (n - marked))
    for order in range(1, 5):
        assert trace.moment(order) == sum(
            Fraction(comb(ones, k) * comb(n - ones, marked - k), comb(n, marked))
            * Fraction((n * k - ones * marked) ** 2, ones * (n - ones) * marked * (n - marked)) ** order
            for k in range(marked + 1)
        )


def test_a_small_group_among_many_rows():
    y = [row[0] for row in random_rows(120, 1, 6)]
    trace = PermutationTrace([1, 1] + [0] * 118, y)
    gaps = [(120 * (a + b) - 2 * sum(y)) ** 2 for a, b in combinations(y, 2)]
    assert trace.pvalue() == Fraction(sum(gap >= gaps[0] for gap in gaps), len(gaps))
    fourth = sum(gap**4 for gap in gaps) * (trace.statistic / gaps[0]) ** 4 / len(gaps)
    assert trace.moment(4) == fourth


@pytest.mark.parametrize(("a", "b"), [(1, 3), (3, 1), (2, 3), (3, 2)])
def test_the_fitted_beta_has_the_mean_and_variance(a, b):
    trace = PermutationTrace(random_rows(12, a, 7), random_rows(12, b, 8))
    (first, second), s = trace.beta_shapes, min(a, b)
    assert s * first / (first + second) == trace.mean
    assert s * s * first * second / ((first + second) ** 2 * (first + second + 1)) == trace.variance
    with mpmath.workdps(60):
        tail = mpmath.betainc(real(second), real(first), 0, real(1 - trace.statistic / s), regularized=True)
    assert_encloses(trace.beta_pvalue(), tail, slack="1e-50")
    assert "approximation" in trace.beta_pvalue().method


def test_with_u_zero_and_one_root_the_beta_is_the_normal_law():
    trace = PermutationTrace([0] * 6 + [1] * 2, random_rows(8, 3, 9))
    assert (trace.u, trace.D) == (0, 0)
    with mpmath.workdps(60):
        tail = mpmath.betainc(2, 1.5, 0, real(1 - trace.statistic), regularized=True)
    assert_encloses(trace.beta_pvalue(), tail, slack="1e-50")
    assert_encloses(trace.normal_pvalue(), tail, slack="1e-50")


def test_normal_theory_when_the_ranks_overlap():
    # In five dimensions x has a complement of one, and 2 - T is the Beta(1, 3/2) share of y along it.
    trace = PermutationTrace(random_rows(6, 4, 10), random_rows(6, 2, 11))
    with mpmath.workdps(60):
        tail = mpmath.betainc(1, 1.5, 0, real(2 - trace.statistic), regularized=True)
    assert_encloses(trace.normal_pvalue(), tail, slack="1e-50")


@pytest.mark.parametrize(
    ("x", "y", "value"),
    [
        ([5], [7], 0),
        ([0, 1], [3, 4], 1),
        ([1, 1, 1, 1], [1, 2, 3, 5], 0),
        ([1, 2, 3, 5], [2, 2, 2, 2], 0),
        (list("abcd"), Y[:4], 2),
    ],
)
def test_rank_zero_or_full(x, y, value):
    trace = PermutationTrace(x, y)
    assert (trace.statistic, trace.mean, trace.variance, trace.normal_variance) == (value, value, 0, 0)
    assert (trace.moment(4), trace.pvalue(), trace.normal_pvalue().exact) == (value**4, 1, 1)
    for ask in (lambda: trace.D, lambda: trace.delta, trace.beta_pvalue):
        with pytest.raises(DomainError, match=r"undefined: [xy] (is constant|has rank N - 1)"):
            ask()


def test_three_rows():
    trace = PermutationTrace([0, 1, 5], [2, 3, 11])
    assert (trace.u, trace.variance, trace.D) == (0, Fraction(1, 8), 0)
    with pytest.raises(DomainError, match="K is 0/0"):
        _ = trace.K


def test_constant_statistic_with_positive_normal_variance():
    trace = PermutationTrace(GROUPS, [1, 0, 0, 0, 0, 0])
    assert (trace.statistic, trace.D, trace.variance, trace.pvalue()) == (Fraction(1, 5), -1, 0, 1)
    with pytest.raises(DomainError, match="D = -1"):
        trace.beta_pvalue()


def test_two_valued_statistic():
    trace = PermutationTrace([0, 0, 1, 1], [0, 0, 1, 1])
    assert (trace.delta, trace.pvalue()) == (0, Fraction(1, 3))
    with pytest.raises(DomainError, match="delta = 0"):
        trace.beta_pvalue()


def test_sizes_that_make_u_zero():
    pairs = [(2, 1), (6, 2), (21, 6), (77, 21), (286, 77), (1066, 286)]
    assert PermutationTrace.zero_u_sizes(1352) == pairs
    for groups, most in ((2, 100), (3, 40), (4, 26)):
        searched = set()
        for sizes in combinations_with_replacement(range(most, 0, -1), groups):
            if groups < (n := sum(sizes)) <= most:
                leverages = sum(size * (Fraction(1, size) - Fraction(1, n)) ** 2 for size in sizes)
                if leverages == Fraction((groups**2 - 1) * (n - 1), n * (n + 1)):
                    searched.add(sizes)
        assert set(PermutationTrace.zero_u_sizes(most, groups)) == searched
    assert PermutationTrace([0] * 21 + [1] * 9 + [2] * 5, range(35), factor="x").u == 0


def test_limits_are_named():
    trace = PermutationTrace([0, 1] * 30, random_rows(60, 2, 12))
    with pytest.raises(BudgetError, match=r"about 10\^17 distinct assignments.*max_assignments"):
        trace.pvalue()
    with pytest.raises(BudgetError, match="estimated"):
        trace.pvalue(max_assignments=10**18)
    with pytest.raises(DomainError, match="at most 4"):
        trace.moment(5)
    with pytest.raises(BudgetError, match="estimated"), limits(seconds=1e-6):
        trace.moment(4)
    with pytest.raises(BudgetError, match="estimated"):
        PermutationTrace.zero_u_sizes(10**6, 5)


@pytest.mark.parametrize(
    ("x", "y", "message"),
    [
        ([1, 2, 3], [1, 2], "x has 3 rows, but y has 2"),
        ([1, 2], [1, float("nan")], "row 2, column y: the value is missing"),
        ([1, 2], [1, float("inf")], "row 2, column y: the value must be a finite"),
        ([[1, 2], [3]], [1, 2], "row 2 of x has 1 values"),
        ([1, 2], ["a", "b"], "row 1, column y"),
        ([], [], "no rows"),
        (3, [1], "x must be a list"),
    ],
)
def test_bad_input(x, y, message):
    with pytest.raises(DomainError, match=message):
        PermutationTrace(x, y)


def test_command(tmp_path, capsys):
    path = tmp_path / "six.csv"
    path.write_text("g;a;b;c\n" + "".join(f"{g};{a},0;{b};7\n" for g, (a, b) in zip(GROUPS, Y, strict=True)))
    assert main(["permutation", str(path), "--response", "a,b", "--test", "g", "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert [report[key]["exact"] for key in ("statistic", "pvalue", "u")] == ["3725/4956", "1/5", "-4/21"]
    assert report["omitted"] == {}
    assert main(["permutation", str(path), "--response", "c", "--test", "g"]) == 0
    assert "Not given: D is undefined: y is constant" in capsys.readouterr().out
    assert main(["permutation", "--zero-u", "30", "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == {"sizes": [[2, 1], [6, 2], [21, 6]]}
    assert main(["permutation"]) == 2


def test_the_papers_orientation_is_not_the_normal_law_for_one_predictor():
    # N = 12, a = 1, b = 3 and D = 0: (4.3) gives delta = 17/8, and T is Beta(3/2, 4) under normality.
    fitted = NoncentralBeta("17/8", "170/8", 0)
    point = NoncentralBeta("3/2", 4, 0).isf("0.05").lower
    assert_printed(fitted.sf(point / 3), "0.0519")
    assert_printed(fitted.sf("1/3"), "0.0018")


def test_slopes_on_a_column_of_zeros_have_rank_zero(tmp_path):
    """The rows fall into two classes, and yet the projector has no column."""
    path = tmp_path / "zeros.csv"
    path.write_text("g,x,y\na,0,1\na,0,4\nb,0,2\nb,0,9\nb,0,3\n")
    trace = PermutationTrace._of(named_study(path, "y", "g:x"))
    assert (trace.rank_x, trace.statistic, trace.variance, trace.pvalue()) == (0, 0, 0, 1)
