"""Judging another program's number against a certified one.

A verdict holds at every point of the enclosure, or else it is "undecided". Errors are upper
bounds and correct digits are lower bounds, so the report is as certain as the values are.
"""

from __future__ import annotations

import math
import re
from decimal import Decimal
from itertools import chain
from typing import NamedTuple

from flint import arb, fmpq

from exactref.certified.balls import precision
from exactref.certified.budget import MAX_DIGITS
from exactref.certified.decimals import decimal_string, round_decimal
from exactref.certified.errors import DomainError
from exactref.certified.numbers import rational, shown, to_fmpq
from exactref.certified.value import Certified
from exactref.reference.cases.format import Case
from exactref.tables.missing import BLANKS

DEFAULT_RTOL = "1e-12"
PASSING = ("ok", "underflow", "overflow")

_TWO = fmpq(2)
_LEAST_DOUBLE = _TWO**-1074
_LEAST_NORMAL = _TWO**-1022
_OVERFLOW = _TWO**1024 - _TWO**970
_DOUBLE_DIGITS = 17
_NAN = re.compile(r"[+-]?(?:[qs]?nan(?:\(\w*\))?|1\.#(?:ind|[qs]nan)0*)|na|#num!|#div/0!|#value!|#n/a")
_INFINITE = re.compile(r"([+-]?)(?:inf|infinity|\N{INFINITY}|1\.#inf0*)")
_HEXADECIMAL = re.compile(r"[+-]?0x[\da-f.]+p[+-]?\d{1,4}")
_FORTRAN = re.compile(r"(?<=[\d.])d(?=[+-]?\d+$)|(?<=\d)(?=[+-]\d{3}$)")


class Claim(NamedTuple):
    """The value that the program under test gave.

    `kind` is "number", "below" (as in R's "<2e-16"), "nan", "inf", "-inf", "missing" or "unreadable".
    `digits` counts the significant digits printed, and `unit` is the last place, or 0 if there is none.
    """

    kind: str
    number: fmpq = fmpq(0)
    digits: int = _DOUBLE_DIGITS
    unit: fmpq = fmpq(0)


def read_claim(text: str, *, double: bool = False) -> Claim:
    """A value as C, R, Fortran, Python or a spreadsheet prints it.

    With `double`, up to 17 digits stand for the nearest double, which is what was printed.
    """
    blank = text.strip() in BLANKS
    text = text.strip().lower().replace("\N{MINUS SIGN}", "-")
    if _NAN.fullmatch(text):
        return Claim("nan")
    if blank:
        return Claim("missing")
    if infinite := _INFINITE.fullmatch(text):
        return Claim("-inf" if infinite[1] == "-" else "inf")
    try:
        if _HEXADECIMAL.fullmatch(text):
            return Claim("number", rational(float.fromhex(text), "value"))
        kind, text = "below" if text[0] == "<" else "number", _FORTRAN.sub("e", text.removeprefix("<"))
        number = rational(text, "value")
    except (ValueError, OverflowError):
        return Claim("unreadable")
    if "/" in text:
        return Claim(kind, number, 30)
    _, figures, exponent = Decimal(text).as_tuple()
    if double and len(figures) <= _DOUBLE_DIGITS and _LEAST_DOUBLE / 2 < abs(number) < _OVERFLOW:
        number = rational(float(text), "value")
    # A bare 0 is how most formats print an underflow; it does not mean "less than a half".
    unit = fmpq(0) if number == 0 and int(exponent) >= 0 else fmpq(10) ** int(exponent)
    return Claim(kind, number, len(figures), unit)


class Tolerance(NamedTuple):
    """An error may be atol + rtol |truth|, and with `printed` half a unit of the last place more."""

    rtol: fmpq
    atol: fmpq
    printed: bool = False


def checked_tolerance(rtol: object, atol: object, printed: bool = False) -> Tolerance:
    """A `Tolerance` from a user's numbers."""
    for name, value in (("rtol", rtol), ("atol", atol)):
        if rational(value, name) < 0:
            raise DomainError(f"{name} must be zero or more; got {shown(value)}")
    return Tolerance(rational(rtol, "rtol"), rational(atol, "atol"), printed)


class Verdict(NamedTuple):
    """A status, and the errors rounded up to three digits. A measure that has no meaning is None.

    `log_ratio` is log10(value / truth), rounded away from zero.
    """

    status: str
    relative_error: str | None = None
    correct_digits: int | None = None
    ulps: str | None = None
    log_ratio: str | None = None

    @property
    def passed(self) -> bool:
        """Whether the value is as good as was asked for, or as a double can be."""
        return self.status in PASSING


