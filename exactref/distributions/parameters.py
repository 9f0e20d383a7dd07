"""The arguments of the five laws, checked and put in a normal form."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice
from numbers import Complex, Real
from typing import Any, TypeAlias

from flint import fmpq

from exactref.algebra.spectrum import Spectrum
from exactref.certified.budget import MAX_P
from exactref.certified.decimals import decimal_string
from exactref.certified.errors import DomainError, warn
from exactref.certified.numbers import Number, integer, is_list, positive, rational, rationals, shown
from exactref.components.shape import Shape
from exactref.mixture.model import Model

Numbers: TypeAlias = Iterable[Number] | Number | Spectrum | None

MAX_DF = 10**15

_DOUBLE_NOISE, _SINGLE_NOISE = fmpq(1, 10**10), fmpq(1, 10**5)
"""An impossible eigenvalue this much smaller than the largest is put down to rounding in its float type."""


def checked_df(value: Number, name: str) -> fmpq:
    """Degrees of freedom, which need not be whole."""
    df = positive(value, name)
    if df > MAX_DF:
        raise DomainError(f"{name} must be at most 1e15; got {shown(value)}")
    return df


def _warn_of_noise(what: str, worst: fmpq) -> None:
    warn(
        f"{what} up to {decimal_string(worst, 2, trim=True)} in size that should be zero; "
        "they are put down to rounding, and taken as 0"
    )


def _eigenvalues(values: Any, name: str, p: int) -> tuple[tuple[fmpq, ...], fmpq]:
    """At most p real numbers, and the relative size of the rounding error that their type allows.

    numpy gives the eigenvalues of an unsymmetric product as complex numbers, with rounding noise.
    """
    if not is_list(values):
        return rationals(values, name, p), _DOUBLE_NOISE
    items = list(islice(values, p + 1))
    if getattr(values, "ndim", 1) > 1 or any(map(is_list, items)):
        raise DomainError(
            f"{name} must be a list of eigenvalues, not a matrix; give the matrix's eigenvalues"
        )
    types = (str(getattr(x, "dtype", "")).lower() for x in (values, *items))
    noise = _SINGLE_NOISE if any(t.endswith(("float32", "complex64")) for t in types) else _DOUBLE_NOISE
    parts = [
        (x.real, x.imag) if isinstance(x, Complex) and not isinstance(x, Real) else (x, 0) for x in items
    ]
    real, imaginary = (rationals([part[i] for part in parts], name, p) for i in (0, 1))
    if worst := max(map(abs, imaginary), default=fmpq(0)):
        if worst > noise * max(real):
            raise DomainError(f"each value of {name} must be real; got an imaginary part of {shown(worst)}")
        _warn_of_noise(f"{name} has imaginary parts", worst)
    return real, noise


def _without_noise(listed: tuple[fmpq, ...], noise: fmpq, name: str, most: int) -> list[fmpq]:
    """The nonzero values; less the tiny ones, if one of those is negative or there are more than `most`."""
    values = [value for value in listed if value != 0]
    kept = [value for value in values if abs(value) > noise * max(values)]
    if len(kept) == len(values) or (min(values) > 0 and len(values) <= most):
        return values
    if len(kept) <= most and min(kept) > 0:
        _warn_of_noise(f"{name} has values", max(abs(value) for value in values if value not in kept))
    return kept


def _shift(given: Numbers, name: str, p: int, most: int) -> tuple[fmpq, ...] | Spectrum:
    """The nonzero values of `omega` or `rho2` in increasing order, or their `Spectrum` if irrational."""
    if isinstance(given, Spectrum):
        if (listed := given.rationals()) is None:
            return given
        given = listed
    values = [] if given is None else _without_noise(*_eigenvalues(given, name, p), name, most)
    for value in values:
        if value < 0 or (name == "rho2" and value >= 1):
            allowed = "at least 0 and below 1" if name == "rho2" else "0 or more"
            raise DomainError(f"each value of {name} must be {allowed}; got {shown(value)}")
    return tuple(sorted(values))


def _ratios(values: Numbers, p: int) -> tuple[fmpq, ...]:
    if values is None:
        return (fmpq(1),) * p
    listed, _ = _eigenvalues(values, "cov_ratios", p)
    if len(listed) != p:
        raise DomainError(f"cov_ratios must have p = {p} values; got {len(listed)}")
    return tuple(sorted(positive(value, "each value of cov_ratios") for value in listed))


def checked_model(
    p: int, df_h: Number, df_e: Number, omega: Numbers, rho2: Numbers, cov_ratios: Numbers
) -> Model:
    """The model that a law's arguments describe."""
    size = integer(p, "p", 1, MAX_P)
    hypothesis, error = checked_df(df_h, "df_h"), checked_df(df_e, "df_e")
    if hypothesis.q != 1 and hypothesis < size - 1:
        raise DomainError(f"df_h must be a whole number, or above p - 1 = {size - 1}; got {shown(df_h)}")
    if error <= size - 1:
        raise DomainError(f"df_e must be above p - 1 = {size - 1}; got {shown(df_e)}")
    most = size if hypothesis > size - 1 else int(hypothesis.p)
    shift, squares = _shift(omega, "omega", size, most), _shift(rho2, "rho2", size, most)
    if shift and squares:
        raise DomainError("omega and rho2 are different alternatives; give one of them, not both")
    if isinstance(squares, Spectrum):
        raise DomainError("each value of rho2 must be rational")
    model = Model(size, hypothesis / 2, (hypothesis + error) / 2, shift, squares, _ratios(cov_ratios, size))
    if model.rank > most:
        name = "omega" if shift else "rho2"
        raise DomainError(f"{name} may have at most df_h = {most} nonzero values; got {model.rank} of them")
    return model


def null_shape(model: Model) -> Shape:
    """The null law of the nonzero roots. When df_h < p, those two change places."""
    m = model.a - fmpq(model.p + 1, 2) if model.s == model.p else fmpq(model.p - model.s - 1, 2)
    return Shape(model.s, m, model.nu - model.a - fmpq(model.p + 1, 2))


def degrees_from_smn(s: int, m: Number, n: Number) -> tuple[int, fmpq, fmpq]:
    """p, df_h and df_e for the tables' parameters, taking p = s."""
    size, exponents = integer(s, "s", 1, MAX_P), []
    for name, value in (("m", m), ("n", n)):
        exponents.append(rational(value, name))
        if exponents[-1] <= -1:
            raise DomainError(f"{name} must be above -1; got {shown(value)}")
    return size, 2 * exponents[0] + size + 1, 2 * exponents[1] + size + 1
