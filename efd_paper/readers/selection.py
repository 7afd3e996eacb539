"""From a table to a recording: choose the columns, even out their times, and settle the rate."""

from __future__ import annotations

import math
from collections.abc import Sequence
from datetime import datetime, timedelta

import numpy as np

from efd_paper.checks import MIN_SAMPLES

from .cells import MONTHS
from .gaps import placeholders, with_gaps
from .recording import Recording
from .table import Column, DateOrder, Options, Table, listed
from .times import sampling
from .times.dates import from_parts
from .times.ordering import in_order, is_descending
from .times.timeline import SECONDS_OR_DAYS, Timeline, time_groups, timeline


def select(table: Table, keys: Sequence[str | int], options: Options) -> Recording:
    """Return the chosen columns as evenly spaced samples."""
    notes = list(table.notes)
    if table.misfit:
        if not keys or not all(str(key).replace(",", "").isdecimal() for key in keys):
            raise ValueError(
                f"{table.misfit}; check the separator, then choose with --column NUMBER"
            )
        notes.append(f"{table.misfit}, so it was ignored")
    groups = time_groups(table.columns) if table.may_hold_time else []
    named = [] if options.time in (None, "none") else table.find(options.time or 0)
    timing = [column for group in (*groups, named) for column in group]
    by_month = None if keys else _months_in_a_row(table, notes)
    chosen = [by_month] if by_month else _choose(table, keys, timing, notes)
    signal = chosen[0]
    if any(len(column.values) != len(signal.values) for column in named):
        raise ValueError(f"{listed(named)} and {signal.described} differ in length")
    groups = [named] if named else [[signal.axis]] if signal.axis else groups
    stated = _stated_rates(table, signal)
    rows = [with_gaps(column, options) for column in chosen]
    samples = np.array(rows) if len(rows) > 1 else rows[0][np.newaxis]

    line, ticks, step, first = None, None, 1.0, 0
    if options.time != "none":
        line = _best_timeline(groups, chosen, options.date_order)
    elif _runs_backwards(groups, chosen, options):
        notes.append("the rows were kept as they stand, although their times run backwards")
    if line:
        notes += line.notes
        samples, ticks, step, first = in_order(line, samples, options, stated, notes)
    missing, shift = int(np.count_nonzero(np.isnan(samples))), 0.0
    if missing or ticks is not None:
        ticks = np.arange(samples.shape[1], dtype=float) if ticks is None else ticks
        samples, shift = sampling.resample(ticks, samples)
        notes.append(
            f"interpolated linearly: {missing:,} missing values; "
            f"{len(signal.values):,} rows became {samples.shape[1]:,} even samples"
        )
    rate, source = _rate(stated, line, step, options.fs, notes)

    start = signal.start if table.start is None or not rate else table.start
    if line and line.seconds and (line.dated is not None or not options.fs):
        start, late = line.moment(first), shift * step * line.seconds
        start = (
            start + timedelta(seconds=late)
            if isinstance(start, datetime)
            else start * line.seconds + late
        )
    elif line and line.seconds is None and rate and table.start is not None:
        start = table.start + float(line.times[first]) / rate
    return Recording(
        samples=np.require(samples[0] if len(chosen) == 1 else samples, requirements=["C", "W"]),
        columns=tuple(column.label for column in chosen),
        fs=rate or 1.0,
        time_unit="s" if rate else "sample",
        fs_source=source,
        start=start,
        notes=tuple(notes),
    )


def _months_in_a_row(table: Table, notes: list[str]) -> Column | None:
    """Return the one monthly series of a table with a row for each year."""
    names = [column.bare_name[:3] for column in table.columns]
    years = table.columns[0].values
    if not set(MONTHS) <= set(names[1:]) or not np.all(np.abs(np.diff(years)) >= 1):
        return None
    months = [table.columns[names.index(name, 1)] for name in MONTHS]
    order = years.argsort()
    values = np.column_stack([month.values for month in months])[order].ravel()
    stamps = from_parts(years[order, np.newaxis], np.arange(1, 13)).ravel()
    known = np.flatnonzero(
        np.isfinite(values) & ~np.isin(values, placeholders(values[np.isfinite(values)]))
    )
    kept = slice(known[0], known[-1] + 1) if len(known) else slice(None)  # years may be unfinished
    lines = (
        None if months[0].lines is None else np.repeat(np.asarray(months[0].lines)[order], 12)[kept]
    )
    notes.append("read the twelve months of each year as one series; --column picks one month")
    fault = next((f"{month.label} {month.fault}" for month in months if month.fault), None)
    if fault:
        raise ValueError(fault)
    return Column(
        "months",
        values[kept],
        lines=lines,
        axis=Column.of("year and month", stamps[kept], lines=lines),
    )


