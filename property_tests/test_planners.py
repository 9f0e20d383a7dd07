"""No proof rests on a planner. A kernel is narrow on its plan, and on a perturbed one it is never wrong."""

from functools import partial
from unittest.mock import patch

from flint import arb, fmpq
from hypothesis import given
from hypothesis import strategies as st

from exactref.certified.balls import precision
from exactref.components import markov
from exactref.components.events import WilksEvent
from exactref.components.null.large import damped, equal_roots, inversion, one_large_root
from exactref.components.null.large import planner as large
from exactref.components.null.traces import hotelling, infinity, pillai, planner, taylor
from exactref.components.null.traces.system import TraceSystem
from exactref.components.routes import components
from exactref.components.shape import Shape, Side
from exactref.special import beta, power_integral
from property_tests.plans import FACTORS, among, changes, encloses, perturbed
from tests.remainders import hotelling_value, pillai_value


def shapes(n, s=(3, 4), m=("-1/2", 0, "1/3", "5/2", 8)):
    return st.builds(Shape, st.sampled_from(s), among(*m), among(*n))


SMALL = shapes(("-2/3", "-1/2", 1, "7/2", 10))


def check(kernel, plan, other, truth, bits=10):
    """The kernel gives `bits` bits of the truth on its plan. On the other, it meets it or is infinite."""
    with precision(200):
        planned = kernel(plan)
    assert planned.rel_accuracy_bits() >= bits
    assert planned.overlaps(truth)
    encloses(partial(kernel, other), lambda: truth)


@given(shapes(("-6/7", "-2/7", "1/7", "22/7")), among(20, 30, 60), st.integers(-1, 12))
def test_the_change_of_n_at_infinity(shape, u, bits):
    d = planner.plan_infinity(shape, u, 10).plan[0]
    truth = hotelling_value(shape, u, False)
    check(lambda d: infinity.from_infinity(shape, u, d)[0], d, fmpq(2) ** -bits, truth)


@given(SMALL, st.lists(among("1/4", "1/2", "3/4", "4/5", 1, "3/2", 0, "-1/4"), max_size=3), st.booleans())
def test_any_path_of_taylor_steps(shape, path, of_v):
    system, end = TraceSystem(shape, 1 if of_v else -1), fmpq(5, 8)
    path, walk = [*dict.fromkeys(path), end], taylor.walk if of_v else hotelling.walk_on_midpoints
    with precision(200):
        truth = sum(taylor.from_origin(system, end, 150))
    steps = planner.plan_walk(system, [end], 60).plan
    check(
        lambda plan: sum(walk(system, plan)), steps, taylor.RealSteps(path, 40, 20, [60] * len(path)), truth
    )


@given(shapes((1, 2), m=(0, 1)), among("9/8", "3/2"), among(0, "1/2", 1, 2, 5, -3), FACTORS)
def test_any_descent(shape, v, height, factor):
    system = TraceSystem(shape, 1)
    drops = [(height / 16 * min(factor, fmpq(1)), 0)] * 16
    check(
        lambda plan: sum(pillai.through_plane(system, v, plan)),
        planner.plan_descent(system, v, 40).plan,
        pillai.Descent(height, 20, 30, drops),
        pillai_value(shape, v, False),
    )


@given(shapes((60, "161/2"), m=("-1/2", 0, "5/2")), among("5/2", "11/4"), st.booleans(), changes(3))
def test_the_expansion_about_equal_roots(shape, v, density, change):
    v += shape.s - 3
    plan = large.plan_equal_roots(shape, v, density, 20).plan
    with precision(200):
        vector = taylor.from_origin(system := TraceSystem(shape.reflected(), 1), shape.s - v, 150)
        truth = pillai.pillai_integrals(system, shape.s - v, Side.LOW, 2, vector, Side.LOW)[not density]
    check(partial(equal_roots.about_equal_roots, shape, v, density), plan, perturbed(plan, change), truth)


