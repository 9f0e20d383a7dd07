"""Builds the Typer application, with only the subcommand that a command line asks for."""

from __future__ import annotations

import inspect
import re
import shlex
from collections import defaultdict
from collections.abc import Callable
from dataclasses import is_dataclass
from importlib import import_module
from typing import Annotated, Any, get_args

import typer
import typer.main

from exactref.certified.errors import DomainError
from exactref.certified.names import canonical_statistic
from exactref.certified.numbers import shown
from exactref.cli.common import RunOptions
from exactref.cli.help_page import Command, Group, help_text
from exactref.cli.output import note
from exactref.cli.quantities import quantity_command
from exactref.reference.cases.format import QUANTITIES
from exactref.reference.cases.laws import STATISTICS, TESTS
from exactref.version import __version__

_PANELS = {
    "Quantities": tuple(QUANTITIES),
    "Data": ("manova", "cancor", "covtest", "permutation"),
    "Power and effect": ("plan", "interval", "anova-power"),
    "Checking and studying": ("batch", "audit", "series", "reproduce", "robustness", "hypergeometric"),
}
_NEGATIVE = re.compile(r"-(?:[\d.]|inf|nan)", re.IGNORECASE)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"exactref {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Certified values for the distributions behind MANOVA and canonical correlation tests.

    Every digit printed is proved.
    Exit status: 0 done, 1 a row or audit failed, 2 bad input, 3 over budget.

    \b
    exactref pvalue wilks 0.4 --p 3 --df-h 2 --df-e 20
    exactref power pillai 0.05 --p 2 --df-h 3 --df-e 13 --omega 0,1
    exactref power --help
    """


def _load(name: str) -> Callable[..., Any]:
    if name in QUANTITIES:
        return quantity_command(name)
    command: Callable[..., Any] = import_module(f"exactref.cli.{name.replace('-', '_')}").command
    return command


def _parameters(function: Callable[..., Any]) -> dict[str, inspect.Parameter]:
    found = inspect.signature(function, eval_str=True).parameters
    return {name: each.replace(kind=each.KEYWORD_ONLY) for name, each in found.items()}


class _ClosedPipe(Exception):
    """Carries a `BrokenPipeError` past Typer, which would report it as status 1."""


def _with_shared_options(command: Callable[..., Any]) -> Callable[..., None]:
    """`command` with each dataclass parameter spread into its options, and run under the `RunOptions`."""
    own = _parameters(command)
    spread, groups = dict[str, inspect.Parameter](), {}
    for name, each in own.items():
        kind, *marks = get_args(each.annotation) or [each.annotation]
        if isinstance(kind, type) and is_dataclass(kind):
            unused = [option for mark in marks for option in mark.names]
            fields = {n: p for n, p in _parameters(kind).items() if n not in unused}
            groups[name] = kind, fields
        spread |= fields if name in groups else {name: each}
    run_options = _parameters(RunOptions)

    def wrapper(**given: Any) -> None:
        if isinstance(given.get("statistic"), str):
            given["statistic"] = canonical_statistic(given["statistic"])
        given |= {name: kind(**{n: given[n] for n in fields}) for name, (kind, fields) in groups.items()}
        try:
            with RunOptions(**{name: given[name] for name in run_options}).applied():
                command(**{name: given[name] for name in own})
        except BrokenPipeError:
            raise _ClosedPipe from None

    spread |= run_options
    wrapper.__doc__ = help_text(command)
    wrapper.__annotations__ = {name: each.annotation for name, each in spread.items()}
    wrapper.__signature__ = inspect.Signature(list(spread.values()))  # type: ignore[attr-defined]
    return wrapper


def _parted(command: Any, words: list[str]) -> list[str]:
    """`words` with the arguments moved behind `--`, so that -0.5 is not taken for an option.

    Of an option that takes one value and is given several, the last counts. A note names the others.
    """
    valued = [each for each in command.params if not getattr(each, "is_flag", True)]
    by_name = {name: each for each in valued for name in each.opts}
    given: dict[str, list[str]] = defaultdict(list)
    options: list[str] = []
    arguments: list[str] = []
    rest = list(words)
    while rest:
        word = rest.pop(0)
        if word == "--":
            arguments += rest
            break
        if not word.startswith("-") or word == "-" or _NEGATIVE.match(word):
            arguments.append(word)
            continue
        count = by_name[word].nargs if word in by_name else 0
        if count > len(rest):
            return [word]
        name, _, attached = word.partition("=")
        if name in by_name and not by_name[name].multiple:
            given[by_name[name].opts[0]].append(" ".join(rest[:count]) if count else attached)
        options += [word, *rest[:count]]
        del rest[:count]
    for name, (*earlier, last) in given.items():
        if dropped := ", ".join(shown(value) for value in dict.fromkeys(earlier) if value != last):
            note(f"note: {name} takes one value, so the last, {shown(last)}, is used; dropped: {dropped}")
    return [*options, "--", *arguments]


def _refuse_statistic_first(words: list[str]) -> None:
    """Put right a line that begins with its statistic, which is a natural slip."""
    statistic, *rest = words
    if canonical_statistic(statistic).partition(":")[0] not in (*STATISTICS, *TESTS):
        return
    if rest and rest[0] in QUANTITIES:
        raise DomainError(f"the quantity comes first: exactref {shlex.join([rest[0], statistic, *rest[1:]])}")
    raise DomainError(
        f"a quantity comes first, as in: exactref cdf {statistic} X; it is one of {', '.join(QUANTITIES)}"
    )


def run(words: list[str]) -> int:
    """Parse and run one command line. Errors other than those of usage are left to the caller."""
    words = words or ["--help"]
    _refuse_statistic_first(words)
    app = typer.Typer(
        cls=Group,
        add_completion=False,
        rich_markup_mode="rich",
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["--help", "-h"]},
    )
    app.callback(help=help_text(_root))(_root)
    panels = {name: panel for panel, names in _PANELS.items() for name in names}
    for name in [words[0]] if words[0] in panels else [] if words[0] == "--version" else panels:
        app.command(name, cls=Command, rich_help_panel=panels[name])(_with_shared_options(_load(name)))
    group: Any = typer.main.get_command(app)
    if words[0] in group.commands:
        words = [words[0], *_parted(group.commands[words[0]], words[1:])]
    try:
        group.main(words, prog_name="exactref")
    except SystemExit as stop:
        return int(stop.code or 0)
    except _ClosedPipe:
        raise BrokenPipeError from None
    return 0
