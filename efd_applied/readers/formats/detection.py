"""A table from a file's first bytes, or else its suffix, to the reader of that format."""

from __future__ import annotations

import bz2
import gzip
import lzma
import re
import shutil
import tempfile
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from efd_applied.readers.recording import MAX_BYTES, check_limit
from efd_applied.readers.table import Options, Table
from efd_applied.readers.text.encoding import read_utf8
from efd_applied.readers.text.reading import read_table

from . import audio, edf, excel, hdf5, labview, matlab, npy, parquet, peer, tdms, uff

Reader = Callable[[Path, Options], Table]
HEAD = 1 << 12  # bytes that hold a signature
PIECE = 1 << 22  # bytes that are unpacked at a time
CONTROL_CODES = 0.02  # of the first characters: with more, they are no text


def load(path: Path, options: Options) -> Table:
    """Return the columns of a file."""
    size = path.stat().st_size
    if not path.is_file():
        raise ValueError("this is a folder or a device; name a file")
    check_limit(size, MAX_BYTES, "bytes")
    try:
        return _read(path, options)
    except (ValueError, MemoryError, Warning):
        raise
    except EOFError:
        raise ValueError(
            "the file is truncated; copy it again, or if it is packed, unpack what is there"
        ) from None
    except Exception as error:  # each library has errors of its own for a damaged file
        if isinstance(error, OSError) and error.errno:
            raise
        if re.search(r"(?i)memory|bad_alloc|malloc|failed to map|start new thread", str(error)):
            raise MemoryError from None
        raise ValueError(
            f"the file seems damaged ({type(error).__name__}: {error}); copy or export it again"
        ) from error


def _read(path: Path, options: Options) -> Table:
    import h5py

    with path.open("rb") as file:
        head = file.read(HEAD)
    if not head:
        raise ValueError("the file is empty; copy or export it again")
    suffix = (
        ".hea" if b"\0" in head and path.with_suffix(".hea").exists() else path.suffix.casefold()
    )
    signed = (
        reader for signature, reader in BY_SIGNATURE.items() if re.match(signature, head, re.S)
    )
    reader = next(signed, None) or (hdf5.read_hdf5 if h5py.is_hdf5(path) else BY_SUFFIX.get(suffix))
    if isinstance(reader, tuple):
        raise ValueError("this is {}, which is not read; {}".format(*reader))
    is_text = suffix == ".mat" and reader is matlab.read_matlab and b"\0" not in head
    return (reader if reader and not is_text else _read_text)(path, options)


def _read_text(path: Path, options: Options) -> Table:
    text, notes = read_utf8(path, options.encoding)
    head = text[:HEAD].lstrip()
    if len(re.findall(rb"[\0-\x08\x0e-\x19]", head)) > max(CONTROL_CODES * len(head), 1):
        raise ValueError("the file is neither text nor a known binary format; export it as CSV")
    if head.startswith(b"LabVIEW Measurement"):
        table = labview.read_labview(text[:], options)
    elif path.suffix.casefold() in peer.SUFFIXES or re.match(rb"P(EER|ACIFIC) .*NPTS", head, re.S):
        table = peer.read_peer(text[:].decode())
    else:
        table = read_table(text, options)
    table.notes += notes
    table.takes = "encoding", "decimal", "skip", "skip_empty"
    return table


def _read_zip(path: Path, options: Options) -> Table:
    with zipfile.ZipFile(path) as archive:
        check_limit(sum(m.file_size for m in archive.infolist()), MAX_BYTES, "bytes unpacked")
        names = [n for n in archive.namelist() if not re.search(r"/$|^__MACOSX/|\.DS_Store$", n)]
        if all(name.endswith(".npy") for name in names):
            return npy.read_numpy(path, options)
        if {"[Content_Types].xml", "content.xml"} & set(names):
            return excel.read_workbook(path, options)
        if len(names) > 1:
            listed = ", ".join(map(repr, names[:5])) + ", ..." * (len(names) > 5)
            raise ValueError(f"the archive holds {len(names)} files ({listed}); unpack one")
        if archive.getinfo(names[0]).flag_bits & 1:
            raise ValueError("the archive is encrypted; unpack it first")
        return _read_unpacked(archive.open(names[0]), names[0], options)


def _read_unpacked(stream: Any, name: str, options: Options) -> Table:
    """Read a copy, since most libraries need a real file. It is measured before it is written."""
    with stream, tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        while stream.read(PIECE):
            check_limit(stream.tell(), MAX_BYTES, "bytes unpacked")
        stream.seek(0)
        with (path := Path(folder, f"unpacked{Path(name).suffix}")).open("wb") as copy:
            shutil.copyfileobj(stream, copy)
        return _read(path, options)


def _packed(unpack: Callable[[Path], Any]) -> Reader:
    return lambda path, options: _read_unpacked(unpack(path), path.stem, options)


# A format that is not read has its name and a way to convert it.
SEISMIC = "export a trace with ObsPy, as text or .npy"
PICKLE = "a pickle", "those are never loaded, so save the data as CSV or .npy"
BY_SIGNATURE: dict[bytes, Reader | tuple[str, str]] = {
    rb"\x1f\x8b": _packed(gzip.open),
    rb"BZh[1-9](1AY|\x17rE)": _packed(bz2.open),
    rb"\xfd7zXZ": _packed(lzma.open),
    rb"PK\x03\x04": _read_zip,
    rb"\xd0\xcf\x11\xe0": excel.read_workbook,
    rb"PAR1\x15": parquet.read_parquet,
    rb"\x93NUMPY": npy.read_numpy,
    rb"(RIFF|RIFX|RF64).{4}WAVE|fLaC|OggS\0": audio.read_audio,
    rb"ID3[\2-\4]|\xff[\xe2\xe3\xf2\xf3\xfa\xfb]": audio.read_audio,  # MP3
    rb"(0 {7}|\xffBIOSEMI)[^\n]{176}[\d \0]{8}[^\d\n][^\n]{59}[\d \0]{4}": edf.read_edf,
    rb"TDSm": tdms.read_tdms,
    rb"\s* {4}-1 *\r?\n(?= {3}[ \d]\d\d[b\s]) +\d+[^\n]*\n *[^-+.\d\s]": uff.read_uff,
    rb"MATLAB.{120}(IM|MI)|.{124}(\0[\1\2]IM|[\1\2]\0MI)|MATLAB 7.3": matlab.read_matlab,
    rb"\x80[\2-\5]": PICKLE,
    rb"CDF[\1\2\5]": ("classic NetCDF", "convert it with: nccopy -k nc4 old.nc new.nc"),
    rb"[\d \0]{6}[DRQM][ \0].*\0|MS\x03": ("miniSEED", SEISMIC),
    rb'(\xef\xbb\xbf)?\s*(\{\s*"|\[\s*[\[{"]|\[[-+.\deE\s,]+(\]\s*)?\Z)': (
        "JSON",
        "save the values as CSV, for example with pandas.read_json(...).to_csv(...)",
    ),
}
BY_SUFFIX: dict[str, Reader | tuple[str, str]] = {
    ".mat": matlab.read_matlab,  # version 4 has no signature
    ".uff": uff.read_uff,
    ".unv": uff.read_uff,
    ".hea": ("a WFDB record", "convert it with: rdsamp -r NAME -c -p -v > NAME.csv"),
    ".sac": ("SAC", SEISMIC),
    ".pkl": PICKLE,
    ".pickle": PICKLE,
}