@given(shapes((100, "241/2"), m=("5/2", 5)), st.booleans(), changes(8))
def test_the_inversion(shape, density, change):
    v, plan = fmpq(7, 8), inversion.LineHeight(70.0, 2000.0, 192)
    with precision(64):
        line = large.choose_line(shape, v, plan, 60)
    other = perturbed(plan, {i - 5: x for i, x in change.items() if x <= 4})
    mild = {i: min(max(x, fmpq(1, 4)), fmpq(4)) if x > 0 else x for i, x in change.items()}
    check(
        lambda plans: inversion.on_line(shape, v, density, *plans),
        (plan, line),
        (other, perturbed(line, mild)),
        pillai_value(shape, v, density),
    )


@given(shapes((100, "241/2"), m=("-1/2", 0, "5/2")), among(6, 12), st.booleans(), changes(3))
def test_the_expansion_with_one_large_root(shape, u, density, change):
    plan = large.plan_one_large_root(shape, u, density, 12).plan
    kernel = partial(one_large_root.with_one_large_root, shape, u, density)
    check(kernel, plan, perturbed(plan, change), hotelling_value(shape, u, density))


@given(shapes(("-1/2", 2, 100), s=(3,)), among("1/8", "1/2"), st.sampled_from([1, -1]), changes(2))
def test_the_damped_series(shape, x, sign, change):
    system, value = TraceSystem(shape, sign), pillai_value if sign > 0 else hotelling_value
    plan = large.plan_damping(system, x, True, 1).plan
    other = perturbed(plan, change)
    check(partial(damped.by_damped_series, system, x, True), plan, other, value(shape, x, True))
    with precision(64):
        tail = damped.by_damped_series(system, x, False, other)
    assert tail.is_finite()
    assert tail.overlaps(value(shape, x, False))


@given(among("-1/2", 40, 300), among("-1/2", "5/2", 200), among(-3, "-1/2", "1/2", "9/10"), FACTORS, FACTORS)
def test_a_sharp_peak(alpha, power, q, cut, terms):
    with precision(2000):
        truth = arb(q).hypgeom_2f1(-power, 1, alpha + 2) / (alpha + 1)
    with precision(200):
        found = power_integral.near_end(alpha, power, q, cut / 10, int((200 * min(terms, fmpq(2))).floor()))
    # Where the hypotheses of its bound hold, the ball is finite.
    if power >= 0 and 0 < cut * max(1, abs(q)) < 5 and terms > 0 and alpha > 0 < q:
        assert found.is_finite()
    assert not found.is_finite() or found.overlaps(truth)


@given(among("1/2", 3, 40), among("1/2", "7/2", 60), among("1/10", "1/2", "9/10"), st.integers(1, 80))
def test_the_terms_of_the_incomplete_beta_function(a, b, x, terms):
    with precision(300):
        truth = arb(x).beta_lower(a, b, regularized=True)
    check(partial(beta.lower_series, x, 1 - x, a, b), 3000, terms, truth)


@given(
    among("-1/2", "1/2", 3, 30), among("-3/4", "5/2", 20), among("1/20", "1/2", "9/10"), st.integers(1, 80)
)
def test_the_terms_of_the_integral_along_a_line(alpha, power, x, terms):
    with precision(1000):
        truth = arb(1 - x).hypgeom_2f1(-power, 1, alpha + 2, abc=(alpha + power).q == 1) / (alpha + 1)
    assert truth.rel_accuracy_bits() > 300
    check(lambda n: power_integral.series_in_q(alpha, power, arb(1 - x), n), 3000, terms, truth)
    check(lambda n: power_integral.positive_series(alpha, power, arb(x), n), 5000, terms, truth)


@given(SMALL, among("1/100", "1/3"), among(-2, 0, "1/10", 1, 5, 40))
def test_the_power_in_markovs_inequality(shape, w, saddle):
    with precision(64):
        lower = components(WilksEvent(shape, w, fmpq(1)), Side.HIGH, 0, 0)[0][0]
        with patch.object(markov, "_saddle", lambda *arguments: saddle):
            bound = markov.high_within(shape, w, 0, 0)
    assert lower.rel_accuracy_bits() > 30
    assert bound <= 1
    assert not bound < lower
