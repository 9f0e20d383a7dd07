"""The rows of a model's table: each term or contrast, crossed with each within-subject effect.

The hypotheses are defined in docs/theory/linear-model.md.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, partial
from typing import Any, NamedTuple

from flint import fmpq, fmpq_mat

from exactref.algebra.linear_hypothesis import Hypothesis, NotEstimableError, selection, transformed
from exactref.certified.budget import MAX_P
from exactref.certified.driver import exactly
from exactref.certified.errors import DomainError
from exactref.certified.numbers import integer, shown
from exactref.designs.linear_model.contrasts import Contrast, read_contrasts, term_contrast
from exactref.designs.linear_model.hypotheses import Estimates, FactorialModel
from exactref.designs.linear_model.loading import ModelData
from exactref.designs.linear_model.study import Study
from exactref.designs.linear_model.terms import INTERCEPT, interaction
from exactref.designs.linear_model.transforms import (
    Responses,
    kronecker,
    read_measures,
    read_value,
    read_within,
    within_effects,
)
from exactref.designs.manova.intervals import roy_intervals
from exactref.designs.manova.problem import Residuals, residuals, responses_of
from exactref.designs.manova.result import ManovaResult, UnivariateOnly
from exactref.designs.manova.table import ManovaTable
from exactref.designs.manova.univariate import UnivariateError
from exactref.tables.combinations import Names

_ALIASED = "not estimable in type {}, being constant or aliased with other terms (empty cells can cause that)"


class Questions(NamedTuple):
    """The options of `manova` that choose a model's tests. `kind` is their type: 1, 2 or 3.

    `level` is that of the intervals, or None for none.
    """

    kind: int
    within: Any
    mu: Any
    contrast: Any
    transform: Any
    measures: Any
    univariate: bool
    level: fmpq | None

    @property
    def of_intercept(self) -> bool:
        """Whether the intercept's test is likely to be of interest."""
        return any(x is not None for x in (self.within, self.mu, self.transform))


class _BetweenTest(NamedTuple):
    """A between-subject hypothesis: its name, its test given M and Theta, its Theta, and its estimates."""

    name: str
    test: Callable[[fmpq_mat | None, fmpq_mat | None], Hypothesis | None]
    value: fmpq_mat | None
    estimates: Callable[[], tuple[Estimates, list[str]]]


class _Effect(NamedTuple):
    """A within-subject effect, or with no `name` the subjects' means or the responses as they are.

    `inner` acts on the responses after the user's transform, and `responses` has the whole M.
    The univariate tests are of each of the `measures`, on the span of `basis`.
    """

    name: str
    inner: fmpq_mat | None
    responses: Responses
    labels: Sequence[str]
    measures: Sequence[str]
    basis: fmpq_mat


class _Repeated(NamedTuple):
    """Each within-subject factor's number of `levels` and, from long data, their `labels`."""

    levels: Mapping[str, int]
    labels: Mapping[str, Sequence[str]]
    measures: Sequence[str]


