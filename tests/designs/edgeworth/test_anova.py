"""The F test under Edgeworth errors."""

import pickle
import warnings
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from flint import fmpq
from scipy import integrate, stats

import exactref as xr
from exactref import EdgeworthAnova
from exactref.designs.edgeworth.anova import EdgeworthWarning
from exactref.designs.edgeworth.shape import is_density, is_unimodal
from tests.checks import assert_agree, assert_encloses, assert_narrow, assert_printed, fraction

pytestmark = pytest.mark.filterwarnings("ignore::exactref.designs.edgeworth.anova.EdgeworthWarning")

UNEQUAL = EdgeworthAnova([2, 3, 7], ["1.5", "-0.5", 0], "0.5", "1.5")
IRRATIONAL = EdgeworthAnova.from_phi(5, 3, "1.5", "b1", "0.5", "1.5")


def test_values_from_a_separate_implementation():
    equal = EdgeworthAnova(3, [2, 0, 0, 0, 0], "0.5", "1.5")
    for route in ("poisson", "tang"):
        assert_printed(equal.power("0.05", 40, route=route), "0.5081531609117896312676838810752161059291", 40)
    assert_printed(UNEQUAL.power("0.05", 40), "0.4060640248245414360977070852232475882724", 40)


def test_each_term_matches_a_weighted_simulation():
    """A normal sample weighted by Hermite polynomials estimates each term on its own."""
    z = np.random.default_rng(1959).standard_normal((400_000, 6))
    design = EdgeworthAnova([1, 2, 3], [3, 1, 0])
    groups = np.split(z + np.repeat([3, 1, 0], [1, 2, 3]), [1, 3], axis=1)
    accepted = stats.f_oneway(*groups, axis=1).statistic <= stats.f.isf(0.3, 2, 3)
    he3, he4, he6 = (np.polynomial.hermite_e.hermeval(z, [0] * n + [1]) for n in (3, 4, 6))
    cross = he3.sum(1) ** 2 - (he3**2).sum(1)
    weights = (1, he3.sum(1) / 6, he4.sum(1) / 24, (he6.sum(1) + cross) / 72)
    for term, weight in zip(design.terms("0.3"), weights, strict=True):
        assert abs(float(term) - np.mean(accepted * weight)) < 4 * stats.sem(accepted * weight)


@pytest.mark.parametrize("design", [UNEQUAL, IRRATIONAL], ids=["unequal", "irrational"])
def test_power_is_made_of_its_terms(design):
    terms = [term.lower for term in design.terms("0.05", 45)]
    weights = (1, design.skewness, design.kurtosis, design.skewness**2)
    total = sum(weight * term for weight, term in zip(weights, terms, strict=True))
    assert_encloses(design.power("0.05"), 1 - total, slack="1e-43")
    assert_encloses(design.sf(design.critical("0.05", 45).lower), 1 - total, slack="1e-43")
    assert_agree(design.size("0.05"), EdgeworthAnova(design.sizes, None, "0.5", "1.5").power("0.05"))


def test_normal_errors_give_the_noncentral_f():
    design = EdgeworthAnova([2, 3, 7], ["1.5", "-0.5", 0])
    assert design.normal == xr.NoncentralF(2, 9, "81/16")
    assert_agree(design.power("0.01"), design.normal.power("0.01"))
    assert_agree(design.pdf(2), design.normal.pdf(2))
    assert design.size("0.05").exact == Fraction(1, 20)
    assert design.critical("0.05") == design.normal.critical("0.05")


@pytest.mark.parametrize(
    ("case", "pattern"), [("a", (1, 1, 0, -1, -1)), ("b1", (4, -1, -1, -1, -1)), ("b2", (-4, 1, 1, 1, 1))]
)
def test_phi_gives_the_papers_patterns(case, pattern):
    with mpmath.workdps(60):
        scale = fraction(mpmath.sqrt(5 * mpmath.mpf("1.5") ** 2 / (3 * sum(d * d for d in pattern))))
    nearby = EdgeworthAnova(3, [scale * d for d in pattern], "0.5", "1.5")
    design = EdgeworthAnova.from_phi(5, 3, "1.5", case, "0.5", "1.5")
    assert_encloses(design.power("0.05"), nearby.power("0.05", 50).lower, slack="1e-48")
    assert (design.normal.nc, design.effects) == (Fraction(45, 4), None)
    assert (design.terms("0.05").p_l3.exact == 0) == (case == "a")


