"""Find the strongest ridge of a signal: a frequency that moves smoothly through time.

Each frame is matched against chirps of every frequency and several slopes (a chirplet transform).
Dynamic programming then finds the best path on which the frequency moves as its slope says. Tracks
that cross share a frequency but not a slope, so the path keeps to one of them.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np
from scipy import fft

from efd_paper.arrays import Floats

from .frames import NARROWEST, SPAN, Ridge, all_centres, few_centres, frames_of, widths_for
from .visibility import extended

SLOPES = np.arange(-8, 9)  # in bins per frame; frames are one standard deviation apart
TURNS = 3  # the most that the slope changes from one frame to the next
TURN_COST = 0.04  # times the square of that change, in units of the ridge's typical height
SLIP_COST = 0.05  # for moving one bin more or less than the slope says
# In a long record it would pay to change to any component that is slightly stronger for a while.
# So after this many frames, paths that fall this far behind the best, as such a change does, end.
SETTLED = 64  # frames, after which paths that fall behind are dropped
BEAM = 2.5  # how far behind the best one a path may fall
SLOWEST_BIN = 2  # below it a frame cannot tell an oscillation from a trend
LONG = 100_000  # samples
STEADY = 0.2  # the relative scatter of a ridge's height; components that beat have more
PAUSE = 0.1  # of the ridge's typical height: a frame with nothing taller is a pause
UNBROKEN = 0.9  # of a ridge's frames, between two pauses: the others are strays
SILENT = 0.3  # of the ridge's height on both sides: below this, it has a gap


def _chirplets(x: Floats, width: int, centres: np.ndarray) -> Iterator[Floats]:
    """Yield magnitudes of shape (frames, slopes, bins), some frames at a time."""
    size = SPAN * width
    lag = np.arange(size) - size // 2
    chirps = np.exp(-1j * np.pi * np.outer(SLOPES[SLOPES >= 0], lag**2) / (size * width))
    chirps = chirps.astype(np.complex64)
    for frames in frames_of(x, width, centres):
        both = np.abs(fft.fft(frames[:, np.newaxis] * chirps, overwrite_x=True))
        # For a real signal, a falling chirp is a rising one at the negative frequency.
        found = np.concatenate(
            (both[:, :0:-1, : size // 2 : -1], both[:, :, 1 : size // 2]), axis=1
        )
        found[..., : SLOWEST_BIN - 1] = 0
        yield found


class _Window(NamedTuple):
    """How far the strongest component stands out from the noise in windows of one width."""

    width: int
    score: float
    height: float  # of the ridge, as an RMS over the frames
    is_ample: bool  # it is far above the noise
    is_steady: bool  # it is above the noise, and its height varies little


def _try_window(x: Floats, width: int) -> _Window:
    """Measure the tallest chirplet in a few frames of that width."""
    tops, noise = [], []
    unswept = len(SLOPES) // 2
    for part in _chirplets(x, width, few_centres(len(x), width)):
        tops += part.max(axis=(1, 2)).tolist()
        noise += np.median(part[:, unswept], axis=1).tolist()

    # The power of noise is exponential: its mean is its median over ln 2, and the largest of N
    # values is about ln N times the mean.
    mean_noise = np.median(noise) ** 2 / np.log(2)
    by_chance = mean_noise * np.log(4 * SPAN * width)
    power = np.maximum(np.square(tops) - by_chance, 0)

    is_noise = not power.mean() > by_chance / 3  # all such widths tie, so the widest wins
    return _Window(
        width,
        score=0.0 if is_noise else float(np.mean(power**2) / np.sqrt(width)),
        height=float(np.sqrt(np.mean(np.square(tops)))),
        is_ample=power.mean() > 4 * by_chance,
        is_steady=np.std(tops) < STEADY * np.mean(tops) and power.mean() > by_chance,
    )


def _best_window(x: Floats) -> _Window:
    """Return the window in which the strongest component stands out most.

    A component's power grows with the window for as long as it keeps to one chirp. Far longer
    windows may score again, on the single lines of a vibrato; so a steady first optimum stands.
    """
    best = _Window(NARROWEST, score=-np.inf, height=0.0, is_ample=False, is_steady=False)
    for width in widths_for(len(x)):
        window = _try_window(x, width)
        if window.score >= best.score:
            best = window
        elif best.is_steady and window.score < best.score / 2:
            break
    return best


def strongest_ridges(x: Floats, *, through_pauses: bool) -> list[Ridge]:
    """Return the strongest ridge in two windows: the best on average may miss tight bends."""
    best = _best_window(x)
    widths = [best.width, best.width // 2] if best.width > NARROWEST else [best.width]
    if len(x) > LONG:  # trying both would double the time
        widths = widths[-1:] if best.is_ample else widths[:1]
    heights = (best.height * (width / best.width) ** 0.5 for width in widths)
    return [_ridge(x, *pair, through_pauses) for pair in zip(widths, heights, strict=True)]


def ridge_in(x: Floats, width: int) -> Ridge:
    """Return the strongest unbroken ridge in that window."""
    return _ridge(x, width, _try_window(x, width).height, through_pauses=False)


def _ridge(x: Floats, width: int, height: float, through_pauses: bool) -> Ridge:
    """Return the best path between each two pauses, or only the strongest of those.

    Each is kept as far as it is one component.
    """
    centres = all_centres(len(x), width)
    heights = (frame for part in _chirplets(x / (height or 1), width, centres) for frame in part)
    pieces, start = [], 0
    for is_pause, frames in groupby(heights, lambda frame: frame.max() < PAUSE * bool(height)):
        if is_pause:
            start += sum(1 for _ in frames)
            continue
        gains, path, slopes = _best_path(frames)
        kept = _one_component(gains, path, slopes)
        pieces.append((np.sum(gains[kept] ** 2), centres[start + kept], path[kept]))
        start += len(path)
    if not through_pauses:
        pieces = [max(pieces, key=lambda piece: piece[0])]
    _, times, bins = zip(*pieces, strict=True)
    frequency = (np.concatenate(bins) + 1) / (SPAN * width)
    has_pauses = max(map(len, times)) < UNBROKEN * len(frequency)
    return extended(Ridge(np.concatenate(times).astype(float), frequency, width, has_pauses), x)


def _best_path(heights: Iterator[Floats]) -> tuple[Floats, np.ndarray, np.ndarray]:
    """Return the height, the bin and the slope of the best path in each frame."""
    totals = [next(heights)]
    shape, peaks = totals[0].shape, [0.0]
    # Half of a step is made with the old slope and half with the new.
    early, late = SLOPES // 2, SLOPES - SLOPES // 2
    rows, bins = np.indices(shape)
    before, after = (
        rows * shape[1] + np.clip(bins - half[:, np.newaxis], 0, shape[1] - 1)
        for half in (early, late)
    )
    for k, frame in enumerate(heights, 1):
        reached = totals[-1].take(before)
        for turn in range(TURNS):
            _spread(reached, TURN_COST * (2 * turn + 1))
        _spread(reached.T, SLIP_COST)
        frame += reached.take(after)
        peaks.append(frame.max())
        frame -= peaks[k]
        if k >= SETTLED:
            np.putmask(frame, frame < -BEAM, -np.inf)
        totals.append(frame)

    path = [np.unravel_index(totals[-1].argmax(), shape)]
    # Trace the path back, through every turn and slip that could have led to each of its points.
    turns, slips = np.mgrid[-TURNS : TURNS + 1, -1:2].reshape(2, -1)
    costs = TURN_COST * turns**2 + SLIP_COST * np.abs(slips)
    top_slope, top_bin = shape[0] - 1, shape[1] - 1
    gains = []
    for k in range(len(totals) - 1, 0, -1):
        slope, place = path[-1]
        slopes = np.minimum(np.maximum(slope + turns, 0), top_slope)
        origins = place - late[slope] - early[slopes] + slips
        places = np.minimum(np.maximum(origins, 0), top_bin)
        options = totals[k - 1][slopes, places] - costs
        choice = options.argmax()
        gains.append(totals[k][slope, place] + peaks[k] - options[choice])
        path.append((slopes[choice], places[choice]))
    gains.append(totals[0][path[-1]])
    slope_of, bin_of = np.array(path[::-1]).T
    return np.array(gains[::-1]), bin_of, SLOPES[slope_of]


def _spread(totals: Floats, cost: float) -> None:
    """Let each row take a neighbouring row's total, less the cost, where that is better."""
    moved = totals - np.float32(cost)
    np.maximum(totals[1:], moved[:-1], out=totals[1:])
    np.maximum(totals[:-1], moved[1:], out=totals[:-1])


def _one_component(heights: Floats, bins: np.ndarray, slopes: np.ndarray) -> np.ndarray:
    """Return the frames to keep. Where a component is silent, a path strays to another one.

    So it is cut at each gap after which it does not go on as it was heading.
    """
    tallest_behind = np.maximum.accumulate(heights)
    tallest_ahead = np.maximum.accumulate(heights[::-1])[::-1]
    gap_level = SILENT * np.minimum(tallest_behind, tallest_ahead)
    heard = np.flatnonzero(heights >= np.maximum(gap_level, SILENT**2 * heights.max()))
    if len(heard) < 2:
        return np.array([heights.argmax()])
    cuts = []
    for k in np.flatnonzero(np.diff(heard) > 1).tolist():
        # The frames next to a gap see only a fading edge, so look one further.
        last, following = heard[max(k - 1, 0)], heard[min(k + 2, len(heard) - 1)]
        heading = (slopes[last] + slopes[following]) / 2 * (following - last)
        if abs(bins[following] - bins[last] - heading) > 2 + (following - last) / 2:
            cuts.append(k + 1)
    stretches = np.split(heard, cuts)
    return stretches[int(np.argmax([np.sum(heights[frames] ** 2) for frames in stretches]))]
