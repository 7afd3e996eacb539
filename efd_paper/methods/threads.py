"""Run independent transforms on threads, when they are large enough to gain from it."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from efd_paper.checks import check_integer

MIN_THREADED_VALUES = 65_536


def thread_count(workers: int | None, size: int) -> int:
    """Return the number of threads for transforms of `size` values.

    None follows ``OMP_NUM_THREADS``, which joblib and Dask set in their workers so that nested
    work does not oversubscribe the machine. Without it, and for -1, all usable cores are taken.
    """
    if workers is not None and check_integer("workers", workers, -1) == 0:
        raise ValueError("workers must be positive, -1 or None, got 0")
    if size < MIN_THREADED_VALUES:
        return 1
    limit = os.environ.get("OMP_NUM_THREADS", "")
    if workers is None and limit.isdecimal():
        return max(int(limit), 1)
    if workers is not None and workers > 0:
        return workers
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_all(tasks: Sequence[Callable[[], Any]], threads: int) -> list[Any]:
    """Call each task and return the results in order."""
    if threads == 1:
        return [task() for task in tasks]
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(lambda task: task(), tasks))
