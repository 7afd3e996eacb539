"""`modal_analysis` beside pyOMA2's subspace identification: ``python -m benchmarks.modal``.

The rival is covariance-driven SSI. It is told the true frequencies, and picks the nearest pole at
the best of several model orders and numbers of block rows, as a user who knew the answer might.
"""

import contextlib
import io
import logging
import time
import tracemalloc
import warnings
from collections.abc import Callable
from functools import partial
from itertools import product

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from pyoma2.algorithms import SSI
from pyoma2.setup import SingleSetup

from efd_applied import modal_analysis
from efd_paper.arrays import Floats
from tests.corpus import real, structures, vibration_tests

from .table import speedup

RECORDS = 100
SEEDS = range(100, 120)  # of each kind of vibration test
BLOCK_ROWS = (40, 100)  # of SSI's Hankel matrix; it gets the best of these
ORDERS = (16, 24, 36)  # of SSI's model; it gets the best of these


def ssi_poles(x: Floats, block_rows: int) -> tuple[Floats, Floats]:
    """Return SSI's frequencies and damping ratios, with a column for each model order."""
    logging.disable()
    setup = SingleSetup(x.T, 1.0)
    algorithm = SSI(name="SSI", method="cov", br=block_rows, ordmax=max(ORDERS))
    setup.add_algorithms(algorithm)
    with contextlib.redirect_stderr(io.StringIO()):  # its progress bars
        setup.run_all()
    return algorithm.result.Fn_poles, algorithm.result.Xi_poles


def scores(seed: int) -> pd.DataFrame:
    """Return a row for each clear mode of one simulated structure."""
    warnings.simplefilter("ignore")
    truth = structures.chain(np.random.default_rng([1, seed]))
    table = structures.scored(modal_analysis(truth.x), truth)
    poles = {rows: ssi_poles(truth.x, rows) for rows in BLOCK_ROWS}
    for rows, order in product(BLOCK_ROWS, ORDERS):
        frequencies, ratios = (values[:, order] for values in poles[rows])
        distances = np.nan_to_num(np.abs(frequencies[:, np.newaxis] - truth.frequencies), nan=1)
        errors = np.abs(ratios[distances.argmin(axis=0)] / truth.damping - 1)
        table[f"SSI, {rows} rows, order {order}"] = errors
    return table[table["is_clear"]].assign(record=seed)


def accuracy() -> str:
    """Return the figures of docs/modal.md."""
    modes = pd.concat(Parallel(n_jobs=-1)(map(delayed(scores), range(RECORDS))))
    found = modes[modes["is_found"]]
    rival = found.filter(like="SSI").median().idxmin()
    both = found.dropna(subset=rival)  # SSI may have no pole at that order
    covered = found[["frequency_is_covered", "damping_is_covered"]].mean()
    rows = {
        f"Clear modes found, of {len(modes)}": f"{modes['is_found'].mean():.1%}",
        "Records with a false mode": f"{modes.groupby('record')['has_false'].any().mean():.0%}",
        "Median error of the frequency": f"{found['frequency_error'].median():.3%}",
        "Median MAC": f"{found['mac'].median():.4f}",
        "Modes with a MAC over 0.98": f"{(found['mac'] > 0.98).mean():.0%}",
        "Median relative error of the damping": f"{found['damping_error'].median():.1%}",
        f"Modes that the best rival gives too ({rival})": f"{len(both)}",
        "On those, our median error": f"{both['damping_error'].median():.1%}",
        "On those, the rival's": f"{both[rival].median():.1%}",
        "On those, our mean error": f"{both['damping_error'].mean():.1%}",
        "On those, the rival's mean": f"{both[rival].mean():.1%}",
        "Frequencies; damping ratios within two errors": "{:.0%}; {:.0%}".format(*covered),
    }
    return pd.Series(rows, name="measured").to_markdown()


def is_right(make: Callable[[np.random.Generator], vibration_tests.Trial], seed: int) -> bool:
    """Say whether one draw of a vibration test gets its modes."""
    warnings.simplefilter("ignore")
    trial = make(np.random.default_rng(seed))
    return bool(vibration_tests.is_right(modal_analysis(trial.x, inputs=trial.inputs), trial))


def hard_tests() -> str:
    """Return how often each kind of blow, shaking, machine or fault gets its modes."""
    counts = {
        make.__name__: sum(Parallel(n_jobs=-1)(delayed(is_right)(make, seed) for seed in SEEDS))
        for make in vibration_tests.TRIALS
    }
    return pd.Series(counts, name=f"right, of {len(SEEDS)}").to_markdown()


def real_records() -> str:
    """Return the modes of the real records that are at hand, and the time that each takes."""
    reports = []
    for name in filter(real.is_there, ("building", "earthquake", "turbine", "hammer test")):
        (x, fs), start = real.record(name), time.perf_counter()
        result = modal_analysis(x, fs=fs)
        reports.append(f"{name}, in {time.perf_counter() - start:.1f} s: {result}")
    return "\n\n".join(reports)


def cost() -> str:
    """Return the time and the memory for eight sensors of a million samples each."""
    x = structures.chain(np.random.default_rng(0), sensors=8, n=10**6).x
    ours = partial(modal_analysis, x)
    faster = speedup(ours, partial(ssi_poles, x, min(BLOCK_ROWS)), repeats=2)
    growth = speedup(partial(modal_analysis, x[:, :250_000]), ours, repeats=2)
    tracemalloc.start()
    ours()
    memory = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return (
        f"{faster:.2f} times as fast as SSI; {growth:.1f} times as long as for a quarter; "
        f"{memory / 1e6:.0f} MB above the input"
    )


def report() -> str:
    """Return all the figures."""
    return "\n\n".join([accuracy(), hard_tests(), real_records(), cost()])


if __name__ == "__main__":
    print(report())
