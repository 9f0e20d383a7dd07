"""The beta function, and two expansions of the incomplete beta function.

See docs/theory/noncentral.md#the-incomplete-beta-function.
"""

from __future__ import annotations

import math

from flint import acb, arb, fmpq, fmpz

from exactref.certified.balls import extra_bits, log2, plus_minus, products


def log_beta(a: fmpq, b: fmpq) -> arb:
    """log B(a, b), with an absolute error near the working precision."""
    with extra_bits(log2(a + b + 1) + 8):
        return arb(a).lgamma() + arb(b).lgamma() - arb(a + b).lgamma()


def gauss_2f1(a: fmpq, b: fmpq, c: fmpq, x: arb) -> arb:
    """Arb's 2F1(a, b; c; x), told which differences of the parameters are whole.

    Its transformations have poles there, which it cannot see in the ball of a parameter such as 47/10.
    """
    ab, ac, bc, abc = (gap.q == 1 for gap in (a - b, a - c, b - c, a + b - c))
    return x.hypgeom_2f1(arb(a), arb(b), arb(c), ab=ab, ac=ac, bc=bc, abc=abc)


def exact_beta(x: fmpq, a: int, b: int) -> fmpq:
    """I_x(a, b) = x^a times the sum over i < b of (a)_i (1-x)^i / i!, for whole a and b."""
    if b > a:
        return 1 - exact_beta(1 - x, b, a)
    top, bottom, step, scale = fmpz(1), fmpz(1), (1 - x).p, x.q
    for i in range(b - 1, 0, -1):
        bottom *= scale * i
        top = top * step * (a + i - 1) + bottom
    return x**a * fmpq(top, bottom)


def beta_moments(a: fmpq, b: fmpq, count: int) -> list[arb]:
    """B(a + j, b) for j < count."""
    return products(log_beta(a, b).exp(), ((a + j) / (a + b + j) for j in range(count - 1)))


def beta_kernel(x: fmpq | arb, a: fmpq, b: fmpq, rest: fmpq | arb | None = None) -> arb:
    """x^a (1-x)^b / B(a, b) for 0 < x < 1. `rest` is 1 - x, where the caller has it more accurately."""
    with extra_bits(log2(a + b + 1) + 24):
        rest = 1 - x if rest is None else rest
        return (a * arb(x).log() + b * arb(rest).log() - log_beta(a, b)).exp()


def lower_series(x: fmpq | arb, rest: fmpq | arb, a: fmpq, b: fmpq, terms: int) -> arb:
    """I_x(a, b) = x^a (1-x)^b / (a B(a, b)) * 2F1(a+b, 1; a+1; x), whose terms are positive; rest = 1 - x.

    Bound: Arb sums the stated number of terms and adds its proved geometric bound on the others.
    """
    with extra_bits(2 * math.log2(terms)):
        total = acb(arb(x)).hypgeom([acb(arb(a + b)), acb(1)], [acb(arb(a + 1))], n=terms)
        return beta_kernel(x, a, b, rest) / a * total.real


def upper_by_parts(x: fmpq | arb, rest: fmpq | arb, a: fmpq, b: fmpq, bits: int) -> arb:
    """1 - I_x(a, b) far above the mean. It is infinite unless its terms halve for `bits` steps.

    Formula: T(a, b), the integral of t^(a-1) (1-t)^(b-1) over [x, 1], is by parts
        x^(a-1) (1-x)^b / b + (a-1)/b T(a-1, b+1).
    Bound: T(a-1, b+1) <= T(a, b) (1-x)/x. So T lies between 0 and its first term, over 1 - r if
        r = (a-1)(1-x) / (b x) is positive. Here r <= 1/2.
    """
    odds = arb(rest) / x
    if not 2 * (a + bits) * odds < b:
        return plus_minus(arb("inf"))
    total, term, goal = arb(0), arb(1), arb(2) ** -bits
    for k in range(1, bits + 1):
        total += term
        term *= odds * ((a - k) / (b + k))
        if abs(term) < goal:
            break
    return beta_kernel(x, a, b, rest) / (x * b) * (total + plus_minus(2 * term))
