"""WAV, FLAC, MP3 and Ogg, through libsndfile."""

from __future__ import annotations

import io
import os
import re
from pathlib import Path

import numpy as np

from efd_applied.readers.recording import MAX_BYTES, UNFINISHED, check_limit
from efd_applied.readers.table import Column, Table

from .audio_ends import is_mp3_cut_short, is_ogg_cut_short

UNKNOWN_LENGTH = 0x7FFF0000  # from here up, a size was written before it was known
BLOCK = 1 << 20  # frames


def read_audio(path: Path) -> Table:
    """Return the channels, with integers scaled to a full scale of 1."""
    import soundfile

    class Stream(soundfile.SoundFile):  # type: ignore[misc]
        def seekable(self) -> bool:
            return False  # else each read seeks, which fails where the length is unknown

    repaired = _with_open_length(path)
    with Stream(repaired or os.fsencode(path)) as file:
        claimed = re.search(r"^data : (\d+) \(should be (\d+)", file.extra_info, re.M)
        cut_short = bool(claimed and int(claimed[2]) < int(claimed[1]) < UNKNOWN_LENGTH)
        known = file.frames < UNKNOWN_LENGTH
        blocks, frames = [], 0
        while True:
            size = max(file.frames - frames, 1) if known else BLOCK
            check_limit(8 * (frames + size) * file.channels, MAX_BYTES, "bytes unpacked")
            if not len(block := file.read(size, always_2d=True)):
                break
            blocks.append(block)
            frames += len(block)
        if file.format == "OGG":
            cut_short = is_ogg_cut_short(path.read_bytes())
        elif file.format == "MP3":
            cut_short = is_mp3_cut_short(path.read_bytes(), file.samplerate)
        scaled = file.subtype not in ("FLOAT", "DOUBLE", "MPEG_LAYER_III", "VORBIS", "OPUS")
        rates = {f"{file.format} header": float(file.samplerate)}
    if not blocks:
        raise ValueError("the file has a header but no samples; record or copy it again")
    channels = (blocks[0] if len(blocks) == 1 else np.concatenate(blocks)).T
    columns = [Column(f"channel {k}", values) for k, values in enumerate(channels, 1)]
    notes = ["integer samples are scaled so that full scale is 1"] * scaled
    notes += [UNFINISHED] * bool(repaired or cut_short)
    return Table(columns, rates, notes, may_hold_time=False)


def _with_open_length(path: Path) -> io.BytesIO | None:
    """Return a WAV file whose recorder never filled in the sizes, with its data left open."""
    with path.open("rb") as file:
        head = file.read(4096)
    finished = int.from_bytes(head[4:8], "little") + 8 == path.stat().st_size
    if not head.startswith(b"RIFF") or finished or b"data\0\0\0\0" not in head:
        return None
    return io.BytesIO(path.read_bytes().replace(b"data\0\0\0\0", b"data\xff\xff\xff\xff", 1))