@pytest.mark.parametrize(("phi", "alpha"), [(2, "1e-1000"), (30, "0.05"), (70, "0.05"), ("1e-200", "0.9")])
def test_both_routes_keep_relative_accuracy_in_the_tails(phi, alpha):
    design = EdgeworthAnova.from_phi(3, 5, phi, "b2", "0.5", "1.5")
    assert_agree(design.power(alpha), design.power(alpha, route="tang"))
    for first, second in zip(design.terms(alpha), design.terms(alpha, route="tang"), strict=True):
        assert_agree(first, second)


@pytest.mark.parametrize(("quantity", "x"), [("power", "0.05"), ("size", "0.05"), ("logcdf", 2), ("pdf", 2)])
def test_each_listed_route_can_be_forced_and_is_named(quantity, x):
    names = IRRATIONAL.routes(quantity, x, 12)
    assert {"Edgeworth expansion", "Poisson mixture", "contour integral"} <= set(names)
    assert ("Tang's finite series" in names) == (quantity != "pdf")
    for name in names:
        with xr.route(name):
            value = getattr(IRRATIONAL, quantity)(x, 12)
        assert name in value.method
        assert_agree(value, getattr(IRRATIONAL, quantity)(x, 12), 12)


def test_a_forced_route_is_never_replaced():
    with pytest.raises(xr.DomainError, match="even df2"), xr.route("Tang's finite series"):
        UNEQUAL.power("0.05")
    with pytest.raises(xr.DomainError, match="'support'"), xr.route("Poisson mixture"):
        UNEQUAL.cdf(0)
    assert UNEQUAL.routes("cdf", 0) == ["support"]
    assert UNEQUAL.routes("var") == ["Edgeworth expansion"]
    normal = EdgeworthAnova(3, [0, 1, 2])
    assert normal.routes("size", "0.05")[0] == "null"
    with xr.route("Poisson mixture"):
        size = normal.size("0.05")
        assert normal.terms("0.05").p_l3.exact == 0
    assert size.method == "Edgeworth expansion by Poisson mixture"
    assert_encloses(size, Fraction(1, 20))


def test_the_keyword_forces_a_route_and_leaves_a_rational_exact():
    assert IRRATIONAL.sf(2, route="poisson").method == "Edgeworth expansion by Poisson mixture"
    assert IRRATIONAL.sf(2, route="tang").method == "Edgeworth expansion by Tang's finite series"
    assert EdgeworthAnova(3, [0, 1, 2]).size("0.05", route="tang").exact == Fraction(1, 20)


def test_corrections_shrink_like_one_over_the_sample_size():
    small, large = (EdgeworthAnova.from_phi(3, n, 2).terms("0.05").p_l4 for n in (10**8, 10**12))
    assert_narrow(large)
    assert float(small) / float(large) == pytest.approx(1e4, rel=1e-6)


@pytest.mark.parametrize("design", [UNEQUAL, IRRATIONAL], ids=["unequal", "irrational"])
def test_the_density_integrates_to_the_cdf(design):
    area = integrate.fixed_quad(np.vectorize(lambda x: float(design.pdf(x, 17))), 1, 3, n=16)[0]
    assert area == pytest.approx(float(design.cdf(3)) - float(design.cdf(1)), rel=1e-12)


def test_ends_of_the_support():
    for design in (
        UNEQUAL,
        EdgeworthAnova.from_phi(3, 5, 1, "b1", 1, 2),
        EdgeworthAnova([2, 3, 4], None, 1, 2),
    ):
        assert_encloses(design.pdf(0), design.pdf("1e-60", 50).lower, slack="1e-48")
    assert [IRRATIONAL.pdf(x).exact for x in (-1, 0, "inf")] == [0, 0, 0]
    assert [UNEQUAL.cdf(x).exact for x in (-1, 0, "inf")] == [0, 0, 1]
    assert [UNEQUAL.sf(x).exact for x in (-1, 0, "inf")] == [1, 1, 0]


def test_the_expansion_is_not_cut_back_to_one():
    assert_printed(EdgeworthAnova.from_phi(5, 3, 3, "b1", "0.5", -1).power("0.05"), "1.0009")


def test_kurtosis_leaves_the_size_of_three_observations_alone():
    """In the plane of three residuals the sum of fourth powers depends only on the radius."""
    design = EdgeworthAnova([1, 2], None, 0, 2)
    assert design.terms("0.05").p_l4.exact == 0
    assert design.size("0.05").exact == design.series("size", "0.05")[0].term.exact == Fraction(1, 20)


