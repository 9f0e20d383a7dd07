"""For each route that competes with another, a request at which it is clearly the quickest.

The figure is the time of the next quickest route over its own. A route with no such request can be deleted,
unless it is the only independent check of another.
"""

import statistics
from functools import partial

import numpy as np

import exactref as xr
from tests.benchmarks.bench_laws import first_call
from tests.benchmarks.harness import Measurement

PATIENCE = 5
"""A route that is refused within so many seconds counts as taking them."""


def law(kind, p, df_h, df_e, **alternative):
    return kind(p=p, df_h=df_h, df_e=df_e, **alternative)


U, V, W = (partial(law, kind) for kind in (xr.HotellingLawley, xr.Pillai, xr.Wilks))
ROY = partial(law, xr.Roy)
WIDE = {"cov_ratios": ["1/4", 1, 5]}
SPHERES = [np.eye(2), 2 * np.eye(2), 3 * np.eye(2)]

# The routes that compete, and for each a law, a quantity, its argument and the digits.
CONTESTS = [
    {
        "differential system": (V(6, 20, 3006), "sf", "0.06", 6),
        "complex path": (V(10, 20, 21), "sf", 2, 30),
        "damped series": (V(3, 7, 100_003), "sf", "0.09", 30),
        "Laplace inversion": (V(4, 100, 304), "sf", 2, 6),
        "equal roots": (V(3, 20, 100_003), "sf", "1.5", 30),
    },
    {
        "differential system": (U(4, 4, 6), "sf", 1, 30),
        "series at infinity": (U(3, 4, 43), "sf", 300, 30),
        "damped series": (U(3, 3, 100_003), "sf", "0.05", 30),
        "one large root": (U(4, 20, 3004), "sf", 30, 15),
    },
    {
        "residues": (W(4, 7, 6), "cdf", "1e-6", 30),
        "mixture of betas": (W(3, 3, 10_003), "cdf", "0.999", 30),
        "contour integral": (W(20, 100, 10_020), "pdf", "0.756", 30),
    },
    {
        "Tang's finite series": (xr.NoncentralF(3, 10, 10_000), "cdf", 3334, 30),
        "Poisson mixture": (xr.NoncentralF(3, 13, 4), "cdf", 2, 30),
        "contour integral": (xr.NoncentralF(3, 13, 10**9), "cdf", 4 * 10**8, 30),
    },
    {
        "zonal series": (ROY(4, 4, 40, omega=["0.1"], cov_ratios=[1, 1, "1.01", "1.02"]), "sf", "0.3", 10),
        "accelerated zonal series": (V(3, 3, 40, **WIDE), "sf", "0.5", 10),
        "equal-ratio series": (V(4, 4, 40, cov_ratios=["0.1"] * 4), "sf", "0.1", 6),
    },
    {
        "Pfaffian for unequal covariances": (ROY(30, 2, 100, cov_ratios=range(1, 31)), "cdf", "0.9", 30),
        "transformed Pfaffian for unequal covariances": (ROY(3, 60, 41, **WIDE), "cdf", "0.9", 30),
    },
    {
        "matrix 1F1": (xr.WishartRoot(index=4, p=4, df_h=9, cov_ratios=[1, 3, 9, 20]), "cdf", 200, 15),
        "accelerated zonal series": (
            xr.WishartRoot(index=1, p=14, df_h=1, cov_ratios=range(20, 34)),
            "cdf",
            400,
            15,
        ),
    },
    {
        "line integrals": (V(2, 4, 14, omega=[3, 5]), "sf", "1.2", 30),
        "complex path": (V(3, 4, 15), "sf", "1.2", 30),
    },
    {
        "rescaled beta moments": (ROY(2, 4, 15), "moment", 1, 30),
        "trapezoid rule": (ROY(2, 4, 15, cov_ratios=[3000, 3000]), "moment", 1, 15),
    },
    {
        "quadratic form": (
            xr.Wilks.from_design(means=[0, 4, 30], covariance=[1, 9, 100], sizes=9),
            "cdf",
            "0.6",
            15,
        ),
        "proportional covariances": (
            xr.Wilks.from_design(covariance=SPHERES, sizes=5),
            "cdf",
            "0.6",
            15,
        ),
        "two groups": (
            xr.Wilks.from_design(covariance=[np.eye(2), np.diag([2, 3])], sizes=[7, 4]),
            "cdf",
            "0.6",
            10,
        ),
    },
]


def time_by(name, law, quantity, x, digits):
    try:
        with xr.limits(seconds=PATIENCE), xr.route(name):
            return first_call(partial(getattr(law, quantity), x, digits), 3)
    except (xr.BudgetError, xr.DomainError):
        return PATIENCE


def measurements():
    choices = []
    for contest in CONTESTS:
        for name, request in contest.items():
            own = time_by(name, *request)
            other, second = min((time_by(each, *request), each) for each in contest if each != name)
            against = "any other, all refused" if other == PATIENCE else second
            label = f"{name} ({own:.2g} s) against {against}: {type(request[0]).__name__}.{request[1]}"
            yield Measurement(label, other / own, "x", 1.5, at_least=True)
            choices.append(time_by(None, *request) / own)
    yield Measurement(
        "the free choice over the quickest route, the median", statistics.median(choices), "x", 1.3
    )
    yield Measurement("the same, at worst", max(choices), "x")
