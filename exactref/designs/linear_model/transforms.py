"""The right side of C B M = Theta: new responses, within-subject factors, and the value Theta."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from itertools import combinations
from typing import Any, NamedTuple

from flint import fmpq_mat

from exactref.algebra.linear_hypothesis import pivots
from exactref.certified.budget import MAX_P
from exactref.certified.errors import DomainError
from exactref.certified.numbers import integer, rational, shown
from exactref.tables.combinations import (
    Names,
    NameWeights,
    is_labelled,
    is_matrix_text,
    standard_transform,
    weight_matrix,
)
from exactref.tables.matrix import load_matrix
from exactref.tables.names import name_key


class Responses(NamedTuple):
    """The columns of Y M, by name. `matrix` is M, or None for the responses as they are.

    `notes` tell how M was read.
    """

    names: Sequence[str]
    matrix: fmpq_mat | None = None
    notes: Sequence[str] = ()


def _is_matrix(given: Any, names: Sequence[str]) -> bool:
    if isinstance(given, str):
        return is_matrix_text(given, names)
    if isinstance(given, list | tuple):
        return any(_is_matrix(part, names) or isinstance(part, list | tuple) for part in given)
    return not is_labelled(given)


def _columns(given: Any, responses: Names) -> tuple[list[NameWeights], Sequence[str]]:
    p = len(responses.names)
    if standard := standard_transform(given, p, responses.names):
        return standard, ()
    if not _is_matrix(given, responses.names):
        return responses.rows(given, "the transform"), ()
    matrix = load_matrix(given, "transform")
    if len(matrix.rows) == 1 and len(matrix.rows[0]) == p > 1:
        matrix = matrix.matched(tuple(responses.names), "the responses")
        exact = matrix.exact()
    else:
        matrix = matrix.matched_rows(tuple(responses.names), "the responses")
        exact = matrix.exact().transpose()
    if exact.ncols() != p:
        raise DomainError(
            f"the transform needs a row for each of the {p} responses, and a column for each new response; "
            f"it is {exact.ncols()} by {exact.nrows()}"
        )
    return [{i: x for i, x in enumerate(each) if x != 0} for each in exact.tolist()], matrix.notes


def read_transform(given: Any, names: Sequence[str]) -> Responses:
    """M from "differences", "mean", combinations of the names, or a matrix with a row for each name."""
    if given is None:
        return Responses(names)
    responses = Names(names, "response")
    columns, notes = _columns(given, responses)
    matrix = weight_matrix(columns, len(names)).transpose()
    texts = [responses.text(column) or "0" for column in columns]
    if surplus := sorted(set(range(len(columns))).difference(pivots(matrix))):
        raise DomainError(
            f"new response {surplus[0] + 1} of the transform, {shown(texts[surplus[0]])}, is a combination "
            "of those before it; leave it out"
        )
    return Responses(texts, matrix, notes)


def within_factors(given: Any) -> list[tuple[str, Any]]:
    """The names in "time", "phase=2,time=3" or a mapping, each with its number of levels or None."""
    if isinstance(given, Mapping):
        pairs = [(str(name), count) for name, count in given.items()]
    else:
        texts = list(given) if isinstance(given, list | tuple) else [given]
        if not all(isinstance(text, str) for text in texts):
            raise DomainError(f"within must be like 'time' or 'phase=2,time=3'; got {shown(given)}")
        parts = (item.partition("=") for text in texts for item in text.split(","))
        pairs = [(name.strip(), count if mark else None) for name, mark, count in parts]
    if any(not name or ":" in name or "*" in name for name, _ in pairs):
        raise DomainError(f"within must be like 'time' or 'phase=2,time=3'; got {shown(given)}")
    return pairs


def read_measures(given: Any, names: Sequence[str]) -> list[str]:
    """A name for each of the `given` number of measures, whose responses come one measure after another."""
    count = integer(given, "measures", 1, MAX_P)
    if len(names) % count:
        raise DomainError(f"{len(names):,} responses cannot be shared equally among {count:,} measures")
    step = len(names) // count
    return [f"{names[j]} to {names[j + step - 1]}" for j in range(0, len(names), step)]


def read_within(given: Any, p: int, taken: Iterable[str]) -> dict[str, int]:
    """The numbers of levels of the `within_factors` of a measure's p responses. One may be left out."""
    pairs, seen = within_factors(given), set(map(name_key, taken))
    for name, _ in pairs:
        if name_key(name) in seen:
            raise DomainError(
                f"within names the factors that the responses differ in, so {shown(name)} cannot also be a "
                "response, a column of the model or another such factor; leave it out of the model, and "
                "if a subject has several rows, name the subjects' column with --subject"
            )
        seen.add(name_key(name))
    counts = {
        name: integer(n, f"the number of levels of {name}", 2, MAX_P) for name, n in pairs if n is not None
    }
    known, left = math.prod(counts.values()), [name for name, n in pairs if n is None]
    if len(left) > 1 or not pairs:
        raise DomainError("give the number of levels of each within-subject factor, as in phase=2,time=3")
    if left and p % known == 0 and p > known:
        counts[left[0]] = p // known
    elif left or known != p:
        cells = f"a multiple of {known:,}, from {2 * known:,} up" if left else f"{known:,}"
        raise DomainError(
            f"within needs one response for each combination of its levels, which makes "
            f"{'2 or more' if known == 1 else cells}; there are {p:,} responses for a measure"
        )
    return {name: counts[name] for name, _ in pairs}


