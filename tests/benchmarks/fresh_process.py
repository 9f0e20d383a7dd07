"""Time and peak memory of some code in a process of its own."""

import subprocess
import sys

# On Linux, ru_maxrss starts from the parent's peak, and VmHWM does not.
_FRAME = """
import os, re, resource, sys, time
{setup}
start = time.perf_counter()
{work}
seconds = time.perf_counter() - start
if os.path.exists("/proc/self/status"):
    peak = int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) * 1024
else:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(seconds, peak / 1e6)
"""


def seconds_and_megabytes(setup, work):
    """`setup` is not timed, but its memory counts."""
    program = _FRAME.format(setup=setup, work=work)
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True)
    return tuple(map(float, done.stdout.splitlines()[-1].split()))
