"""What a reader returns, and the limits on what it accepts."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np

from efd_applied.times.dates import Dates, duration
from efd_applied.times.units import KnownUnit
from efd_paper.arrays import Floats

MAX_BYTES = 2_000_000_000  # of a file, packed or unpacked
MAX_CELLS = 50_000_000  # of a table, and samples after interpolation
MAX_COLUMNS = 4096
UNFINISHED = "the recording is unfinished or cut short; it was read up to its last whole record"
INTERPOLATED = "interpolated linearly"
WARNING = "Warning: "  # starts a note that doubts the reading itself


class IdleOptions(ValueError):
    """Options, whose names are the `args`, cannot apply to a file. They may serve others."""

    def __str__(self) -> str:
        return f"{as_flags(self.args)} cannot apply to this file; leave that out"


def as_flags(names: Iterable[str]) -> str:
    """Return the names of options as the command line spells them."""
    return " and ".join(f"--{name.replace('_', '-')}" for name in names)


@dataclass(frozen=True, eq=False, kw_only=True)
class Recording:
    """Samples from a file. They are evenly spaced, unless gaps or uneven times were asked for.

    Attributes
    ----------
    samples : ndarray, shape (n,) or (n_columns, n)
        One row for each column, if several were chosen. Only a gap that was kept is NaN.
    times : ndarray, shape (n,)
        Each sample's time since the first, in the `time_unit`.
    columns : tuple of str
        The names of the chosen columns.
    fs : float
        The sampling rate, or that of the usual step: in samples for each `time_unit`.
    time_unit : {"s", "unit", "sample", "trading day"}
        The unit of ``1 / fs``: "unit" is that of a time column which names none, and "sample"
        means that the rate is unknown.
    fs_source : str
        Where the rate came from, in words.
    start : datetime, float or None
        The first sample's date, or its time in the `time_unit`, if the file gives one.
    dates : ndarray, shape (n,), or None
        Each sample's date, in UTC if the file gives offsets; or its year or age, as a number.
    notes : tuple of str
        Everything that was assumed, skipped or interpolated.

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> import numpy as np
    >>> from efd_applied import read_signal
    >>> with TemporaryDirectory() as folder:
    ...     np.savez(Path(folder, "beam.npz"), strain=np.cos(np.arange(500)), fs=1000)
    ...     print(read_signal(Path(folder, "beam.npz")))
    Read strain: 500 samples
    Rate 1000 Hz, from the file's 'fs'
    """

    samples: Floats = field(repr=False)
    columns: tuple[str, ...]
    fs: float
    time_unit: KnownUnit
    fs_source: str
    start: datetime | float | None
    notes: tuple[str, ...]
    _dates: Dates | None = field(default=None, repr=False)
    _ticks: Floats | None = field(default=None, repr=False)  # the times in steps, unless even
    _measured: Recording | None = field(default=None, repr=False)  # before any filling

    @property
    def times(self) -> Floats:
        """Each sample's time since the first."""
        ticks = np.arange(self.samples.shape[-1]) if self._ticks is None else self._ticks
        return ticks * float(f"{1 / self.fs:.14g}")  # the rate was kept to 15 digits

    @property
    def dates(self) -> np.ndarray | None:
        """Each sample's date, year or age; None if the file has none."""
        if self._dates:
            return self._dates.values
        if not isinstance(self.start, datetime) or self.time_unit != "s":
            return None
        return np.datetime64(self.start, "us") + duration(self.times)

    def __str__(self) -> str:
        rates = {"s": f"{self.fs:.9g} Hz", "sample": "unknown"}
        rate = rates.get(self.time_unit, f"{self.fs:.9g} a {self.time_unit}")
        what = f"{', '.join(self.columns)}: {self.samples.shape[-1]:,} samples"
        lines = f"Read {what}", f"Rate {rate}, {self.fs_source}"
        notes = (note if note.startswith(WARNING) else f"Note: {note}" for note in self.notes)
        return "\n".join((*lines, *notes))


def check_limit(size: int, limit: int, what: str) -> None:
    """Refuse a file beyond a limit, before its content is loaded."""
    if size > limit:
        raise ValueError(f"{size:,} {what} is over the limit of {limit:,}; split the record")
