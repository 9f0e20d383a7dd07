"""All components of a root or a trace from the null law, by two integrations by parts.

Write P_kappa for the probability of the event under that component, as a function of its bound x.
Let kappa+i be kappa with one more box in row i, of content c_i, and let pi_i be Pieri's coefficient.
Each criterion has two relations

    sum_i u_i P_(kappa+i) = A(kappa),        sum_i u_i c_i P_(kappa+i) = B(kappa),

with A and B built from P_kappa and from the layer below, through

    J(kappa) = sum_i binom(kappa, kappa-i) (nu + c) P_(kappa-i) - (delta + n k) P_kappa,
    delta = sum k_i (k_i - i) + k (m + s + 1),      rows counted from 1, c the removed content.

| criterion | u_i | A | B |
| a root | pi_i (a + c_i) | (sa + k) P - x(1-x) P' | delta P - x J |
| U | the same | (sa + k) P - x P' | delta P - J + k P' |
| V | pi_i (a + c_i) / (nu + c_i) | x P - integral of P | k P - integral of J |

The first A integrates the field sum l(1-l) d/dl by parts, and V's multiplies by tr L. Each B uses the
self-adjoint operator (1/w) div(w f(l) grad) for the null density w, with f = l(1-l)(x-l) for a root,
l(1-l)^2 for U and l(1-l) for V. It adds at most one box. Its flux through the edge is U's k P'.

With Laguerre's weight a root has the same relations, with x P' in A, and in J no delta and n for nu + c.

With P_kappa multiplied by (a)_kappa C_kappa(I) / k!, and for V divided by (nu)_kappa, the u_i are binomial
coefficients, and `algebra.pieri` solves the relations. They are identities and add no truncation error.
See docs/theory/ladder.md.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from flint import arb, arb_poly, fmpq

from exactref.algebra.partitions import box_products, layer
from exactref.algebra.pieri import rungs
from exactref.certified.budget import checkpoint
from exactref.components.null.pfaffian import root_slopes, root_tail
from exactref.components.shape import Ensemble, Layers, Shape, Side


class Relations(NamedTuple):
    """A(P, k) and B(P, J, k, delta), acting on a truncated vector that stands for the function P."""

    first: Callable[[arb_poly, int], arb_poly]
    second: Callable[[arb_poly, arb_poly, int, arb], arb_poly]
    is_pillai: bool = False


def climb(
    shape: Ensemble, relations: Relations, null: arb_poly, read: int, degree: int, parts: int
) -> Layers:
    """Coefficient `read` of every component's vector. `null` must hold degree + read + 1 coefficients.

    Both relations shorten a vector by one, so each layer keeps only what later ones need.
    """

    def gain(content: fmpq) -> fmpq:
        return shape.nu + shape.jacobi * content

    def scale(content: fmpq) -> fmpq:
        return (
            (fmpq(shape.s, 2) + content) * (shape.a + content) / (gain(content) if relations.is_pillai else 1)
        )

    scales = box_products(scale, parts, arb(1), hooks=True)
    # The ratio of two of these is the factor that a removed box has in J, apart from its binomial.
    lifts = box_products(lambda c: scale(c) * gain(c), parts, arb(1), hooks=True)
    previous: list[arb_poly] = []
    current, found, lift = [null], [[null[read] / next(scales)[0]]], list[arb]()
    for k in range(degree):
        firsts, here = [relations.first(vector, k) for vector in current], layer(k, parts)
        lower_lift, lift = lift, next(lifts)
        diagonal, decay = arb(k * (shape.m + shape.s + 1)), arb(shape.n * k)
        following: list[arb_poly] = []
        for parent, rows, lead, known in rungs(k + 1, parts, parts == shape.s):
            checkpoint()
            total = firsts[parent]
            if rows:
                vector = current[parent]
                delta = diagonal + sum(part * (part - i) for i, part in enumerate(here.partitions[parent], 1))
                j_term = vector * -(shape.jacobi * delta + decay)
                for place, binomial in here.below[parent]:
                    j_term += previous[place] * (lift[parent] / lower_lift[place] * binomial)
                total = total * arb(rows / 2) + relations.second(vector, j_term, k, delta)
            total = total.truncate(degree - k + read) * arb(lead)
            for place, coefficient in known:
                total += following[place] * arb(coefficient)
            following.append(total)
        previous, current = current, following
        found.append([vector[read] / factor for vector, factor in zip(current, next(scales), strict=True)])
    return found


def root_relations(shape: Ensemble, x: fmpq) -> Relations:
    """For Taylor coefficients in h, where the root's bound is x + x(1 - jacobi x) h."""
    jacobi = shape.jacobi
    step = x * (1 - jacobi * x)
    place = arb_poly([arb(x), arb(step)])
    field = arb_poly([arb(1), arb(1 - 2 * jacobi * x), arb(-jacobi * step)])
    size = arb(shape.s * shape.a)
    return Relations(
        lambda vector, k: vector * (size + k) - field * vector.derivative(),
        lambda vector, j_term, k, delta: vector * delta - place * j_term,
    )


def hotelling_relations(shape: Shape, u: fmpq) -> Relations:
    """For Taylor coefficients in h, where the trace's bound is u (1 + h)."""
    field, size, inverse = arb_poly([1, 1]), arb(shape.s * shape.a), arb(1 / u)
    return Relations(
        lambda vector, k: vector * (size + k) - field * vector.derivative(),
        lambda vector, j_term, k, delta: vector * delta - j_term + vector.derivative() * (inverse * k),
    )


def pillai_relations(v: fmpq) -> Relations:
    """For the density at v, followed by its repeated integrals."""
    place = arb(v)
    return Relations(
        lambda vector, k: vector * place - vector.right_shift(1).derivative().left_shift(1),
        lambda vector, j_term, k, delta: vector * arb(k) - j_term.right_shift(1),
        is_pillai=True,
    )


def root_components(shape: Ensemble, index: int, x: fmpq, side: Side, degree: int, parts: int) -> Layers:
    """Every component's probability of one side of l_index = x, or its density there, from the Pfaffian."""
    density = int(side is Side.DENSITY)
    tail = arb(0) if density else root_tail(shape, index, x, side)
    slopes = root_slopes(shape, index, x, degree + density + 1) if degree + density else []
    null = arb_poly([tail, *(-c if side is Side.HIGH else c for c in slopes)])
    found = climb(shape, root_relations(shape, x), null, density, degree, parts)
    return _over(found, x * (1 - shape.jacobi * x)) if density else found


def hotelling_components(
    shape: Shape, u: fmpq, side: Side, degree: int, parts: int, jet: list[arb]
) -> Layers:
    """Every component's tail or density at U = u, from the Taylor coefficients of the null tail or cdf."""
    density = int(side is Side.DENSITY)
    found = climb(shape, hotelling_relations(shape, u), arb_poly(jet), density, degree, parts)
    return _over(found, u) if density else found


def pillai_components(shape: Shape, v: fmpq, side: Side, degree: int, parts: int, null: list[arb]) -> Layers:
    """Every component's tail or density at V = v, from the null density and its repeated integrals."""
    return climb(shape, pillai_relations(v), arb_poly(null), int(side is not Side.DENSITY), degree, parts)


def _over(layers: Layers, divisor: fmpq) -> Layers:
    factor = arb(1 / divisor)
    return [[value * factor for value in values] for values in layers]
