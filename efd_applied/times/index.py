"""The one reading of a pandas index. An index that holds times is believed."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from efd_paper.arrays import Bins, Floats

from .calendars import month_numbers, whole_weeks
from .clock_changes import clock_changes
from .index_times import looks_like_times, readings, varying_levels
from .spacing import grid_places
from .working_days import working_days


class Timing(NamedTuple):
    """What an index says of time."""

    times: pd.Index  # rising dates, durations or numbers
    places: Bins | None  # of the samples on an even grid; None if they lie on none

    @property
    def gaps(self) -> Bins:
        """The samples after which some are missing; all of them if there is no grid."""
        if self.places is None:
            return np.arange(len(self.times))
        return np.flatnonzero(np.diff(self.places) > 1)


def index_fault(fault: str, name: str) -> ValueError:
    """Return the error for an index which says that its rows are not one evenly sampled signal."""
    as_they_stand = f"if the rows are right as they stand, pass {name}.to_numpy()"
    return ValueError(f"the index of {name} {fault}. Or, {as_they_stand}")


def time_index(x: Any, axis: int, name: str = "x") -> pd.Index:
    """Return the labels along one axis of a Series, a DataFrame or xarray's DataArray.

    A table is refused if only the default, -1, would make time run across its columns.
    """
    axes = x.axes if hasattr(x, "iloc") else list(map(x.get_index, x.dims))
    if axis == -1 and len(axes) == 2 and _time_runs_down(*axes):
        raise ValueError(
            f"the index of {name} holds times, but the last axis runs across its {len(axes[1])} "
            f"columns; pass {name}.T or give axis=0, or axis=1 if each row is a signal"
        )
    return axes[axis]


def _time_runs_down(rows: pd.Index, columns: pd.Index) -> bool:
    """Dates are likelier to be the time than numbers are, and many numbers likelier than few."""
    down, across = _kinds_of_time(rows), _kinds_of_time(columns)
    if not down or only_numbers_rows(rows) or across & set("Mm"):
        return False
    return bool(down & set("Mm")) or len(rows) > len(columns)


def _kinds_of_time(index: pd.Index) -> set[str]:
    levels = map(index.get_level_values, range(index.nlevels))
    return {times.dtype.kind for level in levels for times in readings(level)}


def only_numbers_rows(index: pd.Index) -> bool:
    """Say whether the labels are 0, 1, 2 and so on, which pandas gives rows that have none."""
    return index.name is None and index.equals(pd.RangeIndex(len(index)))


def read_index(index: pd.Index, name: str = "x", freq: Any = None) -> Timing | None:
    """Return the times of an index, or None if it has none. Refuse times that do not rise.

    Labels may read in several ways, as ``01/02/03`` does. The one with the fewest gaps is taken.
    `freq` is the offset that the dates are known to keep to.
    """
    if isinstance(index, pd.MultiIndex):
        levels = varying_levels(index)
        if len(levels) > 1 and any(map(looks_like_times, levels)):
            step = "select one signal with xs(), or keep only its times with droplevel()"
            raise index_fault(f"varies in several levels; {step}", name)
        return read_index(levels[0], name, freq) if len(levels) == 1 else None
    if index.hasnans and not index.isna().all():
        raise index_fault(f"lacks a label in row {index.isna().argmax()}; fill it in", name)

    found, best = [], None
    for times in readings(index):
        found.append(times)
        for count in _counts(times, freq):
            if (np.diff(count) > 0).all():
                timing = Timing(times, grid_places(count))
                best = timing if best is None or len(timing.gaps) < len(best.gaps) else best
                if not len(best.gaps):
                    return best
    if best is None and found:
        raise index_fault(_disorder(index, found[0], name), name)
    if best is None and looks_like_times(index):
        fault = "could not be read as times; convert it with pd.to_datetime(..., format=...)"
        raise index_fault(fault, name)
    return best


def even_index(index: pd.Index, name: str = "x") -> Timing | None:
    """Return what `read_index` does, but refuse times that are not evenly spaced."""
    timing = read_index(index, name)
    if timing and len(timing.gaps):
        raise unevenness(index, timing, name)
    return timing


def unevenness(index: pd.Index, timing: Timing, name: str) -> ValueError:
    """Return the error for times that rise, but not evenly."""
    count = len(timing.gaps)
    fault = f"has {count:,} gap{'s' * (count > 1)}, the first after {index[timing.gaps[0]]}"
    if timing.places is None:
        fault = "is not evenly spaced"
    return index_fault(
        f"{fault}, which only refined_efd takes; give it a row for each step, as with "
        'reindex(..., method="ffill")',
        name,
    )


def _disorder(index: pd.Index, times: pd.Index, name: str) -> str:
    """Word why times do not rise, with the step that puts it right."""
    if index.has_duplicates:
        repeated = index[index.duplicated().argmax()]
        return f"repeats the label {repeated}, so it is not one signal; keep one row for each time"
    if times.is_monotonic_decreasing:
        return f"runs backwards; pass {name}.iloc[::-1]"
    step = f"pass {name}.sort_index()"
    if index.inferred_type == "string":  # which would be sorted by the alphabet
        step = f"convert it with pd.to_datetime, and {step}"
    return f"is out of order after {index[np.argmax(times[1:] <= times[:-1])]}; {step}"


def _counts(times: pd.Index, freq: Any) -> Iterator[Floats]:
    """Yield the ways to count the times: in seconds or their own unit, or as a calendar does."""
    if not isinstance(times, pd.DatetimeIndex):
        yield elapsed(times)
        return
    if times.freq is not None and times.is_monotonic_increasing:  # it knows its months and holidays
        yield np.arange(len(times), dtype=float)
    if (places := _places_of(times, freq)) is not None:
        yield places
        return
    if times.tz is None and len(times) > 1 and (changes := clock_changes(times.to_numpy())).any():
        yield elapsed(times) - np.r_[0, changes.cumsum()]
    yield elapsed(times)
    if times.is_monotonic_increasing:
        local = times.tz_localize(None).to_numpy("M8[us]")
        counts = month_numbers(local), whole_weeks(local), (working_days(local) or [None])[0]
        yield from (count for count in counts if count is not None)
        with warnings.catch_warnings(action="ignore"):  # that the type of the answer will change
            inferred = times.inferred_freq  # such as business hours
        if (places := _places_of(times, inferred)) is not None:
            yield places


def _places_of(dates: pd.DatetimeIndex, freq: Any) -> Floats | None:
    """Return the places of the dates among those of one of pandas' calendars, if all are there."""
    if freq is None or isinstance(freq, pd.offsets.Tick):
        return None
    places = pd.date_range(dates[0], dates[-1], freq=freq).get_indexer(dates)
    return places.astype(float) if places.min() >= 0 else None


def elapsed(times: pd.Index) -> Floats:
    """Return the times as numbers from any origin, in seconds if they have a unit."""
    if times.dtype.kind in "Mm":  # in two parts, since three centuries of nanoseconds overflow
        per_second = np.timedelta64(1, "s") // np.timedelta64(1, times.unit)
        seconds, rest = np.divmod(times.asi8, per_second)
        return (seconds - seconds[0]) + (rest - rest[0]) / per_second
    numbers = times.to_numpy()
    if numbers.dtype.kind == "f":  # as they stand, since their digits show how they were rounded
        return numbers.astype(float)
    return (numbers.astype(np.int64) - int(numbers[0])).astype(float)
