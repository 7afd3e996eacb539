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

from efd_applied.readers.recording import MAX_BYTES, check_limit
from efd_applied.readers.table import Options, Table
from efd_applied.readers.text import encoding
from efd_applied.readers.text.reading import read_table

from . import audio, edf, excel, hdf5, labview, matlab, npy, parquet, peer, tdms, uff

PACKED: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY|\x17rE)": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
BINARY: dict[bytes, Callable[[Path], Table]] = {
    rb"\x93NUMPY": npy.read_numpy,
    rb"(RIFF|RIFX|RF64).{4}WAVE|fLaC|OggS\0": audio.read_audio,
    rb"ID3[\2-\4]|\xff[\xe2\xe3\xf2\xf3\xfa\xfb]": audio.read_audio,  # MP3
    rb"(0 {7}|\xffBIOSEMI)[^\n]{176}[\d \0]{8}[^\d\n][^\n]{59}[\d \0]{4}": edf.read_edf,
    rb"TDSm": tdms.read_tdms,
    rb"\s* {4}-1 *\r?\n(?= {3}[ \d]\d\d[b\s]) +\d+[^\n]*\n *[^-+.\d\s]": uff.read_uff,
    rb"MATLAB.{120}(IM|MI)|.{124}(\0[\1\2]IM|[\1\2]\0MI)|MATLAB 7.3": matlab.read_matlab,
}
BY_SUFFIX = {".mat": matlab.read_matlab, ".uff": uff.read_uff, ".unv": uff.read_uff}
HDF5_STARTS = [0, *(512 << k for k in range(12))]  # a block of the user's may come first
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
        raise ValueError("this is a folder or a device; name a file")
    check_limit(size, MAX_BYTES, "bytes")
    with path.open("rb") as file:
        magic = file.read(8)
    try:
        if magic.startswith(b"PK\3\4"):
            return _load_zip(path, options)
        for start, unpack in PACKED.items():
            if re.match(start, magic):
                return _load(partial(unpack, path), path.with_suffix(""), options, packed=True)
        return _load(lambda: path.open("rb"), path, options, packed=False)
    except (ValueError, MemoryError):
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


def _load_zip(path: Path, options: Options) -> Table:
    with zipfile.ZipFile(path) as archive:
        check_limit(sum(m.file_size for m in archive.infolist()), MAX_BYTES, "bytes unpacked")
        names = [n for n in archive.namelist() if not re.search(r"/$|^__MACOSX/|\.DS_Store$", n)]
        if all(name.endswith(".npy") for name in names):
            return npy.read_numpy(path)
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
        start = stream.read(HDF5_STARTS[-1] + 8)
    head = start[:1024]
    suffix, is_binary = path.suffix.casefold(), b"\0" in head
    if not head:
        raise ValueError("the file is empty; copy or export it again")
    reader = next((f for magic, f in BINARY.items() if re.match(magic, head, re.S)), None)
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        reader = partial(excel.read_workbook, options=options)
    elif head.startswith(b"PK\3\4"):
        reader = partial(_load_zip, options=options)
    elif head.startswith(b"PAR1\x15"):
        reader = partial(parquet.read_parquet, options=options)
    elif not reader and any(start.startswith(b"\x89HDF\r\n", at) for at in HDF5_STARTS):
        reader = partial(hdf5.read_hdf5, options=options)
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

    refused = next((f for magic, f in REFUSED.items() if re.match(magic, head, re.S)), None)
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
        table = peer.read_peer(b"".join(source.blocks()).decode())
    else:
        table = read_table(source.blocks, options)
    table.notes += source.notes
    table.takes = "encoding", "decimal", "skip", "skip_empty"
    return table
