"""Ridges as the eye finds them in a spectrogram: by their contrast with what lies beside them.

A real ridge is often no clean tone. A fly-over's fades and is blurred by turbulence, and a tremor's
is a narrow band of noise. Its fit then needs too many terms for the BIC, however clear it is.
"""

from __future__ import annotations

import numpy as np
from scipy import fft, ndimage

from efd_paper.arrays import Bins, Floats

from .frames import SPAN, Ridge, frames_of

ON = np.arange(-1, 2)  # bins from a ridge that count as on it
BESIDE = np.arange(8, 25)  # bins from a ridge that count as its background
CLEAR = 8  # times the median power on the louder side
FADED = 0.25  # of the frames, in which it need not be
SHORTER = np.array([1, 2, 4])  # times, the windows that are tried
SMOOTHED = 2  # frames, so that a ridge does not chase the peaks of noise
FEWEST_FRAMES = 12  # a shorter ridge is not judged
MOST_FRAMES = 200  # on which a long ridge is judged
APART = 4  # frames so far apart hardly overlap
FLICKER = 0.4  # the median change of log power between such frames, above which a ridge flickers
GATE = 3  # bins from its heading, in which a ridge may go on; a steep one, by its slope more
LONGEST_FADE = 16  # frames in a row without the ridge, after which it has ended
CONFIRMED = 3  # frames in a row with the ridge, for it to count
PLACE_GAIN = 0.6  # how far a new peak corrects the ridge's place, as in an alpha-beta filter
SLOPE_GAIN = 0.25  # how far it corrects its slope


def smoothed(ridge: Ridge) -> Ridge:
    """Return the ridge without its wiggles; its ends keep their heading."""
    reach = 4 * SMOOTHED
    padded = np.pad(ridge.frequency, reach, "reflect", reflect_type="odd")
    return ridge._replace(frequency=ndimage.gaussian_filter1d(padded, SMOOTHED)[reach:-reach])


def _spectra(x: Floats, width: int, centres: Bins) -> Floats:
    return np.concatenate([np.abs(fft.fft(part)) ** 2 for part in frames_of(x, width, centres)])


def _around(power: Floats, bins: Bins, offsets: Bins) -> Floats:
    return np.take_along_axis(power, (bins[:, np.newaxis] + offsets) % power.shape[1], axis=1)


def _beside(power: Floats, bins: Bins) -> Floats:
    return np.max([np.median(_around(power, bins, o), axis=1) for o in (-BESIDE, BESIDE)], axis=0)


def clearest_width(ridge: Ridge, x: Floats) -> int | None:
    """Return the window, its own or a shorter one, in which a ridge is clearest; None if in none.

    A window that is too long resolves a band of noise into peaks, which the ridge then misses.
    """
    if len(ridge.time) < FEWEST_FRAMES or ridge.has_pauses:
        return None
    some = slice(None, None, len(ridge.time) // MOST_FRAMES + 1)
    centres, frequency = ridge.time[some].astype(int), smoothed(ridge).frequency[some]
    contrasts = {}
    for width in ridge.width // SHORTER:
        bins = np.rint(frequency * SPAN * width).astype(int)
        if np.ptp(np.quantile(bins, [0.1, 0.9])) >= BESIDE[-1]:  # or it could be a fixed band
            power = _spectra(x, width, centres)
            contrast = _around(power, bins, ON).mean(axis=1) / (_beside(power, bins) + 1e-30)
            contrasts[int(width)] = np.quantile(contrast, FADED)
    clear = [width for width in contrasts if contrasts[width] > CLEAR]
    return max(clear, key=contrasts.__getitem__, default=None)


def is_rough(ridge: Ridge, x: Floats) -> bool:
    """Say whether a ridge's power flickers from frame to frame, as a clean tone's does not."""
    middle = slice(max(len(ridge.time) - MOST_FRAMES, 0) // 2, None)
    centres, frequency = (part[middle][:MOST_FRAMES] for part in smoothed(ridge)[:2])
    bins = np.rint(frequency * SPAN * ridge.width).astype(int)
    power = _around(_spectra(x, ridge.width, centres.astype(int)), bins, ON).sum(axis=1) + 1e-30
    return bool(np.median(np.abs(np.log(power[APART:] / power[:-APART]))) > FLICKER)


def extended(ridge: Ridge, x: Floats) -> Ridge:
    """Follow a ridge on from both ends for as long as it keeps its heading, through short fades."""
    if len(ridge.time) < FEWEST_FRAMES:
        return ridge
    size = SPAN * ridge.width
    time, bins = ridge.time, ridge.frequency * size
    for step in ridge.width, -ridge.width:
        # The last frames before a fade are the least certain, so start a little earlier.
        more_time, more_bins = _follow(x, time[:-CONFIRMED], bins[:-CONFIRMED], step)
        if len(more_time) and (more_time[-1] - time[-1]) / step > CONFIRMED:
            time, bins = np.r_[time[:-CONFIRMED], more_time], np.r_[bins[:-CONFIRMED], more_bins]
        time, bins = time[::-1], bins[::-1]
    return ridge._replace(time=time, frequency=bins / size)


def _follow(x: Floats, time: Floats, bins: Floats, step: int) -> tuple[list[float], list[float]]:
    """Return the times and bins after the last of these, by an alpha-beta tracker."""
    latest = slice(-FEWEST_FRAMES // 2, None)
    slope, place = np.polyfit((time[latest] - time[-1]) / step, bins[latest], 1)
    centres = np.arange(time[-1] + step, len(x) if step > 0 else -1, step).astype(int)
    found: list[float] = []
    confirmed = in_a_row = 0
    for frame in (f for part in frames_of(x, abs(step), centres) for f in part):
        if len(found) - confirmed > LONGEST_FADE:
            break
        place += slope
        power, nearest = np.abs(fft.fft(frame))[np.newaxis] ** 2, np.array([round(place)])
        reach = GATE + min(round(abs(slope)), BESIDE[0] - GATE)
        gate = _around(power, nearest, np.arange(-reach, reach + 1))[0]
        is_peak = 0 < gate.argmax() < 2 * reach
        in_a_row = in_a_row + 1 if is_peak and gate.max() > CLEAR * _beside(power, nearest) else 0
        if in_a_row:
            error = nearest[0] + gate.argmax() - reach - place
            place, slope = place + PLACE_GAIN * error, slope + SLOPE_GAIN * error
        found.append(place)
        confirmed = len(found) if in_a_row >= CONFIRMED else confirmed
    return centres[:confirmed].tolist(), found[:confirmed]
