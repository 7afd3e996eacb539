"""The rows of the benchmark's table, and the timing behind them."""

from collections.abc import Callable
from typing import Any, NamedTuple

from efd_paper.experiments.cost import time_in_turns


class Row(NamedTuple):
    """One line of the benchmark's table."""

    ours: str
    against: str
    measured: str
    agreement: str


def row(
    ours: str, against: str, ratio: float, agreement: str = "", *, is_cost: bool = False
) -> Row:
    """Return the row for a speed-up or, if `is_cost`, for our time or memory over another's."""
    return Row(ours, against, f"{ratio:.3g} {'x' if is_cost else 'x faster'}", agreement)


def speedup(ours: Callable[[], Any], *theirs: Callable[[], Any], repeats: int) -> float:
    """Return the median over the rounds of the fastest rival's time over ours."""
    times = time_in_turns({str(k): call for k, call in enumerate((ours, *theirs))}, repeats)
    return float((times.iloc[:, 1:].min(axis=1) / times["0"]).median())
