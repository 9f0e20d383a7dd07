"""The options that subcommands share. Printing and progress are in `exactref.cli.output`.

    def command(statistic: Statistic, law: LawOptions, digits: Digits = 30, as_json: Json = False) -> None:
        value = law.build(statistic).cdf("0.5", digits)

`exactref.cli.app` turns a parameter that is a dataclass, as `LawOptions` is, into an option for each field.
It also gives every subcommand `--route` and the `--max-*` options, and runs it under them.
Numbers stay text until the library reads them, so that 0.1 and 1/3 are exact.
"""

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from typing import Annotated, Any, NamedTuple

from exactref.certified.budget import MAX_DIGITS, Limits, limits
from exactref.certified.errors import DomainError, warn
from exactref.certified.numbers import shown
from exactref.certified.route_forcing import route
from exactref.cli.options import Text, argument, option, switch
from exactref.distributions.law import Law
from exactref.reference.cases.laws import build_law, list_columns

_MANOVA = "Law of the roots"
_UNIVARIATE = "Law of ncf and ncbeta"
_FORMS = "Law of qform, and of the tests of covariance matrices"
_DESIGN = "Law of a planned study, in place of --p, the df and --omega"
_RUN = "Route, and limits on each value"
_DEFAULT = Limits()
_FILE_NAME = re.compile(r"\.[A-Za-z]{3,4}$")

_LIMIT_NOTE = (
    "with --large-sample, a size or a power is the large-sample limit: its digits are proved for that "
    "limit, and not for groups of these sizes"
)


def flag(name: str) -> str:
    """The option for a parameter of the library."""
    return f"--{name.replace('_', '-')}"


def split_list(text: str, name: str) -> list[str]:
    """The items of a list typed with commas or spaces between them; `name` names it in an error."""
    items = re.split(r"\s*,\s*|\s+", text.strip())
    if not all(items):
        raise DomainError(
            f"{name} must be a list with one comma between items, such as 1,2; got {shown(text)}"
        )
    return items


def _is_file(text: str) -> bool:
    return text == "-" or os.path.isfile(text) or bool(_FILE_NAME.search(text))


def _typed_list(text: str, name: str, reading: Mapping[str, Any]) -> list[str]:
    """A list as typed, or the one in a file of that name."""
    if not _is_file(text):
        return split_list(text, flag(name))
    from exactref.tables.matrix import read_vector

    values, notes = read_vector(text, flag(name), **reading)
    for remark in notes:
        warn(remark)
    return list(values)


def _limit(name: str, text: str) -> Any:
    return option("N", f"{text} ({getattr(_DEFAULT, name):,}).", _RUN)


Json = Annotated[bool, switch("--json", "Print JSON, with the bounds of each value.")]
Digits = Annotated[int, option("D", "Significant digits to certify.", min=1, max=MAX_DIGITS)]
Statistic = Annotated[
    str,
    argument(
        "STATISTIC",
        "hotelling, pillai, wilks, roy, root:I (1 is the smallest), ncf, ncbeta, "
        "wishart:I (a Wishart matrix's eigenvalue), tw (Tracy-Widom), qform (a quadratic form), mauchly, "
        "independence, boxm or univariate (the F of repeated measures).",
    ),
]
Jobs = Annotated[int | None, option("N", "Worker processes; by default one for each core.", min=1, max=1024)]

Df1 = Annotated[Text, option("DF", "ncf: numerator degrees of freedom.", _UNIVARIATE)]
Df2 = Annotated[Text, option("DF", "ncf: denominator degrees of freedom.", _UNIVARIATE)]
A = Annotated[Text, option("A", "ncbeta: first shape.", _UNIVARIATE)]
B = Annotated[Text, option("B", "ncbeta: second shape.", _UNIVARIATE)]


