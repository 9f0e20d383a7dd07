"""The approximations for the four criteria of MANOVA: their null laws, and their power."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from flint import arb, fmpq

from exactref.algebra.spectrum import Spectrum
from exactref.certified.balls import nth_root
from exactref.distributions.approximations.formula import (
    Change,
    Formula,
    Fractional,
    OfMinusLog,
    minus_log,
    require,
)
from exactref.distributions.approximations.reference_laws import (
    ONE,
    ZERO,
    ChiSquare,
    ChiSquareRatio,
    RealTracyWidom,
    Value,
)


class ManovaTest(NamedTuple):
    """A criterion, as the case format names it, and its sizes. `ratio` puts Roy's root on the scale l/(1-l).

    The null law stays the same when p and df_h change places and df_h + df_e is kept. So the formulas are
    written in s, t and e, which are p, df_h and df_e in the order that has s nonzero roots.
    """

    criterion: str
    p: int
    df_h: fmpq
    df_e: fmpq
    ratio: bool = False

    @property
    def sizes(self) -> tuple[fmpq, fmpq, fmpq]:
        """The number s of nonzero roots, and the hypothesis and error degrees of freedom t and e."""
        s, t = (fmpq(self.p), self.df_h) if self.df_h > self.p - 1 else (self.df_h, fmpq(self.p))
        return s, t, self.df_h + self.df_e - t


class _RaoChange(NamedTuple):
    """Rao's change of Wilks's criterion x to the odds z = x^(-1/c) - 1."""

    c: Value

    def forward(self, x: Value) -> Value:
        if x == 1:
            return ZERO
        if isinstance(c := self.c, fmpq) and isinstance(x, fmpq) and c.p <= x.height_bits():
            base = nth_root(1 / x, int(c.p))
            if isinstance(base, fmpq):
                return base ** int(c.q) - 1
        return arb(minus_log(x) / c).expm1()

    def inverse(self, z: Value) -> Value:
        return (-self.c * arb(z).log1p()).exp()


class _JohnstoneChange(NamedTuple):
    """Johnstone's standardised log-odds of Roy's root x: z = (log `odds`(x) - `centre`) / `spread`."""

    odds: Change
    centre: arb
    spread: arb

    def forward(self, x: Value) -> Value:
        return (arb(self.odds.forward(x)).log() - self.centre) / self.spread

    def inverse(self, z: Value) -> Value:
        return self.odds.inverse((self.centre + self.spread * z).exp())


def _root_odds(test: ManovaTest) -> Change:
    return Fractional(ONE, ZERO if test.ratio else ONE)


def _rao_power(s: fmpq, t: fmpq) -> Value:
    return s if s <= 2 else nth_root(((s * t) ** 2 - 4) / (s * s + t * t - 5), 2)


def rao(test: ManovaTest) -> Formula:
    """Rao's F for Wilks's criterion, which is exact for s = 1 and 2."""
    s, t, e = test.sizes
    c = _rao_power(s, t)
    df2 = c * (e - (s - t + 1) / 2) - (s * t - 2) / 2
    require(not df2 <= 0, "a positive df2")
    return Formula("Rao's F", _RaoChange(c), ChiSquareRatio(s * t, df2))


def printed_by_r(test: ManovaTest) -> Formula:
    """The F of R's summary.manova. Those of the traces match the mean, and Roy's gives a bound."""
    s, t, e = test.sizes
    if test.criterion == "wilks":
        return rao(test)
    if test.criterion == "roy":
        return Formula("R's F, whose p-value is a lower bound", _root_odds(test), ChiSquareRatio(t, e))
    if test.criterion == "pillai":
        return Formula("R's F", Fractional(1 / s, 1 / s), ChiSquareRatio(s * t, s * e))
    df2 = s * (e - s - 1) + 2
    require(df2 > 0, f"a positive df2 = s (df_e - p - 1) + 2, which is {df2}")
    return Formula("R's F", Fractional(1 / s), ChiSquareRatio(s * t, df2))


def bartlett(test: ManovaTest) -> Formula:
    """Bartlett's chi-square for Wilks's criterion."""
    s, t, e = test.sizes
    scale = e - (s - t + 1) / 2
    require(scale > 0, f"a positive factor df_e - (p - df_h + 1)/2, which is {scale}")
    return Formula("Bartlett's chi-square", OfMinusLog(Fractional(scale)), ChiSquare(s * t))


def mckeon(test: ManovaTest) -> Formula:
    """McKeon's F, which has the Hotelling-Lawley trace's mean and variance. With no mean, SAS prints R's."""
    s, t, e = test.sizes
    n = (e - s - 1) / 2
    if n <= 0:
        return printed_by_r(test)._replace(title="R's F, in place of McKeon's for df_e <= p + 1")
    df2 = 4 + (s * t + 2) * 2 * (2 * n + 1) * (n - 1) / (s * t + 2 * n * (s + t + 1) + 2)
    return Formula("McKeon's F", Fractional(2 * n / (df2 - 2)), ChiSquareRatio(s * t, df2))


