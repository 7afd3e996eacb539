"""One fit of spectral lines, for samples at even times, with gaps, or at any times."""

from .catalogue import find_lines, sinusoids_near
from .sampling import Sampling
from .table import Lines, together

__all__ = ["Lines", "Sampling", "find_lines", "sinusoids_near", "together"]
