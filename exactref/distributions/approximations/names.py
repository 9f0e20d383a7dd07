"""Which approximations each statistic has, and their names."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from exactref.algebra.spectrum import Spectrum
from exactref.certified.errors import DomainError
from exactref.certified.names import canonical_statistic
from exactref.certified.numbers import positive, shown, to_fmpq
from exactref.certified.route_forcing import spelling
from exactref.distributions.approximations import covariance, criteria, forms
from exactref.distributions.approximations.formula import Formula, Recipe
from exactref.distributions.criteria import Root
from exactref.distributions.law import Law
from exactref.distributions.quadratic_form import QuadraticForm
from exactref.distributions.root_law import Criterion

_POWERS = {"muller_peterson": criteria.muller_peterson, "obrien_shieh": criteria.obrien_shieh}
FORMULAS: dict[str, dict[str, Callable[..., Formula]]] = {
    "pillai": {"r": criteria.printed_by_r, "muller": criteria.muller, **_POWERS},
    "wilks": {"r": criteria.printed_by_r, "rao": criteria.rao, "bartlett": criteria.bartlett, **_POWERS},
    "hotelling": {"r": criteria.printed_by_r, "mckeon": criteria.mckeon, **_POWERS},
    "roy": {"r": criteria.printed_by_r, "johnstone": criteria.johnstone},
    "boxm": {"chi_square": covariance.chi_square, "f": covariance.box_f},
    "mauchly": {"chi_square": covariance.chi_square, "f": covariance.box_f, "r": covariance.second_order},
    "independence": {"chi_square": covariance.chi_square, "bartlett": covariance.chi_square},
    "qform": {"satterthwaite": forms.satterthwaite, "liu": forms.liu},
}
"""For each statistic, as the case format names it, its formulas by name."""

WITH_POWER = (*_POWERS, *FORMULAS["qform"])


class Named(NamedTuple):
    """One of a statistic's approximations. `given` holds what follows a colon in its name."""

    statistic: str
    key: str
    given: tuple[Any, ...] = ()

    def __str__(self) -> str:
        return ":".join(map(str, (self.key, *self.given)))

    def recipe(self, law: Law) -> Recipe:
        """The formula for a law of the statistic. Only a formula with a power reads the law's alternative."""
        formula = FORMULAS[self.statistic][self.key]
        if not isinstance(law, Criterion):
            return partial(formula, law._form if isinstance(law, QuadraticForm) else law)
        ratio, omega = getattr(law, "ratio", False), law._model.omega
        test = criteria.ManovaTest(self.statistic, law.p, to_fmpq(law.df_h), to_fmpq(law.df_e), ratio)
        if self.key not in _POWERS:
            return partial(formula, test)
        return partial(
            formula, test, omega if isinstance(omega, Spectrum) else Spectrum.of(omega), *self.given
        )


def _statistic(law: Law) -> str | None:
    if isinstance(law, Root) and law.index == law._shape.s:
        return "roy"
    names = (canonical_statistic(kind.__name__) for kind in type(law).__mro__)
    return next((name for name in names if name in FORMULAS), None)


def named(null: Law, name: object) -> Named:
    """The approximation of this name to a null law. Case, spaces and punctuation do not matter."""
    if (statistic := _statistic(null)) is None:
        what = "a root below the largest" if isinstance(null, Root) else type(null).__name__
        raise DomainError(
            f"{what} has no approximation {shown(name)}, or any other; "
            f"the statistics that have some are {', '.join(FORMULAS)}"
        )
    word, colon, total = name.partition(":") if isinstance(name, str) else ("", "", "")
    key = next((key for key in FORMULAS[statistic] if spelling(key) == spelling(word)), None)
    if key is None or (colon and key != "obrien_shieh"):
        others = [other for other, keys in FORMULAS.items() if spelling(word) in map(spelling, keys)]
        belongs = f", which is for {', '.join(others)}" if others and key is None else ""
        raise DomainError(
            f"{statistic} has no approximation {shown(name)}{belongs}; "
            f"it has {', '.join(FORMULAS[statistic])}"
        )
    return Named(statistic, key, (positive(total.strip(), "N in obrien_shieh:N"),) if colon else ())
