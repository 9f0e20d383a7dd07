"""MANOVA with exact statistics and certified p-values."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from functools import partial
from typing import Any, TypedDict, Unpack, overload

from exactref.certified.budget import timed
from exactref.certified.driver import checked_digits
from exactref.certified.errors import DomainError
from exactref.certified.numbers import Number, between_0_and_1, shown
from exactref.designs.data.selection import DataOptions
from exactref.designs.linear_model.loading import load_model
from exactref.designs.linear_model.study import array_study, named_study
from exactref.designs.manova.problem import from_matrices, from_study
from exactref.designs.manova.result import ManovaResult
from exactref.designs.manova.rows import Questions, build_table
from exactref.designs.manova.table import ManovaTable
from exactref.tables.matrix import load_matrix

_TYPES = {"1": 1, "2": 2, "3": 3, "I": 1, "II": 2, "III": 3}
_HOW = (
    "give data with the names of its response columns and a model or test, or response and test as arrays, "
    "or h, e, df_h and df_e"
)


def _given(**arguments: Any) -> list[str]:
    return [name for name, value in arguments.items() if value is not None]


def _of_matrices(
    h: Any, e: Any, df_h: Any, df_e: Any, digits: int, options: DataOptions
) -> tuple[ManovaResult, Sequence[str]]:
    load = partial(load_matrix, symmetric=True, encoding=options.encoding, decimal=options.decimal)
    error = load(e, "e")
    hypothesis = load(h, "h").matched(error.column_names, "e")
    problem = from_matrices(hypothesis, error, df_h, df_e)
    result = ManovaResult(problem, None, digits)
    result.notes = (*hypothesis.notes, *error.notes, *result.notes)
    return result, problem.cautions


def _check_repeated(within: Any, subject: Any, measures: Any, transform: Any) -> None:
    if within is None and (given := _given(subject=subject, measures=measures)):
        raise DomainError(
            f"{given[0]} is for repeated measures, so name their factors too, as in --within time"
        )
    if subject is not None and transform is not None:
        raise DomainError("transform does not go with subject; give the new measure a column of its own")


class _Common(TypedDict, total=False):
    transform: Any
    digits: int
    drop_missing: bool
    missing: Any
    encoding: str | None
    decimal: str | None


@overload
def manova(
    data: Any = ...,
    response: Any = ...,
    *,
    model: str | int,
    factor: Any = ...,
    type: int | str | None = ...,
    within: Any = ...,
    mu: Any = ...,
    contrast: Any = ...,
    subject: Any = ...,
    measures: int | str | None = ...,
    univariate: bool = ...,
    intervals: bool = ...,
    level: Number | None = ...,
    **common: Unpack[_Common],
) -> ManovaTable: ...
@overload
def manova(
    data: Any = ...,
    response: Any = ...,
    test: Any = ...,
    adjust: Any = ...,
    factor: Any = ...,
    *,
    h: Any = ...,
    e: Any = ...,
    df_h: Number | None = ...,
    df_e: Number | None = ...,
    **common: Unpack[_Common],
) -> ManovaResult: ...
def manova(
    data: Any = None,
    response: Any = None,
    test: Any = None,
    adjust: Any = None,
    factor: Any = None,
    *,
    model: Any = None,
    type: int | str | None = None,
    within: Any = None,
    mu: Any = None,
    contrast: Any = None,
    subject: Any = None,
    measures: int | str | None = None,
    univariate: bool = False,
    intervals: bool = False,
    level: Number | None = None,
    transform: Any = None,
    h: Any = None,
    e: Any = None,
    df_h: Number | None = None,
    df_e: Number | None = None,
    digits: int = 30,
    drop_missing: bool = False,
    missing: Any = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> ManovaResult | ManovaTable:
    """The table of a `model`, or one test of whether the `test` terms add to the `adjust` terms.

        manova(frame, response="y1,y2", model="a*b + x", type=3)
        manova(frame, response="t1,t2,t3", model="g", within="time")
        manova(long, response="y", model="g", subject="id", within="time", univariate=True)
        manova(frame, response="y1,y2", model="g", contrast="drug - control", intervals=True)
        manova(response=y, model="1", mu=[21, 21])
        manova(frame, response="y1,y2", test="a:b", adjust="a,b")
        manova(response=y, test=groups, adjust=covariates)
        manova(h=h, e=e, df_h=2, df_e=147)

    `data` is a file, a data frame or a mapping of columns, which `response`, `model`, `test`, `adjust`
    and `factor` name. Without `data`, they are vectors, or matrices given by rows. Text columns are
    factors, and `factor` names the numeric columns that are too.

    With a `model` the result maps each term's name to its tests, in `type` 1, 2 (the default) or 3.
    `within` names the factors that the responses differ in, as in "phase=2,time=3". `contrast` tests
    combinations of levels, cells or slopes in place of the terms. `transform` replaces the responses by
    combinations of them, such as "differences". `mu` is the intercept's or the contrast's null value.

    `subject` names the subjects' column in long data, where `within` names columns too and each response
    is a measure. In wide data `measures` counts the measures, which vary slowest. `univariate` adds the
    F tests with their corrections, and `intervals` the estimates with Roy's intervals at `level` (0.95).

    A missing value is refused unless `drop_missing` is true. `missing` lists what counts as missing, in
    place of the usual spellings. `encoding` and `decimal` ("point" or "comma") replace what is detected
    in a file.
    """
    wanted, options = checked_digits(digits), DataOptions(drop_missing, missing, encoding, decimal)
    of_model = _given(model=model, type=type, within=within, mu=mu, contrast=contrast, subject=subject)
    of_model += _given(
        measures=measures, univariate=univariate or None, intervals=intervals or None, level=level
    )
    of_test = _given(test=test, adjust=adjust)
    result: ManovaResult | ManovaTable
    with timed():
        if given := _given(h=h, e=e, df_h=df_h, df_e=df_e):
            if (
                of_model
                or of_test
                or _given(data=data, response=response, factor=factor, transform=transform)
            ):
                raise DomainError("give either data and its columns, or h, e, df_h and df_e; not both")
            if absent := [name for name in ("h", "e", "df_h", "df_e") if name not in given]:
                raise DomainError(f"h, e, df_h and df_e go together; {', '.join(absent)} must be given too")
            result, cautions = _of_matrices(h, e, df_h, df_e, wanted, options)
        elif of_model:
            if of_test:
                raise DomainError(
                    f"{of_model[0]} does not go with {of_test[0]}; give the whole model (--model) alone"
                )
            if model is None:
                raise DomainError(
                    f"{of_model[0]} needs a model (--model), such as 'g' or, for one sample, '1'"
                )
            if (kind := 2 if type is None else _TYPES.get(str(type).upper())) is None:
                raise DomainError(f"type must be 1, 2 or 3; got {shown(type)}")
            if level is not None and not intervals:
                raise DomainError("level is that of the intervals, so ask for them too (--intervals)")
            _check_repeated(within, subject, measures, transform)
            level = "0.95" if level is None else level
            confidence = between_0_and_1(level, "level", ", as 0.95 is") if intervals else None
            asked = Questions(kind, within, mu, contrast, transform, measures, univariate, confidence)
            found = load_model(data, response, model, factor, options, within, subject)
            result = build_table(found, asked, wanted)
            cautions = (*found.loaded.cautions, *result.notes[len(found.loaded.notes) :])
        else:
            if data is not None:
                study = named_study(data, response, test, adjust, factor, **options._asdict())
            elif response is None or test is None or isinstance(response, str):
                raise DomainError(_HOW)
            else:
                arrays = {"response": response, "test": test} | ({} if adjust is None else {"adjust": adjust})
                study = array_study(arrays, factor, **options._asdict())
            problem = from_study(study, transform)
            result = ManovaResult(problem, study, wanted, permutable=transform is None)
            cautions = (*study.cautions, *problem.cautions)
    for caution in cautions:
        warnings.warn(caution, stacklevel=2)
    return result
