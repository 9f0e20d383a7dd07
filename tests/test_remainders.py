"""Each proved remainder, at a low degree and a high precision, where deleting it would fail.

`python -m tests.mutations` deletes them one by one and checks that.
"""

from fractions import Fraction as F
from functools import partial

import mpmath as mp
import pytest
from flint import acb, arb, fmpq

import exactref as xr
from exactref.certified import beta
from exactref.certified.balls import log2, precision
from exactref.certified.driver import Effort
from exactref.components import (
    far_tails,
    hotelling,
    hotelling_infinity,
    markov,
    pfaffian,
    pillai,
    segment,
    wilks_contour,
    wilks_null,
)
from exactref.components.events import WilksEvent
from exactref.components.exact import exact_pillai_cdf
from exactref.components.root_moments import _far_tail, _Rule, root_moments
from exactref.components.shape import Shape, Side
from exactref.components.stretched import Of, stretched_moments
from exactref.components.trace_system import TraceSystem
from tests.checks import ball_holds, fraction

SMALLEST = partial(xr.Root, index=1)


@pytest.fixture(autouse=True)
def high_precision():
    with precision(1000), mp.workprec(400):
        yield


def shape(s, m, n):
    return Shape(s, fmpq(m), fmpq(n))


def holds(ball, truth, bits):
    """The ball holds the truth, to about `bits` bits or better, and its radius is not mere rounding."""
    truth = truth.mid().fmpq() if isinstance(truth, arb) else truth
    assert ball_holds(ball, truth)
    assert -380 < log2(ball.rad() / abs(ball.mid())) < -bits


SERIES = {
    "low side": (xr.Roy(p=2, df_h=3, df_e=9, omega=[1, 2]), "cdf", "0.5", None, 30),
    "high side": (xr.Pillai(p=3, df_h=3, df_e=9, rho2=["0.1"]), "sf", "1.2", None, 10),
    "Markov": (xr.HotellingLawley(p=2, df_h=3, df_e=30, omega=[40]), "cdf", "0.1", None, 1e7),
    "ceiling": (xr.Roy(p=2, df_h=9, df_e=2, omega=["0.01"]), "cdf", "0.5", None, 100),
    "FKG": (SMALLEST(p=2, df_h=9, df_e=9, omega=[1]), "cdf", "1e-6", None, 10),
    "far tail": (xr.Roy(p=2, df_h=3, df_e=5, omega=[1]), "sf", "0.99999999", None, 300),
    "density": (xr.Wilks(p=3, df_h=3, df_e=9, omega=[2]), "pdf", "0.2", None, 300),
    "density at a whole v": (xr.Pillai(p=2, df_h=3, df_e=5, cov_ratios=[1, "1.2"]), "pdf", 1, None, 1e3),
    "slow weights": (xr.Roy(p=2, df_h=3, df_e=5, cov_ratios=[1, 9]), "pdf", "0.95", None, 1e4),
    "signed": (
        xr.Wilks(p=3, df_h=3, df_e=9, omega=[1], cov_ratios=["0.8", "0.9", 1]),
        "cdf",
        "0.3",
        None,
        1e5,
    ),
    "signed, low side": (xr.Roy(p=2, df_h=3, df_e=9, cov_ratios=["0.7", "0.71"]), "cdf", "0.9", 1, 1e3),
    "the papers' power": (
        xr.Pillai(p=2, df_h=3, df_e=13, omega=[1], cov_ratios=[1, "1.1"]),
        "power",
        "0.05",
        1,
        15,
    ),
    "moment of V": (xr.Pillai(p=3, df_h=4, df_e=5, omega=[2]), "moment", 2, None, 10),
    "tiny moment of V": (xr.Pillai(p=2, df_h=3, df_e=99, omega=["0.01"]), "moment", 6, None, 1e9),
    "moment of W": (
        xr.Wilks(p=2, df_h=3, df_e=9, omega=[2], cov_ratios=["0.2", "0.2"]),
        "moment",
        2,
        None,
        10,
    ),
    "negative moment of W": (
        xr.Wilks(p=2, df_h=3, df_e=9, omega=[2], cov_ratios=[3, 3]),
        "moment",
        -2,
        None,
        300,
    ),
    "moment of U": (
        xr.HotellingLawley(p=2, df_h=3, df_e=11, rho2=["0.1"], cov_ratios=[9, 9]),
        "moment",
        2,
        None,
        100,
    ),
    "moment of a ratio": (SMALLEST(p=2, df_h=3, df_e=11, omega=["0.01"], ratio=True), "moment", 1, None, 1e3),
}


