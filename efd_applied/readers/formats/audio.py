"""WAV, FLAC, MP3 and Ogg, through libsndfile."""

from __future__ import annotations

import io
import re
from pathlib import Path

import numpy as np

from efd_applied.readers.recording import MAX_BYTES, UNFINISHED, check_limit
from efd_applied.readers.table import Column, Options, Table

UNKNOWN_LENGTH = 0x7FFF0000  # from here up, a size was written before it was known
BLOCK = 1 << 20  # frames
# What libsndfile logs of a file that breaks off.
CUT_SHORT = re.compile("lacks an end-of-stream|Junk after|PCM end +: unknown|does not match value")
MP3_FRAME = re.compile(rb"\xff[\xe2\xe3\xf2\xf3\xfa\xfb]|ID3")
CHAINED = re.compile(rb"OggS\0[\4\5].*?OggS\0\x02", re.S)  # a stream ends, and another begins


def read_audio(path: Path, options: Options) -> Table:
    """Return the channels, with integers scaled to a full scale of 1."""
    import soundfile

    class Stream(soundfile.SoundFile):  # type: ignore[misc]
        def seekable(self) -> bool:
            return False  # else each read seeks, which fails where the length is unknown

    data = path.read_bytes()
    is_unfinished = int.from_bytes(data[4:8], "little") + 8 != len(data)
    if is_open := data.startswith(b"RIFF") and is_unfinished and b"data\0\0\0\0" in data[:4096]:
        data = data.replace(b"data\0\0\0\0", b"data\xff\xff\xff\xff", 1)  # never filled in
    with Stream(source := io.BytesIO(data)) as file:
        known = file.frames < UNKNOWN_LENGTH
        blocks, frames = [], 0
        while True:
            size = max(file.frames - frames, 1) if known else BLOCK
            check_limit(8 * (frames + size) * file.channels, MAX_BYTES, "bytes unpacked")
            if not len(block := file.read(size, always_2d=True)):
                break
            blocks.append(block)
            frames += len(block)
        is_ogg, is_mp3, read = file.format == "OGG", file.format == "MP3", source.tell()
        if (is_mp3 and MP3_FRAME.match(data, read)) or (is_ogg and CHAINED.search(data)):
            raise ValueError(
                f"the decoder stops after {frames:,} samples, before the file's end; convert it "
                f"with: ffmpeg -i NAME.{file.format.lower()} NAME.wav"
            )
        claimed = re.search(r"^data : (\d+) \(should be (\d+)", file.extra_info, re.M)
        signs = (
            claimed and int(claimed[2]) < int(claimed[1]) < UNKNOWN_LENGTH,
            CUT_SHORT.search(file.extra_info) and not data[-128:].startswith(b"TAG"),
            is_mp3 and frames < file.frames and re.search(b"Xing|Info", data),  # else it is a guess
        )
        scaled = file.subtype not in ("FLOAT", "DOUBLE", "MPEG_LAYER_III", "VORBIS", "OPUS")
        rates = {f"{file.format} header": float(file.samplerate)}
    if not blocks:
        raise ValueError("the file has a header but no samples; record or copy it again")
    channels = (blocks[0] if len(blocks) == 1 else np.concatenate(blocks)).T
    columns = [Column(f"channel {k}", values) for k, values in enumerate(channels, 1)]
    notes = ["integer samples are scaled so that full scale is 1"] * scaled
    notes += [UNFINISHED] * (is_open or any(signs))
    return Table(columns, rates, notes, may_hold_time=False)
