"""Searching a region for the input at which a function is furthest from the truth."""

from __future__ import annotations

import math
import time
import warnings
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass, field, replace
from typing import Any

from exactref.certified.budget import current_limits, limits
from exactref.certified.errors import BudgetError, DomainError
from exactref.certified.numbers import Number, integer, positive, shown
from exactref.certified.value import Certified
from exactref.reference.cases.audit import NOT_JUDGED
from exactref.reference.cases.comparison import (
    DEFAULT_RTOL,
    PASSING,
    Claim,
    Tolerance,
    checked_tolerance,
    error_size,
    judge_case,
)
from exactref.reference.cases.format import Case
from exactref.reference.cases.laws import chosen_names
from exactref.testing.matching import claim_of
from exactref.testing.region import Region
from exactref.version import __version__

_FAILURES = (
    "inaccurate",
    "impossible",
    "false zero",
    "undecided",
    "nan",
    "inf",
    "-inf",
    "unreadable",
    "raised",
)
_SEARCH_SHARE, _CASE_SHARE = 0.7, 0.1
"""The parts of the time limit that the search, and any one certified value, may take."""
_KEPT = math.log10(0.9)
"""Shrinking keeps nine tenths of the log ratio."""
_ORIGIN = 7**15
"""Hypothesis favours integers near 0, and those in the source of whatever modules are loaded.
Coordinates are drawn far from both, so that they spread evenly and depend on the seed alone."""


@dataclass(frozen=True)
class WorstCase:
    """The worst input that `worst_case` found. Its `str()` is the text of a bug report.

    The function was called with `case.x` and `parameters`, and returned or raised `actual`.
    `status` and the errors are an audit's, with the further status "raised".
    `statuses` counts those of all the inputs that were tried.
    """

    case: Case
    parameters: dict[str, Any]
    call: str
    actual: Any
    truth: Certified | float
    status: str
    relative_error: str | None = None
    log_ratio: str | None = None
    statuses: dict[str, int] = field(default_factory=dict)

    @property
    def passed(self) -> bool:
        """Whether even this value is within the tolerance."""
        return self.status in PASSING

    def __str__(self) -> str:
        got = f"raised    {self.actual!r}" if self.status == "raised" else f"returned  {self.actual}"
        errors = {"relative error": self.relative_error, "log10 ratio": self.log_ratio}
        verdict = ", ".join([self.status, *(f"{name} {size}" for name, size in errors.items() if size)])
        check = f"{self.case.law!r}.{self.case.quantity}({self.case.x!r})"
        tried = ", ".join(f"{count:,} {status}" for status, count in self.statuses.items())
        return (
            f"{self.call}\n  {got}\n  truth     {self.truth}\n  verdict   {verdict}\n"
            f"  proof     exactref {__version__}: {check}\n  tried     {tried}"
        )


def _score(found: WorstCase) -> float:
    """How bad a finding is: log10 of the size of its log ratio, in a separate band for each status."""
    if found.status in ("underflow", "overflow"):
        return -3000
    if found.status not in ("ok", "inaccurate", "impossible", "undecided"):
        return {"false zero": 100, "raised": 400}.get(found.status, 300)
    size = error_size(found.log_ratio or ("0" if found.passed else None))
    return min(max(float(size.log10()), -900), 200) - 2000 * found.passed


class _Stop(BaseException):
    """Ends a run of Hypothesis, which would take an `Exception` for a failing example."""


class _AsBad(Exception):
    """Tells Hypothesis to shrink this example."""


def _run(
    test: Callable[[tuple[int, ...]], None],
    box: Sequence[tuple[int, int]],
    seed: int,
    examples: int,
    phase: str,
) -> None:
    """Let Hypothesis call `test` on points of a box, generated and then in `phase`."""
    import hypothesis
    from hypothesis import strategies

    @hypothesis.seed(seed)
    @hypothesis.settings(
        deadline=None,
        suppress_health_check=list(hypothesis.HealthCheck),
        verbosity=hypothesis.Verbosity.quiet,
        report_multiple_bugs=False,
        max_examples=examples,
        phases=[hypothesis.Phase.generate, hypothesis.Phase[phase]],
    )
    @hypothesis.given(strategies.tuples(*(strategies.integers(_ORIGIN + a, _ORIGIN + b) for a, b in box)))
    def run(drawn: tuple[int, ...]) -> None:
        test(tuple(each - _ORIGIN for each in drawn))

    with suppress(_Stop, _AsBad):
        run()


