"""Empirical Fourier decomposition and the methods it was compared with.

The names listed here are the public interface; the submodules are private and may change.
"""

from .decomposition import Decomposition, DecompositionWarning
from .methods.efd import efd
from .methods.emd import emd
from .methods.ewt import ewt
from .methods.fdm import fdm
from .methods.refined import refined_efd
from .methods.vmd import vmd
from .readers import Recording, read_signal
from .time_frequency import hilbert_spectrum, instantaneous

__version__ = "0.1.0"

__all__ = [
    "Decomposition",
    "DecompositionWarning",
    "Recording",
    "efd",
    "emd",
    "ewt",
    "fdm",
    "hilbert_spectrum",
    "instantaneous",
    "read_signal",
    "refined_efd",
    "vmd",
]