@pytest.mark.parametrize(("law", "quantity", "x", "lam", "slack"), SERIES.values(), ids=SERIES)
def test_each_row_of_a_series_bounds_its_true_error(law, quantity, x, lam, slack):
    digits = 8 if getattr(law, "ratio", False) else 25
    truth, rows = (
        getattr(law, quantity)(x, digits),
        law.series(quantity, x, 2 if digits == 8 else 5, digits, lam=lam),
    )
    for row in rows:
        error = abs(truth.lower - row.partial_sum.lower)
        assert error <= row.error_bound.upper
        assert row.error_bound.upper < slack * max(error, abs(row.term.lower)), row.k


@pytest.mark.parametrize(
    ("law", "quantity", "x", "lam", "slack"), list(SERIES.values())[:-1], ids=list(SERIES)[:-1]
)
def test_a_value_cut_early_still_encloses(law, quantity, x, lam, slack):
    truth = getattr(law, quantity)(x, 40)
    effort = Effort(12, log2(fmpq(*truth.lower.as_integer_ratio())), 300)
    point = xr.certified.numbers.rational(x, "x")
    kernel = {
        "cdf": lambda: law._tail((point,), False, effort),
        "sf": lambda: law._tail((point,), True, effort),
        "power": lambda: law._tail(law._critical_span(point, effort), True, effort),
        "pdf": lambda: law._density(point, effort),
        "moment": lambda: xr.mixture.summation.mixture_value(*law._sum("moment", (point,)), effort),
    }
    holds(kernel[quantity]().value, truth.lower, 10)


def test_the_density_at_zero_cut_early():
    law = xr.Root.from_smn(3, 0, 2, index=1, omega=[1])
    holds(law._density(fmpq(0), Effort(10)).value, law.pdf("1e-40").lower, 10)


@pytest.mark.parametrize("upper", [False, True])
@pytest.mark.parametrize(
    ("kind", "start"), [(xr.Wilks, 300), (xr.Roy, 900), (xr.Pillai, 999), (xr.Pillai, 1500)]
)
def test_a_power_holds_across_the_bracket_of_its_critical_value(kind, start, upper):
    law, ends = kind(p=2, df_h=3, df_e=9, omega=[2]), (fmpq(start, 1000), fmpq(start + 1, 1000))
    for end in ends:
        holds(law._tail(ends, upper, Effort(100)).value, (law.sf if upper else law.cdf)(end).lower, 1)


def test_a_quantiles_bracket_is_proved_at_both_ends():
    law = xr.Roy.from_smn(2, 0, 0)
    low, high = law._critical_span(fmpq(1, 20), Effort(8))
    assert low**3 < fmpq(19, 20) < high**3
    assert high - low < fmpq(1, 2**20)


def test_an_all_but_certain_event():
    event = WilksEvent(shape(3, 1, 40), fmpq(1, 8), fmpq(1))
    truths = event.components(Side.LOW, 3, 2)
    with precision(60):
        found = event.components(Side.LOW, 3, 2)
    assert found[3][1].mid() == 1
    holds(found[3][1], truths[3][1], 60)


