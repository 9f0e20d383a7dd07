"""`Certified`, the type of every answer, with its comparisons and arithmetic; and the rows of a series."""

from __future__ import annotations

import numbers
import operator
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple, SupportsFloat, TypeAlias

from flint import fmpq, fmpz

from exactref.certified import intervals
from exactref.certified.budget import MAX_RESULT_EXPONENT
from exactref.certified.constants import constant_ends, is_known_constant
from exactref.certified.errors import BudgetError, DomainError
from exactref.certified.intervals import Bounds
from exactref.certified.numbers import exact_value, infinite_sign, to_fraction
from exactref.certified.real import Real, narrowing, same_source
from exactref.certified.real import nearest_double as nearest_double
from exactref.certified.route_forcing import Forced, forcing, in_force

Rule: TypeAlias = Callable[..., Bounds]
"""From digits to aim for and an interval for each operand, an interval that holds every result."""


def _order(test: Callable[[Any, Any], bool]) -> Callable[[Certified, SupportsFloat], bool]:
    def compare(self: Certified, other: SupportsFloat) -> bool:
        if (operand := _operand(other, self.digits)) is None:
            return NotImplemented  # type: ignore[no-any-return]
        return test(0.0, operand) if isinstance(operand, float) else _proved(test, self, operand)

    return compare


def _arithmetic(
    rule: Callable[[Bounds, Bounds], Bounds], plain: Callable[[float, float], float], step: int = 1
) -> Callable[[Certified, SupportsFloat], Certified]:
    """An operator, reflected if `step` is -1. With an infinity or a nan, its result is a float."""

    def apply(self: Certified, other: SupportsFloat) -> Any:
        if (operand := _operand(other, self.digits)) is None:
            return NotImplemented
        if isinstance(operand, float):
            stand_in = 0.0 if plain in (operator.add, operator.sub) else float((self > 0) - (self < 0))
            return plain(*(stand_in, operand)[::step])
        first, second = (self, operand)[::step]
        return _computed(rule, first, _divisor(second) if rule is intervals.divide else second)

    return apply


@dataclass(frozen=True, repr=False, eq=False)
class Certified(Real):
    """A real number proved to lie in [lower, upper].

    `exact` is the number itself where it is known as a rational, `method` names the route,
    `degree` is where its series was cut, and `digits` is how many digits it shows.
    Rounding and comparing give the true number's answer, or raise `BudgetError`. Only `==` of two
    `Certified` never raises: it tells whether they are known to be one number, which is so for equal
    exact values, for one request at any digits, and for a copy.
    """

    def _fields(self) -> tuple[object, ...]:
        return self.lower, self.upper, self.exact, self.method, self.degree, self.digits

    def _is_same_number(self, other: Certified) -> bool:
        if same_source(self, other):
            return True
        if self._fields() != other._fields():
            return False
        try:
            return _proved(operator.eq, self, other)
        except BudgetError:  # No more digits part them, so one is taken for a copy of the other.
            return True

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Certified):
            return self._is_same_number(other)
        if type(other).__name__ == "ApproxScalar":
            # pytest.approx would first try an exact ==, which cannot be decided when it is true.
            return other == float(self)
        if (operand := _operand(other, self.digits)) is None:
            return NotImplemented
        return not isinstance(operand, float) and _proved(operator.eq, self, operand)

    def __hash__(self) -> int:
        """The hash of an exact number, or else of the first digits, which all forms of one number share."""
        if self.lower == self.upper:
            return hash(self.lower)
        low, high = (float(f"{nearest_double(end):.4g}") for end in (self.lower, self.upper))
        with suppress(BudgetError):
            return hash(low if low == high else float(f"{float(self):.4g}"))
        return 0

    def __bool__(self) -> bool:
        return self != 0

    __lt__, __le__ = _order(operator.lt), _order(operator.le)
    __gt__, __ge__ = _order(operator.gt), _order(operator.ge)

    __add__ = __radd__ = _arithmetic(intervals.add, operator.add)
    __mul__ = __rmul__ = _arithmetic(intervals.multiply, operator.mul)
    __sub__ = _arithmetic(intervals.subtract, operator.sub)
    __rsub__ = _arithmetic(intervals.subtract, operator.sub, -1)
    __truediv__ = _arithmetic(intervals.divide, operator.truediv)
    __rtruediv__ = _arithmetic(intervals.divide, operator.truediv, -1)

    def __neg__(self) -> Certified:
        return _computed(intervals.negate, self)

    def __pos__(self) -> Certified:
        return self

    def __abs__(self) -> Certified:
        return self if self.lower >= 0 else _computed(intervals.magnitude, self)

    def __pow__(self, exponent: int) -> Certified:
        if not isinstance(exponent, numbers.Integral):
            return NotImplemented
        if abs(exponent) >> 64:
            raise DomainError("the exponent of a power must be below 2^64 in size")
        return _computed(partial(intervals.power, int(exponent)), _divisor(self) if exponent < 0 else self)

    @property
    def real(self) -> Certified:
        """The number itself, as for Python's other real numbers."""
        return self

    @property
    def imag(self) -> int:
        """Zero."""
        return 0

    def conjugate(self) -> Certified:
        """The number itself."""
        return self


