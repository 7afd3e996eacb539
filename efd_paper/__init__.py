"""The empirical Fourier decomposition, the four methods it was compared with, and the replication.

The names listed here are the public interface. Each is loaded on first use, so that importing the
package does not wait for SciPy. The tools for signals of your own are in ``efd_applied``.

Examples
--------
>>> import numpy as np
>>> from efd_paper import efd
>>> t = np.arange(1000) / 1000
>>> x = np.cos(2 * np.pi * 5 * t) + np.cos(2 * np.pi * 40 * t)
>>> efd(x, 2, fs=1000).frequencies
array([ 5., 40.])
"""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

from . import _moved

__version__ = "0.5.0"

_MODULES = {
    "Decomposition": "decomposition",
    "DecompositionWarning": "decomposition",
    "efd": "methods.efd",
    "emd": "methods.emd",
    "ewt": "methods.ewt",
    "fdm": "methods.fdm",
    "hilbert_spectrum": "time_frequency",
    "instantaneous": "time_frequency",
    "vmd": "methods.vmd",
}

_moved.install()

if TYPE_CHECKING:
    from efd_applied import Recording as Recording
    from efd_applied import causal_efd as causal_efd
    from efd_applied import read_signal as read_signal
    from efd_applied import refined_efd as refined_efd
    from efd_applied import tracked_efd as tracked_efd

    from .decomposition import Decomposition as Decomposition
    from .decomposition import DecompositionWarning as DecompositionWarning
    from .methods.efd import efd as efd
    from .methods.emd import emd as emd
    from .methods.ewt import ewt as ewt
    from .methods.fdm import fdm as fdm
    from .methods.vmd import vmd as vmd
    from .time_frequency import hilbert_spectrum as hilbert_spectrum
    from .time_frequency import instantaneous as instantaneous
else:
    __all__ = list(_MODULES)
    if find_spec("efd_applied"):
        __all__ += _moved.exports()

    def __getattr__(name: str) -> object:
        if name in _MODULES:
            globals()[name] = getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
        else:
            globals()[name] = _moved.member(__name__, name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