def test_markovs_bounds_hold_for_every_partition():
    law, w = shape(3, 1, 9), fmpq(9, 10)
    for k, values in enumerate(WilksEvent(law, w, fmpq(1)).components(Side.LOW, 8, 3)[1:]):
        assert all(value < markov.low_beyond(law, w, k) for value in values)
        assert markov.low_beyond(law, w, k) < 100 * values[0]
    highs = WilksEvent(law, fmpq(1, 10**6), fmpq(1)).components(Side.HIGH, 8, 3)[8]
    assert all(value < markov.high_within(law, fmpq(1, 10**6), 8, 3) < 1e-30 for value in highs)


def test_a_far_beta_tail_by_parts():
    with precision(1000):
        found = beta._upper_by_parts(fmpq(1, 2), fmpq(1, 2), fmpq(7, 2), fmpq(200), 20)
    holds(found, fraction(mp.betainc(200, 3.5, 0, 0.5, True)), 18)


@pytest.mark.parametrize(
    ("alpha", "power", "x"), [(300, "5/2", "1/2"), ("1/2", "-1/2", "1/64"), ("-1/2", "-3/4", "7/8")]
)
def test_the_integral_along_a_line(alpha, power, x):
    a, b, start = (mp.mpf(F(value).numerator) / F(value).denominator for value in (alpha, power, x))
    truth = start**b * mp.hyp2f1(-b, a + 1, a + 2, 1 - 1 / start) / (a + 1)
    holds(segment._rising(fmpq(alpha), fmpq(power), arb(fmpq(x)), 12), fraction(truth), 10)


def test_the_smallest_root_near_zero():
    law, x = shape(3, 0, 2), fmpq(1, 10**6)
    counting = pfaffian.Counting(law, pfaffian._ball_seeds(law, x), arb)
    holds(pfaffian._some_below(counting, 10), 1 - (1 - x) ** 12, 8)


def one_root_cdf(x):
    return fraction(mp.betainc(1.5, 2.25, 0, x, True))


def test_the_traces_series_at_the_origin():
    found = TraceSystem(shape(1, "1/2", "5/4"), 1).from_origin(fmpq(1, 2), 20)
    holds(sum(found), one_root_cdf(0.5), 15)


def test_a_taylor_step():
    system, v, step = TraceSystem(shape(1, "1/2", "5/4"), 1), fmpq(1, 2), fmpq(1, 4)
    found = system.advance(system.from_origin(v, 900), *system.gaps(v, step), arb(2) ** -20)
    holds(sum(found), one_root_cdf(0.75), 15)


def test_the_expansion_of_the_logarithms_mean():
    # One root, uniform on (0, 1): the mean of log(z - l) is z log z - (z - 1) log(z - 1) - 1.
    z = acb(0.5, 0.75)
    found = sum(pillai._from_infinity(TraceSystem(shape(1, 0, 0), 1), fmpq(1, 2), fmpq(3, 4), arb(2) ** -10))
    holds(found.real, (z * z.log() - (z - 1) * (z - 1).log() - 1).real, 6)


@pytest.mark.parametrize("v", [fmpq(3, 2), fmpq(2)])
def test_the_descent_to_the_real_axis(v):
    law = shape(4, 1, 2)
    holds(sum(pillai._through_plane(TraceSystem(law, 1), v, 20)), 1 - exact_pillai_cdf(law, v), 12)


def test_an_error_on_the_way_down_stays_within_its_gain():
    system, v, largest = TraceSystem(shape(3, "-1/2", "-1/2"), 1), fmpq(9, 8), arb(0)
    for j in range(4):
        vector = [acb(int(i == j)) for i in range(4)]
        for height in range(32, 0, -1):
            gaps = pillai._complex_gaps(system, v, fmpq(height, 16), fmpq(1, 16))
            vector = system.advance(vector, *gaps, arb(2) ** -100)
        largest = largest.max(pillai.norm(vector))
    assert 1 < largest < pillai._error_gain(system, fmpq(2))


