"""The empirical Fourier decomposition, the four methods it was compared with, and the replication.

The names listed here are the public interface. Each is loaded on first use, so that importing the
package does not wait for SciPy; ``__init__.pyi`` has their types.

Examples
--------
>>> import numpy as np
>>> from efd_paper import efd
>>> t = np.arange(1000) / 1000
>>> x = np.cos(2 * np.pi * 5 * t) + np.cos(2 * np.pi * 40 * t)
>>> efd(x, 2, fs=1000).frequencies
array([ 5., 40.])
"""

import sys
from importlib import import_module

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

__all__ = [*_MODULES, *(_moved.EXPORTS if _moved.is_installed() else ())]

sys.meta_path.insert(0, _moved.ReleasedModules())


def __getattr__(name: str) -> object:
    if name in _MODULES:
        globals()[name] = getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
    else:
        globals()[name] = _moved.member(__name__, name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
