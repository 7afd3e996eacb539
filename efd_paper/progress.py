"""Tell the user that long work is going on, in whole lines, which never overwrite each other."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

FIRST_REPORT = 5.0  # seconds; quicker work says nothing
LATER_REPORTS = 20.0


def tell(message: str) -> None:
    """Print a line on standard error, where it does not mix with results."""
    sys.stderr.write(f"  {message}\n")
    sys.stderr.flush()


@contextmanager
def reporting(status: Callable[[], str]) -> Iterator[None]:
    """While the block runs, print `status()` and the time spent now and then."""
    start, finished = time.monotonic(), threading.Event()

    def report() -> None:
        pause = FIRST_REPORT
        while not finished.wait(pause):
            tell(f"{status()} ({time.monotonic() - start:.0f} s)")
            pause = LATER_REPORTS

    thread = threading.Thread(target=report, daemon=True)
    thread.start()
    try:
        yield
    finally:
        finished.set()
        thread.join()
