"""The best path of a fundamental through its scores, with no leap that the signal does not make.

A toll on movement cannot tell a singer's leap from a change to another multiple of a shaft's speed,
which scores a little better for a while. But at a true leap, the harmonics of before stop and
those of after start. At a false one, both sound on either side.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from efd_paper.arrays import Bins, Floats

STEP = 0.004  # between candidates, in the logarithm of frequency
TOLL = 30 * STEP  # for moving by one candidate, in units of the score
LEAP = 25  # candidates: a path that moves by more within two frames has leapt
CORRIDOR = 20  # candidates on each side of a mended path, in which it is sought again
LONGEST_LEAP = 10  # frames; a longer flight is a glide, or crosses a pause
BLURRED = 2  # frames on each side of a leap that see both sides of it
BESIDE = 4  # frames on each side of a leap by which it is judged
CLEAR_LOSS = 3.0  # of a score: less may be the noise
# Harmonics that stop take a third of the score or more, which is the case of an octave. In the
# middle of a sweep a true leap is so unlikely that most of the score must go, on both sides.
STOPS = 0.35  # of the score, which a true leap must lose
STOPS_IN_A_SWEEP = 0.7  # the same in the middle of a sweep
HEADING = 20  # frames on each side of a leap, over which a sweep must keep its slope
SMOOTHED = 5  # frames, over which a drift is averaged


class _Stretch(NamedTuple):
    """Frames without a leap, in a run of stretches that false leaps join."""

    frames: Bins
    offset: int = 0  # candidates, from the continuation of the run's first stretch
    may_lose: float = STOPS


def best_path(scores: Floats) -> Bins:
    """Return a candidate for each frame of the scores, which have shape (frames, candidates)."""
    path = _viterbi(scores)
    mended = _without_false_leaps(scores, path)
    return path if np.array_equal(mended, path) else _viterbi(scores, mended)


def mean_score(scores: Floats, path: Bins) -> float:
    """Return a path's score less its tolls, for each frame."""
    total = scores[np.arange(len(path)), path].sum(dtype=float)
    return float(total - TOLL * np.abs(np.diff(path)).sum()) / len(path)


def drift_of(scores: Floats, path: Bins) -> Floats | None:
    """Return the path's slope in each frame, if it is a smooth sweep, as a shaft's is.

    The slope is in the logarithm of frequency, so it is right even where the multiple is wrong.
    """
    if len(path) < HEADING:
        return None
    steps = np.gradient(path)
    own = np.maximum(_along(scores, np.arange(len(path)), path), 0)
    trust = own**2 * (np.abs(steps) < LEAP / 3) + 1e-9
    drift = ndimage.gaussian_filter1d(trust * steps, SMOOTHED)
    drift /= ndimage.gaussian_filter1d(trust, SMOOTHED)
    roughness = np.abs(ndimage.uniform_filter1d(steps - drift, 3))
    return STEP * drift if 2 * np.median(roughness) < np.median(np.abs(drift)) else None


def _viterbi(scores: Floats, near: Bins | None = None) -> Bins:
    """Return the path with the greatest score less tolls; if given, in a corridor `near` one."""
    places = np.arange(scores.shape[1])
    toll = TOLL * places
    totals, reached = np.empty(scores.shape, np.float32), 0 * toll
    for k, frame in enumerate(scores):
        total = reached + frame
        if near is not None:
            total[np.abs(places - near[k]) > CORRIDOR] = -np.inf
        totals[k] = total = total - total.max()
        rising = np.maximum.accumulate(total + toll) - toll
        reached = np.maximum(rising, np.maximum.accumulate((total - toll)[::-1])[::-1] + toll)
    path = [totals[-1].argmax()]
    for total in totals[-2::-1]:
        path.append((total - np.abs(toll - toll[path[-1]])).argmax())
    return np.array(path[::-1])


