"""Running a function over many inputs on a Dask cluster."""

from __future__ import annotations

import logging
import time
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from importlib import import_module
from itertools import islice
from typing import Any, TypeVar

from exactref.certified.errors import DomainError
from exactref.reference.workers import Lost
from exactref.version import __version__

K = TypeVar("K")
T = TypeVar("T")
R = TypeVar("R")

_TASKS_PER_THREAD = 8
_LEAST_TASKS = 64
_LEAST_PATIENCE = 10


class _NoWorkers(ConnectionError):
    """The scheduler answers, but nothing is there to do its tasks."""


@contextmanager
def _quietly() -> Iterator[None]:
    """Hold back Dask's logs, which print a traceback for each dropped connection that it survives."""
    before = logging.root.manager.disable
    logging.disable(logging.CRITICAL)
    try:
        yield
    finally:
        logging.disable(before)


def _connect(distributed: Any, address: str) -> Any:
    try:
        return distributed.Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise DomainError(f"cannot reach a Dask scheduler at {address}: {error}") from None


def _check_workers(client: Any) -> None:
    """Refuse a cluster whose workers lack this release of exactref."""
    # A lambda travels by value, so it runs even where exactref is missing.
    found = client.run(lambda: __import__("exactref").__version__, on_error="return")
    for worker, version in found.items():
        if isinstance(version, ImportError | str) and version != __version__:
            has = f"exactref {version}" if isinstance(version, str) else "no exactref"
            raise DomainError(f"the Dask worker {worker} has {has}; install exactref {__version__} there")


def _await_result(client: Any, finishing: Any, patience: float) -> None:
    """Wait for a result. Say so if there is no worker, and give up if none comes for `patience` seconds."""
    looked = staffed = time.monotonic()
    told = False
    while not finishing.has_ready():
        time.sleep(0.002)
        if (now := time.monotonic()) - looked < 1:
            continue
        looked = now
        if client.nthreads():
            if told:
                _check_workers(client)
            staffed, told = now, False
        elif now - staffed > patience:
            raise _NoWorkers(
                f"the Dask scheduler at {client.scheduler.address} has had no workers for {patience:.0f} "
                "seconds; start some, or wait longer with --max-seconds"
            )
        elif not told:
            told = True
            warnings.warn(
                f"the Dask scheduler at {client.scheduler.address} has no workers; waiting up to "
                f"{patience:.0f} seconds for one",
                stacklevel=1,
            )


def _results(
    distributed: Any, client: Any, function: Callable[[T], R], tasks: Iterator[tuple[K, T]], patience: float
) -> Iterator[tuple[K, R | Lost]]:
    """Keep a window of tasks on the cluster, so that memory stays flat, and refill it by halves."""
    window = max(_TASKS_PER_THREAD * sum(client.nthreads().values()), _LEAST_TASKS)
    keys: dict[Any, K] = {}
    finishing = distributed.as_completed(loop=client.loop, with_results=True, raise_errors=False)
    while True:
        if len(keys) <= window // 2 and (fresh := list(islice(tasks, window - len(keys)))):
            futures = client.map(function, [each for _, each in fresh], pure=False)
            keys.update(zip(futures, (key for key, _ in fresh), strict=True))
            finishing.update(futures)
        if not keys:
            return
        _await_result(client, finishing, patience)
        future, result = next(finishing)
        if future.status == "cancelled" or isinstance(result, CancelledError):
            raise CancelledError
        if future.status == "error":
            result = Lost(f"the cluster could not finish this row: {type(result[1]).__name__}")
        yield keys.pop(future), result


def run_on_cluster(
    function: Callable[[T], R], tasks: Iterable[tuple[K, T]], address: str, patience: float
) -> Generator[tuple[K, R | Lost]]:
    """(key, function(input)) for each task, on a Dask cluster, in the order in which they finish.

    The scheduler at `address` moves a dead worker's tasks to others.
    A cluster may start workers on demand, so one that has none is given `patience` seconds.
    """
    try:
        distributed = import_module("distributed")
    except ImportError:
        raise DomainError('--scheduler needs Dask: pip install "dask[distributed]"') from None
    with _quietly(), _connect(distributed, address) as client:
        try:
            _check_workers(client)
            yield from _results(distributed, client, function, iter(tasks), max(patience, _LEAST_PATIENCE))
        except _NoWorkers:
            raise
        except Exception as error:
            if isinstance(error, CancelledError | OSError) or client.status != "running":
                raise ConnectionError(f"lost the Dask scheduler at {address}") from None
            raise
