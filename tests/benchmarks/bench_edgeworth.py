"""Edgeworth powers at 30 digits, each from empty caches, so with its critical value."""

from fractions import Fraction

from exactref import EdgeworthAnova
from exactref.certified.cache import clear_caches
from tests.benchmarks.harness import Measurement, seconds

ERRORS = ("0.5", "1.5")
DESIGNS = {
    "5 groups of 3, by effects": lambda step: EdgeworthAnova(3, [2 + step, 0, 0, 0, 0], *ERRORS),
    "5 groups of 5, by phi": lambda step: EdgeworthAnova.from_phi(5, 5, 2 + step, "b1", *ERRORS),
    "groups of 2, 3 and 7": lambda step: EdgeworthAnova([2, 3, 7], [1.5 + step, -0.5, 0], *ERRORS),
    "4 groups of 1,000": lambda step: EdgeworthAnova.from_phi(4, 1_000, 2 + step, "b2", *ERRORS),
}


def measurements():
    for name, build in DESIGNS.items():

        def power(i, build=build):
            clear_caches()
            return build(Fraction(i, 100)).power("0.05")

        yield Measurement(f"Edgeworth power, {name}", seconds(power, 9), budget=0.03)
