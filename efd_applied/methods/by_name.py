"""The methods under the names that the command line gives them. Importing this loads no SciPy."""

from __future__ import annotations

from collections.abc import Sequence
from importlib import import_module
from typing import Any

import efd_paper
from efd_paper.arrays import Floats
from efd_paper.decomposition import Decomposition
from efd_paper.progress import tell

OURS = ("refined", "tracked", "causal")
NAMES = (*OURS, "efd", "ewt", "fdm-lth", "fdm-htl", "vmd", "emd")
STEERING = {  # each setting's flag, and the methods that have it
    "boundaries": ("--boundaries", ["refined", "causal"]),
    "resolution": ("--resolution", ["refined", "causal"]),
    "frequency_range": ("--range", ["refined", "tracked", "causal"]),
    "orders": ("--orders", ["tracked"]),
    "fundamental": ("--fundamental", ["tracked"]),
    "speed": ("--speed", ["tracked"]),
    "pulses_per_turn": ("--pulses", ["tracked"]),
    "train": ("--train", ["causal"]),
    "delay": ("--delay", ["causal"]),
}
# From these lengths on, a noisy record can take a minute or more.
SLOW = {"fdm-lth": 30_000, "fdm-htl": 30_000, "emd": 30_000, "vmd": 3_000_000, "tracked": 1_000_000}


def check_settings(method: str, n_modes: int | None, **steering: Any) -> None:
    """Refuse settings that the method lacks or would ignore."""
    if n_modes is None and method in ("efd", "ewt", "vmd"):
        raise ValueError(f"{method} needs the number of modes; give --modes N")
    if n_modes is not None and method.startswith("fdm"):
        raise ValueError(f"{method} chooses its own number of modes; leave out --modes")
    if method == "causal" and steering.get("train") is None:
        raise ValueError("causal needs the number of samples to learn from; give --train N")
    for name, (flag, methods) in STEERING.items():
        if steering.get(name) is not None and method not in methods:
            raise ValueError(f"{flag} works only with --method {' or '.join(methods)}")


def is_slow(method: str, n_samples: int) -> bool:
    """Say whether the user should be told, before it starts, that this may take minutes."""
    return n_samples > SLOW.get(method, n_samples)


def announce(method: str, x: Floats, prefix: str = "") -> None:
    """Tell the user that the method may take minutes, unless it is about to refuse the signal."""
    n = x.shape[-1]
    if not is_slow(method, n) or x.ndim > 1:  # the slow methods take one channel
        return
    if not (method.startswith("fdm") and n > import_module("efd_paper.methods.fdm").MAX_SAMPLES):
        tell(f"{prefix}{method} on {n:,} samples may take minutes")


def run_method(
    method: str,
    x: Floats,
    n_modes: int | None,
    fs: float,
    boundaries: Sequence[float] | None = None,
    **steering: Any,
) -> Decomposition:
    """Run a method with its default settings, but for any `steering` that is not None."""
    steering = {k: v for k, v in {"boundaries": boundaries, **steering}.items() if v is not None}
    check_settings(method, n_modes, **steering)
    if method.startswith("fdm"):
        return efd_paper.fdm(x, fs=fs, scan="low_to_high" if method == "fdm-lth" else "high_to_low")
    if method in OURS:
        function = getattr(import_module(f".{method}", __package__), f"{method}_efd")
    else:
        function = getattr(efd_paper, method)
    return function(x, n_modes, fs=fs, **steering)
