"""The five laws at 30 digits. A first call has empty caches; a later one has a new alternative."""

from fractions import Fraction

import exactref as xr
from exactref.certified.cache import clear_caches
from tests.benchmarks.fresh_process import seconds_and_megabytes
from tests.benchmarks.harness import Measurement, seconds

CRITERIA = (xr.HotellingLawley, xr.Pillai, xr.Wilks, xr.Roy)


def first_call(call, repeats=3):
    return seconds(lambda i: (clear_caches(), call()), repeats)


def power(kind, design, budget, first_budget=None, digits=30):
    def call(i=0):
        omega = [value * (1 + Fraction(i, 1000)) for value in design["omega"]]
        return kind(**design | {"omega": omega}).power("0.05", digits)

    name = f"{kind(**design)} power" + (f", {digits} digits" if digits != 30 else "")
    yield Measurement(f"{name}, first call", first_call(call), budget=first_budget)
    yield Measurement(name, seconds(lambda i: call(i + 1), 9), budget=budget)


def null(law, x, budget=None, repeats=3):
    return Measurement(f"{law} cdf at {x}", first_call(lambda: law.cdf(x), repeats), budget=budget)


def memory(name, work, budget):
    megabytes = seconds_and_megabytes("import exactref as xr", work)[1]
    return Measurement(f"peak memory, {name}", megabytes, "MB", budget)


def measurements():
    for kind in CRITERIA:
        design = {"p": 2, "df_h": 3, "df_e": 13, "omega": [0, 1], "cov_ratios": [1, "1.1"]}
        yield from power(kind, design, 0.05)
        yield from power(kind, {"p": 2, "df_h": 3, "df_e": 40, "omega": [10, 20]}, 0.2)
    yield null(xr.Roy(p=10, df_h=20, df_e=100), "0.42", 0.005, 21)
    yield null(xr.Roy(p=100, df_h=200, df_e=1000), "0.42", 1.5)
    yield null(xr.Pillai(p=10, df_h=12, df_e=60), "1.9", 0.3)
    yield null(xr.HotellingLawley(p=10, df_h=12, df_e=60), "2.6", 0.3)
    yield null(xr.Pillai(p=20, df_h=25, df_e=120), "3.6", 3)
    yield null(xr.Wilks(p=100, df_h=200, df_e=1000), "4e-9")
    three = {"p": 3, "df_h": 4, "df_e": 14, "omega": [2, 2, 4]}
    yield from power(xr.Roy, three, 0.5, 2)
    for kind in (xr.Pillai, xr.HotellingLawley):
        yield from power(kind, three, 5, 5, digits=15)
    curve = "[xr.Pillai(p=2, df_h=3, df_e=40, omega=[i, 2 * i]).power('0.05') for i in range(1, 21)]"
    yield memory("a curve of 20 powers at p=2", curve, 300)
    yield memory("Roy at p=100", "xr.Roy(p=100, df_h=200, df_e=1000).cdf('0.42')", 1000)
    yield memory(
        "three powers at p=3", f"[k(**{three}).power('0.05') for k in (xr.Roy, xr.Pillai, xr.Wilks)]", 1000
    )
    law = xr.Pillai(p=2, df_h=3, df_e=16, omega=[1, 2])
    for solve in (xr.required_df_e, xr.required_multiple):
        yield Measurement(
            f"{solve.__name__}, {law}", first_call(lambda solve=solve: solve(law, "0.05", "0.8"))
        )
