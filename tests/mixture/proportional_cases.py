"""Laws of groups with proportional covariances, built from their multiples, sizes and means."""

from flint import fmpq

import exactref as xr
from tests.group_laws import held_to

CRITERIA = (xr.Pillai, xr.Wilks, xr.HotellingLawley, xr.Roy)


def differences(groups):
    return [[(j == i + 1) - (j == i) for j in range(groups)] for i in range(groups - 1)]


def padded(means, p, groups):
    """A row of length p for each group; zero by default."""
    return [[*row, *[0] * (p - len(row))] for row in means or [[]] * groups]


def law(kind, p, multiples, sizes, means=None, contrast=None, **options):
    """Group g has the covariance multiples[g] times the identity."""
    covariances = [[[c * (i == j) for j in range(p)] for i in range(p)] for c in map(fmpq, multiples)]
    contrast = contrast or differences(len(sizes))
    null = kind(p=p, df_h=len(contrast), df_e=sum(sizes) - len(sizes), **options)
    return held_to(
        "proportional covariances", null, sizes, padded(means, p, len(sizes)), covariances, contrast
    )


def series(*design):
    return law(*design)._exact.series()


def model(*design):
    return series(xr.Pillai, *design).model
