"""Recomputing the papers' tables, from cold caches."""

import subprocess

from tests.benchmarks.fresh_process import seconds_and_megabytes
from tests.benchmarks.harness import Measurement, seconds
from tests.command_line import SCRIPT


def measurements():
    work = "assert len(xr.reproduce('pillai-sudjana', 12) + xr.reproduce('pillai-hsu', 12)) == 884"
    time, megabytes = seconds_and_megabytes("import exactref as xr", work)
    yield Measurement("Pillai-Sudjana and Pillai-Hsu, 884 values at 12 digits, one core", time, "s", 30)
    yield Measurement("Pillai-Sudjana and Pillai-Hsu, memory", megabytes, "MB", 300)
    command = [SCRIPT, "reproduce", "--jobs", "2"]
    time = seconds(lambda _: subprocess.run(command, check=True, stdout=subprocess.DEVNULL), repeats=1)
    yield Measurement("reproduce, all 3,425 values, two cores", time, "s", 60)
