"""Asserting that a number matches a certified one, and the stored values to assert it against."""

from __future__ import annotations

from typing import Any

from exactref.certified.errors import DomainError
from exactref.certified.numbers import Number, rational, shown
from exactref.certified.value import Certified
from exactref.reference.cases.comparison import (
    DEFAULT_RTOL,
    Claim,
    checked_tolerance,
    judge,
    judge_case,
    read_claim,
)
from exactref.reference.cases.format import Case, label
from exactref.reference.stored.values import Choice, stored_cases


def claim_of(actual: Any) -> Claim:
    """The return value of the function under test, read as a number, a nan or an infinity."""
    if getattr(actual, "ndim", None) == 0:
        actual = actual[()]
    if isinstance(actual, str):
        return read_claim(actual)
    try:
        return Claim("number", rational(actual, "actual"))
    except DomainError:
        special = read_claim(str(actual))
        return special if special.kind in ("nan", "inf", "-inf") else Claim("unreadable")


def assert_matches(
    actual: Number, expected: Certified | Case, *, rtol: Number = DEFAULT_RTOL, atol: Number = 0
) -> None:
    """Raise `AssertionError` unless |actual - truth| <= atol + rtol |truth| is proved.

    `expected` is a certified value or a case, which is evaluated unless it has its value. As in
    `exactref audit`, a truth too small or too large for a double may be matched by 0 or by inf.
    """
    __tracebackhide__ = True
    claim, tolerance = claim_of(actual), checked_tolerance(rtol, atol)
    truth: Certified | float
    if isinstance(expected, Certified):
        verdict, truth, where = judge(claim, expected, tolerance), expected, ""
    elif isinstance(expected, Case):
        by = f".approximation({expected.approximation!r})" if expected.approximation else ""
        where = f"\n  for {expected.law!r}{by}.{expected.quantity}({expected.x!r})"
        verdict, truth = judge_case(claim, expected, tolerance)
    else:
        raise DomainError(f"expected must be a Certified or a Case; got {shown(expected)}")
    if verdict.passed:
        return
    lines = [f"{actual} does not match {truth} ({verdict.status}; rtol={rtol}, atol={atol}){where}"]
    if verdict.relative_error:
        lines.append(
            f"relative error {verdict.relative_error}, correct digits {verdict.correct_digits}, "
            f"ulps {verdict.ulps}"
        )
    if verdict.status == "undecided":
        lines.append("the enclosure is too wide for this tolerance; compute it with more digits")
    raise AssertionError("\n  ".join(lines))


def reference_values(
    statistic: Choice = None, quantity: Choice = None, *, model: Choice = None, max_p: int | None = None
) -> list[Case]:
    """The stored 40-digit values, as cases. Each condition is a name or a list of names.

    The values of qform, mauchly, independence and boxm come only when they are named.
    The models are "null", "omega", "rho2", "cov_ratios", "omega+cov_ratios" and "rho2+cov_ratios".
    The model "groups", in which each has its own covariance matrix, comes only when it is named.
    """
    return [case for _, case in stored_cases(statistic, quantity, model, max_p)]


def reference_params(
    statistic: Choice = None, quantity: Choice = None, *, model: Choice = None, max_p: int | None = None
) -> list[Any]:
    """`reference_values` as pytest parameters, each named after its case."""
    try:
        import pytest
    except ImportError:
        raise ImportError("reference_params needs pytest: pip install pytest") from None
    return [
        pytest.param(case, id=label(row | {"x": repr(case.x)}))
        for row, case in stored_cases(statistic, quantity, model, max_p)
    ]
