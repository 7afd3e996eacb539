"""The paper's rivals with one thing changed in their favour. None enters its tables."""

from dataclasses import replace

import numpy as np

from efd_paper import Decomposition, ewt, fdm
from efd_paper.methods.ewt import largest_gamma

from .signals import Case

NARROW = 0.1  # of Eq. 8's gamma; one value for every signal


def narrow_ewt(case: Case, share: float = NARROW) -> Decomposition:
    """Return EWT's coefficients, as in the tables, with a `share` of the gamma of Eq. 8."""
    n = len(case.x)
    boundaries = np.asarray(ewt(case.x, case.ewt_modes, fs=n).boundaries)[1:-1].round(1)  # in bins
    gamma = share * largest_gamma(boundaries.tolist(), n)
    return ewt(case.x, case.ewt_modes, fs=case.fs, output="coefficients", gamma=gamma)


def mirrored_fdm(case: Case) -> Decomposition:
    """Return FDM's low-to-high scan of the same mirror extension that EFD, EWT and VMD get."""
    n = len(case.x)
    result = fdm(np.r_[case.x, case.x[::-1]], fs=case.fs)
    return replace(result, modes=result.modes[:, :n], residual=result.residual[:n])
