"""The axis of time in a plot: dates, years, ages, or the time since the start."""

from __future__ import annotations

from datetime import datetime
from typing import NamedTuple

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.image import AxesImage

from efd_applied.results.annotations import annotations_of
from efd_applied.times.units import DAY, YEAR, TimeUnit, readable_units
from efd_paper.arrays import Floats
from efd_paper.decomposition import Decomposition


class TimeAxis(NamedTuple):
    """The place of each sample along the axis."""

    places: Floats
    label: str
    is_dated: bool = False  # the places are Matplotlib's days

    def draw(self, ax: Axes) -> None:
        """Set the limits, the ticks and the label."""
        if self.is_dated:
            ax.xaxis.set_major_locator(locator := dates.AutoDateLocator(maxticks=8))
            ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))
        elif self.label == "Year":
            ax.ticklabel_format(axis="x", useOffset=False)
        ax.set_xlabel(self.label, parse_math=False)
        ax.set_xlim(self.places[0], self.places[-1])

    def align(self, image: AxesImage) -> None:
        """Move the columns of an image, which are even in samples, to those samples' places."""
        grid = np.asarray(image.get_array())
        along = (self.places - self.places[0]) / (self.places[-1] - self.places[0])
        middles = (np.arange(grid.shape[1]) + 0.5) / grid.shape[1]
        columns = np.interp(middles, along, np.linspace(0, grid.shape[1], len(along)))
        image.set_data(grid[:, columns.astype(int)])


def date_axis(values: np.ndarray, name: str) -> TimeAxis | None:
    """Return the axis of each sample's date, year or age; None if they would not make one."""
    if values.dtype.kind != "M":
        steps = np.diff(values)
        return TimeAxis(values, name) if (steps > 0).all() or (steps < 0).all() else None
    days = dates.date2num(values)
    span, latest = days[-1] - days[0], np.maximum.accumulate(days)
    is_in_order = np.max(latest - days) <= 1.01 / 24  # a clock may go back an hour
    if not (span * DAY > 1 and is_in_order and _can_be_drawn(days)):
        return None
    return TimeAxis(latest, "Date" if span > 3 else "Time", is_dated=True)


def _can_be_drawn(days: Floats) -> bool:
    """Say whether they lie in the years 1 to 9999, beyond which Matplotlib has no dates."""
    first, last = dates.date2num([datetime.min, datetime.max])
    return bool(first <= days.min() and days.max() < last)


def even_axis(result: Decomposition, unit: TimeUnit, start: datetime | float | None) -> TimeAxis:
    """Return the axis of even steps from a `start`, which counts only if the file has times."""
    elapsed, units = result.time, readable_units(result.fs, unit)
    start = start if unit in ("s", "unit") else None
    if isinstance(start, datetime) and elapsed[-1] > 1:
        days = dates.date2num(start) + elapsed / DAY
        label = "Date" if elapsed[-1] > 3 * DAY else "Time"
        if _can_be_drawn(days):
            return TimeAxis(days, label, is_dated=True)
    since = 0.0 if start is None or isinstance(start, datetime) else start
    label = f"Time{'' if since else ' from start'} ({units.time})"
    return TimeAxis((since + elapsed) / units.size, label)


def own_axis(result: Decomposition, unit: TimeUnit, start: datetime | float | None) -> TimeAxis:
    """Return the axis that a `start` implies, or else that of a pandas input's dates."""
    if unit == "s" and isinstance(start, float):
        if 3e8 < start < 5e9:  # Unix time
            start = np.datetime64(round(start * 1e6), "us").item()
        elif 1000 * YEAR <= start < 3000 * YEAR:
            return TimeAxis((start + result.time) / YEAR, "Year")
    axis = None
    if start is None and (labels := annotations_of(result).labels):
        from efd_applied.times.index import read_index  # loads pandas

        timing = read_index(labels.samples) if labels.times is None else None
        times = timing.times if timing else labels.times
        if times is not None and times.dtype.kind == "M":
            axis = date_axis(times.tz_localize(None).to_numpy(), "Date")
        elif times is not None and times.name is not None and times.dtype.kind in "fiu":
            axis = date_axis(times.to_numpy(float), str(times.name))
    return axis or even_axis(result, unit, start)