def test_a_term_that_vanishes_by_symmetry_is_a_tiny_enclosure_of_zero():
    design = EdgeworthAnova([1, 1, 3])
    term = design.terms("0.5").p_l4
    assert -Fraction(1, 10**330) < term.lower <= 0 <= term.upper < Fraction(1, 10**330)
    assert float(term) == 0
    with pytest.raises(xr.BudgetError, match="cannot be told from zero"):
        design.series("p_l4", "0.5", degree=1)


@pytest.mark.parametrize("quantity", ["power", "size", "cdf", "sf", "pdf", "p0", "p_l3", "p_l4", "p_l33"])
def test_series_rows_bound_their_own_error(quantity):
    terms = IRRATIONAL.terms("0.2", 40)._asdict()
    truth = terms[quantity] if quantity in terms else getattr(IRRATIONAL, quantity)("0.2", 40)
    rows = IRRATIONAL.series(quantity, "0.2", digits=12)
    for row in rows:
        gap = max(truth.lower - row.partial_sum.upper, row.partial_sum.lower - truth.upper)
        assert gap <= row.error_bound.upper
    assert rows[-1].error_bound.upper <= abs(truth.upper) / 10**12
    assert_encloses(rows[-1].partial_sum, truth.lower, 12, "1e-12")
    assert len(IRRATIONAL.series(quantity, "0.2", degree=3)) == 4


def test_barton_dennis_boundaries_are_exact():
    zero, tiny = fmpq(0), fmpq(1, 10**50)
    assert [is_density(zero, l4) for l4 in (-tiny, zero, fmpq(4), 4 + tiny)] == [False, True, True, False]
    assert [is_unimodal(zero, l4) for l4 in (-tiny, zero, fmpq(12, 5), fmpq(12, 5) + tiny)] == [
        False,
        True,
        True,
        False,
    ]
    assert [n for n in range(-100, 500) if is_density(fmpq(1, 2), fmpq(n, 100))] == list(range(69, 381))
    assert [n for n in range(-100, 500) if is_unimodal(fmpq(1, 2), fmpq(n, 100))] == list(range(117, 192))


def test_outside_the_limits_it_warns_and_answers():
    for kurtosis, fault, density in ((0, "is no density", False), (2, "more than one mode", True)):
        with pytest.warns(EdgeworthWarning, match=fault) as caught:
            design = EdgeworthAnova.from_phi(5, 3, 1, "a", "0.5", kurtosis)
        assert caught[0].filename == __file__
        assert (design.is_density, design.is_unimodal) == (density, False)
        assert_narrow(design.power("0.05"))
    with warnings.catch_warnings(action="error"):
        assert EdgeworthAnova([3, 3], [0, 1], "0.5", "1.5").is_unimodal


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: EdgeworthAnova([3, 3], [0, 1, 2]), "one value for each"),
        (lambda: EdgeworthAnova([3], [0]), "at least two groups"),
        (lambda: EdgeworthAnova([], []), "at least two groups"),
        (lambda: EdgeworthAnova([1, 1], [0, 1]), "no degrees of freedom for error"),
        (lambda: EdgeworthAnova([2.5, 3], [0, 1]), "sizes must be a whole number"),
        (lambda: EdgeworthAnova([3, 3], [0, 1], "nan"), "skewness must be a finite"),
        (lambda: EdgeworthAnova([2] * 10_001), "sizes is too long"),
        (lambda: EdgeworthAnova.from_phi(5, 3, -1), "phi must be zero or positive"),
        (lambda: EdgeworthAnova.from_phi(5, 3, 1, "c"), "case must be"),
        (lambda: EdgeworthAnova([3, 3], [0, 1]).pdf(0), "unbounded"),
        (lambda: UNEQUAL.power(1), "alpha must be"),
        (lambda: UNEQUAL.power("0.05", route="tang"), "even degrees of freedom"),
        (lambda: UNEQUAL.power("0.05", route="other"), "route must be"),
        (lambda: UNEQUAL.routes("ppf", "0.5"), "quantity must be"),
        (lambda: UNEQUAL.routes("power"), "takes an argument x"),
        (lambda: UNEQUAL.series("ppf", "0.5"), "quantity must be"),
        (lambda: UNEQUAL.series("cdf", 0), "strictly inside"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(xr.DomainError, match=message):
        call()


def test_designs_are_immutable_values():
    for design in (UNEQUAL, IRRATIONAL):
        assert pickle.loads(pickle.dumps(design)) == design == eval(repr(design))
    assert len({UNEQUAL, IRRATIONAL, eval(repr(UNEQUAL))}) == 2
    assert UNEQUAL.effects == (Fraction(3, 2), Fraction(-1, 2), 0)
    with pytest.raises(AttributeError):
        UNEQUAL.skewness = 0
