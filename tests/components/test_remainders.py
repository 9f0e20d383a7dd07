"""The bounds in the null laws of the criteria, cut so early that deleting one would fail."""

from fractions import Fraction as F
from itertools import islice, pairwise

import mpmath as mp
import pytest
from flint import acb, arb, fmpq

from exactref.certified.balls import precision
from exactref.certified.errors import DomainError
from exactref.certified.route_forcing import route
from exactref.components.events import HotellingEvent, WilksEvent
from exactref.components.null.exact import exact_hotelling_cdf, exact_pillai_cdf
from exactref.components.null.traces import hotelling, pillai, planner, taylor
from exactref.components.null.traces import infinity as hotelling_infinity
from exactref.components.null.traces.system import TraceSystem
from exactref.components.routes import components
from exactref.components.shape import Side
from exactref.special import beta, power_integral
from exactref.special.planner import peak
from exactref.special.routes import rising_integral
from tests.checks import fraction
from tests.remainders import high_precision, holds, shape  # noqa: F401


def test_an_all_but_certain_event():
    event = WilksEvent(shape(3, 1, 40), fmpq(1, 8), fmpq(1))
    truths = components(event, Side.LOW, 3, 2)
    with precision(60):
        found = components(event, Side.LOW, 3, 2)
    assert found[3][1].mid() == 1
    holds(found[3][1], truths[3][1], 60)


def test_a_far_beta_tail_by_parts():
    with precision(1000):
        found = beta.upper_by_parts(fmpq(1, 2), fmpq(1, 2), fmpq(7, 2), fmpq(200), 20)
    holds(found, fraction(mp.betainc(200, 3.5, 0, 0.5, True)), 18)


@pytest.mark.parametrize(
    ("alpha", "power", "x"), [(300, "5/2", "1/2"), ("1/2", "-1/2", "1/64"), ("-1/2", "-3/4", "7/8")]
)
def test_the_integral_along_a_line(alpha, power, x):
    a, b, start = (mp.mpf(F(value).numerator) / F(value).denominator for value in (alpha, power, x))
    truth = start**b * mp.hyp2f1(-b, a + 1, a + 2, 1 - 1 / start) / (a + 1)
    holds(rising_integral(fmpq(alpha), fmpq(power), arb(fmpq(x)), 12), fraction(truth), 10)


def one_root_cdf(x):
    return fraction(mp.betainc(1.5, 2.25, 0, x, True))


def test_the_traces_series_at_the_origin():
    found = taylor.from_origin(TraceSystem(shape(1, "1/2", "5/4"), 1), fmpq(1, 2), 20)
    holds(sum(found), one_root_cdf(0.5), 15)


def test_a_taylor_step():
    system, v, step = TraceSystem(shape(1, "1/2", "5/4"), 1), fmpq(1, 2), fmpq(1, 4)
    found = taylor.advance(
        system, taylor.from_origin(system, v, 900), *taylor.real_gaps(system, v, step), arb(2) ** -20
    )
    holds(sum(found), one_root_cdf(0.75), 15)


def test_the_expansion_of_the_logarithms_mean():
    # One root, uniform on (0, 1): the mean of log(z - l) is z log z - (z - 1) log(z - 1) - 1.
    z = acb(0.5, 0.75)
    found = sum(pillai._from_infinity(TraceSystem(shape(1, 0, 0), 1), fmpq(1, 2), fmpq(3, 4), arb(2) ** -10))
    holds(found.real, (z * z.log() - (z - 1) * (z - 1).log() - 1).real, 6)


@pytest.mark.parametrize("v", [fmpq(3, 2), fmpq(2)])
def test_the_descent_to_the_real_axis(v):
    law = shape(4, 1, 2)
    system = TraceSystem(law, 1)
    descent = planner.plan_descent(system, v, 20).plan
    descent = descent._replace(steps=((drop, 1000) for drop, _ in descent.steps))
    holds(sum(pillai.through_plane(system, v, descent)), 1 - exact_pillai_cdf(law, v), 12)


def test_an_error_on_the_way_down_stays_within_its_gain():
    system, v, largest = TraceSystem(shape(3, "-1/2", "-1/2"), 1), fmpq(9, 8), arb(0)
    for j in range(4):
        vector = [acb(int(i == j)) for i in range(4)]
        for height in range(32, 0, -1):
            gaps = pillai._complex_gaps(system, v, fmpq(height, 16), fmpq(1, 16))
            vector = taylor.advance(system, vector, *gaps, arb(2) ** -100)
        largest = largest.max(pillai.norm(vector))
    assert 1 < largest < pillai.error_gain(system, fmpq(2))


