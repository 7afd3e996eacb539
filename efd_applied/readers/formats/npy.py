"""NumPy's ``.npy`` and ``.npz``."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from efd_applied.readers.table import Options, Table

from .arrays import leaves, table_of


def read_numpy(path: Path, options: Options) -> Table:
    """Return the series of a ``.npy`` or ``.npz`` file. Nothing is unpickled."""
    try:
        loaded = np.load(path, mmap_mode="r", allow_pickle=False)
        if isinstance(loaded, np.ndarray):
            return table_of(leaves("", loaded))
        with loaded:
            return table_of(leaves("", {name: loaded[name] for name in loaded}))
    except ValueError as error:
        if re.search("pickle|Python objects", str(error)):
            raise ValueError(
                "the file holds pickled objects, which are never loaded; save plain arrays"
            ) from None
        raise ValueError(f"cannot read the NumPy file: {error}; copy or save it again") from None
