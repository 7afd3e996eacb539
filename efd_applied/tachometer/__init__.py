"""From a tachometer's raw signal to a speed: `edges` times its pulses, and `speed` fits them."""

from .edges import looks_like_pulses
from .speed import speed_of

__all__ = ["looks_like_pulses", "speed_of"]
