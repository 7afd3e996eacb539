"""FDM's scan with no pruning: every candidate band is tested at every sample."""

import numpy as np


def plain_fdm(x, scan="low_to_high"):
    """Return the first bin of each band after the lowest, and the modes."""
    padded = np.append(x, x[-1]) if len(x) % 2 else np.asarray(x, float)
    n = len(padded)
    spectrum = np.fft.rfft(padded)
    unit = spectrum / np.abs(spectrum).max()
    unit[np.abs(unit) < 2.0**-41] = 0  # rounding noise is not signal
    roots = np.exp(2j * np.pi * np.arange(n) / n)
    bins = np.arange(1, n // 2)[:: 1 if scan == "low_to_high" else -1]
    starts = []
    while True:
        analytic = np.cumsum(unit[bins, None] * roots[np.outer(bins, np.arange(n)) % n], axis=0)
        phase = np.unwrap(np.angle(analytic))
        forward = phase[:, 3:-1] - phase[:, 1:-3] >= -1e-9
        defined = np.abs(analytic[:, 2:-2]) > 2.0**-40
        admissible = (forward & defined).all(axis=1) | (np.cumsum(unit[bins] != 0) <= 1)
        bins = bins[np.flatnonzero(admissible)[-1] + 1 :]
        if not len(bins):
            break
        starts.append(int(bins[0]) + (scan == "high_to_low"))
    starts.sort()
    band = np.searchsorted(starts, np.arange(len(spectrum)), "right")
    modes = np.fft.irfft(spectrum * (band == np.arange(len(starts) + 1)[:, None]), n)
    return starts, modes[:, : len(x)]
