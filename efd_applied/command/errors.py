"""Errors as the command words them."""

from __future__ import annotations

import re
from pathlib import Path

FLAGS = {
    "n_modes": "--modes",
    "frequency_range": "--range",
    "boundaries": "--boundaries",
    "resolution": "--resolution",
    "pulses_per_turn": "--pulses",
    "train": "--train",
    "delay": "--delay",
}


def explain(error: Exception, file: Path | None = None) -> str:
    """Word an error as one line; `file` is one that the line already names."""
    if isinstance(error, OSError) and error.strerror:
        other = error.filename and Path(error.filename) != file
        return f"{error.strerror}: {error.filename}" if other else error.strerror
    if isinstance(error, MemoryError) and not isinstance(error, ValueError):
        return "not enough memory; ask for fewer modes or split the record"
    kind = "" if isinstance(error, ValueError) else f"{type(error).__name__}: "
    return kind + with_flags(" ".join(str(error).split()))


def with_flags(text: str) -> str:
    """Name the library's arguments as the command's options."""
    return re.sub(rf"(?<![-\w'])({'|'.join(FLAGS)})\b", lambda name: FLAGS[name[0]], text)
