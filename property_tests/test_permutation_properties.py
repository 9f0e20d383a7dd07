"""The permutation moments and p-value equal those of a full enumeration."""

from fractions import Fraction

from hypothesis import example, given
from hypothesis import strategies as st

from exactref import PermutationTrace
from tests.enumeration import indicators, traces


@st.composite
def matrices(draw, n):
    """Small entries give ties and dependent columns; larger ones give data in general position."""
    entries = draw(
        st.sampled_from([st.integers(0, 1), st.integers(-9, 9), st.fractions(-2, 2, max_denominator=5)])
    )
    columns = draw(st.integers(1, 4))
    return draw(st.lists(st.lists(entries, min_size=columns, max_size=columns), min_size=n, max_size=n))


def pairs(left):
    return st.sampled_from([6, 5, 7, 4, 3, 2, 1]).flatmap(lambda n: st.tuples(left(n), matrices(n)))


def assert_enumerated(trace, values):
    assert trace.statistic == values[0]
    assert [trace.moment(k) for k in range(1, 6)] == [
        sum(t**k for t in values) / len(values) for k in range(1, 6)
    ]
    assert trace.pvalue() == Fraction(sum(t >= values[0] for t in values), len(values))
    a, b = trace.rank_x, trace.rank_y
    assert max(0, a + b - trace.size + 1) <= min(values) <= max(values) <= min(a, b)


@given(pairs(matrices))
@example(([[1, 2], [2, 4], [0, 0], [5, 10], [3, 6]], [[1, 0, 1], [0, 2, 2], [3, 1, 4], [1, 1, 2], [0, 7, 7]]))
def test_regressions(pair):
    x, y = pair
    values = traces(x, y)
    assert_enumerated(PermutationTrace(x, y), values)
    assert_enumerated(PermutationTrace(y, x), values)


@given(pairs(lambda n: st.lists(st.sampled_from("abcd"), min_size=n, max_size=n)))
def test_groups(pair):
    labels, y = pair
    assert_enumerated(PermutationTrace(labels, y), traces(indicators(labels), y))
