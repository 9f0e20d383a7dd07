"""The case format: its columns, and how a row of text becomes a request."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from exactref.certified.errors import DomainError
from exactref.certified.names import canonical_statistic
from exactref.certified.numbers import shown
from exactref.certified.value import Certified
from exactref.reference.cases.laws import (
    DESIGN_COLUMNS,
    LIST_COLUMNS,
    build_law,
    list_columns,
    plain_parameters,
    stand_in_columns,
    statistic_of,
)

if TYPE_CHECKING:
    from exactref.certified.numbers import Number
    from exactref.distributions.law import Law


PLAIN_QUANTITIES = ("cdf", "sf", "pdf", "ppf", "isf", "pvalue", "critical", "power", "moment")
LOGARITHMS = ("logcdf", "logsf", "logpdf")
QUANTITIES = (*PLAIN_QUANTITIES, *LOGARITHMS)
PROBABILITIES = ("cdf", "sf", "pvalue", "power")
LAW_COLUMNS = ("p", "df_h", "df_e", *LIST_COLUMNS, "ratio", "df1", "df2", "a", "b", "nc")
REQUIRED_COLUMNS = ("quantity", "statistic", "x")
COLUMNS = (*REQUIRED_COLUMNS, *LAW_COLUMNS)
APPROXIMATION = "approximation"
"""A column that asks for a formula in place of the exact law. In a file, it may be the user's own."""
MATRIX_COLUMNS = ("means", "cov", "contrast", "transform")
NAMED_TRANSFORMS = ("differences", "mean")
SWITCHES = ("ratio", "large_sample")
OWN_COLUMNS = {
    "tw": ("beta",),
    "qform": ("weights", "df"),
    "independence": ("sets",),
    "boxm": ("sizes",),
    "univariate": DESIGN_COLUMNS,
}
"""Columns that are part of a case in one statistic's rows only. In other rows they are the user's."""
_TRUTH = {"true": True, "1": True, "yes": True, "false": False, "0": False, "no": False}


def own_columns(statistic: str) -> tuple[str, ...]:
    """The columns beyond `COLUMNS` that belong to a row with this statistic, as the row spells it."""
    return OWN_COLUMNS.get(canonical_statistic(statistic), ())


def row_columns(row: Mapping[str, str]) -> tuple[str, ...]:
    """The columns of a row's case. Those of s, m and n, or of a design, count only where they are needed."""

    def filled(*names: str) -> bool:
        return any(row.get(name, "").strip() for name in names)

    statistic = row.get("statistic", "")
    return (*COLUMNS, *own_columns(statistic), *stand_in_columns(statistic, filled), APPROXIMATION)


def label(case: Mapping[str, str]) -> str:
    """A row's case on one line, such as "cdf pillai 0.5 p=2 df_h=3 df_e=13 omega=0,1"."""
    request = [case[name] for name in REQUIRED_COLUMNS if case.get(name)]
    names = row_columns(case)[len(REQUIRED_COLUMNS) :]
    return " ".join(request + [f"{n}={','.join(case[n].split())}" for n in names if case.get(n)])


