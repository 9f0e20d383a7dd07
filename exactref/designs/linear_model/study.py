"""The model language: responses, tested terms and adjusted terms, resolved into exact columns."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from exactref.certified.errors import DomainError
from exactref.certified.numbers import shown
from exactref.designs.data import selection
from exactref.designs.data.columns import Cells, Column
from exactref.designs.data.sources import Dataset, array_columns
from exactref.designs.linear_model.independence import load_independent
from exactref.designs.linear_model.terms import Term, interaction
from exactref.tables.names import require_name


class Study(NamedTuple):
    """Data ready for analysis. `dropped` has the lines, or row numbers from 1, that were left out.

    The `cautions` are those of the `notes` that deserve a warning in Python.
    """

    size: int
    responses: list[Column]
    tested: list[Term]
    adjusted: list[Term]
    dropped: tuple[int, ...]
    notes: tuple[str, ...]
    cautions: tuple[str, ...] = ()

    @classmethod
    def of(cls, loaded: selection.Loaded, tested: list[Term], adjusted: list[Term]) -> Study:
        """The study of some terms in the data as they were loaded."""
        return cls(
            loaded.size, loaded.responses, tested, adjusted, loaded.dropped, loaded.notes, loaded.cautions
        )


def _position(name: str, source: Dataset) -> int:
    if not name:
        raise DomainError("an interaction needs a column on each side of the colon, as in a:b")
    if re.search("[*+~^]", name) and not selection.is_column(name, source):
        raise DomainError(
            f"{shown(name)} is not a column; list the terms with commas, and write a*b in full as a,b,a:b"
        )
    return selection.position(name, source)


def _terms(names: Sequence[str], source: Dataset) -> list[list[int]]:
    terms = []
    for item in selection.items(names, source):
        terms.append([_position(part, source) for part in selection.split_names(item, ":", source)])
        if len(set(terms[-1])) < len(terms[-1]):
            raise DomainError(f"the term {shown(item)} repeats a column; a power needs a column of its own")
    return terms


def _assemble(loaded: selection.Loaded, models: tuple[list[list[int]], list[list[int]]]) -> Study:
    columns = loaded.predictors
    tested, adjusted = ([interaction([columns[i] for i in term]) for term in model] for model in models)
    return Study.of(loaded, tested, adjusted)


def named_study(
    data: Any, response: Any, test: Any, adjust: Any = None, factor: Any = None, **reading: Any
) -> Study:
    """A study from a file or a frame, and the names of its columns. `reading` has `DataOptions`."""
    options = selection.DataOptions(**reading)
    tested, adjusted = selection.names_of(test, "test"), selection.names_of(adjust, "adjust")
    source, (responses, factors) = selection.open_named(
        data, options, tested + adjusted, response=response, factor=factor
    )
    models = _terms(tested, source), _terms(adjusted, source)
    if responses and not models[0]:
        raise DomainError(f"test must name at least one column of: {', '.join(source.header)}")
    predictors = [i for model in models for term in model for i in term]
    return _assemble(load_independent(source, responses, predictors, factors, options), models)


def array_study(arrays: dict[str, Any], factor: Any = None, **reading: Any) -> Study:
    """A study from the responses, the tested columns and perhaps the adjusted ones, by argument name.

    `factor` may name a column, or an argument for all of its columns.
    """
    cells: list[Cells] = []
    spans: dict[str, range] = {}
    for argument, values in arrays.items():
        columns = array_columns(values, argument)
        if not columns and len(spans) < 2:
            raise DomainError(f"{argument} has no columns")
        spans[argument] = range(len(cells), len(cells) + len(columns))
        cells += columns
    responses, tested, adjusted = (*spans.values(), range(0), range(0))[:3]
    header = ["" if i in responses else column.name for i, column in enumerate(cells)]
    factors: set[int] = set()
    for name in selection.names_of(factor, "factor"):
        whole = spans.get(name, responses)
        factors.update([require_name(header, name, "factor")] if whole is responses else whole)
    loaded = selection.load_cells(
        dict(enumerate(cells)), responses, selection.DataOptions(**reading), factors
    )
    return _assemble(loaded, ([[i] for i in tested], [[i] for i in adjusted]))
