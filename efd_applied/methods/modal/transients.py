"""Find the modes of a record that rings freely after blows, or whose inputs were measured."""

from __future__ import annotations

import math

import numpy as np
from scipy import fft

from efd_paper.arrays import Floats

from .forcing import (
    LEAP,
    ORDER,
    block_energies,
    blows,
    duration,
    forcing,
    free_stretches,
    is_lasting,
    pulses_only,
)
from .peaks import LEAST_HEIGHT, Peak, directions, fewest_bins, mean_matrix
from .pursuit import MOST_TRIALS, REACH, Pursuit, of_driven_record, of_free_stretches
from .rational import Resonance
from .result import DRIVEN, FREE_DECAY
from .search import MOST_DAMPING, TOO_MANY, Found, Mode

TRANSIENT = 0.4  # of the record: if its energy fills less, it is no steady vibration
LONG = 10**6  # values: a longer record is not tried for decays if it is plainly steady
FIRST_TRIALS = 12  # poles, which show whether decays explain the record
MANY = 0.8  # of those trials: if more find a pole, the structure has many modes
FIRST_LEEWAY = 10  # times as much as all the poles, that those may leave
UNEXPLAINED = 0.2  # of the modes' energy: decays leave far more of a response to random forces
SOUND = 0.1  # of a mode's energy: a fit that leaves more gets a remark
EXACT = 0.02  # of the modes' energy, which a fit may leave if nothing else speaks for its model
KNOWN = 0.25  # of a decay's rate: with a larger error, a pole may only take up a misfit
PLAIN = 10  # times the ground: a peak so tall is listed even if its fit needs a remark
SLOWEST_DECAY = 0.1  # of the amplitude, in the whole of a stretch: what falls by less is a tone
BASE = 1 / 5  # of the longest ringing of any channel: one with less may be the base


def as_transient(x: Floats, is_clipped: np.ndarray, low: float, high: float) -> Found | None:
    """Return the modes of blows or of a base's shaking, or None if the vibration is random."""
    n, is_short = x.shape[1], duration(block_energies(x)) < TRANSIENT
    if x.size > LONG and not is_short and _is_plainly_steady(x):
        return None
    force = forcing(x)
    if is_short and (found := _from_base(x, force, low, high)):
        return found
    is_forced, size = blows(force), np.einsum("ij,ij->j", x, x)
    is_struck = is_short or is_forced[ORDER:].any()
    if not is_forced.any():  # the blow is hidden in the noise, or came before the record
        is_forced[: np.argmax(size > size.max() / 4)] = True
    if not (free := free_stretches(x, is_forced | is_clipped)):
        return None

    pursuit = Pursuit(of_free_stretches(x, free), low, high)
    longest = max(part.stop - part.start for part in free)
    strongest = int(force.argmax())
    around = force[max(strongest - ORDER, 0) : strongest + ORDER]
    if force[strongest] > LEAP and is_lasting(around):
        # It is a shaking, unless a blow clipped, or has more modes than the predictor follows.
        pursuit.run(FIRST_TRIALS)
        is_excused = len(pursuit.known) >= MANY * FIRST_TRIALS or is_clipped.any()
        if not (is_excused and _are_exact(pursuit.known)):
            return None
    if not _explains(pursuit, longest / n, UNEXPLAINED if is_struck else EXACT):
        return None
    is_used = np.zeros(n, bool)
    for part in free:
        is_used[max(part.start - ORDER, 0) : part.stop] = True
    found = _sorted_out(x * is_used, pursuit, longest / n, FREE_DECAY)
    return found if found.modes else None


