"""The reader and the command, beside pandas. Each side runs in a process of its own."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv

from .inputs import noisy_tones
from .table import Row, row

PEAK = "int(open('/proc/self/status').read().split('VmHWM:')[1].split()[0]) * 1024"
READ = f"""
import sys, time, pandas as pd
from efd_applied import read_signal
def read(path):
    if sys.argv[1] == "ours":
        return read_signal(path, "x").samples
    return pd.read_csv(path, parse_dates=["time"] * (sys.argv[2] == "ISO"))["x"].to_numpy()
read(sys.argv[3])  # imports are neither side's time or memory
before, start = {PEAK}, time.perf_counter()
x = read(sys.argv[4])
print(time.perf_counter() - start, {PEAK} - before, x.sum())
"""
SCRIPT = f"""
import sys, pandas as pd
from efd_applied import refined_efd
table = pd.read_csv(sys.argv[2], parse_dates=["time"] * (sys.argv[1] == "ISO"))
refined_efd(table["x"].to_numpy(), fs=1000).to_frame().to_csv(sys.argv[3])
print({PEAK})
"""
PLOT_SCRIPT = """
import sys, pandas as pd, scipy.signal
from matplotlib import pyplot as plt
table = pd.read_csv(sys.argv[1])
plt.plot(table["time"], table["x"])
plt.savefig(sys.argv[2])
print(0)
"""
COMMAND = f"""
import sys
from efd_applied.command.cli import main
sys.argv[1:] = "decompose", sys.argv[1], "--column", "x", "--force", "--out", sys.argv[2]
assert main() == 0
print({PEAK})
"""


def _write(path: Path, n: int, kind: str) -> Path:
    """Three columns, with all the digits of the values."""
    k, x = np.arange(n), noisy_tones(n)
    times = np.datetime64("2021-03-01", "ms") + k if kind == "ISO" else k / 1000
    with path.open("wb") as file:
        file.write(b"time,x,y\n")
        table = pa.table({"time": times, "x": x, "y": x[::-1]})
        csv.write_csv(table, file, csv.WriteOptions(include_header=False))
    return path


def _run(code: str, *arguments: str | Path) -> list[float]:
    """Return the seconds that a process takes, then the numbers on its last line."""
    start = time.perf_counter()
    done = subprocess.run([sys.executable, "-c", code, *arguments], check=True, capture_output=True)
    return [time.perf_counter() - start, *map(float, done.stdout.splitlines()[-1].split())]


def start_up_rows() -> Iterator[Row]:
    """A small file, on which imports and drawing take nearly all the time."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        file = _write(folder / "small.csv", 1250, "numeric")
        ratios = [
            _run(COMMAND, file, folder / "out")[0] / _run(PLOT_SCRIPT, file, folder / "plot.png")[0]
            for _ in range(9)
        ]
    against = "time of a script that imports pandas, `scipy.signal` and Matplotlib, and plots it"
    yield row("`efd decompose`, 1,250 rows", against, float(np.median(ratios)), is_cost=True)


def reading_rows() -> Iterator[Row]:
    """A million rows with numeric and with ISO times, and then ten million."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for kind in ("numeric", "ISO"):
            small, file = (_write(folder / f"{n}.csv", n, kind) for n in (100, 10**6))
            rounds = np.array(
                [
                    [_run(READ, side, kind, small, file) for side in ("ours", "pandas")]
                    for _ in range(3)
                ]
            )
            _, seconds, memory, total = np.median(rounds[:, 0] / rounds[:, 1], axis=0)
            if abs(total - 1) > 1e-6:
                raise SystemExit("the readers disagree: timing them is void")
            label = f"1,000,000 rows, {kind} times"
            yield row(
                f"`read_signal`, {label}",
                "time of `pandas.read_csv`",
                seconds,
                "same values",
                is_cost=True,
            )
            yield row(
                f"`read_signal`, {label}, peak memory",
                "that of `pandas.read_csv`",
                memory,
                is_cost=True,
            )

            ours = min(_run(COMMAND, file, folder / "out")[0] for _ in range(2))
            theirs = min(_run(SCRIPT, kind, file, folder / "script.csv")[0] for _ in range(2))
            against = "time of a script of `read_csv`, `refined_efd` and `to_csv`"
            yield row(f"`efd decompose`, {label}", against, ours / theirs, is_cost=True)
            seconds, peak = _run(COMMAND, _write(file, 10**7, kind), folder / "out")
            label = f"`efd decompose`, 10,000,000 rows, {kind} times"
            yield row(label, "its time on 1,000,000", seconds / ours, is_cost=True)
            yield row(f"{label}, peak memory", "2 GB", peak / 2e9, is_cost=True)
