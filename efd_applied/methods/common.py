"""The opening steps and the limits that our methods share."""

from __future__ import annotations

import numpy as np

MAX_AUTOMATIC = 10  # modes; more are seldom looked at
CONSTANT = "the signal is constant, so it is its own only mode"


def no_mode(advice: str) -> str:
    """Word the warning for an empty result."""
    return f"nothing stands out from the noise, so everything is in the residual; {advice}"


def as_range(
    edges: object, fs: float, name: str = "frequency_range", top: float = 0.5
) -> tuple[float, float]:
    """Return a checked range in cycles per sample. It may reach beyond the `top`, and is cut."""
    if edges is None:
        return 0.0, top
    try:
        low, high = (float(edge) / fs for edge in np.asarray(edges, float))
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be (low, high), got {edges!r}") from None
    if not 0 <= low < min(high, top):
        raise ValueError(
            f"{name} must ascend from 0 or more and start below fs / 2 = {fs / 2:g}, got {edges!r}"
        )
    return low, min(high, top)
