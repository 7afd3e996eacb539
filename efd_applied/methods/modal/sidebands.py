"""Tell the peaks of a machine that changes its load or its speed from those of modes.

Random forces push a mode's phasor equally in all directions. A tone's phasor grows and shrinks
along itself as the load changes, or turns across itself as the speed does. So the sidebands of a
tone keep one phase to their carrier, and the flanks of a mode do not.
"""

from __future__ import annotations

from itertools import combinations

import numpy as np
from scipy import fft, special

from efd_applied.spectral.spectrum import LOBE_BINS

from .band import Band
from .peaks import Peak
from .search import Found, Mode

SIDEBANDS = 6  # times a carrier's half-width, to which they are taken
COHERENT = 0.4  # of the sidebands' energy, that keeps one phase to the carrier
SIGNIFICANT = 3.2  # standard errors of that; chance gives more in one test of 30,000
SUDDEN = 0.5  # skew of the changes in amplitude: with more, it rises by blows and then decays
CENTRED = 0.5  # half-widths from a tone, within which a peak may be its sidebands
STRONGER = 3  # times a tone's energy: a peak with more is not its sidebands
ORDER_DAMPING = 0.005  # below it, a peak at a multiple of a machine's speed is one of its orders
WANDERING = 1.5  # bins of half-width, from which a phase moves enough to show what it follows
LOCKED = 0.85  # the coherence of two peaks that are phase-locked
OVERTONE = 0.01  # of a peak's energy: a mode's nonlinearity gives a multiple less, a machine more
CHANCE = 0.02  # of lying so near to multiples, below which peaks are taken for a series


def without_machines(coefficients: np.ndarray, found: Found) -> Found:
    """Return what was found, with the modes that are tones moved there, and no sidebands."""
    tones, modes = list(found.tones), []
    for mode in sorted(found.modes, key=lambda mode: -mode.pole.real):
        if any(abs(mode.pole - 1j * frequency) < 2 * reach for frequency, reach in found.tones):
            continue  # it is no wider than the tone at its place
        if not _is_modulated(coefficients, mode.peak):
            modes.append(mode)
        elif not any(tone.holds_any([mode.pole]) for tone in tones):
            tones.append(mode.peak)
    narrow = [mode.peak for mode in modes if -mode.pole.real < ORDER_DAMPING * mode.pole.imag]
    locked = []
    for lower, higher in combinations(sorted(tones + narrow), 2):
        if higher in narrow and (share := _locked_share(coefficients, lower, higher)):
            locked += [higher, lower] if share > OVERTONE else [higher]
    tied = set(locked) | _in_series(sorted(set(tones + locked)), narrow)
    orders = [peak for peak in narrow if peak in tied]
    modes, tones = [mode for mode in modes if mode.peak not in orders], tones + orders

    feet = _feet(coefficients, modes, tones)
    note = "broad peaks around the harmonics were taken as their sidebands"
    modes = [mode for mode in modes if not any(mode is foot for foot in feet)]
    return found._replace(modes=modes, tones=tones, notes=found.notes + [note] * bool(feet))


def _feet(coefficients: np.ndarray, modes: list[Mode], tones: list[Peak]) -> list[Mode]:
    """Return the broad peaks that only surround a tone.

    Gusts give each of a rotor's tones a centred foot, though a lone one may be a mode. A faint peak
    beside a tone is its sideband if it has a mirror image, or keeps one phase to the tone.
    """
    centred, beside = {}, []
    for tone in tones:
        low, high = (max(round(tone.frequency + side * tone.half_width), 0) for side in (-1, 1))
        energy = np.sum(np.abs(coefficients[low : high + 1]) ** 2)
        offsets = [mode.pole.imag - tone.frequency for mode in modes]
        near = [
            (mode, d)
            for mode, d in zip(modes, offsets, strict=True)
            if abs(d) < SIDEBANDS * mode.peak.half_width
        ]
        centred[tone] = [
            m
            for m, d in near
            if abs(d) < CENTRED * m.peak.half_width and m.energy < STRONGER * energy
        ]
        faint = [(mode, offset) for mode, offset in near if mode.energy < energy / STRONGER]
        for mode, offset in faint:
            width = mode.peak.half_width
            is_mirrored = any(abs(offset + other) < width < abs(offset) for _, other in faint)
            if is_mirrored or _is_modulated(
                coefficients, Peak(tone.frequency, abs(offset) + width)
            ):
                beside.append(mode)
    is_rotor = sum(map(bool, centred.values())) > 1
    return beside + [mode for own in centred.values() for mode in own if is_rotor]


