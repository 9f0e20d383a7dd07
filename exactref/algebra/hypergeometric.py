"""Hypergeometric functions of one or two real symmetric matrices. See docs/theory/hypergeometric.md."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import TypeAlias

from flint import fmpq

from exactref.algebra.forms import Form, equal_forms
from exactref.algebra.gauss import edge_forms, on_the_edge
from exactref.algebra.routes import by_quickest_form, exact_sum
from exactref.algebra.series import HypergeometricSeries, first_zero
from exactref.certified.balls import precision
from exactref.certified.budget import MAX_P, timed
from exactref.certified.driver import Enclosure, checked_digits, to_certified
from exactref.certified.errors import DomainError
from exactref.certified.numbers import Number, integer, rationals, shown
from exactref.certified.routes import only
from exactref.certified.value import Certified

NumberList: TypeAlias = Iterable[Number] | Number

MAX_PARAMETERS = 100


def checked_series(a: NumberList, b: NumberList, x: NumberList, y: NumberList | None) -> HypergeometricSeries:
    """The series that the arguments describe, with what cancels taken out."""
    uppers, lowers = Counter(rationals(a, "a", MAX_PARAMETERS)), Counter(rationals(b, "b", MAX_PARAMETERS))
    common = Counter({c: n for c, n in (uppers & lowers).items() if first_zero(c, 0) is None})
    first, second = rationals(x, "x", MAX_P), () if y is None else rationals(y, "y", MAX_P)
    if not first:
        raise DomainError("x must hold the eigenvalues of a matrix; got none")
    if y is not None and len(second) != len(first):
        raise DomainError(f"y must have as many eigenvalues as x, which has {len(first)}; got {len(second)}")
    if len(set(first)) == 1 and second:
        first, second = second, first
    if len(set(second)) == 1:
        first, second = tuple(value * second[0] for value in first), ()
    if second.count(fmpq(0)) > first.count(fmpq(0)):
        first, second = second, first
    return HypergeometricSeries(
        tuple((uppers - common).elements()), tuple((lowers - common).elements()), first, second
    )


def check_poles(series: HypergeometricSeries, degree: int | None) -> None:
    """Refuse a lower parameter that vanishes in a term that no upper parameter has removed."""
    for row, width in enumerate(series.widths):
        for b in series.b:
            column = first_zero(b, row)
            if column is None or (width is not None and column >= width):
                continue
            if degree is None or (row + 1) * (column + 1) <= degree:
                raise DomainError(
                    f"the lower parameter b = {shown(b)} is a pole, first at degree "
                    f"{shown((row + 1) * (column + 1))}: at rank {len(series.sizes)}, b - i/2 must not be "
                    f"0 or a negative integer for any i from 0 to {len(series.widths) - 1}"
                )


def _check_convergence(series: HypergeometricSeries, advice: str) -> None:
    name = f"{len(series.a)}F{len(series.b)}"
    if len(series.a) > len(series.b) + 1:
        raise DomainError(
            f"the series of {name} diverges for every nonzero x, unless a value of a is 0 or a negative "
            f"integer; {advice}"
        )
    if len(series.a) > len(series.b) and series.sizes[0] >= 1:
        size = "max |x| max |y|" if series.y else "max |x|"
        fault = "diverges" if series.sizes[0] > 1 else "diverges, or converges too slowly to bound,"
        raise DomainError(
            f"the series of {name} {fault} at {size} = {shown(series.sizes[0])}; that must be below 1; "
            f"{advice}"
        )


def endless_forms(series: HypergeometricSeries, advice: str) -> list[Form]:
    """The equal forms of a series that does not terminate. One that diverges is refused, with `advice`."""
    if on_the_edge(series):
        return edge_forms(series, advice)
    _check_convergence(series, advice)
    return equal_forms(series)


def hypergeometric(
    a: NumberList,
    b: NumberList,
    x: NumberList,
    y: NumberList | None = None,
    digits: int = 30,
    *,
    degree: int | None = None,
) -> Certified:
    """pFq(a; b; X), or pFq(a; b; X, Y), from the eigenvalues x and y of real symmetric matrices.

    It is the sum over partitions kappa of prod (a_i)_kappa / prod (b_j)_kappa * C_kappa(X) / k!, times
    C_kappa(Y) / C_kappa(I) with two arguments. The series is cut where a proved bound on the rest is small
    enough, and is exact if it terminates. With `degree`, the result is instead the exact partial sum over
    k <= degree, which says nothing about the rest, and exists even where the series diverges.
    A value that cannot be told from zero raises a `BudgetError` whose `best` encloses it.
    """
    series, wanted = checked_series(a, b, x, y), checked_digits(digits)
    cut = None if degree is None else integer(degree, "degree", 0, 10**18)
    check_poles(series, cut)
    last = series.last_degree
    with precision(64), timed():
        if (stop := min((k for k in (cut, last) if k is not None), default=None)) is None:
            return by_quickest_form(endless_forms(series, "give a degree for an exact partial sum"), wanted)
        name, shown_degree = ("terminating series", last) if cut is None else ("partial sum", cut)
        return to_certified(
            only(name, lambda: Enclosure(exact_sum(series, stop), degree=shown_degree)), wanted
        )
