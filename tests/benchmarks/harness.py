"""What a benchmark module supplies: a function `measurements()` that yields `Measurement`s."""

import statistics
import time
from typing import NamedTuple


class Measurement(NamedTuple):
    """`budget` is an upper limit on `value`, or a lower limit when `at_least`; None for a bare figure."""

    name: str
    value: float
    unit: str = "s"
    budget: float | None = None
    at_least: bool = False


def seconds(call, repeats=5):
    """The median wall time of call(0), call(1), ..., so that each repeat can use a new input."""
    times = []
    for i in range(repeats):
        start = time.perf_counter()
        call(i)
        times.append(time.perf_counter() - start)
    return statistics.median(times)
