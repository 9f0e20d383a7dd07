"""`exactref hypergeometric`: pFq of one or two matrix arguments."""

from collections.abc import Mapping
from typing import Annotated

from exactref.algebra.hypergeometric import hypergeometric
from exactref.certified.errors import DomainError
from exactref.certified.numbers import integer
from exactref.cli.common import Digits, Json, split_list
from exactref.cli.options import Text, option, switch
from exactref.cli.output import note, print_result, working
from exactref.cli.series_report import StudyOptions
from exactref.cli.series_study import Cell, StudyRequest, as_typed, run_study
from exactref.reference.truncation.study import defining_series


def _lists(cells: Mapping[str, Cell]) -> tuple[list[str], list[str], list[str], list[str] | None]:
    """The items of --a, --b, --x and --y."""
    texts = {f"--{name}": str(cells.get(name, "")) for name in "abxy"}
    a, b, x, y = (split_list(text, name) if text.strip() else [] for name, text in texts.items())
    return a, b, x, y if "y" in cells else None


def command(
    *,
    x: Annotated[str, option("LIST", "Eigenvalues of the matrix argument, as 1,2,3.")],
    a: Annotated[Text, option("LIST", "Upper parameters; none if left out.")] = None,
    b: Annotated[Text, option("LIST", "Lower parameters; none if left out.")] = None,
    y: Annotated[Text, option("LIST", "Eigenvalues of a second matrix argument.")] = None,
    degree: Annotated[
        Text, option("K", "Give the exact partial sum to this degree, or end --series there.")
    ] = None,
    series: Annotated[bool, switch("--series", "Show each term, partial sum, bound and true error.")] = False,
    study: StudyOptions,
    digits: Digits = 30,
    as_json: Json = False,
) -> None:
    """A hypergeometric function of one or two real symmetric matrices, from their eigenvalues.

    The series is cut where a proved bound on the rest is small enough.

    \b
    exactref hypergeometric --a 1.5 --b 3.5 --x -10,-20,-30
    exactref hypergeometric --a 1/2,2 --b 4 --x 0.1,0.5 --y 0.3,0.9 --digits 15
    exactref hypergeometric --b 2.5 --x 1,2,3 --degree 6 --json
    exactref hypergeometric --a 1.5 --b 3.5 --x 1,2,3 --series --degree 10 --digits 8
    """
    cut = None if degree is None else integer(degree, "--degree", 0, 10**18)
    typed = {"a": a, "b": b, "x": x, "y": y}
    cells = {name: text for name, text in typed.items() if text is not None}
    lists = _lists(cells)
    if series:
        matrices = "one matrix" if y is None else "two matrices"
        title = f"{len(lists[0])}F{len(lists[1])} of {matrices}\n{as_typed(cells)}"
        request = StudyRequest(title, "hypergeometric", cells, lambda point: defining_series(*_lists(point)))
        run_study(request, study, cut, digits, as_json)
        return
    if study != StudyOptions():
        raise DomainError("--accuracy, --relative, --grid, --out and --plot need --series")
    with working("the hypergeometric series"):
        value = hypergeometric(*lists, digits, degree=cut)
    print_result(as_json, value, value)
    if cut is not None and not as_json:
        note(f"note: this is the partial sum to degree {cut}; leave out --degree for the function's value")
