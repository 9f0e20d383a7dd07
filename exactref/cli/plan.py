"""`exactref plan`: the sample, or the effect, that reaches a given power."""

from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import Annotated

from exactref.certified.errors import DomainError
from exactref.certified.numbers import shown
from exactref.certified.value import Certified
from exactref.cli.common import UNPLANNED, Digits, Json, LawOptions, Without, flag
from exactref.cli.files import Plot, study_files
from exactref.cli.options import argument, option
from exactref.cli.output import print_result, working
from exactref.cli.plan_plot import draw_powers
from exactref.distributions.groups.law import GroupsLaw
from exactref.distributions.law import Law
from exactref.distributions.planning.effect import required_multiple
from exactref.distributions.planning.growth import as_criterion
from exactref.distributions.planning.sample import required_df_e
from exactref.distributions.planning.sizes import Allocation
from exactref.reference.cases.laws import TESTS, design_of, law_class

_STATISTICS = "hotelling, pillai, wilks, roy, root:I, ncf, ncbeta or univariate"


class Unknown(StrEnum):
    """The quantity that a plan solves for: the group sizes, the error's df or the effect's multiple."""

    N = "n"
    DF_E = "df-e"
    MULTIPLE = "multiple"


def _true_size(law: Law, alpha: str, digits: int) -> tuple[dict[str, Certified], str]:
    """The true size where it need not be alpha, for JSON and as a further line.

    It goes beside a power, since a liberal test's power flatters it.
    """
    if not isinstance(law, GroupsLaw):
        return {}, ""
    with working("the true size"):
        size = law.size(alpha, digits)
    if law.large_sample:
        return {"size": size}, f"\nthe size is {size}; both are large-sample limits"
    return {"size": size}, f"\nthe true size is {size}"


def _sizes(
    statistic: str, law: LawOptions, alpha: str, power: str, plot: Path | None, digits: int, as_json: bool
) -> None:
    given = law.parameters(statistic)
    design, others = design_of(statistic, given, ("means", "cov"), flag)
    allocation, kind = Allocation(design, given.get("sizes", 1)), law_class(statistic)[0]
    with study_files(None, plot) as files:
        with working("the smallest sizes"):
            plan = allocation.plan(kind, alpha, power, digits, **others)
        size, line = _true_size(plan.law, alpha, digits)
        sizes = ", ".join(map(str, plan.sizes))
        text = f"sizes {sizes} (a sample of {sum(plan.sizes)}) give power {plan.power}"
        print_result(as_json, {"sizes": plan.sizes, "power": plan.power} | size, text + line)
        if files.figure:
            draw_powers(files.figure, allocation, statistic, others, plan, alpha, power)


def _multiple(statistic: str, law: LawOptions, alpha: str, power: str, digits: int, as_json: bool) -> None:
    given = law.build(statistic)
    with working("the multiple of omega"):
        multiple = required_multiple(given, alpha, power, digits)
    size, line = _true_size(given, alpha, digits)
    print_result(as_json, multiple.to_json() | size, f"{multiple}{line}")


def _df_e(
    statistic: str, law: LawOptions, alpha: str, power: str, other_df: int, digits: int, as_json: bool
) -> None:
    if law.means is not None or law.cov:
        raise DomainError("with --means, use `plan n`, which keeps the group sizes whole")
    free = law.rho2 is not None and law.df_e is None and law.s is None
    given = (replace(law, df_e=law.p) if free else law).build(statistic)
    with working("the smallest df_e"):
        plan = required_df_e(given, alpha, power, digits, other_df=other_df)
    size = plan.df_e + as_criterion(plan.law).df_h + other_df
    whole = int(size) if size % 1 == 0 else float(size)
    text = f"df_e = {plan.df_e} (a sample of {size}) gives power {plan.power}"
    print_result(as_json, {"df_e": plan.df_e, "sample_size": whole, "power": plan.power}, text)


def command(
    unknown: Annotated[
        Unknown,
        argument("UNKNOWN", "n for the group sizes, df-e for the error's df, or multiple for the effect."),
    ],
    statistic: Annotated[str, argument("STATISTIC", f"{_STATISTICS}.")],
    law: Annotated[LawOptions, Without(UNPLANNED)],
    power: Annotated[str, option("POWER", "The power to reach.")],
    alpha: Annotated[str, option("ALPHA", "The test's level.")] = "0.05",
    other_df: Annotated[int, option("N", "For df-e: the sample size less df_h and df_e.")] = 1,
    plot: Plot = None,
    digits: Digits = 30,
    as_json: Json = False,
) -> None:
    """The smallest sample, or the multiple of the effect, at which a test reaches a given power.

    For n, give --means and --cov. --sizes gives the groups' proportions, which are equal by default,
    and --plot draws the four criteria's power against the sample size. With --cov once for each group,
    n and multiple use the true power, and print the true size beside it.

    For df-e, --rho2 stays fixed, while --omega or --nc is that of the sample with the given degrees
    of freedom, and grows in proportion to the sample size.

    \b
    exactref plan n pillai --power 0.8 --means '0,0;1,0.5' --cov '1,0.3;0.3,2'
    exactref plan df-e wilks --power 0.9 --p 3 --df-h 2 --rho2 0.1,0.2
    exactref plan df-e ncf --power 0.8 --df1 3 --df2 16 --nc 1.25
    exactref plan multiple roy --power 0.8 --p 2 --df-h 3 --df-e 16 --omega 1,2
    """
    if statistic.partition(":")[0] not in TESTS:
        raise DomainError(f"statistic must be {_STATISTICS} for a plan; got {shown(statistic)}")
    if plot and unknown is not Unknown.N:
        raise DomainError("--plot draws the power against the group sizes, so it needs `plan n`")
    if unknown is Unknown.N:
        if other_df != 1:
            raise DomainError("--other-df belongs to `plan df-e`; `plan n` fits one mean for each group")
        _sizes(statistic, law, alpha, power, plot, digits, as_json)
    elif unknown is Unknown.DF_E:
        _df_e(statistic, law, alpha, power, other_df, digits, as_json)
    else:
        _multiple(statistic, law, alpha, power, digits, as_json)
