"""Which times and rates are a signal's own.

In a file with groups, structs or tables, each belongs to the signals that are nearest to it in that
tree. So a group's own time serves only that group, while one at the top, or in a group of settings,
serves all that have none nearer.
"""

from __future__ import annotations

import re
from datetime import timedelta

import numpy as np

from efd_applied.readers.metadata import SECONDS, TIME_NAME
from efd_applied.readers.table import Column, Options, Table, listed

from .reading import read_times
from .recognition import time_groups
from .timeline import Timeline

SHORTEST_SIGNAL = 100  # a shorter vector may be a setting, such as the channels' gains
Groups = list[list[Column]]  # each is a set of columns that together tell the time


def shared_time(
    table: Table,
    chosen: list[Column],
    groups: Groups,
    named: list[Column],
    options: Options,
    notes: list[str],
) -> tuple[Timeline | None, dict[str, float]]:
    """Return the times and the stated rates of the chosen columns, which must all agree."""
    signal = chosen[0]
    if any(column.size != signal.size for column in named):
        raise ValueError(
            f"{listed(named)} and {signal.described} differ in length; choose another --time"
        )
    own, rates = _own_time(table, signal, groups)
    own = [named] if named else [group for group in own if not set(group) & set(chosen)]
    is_ignored = options.time == "none"
    line = readable(own, options) if is_ignored else _finest(own, options)

    for column in chosen[1:]:
        other, other_rates = _own_time(table, column, groups)
        other = [g for g in other if not set(g) & set(chosen)]
        if set(other_rates.values()) != set(rates.values()):
            _refuse_together(signal, column, "rate")
        if column.size != signal.size:
            _refuse_together(signal, column, "length")
        if options.time is None and not (
            _start_together(signal, column, rates)
            and (other[:1] == own[:1] or _same_times(line, _finest(other, options)))
        ):
            _refuse_together(signal, column, "their times")
    if (is_ignored or not line) and not (rates or options.fs):
        notes += [
            f"'{name}' ({rate:g} Hz) belongs to another signal; if it holds here too, give --fs"
            for name, rate in list(table.rates.items())[:1]
        ]
    return line, {f"from the file's '{name}'": rate for name, rate in rates.items()}


def _own_time(table: Table, signal: Column, groups: Groups) -> tuple[Groups, dict[str, float]]:
    """Return a signal's time columns, the likeliest first, and the rates stated for it."""
    rates = signal.rates or table.rates
    if table.nested:
        groups, rates = _nearest_in_tree(table, signal, groups)
    if signal.axis:
        return [[signal.axis]], rates
    groups = [group for group in groups if group[0].size == signal.size]
    # Where channels have time columns of their own, that is their namesake or the last before them.
    namesakes = [group for group in groups if set() < _words(group[0]) <= _words(signal)]
    before = [
        group
        for group in groups
        if group[0].name and group[0].bare_name == groups[0][0].bare_name
        if group[0].number < signal.number
    ]
    return namesakes[:1] + before[-1:] + groups, rates


def _words(column: Column) -> set[str]:
    """Return the words of a name that are not about time, such as gyro in gyro_time_ms."""
    words = re.findall(r"[^\W_]+", column.bare_name)
    return {w for w in words if not TIME_NAME.fullmatch(w) and (len(w) == 1 or w not in SECONDS)}


def _nearest_in_tree(
    table: Table, signal: Column, groups: Groups
) -> tuple[Groups, dict[str, float]]:
    own = _path(signal.name)
    timing = {column for group in groups for column in group}
    shortest = min(SHORTEST_SIGNAL, signal.size)
    # For each branch of the tree, the signals that are in it.
    signals: dict[tuple[str, ...], set[str]] = {}
    for column in table.columns:
        if column not in timing and not column.aside and column.size >= shortest:
            path = _path(column.name)
            for depth in range(1, len(path) + 1):
                signals.setdefault(path[:depth], set()).add(column.name)

    def nearness(name: str) -> int:
        """Return the depth of the branch shared with the signal; -1 if another one is nearer."""
        path = _path(name)
        depth = sum(path[:k] == own[:k] for k in range(1, min(len(path), len(own)) + 1))
        return -1 if signals.get(path[: depth + 1], set()) - {name, signal.name} else depth

    own_group = len(own) - 1
    near = [
        column
        for column in table.columns
        if column.size == signal.size
        and nearness(column.name) >= (0 if column in timing else own_group)
    ]
    groups = time_groups(near)
    rate_depth = own_group if signal.rates else max([0, *map(nearness, table.rates)])
    rates = {name: rate for name, rate in table.rates.items() if nearness(name) == rate_depth}
    # The channel's own rate and its group's time are equally near, and then the time counts.
    depth = max([min(rate_depth, own_group), *(nearness(group[0].name) for group in groups)])
    return [group for group in groups if nearness(group[0].name) == depth], signal.rates or rates


def _path(name: str) -> tuple[str, ...]:
    """Return the groups above a series; the columns of a matrix count as a group."""
    return tuple(re.split(r"[.#]", name))


def _finest(groups: Groups, options: Options) -> Timeline | None:
    """Return the first of the times, unless only a later one moves on at each sample."""
    if not groups:
        return None
    first = read_times(groups[0], options)
    if np.median(np.diff(first.times[:9999])) == 0:
        finer = (read_times(group, options) for group in groups[1:])
        return next((t for t in finer if t.unit != "sample" and np.median(np.diff(t.times))), first)
    return first


def readable(groups: Groups, options: Options) -> Timeline | None:
    """Return the times, or None if they are refused."""
    try:
        return _finest(groups, options)
    except ValueError:
        return None


def _start_together(a: Column, b: Column, rates: dict[str, float]) -> bool:
    """Say whether the stated starts, where both have one, are within half a sample."""
    if a.start is None or b.start is None or type(a.start) is not type(b.start):
        return True
    apart = abs(a.start - b.start)  # type: ignore[operator]
    seconds = apart.total_seconds() if isinstance(apart, timedelta) else apart
    return seconds * max(rates.values(), default=1) <= 0.5


def _same_times(a: Timeline | None, b: Timeline | None) -> bool:
    """Say whether two series of times are everywhere within half a step."""
    if not (a and b):
        return False
    first, second = (
        (line.dates.values - np.datetime64(0, "s")) / np.timedelta64(1, "s")
        if line.dates and line.is_dated
        else line.times * line.seconds
        for line in (a, b)
    )
    return not (np.abs(first - second) > np.nanmedian(np.abs(np.diff(first))) / 2).any()


def _refuse_together(a: Column, b: Column, what: str) -> None:
    raise ValueError(f"{a.described} and {b.described} differ in {what}; read one at a time")
