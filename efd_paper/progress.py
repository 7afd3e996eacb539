"""Tell the user that long work is going on, on standard error, apart from the results."""

import sys
import threading
from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

from tqdm import tqdm

Item = TypeVar("Item")

LOG_INTERVAL = 10.0  # seconds between the lines of a log; quicker work writes none
COUNT = "  {desc}: {n_fmt} of {total_fmt} ({elapsed})"


class _Bar(tqdm):  # type: ignore[misc]
    """tqdm's own lock is a semaphore, of which Python warns when a worker has been killed."""

    _lock = threading.RLock()


def tell(message: str) -> None:
    """Print a line without breaking into a progress bar."""
    write = _Bar.write if sys.stderr.isatty() else print
    write(f"  {message}\n", file=sys.stderr, end="")


def with_bar(items: Sequence[Item], description: str) -> Iterable[Item]:
    """Return the items, with a bar that follows the loop over them, in a notebook too."""
    return _Bar(items, desc=description, leave=False)


def progress(description: str, total: int, *, disable: bool = False) -> Any:
    """Return a ``tqdm`` that counts to `total`: a bar on a terminal, and else a line now and then.

    Notebooks that run side by side share one log, in which bars would overwrite each other.
    """
    in_lines = {"bar_format": f"{COUNT}\n", "delay": LOG_INTERVAL, "mininterval": LOG_INTERVAL}
    style = {} if sys.stderr.isatty() else in_lines
    return _Bar(desc=description, total=total, leave=False, miniters=1, disable=disable, **style)
