"""Peak memory of one call, measured in a process of its own."""

import json
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np

import efd_applied
import efd_paper
from efd_paper.arrays import Floats


def method_named(name: str) -> Any:
    """Return one of the paper's methods, or one of ours."""
    return getattr(efd_paper, name, None) or getattr(efd_applied, name)


def measure(method: str, x: Floats, **options: Any) -> dict[str, float]:
    """Return `seconds`, and the bytes of the `peak` above the input and of the `result`."""
    with tempfile.TemporaryDirectory() as folder:
        np.save(path := Path(folder, "x.npy"), x)
        command = [sys.executable, "-m", __name__, method, str(path), json.dumps(options)]
        figures: dict[str, float] = json.loads(subprocess.check_output(command))
    return figures


def _peak_bytes() -> int:
    """Linux's own high-water mark; ``getrusage`` would start from the parent's."""
    status = Path("/proc/self/status").read_text()
    return 1024 * int(status.split("VmHWM:")[1].split()[0])


def _child(name: str, path: str, options: str) -> None:
    method, x = method_named(name), np.load(path)
    with warnings.catch_warnings(action="ignore"):
        method(x[:100], **json.loads(options))  # imports are not the method's memory
    before, start = _peak_bytes(), time.perf_counter()
    result = method(x, **json.loads(options))
    seconds, size = time.perf_counter() - start, result.modes.nbytes + result.residual.nbytes
    print(json.dumps({"seconds": seconds, "peak": _peak_bytes() - before, "result": size}))


if __name__ == "__main__":
    _child(*sys.argv[1:])
