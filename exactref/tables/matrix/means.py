"""A table of group means, whose labels may be numbers such as doses."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

from exactref.certified.errors import DomainError
from exactref.certified.numbers import shown
from exactref.tables.matrix.file import COUNTS_ROWS
from exactref.tables.matrix.grid import is_count, joined_labels
from exactref.tables.matrix.labelled import Matrix
from exactref.tables.matrix.loading import load_matrix
from exactref.tables.names import name_key

_GROUPING = re.compile(r"(?:g|grp|group|dose|level|arm|trt|treatment|condition)s?(?:_\w+|\d+)?")


def load_means(
    given: Any, covariance: Matrix, *, encoding: str | None = None, decimal: str | None = None
) -> Matrix:
    """The matrix with a row of means for each group, from anything that `load_matrix` reads.

    Named columns in front of the responses of `covariance` are labels, if the names of those responses
    show it, or their own do, as "dose" or R's "Group.1".
    """
    means = load_matrix(given, "means", groups=True, encoding=encoding, decimal=decimal)
    names, extra = means.column_names, len(means.rows[0]) - len(covariance.rows)
    if not names or extra <= 0 or len(means.rows) == 1:
        return means
    keys, leading = list(map(name_key, names)), ", ".join(map(shown, names[:extra]))
    responses = sorted(map(name_key, covariance.column_names or ()))
    labels = [[str(row[j]).removesuffix(".0") for row in means.rows] for j in range(extra)]
    if means.row_names and not is_count(means.row_names):
        labels.insert(0, list(means.row_names))
    joined = joined_labels(labels)
    named = responses == sorted(keys[extra:]) or all(map(_GROUPING.fullmatch, keys[:extra]))
    if not named or len(set(joined)) < len(joined):
        raise DomainError(
            f"the means have {len(names)} columns of numbers, but the covariance matrix is "
            f"{len(covariance.rows)} by {len(covariance.rows)}; delete the columns that are no responses, or "
            f"if the first, {shown(names[0])}, labels the groups, call it 'group' and give each its own label"
        )
    notes = [note for note in means.notes if COUNTS_ROWS not in note]
    notes.append(f"the numbers under {leading} in the means were taken as the groups' labels")
    rows = [row[extra:] for row in means.rows]
    return replace(means, rows=rows, row_names=joined, column_names=names[extra:], notes=tuple(notes))
