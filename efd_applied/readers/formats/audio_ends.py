"""Tell whether an Ogg or MP3 file breaks off. Its decoder stops there without a word."""

from __future__ import annotations

import re

KILOBITS = {  # a second, of layer III by the index in a frame's header: for MPEG-1, and later ones
    True: (0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0),
    False: (0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0),
}
FRAME = re.compile(rb"\xff[\xe2\xe3\xf2\xf3\xfa\xfb].", re.S)
COUNTED = re.compile(rb"(?:Xing|Info)\0\0\0[\3\7\x0b\x0f](?P<frames>.{4})(?P<bytes>.{4})", re.S)
LAST_PAGE = 4  # the flag of an Ogg page that ends its stream


def is_ogg_cut_short(data: bytes) -> bool:
    """Say whether the last page is incomplete, or is not marked as the last."""
    at = flags = 0
    while data.startswith(b"OggS", at) and at + 27 <= len(data):
        flags, body = data[at + 5], at + 27 + data[at + 26]
        at = body + sum(data[at + 27 : body])
    return at > len(data) or not flags & LAST_PAGE


def is_mp3_cut_short(data: bytes, fs: int) -> bool:
    """Say whether the last frame is incomplete, or there is less than the first one states."""
    at = frames = 0
    if data.startswith(b"ID3"):
        at = 10 + sum(byte << 7 * k for k, byte in enumerate(data[9:5:-1]))
    if not (header := FRAME.search(data, at)):
        return False
    at, is_mpeg1 = header.start(), fs >= 32_000
    stated = COUNTED.search(data, at, at + 50)
    while (header := FRAME.match(data, at)) and (rate := KILOBITS[is_mpeg1][header[0][2] >> 4]):
        padding = header[0][2] >> 1 & 1
        at, frames = at + (144 if is_mpeg1 else 72) * 1000 * rate // fs + padding, frames + 1
    is_incomplete = at > len(data) or (0 < len(data) - at < 3 and data[at] == 0xFF)
    if is_incomplete or not stated:
        return is_incomplete
    return frames < int.from_bytes(stated["frames"]) or len(data) < int.from_bytes(stated["bytes"])
