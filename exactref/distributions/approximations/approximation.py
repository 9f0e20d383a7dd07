"""`Approximation`, which `law.approximation` returns."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial

from flint import fmpq

from exactref.certified.balls import precision
from exactref.certified.budget import timed
from exactref.certified.driver import NONNEGATIVE, PROBABILITY, Effort, Enclosure, Range, certify
from exactref.certified.entries import elementwise
from exactref.certified.errors import BudgetError, DomainError
from exactref.certified.numbers import Number, shown
from exactref.certified.routes import only
from exactref.certified.value import Certified
from exactref.distributions.approximations import formula
from exactref.distributions.approximations.formula import DECIDING_BITS, Formula, Recipe, Undefined
from exactref.distributions.approximations.names import FORMULAS, WITH_POWER, Named, named
from exactref.distributions.approximations.reference_laws import ChiSquare, Value
from exactref.distributions.arguments import enclosed, monotone
from exactref.distributions.law import Law, checked_level


def _made(name: Named, law: Law) -> Formula:
    """The formula, or `Undefined`. Degrees of freedom that cannot be told from 0 count as 0."""
    with timed():
        found = formula.made(name.recipe(law))
    if isinstance(found.law, ChiSquare):
        formula.require(bool(found.law.df1 > 0), "degrees of freedom that are clear of 0")
    return found


def _checked(name: Named, law: Law) -> Formula:
    """The formula, or a refusal that lists those which the law does have."""
    try:
        return _made(name, law)
    except Undefined as need:
        others = []
        for key in FORMULAS[name.statistic]:
            with suppress(Undefined):
                _made(Named(name.statistic, key), law)
                others.append(key)
        rest = f"those defined are {', '.join(others)}" if others else "no other is defined either"
        raise DomainError(
            f"the approximation {name} is undefined for this {name.statistic}: {need}; {rest}"
        ) from None


def _labelled(value: Callable[[Effort], Value], method: str, effort: Effort) -> Enclosure:
    """A formula is a route of its own, so that it never stands in for a forced one."""
    return Enclosure(only("formula", partial(value, effort), "an approximation"), method)


@dataclass(frozen=True, repr=False)
class Approximation:
    """A usual approximation to a `law`. It is no law: its digits are proved for its formula alone.

    `name` is that formula's name, and `method` is the label that each of its values carries.
    """

    law: Law
    _named: Named
    _formula_title: str

    @classmethod
    def of(cls, law: Law, name: str) -> Approximation:
        """The approximation of this name to a law, or a refusal that lists those which it has."""
        chosen = named(law._null(), name)
        return cls(law, chosen, _checked(chosen, law._null()).title)

    @property
    def name(self) -> str:
        """The name, as the manual spells it."""
        return str(self._named)

    @property
    def method(self) -> str:
        """The `method` of each value."""
        return f"approximation: {self._formula_title}"

    def __repr__(self) -> str:
        return f"{self.law!r}.approximation({self.name!r})"

    @cached_property
    def _null(self) -> Recipe:
        return self._named.recipe(self.law._null())

    def _certified(self, value: Callable[[Effort], Value], digits: int, within: Range) -> Certified:
        return certify(partial(_labelled, value, self.method), digits, within)

    def _pvalue_at(self, x: Number, digits: int) -> Certified:
        below, point = self.law._null()._settled(x)
        if below is not None:
            certain = fmpq(below != self.law._rejects_above)
            return self._certified(lambda _: certain, digits, PROBABILITY)
        with precision(DECIDING_BITS), timed():
            if not (null := self._null()).holds_at(point):
                raise DomainError(
                    f"the approximation {self.name} is undefined at x = {shown(x)}, which is past the end of "
                    "its beta law; chi_square is defined there"
                )
        within = NONNEGATIVE if null.law.can_exceed_one else PROBABILITY
        return self._certified(partial(self._tail, point), digits, within)

    def _pvalue_at_end(self, x: Number, digits: int) -> Certified:
        """At an end of an interval. A p-value that can rise above 1 is monotone only below 1."""
        found = self._pvalue_at(x, digits)
        if found.upper >= 1 and formula.made(self._null).law.can_exceed_one:
            raise BudgetError(f"{self.name} reaches 1 here, and is not monotone; give an exact x")
        return found

    def _tail(self, x: fmpq, _: Effort) -> Value:
        return formula.tail(self._null, lambda: x)

    def _critical_at(self, alpha: Number, digits: int) -> Certified:
        null, critical = self.law._null(), partial(formula.critical, self._null, checked_level(alpha))
        return self._certified(critical, digits, (null._bottom, null._top))

    def _power(self, alpha: fmpq, effort: Effort) -> Value:
        if self.law == self.law._null():
            return alpha
        return formula.tail(
            self._named.recipe(self.law), partial(formula.critical, self._null, alpha, effort)
        )

    def _power_at(self, alpha: Number, digits: int) -> Certified:
        return self._certified(partial(self._power, checked_level(alpha)), digits, PROBABILITY)

    def _check_power(self) -> None:
        statistic, law = self._named.statistic, self.law
        if self._named.key not in WITH_POWER:
            others = " and ".join(key for key in FORMULAS[statistic] if key in WITH_POWER)
            rest = f"for {statistic}, {others} have one" if others else f"none for {statistic} has one"
            raise DomainError(f"the approximation {self.name} has no power; {rest}")
        unread = [name for name in ("cov_ratios", "rho2") if name in law._arguments()]
        if unread or type(law) is not type(law._null()):
            what = unread[0] if unread else "the groups' own covariances, or their large-sample limit"
            raise DomainError(
                f"the approximation {self.name} has no power with {what}: its formula is for a mean shift "
                "with one covariance. The law itself has the true power"
            )
        _checked(self._named, law)

    @elementwise
    def pvalue(self, x: Number, digits: int = 30) -> Certified:
        """The formula's p-value at x. An x outside the support gives 0 or 1, with a warning."""
        if note := self.law._outside_note(x):
            warnings.warn(note, stacklevel=3)
        at = self._pvalue_at if enclosed(x, digits) is None else self._pvalue_at_end
        return monotone(at, x, digits, self.method)

    @elementwise
    def critical(self, alpha: Number, digits: int = 30) -> Certified:
        """The x with pvalue(x) = alpha. The law's own `pvalue` of it is the approximate test's true size."""
        return monotone(self._critical_at, alpha, digits, self.method)

    @elementwise
    def power(self, alpha: Number, digits: int = 30) -> Certified:
        """The formula's chance, under the law's alternative, of passing `critical(alpha)`."""
        self._check_power()
        return monotone(self._power_at, alpha, digits, self.method)
