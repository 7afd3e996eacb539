"""Our EFD for components whose frequencies move. It is not part of the paper."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import combinations

import numpy as np
import scipy  # loads scipy.signal, which is slow to import, on first use
from numpy.typing import ArrayLike
from scipy import ndimage

from efd_paper.arrays import Floats
from efd_paper.checks import check_size
from efd_paper.decomposition import Decomposition
from efd_paper.methods.inputs import as_signal, check_n_modes, fewer_modes, warn
from efd_paper.methods.segmentation import rounding_floor

from .ridges import Ridge, strongest_ridges
from .track import FEWEST_BLOCKS, Blocks, Smooth, Track

MAX_AUTOMATIC = 10
FEWEST_SAMPLES = 16  # in which a track can be told from its neighbours
TREND_TERMS = 12  # enough for a trend of three cycles; anything faster is a track
NEGLIGIBLE = 1e-3  # of the strongest track's energy: a fit's own leftovers reach that
EXHAUSTED = 1e-8  # of the signal's energy: nothing is left to find
SEARCH_TERMS = 6  # the price of having searched for a ridge, as so many terms more
CAUTION = 0.1  # of the signal's variance: the noise assumed until all tracks are known
APART = 2  # standard deviations of a window's spectrum: nearer, two tracks look like one
SWEEPS = 12


def tracked_efd(x: ArrayLike, n_modes: int | None = None, *, fs: float = 1.0) -> Decomposition:
    """An EFD whose narrow bands follow their components through time.

    This is our method, not the paper's. It suits run-ups, sweeps and wandering harmonics, which
    may cross or fade. It builds on ridge tracking in a chirplet transform, on Vold-Kalman order
    tracking and on the intrinsic chirp component decomposition. Ridges are peeled off one at a
    time; then each component is fitted as a smooth amplitude times the cosine of a smooth phase,
    with the others taken out. An offset, a slow trend and the noise are left in the residual.

    Parameters
    ----------
    x : array_like
        One channel of real, evenly spaced samples.
    n_modes : int, optional
        Number of modes. By default every track that stands out from the noise gets one, up to 10,
        so white noise gets none. A `DecompositionWarning` says when there may be more than 10,
        when there are fewer tracks than asked for, or when some do not stand out.
    fs : float
        Sampling rate; frequencies come back in its units.

    Returns
    -------
    Decomposition
        `frequencies` are the tracks' means, weighted by power, and ``instantaneous()`` gives the
        tracks themselves. `bands` and `boundaries` are None.
    """
    signal = as_signal(x, fs)
    samples, n = signal.samples, len(signal.samples)
    if n_modes is not None:
        n_modes = check_n_modes(n_modes, signal)
    scale = float(max(samples.max(), -samples.min())) or 1.0
    scaled = np.divide(samples, scale, dtype=np.float64)
    if np.ptp(scaled) <= rounding_floor(samples):
        warn("the signal is constant, so it is its own only mode")
        return signal.result("Tracked EFD", samples[np.newaxis].copy(), [0.0])

    fit = _Fit(scaled)
    while n >= FEWEST_SAMPLES and len(fit.tracks) < (n_modes or MAX_AUTOMATIC):
        check_size(n, len(fit.tracks) + 1)
        if not fit.add(doubtful_too=n_modes is not None):
            break
    fit.settle()
    if doubtful := [track for track in fit.tracks if not fit.stands_out(track)]:
        if n_modes is None:
            fit.drop(doubtful)
        else:
            warn(f"{len(doubtful)} of the modes do not stand out from the noise")
    if n_modes is None and len(fit.tracks) == MAX_AUTOMATIC:
        warn(f"stopped at {MAX_AUTOMATIC} tracks; set the number of modes for more")
    elif n_modes is not None and len(fit.tracks) < n_modes:
        warn(fewer_modes(len(fit.tracks), n_modes))

    tracks = sorted(fit.tracks, key=_mean_frequency)
    modes, amplitude, frequency = (np.empty((len(tracks), n), samples.dtype) for _ in range(3))
    for k, track in enumerate(tracks):
        modes[k] = scale * track.values
        amplitude[k] = scale * np.abs(track.amplitude.spline(track.samples))
        frequency[k] = signal.fs * track.frequency(track.samples)
    result = signal.result("Tracked EFD", modes, map(_mean_frequency, tracks))
    shape = result.modes.shape
    return replace(result, _tracks=(amplitude.reshape(shape), frequency.reshape(shape)))


def _power(track: Track) -> Floats:
    return track.amplitude.spline(track.blocks.time) ** 2 + 1e-300


def _mean_frequency(track: Track) -> float:
    return float(np.average(track.frequency(track.blocks.time), weights=_power(track)))


def _energy(x: Floats) -> float:
    return float(np.einsum("i,i", x, x))


class _Fit:
    """The tracks, a trend, and the `rest` of the signal."""

    def __init__(self, x: Floats) -> None:
        self.rest = x - x.mean()
        self.tracks: list[Track] = []
        self.level = np.zeros(1)  # the trend at each sample
        self.blocks = Blocks(len(x), FEWEST_BLOCKS)
        self.trend = Smooth(self.blocks.time, len(x), min(TREND_TERMS, len(x) // 8))
        self.exhausted = EXHAUSTED * _energy(self.rest)
        for _ in range(3):  # as a large trend goes, the variance says better what is noise
            self._update_trend()
        self.caution = CAUTION * float(self.rest.var())

    def add(self, *, doubtful_too: bool) -> bool:
        """Peel the strongest ridge off the rest; say whether it was kept."""
        if _energy(self.rest) <= self.exhausted:
            return False
        for again in (True, False):
            (track,) = self._best_of([[ridge] for ridge in strongest_ridges(self.rest)])
            if self.stands_out(track) or (doubtful_too and not again):
                break
            leftover = self.tracks[:-1] and self._above_noise(track)
            self.drop([track], settle=bool(leftover))  # it may have hidden a weaker one
            if not ((leftover and again) or doubtful_too):
                return False
        for _ in range(2):  # leftovers of the known tracks must not look like a new one
            self._sweep(self.caution / 30 + float(self.rest.var()))
        for _ in self.tracks:
            if not any(self._uncross(*pair) for pair in combinations(self.tracks, 2)):
                break
        return True

    def settle(self) -> None:
        """Refit all tracks in turn, trusting the data more each time, until nothing is gained.

        If two crossing tracks were free to bend from the start, they would share out the crossing
        at will.
        """
        assumed = self.caution
        for sweep in range(SWEEPS if self.tracks else 0):
            before, assumed = _energy(self.rest), assumed / 5
            self._sweep(assumed, afresh=sweep == 0)
            left = _energy(self.rest)
            if left <= self.exhausted or (
                left > 0.995 * before and assumed * len(self.rest) < left
            ):
                break

    def drop(self, tracks: list[Track], *, settle: bool = True) -> None:
        """Give tracks back to the rest."""
        for track in tracks:
            self.rest += track.values
            self.tracks.remove(track)
        if settle:
            self.settle()

    def stands_out(self, track: Track) -> bool:
        """Say whether a track is more than noise, a trend, or what another one left over."""
        energy, n = _energy(track.values), len(self.rest)
        if not self._above_noise(track):
            return False
        time, power = track.blocks.time, _power(track)
        for other in self.tracks:
            if (stronger := _energy(other.values)) > energy:
                apart = (
                    np.abs(other.frequency(time) - track.frequency(time))
                    * 2
                    * math.pi
                    * other.width
                )
                reach = APART * (stronger / (energy + 1e-300)) ** 0.25  # the fainter, the farther
                if energy < NEGLIGIBLE * stronger or np.average(apart < reach, weights=power) > 0.7:
                    return False
        return _mean_frequency(track) * n > TREND_TERMS / 4

    def _above_noise(self, track: Track) -> bool:
        price = math.log(len(self.rest)) * track.noise(self.rest)
        return _energy(track.values) > (track.terms + SEARCH_TERMS) * price

    def _best_of(self, options: list[list[Ridge]], *known: Track) -> list[Track]:
        """Lock onto each set of ridges, in place of the `known` tracks, and keep the best fit."""
        n = len(self.rest)

        def cost(tracks: list[Track]) -> float:
            left = _energy(self.rest) + n * self.caution / 30
            return n * math.log(left) + 2 * math.log(n) * sum(track.terms for track in tracks)

        best, least = list(known), cost(list(known)) if known else math.inf
        self.drop(best, settle=False)
        for ridges in options:
            tracks = [self._lock(ridge) for ridge in ridges]
            for track in tracks * 2 * (len(tracks) > 1):
                self._update(track, self.caution / 30 + float(self.rest.var()))
            if (found := cost(tracks)) < least:
                best, least = tracks, found
            self.drop(tracks, settle=False)
        for track in best:
            self.rest -= track.values
        self.tracks += best
        return best

    def _lock(self, ridge: Ridge) -> Track:
        variance = float(self.rest.var())
        track = Track(ridge, self.rest, 2 * variance)
        self.tracks.append(track)
        self.rest -= track.values
        for _ in range(2):
            self._update(track, max(2 * float(self.rest.var()), self.caution))
        return track

    def _update(self, track: Track, variance: float, *, afresh: bool = False) -> None:
        before = track.values
        track.update(self.rest, variance, afresh=afresh)
        self.rest += before - track.values

    def _sweep(self, least_variance: float, *, afresh: bool = False) -> None:
        for track in self.tracks:
            self._update(track, max(track.noise(self.rest), least_variance), afresh=afresh)
        self._update_trend()

    def _update_trend(self) -> None:
        before, n, count = self.trend.spline, len(self.rest), len(self.blocks.time)
        price = math.log(n) * float(self.rest.var()) * count / n
        self.trend.fit(
            before(self.blocks.time) + self.blocks(self.rest),
            np.ones(count),
            price,
            afresh=not self.tracks,
        )
        now = self.trend.spline(np.arange(n, dtype=float))
        self.rest += self.level - now
        self.level = now

    def _uncross(self, first: Track, second: Track) -> bool:
        """Where two tracks meet, let them change places if that fits better; say if it did."""
        width = min(first.width, second.width)
        time = np.arange(0, len(self.rest), width / 2)
        both = np.array([first.frequency(time), second.frequency(time)])
        gap = ndimage.gaussian_filter1d(np.abs(both[0] - both[1]), 1.5) * 2 * math.pi * width
        kept, turns = np.ones(len(time), bool), np.zeros(len(time), int)
        steps = np.r_[-8:-2, 3:9]  # on both sides of a meeting, but clear of it
        for at in scipy.signal.find_peaks(-gap, height=-3 * APART, distance=8)[0]:
            if 4 < at < len(time) - 5:
                inside = steps[(at + steps >= 0) & (at + steps < len(time))]
                near = both[:, at + inside]
                as_is, swapped = (
                    np.polyfit(inside, pair.T, 1, full=True)[1].sum()
                    for pair in (near, np.where(inside > 0, near[::-1], near))
                )
                if swapped < as_is:
                    turns[at], kept[at - 2 : at + 3] = 1, False
        both = np.where(np.cumsum(turns) % 2, both[::-1], both)
        if kept.all():
            return False
        ridges = [Ridge(time[kept], frequency[kept], width) for frequency in both]
        return self._best_of([ridges], first, second) != [first, second]
