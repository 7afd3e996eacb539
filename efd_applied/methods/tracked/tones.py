"""Steady tones, such as mains hum or a second machine, which the orders cross.

An order's filter would take in the tone at the crossing, and show a resonance that is not there.
So the tone is fitted too, mostly from the times when nothing else is near it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, ndimage

from efd_paper.arrays import Bins, Floats

from .frames import Limits, Ridge
from .source import KNOTS_A_WIDTH, TINY, Order, Source
from .vold_kalman import Knots

FRAMES = 16  # that fill the record; they overlap by half
SHORTEST_FRAME = 32  # samples
WANDER = 0.002  # of its frequency, by which a tone may move and stay in its band
FLOOR_BANDS = 41  # the median of so many is the floor under a tone
LINE = 4  # times the floor's amplitude: from there a peak is a tone
ABSENT = 0.6  # of the frames, in which a tone may be missing
FLICKER = 0.25  # the median change of its log amplitude between frames; that of noise is 0.6
SCATTER_BINS = 0.3  # between the quartiles of its centre: more is a slow sweep
SCATTER_SHARE = 0.01  # the same, as a share of its frequency
FAINTEST = 1e-3  # of the strongest tone's amplitude: a fainter one is ignored
MOST_TONES = 8  # that are fitted
RESOLVED = 1.5  # bins of a frame: nearer, an order and a tone look like one
MOVED = 6  # bins by which the speed must move while a tone stays
FEWEST_FRAMES = 3  # over which that is judged
TONE_KNOTS = 256  # of a tone's envelope, in the record
MOST_CYCLES = 50  # of the tone between two knots
STIFF = 32  # knots under a tone's first filter
REWEIGHTINGS = 4  # refits of a new tone


class Line(NamedTuple):
    """A line of the spectrogram that keeps its frequency. Frequencies are in cycles per sample."""

    frequency: float
    resolution: float  # one bin of its frames
    times: Bins  # the centres of the frames in which it sounds

    def clearance(self, speed: Floats, orders: Floats) -> Floats:
        """Return at each speed how far the nearest order is beyond where the two look like one."""
        distance = np.abs(np.outer(speed, orders) - self.frequency).min(axis=1)
        return distance - RESOLVED * self.resolution

    def outlasts(self, speed: Floats, orders: Floats) -> bool:
        """Say whether it stays, clear of the orders, while the `speed` at its times moves.

        So an order at a speed that is held is no tone, and nor is its sideband. NaN is unknown.
        """
        speed = speed[self.clearance(speed, orders) > 0]
        if len(speed) < FEWEST_FRAMES:
            return False
        return bool(self.frequency * np.ptp(speed) > MOVED * self.resolution * speed.max())


def steady_lines(x: Floats, limits: Limits) -> list[Line]:
    """Return the lines within the limits that last for much of the record, the strongest first."""
    size = min(max(len(x) // FRAMES, SHORTEST_FRAME), len(x))
    starts = np.linspace(0, len(x) - size, 2 * len(x) // size - 1).astype(int)
    frames = sliding_window_view(x.astype(np.float32), size)[starts]
    spectra = np.abs(fft.rfft(frames * np.hanning(size).astype(np.float32))) + 1e-15
    edges = np.unique(np.exp(np.arange(0, np.log(spectra.shape[1] - 1), WANDER)).astype(int))
    bands = np.maximum.reduceat(spectra, edges, axis=1)
    nearby = ndimage.maximum_filter1d(bands, 3, axis=1)
    level, sharp = (np.sort(each, axis=0)[int(ABSENT * len(starts))] for each in (nearby, bands))

    is_peak = (sharp == ndimage.maximum_filter1d(sharp, 7)) & (edges > MOVED)
    is_peak &= level > LINE * ndimage.median_filter(level, FLOOR_BANDS, mode="mirror")
    is_peak &= (limits[0] * size < edges) & (edges < limits[1] * size)
    is_peak &= level > FAINTEST * level.max(initial=0, where=is_peak)
    lines = []
    for band in sorted(np.flatnonzero(is_peak).tolist(), key=lambda band: -level[band]):
        sounds = nearby[:, band] > level[band] / 2
        bins = np.arange(edges[band - 1] - 1, edges[min(band + 2, len(edges) - 1)] + 1)
        power = spectra[:, bins][sounds].astype(float) ** 2
        low, centre, high = np.quantile(power @ bins / power.sum(axis=1), [0.25, 0.5, 0.75])
        stays = high - low < max(SCATTER_BINS, SCATTER_SHARE * centre)
        if stays and _flicker(nearby[sounds, band]) < FLICKER:
            lines.append(Line(float(centre) / size, 1 / size, starts[sounds] + size // 2))
    return lines[:MOST_TONES]


def _flicker(amplitudes: Floats) -> float:
    changes = np.abs(np.log(amplitudes[2:] / amplitudes[:-2]))  # of frames that do not overlap
    return float(np.median(changes)) if len(changes) else np.inf


class _Envelope(Order):
    """A tone's one order. Whatever else is near it counts as noise, there and then."""

    def __init__(self, knots: Knots) -> None:
        super().__init__(1.0, knots, STIFF)
        self.share = knots.share
        self.is_shared = np.zeros(len(knots.time), bool)  # with an order that is known to be there

    def measure(self, unexplained: np.ndarray, caution: float) -> None:
        """Add to the envelope what it left unexplained, and find how far that can be trusted.

        The first time, it smooths and reweights in turn, which singles out the crossings.
        """
        self.seen = self.envelope + unexplained
        for _ in range(0 if self.envelope.any() else REWEIGHTINGS):
            weights = self.share / self._noise(unexplained)
            unexplained = self.seen - self.filter(self.seen, weights, ~self.is_shared)
        self.noise = self._noise(unexplained)

    def _noise(self, unexplained: np.ndarray) -> Floats:
        local = ndimage.gaussian_filter1d(np.abs(unexplained) ** 2, KNOTS_A_WIDTH)
        least = np.median(local[~self.is_shared]) + 1e-12 * np.mean(np.abs(self.seen) ** 2) + TINY
        return np.maximum(local, least) * np.where(self.is_shared, 1e6, 1)


class Tone(Source):
    """A source on a steady line, in a record of `n` samples."""

    def __init__(self, line: Line, n: int) -> None:
        width = round(KNOTS_A_WIDTH * min(n / TONE_KNOTS, MOST_CYCLES / line.frequency)) or 1
        ridge = Ridge(np.array([0.0, n]), np.full(2, line.frequency), width)
        super().__init__(ridge, np.ones(1), n, (0, 0.5), is_exact=True)
        self.line, self.order = line, _Envelope(self.knots)
        self.orders = [self.order]

    @property
    def mean_frequency(self) -> float:
        """In cycles per sample."""
        return float(np.average(self.frequency(self.order), weights=self.order.power))

    def bridge(self, speed: Floats, orders: Floats) -> None:
        """Leave out the knots at which an order of the `speed` there is too near to tell apart."""
        self.order.is_shared = self.line.clearance(speed, orders) < 0
