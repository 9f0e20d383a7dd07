"""A result's table, as plain text and as HTML."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from html import escape
from typing import Any, NamedTuple

from exactref.certified.decimals import decimal_string
from exactref.certified.errors import BudgetError, DomainError
from exactref.certified.names import canonical_statistic
from exactref.certified.numbers import shown, to_fmpq
from exactref.certified.value import Certified

TITLES = {"pillai": "Pillai", "wilks": "Wilks", "hotelling": "Hotelling-Lawley", "roy": "Roy"}
TABLE_DIGITS = 6


def chosen_criteria(statistic: object, *, several: bool = True) -> list[str]:
    """The criteria that a user names: one, or "all"."""
    name = canonical_statistic(str(statistic))
    if name not in TITLES and not (several and name == "all"):
        allowed = "pillai, wilks, hotelling, roy or all" if several else "pillai, wilks, hotelling or roy"
        raise DomainError(f"statistic must be {allowed}; got {shown(statistic)}")
    return list(TITLES) if name == "all" else [name]


def bound_below(error: BudgetError) -> str | None:
    """A decimal that a refused probability is proved to lie below, if one under 1 is known."""
    if error.best is None:
        return None
    top = to_fmpq(error.best.upper) * 1_000_001 / 1_000_000
    return decimal_string(top, 3, "up") if 0 < 1000 * top <= 999 else None


def attempt(value: Callable[[], Certified], refusals: list[str], label: str, probability: bool = True) -> str:
    """A cell of a table. A value that is over budget adds its cause to `refusals`, and spares the rest."""
    try:
        return str(value())
    except BudgetError as error:
        if (refusal := f"{label}: {error}") not in refusals:
            refusals.append(refusal)
        bound = bound_below(error) if probability else None
        return f"below {bound}" if bound else "over budget"


class Sheet(NamedTuple):
    """Lines of heading, a table, and the notes and refusals that go under it. Every cell is plain text.

    The `further` sheets stand between the table and the notes.
    """

    heading: Sequence[str]
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    notes: Sequence[str] = ()
    refusals: Sequence[str] = ()
    further: Sequence[Sheet] = ()

    def _remarks(self) -> list[str]:
        return [f"note: {note}" for note in self.notes] + [f"over budget: {each}" for each in self.refusals]

    def text(self) -> str:
        """The table in aligned columns, for a terminal or a report."""
        widths = [max(map(len, column)) for column in zip(self.header, *self.rows, strict=True)]
        header, *rows = (
            "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip()
            for row in (self.header, *self.rows)
        )
        rule = "-" * (sum(widths) + 2 * len(widths) - 2)
        further = [f"\n{sheet.text()}" for sheet in self.further]
        return "\n".join(
            [*self.heading, *([header, rule, *rows] if rows else []), *further, *self._remarks()]
        )

    def html(self) -> str:
        """The table as HTML, for a notebook. The classes keep MathJax off names that hold dollar signs."""

        def line(cells: Sequence[str], tag: str) -> str:
            inside = "".join(f'<{tag} style="text-align: left">{escape(cell)}</{tag}>' for cell in cells)
            return f"<tr>{inside}</tr>"

        before, after = (
            "".join(f"<p>{escape(text)}</p>" for text in texts) for texts in (self.heading, self._remarks())
        )
        body = "".join(line(row, "td") for row in self.rows)
        table = f"<table><thead>{line(self.header, 'th')}</thead><tbody>{body}</tbody></table>"
        table = table * bool(self.rows) + "".join(sheet.html() for sheet in self.further)
        return f'<div class="tex2jax_ignore mathjax_ignore">{before}{table}{after}</div>'


class Displayed(ABC):
    """A result that shows its table when it is printed, and in IPython or a notebook."""

    @abstractmethod
    def _sheet(self) -> Sheet:
        """The table."""

    def __str__(self) -> str:
        return self._sheet().text()

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def _repr_html_(self) -> str:
        return self._sheet().html()
