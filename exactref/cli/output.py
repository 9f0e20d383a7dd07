"""Results on stdout; notes and progress on stderr. Rich is imported only when it is used."""

from __future__ import annotations

import io
import json
import re
import sys
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from fractions import Fraction
from typing import Any

from exactref.certified.driver import exactly
from exactref.certified.numbers import to_fmpq
from exactref.certified.value import Certified

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def _printable(text: object) -> str:
    """`text` with the characters that would steer a terminal spelled out."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], str(text))


def say(text: object = "") -> None:
    """Print a line of the result, as plain text that is never folded."""
    print(_printable(text))


def note(text: object) -> None:
    """Print a warning, an error or a remark on stderr."""
    print(_printable(text), file=sys.stderr)


@contextmanager
def warnings_as_notes() -> Iterator[None]:
    """Print each `UserWarning` in the block as a note, once, without the line of code that gave it."""
    seen: set[str] = set()
    usual = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *place: Any, **named: Any) -> None:
        if not issubclass(category, UserWarning):
            usual(message, category, *place, **named)
        elif str(message) not in seen:
            seen.add(str(message))
            note(f"note: {message}")

    with warnings.catch_warnings(action="always", category=UserWarning):
        warnings.showwarning = show
        # Some libraries' deprecations are `UserWarning`s too, and say nothing about the request.
        warnings.filterwarnings("ignore", category=DeprecationWarning)
        yield


def _json_value(value: object) -> object:
    if isinstance(value, Fraction):
        value = exactly(to_fmpq(value), 30)
    if isinstance(value, Certified):
        return value.to_json()
    raise TypeError(f"{type(value).__name__} has no JSON form")


def print_json(result: object) -> None:
    """Print `result` as JSON. A `Fraction` in it is written as a `Certified` of 30 digits."""
    print(json.dumps(result, indent=2, default=_json_value, allow_nan=False))


def print_result(as_json: bool, result: object, text: object) -> None:
    """Print a short answer: `result` as JSON, or else `text`."""
    if as_json:
        print_json(result)
    else:
        say(text)


def print_table(
    header: Sequence[str],
    rows: Iterable[Sequence[object]],
    *,
    title: str | None = None,
    right: Iterable[str] = (),
) -> None:
    """Print a table as wide as its cells need, so that no number is cut or folded.

    A cell is shown as its `str()`, never as markup, and None as blank. `right` names the columns
    to align to the right.
    """
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    aligned = set(right)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for name in header:
        table.add_column(Text(_printable(name)), justify="right" if name in aligned else "left", no_wrap=True)
    for row in rows:
        table.add_row(*(Text("" if cell is None else _printable(cell)) for cell in row))
    page = io.StringIO()
    Console(file=page, width=1 << 30, force_terminal=sys.stdout.isatty(), force_jupyter=False).print(table)
    text = "\n".join(line.rstrip() for line in page.getvalue().splitlines())
    if title:
        say(title)
    unicode = (sys.stdout.encoding or "").lower().startswith("utf")
    print(text if unicode else text.replace("\N{BOX DRAWINGS LIGHT HORIZONTAL}", "-"))


@contextmanager
def progress(description: str, total: int | None = None) -> Iterator[Callable[..., None]]:
    """A progress bar, if stderr is a terminal. Yields `advance(steps=1)`."""
    if not sys.stderr.isatty():
        yield lambda steps=1: None
        return
    from rich import progress as bars
    from rich.console import Console

    count = [] if total is None else [bars.MofNCompleteColumn()]
    name = bars.TextColumn("{task.description}", markup=False)
    columns = name, bars.BarColumn(), *count, bars.TimeElapsedColumn()
    with bars.Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=False, refresh_per_second=4
    ) as bar:
        task = bar.add_task(_printable(description), total=total)
        yield lambda steps=1: bar.advance(task, steps)


@contextmanager
def working(description: str) -> Iterator[None]:
    """Show that work of unknown length goes on, once it has lasted a second."""
    with ExitStack() as bars:
        timer = threading.Timer(1, lambda: bars.enter_context(progress(description)))
        timer.start()
        try:
            yield
        finally:
            timer.cancel()
            timer.join()
