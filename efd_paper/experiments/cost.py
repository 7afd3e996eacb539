"""The timings of Table 6."""

import time
from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd

from efd_paper.checks import check_integer

from .method_list import find
from .scoring import METHODS, decompose
from .signals import TABLE_SIGNALS

BATCH = 0.002  # seconds: on a busy machine, most batches so short are not interrupted


def time_in_turns(
    calls: Mapping[str, Callable[[], object]], repeats: int, batch_seconds: float = 0.02
) -> pd.DataFrame:
    """Return seconds per call: a column for each call and a row for each round.

    The calls are warmed up and then take turns, so that a busy moment hits them all alike. Quick
    ones run in batches. This is wall-clock time, so work in other threads or processes counts.
    """

    def seconds(name: str, batch: int) -> float:
        call, start = calls[name], time.perf_counter()
        for _ in range(batch):
            call()
        return (time.perf_counter() - start) / batch

    batches = {}
    for name in calls:
        first = seconds(name, 1)
        batches[name] = 1 if first > 5 else max(int(batch_seconds / seconds(name, 1)), 1)
    rounds = range(check_integer("repeats", repeats, 1))
    return pd.DataFrame([{k: seconds(k, batches[k]) for k in calls} for _ in rounds])


def timing_table(repeats: int, alpha: float, methods: Sequence[str] = METHODS) -> pd.DataFrame:
    """Return each method's median seconds on each signal, then the interquartile ranges."""
    rows = {}
    for name, make in TABLE_SIGNALS.items():
        for method in methods:  # one that fails says why here, so the timed calls need no checks
            decompose(method, make(), alpha)
        calls = {method: partial(find(method).run, make(), alpha) for method in methods}
        times = time_in_turns(calls, repeats, BATCH)
        low, median, high = np.percentile(times, [25, 50, 75], axis=0)
        # Rounded here, so that the CSV file and the printed tables cannot round differently.
        rows[name] = [float(f"{value:.3g}") for value in (*median, *(high - low))]
    columns = [f"{method}{suffix}" for suffix in ("", " IQR") for method in methods]
    return pd.DataFrame(rows, columns).T.rename_axis("signal")