def _is_modulated(coefficients: np.ndarray, peak: Peak) -> bool:
    """Say whether a peak's flanks keep one phase to its centre, taken at any of several widths."""
    band = Band.around(coefficients, np.ones(len(coefficients), bool), peak)
    if band is None:
        return False
    distances, own = np.abs(band.bins - peak.frequency), band.filtered[:, 0]
    for width in np.unique(np.maximum(peak.half_width * 2.0 ** np.arange(-3, 2), LOBE_BINS)):
        is_inside = distances < SIDEBANDS * width
        whole, carrier = fft.ifft(own[is_inside]), fft.ifft((own * (distances <= width))[is_inside])
        squares = ((whole - carrier) * np.sign(carrier).conj())[1:-1] ** 2  # the ends leak
        size, changes = abs(squares.sum()), np.diff(np.abs(whole))
        is_coherent = size > max(
            COHERENT * np.abs(squares).sum(), SIGNIFICANT * np.linalg.norm(squares)
        )
        if is_coherent and np.sum(changes**3) < SUDDEN * np.sum(np.abs(changes) ** 3):
            return True
    return False


def _in_series(tones: list[Peak], narrow: list[Peak]) -> set[Peak]:
    """Return the peaks at multiples of one speed, if a tone is among them and it is no chance."""
    peaks, found = sorted({*tones, *narrow}), set[Peak]()
    frequencies, widths = np.reshape(peaks, (-1, 2)).T
    for speed, _ in peaks:
        multiples = np.maximum(np.rint(frequencies / speed), 1)
        leeways = widths + multiples / 2
        members = np.flatnonzero(np.abs(frequencies - multiples * speed) < leeways)
        series = {peaks[k] for k in members}
        expected = np.sum(2 * leeways / speed, where=frequencies > 1.5 * speed)
        count = np.sum(multiples[members] > 1)
        if count and special.pdtrc(count - 1, expected) < CHANCE and not series.isdisjoint(tones):
            found |= series
    return found


def _locked_share(coefficients: np.ndarray, lower: Peak, higher: Peak) -> float:
    """Return the energy of a peak over that of a lower one, if it wanders in step with it; else 0.

    The modes of a cable lie at multiples too, but each goes its own way.
    """
    multiple, width = round(higher.frequency / lower.frequency), higher.half_width
    is_multiple = multiple > 1 and abs(higher.frequency - multiple * lower.frequency) < 2 * width
    if not is_multiple or width < WANDERING:
        return 0.0
    reach, phasors = int(min(SIDEBANDS * width, lower.frequency - 1)), []
    for centre in round(lower.frequency) * np.array([1, multiple]):
        band = coefficients[centre - reach : centre + reach + 1]
        own = band @ np.linalg.svd(band, full_matrices=False)[2][0].conj()
        phasors.append(fft.ifft(np.roll(np.pad(own, (0, 8 * reach + 8 - len(own))), -reach)))
    turned = phasors[1] * np.sign(phasors[0]).conj() ** multiple
    is_locked = abs(turned.sum()) > LOCKED * np.abs(turned).sum()
    return float(is_locked * (np.linalg.norm(phasors[1]) / np.linalg.norm(phasors[0])) ** 2)