def test_a_solution_at_infinity():
    # With one root, the solution that decays is the upper tail of a beta law.
    total, slopes = hotelling_infinity._solution(shape(1, "1/2", "1/4"), 1, fmpq(24), arb(1))
    holds(-total, fraction(mp.betainc(1.25, 1.5, 0, mp.mpf(1) / 25, True)), 20)
    holds(slopes[0], fraction(mp.mpf(24) ** 1.5 / mp.mpf(25) ** 2.75 / mp.beta(1.25, 1.5)), 20)


@pytest.mark.parametrize(("s", "m", "n"), [(2, 0, 0), (3, "1/2", "-1/2"), (5, 1, 2), (4, "1/3", "2/7")])
def test_the_series_at_infinity_against_taylor_steps(s, m, n):
    law, u = shape(s, m, n), fmpq(100)
    _, truth, taylor = hotelling._by_steps(TraceSystem(law, -1), u)
    upper, slopes = hotelling_infinity.from_infinity(law, u, 10)
    for found, value in zip((upper, *slopes), (truth, *next(taylor)), strict=True):
        holds(found, value, 10)


WILKS, W = shape(4, "3/2", 1), fmpq(1, 4)


def wilks_truth(order):
    """Derivative `order` of g, or the cdf for None. Here the Mellin transform is rational."""
    poles = [mp.mpf(4 + i + j) / 2 for i in (0, 2) for j in range(8)]

    def transform(z):
        factor = -1 / z if order is None else (z + 2) ** order * 16
        return mp.fprod(pole / (pole + z) for pole in poles) * mp.mpf(4) ** z * factor

    nodes = [mp.expjpi(mp.mpf(k) / 30) / 128 for k in range(60)]
    return fraction(mp.fsum(transform(e - pole) * e for pole in set(poles) for e in nodes).real / 60)


@pytest.fixture(scope="module")
def wilks_values():
    with mp.workprec(400):
        return [wilks_truth(order) for order in (None, 0, 1)]


def test_wilks_by_residues():
    law, w = shape(3, "1/4", 1), fmpq(1, 2)
    truth = wilks_null._near_one(law, w, 2, 800)
    sums = [
        sum(column) for column in zip(*(wilks_null._residues(law, w, i, 2, 10) for i in (0, 1)), strict=True)
    ]
    constant = wilks_null._log_constant(law).exp()
    holds(sums[0] * constant * w**2, 1 - truth[0], 4)
    holds(sums[2] * constant, truth[1][1], 1)


def test_wilks_by_a_mixture_of_betas(wilks_values):
    upper, slopes = wilks_null._near_one(WILKS, W, 2, 10)
    holds(upper, 1 - wilks_values[0], 8)
    holds(slopes[0], wilks_values[1], 4)
    holds(slopes[1], wilks_values[2], 1)


@pytest.mark.parametrize(("step", "count"), [("1/2", 3000), ("1/20", 1000)], ids=["few nodes", "short line"])
@pytest.mark.parametrize("centre", [3, -1])
def test_wilks_by_its_contour(wilks_values, step, count, centre):
    contour = wilks_contour.Contour(fmpq(centre), fmpq(7, 8), fmpq(step) / (2 if centre < 0 else 1), count, 0)
    with precision(200):
        lower, slopes = wilks_contour.by_contour(WILKS, W, Side.HIGH, contour, 2)
    for found, truth in zip((lower, *slopes), wilks_values, strict=True):
        holds(found, truth, -8)


@pytest.mark.parametrize("m", ["0", "2"])
def test_pillais_far_tail(m):
    law, v = shape(3, m, 150), fmpq(3, 2)
    holds(far_tails.far_pillai(law, v, 20), 1 - exact_pillai_cdf(law, v), 15)


def test_pillais_far_tail_with_an_unbounded_density():
    law, v = shape(3, "-1/2", 150), fmpq(7, 4)
    with precision(500):
        truth = pillai.pillai_integrals(law, v, Side.HIGH, 2)[1]
    holds(far_tails.far_pillai(law, v, 20), truth, 15)


