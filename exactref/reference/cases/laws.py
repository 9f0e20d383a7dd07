"""The statistics' names, as the command and the case format spell them, and the laws that they stand for."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

from exactref.certified.errors import DomainError
from exactref.certified.names import canonical_statistic
from exactref.certified.numbers import shown, to_fraction
from exactref.certified.value import nearest_double

if TYPE_CHECKING:
    from exactref.distributions.design import Design
    from exactref.distributions.law import Law

LIST_COLUMNS = ("omega", "rho2", "cov_ratios")
DESIGN_COLUMNS = ("means", "cov", "sizes", "contrast", "transform", "large_sample")
"""A planned study, which stands for a law's other parameters in a row that has `cov` and none of them."""
MODELS = ("null", "omega", "rho2", "cov_ratios", "omega+cov_ratios", "rho2+cov_ratios")
GROUPS = "groups"
"""The model of a study whose groups each have their own covariance matrix."""


class _Family(NamedTuple):
    module: str
    name: str
    required: tuple[str, ...] = ("p", "df_h", "df_e")
    optional: tuple[str, ...] = LIST_COLUMNS
    indexed: bool = False
    lists: tuple[str, ...] = LIST_COLUMNS
    designed: bool = True


_FAMILIES = {
    "hotelling": _Family("criteria", "HotellingLawley"),
    "pillai": _Family("criteria", "Pillai"),
    "wilks": _Family("criteria", "Wilks"),
    "roy": _Family("criteria", "Roy", optional=(*LIST_COLUMNS, "ratio")),
    "root": _Family("criteria", "Root", optional=(*LIST_COLUMNS, "ratio"), indexed=True),
    "ncf": _Family("noncentral", "NoncentralF", ("df1", "df2"), ("nc",)),
    "ncbeta": _Family("noncentral", "NoncentralBeta", ("a", "b"), ("nc",)),
    "wishart": _Family("wishart", "WishartRoot", ("p", "df_h"), ("omega", "cov_ratios"), indexed=True),
    "tw": _Family("tracy_widom", "TracyWidom", ("beta",), (), designed=False),
    "qform": _Family(
        "quadratic_form", "QuadraticForm", ("weights",), ("df", "nc"), False, ("weights", "df", "nc"), False
    ),
    "mauchly": _Family("covariance_tests", "Mauchly", ("p", "df_e"), (), designed=False),
    "independence": _Family(
        "covariance_tests", "Independence", ("sets", "df_e"), (), False, ("sets",), False
    ),
    "boxm": _Family("covariance_tests", "BoxM", ("p", "sizes"), (), False, ("sizes",), False),
    "univariate": _Family("groups.law", "UnivariateF", (), ()),
}
STATISTICS = tuple(name for name, family in _FAMILIES.items() if family.required)
"""The statistics whose laws have parameters of their own. The univariate F has only a design."""
TESTS = ("hotelling", "pillai", "wilks", "roy", "root", "ncf", "ncbeta", "univariate")
"""The tests of means, whose power depends on a study's design."""
LIMIT_LAWS = ("wishart", "tw")
_SMN = ("s", "m", "n")
_READING = ("encoding", "decimal")


def _family(statistic: str) -> tuple[_Family, dict[str, Any]]:
    """The family of a statistic's name, and the arguments that the name implies."""
    name, colon, index = canonical_statistic(statistic).partition(":")
    if name not in _FAMILIES or _FAMILIES[name].indexed != bool(colon):
        raise DomainError(
            "statistic must be hotelling, pillai, wilks, roy, root:I (root:1 is the smallest root), "
            f"ncf, ncbeta, wishart:I, tw, qform, mauchly, independence, boxm or univariate; "
            f"got {shown(statistic)}"
        )
    family = _FAMILIES[name]
    return family, {"index": index} if colon else {}


def _known(statistic: str) -> _Family | None:
    return _FAMILIES.get(canonical_statistic(statistic).partition(":")[0])


def list_columns(statistic: str) -> tuple[str, ...]:
    """The parameters of a statistic that are lists, apart from those of a design."""
    return family.lists if (family := _known(statistic)) else LIST_COLUMNS


def stand_in_columns(statistic: str, filled: Callable[..., bool]) -> tuple[str, ...]:
    """The columns that stand for a law's usual parameters in a row without them: s, m and n, or a design.

    `filled(*names)` says whether the row has any of some columns.
    """
    family = _known(statistic)
    if not family or not family.required or filled(*family.required):
        return ()
    if family.module == "criteria" and (filled(*_SMN) or not filled("cov")):
        return _SMN
    return DESIGN_COLUMNS if family.designed and filled("cov") else ()


def models_of(statistic: str) -> tuple[str, ...]:
    """The null and the alternatives, among `MODELS`, under which this statistic has a law."""
    parts = {"null", *("omega" if name == "nc" else name for name in _FAMILIES[statistic].optional)}
    return tuple(model for model in MODELS if parts.issuperset(model.split("+")))


