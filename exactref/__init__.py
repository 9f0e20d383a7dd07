"""Certified values for the distributions behind MANOVA and canonical correlation tests."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from exactref.algebra.polynomial import zonal
from exactref.certified.budget import limits
from exactref.certified.errors import BudgetError, DomainError
from exactref.certified.route_forcing import route
from exactref.certified.value import Certified, SeriesRow
from exactref.distributions.criteria import HotellingLawley, Pillai, Root, Roy, Wilks
from exactref.moved import keep_old_paths
from exactref.version import __version__ as __version__

if TYPE_CHECKING:
    from exactref.algebra.hypergeometric import hypergeometric
    from exactref.designs.edgeworth.anova import EdgeworthAnova
    from exactref.designs.manova.analysis import manova
    from exactref.designs.manova.canonical import cancor
    from exactref.designs.manova.covariance import covtest
    from exactref.designs.permutation.trace import PermutationTrace
    from exactref.distributions.covariance_tests import BoxM, Independence, Mauchly
    from exactref.distributions.groups.law import UnivariateF
    from exactref.distributions.noncentral import NoncentralBeta, NoncentralF
    from exactref.distributions.planning.effect import required_multiple
    from exactref.distributions.planning.interval import noncentrality_interval
    from exactref.distributions.planning.sample import required_df_e
    from exactref.distributions.planning.sizes import required_sizes
    from exactref.distributions.quadratic_form import QuadraticForm
    from exactref.distributions.tracy_widom import TracyWidom
    from exactref.distributions.wishart import WishartRoot
    from exactref.reference.papers.reproduce import reproduce
    from exactref.reference.papers.robustness import robustness_ratio
    from exactref.reference.truncation.study import hypergeometric_study, truncation_study

keep_old_paths()

__all__ = [
    "BoxM",
    "BudgetError",
    "Certified",
    "DomainError",
    "EdgeworthAnova",
    "HotellingLawley",
    "Independence",
    "Mauchly",
    "NoncentralBeta",
    "NoncentralF",
    "PermutationTrace",
    "Pillai",
    "QuadraticForm",
    "Root",
    "Roy",
    "SeriesRow",
    "TracyWidom",
    "UnivariateF",
    "Wilks",
    "WishartRoot",
    "cancor",
    "covtest",
    "hypergeometric",
    "hypergeometric_study",
    "limits",
    "manova",
    "noncentrality_interval",
    "reproduce",
    "required_df_e",
    "required_multiple",
    "required_sizes",
    "robustness_ratio",
    "route",
    "truncation_study",
    "zonal",
]

# Loaded on first use, so that the command starts quickly.
_LAZY = {
    "EdgeworthAnova": "designs.edgeworth.anova",
    "NoncentralBeta": "distributions.noncentral",
    "NoncentralF": "distributions.noncentral",
    "PermutationTrace": "designs.permutation.trace",
    "TracyWidom": "distributions.tracy_widom",
    "BoxM": "distributions.covariance_tests",
    "Independence": "distributions.covariance_tests",
    "Mauchly": "distributions.covariance_tests",
    "QuadraticForm": "distributions.quadratic_form",
    "UnivariateF": "distributions.groups.law",
    "WishartRoot": "distributions.wishart",
    "cancor": "designs.manova.canonical",
    "covtest": "designs.manova.covariance",
    "hypergeometric": "algebra.hypergeometric",
    "hypergeometric_study": "reference.truncation.study",
    "manova": "designs.manova.analysis",
    "noncentrality_interval": "distributions.planning",
    "reproduce": "reference.papers.reproduce",
    "required_df_e": "distributions.planning",
    "required_multiple": "distributions.planning",
    "required_sizes": "distributions.planning",
    "robustness_ratio": "reference.papers.robustness",
    "truncation_study": "reference.truncation.study",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name in ("classical", "testing"):
            return import_module(f"exactref.{name}")
        if name not in _LAZY:
            raise AttributeError(f"module 'exactref' has no attribute {name!r}")
        return getattr(import_module(f"exactref.{_LAZY[name]}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
