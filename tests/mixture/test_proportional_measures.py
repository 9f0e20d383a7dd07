"""Each bound of the measures for proportional covariances, against a law that is known another way.

With two groups, of which one has a single row, the error matrix is Wishart and the law is a rescaled one.
"""

import pytest
from flint import arb, fmpq

import exactref as xr
from exactref.certified.balls import precision
from exactref.mixture.planner.trial import Trial
from exactref.mixture.proportional.measure import terms_by_power
from exactref.mixture.proportional.routes import ProportionalMixture
from exactref.mixture.summand import component_values
from tests.mixture.proportional_cases import law, model, series

X, MEANS = fmpq(3, 2), [[0], [4]]
RATIO, OMEGA = fmpq(14, 5), fmpq(36, 7)
"""The difference of means has the variance 1/9 + 3, where the test assumes 1/9 + 1."""


def decomposed(quantity, degree, negligible=0, means=MEANS):
    true = series(xr.HotellingLawley, 3, [1, 3], [9, 1], means)
    mixture, summand, _ = true._sum(quantity, (X,), fmpq(1))
    integrand = next(each for each in summand.integrands() if not each.complement)
    return mixture.measures(integrand, component_values(integrand.summand, degree, 1), arb(negligible))


def part(quantity, j, t=1, omega=OMEGA):
    """The integral of K(t y) against measure j: Poisson's weight times a central law with 2j more degrees."""
    base, x = RATIO - t * (RATIO - 1), arb(X / (1 + X))
    weight = arb(-omega / 2).exp() * arb(omega / 2 / base) ** j / arb.fac_ui(j) * arb(base) ** fmpq(-3, 2)
    y, a, b = arb(X / (X + RATIO / base)), fmpq(3, 2) + j, fmpq(3)
    if quantity == "pdf":
        return weight * y**a * (1 - y) ** b * arb(a + b).gamma() / (arb(a).gamma() * 2 * x * (1 - x))
    low = y.beta_lower(a, b, regularized=True)
    return weight * (low if quantity == "cdf" else 1 - low)


@pytest.mark.parametrize("quantity", ["cdf", "sf", "pdf"])
@pytest.mark.parametrize("degree", [4, 12])
def test_the_bounds_on_each_power_of_the_shift_and_on_the_rest(quantity, degree):
    with precision(200):
        measures, rest = decomposed(quantity, degree)
        assert len(measures) == degree - 1
        assert sum(part(quantity, j) for j in range(len(measures), 60)) < rest < arb("inf")
        for j, measure in enumerate(measures):
            assert part(quantity, j) < measure.total
            stretched = [(t, size) for t, size in measure.growth if t < RATIO / (RATIO - 1)]
            assert len(stretched) > 5
            assert all(part(quantity, j, t) < size.upper() for t, size in stretched)


def test_the_powers_stop_where_the_rest_is_negligible():
    with precision(200):
        measures, rest = decomposed("sf", 40, "1e-6")
    assert len(measures) < 20
    assert 1e-8 < rest < 1e-6


@pytest.mark.parametrize("quantity", ["cdf", "sf"])
def test_the_end_of_the_support_is_the_limit_of_the_ratios_of_moments(quantity):
    with precision(300):
        (measure,), rest = decomposed(quantity, 120, means=None)
        assert rest == 0
        assert measure.end * fmpq(9, 10) < measure.moments[120] / measure.moments[119] < measure.end


@pytest.mark.parametrize("kind", [xr.HotellingLawley, xr.Roy])
@pytest.mark.parametrize("means", [[[0], [3], [0, 3]], [[0], [3], [1]]])
def test_the_bound_along_a_shift_with_two_roots(kind, means):
    """Gauss's rule bounds each part from below, and the later parts are far below Poisson's weights."""
    mixture, summand, _ = series(kind, 2, [1, 1, 2], [8, 8, 8], means)._sum("cdf", (fmpq(1, 4),), fmpq(1))
    with precision(100):
        trial, h = Trial(mixture, summand, 0, 36), arb(mixture.model.half_trace)
        for measure, integral in zip(trial.total.measures, trial.rule.parts, strict=True):
            assert 0 < integral.lower < measure.total
        assert trial.total.measures[30].total < (-h).exp() * h**30 / arb.fac_ui(30) / 100


def test_a_huge_shift_needs_no_long_series():
    power = law(xr.Roy, 10, [1, 1, 4], [10] * 3, [[0], [10, 5], [0, 10, 10]]).power("0.05", 6)
    assert power.lower > 0.9999999
    assert power.degree <= 16


@pytest.mark.parametrize("means", [None, [[0], [1], [0, 1]]])
@pytest.mark.parametrize("degree", [0, 1, 2, 11])
def test_the_moments_come_from_the_terms_of_the_plain_sum(means, degree):
    found = model(3, [1, 2, 5], [4, 3, 3], means)
    with precision(200):
        values = [[arb(k + 3 * n + 2).sqrt() for n in range(k // 2 + 1)] for k in range(degree + 1)]
        parts = terms_by_power(found, values, degree)
        for k, term in enumerate(ProportionalMixture(found).terms(values)):
            total = sum(part[k - j] for j, part in enumerate(parts[: k + 1]))
            assert total.overlaps(term)
            assert min(total.rel_accuracy_bits(), term.rel_accuracy_bits()) > 140
