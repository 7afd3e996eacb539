"""Find the modes of a structure that random forces keep moving."""

from __future__ import annotations

import numpy as np
from scipy import fft

from efd_paper.arrays import Floats

from .harmonics import clear_of, steady_tones, wandering_tones, without_tones
from .peaks import fewest_bins, find_peaks
from .result import AMBIENT
from .search import Found, find_modes
from .sidebands import without_machines

TRACE = 1e-3  # of the energy of the record, whose sensors have unit variance
RECORD_WIDTH = 1 / (2 * np.pi)  # bins of half-width that a record's finite length adds to a peak


def as_ambient(x: Floats, low: float, high: float) -> Found:
    """Return the modes and the tones between two bins."""
    if x.shape[1] // 2 < 3 * fewest_bins(len(x)):
        return Found([], [], AMBIENT, [])

    # Step 1. Take out the steady tones, and find the peaks of what remains.
    tones = steady_tones(x)
    whole = fft.rfft(x, norm="ortho").T
    coefficients = np.ascontiguousarray(
        fft.rfft(without_tones(x, tones), norm="ortho").T if tones else whole
    )
    peaks = [
        peak
        for peak in find_peaks(coefficients)
        if low - peak.half_width <= peak.frequency <= high + peak.half_width
    ]

    # Step 2. Leave out the bins of every tone, also of those that wander.
    tones += wandering_tones(coefficients, clear_of(tones, len(coefficients)), peaks)
    usable = clear_of(tones, len(coefficients))

    # Step 3. Fit each peak's band. A peak that has no width of its own is a tone too.
    modes, notes = find_modes(coefficients, usable, peaks)
    modes = [mode._replace(pole=mode.pole + RECORD_WIDTH) for mode in modes]
    tones += [
        mode.peak
        for mode in modes
        if -mode.pole.real < RECORD_WIDTH and usable[round(mode.pole.imag)]
    ]
    modes = [mode for mode in modes if -mode.pole.real >= RECORD_WIDTH]

    # Step 4. Leave out the peaks that are only a machine's changing load and speed.
    found = without_machines(whole, Found(modes, tones, AMBIENT, notes))

    # Step 5. A faint peak whose width may be nil is as likely a trace of a tone.
    modes = [mode for mode in found.modes if mode.is_settled or mode.energy > TRACE * x.size / 2]
    note = "faint peaks whose damping the record does not settle were left out"
    return found._replace(modes=modes, notes=found.notes + [note] * (len(modes) < len(found.modes)))
