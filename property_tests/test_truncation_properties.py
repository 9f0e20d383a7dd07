"""Invariants of a truncation study."""

from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

import exactref as xr
from tests.checks import assert_narrow


def quarters(low, high):
    return st.integers(low, high).map(lambda n: Fraction(n, 4))


laws = st.builds(
    lambda kind, **parameters: kind(p=2, **parameters),
    st.sampled_from([xr.HotellingLawley, xr.Pillai, xr.Wilks, xr.Roy]),
    df_h=st.integers(1, 6),
    df_e=st.integers(3, 30),
    omega=st.lists(quarters(1, 12), min_size=1, max_size=1),
    cov_ratios=st.lists(quarters(3, 5), min_size=2, max_size=2),
)


@given(
    laws, st.sampled_from(["cdf", "sf", "power"]), quarters(1, 3), st.sampled_from([None, 1]), st.booleans()
)
def test_each_error_is_the_next_term_and_error_and_within_its_bound(law, quantity, x, lam, complement):
    study = xr.truncation_study(law, quantity, x, 5, 12, lam=lam, complement=complement)
    for row, following in zip(study.rows[:-1], study.rows[1:], strict=True):
        assert_narrow(row.error, 6)
        assert max(row.error.lower, -row.error.upper) < row.error_bound.upper
        assert following.term.lower + following.error.lower <= row.error.upper
        assert following.term.upper + following.error.upper >= row.error.lower
    coarse, fine = study.degree_needed("1e-2"), study.degree_needed("1e-4")
    assert coarse.by_error <= coarse.by_bound <= fine.by_bound
    assert coarse.by_error <= fine.by_error <= fine.by_bound
