"""The exact algebra of zonal polynomials. Every result is a `Fraction`, or is keyed by partitions."""

from typing import TYPE_CHECKING

from exactref.moved import forward

if TYPE_CHECKING:
    from exactref.algebra.coefficients import binomial, laguerre, partitions_of, pochhammer
    from exactref.algebra.polynomial import zonal
    from exactref.algebra.products import elementary_coefficients, product_coefficients

__all__ = [
    "binomial",
    "elementary_coefficients",
    "laguerre",
    "partitions_of",
    "pochhammer",
    "product_coefficients",
    "zonal",
]

# Loaded on first use, so that the command starts quickly.
if not TYPE_CHECKING:
    __getattr__ = forward(
        __name__,
        coefficients=["binomial", "laguerre", "partitions_of", "pochhammer"],
        polynomial=["zonal"],
        products=["elementary_coefficients", "product_coefficients"],
    )

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
