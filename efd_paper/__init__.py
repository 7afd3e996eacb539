"""The empirical Fourier decomposition, the four methods it was compared with, and the replication.

The names in ``__init__.pyi`` are the public interface. Each is loaded on first use, so that
importing the package does not wait for SciPy.

Examples
--------
>>> import numpy as np
>>> from efd_paper import efd
>>> t = np.arange(1000) / 1000
>>> x = np.cos(2 * np.pi * 5 * t) + np.cos(2 * np.pi * 40 * t)
>>> efd(x, 2, fs=1000).frequencies
array([ 5., 40.])
"""

import lazy_loader

__version__ = "0.6.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
