"""Write a set of files so that a failure leaves none of them half done."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def staged(folder: Path, *, last: str | None = None) -> Iterator[Path]:
    """Yield a scratch folder whose files move into `folder` if the block succeeds.

    The file named `last` marks a finished set: its old version goes first, and it arrives last.
    """
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".partial-", dir=folder) as name:
        scratch = Path(name)
        yield scratch
        if last:
            (folder / last).unlink(missing_ok=True)
        files = [path for path in scratch.rglob("*") if path.is_file()]
        for path in sorted(files, key=lambda path: path.name == last):
            target = folder / path.relative_to(scratch)
            target.parent.mkdir(parents=True, exist_ok=True)
            path.replace(target)
