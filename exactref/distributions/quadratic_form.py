"""A quadratic form in normal variables. See docs/reference/inversion-laws.md."""

from __future__ import annotations

import math
from collections.abc import Hashable
from fractions import Fraction
from functools import partial
from typing import Any, Self

from flint import arb, ctx, fmpq, fmpq_mat

from exactref.certified.balls import extra_bits, log2, precision, rough
from exactref.certified.budget import timed
from exactref.certified.cache import bounded_cache
from exactref.certified.driver import Effort, Enclosure, certify, enclose
from exactref.certified.errors import DomainError
from exactref.certified.intervals import Bounds
from exactref.certified.numbers import shown, to_fraction
from exactref.certified.routes import Route, choose, only, route_cache
from exactref.certified.value import Certified
from exactref.distributions.form_arguments import Matrices, checked_matrices, checked_terms
from exactref.distributions.inverted import InvertedLaw
from exactref.distributions.quantile import Bracket, bracket, confirmed
from exactref.inversion.forms import NormalForm, WeightedSum, cumulants, form_moment
from exactref.inversion.reduction import reduce_form
from exactref.inversion.routes import form_density, form_tail

_LEAST_SPREAD = 1e-40


class QuadraticForm(InvertedLaw):
    """The sum of weights[j] times an independent chi-square variable on df[j], with the noncentrality nc[j].

    The weights may have either sign. By default every df is 1 and every nc is 0, and one number serves for
    all the terms. Each list may be a file's path. The test rejects above, and its null has nc = 0.
    """

    _form: NormalForm
    _matrices: Matrices | None
    """What `from_matrix` was given, unless rational weights, df and nc say it all."""
    _signs: frozenset[int]
    """The sides of the constant on which the law has mass."""

    def __init__(self, weights: Any, df: Any = None, nc: Any = None) -> None:
        self._set(WeightedSum.of(checked_terms(weights, df, nc)), None)

    def _set(self, form: NormalForm, matrices: Matrices | None) -> None:
        with precision(64), timed():
            signs = {1 if term.weight > 0 else -1 for term in form.terms()}
        signs |= {1, -1} if form.variance else set()
        if not signs:
            what = "every weight is 0" if matrices is None else f"the form is always {shown(form.constant)}"
            raise DomainError(f"{what}, so it has no continuous law; a form needs a nonzero weight")
        bottom = None if -1 in signs else form.constant
        vars(self).update(_form=form, _matrices=matrices, _signs=frozenset(signs), _bottom=bottom)

    @classmethod
    def from_matrix(cls, a: Any, covariance: Any = None, mean: Any = None) -> Self:
        """The law of x'Ax, where x is normal with this covariance and mean; by default, the identity and 0.

        `a` is any square matrix, and `covariance` is positive semidefinite. Both may be singular. Each
        argument may be rows, an array, a frame or a file's path. The null has the mean 0.
        """
        return cls._of_matrices(checked_matrices(a, covariance, mean))

    @classmethod
    def _of_matrices(cls, given: Matrices) -> Self:
        with precision(64), timed():
            form = reduce_form(fmpq_mat(given.a), fmpq_mat(given.covariance), given.mean)
            terms = form.terms()
        exact = [(w, df, nc) for w, df, nc in terms if isinstance(w, fmpq) and isinstance(nc, fmpq)]
        law = cls.__new__(cls)
        if terms and len(exact) == len(terms) and not form.constant and not form.variance:
            law._set(WeightedSum.of(exact), None)
        else:
            law._set(form, given)
        return law

    def _column(self, column: int) -> tuple[Fraction | Certified, ...]:
        def entry(row: int, _: Effort) -> Enclosure:
            return Enclosure(self._form.terms()[row][column], "eigenvalues")

        with precision(128):
            terms = self._form.terms()
            rows = sorted(range(len(terms)), key=lambda row: -arb(terms[row].weight).mid())
        values = ((row, terms[row][column]) for row in rows)
        return tuple(
            to_fraction(v) if isinstance(v, fmpq) else certify(partial(entry, r), 30) for r, v in values
        )

    @property
    def weights(self) -> tuple[Fraction | Certified, ...]:
        """The distinct nonzero weights, in decreasing order. An irrational eigenvalue is a `Certified`."""
        return self._column(0)

    @property
    def df(self) -> tuple[Fraction | Certified, ...]:
        """The total degrees of freedom of each weight."""
        return self._column(1)

    @property
    def nc(self) -> tuple[Fraction | Certified, ...]:
        """The total noncentrality of each weight."""
        return self._column(2)

    @property
    def _top(self) -> fmpq | None:
        return None if 1 in self._signs else self._form.constant

    def _arguments(self) -> dict[str, Hashable]:
        if self._matrices is not None:
            return {name: value for name, value in self._matrices._asdict().items() if value is not None}
        weights, df, nc = zip(*self._form.terms(), strict=True)
        given: dict[str, Hashable] = {"weights": weights}
        return given | ({"df": df} if any(d != 1 for d in df) else {}) | ({"nc": nc} if any(nc) else {})

    def __repr__(self) -> str:
        plain = super().__repr__()
        return plain if self._matrices is None else plain.replace("(", ".from_matrix(", 1)

    def _null(self) -> QuadraticForm:
        if self._matrices is not None:
            return self if self._matrices.mean is None else _centred(self._matrices._replace(mean=None))
        weights, df, nc = zip(*self._form.terms(), strict=True)
        return QuadraticForm(weights, df) if any(nc) else self

    def _tail_beyond(self, x: fmpq, upper: bool) -> Enclosure:
        tail = partial(form_tail, self._form.terms(), x - self._form.constant, upper, self._form.variance)
        if not self._is_median(x):
            return tail()
        half = Route("symmetry", lambda _: Enclosure(fmpq(1, 2)))
        return choose("this tail", [half, Route("", lambda _: tail(), inner=tail)])

    def _is_median(self, x: fmpq) -> bool:
        """Whether the law is symmetric about x."""
        return x == self._form.constant and self._form.is_symmetric()

    def _density_on(self, x: arb | fmpq) -> Enclosure:
        with extra_bits(ctx.prec + self._form.constant.height_bits()):
            offset = x - self._form.constant
        return form_density(self._form.terms(), offset, self._form.variance)

    def _is_smooth(self, x: Bounds) -> bool:
        with precision(64):
            bounded = self._form.variance or sum(term.df for term in self._form.terms()) > 2
        return super()._is_smooth(x) and bool(bounded or not x[0] <= self._form.constant <= x[1])

    def _moment(self, order: fmpq, effort: Effort) -> Enclosure:
        return only("cumulants", lambda: Enclosure(form_moment(self._form, int(order.p))), "this moment")

    def _mean_and_deviation(self) -> tuple[arb, arb]:
        """The rough mean and standard deviation of the form less its constant."""
        with precision(256):
            mean, variance = cumulants(self._form, 2)
            return arb(mean - self._form.constant).mid(), arb(variance).sqrt().mid()

    def _log_guess(self, side: int) -> tuple[float, float]:
        """A rough centre and spread of the logarithm of the distance from the constant, on one side."""
        mean, deviation = self._mean_and_deviation()
        distance = side * mean if len(self._signs) == 1 else deviation.max(side * mean)
        spread = max(math.sqrt(math.log1p(rough(deviation / distance) ** 2)), _LEAST_SPREAD)
        return log2(distance) * math.log(2), spread

    def _guess(self) -> tuple[float, float]:
        if self._bottom == 0:
            return self._log_guess(1)
        mean, deviation = self._mean_and_deviation()
        return rough(mean + self._form.constant), rough(deviation)

    def _side_of_quantile(self, q: fmpq, upper: bool, bits: int) -> tuple[int, int]:
        """1 or -1 if the quantile is proved to be above or below the form's constant, and else 0.

        Then about how many bits q shares with the tail at the constant, which a search must add to its own.
        """
        if len(self._signs) == 1:
            return min(self._signs), 0
        q, upper = (q, upper) if 2 * q <= 1 else (1 - q, not upper)
        # A tail is slowest at the constant itself, so points beside it come first.
        near = self._mean_and_deviation()[1].fmpq() / 4096
        for offset, accuracy in ((near, 8), (-near, 8), (0, 8), (0, 40), (0, 2 * bits + 64)):
            found = enclose(
                partial(self._tail, (self._form.constant + offset,), upper), Effort(accuracy)
            ).value
            side = int(found > q) - int(found < q) if upper else int(found < q) - int(found > q)
            if side and side * offset >= 0:
                with precision(accuracy + 64):
                    return side, 0 if offset else max(-math.floor(log2(found / q - 1)), 0)
        return 0, 0

    @route_cache(4_000_000, lambda found: 100_000 + found.low.height_bits())
    def _quantile(self, q: fmpq, upper: bool, bits: int) -> Bracket:
        """A bracket whose width is 2^-bits of the quantile's distance from the form's constant.

        If the quantile cannot be told from the constant, the width is 2^-bits of a standard deviation.
        """
        centre = self._form.constant
        if 2 * q == 1 and self._is_median(centre):
            return Bracket(centre, centre, only("symmetry", lambda: Enclosure(q)))
        side, shared = self._side_of_quantile(q, upper, bits)

        def tail(y: fmpq, above: bool, effort: Effort) -> Enclosure:
            """A tail of the distance y from the constant, on the quantile's side of it."""
            with extra_bits(shared):
                return self._tail((centre + (side or 1) * y,), above == (side >= 0), effort)

        if not side:
            gap = self._mean_and_deviation()[1].fmpq() / 2**bits
            return Bracket(centre - gap, centre + gap, confirmed(tail, q, upper, -gap, gap, bits).proof)
        start, spread = self._log_guess(side)
        guess = (start - shared * math.log(2), spread) if spread > 0.5 else (start, spread)
        *ends, proof = bracket(tail, q, upper == (side > 0), guess, bits)
        low, high = sorted(centre + side * y for y in ends)
        return Bracket(low, high, proof)


@bounded_cache(16, lambda _: 1)
def _centred(given: Matrices) -> QuadraticForm:
    try:
        return QuadraticForm._of_matrices(given)
    except DomainError:
        raise DomainError("with the mean 0 this form is always 0, so it has no null law") from None
