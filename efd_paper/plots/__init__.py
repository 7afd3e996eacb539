"""The project's one style, and the plot of a `Decomposition`."""

from .page import overview
from .panels import amplitude_spectrum, draw_spectrum, thinned
from .style import COLOURS, DENSITY, INK, STYLE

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
