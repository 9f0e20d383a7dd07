"""The recipe in docs/architecture.md, followed for a random effect along one direction."""

from dataclasses import dataclass

import numpy as np
import pytest
from flint import arb, fmpq
from scipy import integrate, stats

import exactref as xr
from exactref.certified.balls import products
from exactref.components.shape import Cost
from exactref.distributions.law import Law
from exactref.mixture.interface import Mixture
from exactref.mixture.routes import mixture_rows, mixture_value
from exactref.mixture.weights.bounds import Majorant
from tests.checks import assert_agree
from tests.raw_data import assert_frequency


@dataclass(frozen=True)
class RandomEffect(Mixture):
    """One entry of the mean is normal with this variance, so Poisson's weights become negative binomial."""

    variance: fmpq
    parts = 1

    @property
    def majorant(self):
        return Majorant(1, fmpq(1, 2), (1 + self.variance,), fmpq(0))

    def weights(self, degree):
        chance = self.variance / (1 + self.variance)
        ratios = (chance * fmpq(2 * k + 1, 2 * k + 2) for k in range(degree))
        return ([weight] for weight in products(arb(1 - chance).sqrt(), ratios))

    def cost(self, degree):
        return Cost(degree, 0)


class WithRandomEffect(Law):
    def __init__(self, null, variance):
        vars(self).update(null=null, mixture=RandomEffect(variance), _rejects_above=null._rejects_above)

    @property
    def _top(self):
        return self.null._top

    def _arguments(self):
        return {"null": self.null, "mixture": self.mixture}

    def _null(self):
        return self.null

    def _guess(self):
        return self.null._guess()

    def _sum(self, quantity, span):
        _, summand, factor = self.null._sum(quantity, span)
        return self.mixture, summand, factor

    def _tail(self, span, upper, effort):
        return mixture_value(*self._sum("sf" if upper else "cdf", span), effort)

    def _density(self, x, effort):
        return mixture_value(*self._sum("pdf", (x,)), effort)

    def _moment(self, order, effort):
        return mixture_value(*self._sum("moment", (order,)), effort)

    def _rows(self, quantity, span, degree, lam, effort):
        return mixture_rows(*self._sum(quantity, span), degree, effort)


def test_with_one_response_and_one_df_it_only_stretches_the_statistic():
    null = xr.HotellingLawley(p=1, df_h=1, df_e=12)
    law = WithRandomEffect(null, fmpq(2))
    assert_agree(law.sf("0.9", 20), null.sf("0.3", 20), 20)
    assert_agree(law.pdf("0.9", 20), null.pdf("0.3", 21) / 3, 20)
    assert_agree(law.mean(20), 3 * null.mean(20), 20)


def test_its_series_holds_the_mean_over_fixed_effects():
    design = {"p": 3, "df_h": 4, "df_e": 11}
    last = WithRandomEffect(xr.Pillai(**design), fmpq(1, 2)).series("sf", "0.9", 20, 12)[-1]
    mean, _ = integrate.fixed_quad(
        np.vectorize(
            lambda z: 2 * stats.norm.pdf(z) * float(xr.Pillai(**design, omega=[z * z / 2]).sf("0.9"))
        ),
        0,
        8,
        n=24,
    )
    assert last.error_bound < 1e-9
    assert float(last.partial_sum) == pytest.approx(mean, abs=1e-9)


def test_its_power_is_that_of_raw_data():
    law, rng = WithRandomEffect(xr.Wilks(p=2, df_h=3, df_e=11), fmpq(6)), np.random.default_rng(1)
    hypothesis, error = rng.normal(size=(40_000, 3, 2)), rng.normal(size=(40_000, 11, 2))
    hypothesis[:, 0, 0] += rng.normal(0, 6**0.5, 40_000)
    h, e = (np.swapaxes(x, 1, 2) @ x for x in (hypothesis, error))
    rejects = np.linalg.det(e) / np.linalg.det(h + e) < float(law.critical("0.05"))
    assert_frequency(rejects, law.power("0.05", 10))
