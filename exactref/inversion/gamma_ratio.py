"""The transform of Y = -log W, where the moments of W are a ratio of multivariate gamma functions.

    E[W^h] = exp(rate h) * the product over the factors of G(df, p, scale h)^power,
    G(df, p, h) = the product over i < p of Gamma((df - i)/2 + h) / Gamma((df - i)/2).

So M(s) is this at h = -s, and K''(s) is the sum of 1 / (b - s)^2 over its poles b, less that over its zeros.
The measure N has the density "poles up to b, less zeros up to b". Each function below that makes a
`GammaRatio` says why that is never negative.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from flint import acb, arb, arb_series, ctx, fmpq

from exactref.certified.balls import extra_bits, log2, precision, rising
from exactref.certified.budget import afford, checkpoint, operation_seconds
from exactref.inversion.transform import Tangent, Transform

Ball = TypeVar("Ball", arb, acb)
_ONE = fmpq(1)
_EXACT_BITS = 200_000


class Factor(NamedTuple):
    """G(df, p, scale h) to a whole power."""

    df: fmpq
    p: int
    scale: fmpq = _ONE
    power: int = 1


class _Chain(NamedTuple):
    """The product of Gamma(start + k + scale h) over k < length, to a whole power."""

    start: fmpq
    length: int
    scale: fmpq
    power: int


def _chains(factors: Iterable[Factor]) -> Iterator[_Chain]:
    powers: Counter[tuple[fmpq, int, fmpq]] = Counter()
    for df, p, scale, power in factors:
        for half in range(min(p, 2)):
            powers[(df - p + 1 + half) / 2, len(range(half, p, 2)), scale] += power
    return (_Chain(*key, power) for key, power in powers.items() if power)


def _log_chain(z: Ball, length: int) -> Ball:
    """A logarithm of the product of Gamma(z + k) over k < length, on any branch."""
    found: Ball = z.lgamma() * length
    if length == 1:
        return found
    factor = product = z
    for k in range(1, length - 1):
        factor = factor * (z + k)
        product = product * factor
    # A ball that crosses the cut would have a wide logarithm.
    if isinstance(product, acb) and product.real < 0:
        return found + (-product).log() + acb(0, arb.pi())
    return found + product.log()


class GammaRatio(Transform):
    """The transform with these factors. The scales cancel, and `rate` is the one for which Y starts at 0."""

    right_pole: fmpq

    def __init__(self, factors: Sequence[Factor]) -> None:
        self.chains = list(_chains(factors))
        self.right_pole = min(chain.start / chain.scale for chain in self.chains if chain.power > 0)
        self.power = -sum((e * n * (start + fmpq(n - 2, 2)) for start, n, _, e in self.chains), fmpq(0))
        """Near 0, P(Y <= y) is about a constant times y to this power."""
        self.operations = sum(80 + 5 * chain.length for chain in self.chains)
        self._size = sum((abs(e) * n * (start + n + scale) for start, n, scale, e in self.chains), _ONE)
        self._longest = max(chain.length for chain in self.chains)
        self._bits, self._rate, self._at_zero = 0, arb(0), arb(0)

    def guard(self, s: arb | fmpq) -> float:
        """The logarithms of the gamma functions are far larger than their sum, and complex products widen."""
        return log2(self._size * (abs(arb(s)) + 1)) + self._longest + 12

    def _constants(self) -> tuple[arb, arb]:
        """The rate, and the logarithm of the gamma functions at h = 0."""
        if self._bits < ctx.prec:
            with extra_bits(64):
                self._rate = -sum(
                    (e * n * scale * arb(scale).log() for _, n, scale, e in self.chains), arb(0)
                )
                self._at_zero, self._bits = self._logarithm(arb(0)), ctx.prec
        return self._rate, self._at_zero

    def _logarithm(self, s: Ball) -> Ball:
        """A logarithm of the gamma functions at h = -s. The powers are whole, so any branch will do."""
        logs = (_log_chain(start - s * scale, length) * power for start, length, scale, power in self.chains)
        return sum(logs, type(s)(0))

    def value(self, s: acb) -> acb:
        """The moment generating function M(s)."""
        rate, at_zero = self._constants()
        return (self._logarithm(s) - at_zero - s * rate).exp()

    def right(self, s: arb) -> Tangent:
        """The cumulant function K(s) and its slope, since every pole is on the right."""
        rate, at_zero = self._constants()
        slope = -rate
        for start, length, scale, power in self.chains:
            z = start - s * scale
            digammas = sum(((length - 1 - k) / (z + k) for k in range(length - 1)), length * z.digamma())
            slope -= digammas * (scale * power)
        return Tangent(self._logarithm(s) - at_zero - s * rate, slope)

    def _gammas(self) -> Iterator[tuple[fmpq, fmpq, int]]:
        """beta, alpha and the power of each Gamma(beta + alpha h)."""
        return ((start + k, scale, power) for start, n, scale, power in self.chains for k in range(n))

    def moment(self, h: fmpq) -> arb | fmpq:
        """E[W^h], for h above minus the right pole. It is rational if h and the scales are whole."""
        whole = h.q == 1 and h > 0 and all(chain.scale.q == 1 for chain in self.chains)
        length = sum(abs(e) * alpha * h * (beta.height_bits() + 16) for beta, alpha, e in self._gammas())
        if not whole or length > _EXACT_BITS:
            with extra_bits(self.guard(h)):
                return self.right(arb(-h)).value.exp()
        found = _ONE
        for beta, alpha, power in self._gammas():
            steps = int((alpha * h).p)
            found *= (rising(beta, steps) / alpha**steps) ** power
        return found

    def moment_of_log(self, order: int) -> arb:
        """E[Y^order], from the Taylor series of M."""
        each = (20 + self._longest) * order * math.log2(order + 1) * operation_seconds(ctx.prec + 4 * order)
        afford("this moment", seconds=len(self.chains) * each)
        with precision(ctx.prec + self.guard(arb(0)), cap=order + 1):
            rate, at_zero = self._constants()
            total = arb_series([-at_zero, -rate], prec=order + 1)
            for start, length, scale, power in self.chains:
                checkpoint()
                z = arb_series([arb(start), arb(-scale)], prec=order + 1)
                logs = (((z + k).log() * (length - 1 - k)) for k in range(length - 1))
                total += sum(logs, z.lgamma() * length) * power
            series = total.exp()
            return series[order] * math.factorial(order) if series.prec > order else arb("nan")

    def constant_at_zero(self) -> arb:
        """The limit of h^power E[W^h], by Stirling's formula. If power is 1, it is Y's density at 0."""
        with extra_bits(self.guard(arb(0))):
            logs = (e * (beta - _ONE / 2) * arb(alpha).log() for beta, alpha, e in self._gammas())
            root = (2 * arb.pi()).log() * sum(e for _, _, e in self._gammas()) / 2
            return sum(logs, root - self._constants()[1]).exp()

    def first_residue(self) -> arb:
        """The limit of (b - s) M(s) at the right pole b, which must be simple and be no zero's place."""
        b = self.right_pole
        with extra_bits(self.guard(arb(b))):
            rate, at_zero = self._constants()
            logs = (
                e * (arb(beta - alpha * b).lgamma() if beta != alpha * b else -arb(alpha).log())
                for beta, alpha, e in self._gammas()
            )
            return sum(logs, -at_zero - b * rate).exp()


