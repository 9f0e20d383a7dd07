"""The components for a single root, which are beta or gamma laws. See docs/theory/two-roots.md#one-root."""

from __future__ import annotations

from itertools import accumulate

from flint import arb, fmpq

from exactref.certified.budget import checkpoint
from exactref.components.shape import Side
from exactref.special.beta import beta_kernel
from exactref.special.gamma import gamma_kernel
from exactref.special.routes import beta_tails, gamma_tails


def beta_run(x: arb | fmpq, rest: arb | fmpq, a: fmpq, b: fmpq, side: Side, count: int) -> list[arb]:
    """The lower tail, upper tail or density of Beta(a + k, b) at 0 < x < 1, for k < count; rest = 1 - x.

    Formula: I_x(a, b) - I_x(a+1, b) = x^a (1-x)^b / (a B(a, b)). Each tail is built from its
        smallest member by adding these positive steps, so it keeps its relative accuracy.
    """
    kernels, point = [beta_kernel(x, a, b, rest)], arb(x)
    for k in range(count - 1):
        checkpoint()
        kernels.append(kernels[-1] * point * ((a + b + k) / (a + k)))
    if side is Side.DENSITY:
        return [kernel / (point * rest) for kernel in kernels]
    steps = [kernel / (a + k) for k, kernel in enumerate(kernels[:-1])]
    if side is Side.HIGH:
        return list(accumulate(steps, initial=beta_tails(x, a, b, rest)[1]))
    return list(accumulate(steps[::-1], initial=beta_tails(x, a + count - 1, b, rest)[0]))[::-1]


def gamma_run(x: fmpq, rate: fmpq, a: fmpq, side: Side, count: int) -> list[arb]:
    """The lower tail, upper tail or density at x > 0 of the gamma law of shape a + k, for k < count.

    Formula: with u = rate x, P(a, u) - P(a + 1, u) = u^a exp(-u) / Gamma(a + 1). Each tail is built from its
        smallest member by adding these positive steps, so it keeps its relative accuracy.
    """
    u = rate * x
    point, shape, steps = arb(u), arb(a), [gamma_kernel(u, a) / u]
    for k in range(count - 1):
        checkpoint()
        steps.append(steps[-1] * point / (shape + k))
    if side is Side.DENSITY:
        return [step * rate for step in steps]
    if side is Side.HIGH:
        return list(accumulate(steps[1:], initial=gamma_tails(u, a)[1]))
    return list(accumulate(steps[:0:-1], initial=gamma_tails(u, a + count - 1)[0]))[::-1]
