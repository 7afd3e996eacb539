"""Spread independent jobs over this machine's cores, or over a Dask cluster."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager
from typing import TypeVar

from joblib import Parallel, delayed, parallel_config

from .progress import reporting

Item = TypeVar("Item")
Result = TypeVar("Result")


class WorkerLost(ChildProcessError):
    """A worker process died, so the jobs that had not finished never will."""


def parallel_map(
    function: Callable[[Item], Result], items: Sequence[Item], description: str
) -> list[Result]:
    """Return ``function(item)`` for each item, in order."""
    results = dict(as_finished(function, items, description))
    return [results[k] for k in range(len(items))]


def as_finished(
    function: Callable[[Item], Result], items: Sequence[Item], description: str
) -> Iterator[tuple[int, Result]]:
    """Yield each item's index and result as it finishes, reporting progress if it takes long.

    ``EFD_JOBS`` sets the number of local processes (all cores by default); ``EFD_SCHEDULER``
    sends the jobs to the Dask scheduler at that address instead. Keep items small: joblib parks
    large ones on a Dask worker, where they cannot be recovered if that worker is lost.
    """
    done = 0
    jobs = (delayed(_numbered)(function, k, item) for k, item in enumerate(items))
    with _backend(len(items)), reporting(lambda: f"{description}: {done} of {len(items)}"):
        try:
            for result in Parallel(return_as="generator_unordered")(jobs):
                done += 1
                yield result
        except BrokenExecutor:
            raise WorkerLost("a worker process was killed, perhaps for lack of memory") from None


def _numbered(function: Callable[[Item], Result], index: int, item: Item) -> tuple[int, Result]:
    return index, function(item)


@contextmanager
def _backend(n_items: int) -> Iterator[None]:
    address = os.environ.get("EFD_SCHEDULER")
    if not address:
        jobs = os.environ.get("EFD_JOBS")
        if jobs and not (jobs.isdecimal() and int(jobs) > 0):
            raise ValueError(f"EFD_JOBS must be a positive integer, got {jobs!r}")
        with parallel_config(n_jobs=1 if n_items < 2 else int(jobs or -1)):
            yield
        return
    try:
        from distributed import Client
    except ImportError:
        raise ValueError(
            "EFD_SCHEDULER is set, but Dask is not installed; run pip install '.[dask]' in a clone"
        ) from None
    try:
        client = Client(address, timeout=10)
    except (OSError, ValueError) as error:
        raise ValueError(f"no Dask scheduler at EFD_SCHEDULER={address}: {error}") from None
    with client, parallel_config(backend="dask", n_jobs=-1):
        yield
