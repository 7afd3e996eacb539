"""The rows of the benchmark's table, and the timing behind them."""

from collections.abc import Callable
from typing import Any, NamedTuple

from efd_paper.experiments.cost import time_in_turns


class Row(NamedTuple):
    """One line of the benchmark's table."""

    ours: str
    against: str
    measured: str
    target: str
    met: str
    agreement: str


def row(
    ours: str,
    against: str,
    ratio: float,
    target: float | None,
    agreement: str = "",
    *,
    most: bool = False,
) -> Row:
    """Return the row for a speed-up, or for a ratio that may be at `most` the target."""
    unit = "x" if most else "x faster"
    if target is None:
        return Row(ours, against, f"{ratio:.3g} {unit}", "", "", agreement)
    met = ratio <= target if most else ratio >= target
    goal = f"at most {target:g}" if most else f"{target:g}"
    return Row(ours, against, f"{ratio:.3g} {unit}", goal, "yes" if met else "**no**", agreement)


def speedup(ours: Callable[[], Any], *theirs: Callable[[], Any], repeats: int) -> float:
    """Return the median over the rounds of the fastest rival's time over ours."""
    times = time_in_turns({str(k): call for k, call in enumerate((ours, *theirs))}, repeats)
    return float((times.iloc[:, 1:].min(axis=1) / times["0"]).median())