def _ulp(size: fmpq) -> fmpq:
    """The spacing of the doubles at `size`."""
    if size < _LEAST_NORMAL:
        return _LEAST_DOUBLE
    exponent = size.p.bit_length() - size.q.bit_length()
    return _TWO ** (exponent - int(size < _TWO**exponent) - 52)


def _short(error: fmpq) -> str:
    return decimal_string(error, 3, "up", trim=True)


def _log_ratio(value: fmpq, ends: tuple[fmpq, fmpq]) -> str | None:
    """log10(value / truth) at the worse end of an enclosure that is clear of 0."""
    if value * ends[0] <= 0:
        return None if value else "-inf"
    ratios = [value / end for end in ends]
    ratio = max(ratios, key=lambda each: max(each, 1 / each))
    with precision(64):
        size = (arb(max(ratio, 1 / ratio) - 1).log1p() / arb.const_log10()).upper().fmpq()
    return f"{'-' * (ratio < 1)}{_short(size)}"


def error_size(measure: str | None) -> Decimal:
    """The size of one of a verdict's errors, for ranking. One that has no meaning counts as infinite."""
    return Decimal(math.inf if measure is None else measure).copy_abs()


def _measured(status: str, value: fmpq, ends: tuple[fmpq, fmpq], digits: int) -> Verdict:
    """A verdict with the largest errors over an enclosure. value / t is monotone, so they are at an end."""
    if ends == (value, value):
        return Verdict(status, "0", digits, "0", "0")
    least = max(ends[0], -ends[1], fmpq(0))
    ulps = _short(max(abs(value - end) for end in ends) / _ulp(least))
    if least == 0:
        return Verdict(status, None, 0, ulps)
    error = max(abs(value / end - 1) for end in ends)
    correct = min(max(round_decimal(1 / error, 1, "down")[1], 0), digits)
    return Verdict(status, _short(error), correct, ulps, _log_ratio(value, ends))


def judge(
    claim: Claim,
    truth: Certified | float,
    tolerance: Tolerance,
    limits: tuple[int | None, int | None] = (None, None),
) -> Verdict:
    """Compare a claim with the truth, which as a float is infinite. No value can be past the `limits`."""
    if isinstance(truth, float):
        if claim.kind == str(truth) or (claim.kind == "below" and truth < 0):
            return Verdict("ok")
        return Verdict("inaccurate" if claim.kind in ("number", "below") else claim.kind)
    lower, upper, value = to_fmpq(truth.lower), to_fmpq(truth.upper), claim.number
    if claim.kind == "below":
        return Verdict("ok" if upper < value else "inaccurate" if lower >= value else "undecided")
    if claim.kind != "number":
        huge = {"inf": lower, "-inf": -upper}.get(claim.kind, fmpq(0)) >= _OVERFLOW
        return Verdict("overflow" if huge else claim.kind)
    least, most = max(lower, -upper, fmpq(0)), max(upper, -lower)
    nearest, farthest = max(lower - value, value - upper, fmpq(0)), max(upper - value, value - lower)
    slack = tolerance.atol + (claim.unit / 2 if tolerance.printed else 0)
    if (limits[0] is not None and value < limits[0]) or (limits[1] is not None and value > limits[1]):
        status = "impossible"
    elif farthest <= slack + tolerance.rtol * least:
        status = "ok"
    elif 0 < most < _LEAST_NORMAL and (value == 0 or (_is_double(claim) and farthest <= 2 * _LEAST_DOUBLE)):
        status = "underflow"
    elif nearest > slack + tolerance.rtol * most:
        status = "false zero" if value == 0 else "inaccurate"
    else:
        status = "undecided"
    return _measured(status, value, (lower, upper), truth.digits)


def _is_double(claim: Claim) -> bool:
    """Whether a tiny claim may be a subnormal double, and not a number of a wider format."""
    return claim.digits <= _DOUBLE_DIGITS and abs(claim.number) > _LEAST_DOUBLE / 2


def judge_case(claim: Claim, case: Case, tolerance: Tolerance) -> tuple[Verdict, Certified | float]:
    """The verdict on a claim, and the truth, computed to more digits while the verdict is undecided."""
    rtol = tolerance.rtol
    asked = math.ceil((rtol.q.bit_length() - rtol.p.bit_length()) * math.log10(2)) if rtol else 0
    digits = max(claim.digits, asked, _DOUBLE_DIGITS) + 5
    computed = (case.answer(min(factor * digits, MAX_DIGITS)) for factor in (1, 2, 4))
    for truth in chain([] if case.value is None else [case.value], computed):
        verdict = judge(claim, truth, tolerance, case.limits)
        if verdict.status != "undecided":
            break
    return verdict, truth
