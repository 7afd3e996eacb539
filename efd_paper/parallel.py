"""Spread independent jobs over this machine's cores, or over a Dask cluster."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import closing
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from joblib import Parallel, delayed

from .progress import reporting

Item = TypeVar("Item")
Result = TypeVar("Result")

FEWEST_BATCHES = 500  # of many small jobs: enough to keep all workers busy to the end
PATIENCE = 30  # seconds in which a cluster can start a worker, or replace one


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
    sends the jobs to the Dask scheduler at that address instead.
    """
    address = os.environ.get("EFD_SCHEDULER")
    results = _on_cluster(function, items, address) if address else _on_cores(function, items)
    done = 0
    with closing(results), reporting(lambda: f"{description}: {done} of {len(items)}"):
        for result in results:
            done += 1
            yield result


def _numbered(
    function: Callable[[Item], Result], batch: Sequence[tuple[int, Item]]
) -> list[tuple[int, Result]]:
    return [(index, function(item)) for index, item in batch]


def _batches(items: Sequence[Item]) -> list[list[tuple[int, Item]]]:
    """Number the items, and group them if they are so many that sending each would take long."""
    numbered, size = list(enumerate(items)), len(items) // FEWEST_BATCHES or 1
    return [numbered[start : start + size] for start in range(0, len(items), size)]


def _on_cores(
    function: Callable[[Item], Result], items: Sequence[Item]
) -> Generator[tuple[int, Result]]:
    jobs = os.environ.get("EFD_JOBS")
    if jobs and not (jobs.isdecimal() and int(jobs) > 0):
        raise ValueError(f"EFD_JOBS must be a positive integer, got {jobs!r}")
    pool = Parallel(1 if len(items) < 2 else int(jobs or -1), return_as="generator_unordered")
    try:
        for results in pool(delayed(_numbered)(function, batch) for batch in _batches(items)):
            yield from results
    except BrokenExecutor:
        raise WorkerLost("a worker process was killed, perhaps for lack of memory") from None


def _on_cluster(
    function: Callable[[Item], Result], items: Sequence[Item], address: str
) -> Generator[tuple[int, Result]]:
    """Submit the jobs to Dask, which redoes those of a lost worker a few times.

    joblib's Dask backend would wait for ever on a job that Dask gives up, and would run the jobs
    here, unasked, if the cluster has a single thread.
    """
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise ValueError(
            "EFD_SCHEDULER is set, but Dask is not installed; run pip install '.[dask]' in a clone"
        ) from None
    try:
        client = Client(address, timeout=10)
    except (OSError, ValueError) as error:
        raise ValueError(f"no Dask scheduler at EFD_SCHEDULER={address}: {error}") from None
    with client:
        tasks = [partial(_numbered, function, batch) for batch in _batches(items)]
        given_up = False
        for future in _finished(client, [client.submit(task, pure=False) for task in tasks]):
            try:
                yield from future.result()
            except KilledWorker:
                given_up = True  # the other jobs may still finish
            except CancelledError:
                raise WorkerLost("the Dask scheduler was lost, or cancelled the work") from None
    if given_up:
        raise WorkerLost("a job killed every Dask worker that tried it, perhaps for lack of memory")


def _finished(client: Any, futures: list[Any]) -> Iterator[Any]:
    """Yield Dask's futures as they finish, for as long as the cluster has a worker."""
    finished: SimpleQueue[Any] = SimpleQueue()
    for future in futures:
        future.add_done_callback(finished.put)
    left, last_seen = len(futures), time.monotonic()
    while left:
        try:
            future = finished.get(timeout=1)
        except Empty:
            if client.status == "running" and client.nthreads():
                last_seen = time.monotonic()
            elif time.monotonic() - last_seen > PATIENCE:
                raise WorkerLost(f"the Dask cluster has had no worker for {PATIENCE} s") from None
        else:
            left, last_seen = left - 1, time.monotonic()
            yield future
