"""Settle the sampling rate among what the caller, the times and the metadata say."""

from __future__ import annotations

import math
import re
from dataclasses import replace

import numpy as np

from efd_applied.readers.table import listed
from efd_applied.times.units import TRADING_DAY, KnownUnit

from .timeline import ARRIVALS, Timeline

CLOCK_DRIFT = 0.05  # by which a stated rate may differ from that of the times
SAME_RATE = 1e-4  # by which two statements of one rate may differ


def with_stated_unit(line: Timeline, stated: dict[str, float]) -> Timeline:
    """Give times without a unit the one, if any, in which they have a rate that the file states."""
    if line.unit != "unit" or not stated:
        return line
    steps = np.abs(np.diff(line.times))
    for step in np.median(steps), steps.mean():
        for name, seconds in {"s": 1, "ms": 1e-3, "us": 1e-6}.items():
            if any(abs(rate * step * seconds - 1) < CLOCK_DRIFT for rate in stated.values()):
                return replace(
                    line, unit="s", seconds=seconds, remark=f"in {name}, as its rate shows"
                )
    return replace(line, unit="sample") if np.median(steps) == 1 else line


def settled_rate(
    stated: dict[str, float], line: Timeline | None, step: float, fs: float | None, notes: list[str]
) -> tuple[float, KnownUnit, str]:
    """Return the rate, its unit and its source: the caller, else the times, else the metadata."""
    found, unit = dict(stated), line.unit if line else "sample"
    if line and unit in ("s", "unit"):
        rate = float(f"{1 / (step * line.seconds):.15g}")
        if unit == "unit" and not fs:
            notes += [f"did not use {other:g} Hz {where}" for where, other in stated.items()]
            doubt = "so frequencies are in cycles per unit of it; --time-unit names that unit"
            return rate, unit, f"from {listed(line.columns)}, which has no unit, {doubt}"
        timed = {f"from {listed(line.columns)} ({line.remark})": rate} if unit == "s" else {}
        found = found | timed if line.remark == ARRIVALS else timed | found
    elif found and not (
        fs or math.isclose(min(found.values()), max(found.values()), rel_tol=SAME_RATE)
    ):
        options = " and ".join(f"{rate:g} Hz {source}" for source, rate in found.items())
        raise ValueError(f"the file states several rates, {options}; choose with --fs")
    if fs:
        found = {"as given": fs} | found
    if not found and line and unit == TRADING_DAY:
        return 1.0, unit, f"from {listed(line.columns)}"
    if not found:
        return 1.0, "sample", "so frequencies are in cycles per sample; --fs sets it"
    source, rate = next(iter(found.items()))
    if rate == 1 and re.search("'(wf_increment|Delta_X)'", source):
        notes.append("LabVIEW writes a step of 1 if no timing was set; if so, give the true --fs")
    others = {
        where: r for where, r in found.items() if not math.isclose(r, rate, rel_tol=SAME_RATE)
    }
    notes += [f"did not use {other:g} Hz {where}" for where, other in others.items()]
    return rate, "s", source