def test_a_solution_at_infinity():
    # With one root, the solution that decays is the upper tail of a beta law.
    total, slopes = hotelling_infinity._solution(shape(1, "1/2", "1/4"), 1, fmpq(24), arb(1))
    holds(-total, fraction(mp.betainc(1.25, 1.5, 0, mp.mpf(1) / 25, True)), 20)
    holds(slopes[0], fraction(mp.mpf(24) ** 1.5 / mp.mpf(25) ** 2.75 / mp.beta(1.25, 1.5)), 20)


@pytest.mark.parametrize(("s", "m", "n"), [(2, 0, 0), (3, "1/2", "-1/2"), (5, 1, 2), (4, "1/3", "2/7")])
def test_the_series_at_infinity_against_taylor_steps(s, m, n):
    law, u = shape(s, m, n), fmpq(100)
    system = TraceSystem(law, -1)
    vector = hotelling.walk_on_midpoints(
        system, planner.plan_midpoints(system, planner.hotelling_path(u), 200).plan
    )
    _, truths = islice(taylor.taylor(system, vector, *taylor.real_gaps(system, u, u)), 2)
    upper, slopes = hotelling_infinity.from_infinity(law, u, fmpq(2) ** -40)
    for found, value in zip((upper, *slopes), (1 - sum(vector), *truths), strict=True):
        holds(found, value, 10)


def test_too_large_a_change_of_n_gives_no_value():
    assert not hotelling_infinity.from_infinity(shape(2, 0, "-2/3"), fmpq(100), fmpq(1, 2))[0].is_finite()


def test_the_walk_for_hotellings_trace():
    law, u = shape(2, 3, 4), fmpq(8)
    system = TraceSystem(law, -1)
    # The second path's last step is so short that its own remainder hides none of the earlier ones.
    for path in (planner.hotelling_path(u), [*planner.hotelling_path(u - fmpq(1, 2**40)), u]):
        steps = planner.plan_midpoints(system, path, 20).plan._replace(precisions=[1000] * len(path))
        holds(sum(hotelling.walk_on_midpoints(system, steps)), exact_hotelling_cdf(law, u), 15)


def test_an_error_on_that_walk_stays_within_its_gain():
    system, path, largest = TraceSystem(shape(3, 12, "-1/2"), -1), planner.hotelling_path(fmpq(10)), arb(0)
    for j in range(4):
        vector = [arb(int(i == j)) for i in range(4)]
        for x, y in pairwise(path):
            vector = taylor.advance(system, vector, *taylor.real_gaps(system, x, y - x), arb(2) ** -100)
        largest = largest.max(pillai.norm(vector))
    assert 10**6 < largest < hotelling.error_gain(system, path)


def test_that_walk_is_refused_where_its_gain_is_not_proved():
    with pytest.raises(DomainError, match="errors has no bound"), route("differential system"):
        components(HotellingEvent(shape(2, "-3/4", "-3/4"), fmpq(6)), Side.LOW, 0, 0)


@pytest.mark.parametrize(
    ("cut", "terms", "bits"), [("1/16", 5, -32), ("1/12", 200, 4)], ids=["few terms", "short cut"]
)
@pytest.mark.parametrize(
    ("alpha", "power", "q"), [(200, 100, "-1"), (80, "41/2", "1/2"), ("-1/2", 300, "1/2")]
)
def test_the_integral_at_a_sharp_peak(alpha, power, q, cut, terms, bits):
    a, b, z = (mp.mpf(F(value).numerator) / F(value).denominator for value in (alpha, power, q))
    found = power_integral.near_end(fmpq(alpha), fmpq(power), fmpq(q), fmpq(cut), terms)
    holds(found, fraction(mp.hyp2f1(-b, 1, a + 2, z) / (a + 1)), bits)


def test_a_sharp_peak_across_a_ball():
    arguments = fmpq(4000), fmpq(1000), arb(0.5, 2.0**-30)
    with precision(64):
        found = power_integral.at_peak(*arguments, peak(*arguments).plan)
    for q in (mp.mpf(0.5) - 2.0**-30, mp.mpf(0.5) + 2.0**-30):
        holds(found, fraction(mp.hyp2f1(-1000, 1, 4002, q) / 4001), 15)
