"""`exactref plan`: the sample, or the effect, that reaches a given power."""

from enum import StrEnum
from typing import Annotated

import typer

from exactref.cli.common import Digits, Json, LawOptions, Statistic
from exactref.cli.output import print_json, say, working
from exactref.distributions.planning import required_df_e, required_multiple


class Unknown(StrEnum):
    """What to solve for."""

    DF_E = "df-e"
    MULTIPLE = "multiple"


def command(
    unknown: Annotated[Unknown, typer.Argument(help="The smallest df_e, or the multiple of omega.")],
    statistic: Statistic,
    law: LawOptions,
    power: Annotated[str, typer.Option("--power", metavar="POWER", help="The power to reach.")],
    alpha: Annotated[str, typer.Option("--alpha", metavar="ALPHA", help="The test's level.")] = "0.05",
    other_df: Annotated[
        int, typer.Option("--other-df", metavar="N", help="The sample size less df_h and df_e.")
    ] = 1,
    digits: Digits = 30,
    as_json: Json = False,
) -> None:
    """The smallest df_e, or the multiple of omega, at which a test reaches a given power.

    For df-e, --rho2 stays fixed, while --omega is that of the sample with the given --df-e
    and grows in proportion to the sample size.

    \b
    exactref plan df-e pillai --power 0.8 --p 2 --df-h 3 --df-e 16 --omega 1,2
    exactref plan df-e wilks --power 0.9 --p 3 --df-h 2 --rho2 0.1,0.2
    exactref plan multiple roy --power 0.8 --p 2 --df-h 3 --df-e 16 --omega 1,2
    """
    free = unknown is Unknown.DF_E and law.rho2 is not None and law.df_e is None and law.s is None
    given = law.build(statistic, df_e=law.p) if free else law.build(statistic)
    if unknown is Unknown.MULTIPLE:
        with working("the multiple of omega"):
            multiple = required_multiple(given, alpha, power, digits)
        (print_json if as_json else say)(multiple)
        return
    with working("the smallest df_e"):
        plan = required_df_e(given, alpha, power, digits, other_df=other_df)
    size = plan.df_e + plan.law.df_h + other_df
    if as_json:
        print_json(
            {
                "df_e": plan.df_e,
                "sample_size": int(size) if size % 1 == 0 else float(size),
                "power": plan.power,
            }
        )
    else:
        say(f"df_e = {plan.df_e} (a sample of {size}) gives power {plan.power}")
