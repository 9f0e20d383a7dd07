"""`exactref interval`: confidence limits for the noncentrality of an observed F or beta."""

from typing import Annotated

from exactref.certified.errors import DomainError
from exactref.certified.numbers import shown
from exactref.cli.common import A, B, Df1, Df2, Digits, Json, LawOptions
from exactref.cli.options import argument, option
from exactref.cli.output import print_result, working
from exactref.distributions.planning.interval import noncentrality_interval


def command(
    statistic: Annotated[str, argument("STATISTIC", "ncf or ncbeta.")],
    x: Annotated[str, argument("X", "The observed value.")],
    level: Annotated[str, option("LEVEL", "The confidence level.")] = "0.95",
    df1: Df1 = None,
    df2: Df2 = None,
    a: A = None,
    b: B = None,
    digits: Digits = 30,
    as_json: Json = False,
) -> None:
    """Confidence limits for the noncentrality of an observed F or beta.

    Each tail has half of 1 - LEVEL. A limit that does not exist is given as 0, with a note.

    \b
    exactref interval ncf 15.41 --df1 3 --df2 75
    exactref interval ncbeta 0.38 --a 1.5 --b 37.5 --level 0.9 --digits 6
    """
    if statistic.strip().lower() not in ("ncf", "ncbeta"):
        raise DomainError(f"statistic must be ncf or ncbeta for an interval; got {shown(statistic)}")
    law = LawOptions(df1=df1, df2=df2, a=a, b=b).build(statistic)
    with working("the limits"):
        found = noncentrality_interval(law, x, level, digits)
    print_result(as_json, found._asdict(), f"nc from {found.low} to {found.high}")