def kronecker(left: fmpq_mat, right: fmpq_mat) -> fmpq_mat:
    """The Kronecker product."""
    rows = right.tolist()
    return fmpq_mat([[x * y for x in upper for y in lower] for upper in left.tolist() for lower in rows])


def within_effects(levels: Mapping[str, int]) -> dict[str, fmpq_mat]:
    """M for the subjects' means, under the name "", and for each effect of the within-subject factors.

    Formula: the Kronecker product of successive differences for the factors in the effect, and of
        means for the others. The last factor varies fastest. The tests depend only on M's span.
    """

    def part(name: str, chosen: Sequence[str]) -> fmpq_mat:
        columns = standard_transform("differences" if name in chosen else "mean", levels[name], ())
        return weight_matrix(columns or [], levels[name]).transpose()

    effects = (chosen for count in range(len(levels) + 1) for chosen in combinations(levels, count))
    return {
        ":".join(chosen): reduce(kronecker, (part(name, chosen) for name in levels)) for chosen in effects
    }


def read_value(given: Any, names: Sequence[str]) -> fmpq_mat:
    """Rows of Theta, with a column for each name. One number stands for itself in every column."""
    if is_labelled(given) and (isinstance(given, Mapping) or list(given.index) != list(range(len(given)))):
        responses = Names(names, "response")
        placed = {responses.find(str(name)): value for name, value in given.items()}
        if absent := [name for j, name in enumerate(names) if j not in placed]:
            raise DomainError(f"mu has no value for {', '.join(absent)}")
        rows: list[Any] = [[placed[j] for j in range(len(names))]]
    elif isinstance(given, str):
        rows = [row.split(",") for row in given.strip("; ").split(";")]
    elif not isinstance(given, Iterable) or getattr(given, "ndim", 1) == 0:
        rows = [[given]]
    elif hasattr(given, "columns"):
        rows = load_matrix(given, "mu").matched(tuple(names), "the responses").rows
    elif isinstance(given, set | frozenset | bytes):
        raise DomainError(f"mu must be a list of numbers, or a mapping by response; got {shown(given)}")
    else:
        rows = list(given)
        if not rows or not all(isinstance(row, Iterable) and not isinstance(row, str) for row in rows):
            rows = [rows]
    exact = [[rational(cell, "each value of mu") for cell in row] for row in rows]
    for row in exact:
        if len(row) not in (1, len(names)):
            raise DomainError(
                f"mu needs one value, or one for each of the {len(names)} responses under test "
                f"({shown(', '.join(names))}); got {len(row)}"
            )
    return fmpq_mat([row * (len(names) // len(row)) for row in exact])
