"""The noncentral F at 30 digits, against a plain mpmath sum and scipy's doubles."""

from fractions import Fraction

import mpmath
from scipy import stats

from exactref import NoncentralF
from exactref.certified.cache import clear_caches
from tests.benchmarks.harness import Measurement, seconds

# df1, df2, nc, x
CASES = [(3, 13, 4, 2.5), (4, 20, 10, 3.25), (5, 61, 100, 20), (3, 13, 1_000, 350)]


def plain_sum(df1, df2, nc, f):
    """Poisson weights times incomplete beta functions, from 0 until the terms no longer count."""
    with mpmath.workdps(30):
        a, b, mean, x = mpmath.mpf(df1) / 2, mpmath.mpf(df2) / 2, mpmath.mpf(nc) / 2, mpmath.mpf(df1) * f
        x /= x + df2
        total, weight, j = 0, mpmath.exp(-mean), 0
        while True:
            term = weight * mpmath.betainc(a + j, b, 0, x, regularized=True)
            total, j = total + term, j + 1
            weight *= mean / j
            if j > mean and term < total * mpmath.eps:
                return total


def compare(df1, df2, nc, x):
    assert abs(plain_sum(df1, df2, nc, x) / NoncentralF(df1, df2, nc).cdf(x).to_mpf() - 1) < 1e-14
    name = f"noncentral F cdf, df {df1} and {df2}, nc {nc:,}"
    ours = seconds(lambda i: NoncentralF(df1, df2, nc + i / 64).cdf(x), 21)
    plain = seconds(lambda i: plain_sum(df1, df2, nc + i / 64, x))
    doubles = seconds(lambda i: stats.ncf.cdf(x, df1, df2, nc + i / 64), 21)
    yield Measurement(name, ours)
    yield Measurement(f"{name}: speed-up over a plain mpmath sum", plain / ours, "x", 10, at_least=True)
    yield Measurement(f"{name}: time over scipy's, which gives a double", ours / doubles, "x")


def first_power(i):
    clear_caches()
    return NoncentralF(3, 13, 4 + i).power("0.05")


def measurements():
    for case in CASES:
        yield from compare(*case)
    yield Measurement("noncentral F power, with its critical value", seconds(first_power))
    for nc in (50_000, 10**8):
        time = seconds(lambda i, nc=nc: NoncentralF(3, 13, nc + i).cdf(Fraction(nc, 3)), 3)
        yield Measurement(f"noncentral F cdf, df 3 and 13, nc {nc:,}", time)
    time = seconds(lambda i: NoncentralF(6_000, 9_001, 100 + i).isf("1e-1000"), 3)
    yield Measurement("noncentral F isf at 1e-1000, df 6,000 and 9,001", time)
