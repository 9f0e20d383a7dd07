"""How the cost of a first call grows with the digits, p, df_e and the noncentrality."""

from functools import partial

import exactref as xr
from tests.benchmarks.bench_laws import CRITERIA, first_call
from tests.benchmarks.harness import Measurement


def timed(law, quantity, x, digits=30):
    shown = x if len(str(x)) < 12 else f"{float(x):.3g}"
    seconds = first_call(partial(getattr(law, quantity), x, digits), 1)
    return Measurement(f"{law} {quantity} at {shown}, {digits} digits", seconds)


def pvalue(law, alpha="0.05"):
    return timed(law, "pvalue", str(law.critical(alpha, 5 if alpha == "0.05" else 9)))


def measurements():
    for digits in (15, 30, 100, 300):
        yield timed(xr.Roy(p=10, df_h=20, df_e=100), "cdf", "0.42", digits)
        yield timed(xr.Pillai(p=10, df_h=12, df_e=60), "cdf", "1.9", digits)
        yield timed(xr.Pillai(p=2, df_h=3, df_e=13, omega=[1, 2]), "power", "0.05", digits)
    for p in (2, 5, 10, 20, 40):
        yield from (pvalue(kind(p=p, df_h=p + 2, df_e=6 * p)) for kind in CRITERIA)
        yield pvalue(xr.Root(index=(p + 1) // 2, p=p, df_h=p + 2, df_e=6 * p))
    for p, rank in ((2, 2), (3, 3), (4, 4), (10, 1), (10, 2)):
        yield from (
            timed(kind(p=p, df_h=p + 2, df_e=40, omega=[2] * rank), "power", "0.05") for kind in CRITERIA
        )
    for df_e in (100, 1000, 100_000):
        yield from (pvalue(kind(p=5, df_h=5, df_e=df_e), "1e-300") for kind in CRITERIA)
    for size in (1, 10, 100, 1000):
        yield timed(xr.Roy(p=2, df_h=3, df_e=13, omega=[size, size]), "power", "0.05")
    for ratio in ("1.1", 2, 10):
        yield timed(xr.Roy(p=2, df_h=3, df_e=13, omega=[1], cov_ratios=[1, ratio]), "power", "0.05")
