"""Extreme parameters under a cap on time and memory: an answer or a named refusal, and nested enclosures."""

from fractions import Fraction as F

from hypothesis import event, given
from hypothesis import strategies as st

import exactref as xr
from property_tests.strategies import among, laws, laws_and_points, points
from tests.checks import assert_narrow

LEVELS = among("1/20", "1/2", "999/1000", "1e-12", "1e-300")


@st.composite
def requests(draw):
    law = draw(laws(extreme=True))
    quantity = draw(
        st.sampled_from(["cdf", "sf", "pdf", "pvalue", "power", "ppf", "isf", "critical", "moment"])
    )
    if quantity == "moment":
        return law, quantity, draw(st.sampled_from([1, 2, 3, 12]))
    return law, quantity, draw(points(law, True) if quantity in ("cdf", "sf", "pdf", "pvalue") else LEVELS)


def attempt(call, *arguments):
    """The answer, or None after a refusal that says why."""
    try:
        with xr.limits(seconds=1, megabytes=200):
            return call(*arguments)
    except xr.DomainError as error:
        assert "does not exist" in str(error) or "unbounded" in str(error)
        event("outside the domain")
    except xr.BudgetError as error:
        assert "limit" in str(error)
        event("over budget")
    return None


@given(requests(), st.integers(1, 4), st.integers(12, 30))
def test_few_digits_enclose_many(request, few, many):
    law, quantity, x = request
    if (coarse := attempt(getattr(law, quantity), x, few)) is None:
        return
    assert_narrow(coarse, few)
    if (fine := attempt(getattr(law, quantity), x, many)) is not None:
        assert_narrow(fine, many)
        assert coarse.lower <= fine.upper
        assert fine.lower <= coarse.upper


@given(laws_and_points(extreme=True), st.sampled_from(["cdf", "sf", "pdf"]), st.integers(0, 6))
def test_a_low_degree_encloses_the_value(case, quantity, degree):
    law, x = case
    value = attempt(getattr(law, quantity), x, 8)
    for row in (value is not None and attempt(law.series, quantity, x, degree, 8)) or ():
        bound = row.error_bound.upper
        assert row.partial_sum.lower - bound <= value.upper
        assert value.lower <= row.partial_sum.upper + bound
        assert row.partial_sum.upper - row.partial_sum.lower <= abs(row.partial_sum.upper) / F(10**8)
