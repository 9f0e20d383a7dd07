"""Laws for two groups, from the eigenvalues of Sigma_1 Sigma_2^-1."""

from flint import fmpq

import exactref as xr
from exactref.algebra.spectrum import Spectrum
from tests.group_laws import held_to


def spectrum(ratios):
    return Spectrum.of(map(fmpq, ratios))


def law_of_matrices(covariances, sizes, criterion=xr.HotellingLawley, **options):
    p = len(covariances[0])
    null = criterion(p=p, df_h=1, df_e=sum(sizes) - 2, **options)
    return held_to("two groups", null, sizes, [[0] * p] * 2, covariances, [[1, -1]])


def law(ratios, sizes, criterion=xr.HotellingLawley, **options):
    order = range(len(ratios))
    diagonal = [[[fmpq(d[i]) * (i == j) for j in order] for i in order] for d in (ratios, [1] * len(ratios))]
    return law_of_matrices(diagonal, sizes, criterion, **options)


def wishart_law(ratios, size):
    """The law of U for the sizes (1, size). Only the second group adds to E, so it is the papers' model."""
    seen = [str((size * fmpq(r) + 1) / (size + 1)) for r in ratios]
    return xr.HotellingLawley(p=len(ratios), df_h=1, df_e=size - 1, cov_ratios=seen)
