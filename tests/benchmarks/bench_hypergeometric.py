"""Hypergeometric functions of matrix argument at 30 digits, beside pyhypergeomatrix if it is installed."""

import sys
from fractions import Fraction
from importlib.util import find_spec

import exactref as xr
from exactref.certified.cache import clear_caches
from tests.benchmarks.harness import Measurement, seconds

CASES = {
    "1F1(1.5; 3.5; -diag(10, 20, 30))": ([1.5], [3.5], [-10, -20, -30]),
    "1F1(1.5; 7.5; diag(1, ..., 10))": ([1.5], [7.5], range(1, 11)),
    "2F1(1.25, 2.25; 4.5; diag(0.5, 0.75, 0.875))": ([1.25, 2.25], [4.5], [0.5, 0.75, 0.875]),
    "1F1(1.5; 3.5; diag(1, 2, 3), diag(1, 0.5, 0.25))": ([1.5], [3.5], [1, 2, 3], [1, 0.5, 0.25]),
    "2F2(1.25, 2.25; 3.5, 4.5; diag(1, 2, 3, 4))": ([1.25, 2.25], [3.5, 4.5], [1, 2, 3, 4]),
}


def first_call(arguments):
    clear_caches()
    return xr.hypergeometric(*arguments)


def measurements():
    arguments = [1.5], [3.5], [1.0, 2.0, 3.0]
    ours = seconds(lambda _: first_call(arguments), 15)
    yield Measurement("1F1(1.5; 3.5; diag(1, 2, 3))", ours)
    for name, case in CASES.items():
        yield Measurement(name, seconds(lambda _, case=case: first_call(case), 3))
    if find_spec("pyhypergeomatrix") is None:
        print("pyhypergeomatrix is not installed, so the comparison with it is left out", file=sys.stderr)
        return
    from pyhypergeomatrix.hypergeomat import hypergeomPQ

    found = []
    theirs = seconds(lambda _: found.append(hypergeomPQ(30, *arguments)), 1)
    error = abs(Fraction(float(found[0].real)) / first_call(arguments).lower - 1)
    yield Measurement("the first by pyhypergeomatrix at degree 30", theirs)
    yield Measurement("its relative error", float(error), "")
    yield Measurement("1F1: times faster than pyhypergeomatrix", theirs / ours, "x", 300, at_least=True)
