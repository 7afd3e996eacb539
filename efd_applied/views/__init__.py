"""Plots and tables of any `Decomposition`. The style is the paper's."""

from efd_applied.views.spectrum import amplitude_spectrum, draw_spectrum, thinned
from efd_paper.style import COLOURS, DENSITY, INK, STYLE

from .page import overview

__all__ = [
    "COLOURS",
    "DENSITY",
    "INK",
    "STYLE",
    "amplitude_spectrum",
    "draw_spectrum",
    "overview",
    "thinned",
]
