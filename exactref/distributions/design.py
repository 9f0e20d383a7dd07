"""The law of a statistic in a planned study. The formula for omega is derived in docs/theory/planning.md."""

from __future__ import annotations

from typing import Any

from flint import fmpq, fmpq_mat

from exactref.algebra.linear_hypothesis import GeneralisedInverse, hypothesis, pivots, submatrix
from exactref.algebra.spectrum import Spectrum
from exactref.certified.errors import DomainError, warn
from exactref.certified.numbers import integer, shown
from exactref.distributions.design_input import DesignInput
from exactref.distributions.groups.law import GroupsLaw, UnivariateF
from exactref.distributions.groups.study import GroupStudy, rows_of
from exactref.distributions.law import Law
from exactref.distributions.noncentral import NoncentralBeta, NoncentralF
from exactref.distributions.parameters import MAX_DF
from exactref.distributions.wishart import WishartRoot

RATIOS_NOTE = (
    "cov_ratios are the papers' model, with one covariance for the hypothesis and one for the error. They "
    "are not the groups' own covariances, whose true size can be far from this; for those, give --cov "
    "once for each group (covariance=[S1, S2, ...])"
)


def _spectrum(h: fmpq_mat, covariance: fmpq_mat) -> Spectrum:
    """The nonzero eigenvalues of Sigma^-1 H, from a matrix whose order is the rank of H.

    Formula: if the columns K of H are a basis and A is their square block, H = K A^-1 K'.
        So Sigma^-1 H has the nonzero eigenvalues of A^-1 K' Sigma^-1 K.
    """
    if not (basis := pivots(h)):
        return Spectrum.of(())
    columns = submatrix(h, range(h.nrows()), basis)
    return Spectrum.of(submatrix(h, basis, basis).solve(columns.transpose() * covariance.solve(columns)))


def f_arguments(p: int, df_h: int, df_e: int, omega: Spectrum) -> dict[str, Any]:
    """df1, df2 and nc of the exact F test that all the criteria come to when there is one root."""
    if min(p, df_h) > 1:
        raise DomainError(
            f"a design has an exact F test only with one response or one comparison, and this has {p} and "
            f"{df_h}; use pillai, wilks, hotelling or roy"
        )
    return {"df1": p * df_h, "df2": df_e - p + 1, "nc": omega.trace}


def _normal_theory(kind: type[Law], arguments: dict[str, Any], others: dict[str, Any]) -> Law:
    """The law of this class for a design's p, df_h, df_e and omega."""
    if kind is UnivariateF:
        kind, p = NoncentralF, arguments["p"]
        arguments = {"df1": p * arguments["df_h"], "df2": p * arguments["df_e"]}
    elif kind is WishartRoot:
        arguments = {name: value for name, value in arguments.items() if name != "df_e"}
    elif kind is NoncentralF:
        arguments = f_arguments(**arguments)
    elif kind is NoncentralBeta:
        f = f_arguments(**arguments)
        arguments = {"a": fmpq(f["df1"], 2), "b": fmpq(f["df2"], 2), "nc": f["nc"]}
    return kind(**arguments, **others)


class Design(DesignInput):
    """A study whose laws are wanted, at one set of group sizes or at many."""

    def least_df_e(self, kind: type[Law]) -> int:
        """The fewest error degrees of freedom with which a statistic exists."""
        return 1 if kind is UnivariateF else self.p

    def _counts(self, sizes: Any, least_df_e: int) -> tuple[int, ...]:
        counts = tuple(integer(size, "each of the sizes", 1, MAX_DF) for size in self.per_group(sizes))
        if (df_e := sum(counts) - self.groups) < least_df_e:
            raise DomainError(
                f"the sizes add up to {sum(counts)}, which leaves {df_e} error degrees of freedom for "
                f"{self.p} responses; they must add up to {self.groups + least_df_e} or more"
            )
        return counts

    def law(self, kind: type[Law], sizes: Any, large_sample: object = False, **others: Any) -> Law:
        """The law of the statistic of this class at these sizes. `others` are passed to the class.

        It is of that class where the groups have one covariance after the transform, as the test assumes.

        Formula: omega then holds the eigenvalues of (M' Sigma M)^-1 D' (C N^-1 C')^- D, where D = C B M and
            N is the diagonal matrix of the sizes. They are kept exact by their characteristic polynomial.
        """
        if isinstance(large_sample, str) or large_sample not in (True, False):
            raise DomainError(f"large_sample must be True or False; got {shown(large_sample)}")
        counts = self._counts(sizes, self.least_df_e(kind))
        gram = fmpq_mat(self.groups, self.groups)
        for i, count in enumerate(counts):
            gram[i, i] = count
        h, df_h = hypothesis(self.means, GeneralisedInverse(gram), self.contrast, self.transform)
        arguments: dict[str, Any] = {"p": self.p, "df_h": df_h, "df_e": sum(counts) - self.groups}
        if not large_sample and kind is not UnivariateF and all(s == self.sigmas[0] for s in self.sigmas):
            law = _normal_theory(kind, arguments | {"omega": _spectrum(h, self.sigmas[0])}, others)
            if "cov_ratios" in law._arguments() and kind is not WishartRoot:
                warn(RATIOS_NOTE)
            return law
        test = _normal_theory(kind, arguments | {"omega": Spectrum.of(())}, others)
        if kind is WishartRoot or test != test._null():
            what = "wishart" if kind is WishartRoot else "cov_ratios or rho2"
            raise DomainError(f"{what} does not go with the groups' own covariances, or with their limit")
        study = GroupStudy(
            counts,
            rows_of(self.means),
            tuple(map(rows_of, self.covariances)) * (self.groups // len(self.covariances)),
            rows_of(self.contrast),
            None if self.transform is None else rows_of(self.transform),
            effect=fmpq(1),
        )
        return (UnivariateF if kind is UnivariateF else GroupsLaw)(test, study, bool(large_sample))
