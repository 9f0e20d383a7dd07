"""What manova's results must not depend on, and what ties them together."""

import math
import random
from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from exactref import manova
from tests.checks import assert_agree
from tests.enumeration import indicators, projector


@st.composite
def studies(draw):
    """An unbalanced two-way layout, perhaps with empty cells, and responses in general position."""
    cells = draw(st.lists(st.tuples(st.sampled_from("abc"), st.sampled_from("uv")), min_size=8, max_size=16))
    cells += [("a", "u"), ("b", "u"), ("a", "v"), ("b", "v")]
    rng = random.Random(draw(st.integers(0, 2**32)))
    names = [f"y{j}" for j in range(draw(st.integers(1, 3)))]
    data = {name: [Fraction(rng.randint(-9999, 9999), 100) for _ in cells] for name in ("x", *names)}
    return data | {"g": [g for g, _ in cells], "b": [b for _, b in cells]}, names, rng


def essentials(result):
    exact = [test.statistic.exact for test in (result.pillai, result.wilks, result.hotelling)]
    return result.df_h, result.df_e, exact, list(map(str, result.roots))


@given(studies())
def test_invariance(study):
    data, names, rng = study
    expected = essentials(manova(data, names, "g:b", "b,x"))
    order = rng.sample(range(len(data["g"])), len(data["g"]))
    changed = {name: [values[i] for i in order] for name, values in data.items()}
    earlier = changed["x"]
    for name in names:
        changed[name] = [
            Fraction(-3, 7) * y + z + 10**12 for y, z in zip(changed[name], earlier, strict=True)
        ]
        earlier = changed[name]
    changed["twin"] = [5 - 2 * x for x in changed["x"]]
    changed["g"] = [{"a": 7, "b": 1, "c": 2}[g] for g in changed["g"]]
    assert essentials(manova(changed, names[::-1], "g,b:g,x", "twin,x,b", factor="g")) == expected


@given(studies())
def test_error_matrix_is_that_of_the_projector(study):
    data, names, _ = study
    rows = zip(indicators(data["g"]), indicators(data["b"]), data["x"], strict=True)
    m = projector([[*g, *b, *(x * one for one in b)] for g, b, x in rows])
    n = len(m)
    rest = [[(i == j) - Fraction(1, n) - m[i][j] for j in range(n)] for i in range(n)]
    result = manova(data, names, "g", "b,b:x")
    assert result.df_e == sum(rest[i][i] for i in range(n))
    first, last = data[names[0]], data[names[-1]]
    assert result.e[0][-1] == sum(first[i] * rest[i][j] * last[j] for i in range(n) for j in range(n))


@given(studies())
def test_the_roots_give_the_statistics(study):
    data, names, _ = study
    result = manova(data, names, "g,x")
    roots, ratios = result.roots, result.ratios
    assert sum(r.lower for r in roots) <= result.pillai.statistic.exact <= sum(r.upper for r in roots)
    assert sum(r.lower for r in ratios) <= result.hotelling.statistic.exact <= sum(r.upper for r in ratios)
    wilks = result.wilks.statistic.exact
    assert math.prod(1 - r.upper for r in roots) <= wilks <= math.prod(1 - r.lower for r in roots)
    assert result.roy.statistic.lower >= max(r.lower for r in roots)
    assert result.permutation.statistic == result.pillai.statistic.exact


@given(studies())
def test_responses_and_predictors_can_change_places(study):
    data, names, _ = study
    forward, backward = manova(data, names, "x", "g"), manova(data, "x", names, "g")
    for test in (forward.pillai, forward.wilks, forward.hotelling, forward.roy):
        assert_agree(test.pvalue, backward.roy.approximation.pvalue)
