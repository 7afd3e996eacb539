"""Users' files in, samples and their times out.

One rule holds throughout: a reading is accepted if it explains every row, and no other reading that
gives different values or times does. Otherwise the refusal names the option that settles it.

Each of the `formats`, and `text`, gives a `Table`, in which what the format states is applied.
`assembly` makes the `Recording`, so every format passes through the same steps: `selection` chooses
the columns, `time_columns` reads their times, and `samples` accounts for each row.
"""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

import numpy as np

from efd_paper.checks import MIN_SAMPLES, check_integer, check_number, check_option

from .recording import WARNING, Recording

__all__ = ["Recording", "read_signal"]
DATE_ORDERS = "dmy", "mdy", "ymd", "yj", "my", "ym", "md", "dm"


class OutOfMemory(MemoryError, ValueError):
    """A `ValueError` too, like every other refusal of a file."""


def read_signal(
    path: str | os.PathLike[str],
    column: str | int | Sequence[str | int] | None = None,
    *,
    fs: float | None = None,
    time: str | int | None = None,
    time_unit: str | None = None,
    interpolate: bool = False,
    missing: str | float | Sequence[str | float] | None = None,
    date_order: str | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    skip: int = 0,
    skip_empty: bool = False,
    forward_fill: bool = False,
    rows: tuple[int, int] | None = None,
    at: Mapping[str, object] | Sequence[str] | None = None,
    gaps: bool = False,
    uneven: bool = False,
) -> Recording:
    """Read a signal from a table of text, a workbook, an array file or an instrument's file.

    Parameters
    ----------
    path : str or path
        The format is told from the content, which may be compressed.
    column : str, int or a sequence of them, optional
        Names, or numbers counted from 1. Needed if more than one column could be the signal.
    fs : float, optional
        Sampling rate in Hz, instead of that from a time column or the file's metadata.
    time : str or int, optional
        The time column, if it is not recognised; "none" ignores all time columns.
    time_unit : str, optional
        The unit of a time column that names none, such as "s", "ms", "days" or "years".
    interpolate : bool
        Sort the times, fill gaps and resample uneven times linearly, instead of refusing them.
        A gap at either end then takes the nearest value; otherwise it is left out, with a note.
    missing : str, float or a sequence of them, optional
        Words or numbers that mark a gap, beyond the usual ones. "none" says that a far-off value
        such as 999 is data.
    date_order : {"dmy", "mdy", "ymd", "yj", "my", "ym", "md", "dm"}, optional
        How to read dates such as 01/02/03; j is the day of the year.
    decimal : {".", ","}, optional
        The decimal mark.
    encoding : str, optional
        The text encoding.
    sheet : str, optional
        The sheet of a workbook.
    skip : int
        Lines to ignore at the top of a text file or sheet.
    skip_empty : bool
        In a table without times, rows of empty cells are only spacing, and not lost samples.
    forward_fill : bool
        As `interpolate`, but a gap takes the latest value before it, so nothing looks ahead.
        Gaps at the ends are left out, and trading days get no weekends.
    rows : (int, int), optional
        The first and the last row of data to read, counted from 1 as they stand in the file.
    at : mapping, optional
        A point of a gridded variable, such as ``{"latitude": 52.5, "longitude": 4}``; or a list of
        ``"NAME=VALUE"``. The nearest point of the grid is taken. In a table that holds several
        series, the label of one, such as ``{"sensor": "S2"}``.
    gaps : bool
        Keep the gaps in an even grid, instead of refusing them. Rows without a value are left out,
        and `Recording.times` has the times of the others, for `refined_efd`.
    uneven : bool
        The same for any times. They are sorted, and rows with the same time are averaged.

    Returns
    -------
    Recording
        The samples and their rate, with a note on everything that was assumed.

    Warns
    -----
    UserWarning
        If the first numbers of a text seem to belong to its header.

    Raises
    ------
    ValueError
        If the file is damaged, ambiguous, over a limit or too large for the memory, or an option
        cannot apply to it. The message names the option that settles it as the command line does:
        ``--date-order`` is `date_order`.
    OSError
        If the file cannot be opened.

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> from efd_applied import read_signal
    >>> text = "time (ms);sway\\n0;0,5\\n10;1,5\\n20;-0,5\\n30;2,0\\n"
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "beam.csv")
    ...     _ = path.write_text(text)
    ...     recording = read_signal(path)
    >>> recording.samples, recording.fs
    (array([ 0.5,  1.5, -0.5,  2. ]), 100.0)
    """
    from .assembly import assemble  # here, because these load Arrow
    from .formats.detection import load
    from .metadata import SECONDS
    from .table import Options

    if fs is not None:
        fs = check_number("fs", fs)
    if date_order is not None:
        check_option("date_order", date_order, DATE_ORDERS)
    if time_unit is not None and time_unit not in SECONDS:
        raise ValueError(
            f"--time-unit takes ns, us, ms, s, min, h, days or years; got {time_unit!r}"
        )
    if decimal is not None:
        check_option("decimal", decimal, (".", ","))
    marks = tuple(str(mark).strip() for mark in _as_list(missing))
    skip = check_integer("skip", skip, 0)
    if interpolate and forward_fill:
        raise ValueError("--interpolate and --forward-fill both fill the gaps; choose one")
    if (interpolate or forward_fill) and (gaps or uneven):
        filler = "--interpolate" if interpolate else "--forward-fill"
        raise ValueError(f"{filler} makes even rows, and --uneven keeps the times; choose one")
    options = Options(
        fs,
        time,
        time_unit,
        interpolate,
        marks,
        date_order,
        decimal,
        encoding,
        sheet,
        skip,
        skip_empty,
        forward_fill,
        None if rows is None else _as_stretch(rows),
        _as_point(at),
        gaps,
        uneven,
    )
    try:
        with np.errstate(all="ignore"):  # a file may hold infinities, which are found as gaps
            recording = assemble(load(Path(path), options), _as_list(column), options)
    except MemoryError:
        raise OutOfMemory("not enough memory to read the file; split the record") from None
    for note in recording.notes:
        if note.startswith(WARNING):
            warnings.warn(note.removeprefix(WARNING), stacklevel=2)
    return recording


def _as_list(given: object) -> list[Any]:
    return [] if given is None else np.ravel(np.array(given, dtype=object)).tolist()


def _as_stretch(rows: object) -> tuple[int, int]:
    if len(ends := _as_list(rows)) != 2:
        raise ValueError(f"--rows takes the first and the last row, got {rows!r}")
    first = check_integer("the first of --rows", ends[0], 1)
    return first, check_integer("the last of --rows", ends[1], first + MIN_SAMPLES - 1)


def _as_point(at: object) -> dict[str, str]:
    if isinstance(at, Mapping):
        at = [f"{name}={value}" for name, value in at.items()]
    point: dict[str, str] = {}
    for entry in _as_list(at):
        name, _, value = (part.strip() for part in str(entry).partition("="))
        if not (name and value) or name.casefold() in point:
            raise ValueError(f"--at takes NAME=VALUE, once for each name; got {entry!r}")
        point[name.casefold()] = value
    return point