numbers.Real.register(Certified)


def between(ends: Bounds, digits: int, method: str, degree: int | None = None) -> Certified:
    """The number in an interval, showing as many of `digits` digits as hold throughout it."""
    low, high = ends = intervals.shortened(ends)
    lower, held = to_fraction(low), intervals.digits_held(ends, digits)
    if low == high:
        return Certified(lower, lower, lower, method, degree, held)
    return Certified(lower, to_fraction(high), None, method, degree, held)


def derived(rule: Rule, operands: tuple[Certified, ...], digits: int, method: str) -> Certified:
    """The result of `rule` across its operands' whole intervals. More digits come from narrowing them."""
    value = between(rule(digits, *(operand._ends() for operand in operands)), digits, method)
    return value._from_source(partial(_again, rule, operands, in_force()), operands)


def _again(rule: Rule, operands: tuple[Certified, ...], forced: Forced | None, digits: int) -> Certified:
    with forcing(forced):
        return between(rule(digits, *(operand._ends(digits) for operand in operands)), digits, "")


def _whatever_digits(rule: Callable[..., Bounds], digits: int, *operands: Bounds) -> Bounds:
    return rule(*operands)


def _computed(rule: Callable[..., Bounds], *operands: Certified) -> Certified:
    inexact = [operand for operand in operands if operand.lower != operand.upper]
    digits = min(operand.digits for operand in inexact or operands)
    return derived(partial(_whatever_digits, rule), operands, digits, "arithmetic")


def _divisor(value: Certified) -> Certified:
    """The same number in an interval that is clear of 0."""
    if not value.lower <= 0 <= value.upper:
        return value
    for (ends,) in narrowing((value,)):
        if ends[0] == ends[1] == 0:
            raise ZeroDivisionError("division by zero")
        if value._source is not None and not ends[0] <= 0 <= ends[1]:
            return between(ends, value.digits, value.method)._from_source(*value._source[:2])
    raise BudgetError(f"the divisor {value} cannot be told from zero", value)


def constant(value: object, digits: int) -> Certified:
    """The true number that one of mpmath's constants stands for."""
    return derived(partial(constant_ends, getattr(value, "name", "")), (), digits, "constant")


def _operand(value: object, digits: int) -> Certified | float | None:
    """A finite number as a `Certified`, an infinity or a nan as a float, and anything else as None."""
    if isinstance(value, Certified):
        return value
    if is_known_constant(value):
        return constant(value, digits)
    if not isinstance(value, numbers.Real | Decimal | fmpq | fmpz):
        return None
    if infinite_sign(value) or value != value:
        return float(value)
    number = int(value) if isinstance(value, bool) else value
    point = to_fraction(exact_value(number, "an operand", MAX_RESULT_EXPONENT))
    return Certified(point, point, point, digits=digits)


def _proved(test: Callable[[Any, Any], bool], first: Certified, second: Certified) -> bool:
    """`test` of two numbers, once it is the same for every sign that their difference may have."""
    if first.upper < second.lower or second.upper < first.lower:
        return test(first.lower, second.lower)
    if same_source(first, second):
        return test(0, 0)
    for pair in narrowing((first, second)):
        low, high = intervals.subtract(*pair)
        answers = {test(low, 0), test(high, 0), test(0 if low <= 0 <= high else low, 0)}
        if len(answers) == 1:
            return answers.pop()
    raise BudgetError(
        f"{first} cannot be told from {second}, which it may equal; compare .lower and .upper, ask for "
        "more digits, or for a test with a tolerance take float() of it",
        first,
    )


class _SeriesFields(NamedTuple):
    k: int
    term: Certified
    partial_sum: Certified
    mass: Certified
    error_bound: Certified | None


class SeriesRow(_SeriesFields):
    """One degree of a series.

    `mass` is the total weight up to degree k, the papers' "total probability".
    The value lies within `error_bound.upper` of the partial sum; `error_bound` is None where the plain
    sum of a density or a moment has no finite bound. The value also lies in `accelerated`, the enclosure
    that quadrature gets from the terms so far; that is None for a series without one.
    A row unpacks as its five other fields.
    """

    accelerated: Certified | None = None
