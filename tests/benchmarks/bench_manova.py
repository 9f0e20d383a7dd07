"""The whole `manova` command at 30 digits: 5 responses with 4 decimals, in 4 groups."""

import random
import tempfile
from pathlib import Path

from tests.benchmarks.fresh_process import seconds_and_megabytes
from tests.benchmarks.harness import Measurement


def _run(rows):
    rng = random.Random(rows)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "data.csv")
        with path.open("w") as stream:
            stream.write("group,a,b,c,d,e\n")
            for _ in range(rows):
                group = rng.randrange(4)
                values = (f"{rng.gauss(50 + group * j / 20, 10):.4f}" for j in range(5))
                stream.write(f"g{group},{','.join(values)}\n")
        words = ["manova", str(path), "--response", "a,b,c,d,e", "--test", "group", "--json"]
        return seconds_and_megabytes("", f"from exactref.cli import main; assert main({words!r}) == 0")


def measurements():
    small, _ = _run(10_000)
    large, megabytes = _run(100_000)
    yield Measurement("manova, 10,000 rows by 5 responses", small, budget=3)
    yield Measurement("manova, 100,000 rows by 5 responses", large, budget=30)
    yield Measurement("manova, time for 100,000 rows over that for 10,000", large / small, "x", 10)
    yield Measurement("manova, 100,000 rows, peak memory", megabytes, "MB", 500)
