"""Tables of text: decode them in blocks, and take the sample from which their layout is told."""

from __future__ import annotations

import codecs
import io
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import IO

from .body import count_lines, read_body
from .dialect import Line, study
from .recording import MAX_BYTES, MAX_CELLS, check_limit
from .table import Options, Table

BLOCK = 1 << 20  # bytes
LONGEST_LINE = 16 * BLOCK
HEAD_LINES, TAIL_LINES, LINES_A_BLOCK = 2000, 200, 4  # the sample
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


class Source:
    """A file's text, which can be gone through more than once without holding it in memory."""

    def __init__(self, opener: Callable[[], IO[bytes]], options: Options) -> None:
        self.opener, self.options = opener, options
        self.notes: list[str] = []

    def blocks(self) -> Iterator[bytes]:
        """Yield whole lines in UTF-8, ending in LF. Lines to be skipped come out blank."""
        rest, skip = b"", self.options.skip
        for piece in self._decoded():
            if not piece:
                rest, piece = rest.rstrip(b"\0"), b"\n"
            end = piece.rfind(b"\n") + 1 or piece.rfind(b"\r", 0, -1) + 1
            block, rest = (
                (rest + memoryview(piece)[:end], piece[end:]) if end else (b"", rest + piece)
            )
            check_limit(len(rest), LONGEST_LINE, "bytes in one line")
            if b"\0" in block:
                raise ValueError("the file is neither text nor a known binary format")
            if b"\r" in block:
                block = block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
            if skip:
                *skipped, kept = block.split(b"\n", skip)
                block, skip = b"\n" * len(skipped) + kept, skip - len(skipped)
            if block:
                yield block

    def _decoded(self) -> Iterator[bytes]:
        with self.opener() as stream:
            size, piece = 0, stream.read(BLOCK)
            encoding = self.options.encoding or _wide_encoding(piece[:2000])
            try:
                decoder = codecs.getincrementaldecoder(encoding or "utf-8")()
            except LookupError:
                raise ValueError(f"unknown encoding {encoding!r}") from None
            while piece:
                check_limit(size := size + len(piece), MAX_BYTES, "bytes unpacked")
                if encoding or not piece.isascii() or piece.endswith(b"\x1a"):
                    try:
                        text = decoder.decode(piece)
                    except UnicodeError:
                        if encoding:
                            raise ValueError(f"the file is not {encoding} text") from None
                        decoder = codecs.getincrementaldecoder("cp1252")("replace")
                        text = decoder.decode(piece)
                        self.notes = [NOT_UTF8]
                    odd = re.search("[\x1a\ufeff\uff0b-\uff19]", text)
                    piece = (text.translate(PLAIN) if odd else text).encode()
                yield from filter(None, [piece])
                piece = stream.read(BLOCK)
        yield b""


def read_table(
    blocks: Callable[[], Iterable[bytes]], options: Options, separator: str | None = None
) -> Table:
    """Return the columns of delimited text. Its size is checked before its body is parsed."""
    separator, layout = study(_sample(blocks()), options, separator)
    columns = read_body(blocks(), separator, layout, options)
    lines = columns[0].lines
    if len(columns) == 1 and not isinstance(lines, range):
        layout.notes.append("blank or comment lines among the data were skipped, not taken as gaps")
    return Table(columns, layout.rates, layout.notes, layout.misfit, start=layout.start)


def _sample(blocks: Iterable[bytes]) -> list[Line]:
    """Return the first and last lines that are not blank, and a few from each block between."""
    sample: dict[int, bytes] = {}
    recent: list[tuple[int, bytes]] = []
    done = 0
    for block in blocks:
        count = LINES_A_BLOCK if len(sample) >= HEAD_LINES or done > 9 * HEAD_LINES else HEAD_LINES
        start = len(block) - len(block.lstrip(b"\n"))
        lines = enumerate(islice(io.BytesIO(block[start:]), count), done + start + 1)
        sample |= {number: line for number, line in lines if line.strip()}
        done += count_lines(block)
        check_limit(done, MAX_CELLS, "lines")
        if re.search(rb"[^\n\t ,;]", block):
            recent = [*recent[-1:], (done, block)]
    for end, block in recent:
        kept = block.rstrip(b"\n\t ,;")
        kept = block[: block.index(b"\n", len(kept))]
        end -= block.count(b"\n", len(kept)) - 1
        lines_back = kept.rsplit(b"\n", TAIL_LINES)[-TAIL_LINES:][::-1]
        sample |= {end - back: line for back, line in enumerate(lines_back) if line.strip()}
    return [(number, sample[number].decode().rstrip("\n")) for number in sorted(sample)]
