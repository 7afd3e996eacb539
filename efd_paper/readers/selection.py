"""From a table to a recording: choose the columns, settle the rate, and check for gaps."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from efd_paper.checks import MIN_SAMPLES
from efd_paper.decomposition import Floats

from .recording import Recording
from .sampling import even_step, first_oddity, resample, usual_step
from .table import Column, DateOrder, Table, listed
from .timeline import SECONDS_OR_DAYS, Timeline, time_groups, timeline

PLACEHOLDERS = (-99.0, -99.9, -99.99, -999.0, -999.9, -999.99, -9999.0, -99999.0, 9999.0, 99999.0)


def select(
    table: Table,
    keys: Sequence[str | int],
    *,
    fs: float | None,
    time: str | int | None,
    date_order: DateOrder | None,
    interpolate: bool,
) -> Recording:
    """Return the chosen columns as evenly spaced samples."""
    notes = list(table.notes)
    if table.misfit:
        if not keys or not all(str(key).replace(",", "").isdecimal() for key in keys):
            raise ValueError(
                f"{table.misfit}; check the separator, then choose with --column NUMBER"
            )
        notes.append(f"{table.misfit}, so it was ignored")
    groups = time_groups(table.columns) if table.may_hold_time else []
    named_time = [] if time is None or time == "none" else table.find(time)
    chosen = _choose(table, keys, [column for group in (*groups, named_time) for column in group])
    n = len(chosen[0].values)
    if time is not None:
        groups = [named_time] if named_time else []
        if any(len(column.values) != n for column in named_time):
            raise ValueError(f"{listed(named_time)} and {chosen[0].described} differ in length")
    line = _best_timeline(groups, chosen, date_order)
    samples = np.array([_values(column, interpolate) for column in chosen])

    step, ends = 1.0, (0, -1)
    times = np.arange(n, dtype=float)
    if line:
        notes += line.notes
        if np.median(np.diff(line.times)) < 0 or (
            line.times[-1] < line.times[0] and np.diff(line.times).max() <= 0
        ):
            samples, ends = samples[:, ::-1], (-1, 0)
            notes.append("the file runs backwards in time, so it was reversed")
        times, step = _spacing(line, bool(ends[0]), interpolate, notes)
    missing = int(np.count_nonzero(~np.isfinite(samples)))
    if missing or times[-1] != n - 1 or np.ptp(np.diff(times)):
        samples = resample(times, samples, 1.0)
        notes.append(
            f"interpolated linearly: {missing:,} missing values; "
            f"{n:,} rows became {samples.shape[1]:,} even samples"
        )

    rate, source = _rate(table, chosen[0], line, step, fs, notes)
    return Recording(
        samples=np.ascontiguousarray(samples[0] if len(chosen) == 1 else samples),
        columns=tuple(column.label for column in chosen),
        fs=rate or 1.0,
        time_unit="s" if rate else "sample",
        fs_source=source,
        start=line.moment(ends[0]) if line and (line.dated is not None or not fs) else None,
        notes=tuple(notes),
    )


def _choose(table: Table, keys: Sequence[str | int], times: list[Column]) -> list[Column]:
    if keys:
        chosen = list(dict.fromkeys(column for key in keys for column in table.find(key)))
    else:
        chosen = [column for column in table.columns if column.is_numeric and column not in times]
        chosen = [c for c in chosen if len(c.values) >= MIN_SAMPLES] or chosen
        chosen = [c for c in chosen if np.nanmin(c.values) < np.nanmax(c.values)] or chosen
        if len(chosen) > 1:
            raise ValueError(
                f"the signal could be {listed(chosen, preview=True)}; choose with --column"
            )
        if not chosen:
            raise ValueError(f"found no signal among {listed(table.columns)}; choose with --column")
    for column in chosen:
        if column.fault or not column.is_numeric:
            raise ValueError(f"{column.described} {column.fault or 'has no values'}")
        if len(column.values) != len(chosen[0].values):
            raise ValueError(f"{chosen[0].described} and {column.described} differ in length")
        if len(column.values) < MIN_SAMPLES:
            raise ValueError(
                f"{column.described} has {len(column.values)} samples; "
                f"at least {MIN_SAMPLES} are needed"
            )
    return chosen


def _values(column: Column, interpolate: bool) -> Floats:
    """Return the values with NaN in the gaps, which are refused unless they are to be filled."""
    values = column.values
    gaps, what = ~np.isfinite(values), "missing or infinite"
    for placeholder in PLACEHOLDERS:
        marked = values == placeholder
        rest = values[~marked & ~gaps] if marked.any() else values[:0]
        if len(rest) and np.abs(rest - placeholder).min() > 2 * np.ptp(rest) > 0:
            gaps, what = gaps | marked, f"missing (such as the placeholder {placeholder:g})"
    if gaps.any() and not interpolate:
        edges = np.flatnonzero(np.diff(np.r_[False, gaps, False])).reshape(-1, 2)
        places = ", ".join(
            f"{stop - start} from {column.where(start)}" for start, stop in edges[:3].tolist()
        )
        raise ValueError(
            f"{column.described} has gaps: {gaps.sum()} values are {what}: {places}"
            f"{' and more' * (len(edges) > 3)}; --interpolate fills them"
        )
    return np.where(gaps, np.nan, values)


def _best_timeline(
    groups: list[list[Column]], chosen: list[Column], order: DateOrder | None
) -> Timeline | None:
    """Of the groups that fit the signal, take the first that ever moves on at each sample."""
    signal = chosen[0]
    groups = [
        g for g in groups if len(g[0].values) == len(signal.values) and not set(g) & set(chosen)
    ]
    if not groups:
        return None
    # Where each channel has its own time column, take the nearest one before the signal.
    own = [
        g
        for g in groups
        if g[0].bare_name == groups[0][0].bare_name and g[0].number < signal.number
    ]
    first = timeline(own[-1] if own and own[-1][0].name else groups[0], order)
    if np.median(np.diff(first.times)) == 0:
        finer = (timeline(group, order) for group in groups[1:])
        return next((t for t in finer if t.seconds and np.median(np.diff(t.times)) > 0), first)
    return first


def _spacing(
    line: Timeline, backwards: bool, interpolate: bool, notes: list[str]
) -> tuple[Floats, float]:
    """Return the times in steps since the first, and the step."""
    times = line.times[::-1] if backwards else line.times
    if even := even_step(times):
        if even[1]:
            notes.append("the timestamps are rounded; they were taken as evenly spaced")
        return np.arange(len(times), dtype=float), even[0]
    step, stalls = usual_step(times), np.diff(times) <= 0
    if interpolate and not stalls.any():
        return (times - times[0]) / step, step
    index = int(stalls.argmax()) if stalls.any() else first_oddity(times)
    jump = (
        "does not advance"
        if stalls.any()
        else f"jumps by {(times[index + 1] - times[index]) / step:.3g} usual steps"
    )
    row = len(times) - 2 - index if backwards else index + 1
    moment = replace(line, seconds=1.0).moment(row)
    raise ValueError(
        f"uneven sampling or a gap: the time in {line.columns[0].described} {jump} at "
        f"{line.columns[0].where(row)} ({moment}); "
        f"{'' if stalls.any() else '--interpolate resamples it, and '}--time none ignores it"
    )


def _rate(
    table: Table,
    signal: Column,
    line: Timeline | None,
    step: float,
    fs: float | None,
    notes: list[str],
) -> tuple[float | None, str]:
    """Return the rate in Hz and its source: the caller, else the times, else the metadata."""
    struct = signal.name.rpartition(".")[0]
    stated = {k: v for k, v in table.rates.items() if k.rpartition(".")[0] == struct and struct}
    found = {f"from the file's '{name}'": rate for name, rate in (stated or table.rates).items()}
    if line and line.remark == SECONDS_OR_DAYS:
        if not fs:
            raise ValueError(f"{listed(line.columns)} may count {SECONDS_OR_DAYS}; give --fs")
    elif line and line.seconds:
        timed = {
            f"from {listed(line.columns)} ({line.remark})": float(
                f"{1 / (step * line.seconds):.15g}"
            )
        }
        # A stated rate outranks a time column whose unit is only assumed.
        found = (
            found | timed
            if found and "taken as" in line.remark and _other_unit(timed, found)
            else timed | found
        )
    elif not fs and len(set(found.values())) > 1:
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


def _other_unit(timed: dict[str, float], stated: dict[str, float]) -> bool:
    """Say whether the two rates agree once the times are read as milliseconds or microseconds."""
    ratio = next(iter(stated.values())) / next(iter(timed.values()))
    return any(math.isclose(ratio, factor, rel_tol=1e-3) for factor in (1e3, 1e6))
