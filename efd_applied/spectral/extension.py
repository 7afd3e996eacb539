"""The spectra of a record that is continued by prediction."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy import fft

from efd_paper.arrays import Floats
from efd_paper.methods.filter_bank import fourier_bank
from efd_paper.methods.prediction import extend
from efd_paper.methods.threads import run_all

from .spectrum import LOBE_BINS, Spectrum
from .subbands import Subbands

SHORT_FADE = 0.1  # of the record: enough to stop leakage, too little to flatter a tone


class Extension(NamedTuple):
    """A record's samples, and the transforms of it with long and with short continuations."""

    samples: Floats
    transform: np.ndarray
    bare_transform: np.ndarray
    length: int  # of the extended record
    record: slice  # where the samples lie in it
    level: Floats  # of each channel; the transforms are without it

    @classmethod
    def of(cls, samples: Floats, threads: int = 1) -> Extension:
        """Extend and transform samples that have time last."""
        extended, record, level = extend(samples)
        length = extended.shape[-1]
        transform, bare = run_all(
            [lambda: fft.rfft(extended), lambda: fft.rfft(_faded(extended, record), length)],
            min(threads, 2),
        )
        return cls(samples, transform, bare, length, record, level)

    def channels(self) -> list[Extension]:
        """Return each channel on its own."""
        return [
            Extension(
                self.samples[index],
                self.transform[index],
                self.bare_transform[index],
                self.length,
                self.record,
                self.level[index],
            )
            for index in np.ndindex(self.samples.shape[:-1])
        ]

    def spectrum(self) -> Spectrum:
        """Return the power of all channels together."""
        per_bin = self.length / self.samples.shape[-1]
        leakage = round(2 * LOBE_BINS * self.length / self.record.start)
        return Spectrum(_power(self.transform), _power(self.bare_transform), per_bin, leakage)

    def subbands(self) -> Subbands:
        """Return the means to look at stretches of the spectrum in time."""
        return Subbands(self.transform, self.length, self.record)

    def within(self, kept: np.ndarray) -> Floats:
        """Return the record with only those positions of its spectrum, and without its level."""
        return fft.irfft(self.transform * kept, self.length, overwrite_x=True)[..., self.record]

    def filtered(self, stretches: list[slice], threads: int) -> Floats:
        """Return the record's part in each stretch. One that starts at zero gets the level."""
        modes = fourier_bank(self.transform, self.length, stretches, self.record, threads)
        if stretches and stretches[0].start == 0:
            modes[0] += self.level
        return modes


def _faded(extended: Floats, record: slice) -> Floats:
    """Return the record with only a short stretch of its continuation, faded out."""
    edge = min(math.ceil(SHORT_FADE * (record.stop - record.start)), record.start)
    ramp = np.sin(np.pi / 2 * (np.arange(edge) + 0.5) / edge) ** 2
    short = extended[..., record.start - edge : record.stop + edge].copy()
    short[..., :edge] *= ramp
    short[..., -edge:] *= ramp[::-1]
    return short


def _power(transform: np.ndarray) -> Floats:
    pairs = transform.view(float).reshape(-1, transform.shape[-1], 2)
    power: Floats = np.einsum("cki,cki->k", pairs, pairs)
    np.maximum(power, 1e-14 * power.max(), out=power)  # no choice rests on rounding noise
    return power
