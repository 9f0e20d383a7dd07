"""Identities that every correct implementation obeys, as checks on someone else's function.

The function is called as f(x, **parameters), with the keyword arguments of the law's class as ints
and floats; a keyword that the given law does not use is never passed. The law supplies the
parameters and the points. A broken identity raises `AssertionError` with both calls.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

from exactref.certified.errors import DomainError
from exactref.certified.numbers import Number, shown
from exactref.reference.cases.laws import LIST_COLUMNS, build_law, plain_parameters, statistic_of
from exactref.reference.stored.points import point

if TYPE_CHECKING:
    from exactref.distributions.law import Law

__tracebackhide__ = True

Function = Callable[..., Any]

_SPREADS = (-4, -2, -1, -0.5, 0, 0.5, 1, 2, 4)
_DEFAULT_ATOL = 1e-9


class _Value(NamedTuple):
    """A number, and how it was obtained."""

    number: float
    source: str

    def __str__(self) -> str:
        return f"{self.source} = {self.number!r}"


_Cdf = Callable[[float, dict[str, Any]], _Value]
_Equations = Iterator[tuple[str, _Value, _Value]]
"""An identity in words, and its two sides at one point."""


def _call(function: Function, name: str, x: float, parameters: dict[str, Any]) -> _Value:
    copies = {key: list(value) if isinstance(value, list) else value for key, value in parameters.items()}
    listed = "".join(f", {key}={value}" for key, value in parameters.items())
    return _Value(float(function(x, **copies)), f"{name}({x!r}{listed})")


def _complement(value: _Value) -> _Value:
    return _Value(1 - value.number, f"1 - {value.source}")


def _require(holds: bool, identity: str, *values: _Value) -> None:
    if not holds:
        raise AssertionError("\n  ".join([f"violated: {identity}", *map(str, values)]))


def _require_equal(identity: str, first: _Value, second: _Value, atol: float) -> None:
    _require(abs(first.number - second.number) <= atol, f"{identity} (atol={atol})", first, second)


def _points(law: Law) -> list[float]:
    return sorted({point(law, z) for z in _SPREADS})


def _certified_cdf(law: Law, x: Number) -> _Value:
    return _Value(float(law.cdf(x, 17)), f"{law!r}.cdf({x})")


def check_total_probability(
    cdf: Function, law: Law, *, sf: Function | None = None, atol: float = _DEFAULT_ATOL
) -> None:
    """Check that `cdf` rises from 0 to 1, and that cdf + sf = 1 if `sf` is given.

    The cdf is taken far out in each tail, where the little mass that lies beyond is certified.
    So a series that is cut too soon shows as mass that is missing.
    """
    parameters, xs = plain_parameters(law), _points(law)
    far = [point(law, z) for z in (-64, -16, 16, 64)]
    values = {x: _call(cdf, "cdf", x, parameters) for x in sorted({*xs, *far})}
    for value in values.values():
        _require(-atol <= value.number <= 1 + atol, "a probability lies from 0 to 1", value)
    for left, right in pairwise(values.values()):
        _require(left.number <= right.number + atol, "the cdf never falls", left, right)
    for x, tail in ((far[0], "cdf"), (far[-1], "sf")):
        beyond = _Value(float(getattr(law, tail)(x, 17)), "the mass beyond that point")
        found = values[x] if tail == "cdf" else _complement(values[x])
        _require_equal("the total probability is 1", found, beyond, atol)
    if sf is not None:
        for x, value in values.items():
            _require_equal("cdf + sf = 1", value, _complement(_call(sf, "sf", x, parameters)), atol)


def check_lemma_6(cdf: Function, law: Law, *, atol: float = _DEFAULT_ATOL) -> None:
    """Check the null symmetry of Pillai and Dotson's (1967) Lemma 6, for a `Root` or `Pillai`.

    Exchanging m and n turns each root l into 1 - l. So with s roots, root i at x is the complement
    of root s + 1 - i at 1 - x, and Pillai's trace at v is the complement of itself at s - v.
    Only the law's p, degrees of freedom and index are used.
    """
    if statistic_of(law) not in ("root", "pillai"):
        raise DomainError(f"Lemma 6 is about a Root or Pillai; got {law!r}")
    null = law._null()
    given = plain_parameters(null)
    p, df_h, df_e = given["p"], given["df_h"], given["df_e"]
    roots = min(p, math.ceil(df_h))
    mirror = given | {"p": roots, "df_h": df_e - p + roots, "df_e": df_h if roots == p else p}
    if "index" in given:
        mirror["index"] = roots + 1 - given["index"]
    for x in _points(null):
        image = 1 / x if given.get("ratio") else (1 if "index" in given else roots) - x
        there = _complement(_call(cdf, "cdf", image, mirror))
        _require_equal("Lemma 6", _call(cdf, "cdf", x, given), there, atol)


def _without(given: dict[str, Any], *names: str) -> dict[str, Any]:
    return {name: value for name, value in given.items() if name not in names}


def _same_laws(given: dict[str, Any]) -> Iterator[tuple[str, dict[str, Any], dict[str, Any]]]:
    """Pairs of parameters that describe one law."""
    p, df_h = given["p"], given["df_h"]
    for name in (name for name in LIST_COLUMNS if name in given):
        neutral = int(name == "cov_ratios")
        yield f"{name} all {neutral} is no {name}", given | {name: [neutral] * p}, _without(given, name)
        yield f"the order of {name} is immaterial", given, given | {name: given[name][::-1]}
    if isinstance(df_h, int) and df_h != p:
        equal = _without(given, "cov_ratios")
        dual, identity = equal | {"p": df_h, "df_h": p}, "(p, df_h) and (df_h, p) give one law"
        if "df_e" in given:
            dual["df_e"] += df_h - p
            identity = "(p, df_h, df_e) and (df_h, p, df_e + df_h - p) give one law"
        for name in equal.keys() & set(LIST_COLUMNS):
            dual[name] = [*equal[name], *[0] * df_h][:df_h]
        yield identity, equal, dual


def _one_response(cdf: _Cdf, statistic: str, given: dict[str, Any]) -> _Equations:
    """With p = 1 the statistic is a function of one noncentral beta or chi-square variable."""
    one = _without(given, *LIST_COLUMNS) | {"p": 1} | ({"index": 1} if "index" in given else {})
    if "omega" in given:
        one["omega"] = [max(given["omega"])]
    law = build_law(f"{statistic}:1" if "index" in one else statistic, _without(one, "index"))
    if statistic == "wishart":
        for x in _points(law):
            yield "p = 1 gives the noncentral chi-square", cdf(x, one), _certified_cdf(law, x)
        return
    shapes = {"a": one["df_h"] / 2, "b": one["df_e"] / 2, "nc": max(given.get("omega", [0]))}
    beta = build_law("ncbeta", shapes)
    for x in _points(law):
        exact = Fraction(x)
        if statistic == "wilks":
            expected = _complement(_certified_cdf(beta, 1 - exact))
        else:
            expected = _certified_cdf(beta, exact / (1 + exact) if law._top is None else x)
        yield "p = 1 gives the noncentral F test", cdf(x, one), expected


def _of_roots(cdf: _Cdf, law: Law, given: dict[str, Any]) -> _Equations:
    """The reductions of a criterion, a root or a Wishart eigenvalue."""
    for identity, first, second in _same_laws(given):
        for x in _points(law):
            yield identity, cdf(x, first), cdf(x, second)
    yield from _one_response(cdf, statistic := statistic_of(law), given)
    if "cov_ratios" in given and statistic not in ("pillai", "wilks"):
        # Equal covariance ratios c multiply every l/(1-l) by c.
        c, plain = max(given["cov_ratios"], key=lambda r: abs(r - 1)), _without(given, "cov_ratios")
        for x in _points(law):
            scaled = cdf(x, given | {"cov_ratios": [c] * given["p"]})
            image = x / c if law._top is None else x / (x + c * (1 - x))
            yield "equal cov_ratios are a rescaling", scaled, cdf(image, plain)


def _of_noncentral_law(cdf: _Cdf, law: Law, given: dict[str, Any]) -> _Equations:
    for x in _points(central := law._null()):
        yield "nc = 0 gives the central law", cdf(x, given | {"nc": 0}), _certified_cdf(central, x)


def _of_form(cdf: _Cdf, law: Law, given: dict[str, Any]) -> _Equations:
    weights = given["weights"]
    backwards = {name: values[::-1] for name, values in given.items()}
    doubled, negated = (given | {"weights": [factor * w for w in weights]} for factor in (2, -1))
    for x in _points(law):
        value = cdf(x, given)
        yield "the order of the terms is immaterial", value, cdf(x, backwards)
        yield "the weights set the scale", value, cdf(2 * x, doubled)
        if min(weights) < 0:
            yield "negating the weights exchanges the tails", value, _complement(cdf(-x, negated))
    tied = given | {"weights": [weights[0]] * len(weights)}
    for x in _points(single := build_law("qform", tied)):
        yield "equal weights give a chi-square", cdf(x, tied), _certified_cdf(single, x)


def _of_covariance_test(cdf: _Cdf, law: Law, given: dict[str, Any]) -> _Equations:
    """Each of the three tests has a case that is a beta variable, or Wilks's criterion."""
    for name in given.keys() & {"sets", "sizes"}:
        for x in _points(law):
            yield (
                f"the order of {name} is immaterial",
                cdf(x, given),
                cdf(x, given | {name: given[name][::-1]}),
            )
    if "sizes" in given:
        df, identity = given["sizes"][0] - 1, "p = 1 with two equal groups gives the two-sided F test"
        simple, known = {"p": 1, "sizes": [df + 1] * 2}, build_law("ncbeta", {"a": 0.5, "b": df / 2})
    elif "sets" in given:
        first, rest, identity = given["sets"][0], sum(given["sets"][1:]), "two sets give Wilks's law"
        simple = given | {"sets": [first, rest]}
        known = build_law("wilks", {"p": first, "df_h": rest, "df_e": given["df_e"] - rest})
    else:
        simple, identity = given | {"p": 2}, "p = 2 gives the cdf W^((df_e - 1) / 2)"
        known = build_law("ncbeta", {"a": (given["df_e"] - 1) / 2, "b": 1})
    for y in _points(known):
        yield identity, cdf(-df * math.log1p(-y) if "sizes" in given else y, simple), _certified_cdf(known, y)


