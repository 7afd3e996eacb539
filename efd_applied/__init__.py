"""Decompose measurements of your own: three methods of ours, modal analysis and file readers.

The names in ``__init__.pyi`` are the public interface. Each is loaded on first use, so that asking
the command for help does not wait for SciPy. The paper's methods are in ``efd_paper``.

Examples
--------
>>> import numpy as np
>>> from efd_applied import refined_efd
>>> t = np.arange(1000) / 1000
>>> x = np.cos(2 * np.pi * 5 * t) + np.cos(2 * np.pi * 40 * t)
>>> refined_efd(x, fs=1000).frequencies.round(1)
array([ 5., 40.])
"""

from importlib.util import find_spec

import lazy_loader

from efd_paper import __version__ as __version__

__getattr__, _, __all__ = lazy_loader.attach_stub(__name__, __file__)
if not find_spec("sklearn"):  # help() and a star import must work without that extra
    __all__.remove("CausalEFD")
__dir__ = __all__.copy
