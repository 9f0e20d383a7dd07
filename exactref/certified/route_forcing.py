"""Which route the caller has forced. The choice itself is made in `routes`."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from exactref.certified.errors import DomainError


def spelling(name: str) -> str:
    """A name without its case, spaces or punctuation, so that `meijer-g` is "Meijer G"."""
    return "".join(filter(str.isalnum, name.casefold()))


@dataclass(unsafe_hash=True)
class Forced:
    """A forced route's name, and whether any request has been held to it.

    A dry run has no name. It is forced to stop at its first choice, and hand over the routes on offer.
    """

    name: str
    applied: bool = field(default=False, compare=False)

    def names(self, other: str) -> bool:
        """Whether `other` is this name."""
        return spelling(other) == spelling(self.name)


_forced: ContextVar[Forced | None] = ContextVar("forced", default=None)


def in_force() -> Forced | None:
    """The route that is forced in this thread, if any."""
    return _forced.get()


@contextmanager
def forcing(forced: Forced | None) -> Iterator[None]:
    """Force a route inside a block. With None, the block chooses freely, as a subsidiary search should."""
    token = _forced.set(forced)
    try:
        yield
    finally:
        _forced.reset(token)


@contextmanager
def route(name: str | None) -> Iterator[None]:
    """Compute each value inside a `with` block, in this thread, by the route of this name.

    `law.routes` lists the names. Case, spaces and hyphens do not matter, and None lifts the forcing.
    A route that cannot serve a request raises `DomainError` with the reason, and is never replaced.
    So does a block that ends with nothing in it having had a route to choose.
    """
    if name is not None and not (isinstance(name, str) and spelling(name)):
        raise DomainError(f"a route is given by its name, as law.routes lists it; got {name!r}")
    forced = None if name is None else Forced(name)
    with forcing(forced):
        yield
    if forced is not None and not forced.applied:
        raise DomainError(f"the route {name!r} never ran: nothing that was computed has a choice of routes")


def forced_route() -> str | None:
    """The forced name, for a caller that hands it to other processes, which each enter `route` with it."""
    if (forced := _forced.get()) is None:
        return None
    forced.applied = True
    return forced.name
