"""How `exactref batch` scales with cores and with rows."""

import subprocess
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from tests.benchmarks.harness import Measurement
from tests.command_line import SCRIPT

HEADER = "quantity,statistic,x,p,df_h,df_e,omega,df1,df2,nc\n"


def powers(rows):
    names = ("hotelling", "pillai", "wilks", "roy")
    return (f"power,{names[i % 4]},0.05,2,3,{13 + i},1 {2 + i % 7},,,\n" for i in range(rows))


def tails(rows):
    return (f"sf,ncf,{1 + i / 1000},,,,,3,{5 + i % 40},{i % 50}\n" for i in range(rows))


def start(folder, lines, jobs):
    cases = Path(folder, "cases.csv")
    cases.write_text(HEADER + "".join(lines))
    command = [SCRIPT, "batch", cases, "--out", Path(folder, "out.csv"), "--jobs", str(jobs)]
    return psutil.Popen(command, stderr=subprocess.DEVNULL)


def wall_time(folder, lines, jobs):
    begun = time.perf_counter()
    assert start(folder, lines, jobs).wait() == 0
    return time.perf_counter() - begun


def peak_megabytes(folder, lines):
    """The greatest resident memory of the command and its workers together."""
    process, peak = start(folder, lines, 2), 0
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children())))
        time.sleep(0.05)
    assert process.returncode == 0
    return peak / 1e6


def measurements():
    with tempfile.TemporaryDirectory() as folder:
        one, two = (wall_time(folder, powers(400), jobs) for jobs in (1, 2))
        yield Measurement("batch, 400 powers at p=2, one core", one)
        yield Measurement("batch, two cores against one", one / two, "x", 1.7, at_least=True)
        yield Measurement("batch, 10,000 noncentral F tails, two cores", wall_time(folder, tails(10_000), 2))
        few, many = (peak_megabytes(folder, tails(rows)) for rows in (1_000, 10_000))
        yield Measurement("batch, memory for 10,000 rows", many, "MB")
        yield Measurement("batch, memory for 10,000 rows against 1,000", many / few, "x", 1.1)