def _choose(
    table: Table, keys: Sequence[str | int], timing: list[Column], notes: list[str]
) -> list[Column]:
    chosen = list(dict.fromkeys(column for key in keys for column in table.find(key)))
    for key in map(str, keys):
        namesakes = [c for c in table.columns if c.bare_name == key and c not in chosen]
        if key.isdecimal() and namesakes:
            remark = f"the channel named {key} is column {namesakes[0].number}"
            if table.find(key)[0] in timing:
                raise ValueError(f"column {key} is the time axis; {remark}")
            notes.append(f"took column {key} by its number; {remark}")
    if not keys:
        chosen = [c for c in table.columns if (c.is_numeric or c.nearly) and c not in timing]
        for likelier in (
            lambda c: not c.aside,
            lambda c: c.nearly or len(c.values) >= MIN_SAMPLES,
            lambda c: c.nearly or np.nanmin(c.values) < np.nanmax(c.values),
        ):
            chosen = list(filter(likelier, chosen)) or chosen
        if len(chosen) > 1:
            raise ValueError(
                f"the signal could be {listed(chosen, preview=True)}; choose with --column"
            )
        if not chosen:
            raise ValueError(f"found no signal among {listed(table.columns)}; choose with --column")
    for column in chosen:
        if column.fault or not column.is_numeric:
            raise ValueError(f"{column.described} {column.fault or 'has no values'}")
        for what, same in (
            ("rate", set(column.rates.values()) == set(chosen[0].rates.values())),
            ("length", len(column.values) == len(chosen[0].values)),
        ):
            if not same:
                raise ValueError(f"{chosen[0].described} and {column.described} differ in {what}")
        if len(column.values) < MIN_SAMPLES:
            raise ValueError(
                f"{column.described} has {len(column.values)} samples; "
                f"at least {MIN_SAMPLES} are needed"
            )
    return chosen


def _stated_rates(table: Table, signal: Column) -> dict[str, float]:
    """Return the rates stated for the channel, else in its struct, else anywhere in the file."""
    struct = signal.name.rpartition(".")[0]
    beside = {k: v for k, v in table.rates.items() if k.rpartition(".")[0] == struct and struct}
    return {f"from the file's '{k}'": v for k, v in (signal.rates or beside or table.rates).items()}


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
    if np.median(np.diff(first.times[:9999])) == 0:
        finer = (timeline(group, order) for group in groups[1:])
        return next((t for t in finer if t.seconds and np.median(np.diff(t.times)) > 0), first)
    return first


def _runs_backwards(groups: list[list[Column]], chosen: list[Column], options: Options) -> bool:
    try:
        line = _best_timeline(groups, chosen, options.date_order)
    except ValueError:
        return False
    return line is not None and is_descending(line.times)


def _rate(
    stated: dict[str, float], line: Timeline | None, step: float, fs: float | None, notes: list[str]
) -> tuple[float | None, str]:
    """Return the rate in Hz and its source: the caller, else the times, else the metadata."""
    found = dict(stated)
    if line and line.remark == SECONDS_OR_DAYS:
        if not fs:
            raise ValueError(f"{listed(line.columns)} may count {SECONDS_OR_DAYS}; give --fs")
    elif line and line.seconds:
        rate = float(f"{1 / (step * line.seconds):.15g}")
        timed = {f"from {listed(line.columns)} ({line.remark})": rate}
        # A stated rate outranks arrival times, and times whose unit is only assumed if they then
        # turn out to count samples, milliseconds or microseconds.
        ratio = next(iter(stated.values()), 0) / rate
        other_unit = step == 1 or any(math.isclose(ratio, k, rel_tol=1e-3) for k in (1e3, 1e6))
        outranked = line.remark == "arrival times" or ("taken as s" in line.remark and other_unit)
        found = found | timed if outranked else timed | found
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