def law_class(statistic: str) -> tuple[Any, dict[str, Any]]:
    """The class of a statistic's laws, and the arguments that its name implies."""
    family, implied = _family(statistic)
    return getattr(import_module(f"exactref.distributions.{family.module}"), family.name), implied


def design_of(
    statistic: str, parameters: Mapping[str, Any], needed: tuple[str, ...], spell: Callable[[str], str]
) -> tuple[Design, dict[str, Any]]:
    """The design in some parameters, and the further arguments of its `law`. It must have those `needed`."""
    # The file readers take longer to load than most queries take to answer.
    from exactref.distributions.design import Design

    family, implied = _family(statistic)
    if missing := [spell(name) for name in needed if name not in parameters]:
        raise DomainError(f"a design needs {', '.join(map(spell, needed))}; missing: {', '.join(missing)}")
    own = ("means", "cov", "contrast", "transform", "sizes", *_READING)
    others = {name: value for name, value in parameters.items() if name not in own}
    for name in others:
        if name in (*family.required, *_SMN, "omega", "rho2", "nc"):
            anchor = spell("means" if "means" in parameters else "cov")
            raise DomainError(f"{spell(name)} does not go with {anchor}, which implies it")
        if name not in (*family.optional, "large_sample"):
            raise DomainError(f"{spell(name)} does not apply to {statistic}")
    named = {name: parameters[name] for name in own[4:] if name in parameters}
    return Design(*map(parameters.get, own[:4]), **named), implied | others


def build_law(statistic: str, parameters: Mapping[str, Any], *, spell: Callable[[str], str] = str) -> Law:
    """The law that `statistic` names. `spell` gives a parameter's name as the user knows it.

    `parameters` holds only what was given, with s, m and n, or a design, allowed in place of p, df_h and
    df_e. One that the statistic does not have is refused, since ignoring it would answer another question.
    """
    family, (kind, implied) = _family(statistic)[0], law_class(statistic)
    if not family.required or (family.designed and parameters.keys() & {*DESIGN_COLUMNS, *_READING}):
        design, others = design_of(statistic, parameters, ("cov", "sizes"), spell)
        return design.law(kind, parameters["sizes"], **others)
    by_smn = family.module == "criteria" and any(name in parameters for name in _SMN)
    required = _SMN if by_smn else family.required
    takes = ", ".join(map(spell, required))
    if strays := [name for name in parameters if name not in required + family.optional]:
        others_text = ", ".join(map(spell, family.optional))
        also = f", which may also have {others_text}" if others_text else ""
        raise DomainError(f"{spell(strays[0])} does not apply to {statistic} given by {takes}{also}")
    if missing := [name for name in required if name not in parameters]:
        raise DomainError(f"{statistic} needs {takes}; missing: {', '.join(map(spell, missing))}")
    law: Law = (kind.from_smn if by_smn else kind)(**(implied | dict(parameters)))
    return law


def chosen_names(given: str | Iterable[str] | None, allowed: Sequence[str], what: str) -> tuple[str, ...]:
    """The names that a caller chose from those `allowed`: one, several, or all for None."""
    names = tuple(allowed) if given is None else (given,) if isinstance(given, str) else tuple(given)
    if what == "statistic":
        names = tuple(canonical_statistic(str(name)) for name in names)
    if not names or any(name not in allowed for name in names):
        raise DomainError(f"{what} must be one or more of {', '.join(allowed)}; got {shown(given)}")
    return names


def statistic_of(law: Law) -> str:
    """The name of a law's statistic, with "root" or "wishart" for every index."""
    for name, family in _FAMILIES.items():
        if getattr(law, "_kind", type(law)).__name__ == family.name:
            return name
    raise DomainError(f"law must be the law of one of {', '.join(_FAMILIES)}; got {shown(law)}")


def model_of(law: Law) -> str:
    """The name of a law's model: one of `MODELS`, or `GROUPS`. An `nc` or a `mean` counts as omega."""
    given = law._arguments()
    if "covariance" in given and "sizes" in given:
        return GROUPS
    shifted = given.keys() & {"nc", "mean"} and law != law._null()
    parts = ["omega"] if shifted else [name for name in LIST_COLUMNS if given.get(name)]
    return "+".join(parts) or "null"


def plain_parameters(law: Law) -> dict[str, Any]:
    """A law's keyword arguments as ints, floats and lists of them. Eigenvalues are padded to p values."""

    def plain(value: Any) -> Any:
        if isinstance(value, int):
            return value
        if isinstance(value, tuple):
            return list(map(plain, value))
        return int(value.p) if value.q == 1 else nearest_double(to_fraction(value))

    given: dict[str, Any] = law._arguments()
    return {
        name: plain(value) + [0] * (given["p"] - len(value)) if name in LIST_COLUMNS else plain(value)
        for name, value in given.items()
    }
