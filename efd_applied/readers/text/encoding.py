"""Decode a file of text, in blocks of whole lines."""

from __future__ import annotations

import codecs
import io
import re
from collections.abc import Callable, Iterator
from typing import IO

from efd_applied.readers.recording import MAX_BYTES, check_limit
from efd_applied.readers.table import Options

BLOCK = 1 << 20  # bytes
LONGEST_LINE = 16 * BLOCK
LONGEST_CELL = 1 << 16  # bytes of a quoted cell with line breaks in it
BOMS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
NOT_UTF8 = "not UTF-8, so read as Windows-1252; if names look wrong, give --encoding"
PLAIN = {0xFEFF: None, 0x1A: None} | {wide: wide - 0xFEE0 for wide in range(0xFF0B, 0xFF1A)}


def _wide_encoding(head: bytes) -> str | None:
    marked = next((name for bom, name in BOMS.items() if head.startswith(bom)), None)
    odd, even = head[1::2].count(0), head[::2].count(0)
    if marked or max(odd, even) < 0.45 * len(head) or min(odd, even) > 0.05 * len(head):
        return marked
    return "utf-16-le" if odd > even else "utf-16-be"


def is_binary(head: bytes) -> bool:
    """Say whether the first bytes cannot be text."""
    return not _wide_encoding(head) and bool(re.search(rb"[\0-\x08\x0e-\x19]", head.rstrip(b"\0")))


def _record_end(text: bytes) -> int:
    """Return the end of the last whole line that is not inside a quoted cell."""
    end = text.rfind(b"\n") + 1 or text.rfind(b"\r", 0, -1) + 1
    start = max(end - LONGEST_CELL, 0)
    if text.find(b'"', start, end) < 0:
        return end
    tail = text[start:end].replace(b'""', b"__")
    cut = len(tail)
    while (quote := tail.rfind(b'"', 0, cut)) > 0 and tail[quote - 1] in b"\r\n,;\t| ":  # it opens
        cut = max(tail.rfind(b"\n", 0, quote), tail.rfind(b"\r", 0, quote)) + 1
    return start + cut if cut else end


def _next_piece(stream: IO[bytes]) -> bytes:
    """Read about a block. That of a plain file ends with a line, so that it need not be copied."""
    if not isinstance(stream, io.BufferedReader):
        return stream.read(BLOCK)
    start = stream.tell()
    stream.seek(start + BLOCK)
    rest_of_line = len(stream.readline(LONGEST_CELL))
    stream.seek(start)
    return stream.read(BLOCK + rest_of_line)


class Source:
    """A file's text, which can be gone through more than once without holding it in memory."""

    def __init__(self, opener: Callable[[], IO[bytes]], options: Options) -> None:
        self.opener, self.options = opener, options
        self.notes: list[str] = []

    def blocks(self) -> Iterator[bytes]:
        """Yield whole records in UTF-8, ending in LF. Lines to be skipped come out blank."""
        rest, skip = b"", self.options.skip
        for piece in self._decoded():
            if not piece:
                rest, piece = rest.rstrip(b"\0"), b"\n"
            end = _record_end(piece)
            block, rest = (rest + piece[:end], piece[end:]) if end else (b"", rest + piece)
            check_limit(len(rest), LONGEST_LINE, "bytes in one line")
            if b"\0" in block:
                raise ValueError(
                    "the file is neither text nor a known binary format; export it as CSV"
                )
            if b"\r" in block:
                block = block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
            if skip:
                *skipped, kept = block.split(b"\n", skip)
                block, skip = b"\n" * len(skipped) + kept, skip - len(skipped)
            if block:
                yield block

    def _decoded(self) -> Iterator[bytes]:
        with self.opener() as stream:
            size, piece = 0, _next_piece(stream)
            encoding = self.options.encoding or _wide_encoding(piece[:2000])
            try:
                decoder = codecs.getincrementaldecoder(encoding or "utf-8")()
            except LookupError:
                raise ValueError(f"unknown encoding {encoding!r}; name one such as utf-8") from None
            while piece:
                check_limit(size := size + len(piece), MAX_BYTES, "bytes unpacked")
                if encoding or not piece.isascii() or piece.endswith(b"\x1a"):
                    try:
                        text = decoder.decode(piece)
                    except UnicodeError:
                        if encoding:
                            raise ValueError(
                                f"the file is not {encoding} text; give another --encoding"
                            ) from None
                        decoder = codecs.getincrementaldecoder("cp1252")("replace")
                        text = decoder.decode(piece)
                        self.notes = [NOT_UTF8]
                    odd = re.search("[\x1a\ufeff\uff0b-\uff19]", text)
                    piece = (text.translate(PLAIN) if odd else text).encode()
                yield from filter(None, [piece])
                piece = _next_piece(stream)
        yield b""
