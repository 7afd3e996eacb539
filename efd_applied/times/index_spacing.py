"""The one reading of a pandas index: evenly spaced, uneven, or without times."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd
from pandas.tseries.frequencies import to_offset
from pandas.tseries.offsets import BaseOffset, Tick

from efd_paper.arrays import Floats

from .index_times import looks_like_times, possible_times
from .working_days import WorkingWeek

UNREAD = (
    "could not be read as times, so their order and spacing are unchecked; "
    "pass them through pd.to_datetime(format=...), or drop them with to_numpy()"
)
AMBIGUOUS = "may have the day or the month first; pass them through pd.to_datetime(format=...)"
LEVELS = "vary in several levels; select one signal with xs(), or make its times the only index"
HOLE_RATIO = 1.6  # of a step to the median one, or the inverse; a missing sample makes it 2
DRIFT = 0.01  # of the record: a sample that is further from its even place shows a change of rate


@dataclass(frozen=True)
class Timing:
    """What an index says of time."""

    index: pd.Index
    times: np.ndarray | None = None  # dates (in UTC if they have a zone), durations or numbers
    zone: Any = None
    step: BaseOffset | WorkingWeek | float = np.nan  # a float is in seconds, for dates
    holes: tuple[int, ...] = ()  # the samples after which the step is another
    doubt: str = ""  # what is uncertain about the labels, and what to pass instead
    date_format: str | None = None  # of dates as text
    level: int | None = None  # of a MultiIndex, that holds the times
    source: tuple[Any, ...] = ()  # the first label in its other levels, such as a site's name

    @property
    def spacing(self) -> Literal["even", "uneven", "no times"]:
        """The answer in a word."""
        return "no times" if self.times is None else "uneven" if self.holes else "even"

    @property
    def kind(self) -> Literal["dates", "durations", "numbers"] | None:
        """What the times are."""
        if self.times is None:
            return None
        kind = self.times.dtype.kind
        return "dates" if kind == "M" else "durations" if kind == "m" else "numbers"

    @property
    def falls(self) -> np.ndarray:
        """For each step, whether it goes back in time."""
        return np.zeros(0, bool) if self.times is None else self.times[1:] < self.times[:-1]

    @property
    def rises(self) -> np.ndarray:
        """For each step, whether it goes forward in time."""
        return np.zeros(0, bool) if self.times is None else self.times[1:] > self.times[:-1]

    @property
    def is_backwards(self) -> bool:
        """Whether more steps go back than forward."""
        return bool(np.count_nonzero(self.falls) > np.count_nonzero(self.rises))

    def steps(self, times: np.ndarray) -> Floats:
        """Count the samples from each of these times to the next: 1 where none is missing."""
        if isinstance(self.step, WorkingWeek):
            return self.step.steps(times)
        if isinstance(self.step, BaseOffset):
            local = self.in_local_time(times)
            grid = pd.date_range(local[0] - self.step, local[-1] + 2 * self.step, freq=self.step)
            return np.diff(grid.get_indexer(local, "nearest")).astype(float)
        return np.rint(_lengths(times) / self.step)

    def in_local_time(self, dates: np.ndarray) -> pd.DatetimeIndex:
        """Return dates in the local time of the index."""
        return pd.DatetimeIndex(dates, tz="UTC").tz_convert(self.zone).tz_localize(None)


def read_index(index: pd.Index, like: Timing | None = None) -> Timing:
    """Return what an index says of time. One that continues another is read `like` that one.

    Dates as text may fit two formats. They are certain then if just one spaces them evenly.
    """
    if isinstance(index, pd.MultiIndex):
        return _read_levels(index, like)
    possible = possible_times(index, like.date_format if like else None)
    readings = [_spaced(index, times, date_format) for date_format, times in possible.items()]
    if not readings:
        return Timing(index, doubt=UNREAD if looks_like_times(index) else "")
    best = min(readings, key=lambda reading: len(reading.holes))
    rivals = [other for other in readings if other.spacing == best.spacing]
    is_certain = all(possible[best.date_format].equals(possible[r.date_format]) for r in rivals)
    return best if is_certain else replace(best, doubt=AMBIGUOUS)


def _read_levels(index: pd.MultiIndex, like: Timing | None) -> Timing:
    """Read the level that holds the times: one that varies, and dates rather than numbers."""
    levels = [read_index(index.get_level_values(k), like) for k in range(index.nlevels)]
    varies = [level.index.nunique() > 1 for level in levels]
    merits = [
        (level.kind is not None, is_varied, level.kind != "numbers")
        for level, is_varied in zip(levels, varies, strict=True)
    ]
    k = merits.index(max(merits))
    if like and like.level is not None and like.level < len(levels):
        k = like.level
    timing = replace(levels[k], level=k, source=index[0][:k] + index[0][k + 1 :])
    is_another = like and like.source and like.source != timing.source
    if sum(varies) <= 1 and not is_another and timing.index.is_unique:
        return timing

    if timing.kind == "dates":
        is_subdivided = not timing.index.is_unique and not timing.falls.any()  # as in (date, hour)
        return Timing(index, doubt=LEVELS) if is_subdivided else replace(timing, doubt=LEVELS)
    # Numbers may start again, as months do in a year, or rows in a file. They then fall at most
    # once more often than they rise, so only a level that falls more often shows a reversal.
    for position, level in enumerate(levels):
        if np.count_nonzero(level.falls) > np.count_nonzero(level.rises) + 1:
            return replace(level, level=position, doubt=LEVELS)
    return Timing(index, doubt=LEVELS)


def _spaced(index: pd.Index, labels: pd.Index, date_format: str | None) -> Timing:
    """Find the step of the times, and the holes in them."""
    zone = getattr(labels, "tz", None)
    times = (labels.tz_convert(None) if zone else labels).to_numpy()
    timing = Timing(index, times, zone, date_format=date_format)
    freq = index.freq if isinstance(index, pd.DatetimeIndex) else None
    if freq is not None and not isinstance(freq, Tick):  # it knows its months and holidays
        declared = replace(timing, step=freq)
        if zone is None or (declared.steps(times) == 1).all():  # it may be that of another zone
            return declared
    best = _by_usual_step(timing)
    if not best.holes or best.kind != "dates" or not labels.is_monotonic_increasing:
        return best
    if step := WorkingWeek.of(times) or _inferred(labels):
        holes = np.flatnonzero(replace(timing, step=step).steps(times) != 1)
        if len(holes) < len(best.holes):
            return replace(timing, step=step, holes=tuple(holes))
    return best


def _by_usual_step(timing: Timing) -> Timing:
    """Find the usual step and those that differ, or else the place where the rate changes."""
    assert timing.times is not None
    lengths = _lengths(timing.times)
    if len(lengths) and lengths.min() == lengths.max() != 0:  # exactly even, as most are
        return replace(timing, step=float(lengths[0]))
    moves = lengths[np.isfinite(lengths) & (lengths != 0)]
    if not len(moves):
        return replace(timing, holes=tuple(range(len(lengths))))
    ratios = lengths / np.quantile(moves, 0.5, method="lower")
    is_usual = (ratios > 1 / HOLE_RATIO) & (ratios < HOLE_RATIO)
    step, holes = lengths[is_usual].mean(), np.flatnonzero(~is_usual)
    drift = np.abs(np.cumsum(lengths / step - 1))
    if not len(holes) and drift.max() > max(DRIFT * len(lengths), 1):
        holes = drift.argmax(keepdims=True) + 1
    return replace(timing, step=float(step), holes=tuple(holes))


def _inferred(dates: pd.DatetimeIndex) -> BaseOffset | None:
    """Return the offset that pandas infers, such as business hours. It knows no holidays."""
    with warnings.catch_warnings(action="ignore"):  # that the type of the answer will change
        return to_offset(dates.inferred_freq)


def _lengths(times: np.ndarray) -> Floats:
    """Return the differences, in seconds if the times have a unit."""
    if times.dtype.kind in "Mm":
        return np.diff(times) / np.timedelta64(1, "s")
    return np.diff(times.astype(np.int64) if times.dtype.kind == "u" else times).astype(float)
