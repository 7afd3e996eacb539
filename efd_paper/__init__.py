"""Empirical Fourier decomposition and the methods it was compared with.

The names listed here are the public interface. Each is loaded on first use, so that importing the
package, or asking the command for help, does not wait for SciPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.3.0"

_MODULES = {
    "Decomposition": "decomposition",
    "DecompositionWarning": "decomposition",
    "Recording": "readers",
    "causal_efd": "methods.ours.causal",
    "efd": "methods.published.efd",
    "emd": "methods.published.emd",
    "ewt": "methods.published.ewt",
    "fdm": "methods.published.fdm",
    "hilbert_spectrum": "time_frequency",
    "instantaneous": "time_frequency",
    "read_signal": "readers",
    "refined_efd": "methods.ours.refined",
    "tracked_efd": "methods.ours.tracked",
    "vmd": "methods.published.vmd",
}

if TYPE_CHECKING:
    from .decomposition import Decomposition as Decomposition
    from .decomposition import DecompositionWarning as DecompositionWarning
    from .methods.ours.causal import causal_efd as causal_efd
    from .methods.ours.refined import refined_efd as refined_efd
    from .methods.ours.tracked import tracked_efd as tracked_efd
    from .methods.published.efd import efd as efd
    from .methods.published.emd import emd as emd
    from .methods.published.ewt import ewt as ewt
    from .methods.published.fdm import fdm as fdm
    from .methods.published.vmd import vmd as vmd
    from .readers import Recording as Recording
    from .readers import read_signal as read_signal
    from .time_frequency import hilbert_spectrum as hilbert_spectrum
    from .time_frequency import instantaneous as instantaneous
else:
    __all__ = list(_MODULES)

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *_MODULES})
