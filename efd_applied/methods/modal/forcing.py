"""Tell from a record when it was forced, and which of its channels may be the cause.

A structure that rings freely can be predicted from its past. So the error of a linear predictor
shows the blows, even while the ringing of an earlier one is still large.
"""

from __future__ import annotations

import numpy as np
from scipy import fft, linalg, ndimage, signal

from efd_paper.arrays import Bins, Floats

ORDER = 64  # of the predictor: two for each mode
SMOOTHING = 5  # samples over which its squared error is averaged
RISE = 8  # samples in which a blow's force builds up
LEAP = 8  # times the greatest recent forcing, which neither noise nor ringing reaches
FAINT_BLOW = 0.03**2  # of the strongest forcing: a weaker blow is left in
TAIL = 0.3**2  # of a blow's own peak, below which it is over
PULSED = 0.05  # of the record: a force that acts for less of it is a hammer's
MOST_CHANNELS = 4  # principal components that are predicted
BLOCKS = 64  # in which the record's energy is measured
SHORTEST = 32  # samples of a stretch that is worth fitting
MOST_STRETCHES = 8  # that are fitted; more add little, and take long
FAINT = 0.01  # of the energy of the best stretch: one with less is not fitted


def block_energies(x: Floats) -> Floats:
    """Return the energy of all the sensors in each of some equal parts of the record."""
    power = np.einsum("ij,ij->j", x, x)
    return np.array([part.mean() for part in np.array_split(power, min(BLOCKS, len(power)))])


def duration(energies: Floats) -> float:
    """Return the share of the record that its energy fills: 1 if it is steady."""
    return float(energies.mean() ** 2 / np.mean(energies**2))


def is_lasting(force: Floats) -> bool:
    """Say whether a forcing goes on for longer than a blow does."""
    return duration(force) * len(force) > ORDER / 2


def forcing(x: Floats) -> Floats:
    """Return the squared error of prediction at each sample, as a multiple of its median."""
    n, order = x.shape[1], min(ORDER, x.shape[1] // 10)
    total = np.zeros(n)
    for channel in np.linalg.eigh(x @ x.T)[1].T[-MOST_CHANNELS:] @ x:
        lags = fft.irfft(
            np.abs(fft.rfft(channel, fft.next_fast_len(n + order))) ** 2,
            fft.next_fast_len(n + order),
        )
        lags[0] *= 1 + 1e-9
        weights = linalg.solve_toeplitz(lags[:order], lags[1 : order + 1])
        error = signal.lfilter(np.r_[1, -weights], 1, channel) ** 2
        total += error / (np.median(error) + 1e-6 * error.max())
    total = ndimage.uniform_filter1d(total, SMOOTHING)
    return total / (np.median(total) + 1e-9 * total.max())


def blows(force: Floats) -> np.ndarray:
    """Say which samples belong to a blow: from where the forcing leaps, until it has peaked.

    What is left of a blow after that is brief, and so does a fit in a band no harm.
    """
    memory = min(ORDER, len(force) // 10)
    earlier = np.r_[
        np.ones(RISE),
        ndimage.maximum_filter1d(force, memory, origin=(memory - 1) // 2, mode="constant", cval=1)[
            :-RISE
        ],
    ]
    is_blow = np.zeros(len(force), bool)
    for start, _ in runs((force > LEAP * earlier) & (force > FAINT_BLOW * force.max())):
        following = force[start : start + 2 * memory]
        last = np.flatnonzero(following > TAIL * following.max())[-1]
        is_blow[max(start - RISE, 0) : start + last + 1] = True
    return is_blow


def runs(is_set: np.ndarray) -> Bins:
    """Return the start and the end of each run of true values, as rows."""
    return np.flatnonzero(np.diff(np.r_[False, is_set, False])).reshape(-1, 2)


def pulses_only(inputs: Floats) -> Floats | None:
    """Return a hammer's forces without the noise between its blows; None for any other input."""
    steps = np.sum(np.diff(inputs, prepend=inputs[:, :1]) ** 2, axis=0)
    is_near = ndimage.maximum_filter1d(
        steps > FAINT_BLOW * steps.max() + 100 * np.median(steps), 4 * RISE + 1
    )
    if not 0 < is_near.mean() < PULSED:
        return None
    time = np.arange(len(steps))
    return inputs - [np.interp(time, time[~is_near], row[~is_near]) for row in inputs]


def free_stretches(x: Floats, is_forced: np.ndarray) -> list[slice]:
    """Return the stretches between the forced samples that say most about the decays.

    One that is much shorter than the best would need wider bands than the others.
    """
    spans = np.array([(a, b) for a, b in runs(~is_forced) if b - a >= SHORTEST]).reshape(-1, 2)
    if not len(spans):
        return []
    energies = np.array([np.sum(x[:, a:b].var(axis=1)) * (b - a) for a, b in spans])
    lengths = np.diff(spans)[:, 0]
    order = np.argsort(-energies * lengths)
    is_useful = (lengths >= lengths[order[0]] / 4) & (energies >= FAINT * energies[order[0]])
    return [slice(*spans[k]) for k in order[is_useful[order]][:MOST_STRETCHES]]
