"""Settle the sampling rate among what the caller, the times and the metadata say."""

from __future__ import annotations

import math

from efd_applied.readers.recording import WARNING
from efd_applied.readers.table import listed
from efd_applied.units import DAY

from .timeline import ARRIVALS, ASSUMED_SECONDS, SECONDS_OR_DAYS, Timeline


def settled_rate(
    stated: dict[str, float], line: Timeline | None, step: float, fs: float | None, notes: list[str]
) -> tuple[float | None, str]:
    """Return the rate in Hz and its source: the caller, else the times, else the metadata."""
    found = dict(stated)
    if line and line.remark == SECONDS_OR_DAYS:
        if not fs:
            raise ValueError(
                f"{listed(line.columns)} may count {SECONDS_OR_DAYS}; give --fs {1 / step:.9g} "
                f"for seconds, or --fs {1 / step / DAY:.9g} for days"
            )
    elif line and line.seconds:
        rate = float(f"{1 / (step * line.seconds):.15g}")
        timed = {f"from {listed(line.columns)} ({line.remark})": rate}
        found = found | timed if _stated_rate_wins(stated, line, rate) else timed | found
        if not (fs or stated):
            notes += _doubts(line, step)
    elif (
        not fs
        and found
        and not math.isclose(min(found.values()), max(found.values()), rel_tol=1e-4)
    ):
        options = " and ".join(f"{rate:g} Hz {source}" for source, rate in found.items())
        raise ValueError(f"the file states several rates, {options}; choose with --fs")
    if fs:
        found = {"as given": fs} | found
    if not found:
        return None, "so frequencies are in cycles per sample; --fs sets it"
    source, rate = next(iter(found.items()))
    notes += [
        f"did not use {other:g} Hz {where}"
        for where, other in found.items()
        if not math.isclose(other, rate, rel_tol=1e-4)
    ]
    return rate, source


def _stated_rate_wins(stated: dict[str, float], line: Timeline, rate: float) -> bool:
    """It does over arrival times, and over assumed seconds that count samples, ms or us."""
    ratio = next(iter(stated.values()), 0) / rate
    other_unit = rate == 1 or any(math.isclose(ratio, k, rel_tol=1e-3) for k in (1e3, 1e6))
    return bool(stated) and (
        line.remark == ARRIVALS or (line.remark == ASSUMED_SECONDS and other_unit)
    )


def _doubts(line: Timeline, step: float) -> list[str]:
    """Steps of a second or more are rare in a column of seconds, unless they are whole minutes."""
    if line.remark != ASSUMED_SECONDS or step < 1 or step % 60 == 0:
        return []
    return [
        f"{WARNING}{listed(line.columns)} has no unit and steps of {step:g}, which may be "
        f"milliseconds or a count; if milliseconds, give --fs {1000 / step:.9g}"
    ]
