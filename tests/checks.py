"""Assertions that test enclosure and width together."""

from decimal import Decimal
from fractions import Fraction


def fraction(value):
    """The exact value of a Fraction, a decimal string, an fmpq or an mpf."""
    if hasattr(value, "_mpf_"):
        sign, mantissa, exponent, _ = value._mpf_
        return (-1) ** sign * int(mantissa) * Fraction(2) ** exponent
    if hasattr(value, "q"):
        return Fraction(int(value.p), int(value.q))
    return Fraction(value)


def assert_narrow(value, digits=30):
    assert 0 <= value.upper - value.lower <= min(abs(value.lower), abs(value.upper)) / 10**digits


def assert_encloses(value, expected, digits=30, slack=0):
    """`value` holds `expected`, itself good to the relative error `slack`, and is narrow."""
    truth = fraction(expected)
    margin = abs(truth) * Fraction(slack)
    assert value.lower - margin <= truth <= value.upper + margin, f"{value} does not hold {float(truth)}"
    assert_narrow(value, digits)


def assert_printed(value, printed, digits=30):
    """`value` is narrow, and within one unit of the last place of a printed decimal."""
    unit = Fraction(10) ** Decimal(printed).as_tuple().exponent
    assert abs(value.lower - Fraction(printed)) <= unit, f"{value} is not {printed}"
    assert_narrow(value, digits)


def assert_agree(first, second, digits=30):
    """Two certified values overlap, and both are narrow."""
    assert first.lower <= second.upper, f"{first} is above {second}"
    assert second.lower <= first.upper, f"{first} is below {second}"
    assert_narrow(first, digits)
    assert_narrow(second, digits)


def ball_holds(ball, expected):
    """Whether a finite arb holds a rational, decided exactly."""
    return ball.is_finite() and abs(fraction(ball.mid().fmpq()) - fraction(expected)) <= fraction(
        ball.rad().fmpq()
    )
