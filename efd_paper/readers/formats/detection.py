"""Tell a file's format by its first bytes, since names often mislead, and unpack it if need be."""

from __future__ import annotations

import bz2
import gzip
import lzma
import re
import shutil
import tempfile
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import IO, Any

from efd_paper.readers.recording import MAX_BYTES, check_limit
from efd_paper.readers.table import Options, Table
from efd_paper.readers.text import encoding
from efd_paper.readers.text.reading import read_table

from . import arrays, excel, hdf5, instruments, labview, matlab

PACKED: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh9": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
BINARY: dict[bytes, Callable[[Path], Table]] = {
    rb"\x93NUMPY": arrays.read_numpy,
    rb"PAR1\x15": arrays.read_parquet,
    rb"(RIFF|RIFX|RF64).{4}WAVE|fLaC": instruments.read_audio,
    rb"(0 {7}|\xffBIOSEMI).{160}\d\d.\d\d.(\d\d|yy)": instruments.read_edf,
    rb"TDSm": instruments.read_tdms,
    rb"\s* {4}-1 *\r?\n(?= {3}[ \d]\d\d[b\s]) +\d+[^\n]*\n *[^-+.\d\s]": instruments.read_uff,
    rb"MATLAB.{120}(IM|MI)|.{124}(\0[\1\2]IM|[\1\2]\0MI)|MATLAB 7.3": matlab.read_matlab,
    rb"(.{512})?\x89HDF": hdf5.read_hdf5,
}
BY_SUFFIX = {".mat": matlab.read_matlab, ".uff": instruments.read_uff, ".unv": instruments.read_uff}
SEISMIC = "export a trace with ObsPy, as text or .npy"
REFUSED = {  # first bytes, name, hint
    rb"CDF[\1\2\5]": ("classic NetCDF", "convert it with: nccopy -k nc4 old.nc new.nc"),
    rb"[\d \0]{6}[DRQM][ \0].*\0|MS\x03": ("miniSEED", SEISMIC),
    rb"(?=.*\x00\xe4\x40\xc6|.*\xc6\x40\xe4\x00).{304}([\6\7]\0\0\0|\0\0\0[\6\7])": (
        "SAC",
        SEISMIC,
    ),
    rb'(\xef\xbb\xbf)?\s*(\{\s*"|\[\s*[\[{"]|\[[-+.\deE\s,]+(\]\s*)?\Z)': (
        "JSON",
        "save the values as CSV, for example with pandas.read_json(...).to_csv(...)",
    ),
}
WFDB = "a WFDB record", "convert it with: rdsamp -r NAME -c -p -v > NAME.csv"


def load(path: Path, options: Options) -> Table:
    """Return the columns of a file."""
    size = path.stat().st_size
    if not path.is_file():
        raise ValueError("this is a folder or a device, not a file")
    check_limit(size, MAX_BYTES, "bytes")
    with path.open("rb") as file:
        magic = file.read(8)
    try:
        if magic.startswith(b"PK\3\4"):
            return _load_zip(path, options)
        for start, unpack in PACKED.items():
            if magic.startswith(start):
                if unpack is gzip.open:  # it ends with its size, modulo 4 GB
                    with path.open("rb") as file:
                        file.seek(-4, 2)
                        size = int.from_bytes(file.read(), "little")
                    if size < 1032 * path.stat().st_size:  # more is impossible: it is cut short
                        check_limit(size, MAX_BYTES, "bytes unpacked")
                return _load(partial(unpack, path), path.with_suffix(""), options, packed=True)
        return _load(lambda: path.open("rb"), path, options, packed=False)
    except (ValueError, MemoryError):
        raise
    except Exception as error:  # each library has errors of its own for a damaged file
        if isinstance(error, OSError) and error.errno:
            raise
        if re.search(r"(?i)memory|bad_alloc|malloc|failed to map|start new thread", str(error)):
            raise MemoryError from None
        raise ValueError(f"the file seems damaged ({type(error).__name__}: {error})") from error


def _load_zip(path: Path, options: Options) -> Table:
    with zipfile.ZipFile(path) as archive:
        check_limit(sum(m.file_size for m in archive.infolist()), MAX_BYTES, "bytes unpacked")
        names = [n for n in archive.namelist() if not re.search(r"/$|^__MACOSX/|\.DS_Store$", n)]
        if all(name.endswith(".npy") for name in names):
            return arrays.read_numpy(path)
        if {"[Content_Types].xml", "content.xml"} & set(names):
            return excel.read_workbook(path, options)
        if len(names) > 1:
            listed = ", ".join(map(repr, names[:5])) + ", ..." * (len(names) > 5)
            raise ValueError(f"the archive holds {len(names)} files ({listed}); unpack one")
        if archive.getinfo(names[0]).flag_bits & 1:
            raise ValueError("the archive is encrypted; unpack it first")
        return _load(partial(archive.open, names[0]), Path(names[0]), options, packed=True)


def _load(opener: Callable[[], IO[bytes]], path: Path, options: Options, *, packed: bool) -> Table:
    with opener() as stream:
        head = stream.read(1024)
    suffix, is_binary = path.suffix.casefold(), b"\0" in head
    if not head:
        raise ValueError("the file is empty")
    reader = next((f for start, f in BINARY.items() if re.match(start, head, re.S)), None)
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        reader = partial(excel.read_workbook, options=options)
    elif head.startswith(b"PK\3\4"):
        reader = partial(_load_zip, options=options)
    elif not reader and (is_binary or suffix != ".mat"):
        reader = BY_SUFFIX.get(suffix)
    if reader and not packed:
        return reader(path)
    if reader:  # these libraries need a real file
        with opener() as stream:
            size = 0
            while block := stream.read(1 << 22):
                check_limit(size := size + len(block), MAX_BYTES, "bytes unpacked")
        with tempfile.TemporaryDirectory() as folder, opener() as stream:
            with Path(folder, "unpacked").open("wb") as copy:
                shutil.copyfileobj(stream, copy)
            return reader(Path(copy.name))

    refused = next((f for start, f in REFUSED.items() if re.match(start, head, re.S)), None)
    if suffix == ".hea" or (is_binary and path.with_suffix(".hea").exists()):
        refused = WFDB
    elif suffix == ".sac":
        refused = "SAC", SEISMIC
    elif suffix == ".dat" and not refused and encoding.is_binary(head):
        raise ValueError(f"the file is binary, and of no known format; if it is {'; '.join(WFDB)}")
    if refused:
        raise ValueError(f"this is {refused[0]}, which is not read; {refused[1]}")
    if re.match(rb"\x80[\2-\5]", head) or suffix in (".pkl", ".pickle"):
        raise ValueError("this is a pickle, which is never loaded; save the data as CSV or .npy")
    source = encoding.Source(opener, options)
    first = next(source.blocks(), b"").lstrip()[:600]
    if first.startswith(b"LabVIEW Measurement"):
        table = labview.read_labview(b"".join(source.blocks()), options)
    elif suffix in (".at2", ".vt2", ".dt2") or re.match(rb"P(EER|ACIFIC) .*NPTS", first, re.S):
        table = instruments.read_peer(b"".join(source.blocks()).decode())
    else:
        table = read_table(source.blocks, options)
    table.notes += source.notes
    return table
