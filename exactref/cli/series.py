"""`exactref series`: how a series converges, at one case or over a grid."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Annotated, Any

from exactref.cli.common import Digits, Json, LawOptions, Statistic
from exactref.cli.options import Text, argument, option, switch
from exactref.cli.series_report import StudyOptions
from exactref.cli.series_study import StudyRequest, as_typed, run_study
from exactref.reference.truncation.series import LawSeries


def command(
    quantity: Annotated[str, argument("QUANTITY", "cdf, sf, pdf, power, moment or pvalue.")],
    statistic: Statistic,
    x: Annotated[str, argument("X", "The point, the level alpha or the moment's order.")],
    law: LawOptions,
    study: StudyOptions,
    degree: Annotated[
        int | None, option("K", "The last degree. By default what --digits needs, or 6 on a grid.", min=0)
    ] = None,
    lam: Annotated[
        Text, option("L", "The papers' free constant, which they set to 1.", name="--lambda")
    ] = None,
    complement: Annotated[bool, switch("--complement", "Sum the opposite tail and take it from 1.")] = False,
    digits: Digits = 30,
    as_json: Json = False,
) -> None:
    """A series degree by degree: term, partial sum, weight, bound, true error and accelerated enclosure.

    With --grid, write names in place of numbers to see where a fixed cut fails.

    \b
    exactref series cdf pillai 0.7 --p 2 --df-h 3 --df-e 13 --omega 0,1 --degree 6 --digits 8
    exactref series power roy 0.05 --p 2 --df-h 3 --df-e 13 --omega 2,4 --digits 12 --plot terms.png
    exactref series power wilks 0.05 --p 2 --df-h 3 --df-e 13 --omega 0,t --grid 1:8:1 --digits 6
    exactref series power ncf 0.05 --df1 3 --df2 v --nc u --grid u=1:5:1 --grid v=10,20 --digits 6
    """
    quantity = quantity.lower()

    def series(cells: Mapping[str, Any]) -> LawSeries:
        law = LawOptions(**{name: cell for name, cell in cells.items() if name not in ("x", "lambda")})
        return LawSeries(law.build(statistic), quantity, cells["x"], cells.get("lambda"), complement)

    typed = asdict(law) | {"lambda": lam}
    given = {name: cell for name, cell in typed.items() if cell not in (None, False, [], ())}
    summed = ", as 1 minus the opposite tail" * complement
    title = f"{quantity} of {statistic} at {x}{summed}\n{as_typed(given)}"
    run_study(StudyRequest(title, quantity, {"x": x} | given, series), study, degree, digits, as_json)
