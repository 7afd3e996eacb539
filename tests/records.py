"""The folder of optional real records, which ``EFD_RECORDS`` names. See docs/records.md."""

import os
from pathlib import Path


def folder(name):
    """Return that part of the folder, or None if it is not there."""
    top = os.environ.get("EFD_RECORDS")
    if not top:
        return None
    if not Path(top).is_dir():
        raise FileNotFoundError(f"EFD_RECORDS={top} is not a folder")
    path = Path(top, name).resolve()
    return path if path.exists() else None


SIGNALS, RECORDS, PREPRINT = map(folder, ("signals", "records", "paper.tex"))