@dataclass(frozen=True)
class Case:
    """One request: `quantity` of `law` at the argument `x`. `value` is the answer, if it was stored.

    With an `approximation`, the request is for that formula's value.
    """

    quantity: str
    law: Law
    x: Number
    value: Certified | None = field(default=None, compare=False)
    approximation: str | None = None

    def __repr__(self) -> str:
        by = "" if self.approximation is None else f", approximation={self.approximation!r}"
        return f"Case(quantity={self.quantity!r}, law={self.law!r}, x={self.x!r}{by})"

    @property
    def statistic(self) -> str:
        """The statistic's name in the case format, without an index."""
        return statistic_of(self.law)

    @property
    def parameters(self) -> dict[str, Any]:
        """The law's keyword arguments as ints and floats, for a double-precision routine."""
        return plain_parameters(self.law)

    @property
    def limits(self) -> tuple[int | None, int | None]:
        """The least and the greatest value that this quantity can have at any x; None for no limit."""
        if self.quantity in PROBABILITIES:
            # R's formula for Mauchly's test can exceed 1.
            return 0, None if self.approximation and self.statistic == "mauchly" else 1
        if self.quantity in LOGARITHMS:
            return None, None if self.quantity == "logpdf" else 0
        return 0 if self.quantity == "pdf" or self.law.support()[0] >= 0 else None, None

    def answer(self, digits: int = 30) -> Certified | float:
        """The certified value, or the float -inf for the logarithm of 0."""
        source = self.law if self.approximation is None else self.law.approximation(self.approximation)
        if not hasattr(source, self.quantity):
            raise DomainError(f"an approximation has pvalue, critical and power, and no {self.quantity}")
        value: Certified | float = getattr(source, self.quantity)(self.x, digits)
        return value

    def evaluate(self, digits: int = 30) -> Certified:
        """The certified answer. An infinite one is refused."""
        if isinstance(value := self.answer(digits), float):
            plain = self.quantity.removeprefix("log")
            raise DomainError(f"{self.quantity} is -inf at x = {shown(self.x)}, as {plain} is 0 there")
        return value


def _matrices(text: str, name: str, read: Callable[[str, str], Any]) -> Any:
    """A design's matrix, with ; between its rows. `cov` may have several, with | between them."""
    if name == "transform" and text.lower() in NAMED_TRANSFORMS:
        return text.lower()
    parts = text.split("|") if name == "cov" else [text]
    found = [[[read(item, name) for item in row.split()] for row in part.split(";")] for part in parts]
    return found if name == "cov" else found[0]


def case_values(row: Mapping[str, str], read: Callable[[str, str], Any]) -> dict[str, Any]:
    """The filled cells of a row's case, as names, switches, numbers, lists and matrices."""
    cells = {name: text for name in row_columns(row) if (text := row.get(name, "").strip())}
    if missing := [name for name in REQUIRED_COLUMNS if name not in cells]:
        raise DomainError(f"a case needs quantity, statistic and x; missing: {', '.join(missing)}")
    if (quantity := cells["quantity"].lower()) not in QUANTITIES:
        raise DomainError(f"quantity must be one of {', '.join(QUANTITIES)}; got {shown(cells['quantity'])}")
    parameters: dict[str, Any] = {}
    for name, text in cells.items():
        if name in MATRIX_COLUMNS:
            parameters[name] = _matrices(text, name, read)
        elif name in (*list_columns(cells["statistic"]), "sizes"):
            parameters[name] = [read(item, name) for item in text.split()]
        elif name in SWITCHES:
            if text.lower() not in _TRUTH:
                raise DomainError(f"{name} must be true, false or empty; got {shown(text)}")
            if _TRUTH[text.lower()]:
                parameters[name] = True
        elif name == APPROXIMATION:
            parameters[name] = text
        elif name not in REQUIRED_COLUMNS:
            parameters[name] = read(text, name)
    return {"quantity": quantity, "statistic": cells["statistic"], "x": read(cells["x"], "x"), **parameters}


def parse_case(row: Mapping[str, str], read: Callable[[str, str], Any] = lambda text, name: text) -> Case:
    """The case in a row, keyed by column. An empty cell is an absent one; other columns are ignored.

    `read(text, column)` converts each number, which by default is read exactly as written.
    """
    parameters = case_values(row, read)
    quantity, statistic, x = map(parameters.pop, REQUIRED_COLUMNS)
    approximation = parameters.pop(APPROXIMATION, None)
    return Case(quantity, build_law(statistic, parameters), x, approximation=approximation)


def value_json(value: Certified | float) -> dict[str, Any]:
    """A certified value as JSON, or in the same form an infinity, such as the logarithm of zero."""
    if isinstance(value, Certified):
        return value.to_json()
    ends = dict.fromkeys(("value", "lower", "upper"), str(value))
    return ends | {"exact": None, "method": "support", "degree": None}
