"""The methods under the names that the command line gives them. Importing this loads no SciPy."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import efd_paper
from efd_paper.arrays import Floats
from efd_paper.decomposition import Decomposition

NAMES = ("refined", "tracked", "efd", "ewt", "fdm-lth", "fdm-htl", "vmd", "emd")
FLAGS = {"boundaries": "--boundaries", "resolution": "--resolution", "frequency_range": "--range"}
# From these lengths on, a noisy record can take a minute or more.
SLOW = {"fdm-lth": 30_000, "fdm-htl": 30_000, "emd": 30_000, "vmd": 3_000_000, "tracked": 1_000_000}


def check_settings(method: str, n_modes: int | None, **refined: Any) -> None:
    """Refuse settings that the method lacks or would ignore."""
    if n_modes is None and method in ("efd", "ewt", "vmd"):
        raise ValueError(f"{method} needs the number of modes; give --modes N")
    if n_modes is not None and method.startswith("fdm"):
        raise ValueError(f"{method} chooses its own number of modes; leave out --modes")
    for name, value in refined.items():
        if value is not None and method != "refined":
            raise ValueError(f"{FLAGS[name]} works only with --method refined")


def is_slow(method: str, n_samples: int) -> bool:
    """Say whether the user should be told, before it starts, that this may take minutes."""
    return n_samples > SLOW.get(method, n_samples)


def run_method(
    method: str,
    x: Floats,
    n_modes: int | None,
    fs: float,
    boundaries: Sequence[float] | None = None,
    **refined: Any,
) -> Decomposition:
    """Run a method with its default settings."""
    check_settings(method, n_modes, boundaries=boundaries, **refined)
    if method == "refined":
        return efd_paper.refined_efd(x, n_modes, fs=fs, boundaries=boundaries, **refined)
    if method.startswith("fdm"):
        return efd_paper.fdm(x, fs=fs, scan="low_to_high" if method == "fdm-lth" else "high_to_low")
    return getattr(efd_paper, "tracked_efd" if method == "tracked" else method)(x, n_modes, fs=fs)
