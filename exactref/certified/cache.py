"""Caches that are bounded by the size of what they hold."""

from __future__ import annotations

import threading
from collections.abc import Callable, Hashable
from typing import Any, ParamSpec, TypeVar, cast

from cachetools import LRUCache, cached

P = ParamSpec("P")
T = TypeVar("T")

_caches: list[LRUCache[Hashable, Any]] = []
_LOCK = threading.RLock()


def new_cache(capacity: int, size: Callable[[T], int]) -> LRUCache[Hashable, T]:
    """A least-recently-used cache whose entries' sizes add up to at most `capacity`."""
    cache: LRUCache[Hashable, T] = LRUCache(capacity, getsizeof=size)
    _caches.append(cache)
    return cache


def bounded_cache(capacity: int, size: Callable[[Any], int]) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """Memoise a function in a `new_cache`."""
    return cast("Callable[[Callable[P, T]], Callable[P, T]]", cached(new_cache(capacity, size), lock=_LOCK))


def clear_caches() -> None:
    """Empty every cache, as a benchmark of a first call needs."""
    with _LOCK:
        for cache in _caches:
            cache.clear()
