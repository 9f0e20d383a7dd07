"""Running the command in tests: in this process, or as the installed script."""

import csv
import io
import shutil
import sysconfig
import time
from contextlib import redirect_stderr, redirect_stdout
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from exactref.cli import main

SCRIPT = shutil.which("exactref", path=sysconfig.get_path("scripts")) or "exactref"
CHECK_VALUES = Path(__file__).parent / "data" / "check_values.csv"


class Run(NamedTuple):
    status: int
    out: str
    err: str


def run(line, *more):
    """The command on the words of `line`, and then on `more`, which may be paths."""
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err):
        status = main([*line.split(), *map(str, more)])
    return Run(status, out.getvalue(), err.getvalue())


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def wait_until(condition, seconds=60):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.01)
    return found


def squares(path, rows):
    """Cases whose values are known: Beta(2, 1) has the cdf x^2."""
    lines = (f"r{i},cdf,ncbeta,{i}/10000,2,1\n" for i in range(1, rows + 1))
    path.write_text("id,quantity,statistic,x,a,b\n" + "".join(lines))
    return path


def assert_squares(text, rows):
    found = [(row["id"], Fraction(row["value"]), row["error"]) for row in rows_of(text)]
    assert found == [(f"r{i}", Fraction(i, 10000) ** 2, "") for i in range(1, rows + 1)]