def wilks_transform(p: int, df_h: fmpq, df_e: fmpq) -> GammaRatio:
    """The transform for Wilks's criterion under the null. Each zero lies df_h / 2 to the right of a pole."""
    return GammaRatio([Factor(df_e, p), Factor(df_e + df_h, p, power=-1)])


def independence_transform(sets: Sequence[int], df_e: fmpq) -> GammaRatio:
    """The transform for det S over its diagonal blocks' determinants: a product of Wilks's criteria."""
    return GammaRatio([Factor(df_e, sum(sets)), *(Factor(df_e, p, power=-1) for p in sets)])


def sphericity_transform(p: int, df_e: fmpq) -> GammaRatio:
    """The transform for det S / (tr S / p)^p, a product of betas by Gauss's multiplication formula."""
    return GammaRatio([Factor(df_e, p), Factor(p * df_e, 1, fmpq(p), -1)])


def box_transform(p: int, dfs: Sequence[fmpq]) -> GammaRatio:
    """The transform of Box's M = Y, for groups with these degrees of freedom.

    For each i, with y = b - 1/2, a group has floor(df y + i/2) + 1 poles up to b, if that is positive; the
    pooled matrix has as many zeros with the total df. If y <= 0, any one group has as many poles. If y > 0,
    the groups' counts add up to a whole number above total y + i/2.
    """
    total = sum(dfs, fmpq(0))
    return GammaRatio([*(Factor(df, p, df) for df in dfs), Factor(total, p, total, -1)])