@dataclass(frozen=True)
class LawOptions:
    """The options that, with a STATISTIC, define a law. Each is the text as typed, or None."""

    p: Annotated[Text, option("P", "Number of responses.", _MANOVA)] = None
    df_h: Annotated[Text, option("DF", "Degrees of freedom of the hypothesis.", _MANOVA)] = None
    df_e: Annotated[Text, option("DF", "Degrees of freedom of the error.", _MANOVA)] = None
    omega: Annotated[
        Text, option("LIST", "Mean shift: the noncentrality's eigenvalues, as 0,1.", _MANOVA)
    ] = None
    rho2: Annotated[Text, option("LIST", "Squared canonical correlations.", _MANOVA)] = None
    cov_ratios: Annotated[Text, option("LIST", "The p eigenvalues of Sigma1 Sigma2^-1.", _MANOVA)] = None
    ratio: Annotated[
        bool, switch("--ratio", "Put a root on the scale l/(1-l), as R and SAS print it.", _MANOVA)
    ] = False
    s: Annotated[Text, option("S", "The tables' s. With --m and --n, in place of p and the df.", _MANOVA)] = (
        None
    )
    m: Annotated[Text, option("M", "The tables' m = (|df_h - p| - 1)/2.", _MANOVA)] = None
    n: Annotated[Text, option("N", "The tables' n = (df_e - p - 1)/2.", _MANOVA)] = None
    df1: Df1 = None
    df2: Df2 = None
    a: A = None
    b: B = None
    nc: Annotated[
        Text, option("NC", "Noncentrality, as in scipy and R (0). qform takes a list.", _UNIVARIATE)
    ] = None
    beta: Annotated[Text, option("BETA", "1, 2 or 4.", "Law of tw")] = None
    weights: Annotated[
        Text, option("LIST", "qform: the chi-squares' weights. A list may be a file.", _FORMS)
    ] = None
    df: Annotated[Text, option("LIST", "qform: their degrees of freedom (1).", _FORMS)] = None
    sets: Annotated[Text, option("LIST", "independence: the responses in each set.", _FORMS)] = None
    means: Annotated[
        Text, option("MATRIX", "A row of means for each group, as '0,0;1,0.5', or a file.", _DESIGN)
    ] = None
    cov: Annotated[
        list[str] | None,
        option("MATRIX", "The covariance matrix within a group: once, or once for each.", _DESIGN),
    ] = None
    sizes: Annotated[Text, option("LIST", "The group sizes, or one size for all.", _DESIGN)] = None
    contrast: Annotated[
        Text, option("MATRIX", "A row of the groups' weights for each comparison, as '-1,0,1'.", _DESIGN)
    ] = None
    transform: Annotated[
        Text, option("MATRIX", "A column of weights for each new response, or differences.", _DESIGN)
    ] = None
    large_sample: Annotated[
        bool, switch("--large-sample", "Give the size or power in the limit.", _DESIGN)
    ] = False
    encoding: Annotated[Text, option("NAME", "The encoding, if not as detected.", _DESIGN)] = None
    decimal: Annotated[Text, option("MARK", "point or comma, where a file is ambiguous.", _DESIGN)] = None

    def parameters(self, statistic: str) -> dict[str, Any]:
        """The options that were given, by the library's names, with the lists split or read from files."""
        given = {name: value for name, value in asdict(self).items() if value not in (None, False, [], ())}
        if self.large_sample:
            warn(_LIMIT_NOTE)
        reading: dict[str, Any] = {name: given[name] for name in ("encoding", "decimal") if name in given}
        lists = given.keys() & set(list_columns(statistic))
        if reading and not given.keys() & {"means", "cov"} and not any(_is_file(given[n]) for n in lists):
            raise DomainError(f"{flag(min(reading))} says how to read a file, and no file is given")
        for name in lists:
            given[name] = _typed_list(given[name], name, reading)
        return {name: value for name, value in given.items() if name not in reading or "cov" in given}

    def build(self, statistic: str) -> Law:
        """The law of `statistic`."""
        return build_law(statistic, self.parameters(statistic), spell=flag)


UNPLANNED = ("beta", "weights", "df", "sets")
"""The options of the laws that have no design."""


class Without(NamedTuple):
    """In `Annotated[LawOptions, Without(names)]`, the options that a subcommand has no use for."""

    names: tuple[str, ...]


@dataclass(frozen=True)
class RunOptions:
    """The options that every subcommand runs under: the forced route and the limits."""

    route: Annotated[
        Text, option("NAME", "Force this route. A refusal lists those that can serve.", _RUN)
    ] = None
    max_seconds: Annotated[float | None, _limit("seconds", "Running time")] = None
    max_megabytes: Annotated[float | None, _limit("megabytes", "Estimated memory")] = None
    max_degree: Annotated[int | None, _limit("degree", "Degree of a series")] = None
    max_bits: Annotated[int | None, _limit("bits", "Working precision")] = None

    @contextmanager
    def applied(self) -> Iterator[None]:
        """A `with` block under these options."""
        size = {"megabytes": self.max_megabytes, "degree": self.max_degree, "bits": self.max_bits}
        with limits(seconds=self.max_seconds, **size), route(self.route):  # type: ignore[arg-type]
            yield
