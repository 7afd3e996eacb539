"""Decompose measurements of your own: three methods of ours, modal analysis and file readers.

The names listed here are the public interface. Each is loaded on first use, so that asking the
command for help does not wait for SciPy. The paper's methods are in ``efd_paper``.

Examples
--------
>>> import numpy as np
>>> from efd_applied import refined_efd
>>> t = np.arange(1000) / 1000
>>> x = np.cos(2 * np.pi * 5 * t) + np.cos(2 * np.pi * 40 * t)
>>> refined_efd(x, fs=1000).frequencies.round(1)
array([ 5., 40.])
"""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

from efd_paper import __version__ as __version__

_MODULES = {
    "CausalEFD": "efd_applied.methods.causal.transformer",
    "Decomposition": "efd_paper",
    "DecompositionWarning": "efd_paper",
    "ModalResult": "efd_applied.methods.modal",
    "Recording": "efd_applied.readers",
    "causal_efd": "efd_applied.methods.causal",
    "modal_analysis": "efd_applied.methods.modal",
    "read_signal": "efd_applied.readers",
    "refined_efd": "efd_applied.methods.refined",
    "tracked_efd": "efd_applied.methods.tracked",
}

if TYPE_CHECKING:
    from efd_paper import Decomposition as Decomposition
    from efd_paper import DecompositionWarning as DecompositionWarning

    from .methods.causal import causal_efd as causal_efd
    from .methods.causal.transformer import CausalEFD as CausalEFD
    from .methods.modal import ModalResult as ModalResult
    from .methods.modal import modal_analysis as modal_analysis
    from .methods.refined import refined_efd as refined_efd
    from .methods.tracked import tracked_efd as tracked_efd
    from .readers import Recording as Recording
    from .readers import read_signal as read_signal
else:
    # Without the extra, a star import must still work.
    __all__ = [name for name in _MODULES if name != "CausalEFD" or find_spec("sklearn")]

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = getattr(import_module(_MODULES[name]), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