def muller(test: ManovaTest) -> Formula:
    """Muller's F: V / s is given the beta law with its mean and its variance.

    Formula: with d = t + e, the mean is t/d, and the variance is 2 t e (d - s) / (s d^2 (d - 1) (d + 2)).
        A beta law's variance is mean (1 - mean) / (1 + (df1 + df2)/2).
    """
    s, t, e = test.sizes
    d = t + e
    total = d if s == 1 else s * (d - 1) * (d + 2) / (d - s) - 2
    return Formula("Muller's F", Fractional(1 / s, 1 / s), ChiSquareRatio(total * t / d, total * e / d))


def johnstone(test: ManovaTest) -> Formula:
    """Johnstone's centre and scale for the logarithm of l/(1-l), under Tracy and Widom's law."""
    s, t, e = test.sizes
    require(e > s and 2 * t > 1, "df_e above p, and df_h above 1/2")
    total = t + e - 1
    gamma, phi = (2 * arb((k - fmpq(1, 2)) / total).sqrt().asin() for k in (s, t))
    centre = 2 * ((gamma + phi) / 2).tan().log()
    spread = (16 / ((total * (gamma + phi).sin()) ** 2 * gamma.sin() * phi.sin())).root(3)
    change = _JohnstoneChange(_root_odds(test), centre, spread)
    return Formula("Johnstone's Tracy-Widom law", change, RealTracyWidom())


def _odds_of_effect(test: ManovaTest, omega: Spectrum, divisor: fmpq) -> Value:
    """The z of R's F, were the eigenvalues of H E^-1 those of omega / `divisor`.

    Formula: with P(u) = |I + u omega / divisor|, the criteria are U = P'(0), V = P'(1) / P(1), W = 1 / P(1).
    """
    determinant = omega.scaled(1 / divisor).polynomial
    if test.criterion == "hotelling":
        return determinant[1] / test.sizes[0]
    top = ONE if test.criterion == "wilks" else determinant.derivative()(ONE)
    return printed_by_r(test).change.forward(top / determinant(ONE))


def muller_peterson(test: ManovaTest, omega: Spectrum) -> Formula:
    """R's F made noncentral, with nc = df1 times the F of omega / df_e. With one root, nc is exact."""
    _, change, law = printed_by_r(test)
    assert isinstance(law, ChiSquareRatio)
    nc = omega.trace if test.sizes[0] == 1 else law.df2 * _odds_of_effect(test, omega, test.df_e)
    return Formula("Muller and Peterson's noncentral F", change, replace(law, nc=nc))


def obrien_shieh(test: ManovaTest, omega: Spectrum, total: fmpq | None = None) -> Formula:
    """Rao's, McKeon's or Muller's F made noncentral, with an nc that is proportional to the `total` size N.

    By default N is that of a one-way design. The Hotelling-Lawley trace's nc does not depend on it.
    """
    s, t, _ = test.sizes
    size = test.df_h + test.df_e + 1 if total is None else total
    require(size >= test.df_h + test.df_e, f"a total size of at least df_h + df_e; got {size}")
    _, change, law = {"wilks": rao, "hotelling": mckeon, "pillai": muller}[test.criterion](test)
    assert isinstance(law, ChiSquareRatio)
    nc = size * (_rao_power(s, t) if test.criterion == "wilks" else s) * _odds_of_effect(test, omega, size)
    return Formula(f"O'Brien and Shieh's noncentral F, with N = {size}", change, replace(law, nc=nc))