def _is_plainly_steady(x: Floats) -> bool:
    """Say whether a record's energy does not fall, and its first part has no blows."""
    first, *_, last = (part.mean() for part in np.array_split(block_energies(x), 4))
    is_forced = blows(forcing(x[:, : LONG // len(x)]))
    return last > (1 - SLOWEST_DECAY) * first and not is_forced[ORDER:].any()


def _are_exact(resonances: list[Resonance]) -> bool:
    """Say whether they leave next to nothing of their peaks, even with the noise."""
    left = sum(one.energy * min(one.left, 1) for one in resonances)
    return left < EXACT * sum(one.energy for one in resonances)


def _explains(pursuit: Pursuit, share: float, most: float) -> bool:
    """Run a pursuit, and say whether its decays leave at `most` so much of their energy.

    It goes on in ever longer turns, as long as each halves what is left or fits exactly.
    """
    trials, allowed = FIRST_TRIALS, FIRST_LEEWAY * most
    while True:
        pursuit.run(trials)
        decays = [one for one in pursuit.known if not _is_steady(one, share)]
        energy = sum(one.energy for one in decays)
        misfit = sum(one.energy * min(one.misfit, 1) for one in decays)
        is_exact = _are_exact(decays)
        left = pursuit.left_in_peaks()
        if not decays or misfit > most * energy or (left > allowed * energy and not is_exact):
            return False
        if left < most * energy:
            pursuit.run()
            return True
        if trials >= MOST_TRIALS:
            return is_exact
        trials, allowed = 2 * trials, left / energy / 2


def as_driven(x: Floats, inputs: Floats, low: float, high: float) -> Found:
    """Return the modes by which the inputs drive the sensors."""
    pursuit = _driven(x, inputs, low, high)
    pursuit.run()
    return _sorted_out(x, pursuit, 1, DRIVEN)


def _driven(x: Floats, inputs: Floats, low: float, high: float) -> Pursuit:
    if (pulses := pulses_only(inputs)) is not None:
        return Pursuit(of_driven_record(x, pulses), low, high)
    return Pursuit(of_driven_record(x, inputs), low, high, is_shaken=True)


def _from_base(x: Floats, force: Floats, low: float, high: float) -> Found | None:
    """Take the channels that stop with a shaking as its inputs, if that explains the others."""
    start, end = np.searchsorted(np.cumsum(force), np.array([0.1, 0.9]) * force.sum())
    after = min(end + (end - start) // 4, (end + len(force)) // 2)
    ringing = np.mean(x[:, after:] ** 2, axis=1)
    is_base = ringing < min(BASE * ringing.max(), ringing.min() / BASE)
    if not is_base.any() or not is_lasting(force):
        return None
    pursuit = _driven(x[~is_base], x[is_base], low, high)
    if not _explains(pursuit, 1, EXACT):
        return None
    found = _sorted_out(x[~is_base], pursuit, 1, DRIVEN)
    modes = [mode._replace(shape=np.eye(len(x))[:, ~is_base] @ mode.shape) for mode in found.modes]
    return found._replace(modes=modes, base=np.flatnonzero(is_base).tolist()) if modes else None


def _is_steady(one: Resonance, share: float) -> bool:
    """Say whether it hardly falls in that share of the record, or not by more than its error."""
    fall, error = (2 * math.pi * share * rate for rate in (-one.pole.real, one.error))
    return bool(fall < SLOWEST_DECAY or (fall < 2 and KNOWN * fall < error))


def _sorted_out(x: Floats, pursuit: Pursuit, share: float, excitation: str) -> Found:
    """Part the resonances into modes and tones, and fit those again without the rest."""
    coefficients = fft.rfft(x, norm="ortho").T

    def is_tone(one: Resonance) -> bool:
        return _is_steady(one, share) and one.left < UNEXPLAINED and not pursuit.is_shaken

    def is_mode(one: Resonance) -> bool:
        is_damped = (pursuit.is_shaken and one.pole.real < 0) or not _is_steady(one, share)
        return is_damped and _stands_out(one, coefficients)

    pairs = zip(pursuit.known, pursuit.settled(), strict=True)
    pursuit.replace([known for known, one in pairs if not (is_tone(one) or is_mode(one))], [])
    resonances, modes = sorted(pursuit.settled(), key=lambda one: -one.energy), list[Mode]()
    for mode in map(_as_mode, filter(is_mode, resonances)):
        modes += [mode] * (not mode.is_among(modes))
    tones = [Peak(one.pole.imag, 1) for one in resonances if is_tone(one)]
    return Found(modes, tones, excitation, [TOO_MANY] * (pursuit.trials >= MOST_TRIALS))


def _as_mode(one: Resonance) -> Mode:
    remark = f"the fit leaves {one.misfit:.0%} of its peak unexplained" * bool(one.misfit > SOUND)
    height = one.energy / (math.pi * -one.pole.real)
    return Mode(one.pole, np.full(2, one.error), one.shape, height, remark)


def _stands_out(one: Resonance, coefficients: np.ndarray) -> bool:
    """Say whether it shows in the spectrum: the worse its fit, the more plainly it must."""
    is_inside = 0 < one.pole.imag < len(coefficients)
    if not is_inside or one.left > 1 / 2 or -one.pole.real > MOST_DAMPING * one.pole.imag:
        return False
    is_doubtful = one.misfit > SOUND or one.error > KNOWN * -one.pole.real
    least = PLAIN if is_doubtful else 1 / LEAST_HEIGHT if one.left < EXACT else LEAST_HEIGHT
    return _prominence(_as_mode(one), coefficients) > least


def _prominence(mode: Mode, coefficients: np.ndarray) -> float:
    """Return a mode's height over the ground beside it, in the best combination of the sensors."""
    frequency, width = mode.peak
    distances = np.abs(np.arange(len(coefficients)) - frequency)
    reach = REACH * width + fewest_bins(coefficients.shape[1]) / 2
    flanks = coefficients[(distances > 2 * width) & (distances < reach)]
    shape = mode.shape / np.linalg.norm(mode.shape)
    along = np.abs(flanks @ shape.conj())
    ground = mean_matrix(flanks[along <= np.quantile(along, 0.75)])  # without any neighbour's peak
    height = mode.height * min(-mode.pole.real / width, 1)
    return float(directions(height * np.outer(shape, shape.conj()), ground)[0][0])
