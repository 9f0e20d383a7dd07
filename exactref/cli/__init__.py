"""The `exactref` command: finds the subcommand, runs it, and turns errors into exit statuses.

A subcommand is a Typer-annotated function `command` in the module of its name, and is imported
only when it is asked for. Its docstring is its help. It refuses by raising `DomainError` or
`BudgetError`, and reports a failed row with `typer.Exit(1)`. Each `UserWarning` that it lets through
is printed as a note. See `common` for the options that subcommands share and `output` for printing.
"""

from __future__ import annotations

import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence

from exactref.certified.errors import BudgetError, DomainError
from exactref.cli.output import note, warnings_as_notes

BAD_INPUT = 2
OVER_BUDGET = 3
INTERNAL_ERROR = 70
INTERRUPTED = 130
CLOSED_PIPE = 141


def _explain(error: Exception) -> tuple[int, str]:
    if isinstance(error, DomainError):
        return BAD_INPUT, str(error)
    if isinstance(error, BudgetError):
        if error.best is None:
            return OVER_BUDGET, str(error)
        best = error.best.to_json()
        return OVER_BUDGET, f"{error}\nbest enclosure reached: [{best['lower']}, {best['upper']}]"
    if isinstance(error, MemoryError):
        return OVER_BUDGET, "the machine ran out of memory; ask for fewer digits or lower --max-megabytes"
    if isinstance(error, OSError):
        return BAD_INPUT, f"{error.filename}: {error.strerror}" if error.filename else str(error)
    return INTERNAL_ERROR, (
        f"a fault in exactref ({type(error).__name__}: {error}); please report it, "
        "with the traceback that `python -X dev -m exactref ...` prints"
    )


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command on `arguments`, by default the process's own, and return its exit status."""
    if arguments is None:
        # Python's last collection of garbage would take a seventh of a short query's time.
        atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        from exactref.cli.app import run  # Loaded here, where Ctrl-C is caught.

        with warnings_as_notes():
            status = run(list(sys.argv[1:] if arguments is None else arguments))
        sys.stdout.flush()
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        # Python flushes stdout once more as it exits, and would complain then.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return CLOSED_PIPE
    except Exception as error:
        status, message = _explain(error)
        if status == INTERNAL_ERROR and sys.flags.dev_mode:
            raise
        note(f"error: {message}")
    return status
