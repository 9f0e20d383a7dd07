"""The case format: the names of the statistics, and how a row of text becomes a request."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

from exactref.certified.errors import DomainError
from exactref.certified.numbers import shown

if TYPE_CHECKING:
    from exactref.certified.numbers import Number
    from exactref.certified.value import Certified
    from exactref.distributions.law import Law

QUANTITIES = ("cdf", "sf", "pdf", "ppf", "isf", "pvalue", "critical", "power", "moment")
LIST_COLUMNS = ("omega", "rho2", "cov_ratios")
LAW_COLUMNS = ("p", "df_h", "df_e", *LIST_COLUMNS, "ratio", "df1", "df2", "a", "b", "nc")
REQUIRED_COLUMNS = ("quantity", "statistic", "x")
COLUMNS = (*REQUIRED_COLUMNS, *LAW_COLUMNS)


class _Family(NamedTuple):
    module: str
    name: str
    required: tuple[str, ...] = ("p", "df_h", "df_e")
    optional: tuple[str, ...] = LIST_COLUMNS


_FAMILIES = {
    "hotelling": _Family("criteria", "HotellingLawley"),
    "pillai": _Family("criteria", "Pillai"),
    "wilks": _Family("criteria", "Wilks"),
    "roy": _Family("criteria", "Roy", optional=(*LIST_COLUMNS, "ratio")),
    "root": _Family("criteria", "Root", optional=(*LIST_COLUMNS, "ratio")),
    "ncf": _Family("noncentral", "NoncentralF", ("df1", "df2"), ("nc",)),
    "ncbeta": _Family("noncentral", "NoncentralBeta", ("a", "b"), ("nc",)),
}
_SMN = ("s", "m", "n")
_TRUTH = {"true": True, "1": True, "yes": True, "false": False, "0": False, "no": False}


def _family(statistic: str) -> tuple[_Family, dict[str, Any]]:
    """The family of a statistic's name, and the arguments that the name implies."""
    name, colon, index = (part.strip() for part in statistic.lower().partition(":"))
    if name not in _FAMILIES or (name == "root") != bool(colon):
        raise DomainError(
            "statistic must be hotelling, pillai, wilks, roy, root:I (root:1 is the smallest root), "
            f"ncf or ncbeta; got {shown(statistic)}"
        )
    family = _FAMILIES[name]
    return family, {"index": index} if colon else {"nc": 0} if "nc" in family.optional else {}


def build_law(statistic: str, parameters: Mapping[str, Any], *, spell: Callable[[str], str] = str) -> Law:
    """The law that `statistic` names. `spell` gives a parameter's name as the user knows it.

    `parameters` holds only what was given, with s, m and n allowed in place of p, df_h and df_e.
    One that the statistic does not have is refused, since ignoring it would answer another question.
    """
    family, implied = _family(statistic)
    by_smn = family.module == "criteria" and any(name in parameters for name in _SMN)
    required = _SMN if by_smn else family.required
    takes = ", ".join(map(spell, required))
    if strays := [name for name in parameters if name not in required + family.optional]:
        raise DomainError(
            f"{spell(strays[0])} does not apply to {statistic} given by {takes}, "
            f"which may also have {', '.join(map(spell, family.optional))}"
        )
    if missing := [name for name in required if name not in parameters]:
        raise DomainError(f"{statistic} needs {takes}; missing: {', '.join(map(spell, missing))}")
    kind = getattr(import_module(f"exactref.distributions.{family.module}"), family.name)
    law: Law = (kind.from_smn if by_smn else kind)(**(implied | dict(parameters)))
    return law


def label(case: Mapping[str, str]) -> str:
    """A row's case on one line, such as "cdf pillai 0.5 p=2 df_h=3 df_e=13 omega=0,1"."""
    request = [case[name] for name in REQUIRED_COLUMNS if case.get(name)]
    return " ".join(request + [f"{n}={','.join(case[n].split())}" for n in LAW_COLUMNS if case.get(n)])


class Case(NamedTuple):
    """One request: `quantity` of `law` at the argument `x`."""

    quantity: str
    law: Law
    x: Number

    def evaluate(self, digits: int = 30) -> Certified:
        """The certified answer."""
        value: Certified = getattr(self.law, self.quantity)(self.x, digits)
        return value


def parse_case(row: Mapping[str, str], read: Callable[[str, str], Any] = lambda text, name: text) -> Case:
    """The case in a row, keyed by column. An empty cell is an absent one; other columns are ignored.

    `read(text, column)` converts each number, which by default is read exactly as written.
    """
    cells = {name: text for name in COLUMNS if (text := row.get(name, "").strip())}
    if missing := [name for name in REQUIRED_COLUMNS if name not in cells]:
        raise DomainError(f"a case needs quantity, statistic and x; missing: {', '.join(missing)}")
    if (quantity := cells["quantity"].lower()) not in QUANTITIES:
        raise DomainError(f"quantity must be one of {', '.join(QUANTITIES)}; got {shown(cells['quantity'])}")
    parameters: dict[str, Any] = {}
    for name, text in cells.items():
        if name in LIST_COLUMNS:
            parameters[name] = [read(item, name) for item in text.split()]
        elif name == "ratio":
            if text.lower() not in _TRUTH:
                raise DomainError(f"ratio must be true, false or empty; got {shown(text)}")
            if _TRUTH[text.lower()]:
                parameters[name] = True
        elif name in LAW_COLUMNS:
            parameters[name] = read(text, name)
    return Case(quantity, build_law(cells["statistic"], parameters), read(cells["x"], "x"))