_REDUCTIONS = {
    "qform": _of_form,
    **dict.fromkeys(("ncf", "ncbeta"), _of_noncentral_law),
    **dict.fromkeys(("mauchly", "independence", "boxm"), _of_covariance_test),
}


def _check_tracy_widom(cdf: _Cdf, law: Law, atol: float) -> None:
    """The three Tracy-Widom laws come from two determinants, so one identity ties them."""
    identity = f"2 F1(x) F4(x / sqrt 2) = F1(x)^2 + F2(x) (atol={atol})"
    for x in _points(law):
        f1, f2, f4 = cdf(x, {"beta": 1}), cdf(x, {"beta": 2}), cdf(x / math.sqrt(2), {"beta": 4})
        _require(abs(2 * f1.number * f4.number - f1.number**2 - f2.number) <= atol, identity, f1, f2, f4)


def check_reductions(cdf: Function, law: Law, *, atol: float = _DEFAULT_ATOL) -> None:
    """Check the normal-theory reductions that apply to `law`.

    A zero shift or unit ratios change nothing, nor does the order of a list; p and df_h may change
    places; p = 1 is the noncentral F test; and equal ratios rescale Hotelling-Lawley and the roots.
    For ncf and ncbeta, nc = 0 is the central law. For wishart, p = 1 is the noncentral chi-square.
    For tw, the laws for beta = 1, 2 and 4 are tied by one identity, so `cdf` must take all three.
    For qform, the order and the scale of the weights are immaterial, and equal weights give a chi-square.
    Mauchly's test with p = 2, independence of two sets, and Box's with p = 1 are known laws.
    """
    statistic, given = statistic_of(law), plain_parameters(law)
    if "covariance" in given:
        raise DomainError(
            f"the reductions need a law given by its parameters, not by matrices; got {shown(law)}"
        )
    theirs = partial(_call, cdf, "cdf")
    if statistic == "tw":
        _check_tracy_widom(theirs, law, atol)
        return
    for equation in _REDUCTIONS.get(statistic, _of_roots)(theirs, law, given):
        _require_equal(*equation, atol)