@pytest.mark.parametrize(("s", "m"), [(3, "-1/2"), (4, "3")])
def test_hotellings_far_tail(s, m):
    law, u = shape(s, m, 200), fmpq(4)
    holds(far_tails.far_hotelling(law, u, 20), hotelling.hotelling_jet(law, u, Side.HIGH, 1)[0], 15)


@pytest.mark.parametrize("scale", ["1/4", "3"])
def test_a_stretched_moment(scale):
    c = mp.mpf(F(scale).numerator) / F(scale).denominator
    truth = mp.beta(2, 5.5) / mp.beta(2, 3) * mp.hyp2f1(2.5, 2, 7.5, 1 - c)
    found = stretched_moments(shape(1, 1, 2), Of.PRODUCT, fmpq(5, 2), fmpq(scale), 0, 0, 10)
    holds(found[0][0], fraction(truth), 9)


@pytest.mark.parametrize("loose", ["step", "upper end", "lower end"])
@pytest.mark.parametrize(("ratio", "truth"), [(False, F(1, 10)), (True, F(1, 8))])
def test_the_trapezoid_rule(monkeypatch, loose, ratio, truth):
    # The smallest root is Beta(1, 9) here. Each of the rule's three errors is made the largest in turn.
    name = {"step": "__init__", "upper end": "sweep_up", "lower end": "sweep_down"}[loose]
    method = getattr(_Rule, name)

    def coarse(rule, *arguments):
        method(rule, *arguments)
        rule.step = 1.0

    def early(rule):
        goal, rule.goal = rule.goal, arb(2) ** -8
        rest, rule.goal = method(rule), goal
        return rest

    monkeypatch.setattr(_Rule, name, coarse if loose == "step" else early)
    with precision(200):
        holds(root_moments(shape(3, 0, 1), 1, 1, fmpq(1), ratio, 0, 0, 30)[0][0], truth, 2)


def test_the_rounding_of_the_trapezoid_rules_nodes(monkeypatch):
    def rounded(rule, y, tails=_Rule.tails):
        return tails(rule, y.union(y * fmpq(1001, 1000)))

    monkeypatch.setattr(_Rule, "tails", rounded)
    with precision(200):
        holds(root_moments(shape(3, 0, 1), 1, 1, fmpq(1), False, 0, 0, 30)[0][0], F(1, 10), 6)


@pytest.mark.parametrize(("route", "x"), [(far_tails.far_pillai, "3/2"), (far_tails.far_hotelling, 4)])
def test_a_far_tail_allows_for_stray_roots(monkeypatch, route, x):
    # The real bound on them is far below the main remainder, so a larger one stands in for it.
    law = shape(3, 0, 200)
    stray = route(law, fmpq(x), 40).mid() / 2**24
    monkeypatch.setattr(far_tails, "high_within", lambda *arguments: stray)
    main = route(law, fmpq(x), 20).rad()
    monkeypatch.setattr(far_tails, "high_within", lambda *arguments: arb(0))
    assert main - route(law, fmpq(x), 20).rad() > stray / 2


def test_the_remainder_of_a_divergent_series_levels_off():
    remainder = partial(far_tails._hotelling_remainder, shape(3, 0, 60), fmpq(1000), fmpq(1), fmpq(2, 7))
    assert remainder(25) > remainder(20) / 2 > 0


@pytest.mark.parametrize("index", [1, 2, 3])
@pytest.mark.parametrize("m", ["-1/2", 2])
def test_selbergs_bound_on_a_ratios_tail(index, m):
    law, y = shape(3, m, "1/2"), fmpq(1000)
    bound = _far_tail(law, index) * segment.power(y, -law.top_order(index))
    truth = pfaffian.root_tail(law, index, y / (1 + y), Side.HIGH)
    assert truth < bound < 100 * truth
