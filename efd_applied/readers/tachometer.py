"""Read a signal together with the column that holds its machine's speed."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from efd_applied.tachometer import looks_like_pulses
from efd_paper.arrays import Floats

from . import read_signal
from .recording import Recording

FEWEST_SAMPLES = 4  # a turn: times in ms, if taken as seconds, would leave far fewer
PER_SECOND = {"rpm": 1 / 60, "hz": 1.0}
NAMES = {
    "rpm": re.compile(r"(?<![a-z])(rpm|(1|r|u|rev|tr)/min|min\^?-1)(?![a-z])", re.IGNORECASE),
    "hz": re.compile(r"(?<![a-z])(hz|rps|(1|rev)/s)(?![a-z])", re.IGNORECASE),
}


def read_with_speed(
    file: Path, speed: str, unit: str | None, reading: dict[str, Any], *, has_pulses: bool = False
) -> tuple[Recording, Floats]:
    """Return the signal, and the raw pulses or the speed in Hz.

    Without a `unit`, the name of a column of speeds must give it.
    """
    if not reading["column"]:
        raise ValueError("with --speed, choose the signal with --column")
    reading = reading | {"column": [*reading["column"], speed]}
    both = read_signal(file, **reading)
    if len(both.columns) != 2:
        raise ValueError("order tracking takes one --column, and another as --speed")
    if both.time_unit not in ("s", "unit"):
        raise ValueError("a speed needs the sampling rate; give --fs")
    name, channel = both.columns[1], both.samples[1]
    note = f"took the pulses from '{name}'"
    if not has_pulses:
        stated = [unit] if unit else [unit for unit, word in NAMES.items() if word.search(name)]
        channel = channel * PER_SECOND[stated[0] if stated else "hz"]
        if both.time_unit == "unit" and stated:
            both = _in_seconds(both, channel)
        if looks_like_pulses(channel / both.fs):
            raise ValueError(f"'{name}' holds pulses, not a speed; give --pulses N, for N a turn")
        if len(stated) != 1:
            raise ValueError(
                f"the speed '{name}' has no unit; give --speed-unit rpm or hz, or --pulses N"
            )
        note = f"took the speed from '{name}', in {'Hz' if stated == ['hz'] else stated[0]}"
    signal = replace(
        both, samples=both.samples[0], columns=both.columns[:1], notes=(*both.notes, note)
    )
    return signal, channel


def _in_seconds(recording: Recording, speed: Floats) -> Recording:
    """Take times without a unit as seconds, if the speed in Hz then fits the rate."""
    if FEWEST_SAMPLES * np.median(np.abs(speed)) > recording.fs:
        raise ValueError("a speed needs the unit of the times; give --time-unit, or --fs")
    source = "from the times, taken as seconds to fit the speed; if they are not, give --time-unit"
    return replace(recording, time_unit="s", fs_source=source)
