"""The one way in which a route is chosen, forced, listed and named. See docs/reference/routes.md.

Nothing here is trusted: every route's kernel holds the true value, whichever is chosen.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from functools import partial, wraps
from typing import Any, Generic, NamedTuple, ParamSpec, TypeAlias, TypeVar, cast

from exactref.certified.budget import afford
from exactref.certified.cache import bounded_cache
from exactref.certified.driver import Enclosure
from exactref.certified.errors import BudgetError, DomainError
from exactref.certified.route_forcing import Forced, forcing, in_force

P = ParamSpec("P")
T = TypeVar("T")
U = TypeVar("U")


class Estimate(NamedTuple):
    """What a route expects to need, in the units of `limits`, and the plan to hand to its kernel."""

    seconds: float = 0
    megabytes: float = 0
    degree: float = 0
    bits: float = 0
    plan: Any = None


@dataclass(slots=True)
class Route(Generic[T]):
    """One way to compute a value.

    `kernel` takes the plan of the estimate. `estimate` gives the cost, or else the reason why it finds no
    plan; by default the route costs nothing. `conditions` maps each thing that the route needs, in
    words, to whether the request has it. They are exact, and the callables run only if all hold.

    `worth` is the time below which an earlier route is taken without estimating this one. If the kernel
    makes a further choice, `inner` is a quick call that reaches it, so that those routes can be listed
    and forced too; `link` joins the two names in `method`. A route named "" only leads to that choice.
    """

    name: str
    kernel: Callable[[Any], T]
    estimate: Callable[[], Estimate | str] = Estimate
    conditions: Mapping[str, bool] = field(default_factory=dict)
    worth: float = 0.02
    inner: Callable[[], object] | None = None
    link: str = "by"

    @property
    def obstacle(self) -> str | None:
        """Why the route cannot serve, if it cannot."""
        lacking = [need for need, met in self.conditions.items() if not met]
        return f"it needs {' and '.join(lacking)}" if lacking else None

    def then(self, finish: Callable[[T], U], conditions: Mapping[str, bool]) -> Route[U]:
        """The same route with a last step, and with further conditions."""
        needs = {**conditions, **self.conditions}
        return Route(
            self.name,
            lambda plan: finish(self.kernel(plan)),
            self.estimate,
            needs,
            self.worth,
            self.inner,
            self.link,
        )


_Ran: TypeAlias = dict[str, set[str]]
"""For each choice that was made, its words in `method` and the names of the routes among them."""

_Offer: TypeAlias = dict[str, str | None]
"""For each name in a choice or within it, why it cannot serve, or None."""


@dataclass(slots=True)
class _Frame:
    """Where a choice reports what ran, whether it is made within another, and `seconds_to_beat`."""

    ran: _Ran | None = None
    nested: bool = False
    to_beat: float = math.inf


_OUTERMOST = _Frame()
_frame: ContextVar[_Frame] = ContextVar("frame", default=_OUTERMOST)

_DRY_RUN = Forced("")
_asking: ContextVar[Callable[[Sequence[Route[Any]]], object]] = ContextVar("asking")


def _within(frame: _Frame, call: Callable[..., T], *args: Any) -> T:
    token = _frame.set(frame)
    try:
        return call(*args)
    finally:
        _frame.reset(token)


def seconds_to_beat() -> float:
    """Inside an estimate: the time of the quickest affordable route so far, past which it may give up."""
    return _frame.get().to_beat


def afford_estimate(what: str, cost: Estimate) -> None:
    """Refuse an estimate that is past the limits."""
    afford(what, seconds=cost.seconds, megabytes=cost.megabytes, degree=cost.degree, bits=cost.bits)


def affordable(cost: Estimate) -> bool:
    """Whether an estimate is within the limits."""
    try:
        afford_estimate("", cost)
    except BudgetError:
        return False
    return True


class _Reached(Exception):
    """Ends a dry run at its first choice."""


def _first_choice(call: Callable[[], object], ask: Callable[[Sequence[Route[Any]]], T]) -> T:
    """`ask` of the routes of the first choice that `call` makes, at the precision that it has there."""
    token = _asking.set(ask)
    try:
        with forcing(_DRY_RUN):
            call()
    except _Reached as reached:
        return cast("T", reached.args[0])
    finally:
        _asking.reset(token)
    return ask([])


def _offer(routes: Sequence[Route[Any]], planned: bool) -> _Offer:
    """The names among some routes and within them. If `planned`, each must have an affordable plan too."""
    found: _Offer = {}
    for route in routes:
        reason = route.obstacle
        if planned and reason is None:
            cost = route.estimate()
            reason = cost if isinstance(cost, str) else None if affordable(cost) else "it is over budget"
        inner = (
            _first_choice(route.inner, partial(_offer, planned=planned)) if route.inner and not reason else {}
        )
        for name, why in ({route.name: reason} | inner).items():
            if name and found.get(name, "") is not None:
                found[name] = why
    return found


def serving(call: Callable[[], object]) -> list[str]:
    """The names of the routes that can serve the first choice that `call` makes, which is not computed."""
    return [name for name, why in _first_choice(call, partial(_offer, planned=True)).items() if why is None]


def _first_affordable(routes: Sequence[Route[Any]]) -> Estimate:
    least = Estimate(math.inf if routes else 0)
    for route in routes:
        if isinstance(cost := route.obstacle or route.estimate(), Estimate):
            if affordable(cost):
                return cost
            least = min(least, cost, key=lambda estimate: estimate.seconds)
    return least


def cost_of(call: Callable[[], object]) -> Estimate:
    """For the first choice that `call` makes, the estimate of an affordable route, or else the least."""
    return _first_choice(call, _first_affordable)


def _leading_to(forced: Forced, what: str, routes: Sequence[Route[T]]) -> list[Route[T]]:
    """The routes that are the forced one or lead to it. Only a nested choice may have none."""
    forced.applied = True
    offers = [_offer([route], False) for route in routes]
    reasons = [[why for name, why in offer.items() if forced.names(name)] for offer in offers]
    if leading := [route for route, whys in zip(routes, reasons, strict=True) if None in whys]:
        return leading
    if _frame.get().nested and not any(reasons):
        return []
    reason = next((whys[0] for whys in reasons if whys), "it is not one of its routes")
    others = dict.fromkeys(repr(name) for offer in offers for name, why in offer.items() if why is None)
    advice = f"Those whose conditions hold are {', '.join(others)}"
    raise DomainError(f"the route {forced.name!r} cannot serve {what}: {reason}. {advice}")


def _cheapest(what: str, routes: Sequence[Route[T]], forced: Forced | None) -> tuple[Route[T], Any, _Ran]:
    """The quickest affordable route, its plan, and the routes that its estimate ran."""
    best, to_beat, refused = None, math.inf, []
    for route in routes:
        if (best is not None and to_beat <= route.worth) or not all(route.conditions.values()):
            continue
        ran: _Ran = {}
        cost = _within(_Frame(ran, True, to_beat), route.estimate)
        if isinstance(cost, str) or not affordable(cost):
            refused.append((route.name, cost))
        elif best is None or cost.seconds < to_beat:
            best, to_beat = (route, cost.plan, ran), cost.seconds
    if best is not None:
        return best
    if costs := [(name, cost) for name, cost in refused if isinstance(cost, Estimate)]:
        name, cost = min(costs, key=lambda pair: pair[1].seconds)
        how = "forced" if forced else "cheapest"
        afford_estimate(f"{what}, by its {how} route ({name})," if name else what, cost)
    if forced:
        raise DomainError(f"the route {forced.name!r} cannot serve {what}: {refused[0][1]}")
    raise BudgetError("; ".join([f"no route serves {what}", *(f"{name}: {why}" for name, why in refused)]))


def choose(what: str, routes: Sequence[Route[T]]) -> T:
    """Run the forced route, or else the quickest that the limits allow. `what` names the value in a refusal.

    List first the routes that are usually quick, as later ones are then not estimated. If the result
    is an `Enclosure`, its `method` becomes the name of the route and of those that ran within it.
    """
    if (forced := in_force()) is _DRY_RUN:
        with forcing(None):
            raise _Reached(_within(_Frame(nested=True), _asking.get(), routes))
    if forced is None or not (leading := _leading_to(forced, what, routes)):
        return _run(what, routes, None)
    # Within the forced route itself, choices are free again.
    with forcing(None if any(forced.names(route.name) for route in leading) else forced):
        return _run(what, leading, forced)


def _run(what: str, routes: Sequence[Route[T]], forced: Forced | None) -> T:
    route, plan, ran = _cheapest(what, routes, forced)
    found = _within(_Frame(ran, True), route.kernel, plan)
    words, outer = route.name, _frame.get().ran
    if ran:
        words = f" {route.link} ".join(filter(None, (words, " and ".join(ran))))
    names = {route.name}.union(*ran.values())
    if forced and not any(map(forced.names, names)):
        raise DomainError(f"the route {forced.name!r} never ran: {what} came from {words} alone")
    if outer is not None and words:
        outer[words] = names
    return (
        cast("T", Enclosure(found[0], words, *found[2:])) if isinstance(found, Enclosure) and words else found
    )


def quickest(what: str, routes: Sequence[Route[T]]) -> T:
    """`choose`, for a step within a kernel, such as a special function. It is neither forced nor named."""
    route, plan, _ = _cheapest(what, routes, None)
    return route.kernel(plan)


def only(name: str, kernel: Callable[[], T], what: str = "this value") -> T:
    """`choose`, where there is a single route."""
    return choose(what, [Route(name, lambda _: kernel())])


def accounted(kernel: Callable[..., Enclosure], *args: Any) -> Enclosure:
    """A kernel's value. If it makes no choice, as at an end of the support, `method` is its only route."""
    if (forced := in_force()) is None:
        return kernel(*args)
    forced.applied = False
    try:
        found = kernel(*args)
        return found if forced.applied else only(found.method, lambda: found)
    finally:
        forced.applied = True


def route_cache(capacity: int, size: Callable[[Any], int]) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """`bounded_cache`, for a function within which a route is chosen.

    A value is kept apart for each forced route, and reports the routes that first computed it.
    """

    def decorate(function: Callable[P, T]) -> Callable[P, T]:
        @bounded_cache(capacity, lambda entry: size(entry[0]))
        def stored(forced: Hashable, /, *args: Any, **options: Any) -> tuple[T, _Ran]:
            ran: _Ran = {}
            return _within(replace(_frame.get(), ran=ran), partial(function, *args, **options)), ran

        @wraps(function)
        def cached(*args: P.args, **options: P.kwargs) -> T:
            frame, forced = _frame.get(), in_force()
            if forced is _DRY_RUN:
                return function(*args, **options)
            found, ran = stored(forced and (forced, frame.nested), *args, **options)
            if forced:
                forced.applied = True
            if frame.ran is not None:
                frame.ran.update(ran)
            return found

        return cached

    return decorate
