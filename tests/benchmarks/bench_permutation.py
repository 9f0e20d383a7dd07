"""Four permutation moments, and the exact p-value, on data of full-length doubles."""

from tests.benchmarks.fresh_process import seconds_and_megabytes
from tests.benchmarks.harness import Measurement

_SETUP = """
import random
from exactref import PermutationTrace
rng = random.Random(1)
def normal(rows, columns):
    return [[rng.gauss(0, 1) for _ in range(columns)] for _ in range(rows)]
x, y = {}
"""
_MOMENTS = "trace = PermutationTrace(x, y); [trace.moment(k) for k in (1, 2, 3, 4)]"
_PVALUE = "PermutationTrace(x, y).pvalue()"
_CASES = (
    ("four moments, N = 500, 3 predictors, 5 responses", "normal(500, 3), normal(500, 5)", _MOMENTS, 10),
    (
        "four moments, N = 10,000, 4 groups, 5 responses",
        "list('abcd') * 2500, normal(10**4, 5)",
        _MOMENTS,
        None,
    ),
    ("exact p-value, two groups of 12, 3 responses", "[0, 1] * 12, normal(24, 3)", _PVALUE, None),
    ("exact p-value, all orders of 10 rows, 2 and 2 columns", "normal(10, 2), normal(10, 2)", _PVALUE, None),
)


def measurements():
    peaks = []
    for name, data, work, budget in _CASES:
        seconds, megabytes = seconds_and_megabytes(_SETUP.format(data), work)
        peaks.append(megabytes)
        yield Measurement(f"permutation, {name}", seconds, budget=budget)
    yield Measurement("permutation, peak memory of these", max(peaks), "MB", 500)
