"""tr(G H) and tr(G E) as quadratic forms in normal variables, and the law of their ratio.

See docs/theory/groups.md.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

from flint import arb, ctx, fmpq, fmpq_mat

from exactref.algebra.linear_hypothesis import trace
from exactref.certified.budget import checkpoint
from exactref.certified.cache import bounded_cache
from exactref.certified.driver import Enclosure
from exactref.certified.trapezoid import Edge, Strip, enclose
from exactref.distributions.groups.study import GroupStudy
from exactref.inversion.forms import form_moment
from exactref.inversion.quadratic import ChiSquareTerm
from exactref.inversion.reduction import ReducedForm, reduce_form
from exactref.inversion.routes import form_density, form_tail


def _size(forms: tuple[ReducedForm, ...]) -> int:
    return 100_000 * len(forms)


def _kronecker(left: fmpq_mat, right: fmpq_mat) -> fmpq_mat:
    rows = right.tolist()
    return fmpq_mat([[x * y for x in outer for y in inner] for outer in left.tolist() for inner in rows])


def _hypothesis_form(study: GroupStudy, metric: fmpq_mat) -> ReducedForm:
    """tr(G H), which is the form G (x) (C N^-1 C')^-1 in the estimate of Theta."""
    mean, covariance = study.estimate()
    weight = study.between(study.comparisons(), [1] * len(study.sizes)).inv()
    return reduce_form(_kronecker(metric, weight), covariance, mean)


@bounded_cache(20_000_000, _size)
def _univariate_forms(study: GroupStudy) -> tuple[ReducedForm, ...]:
    """tr(G H), and then for each group the form tr(G y y') in one centred row y."""
    metric = study.orthonormal_metric()
    return _hypothesis_form(study, metric), *(reduce_form(metric, sigma) for sigma in study.sigmas())


@bounded_cache(20_000_000, _size)
def _limit_forms(study: GroupStudy, univariate: bool) -> tuple[ReducedForm, ...]:
    pooled = study.pooled(study.sigmas())
    if not univariate:
        return (_hypothesis_form(study, pooled.inv()),)
    metric = study.orthonormal_metric()
    return (_hypothesis_form(study, metric * (study.p / trace(metric * pooled))),)


def _with_effect(form: ReducedForm, effect: fmpq) -> list[ChiSquareTerm]:
    return [term._replace(nc=term.nc * effect) for term in form.terms()]


def limit_tail(study: GroupStudy, univariate: bool, x: arb, upper: bool) -> Enclosure:
    """A tail at x > 0 of the statistic's chi-square form, with the pooled covariance P in place of E / df_e.

    Formula: the form is tr(P^-1 H); for the univariate test it is p tr(G H) / tr(G P).
    """
    terms = _with_effect(_limit_forms(replace(study, effect=fmpq(1)), univariate)[0], study.effect)
    return form_tail([term._replace(weight=term.weight / x) for term in terms], fmpq(1), upper)


class TraceRatio(NamedTuple):
    """The ratio of two independent quadratic forms with positive weights, the second of them central."""

    top: list[ChiSquareTerm]
    bottom: list[ChiSquareTerm]

    @classmethod
    def of(cls, study: GroupStudy) -> TraceRatio:
        """tr(G H) / tr(G E), at the working precision. Group g adds n_g - 1 centred rows to E."""
        hypothesis, *errors = _univariate_forms(replace(study, effect=fmpq(1)))
        bottom = [
            ChiSquareTerm(term.weight, term.df * (n - 1))
            for form, n in zip(errors, study.sizes, strict=True)
            for term in (form.terms() if n > 1 else ())
        ]
        return cls(_with_effect(hypothesis, study.effect), bottom)

    def _mean_of_bottom(self) -> arb | fmpq:
        return sum((term.weight * (term.df + term.nc) for term in self.bottom), fmpq(0))

    def _difference(self, t: arb | fmpq) -> list[ChiSquareTerm]:
        return [*self.top, *(ChiSquareTerm(-t * term.weight, term.df) for term in self.bottom)]

    def tail(self, t: arb | fmpq, upper: bool) -> Enclosure:
        """A tail at every t > 0 in a ball: the ratio exceeds t where top - t bottom exceeds 0."""
        return form_tail(self._difference(t), fmpq(0), upper)

    def density(self, t: fmpq) -> Enclosure:
        """The density at t > 0.

        Formula: it is the density at 0 of top - t bottom, weighted by bottom. Weighting a chi-square by
            itself multiplies by its df and adds 2 to them, so each term of bottom gives one density.
        """
        terms = self._difference(t)
        parts = [
            form_density([*terms, ChiSquareTerm(-t * term.weight, fmpq(2))], fmpq(0)) for term in self.bottom
        ]
        weighted = (each.value * term.weight * term.df for each, term in zip(parts, self.bottom, strict=True))
        return parts[0]._replace(value=sum(weighted, arb(0)))

    def density_at_zero(self) -> arb | fmpq:
        """The density at 0, which is that of `top` times the mean of `bottom`. Either may be noncentral."""
        return form_density(self.top, fmpq(0)).value * self._mean_of_bottom()

    def inverse_moment(self, k: int, height: fmpq, step: fmpq) -> arb:
        """E[bottom^-k], for a whole k >= 1 below half of the degrees of freedom of `bottom`.

        Formula: the integral over the line of f(u) = e^(ku) prod (1 + 2w e^u)^(-df/2), over Gamma(k).
        Bound: at a `height` y in (0, pi/2), |1 + 2w e^(u+iy)| >= 1 + 2w e^u cos y. So along that line
            the integral of |f| is at most cos(y)^-k times the one sought. log f is concave, so from
            a node where f falls, it goes on falling at least geometrically.
        """
        height = min(height, fmpq(3, 2))

        def f(u: arb) -> arb:
            logs = (term.df * (2 * term.weight * u.exp()).log1p() for term in self.bottom)
            return (k * u - sum(logs, arb(0)) / 2).exp()

        start = arb(k / self._mean_of_bottom()).log().mid()
        total, omitted = f(start), arb(0)
        for direction in (-1, 1):
            node, value, rest = start, f(start), arb("inf")
            while value.is_finite() and not rest < total * arb(2) ** -ctx.prec:
                checkpoint()
                node += direction * step
                value, before = f(node), value
                total += value
                rest = value * value / (before - value) if value < before else arb("inf")
            omitted += rest * step
        edge = Edge(height, arb(height).cos() ** -k)
        return enclose(total, step, Strip(edge, edge, relative=True), omitted) / math.factorial(k - 1)


def ratio_moment(study: GroupStudy, k: int, height: fmpq, step: fmpq) -> arb:
    """E[(tr(G H) / tr(G E))^k], as a product, since the two are independent. The study's `effect` is 1."""
    if study.effect != 1:
        raise ValueError("a moment needs rational means")
    return form_moment(_univariate_forms(study)[0], k) * TraceRatio.of(study).inverse_moment(k, height, step)
