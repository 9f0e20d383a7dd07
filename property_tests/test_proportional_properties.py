"""Invariants of the weights and the laws of groups with proportional covariances."""

from fractions import Fraction
from itertools import islice

from flint import arb, fmpq
from hypothesis import assume, given
from hypothesis import strategies as st

import exactref as xr
from exactref.certified.balls import precision
from exactref.mixture.proportional.routes import ProportionalMixture
from tests.checks import assert_agree
from tests.mixture.proportional_cases import CRITERIA, law, model, padded


@st.composite
def designs(draw, most_groups=5, most_p=4, largest=8):
    """p, the multiples, the sizes and the means, which differ only among two or three groups."""
    groups = draw(st.integers(2, most_groups))
    p = draw(st.integers(1, most_p if groups < 4 else min(most_p, 2)))
    multiples = [fmpq(draw(st.integers(4, largest)), 4) for _ in range(groups)]
    sizes = draw(
        st.permutations([p + 3 + draw(st.integers(0, 6)), *(draw(st.integers(1, 6)) for _ in multiples[1:])])
    )
    row = st.lists(st.sampled_from([0, "1/2", -1]), min_size=p, max_size=p)
    means = draw(st.none() | st.lists(row, min_size=groups, max_size=groups)) if groups < 4 else None
    return p, multiples, sizes, means


@given(designs(largest=5) | st.just((3, [4, 4, 5, 5], [3, 2, 2, 1], None)))
def test_the_weights_are_not_negative_and_add_up_to_one(design):
    found = model(*design)
    mixture, left = ProportionalMixture(found.rescaled(found.variances[0][0])), arb(1)
    with precision(200):
        for degree, weights in enumerate(islice(mixture.weights(14), 15)):
            left -= sum(weights)
            assert all(weight > -1e-30 for weight in weights)
            assert -1e-30 < left < mixture.tail_weight(degree) + 1e-30


@given(designs(), st.sampled_from(CRITERIA), st.sampled_from(["0.2", "0.5"]))
def test_the_two_sums_agree_and_the_two_tails_add_up_to_one(design, kind, x):
    found = model(*design)
    assume(found.half_trace < 4 and found.ratio_ranges[0][0] < found.ratio_ranges[-1][1])
    true = law(kind, *design)
    with xr.route("zonal series"):
        low = true.cdf(x, 4)
    with xr.route("accelerated zonal series"):
        high = true.sf(x, 4)
    assert low.lower + high.lower <= 1 <= low.upper + high.upper
    assert low.upper + high.upper - low.lower - high.lower < Fraction(1, 10**4)


@given(designs(), st.data())
def test_the_order_of_the_groups_and_the_unit_of_measurement_do_not_matter(design, data):
    p, multiples, sizes, means = design
    order = data.draw(st.permutations(range(len(sizes))))
    scaled = means and [[3 * fmpq(x) for x in means[g][::-1]] for g in order]
    other = model(p, [9 * multiples[g] for g in order], [sizes[g] for g in order], scaled)
    assert other == model(*design)


def by_another_route(name, design, x):
    p, multiples, sizes, means = design
    assume(len(set(multiples)) > 1)
    covariances = [[[c * (i == j) for j in range(p)] for i in range(p)] for c in multiples]
    study = xr.HotellingLawley.from_design(
        means=padded(means, p, len(sizes)), covariance=covariances, sizes=sizes
    )
    with xr.route(name):
        return study.sf(x, 12)


@given(designs(most_p=1, largest=20), st.sampled_from(["0.5", 3]))
def test_one_response_agrees_with_the_quadratic_form(design, x):
    assert_agree(
        law(xr.HotellingLawley, *design).sf(x, 12), by_another_route("quadratic form", design, x), 12
    )


@given(designs(most_groups=2, largest=16), st.sampled_from(["0.5", 3]))
def test_two_groups_agree_with_the_route_for_any_two_covariances(design, x):
    design = (*design[:3], None)
    assert_agree(law(xr.HotellingLawley, *design).sf(x, 12), by_another_route("two groups", design, x), 12)
