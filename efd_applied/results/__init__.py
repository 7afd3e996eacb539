"""What can be said of any `Decomposition`: its tables, spectral lines, measures and plot."""

from efd_paper import Decomposition, DecompositionWarning

__all__ = ["Decomposition", "DecompositionWarning"]