@dataclass
class _Trials:
    """The function's verdict `at` each point that has been tried. None stands for one not judged.

    `peak` is the worst point so far, with its verdict. A certified value may take `seconds`.
    """

    function: Callable[..., Any]
    region: Region
    tolerance: Tolerance
    ignored: Collection[str]
    seconds: float
    peak: tuple[tuple[int, ...], WorstCase] | None = None
    at: dict[tuple[int, ...], WorstCase | None] = field(default_factory=dict)
    by_call: dict[str, WorstCase] = field(default_factory=dict)
    statuses: Counter[str] = field(default_factory=Counter)
    refusal: str = "the time ran out"

    def _judged(self, case: Case, parameters: dict[str, Any], call: str, seconds: float) -> WorstCase:
        try:
            actual = self.function(case.x, **deepcopy(parameters))
            claim, raised = claim_of(actual), None
        except Exception as error:
            actual, claim, raised = error, Claim("nan"), "raised"
        with limits(seconds=seconds), warnings.catch_warnings(action="ignore", category=UserWarning):
            verdict, truth = judge_case(claim, case, self.tolerance)
        status, errors = raised or verdict.status, (verdict.relative_error, verdict.log_ratio)
        return WorstCase(case, parameters, call, actual, truth, status, *errors)

    def height(self, found: WorstCase | None) -> float:
        """The score, or less than any score where the point is not judged or its status is ignored."""
        return _score(found) if found and found.status not in self.ignored else -4000

    def attempt(self, where: tuple[int, ...], deadline: float) -> WorstCase | None:
        """The verdict at a point. Past the deadline, the run stops."""
        if where in self.at:
            return self.at[where]
        if (left := deadline - time.monotonic()) <= 0:
            raise _Stop
        found = None
        try:
            case, parameters = self.region.case(where)
            keywords = "".join(f", {name}={value!r}" for name, value in parameters.items())
            call = f"{getattr(self.function, '__name__', 'function')}({case.x!r}{keywords})"
            if (found := self.by_call.get(call)) is None:
                found = self.by_call[call] = self._judged(case, parameters, call, min(left, self.seconds))
                self.statuses[found.status] += 1
        except (DomainError, BudgetError) as error:
            share = " (one value may take a tenth of the search's seconds)" * isinstance(error, BudgetError)
            self.refusal = f"{error}{share}"
            self.statuses[NOT_JUDGED] += 1
        self.at[where] = found
        if found and self.height(found) > self.height(self.peak[1] if self.peak else None):
            self.peak = where, found
        return found


def _shrunk(
    trials: _Trials, peak: tuple[int, ...], worst: WorstCase, seed: int, deadline: float
) -> WorstCase:
    """The simplest input found that fails in the same way as `worst`, and about as badly."""

    def as_bad(found: WorstCase | None) -> bool:
        if found is None or found.status != worst.status:
            return False
        same = found.status != "raised" or type(found.actual) is type(worst.actual)
        return same and _score(found) >= _score(worst) + _KEPT

    def test(where: tuple[int, ...]) -> None:
        if as_bad(trials.attempt(tuple(map(min, where, peak)), deadline)):
            raise _AsBad

    # In so wide a box nearly every draw is cut back to the peak, so that is where the shrinking starts.
    _run(test, [(0, 1000 * top) for top in peak], seed, 1000, "shrink")
    alike = {where: found for where, found in trials.at.items() if found and as_bad(found)}
    return alike[min(alike, key=trials.region.complexity)]


def worst_case(
    function: Callable[..., Any],
    statistic: str,
    quantity: str,
    *,
    seed: int = 0,
    seconds: float = 60,
    examples: int = 1000,
    rtol: Number = DEFAULT_RTOL,
    atol: Number = 0,
    ignore: Collection[str] = (),
    **region: Any,
) -> WorstCase:
    """A simple input in `region` at which `function(x, **parameters)` is about as wrong as anywhere tried.

    `region` gives each of the law's parameters, and perhaps x, as a number, a range (low, high), or a list
    of those. A parameter's range of ints holds only whole numbers. An exception is worst, then nan and the
    like, then the largest log ratio. Statuses in `ignore` are passed over.

    Hypothesis draws `examples` inputs, the last quarter of them near the worst so far, and then shrinks the
    worst. Unless `seconds` cuts it short, the result depends only on `seed`. A search proves no bound.
    """
    try:
        from hypothesis import target
    except ImportError:
        raise ImportError("worst_case needs Hypothesis: pip install hypothesis") from None
    if not callable(function):
        raise DomainError(f"function must be callable; got {shown(function)}")
    allowed, start = float(positive(seconds, "seconds")), time.monotonic()
    seed, most = integer(seed, "seed", 0, 2**64), min(_CASE_SHARE * allowed, current_limits().seconds)
    ignored = chosen_names(ignore, _FAILURES, "ignore") if ignore else ()
    box = Region(statistic, quantity, region)
    trials = _Trials(function, box, checked_tolerance(rtol, atol), ignored, most)

    def climb(where: tuple[int, ...]) -> None:
        target(trials.height(trials.attempt(where, start + _SEARCH_SHARE * allowed)))

    count = integer(examples, "examples", 1, 10**9)
    _run(climb, [(0, top) for top in box.tops], seed, count - count // 4, "target")
    if trials.peak is None:
        reason = "every one had an ignored status" if any(trials.at.values()) else trials.refusal
        raise DomainError(f"no input in the region could be judged: {reason}")
    _run(climb, box.around(trials.peak[0]), seed, count // 4 or 1, "target")
    while True:  # Shrinking tries new inputs, and one of them may be worse still.
        peak = trials.peak
        simplest = _shrunk(trials, *peak, seed, start + allowed)
        if trials.peak is peak:
            return replace(simplest, statuses=dict(trials.statuses))
