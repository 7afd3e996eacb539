"""Users' files in, evenly spaced samples and their rate out.

A format module (`text`, `excel`, `arrays`) makes a `Table`; `selection` chooses its columns and
settles the rate, with the help of `timeline` and `sampling`.
"""

from __future__ import annotations

import os
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import Literal

import numpy as np

from efd_paper.checks import check_integer, check_number, check_option

from .recording import MAX_BYTES, MAX_TEXT_BYTES, Recording, check_limit
from .table import DateOrder, Table

__all__ = ["Recording", "read_signal"]


def read_signal(
    path: str | os.PathLike[str],
    column: str | int | Sequence[str | int] | None = None,
    *,
    fs: float | None = None,
    time: str | int | None = None,
    interpolate: bool = False,
    date_order: DateOrder | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    skip: int = 0,
) -> Recording:
    """Read a signal from a text, Excel, MATLAB, NumPy, WAV, LabVIEW or PEER file.

    Parameters
    ----------
    path : str or path
    column : str, int or a sequence of them, optional
        Names, or numbers counted from 1. Needed if more than one column could be the signal.
    fs : float, optional
        Sampling rate in Hz, instead of that from a time column or the file's metadata.
    time : str or int, optional
        The time column, if it is not recognised; "none" ignores all time columns.
    interpolate : bool
        Fill gaps and resample uneven times linearly, instead of refusing them. A gap at either
        end takes the nearest value.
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
        If the file is damaged, ambiguous or over a limit. The message names the option that
        settles it as the command line spells it: ``--date-order`` is `date_order`.
    OSError
        If the file cannot be opened.
    """
    from .selection import select  # here, because it loads pandas

    if fs is not None:
        fs = check_number("fs", fs)
    if date_order is not None:
        check_option("date_order", date_order, ("dmy", "mdy", "ymd"))
    if decimal is not None:
        check_option("decimal", decimal, (".", ","))
    skip = check_integer("skip", skip, 0)
    file = Path(path)
    size = file.stat().st_size
    if not file.is_file():
        raise ValueError("this is a folder or a device, not a file")
    check_limit(size, MAX_BYTES, "bytes")
    with file.open("rb") as stream:
        magic = stream.read(520)
    try:
        table = _load(file, magic, encoding, decimal, sheet, skip)
    except ValueError:
        raise
    except Exception as error:  # each library has errors of its own for a damaged file
        raise ValueError(f"the file seems damaged ({type(error).__name__}: {error})") from error
    keys = [] if column is None else np.ravel(np.array(column, dtype=object)).tolist()
    return select(table, keys, fs=fs, time=time, date_order=date_order, interpolate=interpolate)


def _load(
    path: Path,
    magic: bytes,
    encoding: str | None,
    decimal: str | None,
    sheet: str | None,
    skip: int,
) -> Table:
    """Choose the format by the first bytes, since names often mislead."""
    from . import arrays, excel, text

    suffix = path.suffix.casefold()
    if not magic:
        raise ValueError("the file is empty")
    if magic.startswith(b"PK\3\4"):
        with zipfile.ZipFile(path) as archive:
            check_limit(sum(m.file_size for m in archive.infolist()), MAX_BYTES, "bytes unpacked")
            is_numpy = all(name.endswith(".npy") for name in archive.namelist())
        return (
            arrays.read_numpy(path) if is_numpy else excel.read_workbook(path, sheet, decimal, skip)
        )
    if magic.startswith(b"\xd0\xcf\x11\xe0"):
        return excel.read_workbook(path, sheet, decimal, skip)
    if magic.startswith(b"\x93NUMPY"):
        return arrays.read_numpy(path)
    if magic.startswith((b"RIFF", b"RIFX", b"RF64")):
        return arrays.read_wav(path)
    if b"\x89HDF" in (magic[:4], magic[512:516]):
        return arrays.read_hdf5(path)
    if (magic[126:128] in (b"IM", b"MI") and b"\0" in magic) or (
        suffix == ".mat" and b"\0" in magic
    ):
        return arrays.read_matlab(path)
    if magic.startswith(b"\x80") or suffix in (".pkl", ".pickle"):
        raise ValueError("this is a pickle, which is never loaded; save the data as CSV or .npy")
    check_limit(path.stat().st_size, MAX_TEXT_BYTES, "bytes of text")
    return text.read_text(path.read_bytes(), suffix, encoding, decimal, skip)
