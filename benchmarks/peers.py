"""Three methods of PySDKit, put to the paper's tests: ``python -m benchmarks.peers``."""

import numpy as np
from pysdkit import LMD, REMD, SVMD

from efd_paper import compare


def svmd(x: np.ndarray, n_modes: int, fs: float) -> np.ndarray:  # it takes even lengths only
    even = np.pad(x, (0, len(x) % 2), "edge")
    return SVMD(max_modes=n_modes).fit_transform(even)[:, : len(x)]


METHODS = {
    "LMD": lambda x, n_modes, fs: LMD().fit_transform(x),
    "REMD": lambda x, n_modes, fs: REMD().fit_transform(x),
    "SVMD": svmd,
}
print(compare(METHODS, grid_size=10, draws=3))