def _value(mu: fmpq_mat | None, count: int, name: str) -> fmpq_mat | None:
    if mu is not None and mu.nrows() not in (1, count):
        allowed = "one row" if count == 1 else f"one row or {count}"
        raise DomainError(f"mu must have {allowed} for {name}; got {mu.nrows()}")
    return None if mu is None else fmpq_mat(mu.tolist() * (count // mu.nrows()))


def _term_estimates(model: FactorialModel, t: int) -> tuple[Estimates, list[str]]:
    contrast = term_contrast(model.factors[t], model.numbers[t], model.predictors)
    return model.estimates(contrast.rows), contrast.texts


def _contrast_estimates(model: FactorialModel, contrast: Contrast) -> tuple[Estimates, list[str]]:
    return model.estimates(contrast.rows + contrast.family(model.predictors)), contrast.texts


def _term_rows(model: FactorialModel, asked: Questions, mu: fmpq_mat | None) -> Iterator[_BetweenTest]:
    """As in R's car, the intercept is left out of types 1 and 2 unless the question is about it."""
    for t, term in enumerate(model.terms):
        if t or len(model.terms) == 1 or asked.of_intercept or asked.kind == 3:
            value = None if t else _value(mu, 1, "the intercept")
            estimates = partial(_term_estimates, model, t)
            yield _BetweenTest(term.name, partial(model.term, t, asked.kind), value, cache(estimates))


def _contrast_rows(
    model: FactorialModel, given: Any, mu: fmpq_mat | None, notes: list[str]
) -> Iterator[_BetweenTest]:
    for contrast in read_contrasts(given, model.predictors):
        title = f"the contrast {shown(contrast.name)}"
        if mu is None and not contrast.is_balanced and not any(contrast.slopes):
            notes.append(f"the weights of {title} do not sum to 0, so it tests the means' level too")
        test = partial(model.contrast, contrast.rows, name=title)
        value = _value(mu, len(contrast.rows), title)
        yield _BetweenTest(contrast.name, test, value, cache(partial(_contrast_estimates, model, contrast)))


def _repeated(found: ModelData, asked: Questions, names: Sequence[str]) -> _Repeated:
    """The layout of the responses, as long data show it or else as the user gives it."""
    loaded, _, labels, measures = found
    if measures is None:
        measures = read_measures(1 if asked.measures is None else asked.measures, names)
    elif asked.measures is not None and integer(asked.measures, "measures", 1, MAX_P) != len(measures):
        raise DomainError(
            f"in long data each response is a measure, so there are {len(measures):,}; leave measures out"
        )
    given = {name: len(levels) for name, levels in labels.items()} if labels else asked.within
    taken = [column.name for column in (*loaded.predictors.values(), *loaded.responses)]
    levels = {} if given is None else read_within(given, len(names) // len(measures), taken)
    return _Repeated(levels, labels or {}, measures)


def _effects(responses: Responses, repeated: _Repeated) -> Iterator[_Effect]:
    """The within-subject effects. With none, the measures are the responses or a transform's span."""
    (names, outer, _), (within, _, measures) = responses, repeated
    if not within:
        parts = (names, fmpq_mat([[1]])) if outer is None else (["the transform"], outer)
        yield _Effect("", None, Responses(names, outer), names, *parts)
        return
    if twice := [name for name, count in Counter(names).items() if count > 1]:
        raise DomainError(f"the responses are collinear: {twice[0]} is named twice")
    spelled = Names(names if outer is None else [f"({name})" for name in names], "response")
    identity = selection(len(measures), range(len(measures)))
    for name, basis in within_effects(within).items():
        new = [
            f"difference {j + 1} in {name}" if name else "each subject's mean" for j in range(basis.ncols())
        ]
        if len(measures) > 1:
            new = [f"{text} of {each}" for each in measures for text in new]
        inner = kronecker(identity, basis)
        weights = ({i: x for i, x in enumerate(column) if x != 0} for column in inner.transpose().tolist())
        labels = list(map(spelled.text, weights)) if name else [f"mean of {each}" for each in measures]
        whole = Responses(new, inner if outer is None else outer * inner)
        yield _Effect(name, inner, whole, labels, measures, basis)


def _heading(
    model: FactorialModel, asked: Questions, names: Sequence[str], repeated: _Repeated, mu: fmpq_mat | None
) -> list[str]:
    """The lines above the table, which say what was tested."""
    columns = [interaction([column]).describe() for column in model.predictors.values()]
    title = f"Type {asked.kind} tests" if asked.contrast is None else "Contrasts"
    lines = [f"{title}: {', '.join(columns)}" if columns else "One sample"]
    if asked.transform is not None:
        lines.append(f"Responses: {', '.join(names)}")
    if within := repeated.levels:
        lines.append(f"Within subjects: {', '.join(f'{name} ({n} levels)' for name, n in within.items())}")
        lines += [f"Levels of {name}: {', '.join(labels)}" for name, labels in repeated.labels.items()]
        if len(repeated.measures) > 1:
            lines.append(f"Measures: {', '.join(repeated.measures)}")
    if mu is not None:
        values = "; ".join(", ".join(str(exactly(x, 15)) for x in row) for row in mu.tolist())
        tested = "the intercept" if asked.contrast is None else "each contrast"
        lines.append(f"Null value of {tested}: {values}")
    if asked.kind == 3 and asked.contrast is None and (slopes := model.taken_at_zero(asked.of_intercept)):
        lines.append(f"Lower terms are tested at {', '.join(f'{name} = 0' for name in slopes)}")
    return lines


class _Tests:
    """The tests of a table as they are made, with the reason for each that does not exist."""

    def __init__(self, model: FactorialModel, study: Study, asked: Questions, digits: int) -> None:
        self._model, self._study, self._asked, self._digits = model, study, asked, digits
        self.terms: dict[str, ManovaResult] = {}
        self.untested: dict[str, str] = {}
        self.aliased: dict[str, None] = {}
        self.cautions: list[str] = []
        self.notes: list[str] = []

    def _name(self, row: _BetweenTest, effect: _Effect) -> str:
        if not effect.name:
            return row.name
        if self._asked.contrast is not None:
            return f"({row.name}):{effect.name}"
        return effect.name if row.name == INTERCEPT.name else f"{row.name}:{effect.name}"

    def _univariate(self, effect: _Effect, e: fmpq_mat, df_e: int) -> UnivariateError | None:
        error = UnivariateError(e, df_e, effect.basis, effect.measures, self._digits)
        if not any(error.measures.values()):
            return None
        for name in (name for name, found in error.measures.items() if not found):
            where = f" in {effect.name}" * bool(effect.name)
            self.notes.append(f"{name} has no univariate test{where}, as the model fits it exactly")
        return error

    def _hypothesis(self, row: _BetweenTest, effect: _Effect, name: str) -> Hypothesis | None:
        value = row.value if row.value is None or effect.inner is None else row.value * effect.inner
        try:
            if found := row.test(effect.responses.matrix, value):
                return found
            self.aliased[row.name] = None
            self.untested[name] = f"{row.name} is {_ALIASED.format(self._asked.kind)}"
        except NotEstimableError as refusal:
            self.untested[name] = str(refusal)
            self.notes.append(f"left out of the table: {refusal}")
        return None

    def _result(
        self, row: _BetweenTest, effect: _Effect, error: Residuals, hypothesis: Hypothesis
    ) -> ManovaResult:
        plain = len(self._model.terms) == 2 and self._asked.contrast is None and row.name != INTERCEPT.name
        permutable = plain and effect.responses.matrix is None
        result = ManovaResult(error.against(hypothesis), self._study, self._digits, permutable=permutable)
        if (level := self._asked.level) is not None:
            fitted, texts = row.estimates()
            if lost := [text for r, text in enumerate(texts) if r not in fitted.rows]:
                self.notes.append(f"not estimable, and left out of the intervals: {', '.join(lost)}")
            matrix = effect.responses.matrix
            result._intervals = roy_intervals(fitted, texts, effect.labels, matrix, error, level)
        return result

    def add(self, effect: _Effect, rows: Sequence[_BetweenTest]) -> None:
        """Test each row on one effect, against the whole model's error."""
        model, names = self._model, [self._name(row, effect) for row in rows]
        for name, count in Counter([*self.terms, *names]).items():
            if count > 1:
                raise DomainError(f"two tests would both be called {shown(name)}; rename or drop one")
        error, univariate, singular, df_e = None, None, "", model.size - model.rank()
        try:
            what = f"differences in {effect.name}" if effect.name else "responses"
            error = residuals(model, effect.responses, what)
            self.cautions += error.cautions
        except DomainError as refusal:
            self.untested |= dict.fromkeys(names, singular := str(refusal))
        if self._asked.univariate:
            e = error.e if error else transformed(model.error, effect.responses.matrix)
            univariate = self._univariate(effect, e, df_e)
        if not error and not univariate:
            few = bool(effect.name) and 0 < df_e < len(effect.responses.names) and not self._asked.univariate
            advice = ", or ask for the F tests (--univariate)" * few
            self.notes.append(f"left out of the table: {', '.join(names)}, as {singular}{advice}")
            return
        if univariate and not error:
            nor = " and no Mauchly's test" * univariate.lacks_mauchly()
            self.notes.append(f"no multivariate test{nor} for {', '.join(names)}, as {singular}")
        for row, name in zip(rows, names, strict=True):
            if not (hypothesis := self._hypothesis(row, effect, name)):
                continue
            if error:
                self.terms[name] = self._result(row, effect, error, hypothesis)
            else:
                self.terms[name] = UnivariateOnly(hypothesis, e, df_e, self._study, self._digits)
            if univariate:
                self.terms[name].by_measure = univariate.against(hypothesis)


def build_table(found: ModelData, asked: Questions, digits: int) -> ManovaTable:
    """The transform comes first, and the within-subject effects are those of its new responses."""
    loaded = found.loaded
    model = FactorialModel(found.formula, loaded.predictors, loaded.responses, loaded.size)
    # A study's terms serve only the permutation law, which a model has when it has one term.
    study = Study.of(loaded, model.terms[1:] if len(found.formula) == 1 else [], [])
    responses, tests = responses_of(model, asked.transform), _Tests(model, study, asked, digits)
    tests.notes += responses.notes
    mu = None if asked.mu is None else read_value(asked.mu, responses.names)
    repeated = _repeated(found, asked, responses.names)
    if asked.contrast is None:
        rows = list(_term_rows(model, asked, mu))
    else:
        rows = list(_contrast_rows(model, asked.contrast, mu, tests.notes))
    for effect in _effects(responses, repeated):
        tests.add(effect, rows)
    if aliased := tests.aliased:
        cause = f"{', '.join(aliased)} {'is' if len(aliased) == 1 else 'are'} {_ALIASED.format(asked.kind)}"
        if len(aliased) == len(model.terms) - 1:
            raise DomainError(f"there is nothing to test: {cause}")
        tests.notes.append(f"{cause}; left out of the table")
    if not tests.terms:
        raise DomainError(next(iter(tests.untested.values())))
    notes = list(dict.fromkeys(tests.notes))
    for test in tests.terms.values():
        test.notes = (*test.notes, *notes)
    heading = _heading(model, asked, responses.names, repeated, mu)
    table = ManovaTable(tests.terms, tests.untested, heading, study, [*dict.fromkeys(tests.cautions), *notes])
    table._additions = ("univariate",) * bool(asked.univariate) + ("estimates",) * (asked.level is not None)
    return table