def _along(scores: Floats, frames: Bins, places: Bins) -> Floats:
    """Return the best score within a candidate of each place, and 0 outside the candidates."""
    near = places + np.array([[-1], [0], [1]])
    inside = (near >= 0) & (near < scores.shape[1])
    return np.max(scores[frames, near * inside] * inside, axis=0).astype(float)


def _goes_on(scores: Floats, path: Bins, frames: Bins, shift: int, may_lose: float) -> bool:
    """Say whether the path, shifted by so many candidates, keeps enough of its score there."""
    own, shifted = (_along(scores, frames, path[frames] + by).mean() for by in (0, shift))
    return bool(own - shifted < max(may_lose * own, CLEAR_LOSS))


def _without_false_leaps(scores: Floats, path: Bins) -> Bins:
    """Join the stretches between false leaps, each run of them at the multiple that scores best."""
    moves = path[2:] - path[:-2]
    is_fast = np.abs(moves - ndimage.median_filter(moves, 2 * BESIDE + 1, mode="mirror")) > LEAP
    takes_off, lands = np.flatnonzero(np.diff(np.r_[False, is_fast, False])).reshape(-1, 2).T + 1
    runs: list[list[_Stretch]] = []
    for start, stop in zip([0, *lands], [*takes_off, len(path)], strict=True):
        if stop - start > BLURRED + 1:
            frames = np.arange(start, stop)
            if runs and (joined := _across_false_leap(scores, path, runs[-1][-1], frames)):
                runs[-1].append(joined)
            else:
                runs.append([_Stretch(frames)])

    mended = path.copy()
    for run in (run for run in runs if len(run) > 1):
        known = np.concatenate([part.frames for part in run])
        level = np.concatenate([path[part.frames] - part.offset for part in run])
        offsets = sorted({part.offset for part in run})
        best = max(offsets, key=lambda offset: _along(scores, known, level + offset).sum())
        # Notes that fade into pauses have no sharp leaps either, but they fit nowhere else.
        may_lose = max(part.may_lose for part in run)
        if all(_goes_on(scores, path, part.frames, best - part.offset, may_lose) for part in run):
            whole = np.arange(known[0], known[-1] + 1)
            mended[whole] = np.interp(whole, known, level + best).clip(0, scores.shape[1] - 1)
    return mended


def _across_false_leap(scores: Floats, path: Bins, last: _Stretch, later: Bins) -> _Stretch | None:
    """Return the later frames as the run's next stretch, unless either side stops at the leap."""
    if later[0] - last.frames[-1] > LONGEST_LEAP:
        return None
    before, after = last.frames[:-BLURRED], later[BLURRED:]
    is_sweep = _keep_one_heading(path[before[-HEADING:]], path[after[:HEADING]])
    before, after = before[-BESIDE:], after[:BESIDE]
    slope = np.median(np.r_[np.diff(path[before]), np.diff(path[after])])
    guess = round(path[after[0]] - path[before[-1]] - slope * (after[0] - before[-1]))

    def across(size: int) -> float:
        back = _along(scores, before, path[before] + size)
        return float(back.mean() + _along(scores, after, path[after] - size).mean())

    size = max(range(guess - CORRIDOR, guess + CORRIDOR + 1), key=across)
    may_lose = STOPS_IN_A_SWEEP if is_sweep else STOPS
    go_on = [_goes_on(scores, path, *side, may_lose) for side in ((before, size), (after, -size))]
    if abs(size) > CORRIDOR and (any(go_on) if is_sweep else all(go_on)):
        return _Stretch(later, last.offset + size, may_lose)
    return None


def _keep_one_heading(before: Bins, after: Bins) -> bool:
    """Say whether both pieces of a path sweep steadily, the same way and at a like slope."""
    slopes = []
    for piece in before, after:
        moved = piece[-1] - piece[0]
        if abs(moved) < max(LEAP, np.abs(np.diff(piece)).sum() / 2):
            return False
        slopes.append(moved / (len(piece) - 1))
    return bool(1 / 3 < slopes[0] / slopes[1] < 3)
