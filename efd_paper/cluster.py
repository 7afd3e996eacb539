"""Run the jobs of `parallel` on a Dask cluster."""

import time
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

Result = TypeVar("Result")

PATIENCE = 30  # seconds in which a cluster can start a worker, or replace one


class WorkerLost(ChildProcessError):
    """A worker process died, so the jobs that had not finished never will."""


def on_cluster(tasks: Sequence[Callable[[], Result]], address: str) -> Generator[Result]:
    """Yield each task's result as it finishes. Dask redoes those of a lost worker a few times.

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
        given_up = False
        for future in _finished(client, [client.submit(task, pure=False) for task in tasks]):
            try:
                yield future.result()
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
