"""`exactref anova-power`: the one-way F test under skewness and kurtosis."""

import warnings
from contextlib import nullcontext
from typing import Annotated

from exactref.certified.driver import exactly
from exactref.certified.errors import DomainError
from exactref.certified.numbers import to_fmpq
from exactref.certified.route_forcing import forced_route, forcing, spelling
from exactref.certified.value import Certified
from exactref.cli.common import Digits, Json, Without, split_list
from exactref.cli.files import study_files
from exactref.cli.options import Text, argument, option
from exactref.cli.output import note, print_json, print_table, say, working
from exactref.cli.series_report import SeriesReport, StudyOptions
from exactref.designs.edgeworth.anova import (
    CAVEAT,
    MAX_GROUPS,
    ROUTE_KEYWORDS,
    SERIES_QUANTITIES,
    EdgeworthAnova,
    EdgeworthWarning,
)
from exactref.reference.truncation.study import truncation_study

_DESIGN, _ERRORS, _OUTPUT = "Design", "Errors", "What to compute"
_MEANINGS = {
    "power": "probability of rejecting",
    "size": "the same, with equal means",
    "normal_power": "power with normal errors",
    "critical": "critical value of F",
    "p0": "probability of accepting with normal errors",
    "p_l3": "its correction per unit of skewness",
    "p_l4": "per unit of kurtosis",
    "p_l33": "per unit of skewness^2",
    "pdf": "density of F at --at",
    "cdf": "probability that F is at most --at",
    "sf": "probability that F exceeds it",
}
_AT_POINT = ("pdf", "cdf", "sf")


def _design(
    sizes: str, groups: int | None, effects: str | None, phi: str | None, case: str | None, *errors: str
) -> EdgeworthAnova:
    counts = split_list(sizes, "--sizes")
    means = None if effects is None else split_list(effects, "--effects")
    if phi is not None and means is not None:
        raise DomainError("give --effects or --phi, not both")
    if phi is None and case is not None:
        raise DomainError("--case says how --phi is spread over the groups, so it needs --phi")
    listed = len(counts) if len(counts) > 1 or means is None else len(means)
    if groups is not None and listed not in (1, groups):
        raise DomainError(f"--groups is {groups}, but {listed} groups are listed")
    if groups is None and listed == 1:
        raise DomainError("one size does not say how many groups there are; list them all, or give --groups")
    if phi is None:
        return EdgeworthAnova(counts * (groups or 1) if len(counts) == 1 else counts, means, *errors)
    if len(set(counts)) > 1:
        raise DomainError("--phi needs equal --sizes; give --effects for unequal groups")
    return EdgeworthAnova.from_phi(groups or listed, counts[0], phi, case or "a", *errors)


def _values(
    design: EdgeworthAnova, alpha: str, at: str | None, digits: int, route: str | None
) -> dict[str, Certified]:
    """A forced route gives the expansion's probabilities. The other values come by any route."""
    any_route = forcing(None)
    values = {
        "power": design.power(alpha, digits, route=route),
        "size": design.size(alpha, digits, route=route),
        "normal_power": any_route(design.normal.power)(alpha, digits),
        "critical": any_route(design.critical)(alpha, digits),
        **design.terms(alpha, digits, route=route)._asdict(),
    }
    if at is not None:
        values["pdf"] = any_route(design.pdf)(at, digits)
        values["cdf"] = design.cdf(at, digits, route=route)
        values["sf"] = design.sf(at, digits, route=route)
    return values


def command(
    sizes: Annotated[str, option("LIST", "Group sizes, as 2,3,7; or one size for all.", _DESIGN)],
    alpha: Annotated[str, argument("ALPHA", "The nominal level of the test.")] = "0.05",
    effects: Annotated[
        Text, option("LIST", "Group means, in standard deviations of the error.", _DESIGN)
    ] = None,
    groups: Annotated[int | None, option("K", "Number of groups.", _DESIGN, min=2, max=MAX_GROUPS)] = None,
    phi: Annotated[
        Text, option("PHI", "sqrt(noncentrality / groups), in place of --effects.", _DESIGN)
    ] = None,
    case: Annotated[
        Text, option("CASE", "With --phi: a (two halves; the default), b1 (one high), b2 (one low).", _DESIGN)
    ] = None,
    skewness: Annotated[str, option("L3", "Standardised third cumulant.", _ERRORS)] = "0",
    kurtosis: Annotated[str, option("L4", "Excess kurtosis, 0 for the normal.", _ERRORS)] = "0",
    at: Annotated[Text, option("X", "Add the density and both tails of F at X.", _OUTPUT)] = None,
    series: Annotated[
        Text, option("QUANTITY", f"Show the series of one of: {', '.join(SERIES_QUANTITIES)}.", _OUTPUT)
    ] = None,
    degree: Annotated[int | None, option("K", "Stop --series at this term.", _OUTPUT)] = None,
    *,
    options: Annotated[StudyOptions, Without(("grid",))],
    digits: Digits = 30,
    as_json: Json = False,
) -> None:
    """Power and true size of the one-way F test when the errors have skewness or kurtosis.

    The digits certify Srivastava's Edgeworth expansion, not the true power. --route poisson and
    --route tang are short for the Poisson mixture and Tang's finite series.

    \b
    exactref anova-power 0.05 --sizes 2,3,7 --effects 1.5,-0.5,0 --skewness 0.5 --kurtosis 1.5
    exactref anova-power 0.05 --sizes 3 --groups 5 --phi 1.5 --case b1 --kurtosis 2 --json
    exactref anova-power 0.01 --sizes 8 --effects 0,0,1 --kurtosis 1 --series power --digits 6
    """
    if series is None and degree is not None:
        raise DomainError("--degree cuts a series, so it needs --series")
    if series is None and options != StudyOptions():
        raise DomainError("--accuracy, --relative, --out and --plot describe a series, so they need --series")
    route = forced_route()
    if series is not None and route and spelling(route) not in ("poisson", "poissonmixture"):
        raise DomainError("--series shows the Poisson mixture, so it takes no other --route")
    if series is not None and (series in _AT_POINT) != (at is not None):
        raise DomainError(f"--series needs --at for {', '.join(_AT_POINT)}, and for no other quantity")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", EdgeworthWarning)
        design = _design(sizes, groups, effects, phi, case, skewness, kurtosis)
    law, report = design.normal, None
    title = f"F test on {law.df1} and {law.df2} df, noncentrality {exactly(to_fmpq(law.nc), digits)}"
    keyword = route if route in ROUTE_KEYWORDS else None
    choosing = forcing(None) if keyword else nullcontext()  # A keyword is not the name of a route.
    with study_files(options.out, options.plot) as files, working("the Edgeworth expansion"), choosing:
        if series is None:
            values = _values(design, alpha, at, digits, keyword)
        else:
            study = truncation_study(design, series, alpha if at is None else at, degree, digits)
            report = SeriesReport(f"{title}: series of {series}", series, study, options)
            report.write(files)
    for warning in caught:
        note(f"warning: {warning.message}")
    if as_json:
        result = report.to_json() if report else values
        shape = {"is_density": design.is_density, "is_unimodal": design.is_unimodal, "caveat": CAVEAT}
        print_json({"df1": int(law.df1), "df2": int(law.df2), "nc": law.nc, **result, **shape})
        return
    if report:
        report.print()
    else:
        lines = [(name, value, _MEANINGS[name]) for name, value in values.items()]
        print_table(("quantity", "value", "meaning"), lines, title=title)
    say(CAVEAT)
