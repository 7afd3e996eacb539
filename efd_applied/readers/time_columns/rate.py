"""Settle the sampling rate among what the caller, the times and the metadata say."""

from __future__ import annotations

import math
import re

from efd_applied.readers.recording import WARNING
from efd_applied.readers.table import listed
from efd_applied.times.units import DAY, YEAR

from .timeline import (
    ARRIVALS,
    ASSUMED_SECONDS,
    ASSUMED_YEARS,
    SECONDS_OR_DAYS,
    WORKING_DAYS,
    Timeline,
)
from .years import LAST_YEAR, in_range_of_years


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
    if not found and line and line.remark == WORKING_DAYS:
        return None, f"from {listed(line.columns)}"
    if not found:
        return None, "so frequencies are in cycles per sample; --fs sets it"
    source, rate = next(iter(found.items()))
    if rate == 1 and re.search("'(wf_increment|Delta_X)'", source):
        notes.append("LabVIEW writes a step of 1 if no timing was set; if so, give the true --fs")
    notes += [
        f"did not use {other:g} Hz {where}"
        for where, other in found.items()
        if not math.isclose(other, rate, rel_tol=1e-4)
    ]
    return rate, source


def _stated_rate_wins(stated: dict[str, float], line: Timeline, rate: float) -> bool:
    """It does over arrivals, assumed years, and assumed seconds that count samples, ms or us."""
    ratio = next(iter(stated.values()), 0) / rate
    other_unit = rate == 1 or any(math.isclose(ratio, k, rel_tol=1e-3) for k in (1e3, 1e6))
    return bool(stated) and (
        line.remark in (ARRIVALS, ASSUMED_YEARS) or (line.remark == ASSUMED_SECONDS and other_unit)
    )


def _doubts(line: Timeline, step: float) -> list[str]:
    """Name the other reading of numbers without a unit.

    Steps of a second or more are rare in a column of seconds, unless they are whole minutes.
    """
    numbers = f"the numbers in {listed(line.columns)} were"
    if line.remark == ASSUMED_YEARS:
        return [f"{numbers} taken as years; if they are seconds, give --fs {1 / step:.9g}"]
    if line.remark == ASSUMED_SECONDS and in_range_of_years(line.columns[0]):
        return [f"{numbers} taken as seconds; if they are years, give --fs {1 / step / YEAR:.9g}"]
    if line.remark != ASSUMED_SECONDS or step < 1 or step % 60 == 0:
        return []
    doubt = (
        f"{WARNING}{listed(line.columns)} has no unit and steps of {step:g}, which may be "
        f"milliseconds or a count; if milliseconds, give --fs {1000 / step:.9g}"
    )
    may_be_years = LAST_YEAR[0] <= line.times.max() <= LAST_YEAR[1]
    return [doubt + f", and if years, --fs {1 / step / YEAR:.9g}" * bool(may_be_years)]
