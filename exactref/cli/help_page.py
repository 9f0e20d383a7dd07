"""The help pages: Typer's own, less the names of Python's types."""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable
from typing import Any

from typer.core import TyperArgument, TyperCommand, TyperGroup


def help_text(command: Callable[..., Any]) -> str:
    """A docstring with its prose on whole lines, for the terminal to fold, and its examples as they are."""
    paragraphs = (inspect.getdoc(command) or "").split("\n\n")
    return "\n\n".join(p[2:] if p.startswith("\b\n") else p.replace("\n", " ") for p in paragraphs)


def _without_types(parameters: list[Any]) -> list[Any]:
    """Typer would print <bool> after a switch, as if it took a value, and <str> after an argument."""
    for each in parameters:
        if isinstance(each, TyperArgument):
            vars(each)["display_type_rich"] = lambda ctx: None
        elif each.is_flag:
            each.metavar = ""
    return parameters


class Command(TyperCommand):
    """A subcommand, whose usage line names its arguments without braces."""

    def get_params(self, ctx: Any) -> list[Any]:
        return _without_types(super().get_params(ctx))

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return [re.sub(r"[{}]", "", piece) for piece in super().collect_usage_pieces(ctx)]


class Group(TyperGroup):
    """The top-level `exactref` command, whose help page lists the subcommands."""

    def get_params(self, ctx: Any) -> list[Any]:
        return _without_types(super().get_params(ctx))
