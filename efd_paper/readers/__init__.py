"""Users' files in, evenly spaced samples and their rate out.

`formats` picks a reader, which makes a `Table`. For text, `layout` studies a sample of the lines
and `body` has Arrow parse the rest. `selection` then chooses the columns, with `gaps` for their
values, and `timeline`, `ordering` and `sampling` for their times.
"""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal

import numpy as np

from efd_paper.checks import check_integer, check_number, check_option

from .recording import Recording
from .table import DateOrder, Options

__all__ = ["Recording", "read_signal"]


class OutOfMemory(MemoryError, ValueError):
    """A `ValueError` too, like every other refusal of a file."""


def read_signal(
    path: str | os.PathLike[str],
    column: str | int | Sequence[str | int] | None = None,
    *,
    fs: float | None = None,
    time: str | int | None = None,
    interpolate: bool = False,
    missing: str | float | Sequence[str | float] | None = None,
    date_order: DateOrder | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    skip: int = 0,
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
    interpolate : bool
        Sort the times, fill gaps and resample uneven times linearly, instead of refusing them.
        A gap at either end takes the nearest value.
    missing : str, float or a sequence of them, optional
        Words or numbers that mark a gap, beyond the usual ones. "none" says that a far-off value
        such as 999 is data.
    date_order : {"dmy", "mdy", "ymd"}, optional
        How to read dates such as 01/02/03.
    decimal : {".", ","}, optional
        The decimal mark.
    encoding : str, optional
        The text encoding.
    sheet : str, optional
        The sheet of a workbook.
    skip : int
        Lines to ignore at the top of a text file or sheet.

    Raises
    ------
    ValueError
        If the file is damaged, ambiguous, over a limit or too large for the memory. The message
        names the option that settles it as the command line does: ``--date-order`` is `date_order`.
    OSError
        If the file cannot be opened.
    """
    from .formats.detection import load  # here, because these load Arrow
    from .selection import select

    if fs is not None:
        fs = check_number("fs", fs)
    if date_order is not None:
        check_option("date_order", date_order, ("dmy", "mdy", "ymd"))
    if decimal is not None:
        check_option("decimal", decimal, (".", ","))
    marks = tuple(str(mark).strip() for mark in _as_list(missing))
    skip = check_integer("skip", skip, 0)
    options = Options(fs, time, interpolate, marks, date_order, decimal, encoding, sheet, skip)
    try:
        with np.errstate(all="ignore"):  # a file may hold infinities, which are found as gaps
            return select(load(Path(path), options), _as_list(column), options)
    except MemoryError:
        raise OutOfMemory("not enough memory to read the file; split the record") from None


def _as_list(given: object) -> list[Any]:
    return [] if given is None else np.ravel(np.array(given, dtype=object)).tolist()
