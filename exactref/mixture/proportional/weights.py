"""The weights w_kappa = C (q/2)_kappa C_kappa(I_p) / k! B[u_delta c_delta]_kappa.

B is the binomial transform, and C = |A|^(-p/2) exp(-tr(M' A^-1 M) / 2). They add up to 1, and none is
negative when A is at least I.
"""

from __future__ import annotations

from collections.abc import Iterator

from flint import arb, fmpq

from exactref.algebra.partitions import Scalar, box_products
from exactref.algebra.transform import binomial_transform
from exactref.certified.balls import extra_bits, log2
from exactref.mixture.proportional.error import error_layers
from exactref.mixture.proportional.hypothesis import hypothesis_layers
from exactref.mixture.proportional.model import ProportionalModel
from exactref.mixture.weights.bounds import Majorant
from exactref.mixture.weights.layers import times


def common_factor(model: ProportionalModel) -> arb:
    """The factor C that all the weights share."""
    with extra_bits(log2(model.p * model.q + model.half_trace) + 16):
        return (arb(model.inverse.coefficients[-1]).log() * fmpq(model.p, 2) - model.half_trace).exp()


def outer_layers(model: ProportionalModel, factor: Scalar) -> Iterator[list[Scalar]]:
    """`factor` times (q/2)_kappa C_kappa(I_p) / k!."""
    halves = fmpq(model.p, 2), fmpq(model.q, 2)
    return box_products(lambda c: (halves[0] + c) * (halves[1] + c), model.parts, factor, hooks=True)


def inner_layers(model: ProportionalModel, one: Scalar, degree: int) -> Iterator[list[Scalar]]:
    """u_delta c_delta, for k up to `degree`."""
    return times(error_layers(model, one, degree), hypothesis_layers(model, one, degree))


def weight_layers(model: ProportionalModel, factor: Scalar, degree: int) -> Iterator[list[Scalar]]:
    """For k up to `degree`, `factor` times w_kappa / C over `layer(k, model.parts)`.

    For even q these are rational, and `factor` may be fmpq(1).
    """
    inner = inner_layers(model, type(factor)(1), degree)
    return times(binomial_transform(inner, model.parts), outer_layers(model, factor))


def majorant(model: ProportionalModel) -> Majorant:
    """A bound on the weights' generating function.

    Bound: given S, it is the papers' Gaussian integral, with p q ratios that each have the exponent 1/2. The
        base lambda - t |lambda - 1| is concave and at most 1. So over a range of lambda it is at least its
        value at the end below 1 times that at the end above 1.
    """
    ends = (end for low, high in model.ratio_ranges for end in (min(low, fmpq(1)), max(high, fmpq(1))))
    return Majorant(model.p, fmpq(model.p, 2), tuple(ends), model.half_trace)
