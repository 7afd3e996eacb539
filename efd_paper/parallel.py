"""Spread independent jobs over this machine's cores, or over a Dask cluster."""

import os
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import closing
from functools import partial
from typing import TypeVar

from joblib import Parallel, delayed

from .cluster import WorkerLost, on_cluster
from .progress import progress

Item = TypeVar("Item")
Result = TypeVar("Result")

FEWEST_BATCHES = 500  # of many small jobs: enough to keep all workers busy to the end


def parallel_map(
    function: Callable[[Item], Result], items: Sequence[Item], description: str, cores: int = -1
) -> list[Result]:
    """Return ``function(item)`` for each item, in order."""
    results = dict(as_finished(function, items, description, cores))
    return [results[k] for k in range(len(items))]


def as_finished(
    function: Callable[[Item], Result], items: Sequence[Item], description: str, cores: int = -1
) -> Iterator[tuple[int, Result]]:
    """Yield each item's index and result as it finishes, reporting progress if it takes long.

    ``EFD_JOBS`` sets the number of local processes (by default `cores`, where -1 is all);
    ``EFD_SCHEDULER`` sends the jobs to the Dask scheduler at that address instead.
    """
    # Many small jobs go in batches, since sending each by itself would take long.
    numbered, size = list(enumerate(items)), len(items) // FEWEST_BATCHES or 1
    tasks = [
        partial(_numbered, function, numbered[k : k + size]) for k in range(0, len(items), size)
    ]
    address = os.environ.get("EFD_SCHEDULER")
    batches = on_cluster(tasks, address) if address else _on_cores(tasks, cores)
    with closing(batches), progress(description, len(items)) as bar:
        for batch in batches:
            bar.update(len(batch))
            yield from batch


def _numbered(
    function: Callable[[Item], Result], batch: Sequence[tuple[int, Item]]
) -> list[tuple[int, Result]]:
    return [(index, function(item)) for index, item in batch]


def _on_cores(tasks: Sequence[Callable[[], Result]], cores: int) -> Generator[Result]:
    jobs = os.environ.get("EFD_JOBS")
    if jobs and not (jobs.isdecimal() and int(jobs) > 0):
        raise ValueError(f"EFD_JOBS must be a positive integer, got {jobs!r}")
    pool = Parallel(1 if len(tasks) < 2 else int(jobs or cores), return_as="generator_unordered")
    try:
        yield from pool(delayed(task)() for task in tasks)
    except BrokenExecutor:
        raise WorkerLost("a worker process was killed, perhaps for lack of memory") from None
