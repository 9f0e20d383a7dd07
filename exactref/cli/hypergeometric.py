"""`exactref hypergeometric`: pFq of one or two matrix arguments."""

from typing import Annotated, Any

import typer

from exactref.cli.common import Digits, Json, split_list
from exactref.cli.output import note, print_json, say, working


def _list(name: str, text: str) -> Any:
    return typer.Option(name, metavar="LIST", help=text, show_default=False)


def _items(text: str, option: str) -> list[str]:
    return split_list(text, option) if text.strip() else []


def command(
    x: Annotated[str, _list("--x", "Eigenvalues of the matrix argument, as 1,2,3.")],
    a: Annotated[str, _list("--a", "Upper parameters; none if left out.")] = "",
    b: Annotated[str, _list("--b", "Lower parameters; none if left out.")] = "",
    y: Annotated[str | None, _list("--y", "Eigenvalues of a second matrix argument.")] = None,
    degree: Annotated[
        str | None,
        typer.Option("--degree", metavar="K", help="Give the exact partial sum to this degree instead."),
    ] = None,
    digits: Digits = 30,
    as_json: Json = False,
) -> None:
    """A hypergeometric function of one or two real symmetric matrices, from their eigenvalues.

    The series is cut where a proved bound on the rest is small enough.

    \b
    exactref hypergeometric --a 1.5 --b 3.5 --x -10,-20,-30
    exactref hypergeometric --a 1/2,2 --b 4 --x 0.1,0.5 --y 0.3,0.9 --digits 15
    exactref hypergeometric --b 2.5 --x 1,2,3 --degree 6 --json
    """
    from exactref.algebra.hypergeometric import hypergeometric
    from exactref.certified.numbers import integer

    cut = None if degree is None else integer(degree, "--degree", 0, 10**18)
    second = None if y is None else _items(y, "--y")
    with working("the hypergeometric series"):
        value = hypergeometric(
            _items(a, "--a"), _items(b, "--b"), _items(x, "--x"), second, digits, degree=cut
        )
    if as_json:
        print_json(value)
        return
    say(value)
    if cut is not None:
        note(f"note: this is the partial sum to degree {cut}; leave out --degree for the function's value")
