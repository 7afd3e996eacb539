"""Bring the bytes of a text to UTF-8, with one kind of line end."""

from __future__ import annotations

import math
import re
from mmap import ACCESS_READ, mmap
from pathlib import Path

from charset_normalizer import from_bytes

Text = bytes | mmap
ENCODINGS = ["ascii", "utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252", "latin_1"]
EVIDENCE = 1 << 16  # bytes that show the encoding
BEYOND_ASCII = bytes(range(128, 256))
NOT_UNICODE = "not UTF-8, so read as Windows-1252; if names look wrong, give --encoding"
PADDING = "\0\x1a"  # at the end of a file
ODD = re.compile("[\ufeff\uff0b-\uff19]")  # a byte order mark, and digits of full width
PLAIN = {0xFEFF: None} | {wide: wide - 0xFEE0 for wide in range(0xFF0B, 0xFF1A)}


def read_utf8(path: Path, encoding: str | None) -> tuple[Text, list[str]]:
    """Return the text, and a note if its encoding is a guess. Plain ASCII is never copied."""
    with path.open("rb") as file:
        raw = mmap(file.fileno(), 0, access=ACCESS_READ)
    found = encoding or _encoding_of(raw)
    if found == "ascii" and raw.find(b"\r") < 0 and raw[-1:] not in PADDING.encode():
        return raw, []
    try:
        text = str(raw, found, "strict" if encoding else "replace")
    except (LookupError, UnicodeError):
        raise ValueError(f"the file is not {encoding} text; give another --encoding") from None
    text = text if text.isascii() else ODD.sub(lambda odd: odd[0].translate(PLAIN), text)
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip(PADDING)
    return text.encode(), [NOT_UNICODE] * (not encoding and found in ("cp1252", "latin_1"))


def _encoding_of(raw: Text) -> str:
    """Ask charset-normalizer about the first piece that is more than ASCII: the whole is slow."""
    pieces = (raw[start : start + EVIDENCE] for start in range(0, len(raw), EVIDENCE))
    piece = next((piece for piece in pieces if not piece.isascii()), raw[:EVIDENCE])
    piece = piece.rstrip(BEYOND_ASCII) or piece  # it may end inside a character
    matches = from_bytes(piece, threshold=math.inf, cp_isolation=ENCODINGS)
    return matches[0].encoding
