"""Choose the channels and the stretch of a record that can be fitted, and say why others cannot."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from efd_applied.spectral.spikes import MOST_SPIKES, filled
from efd_paper.arrays import Floats
from efd_paper.printing import number

from .faults import clipped_samples, dropouts, gain_jump, is_force, is_still
from .forcing import pulses_only, runs

MOVING = 1e-3  # of the other sensors' energy: with less, a still sensor is only at rest
LEAST_KEPT = 1 / 3  # of the record: rather than cut it shorter, a faulty sensor is left out


class Channels:
    """A record's sensors, with notes on those that are left out or mended."""

    def __init__(
        self, samples: Floats, names: Sequence[object], fs: float, inputs: list[int]
    ) -> None:
        self.samples, self.names, self.fs, self.inputs = samples, names, fs, inputs
        self.notes: list[str] = []
        self.left_out = list(inputs)  # of the responses
        self.start = 0  # of the samples, in the record
        self.is_clipped = np.zeros(samples.shape[1], bool)

    def leave_out(self, k: int, fault: str) -> None:
        """Leave a sensor out of the fit. The fit cannot do without an input."""
        if k in self.inputs:
            raise ValueError(f"the input {self.names[k]} {fault}; use the responses alone")
        self.left_out.append(k)
        self.notes.append(f"sensor {self.names[k]} {fault}, and was left out of the fit")

    def used(self) -> list[int]:
        """Return the channels that are not left out."""
        return [k for k in range(len(self.samples)) if k not in self.left_out]

    def when(self, index: int) -> str:
        """Say when a sample was taken, in units of 1 / fs from the record's start."""
        return f"time {number((self.start + index) / self.fs)}"

    def keep_responses(self) -> None:
        """Leave out what does not vibrate, and a hammer's force. Mend what clips."""
        for k in self.used():
            if np.ptp(self.samples[k]) == 0:
                self.leave_out(k, "is dead")
            elif is_still(self.samples[k]):
                self.leave_out(k, "does not vibrate")
        for k in self.used():
            used = self.used()
            if len(used) > 1 and is_force(self.samples, k, [j for j in used if j != k]):
                self.leave_out(k, "looks like a force, which could be named as an input")
            elif (is_clipped := clipped_samples(self.samples[k])).any():
                self._mend_clipping(k, is_clipped)

    def keep_working(self) -> None:
        """Cut out where a channel stands still while others vibrate, or where an input clips."""
        for k in self.used() + self.inputs:
            if k in self.inputs and pulses_only(self.samples[k : k + 1]) is not None:
                continue  # a hammer rests between its blows, and their shape moves no pole
            if k in self.inputs and (is_clipped := clipped_samples(self.samples[k])).any():
                self._avoid(k, is_clipped, "clips")
            elif k not in self.inputs and len(self.used()) > 1:
                is_out = dropouts(self.samples[k])
                if is_out.any() and np.average(is_out, weights=self._power_besides(k)) > MOVING:
                    self._avoid(k, is_out, "drops out")

    def _mend_clipping(self, k: int, is_clipped: np.ndarray) -> None:
        fault = f"clips in {is_clipped.sum():,} samples from {self.when(int(is_clipped.argmax()))}"
        if is_clipped.mean() > MOST_SPIKES:
            self.leave_out(k, fault)
            return
        self.samples = self.samples.copy()
        self.samples[k] = filled(self.samples[k], np.flatnonzero(is_clipped))
        self.is_clipped |= is_clipped
        self.notes.append(f"sensor {self.names[k]} {fault}; those values were not used")

    def keep_unchanged(self) -> bool:
        """Cut out where a steady record stops, or a sensor jumps in gain; say whether any does.

        Either would make two modes of one. A decay needs no such care: the change counts as a
        blow, after which the amplitudes are fitted anew.
        """
        count = len(self.notes)
        for k in [] if self.inputs else self.used():
            if (is_out := dropouts(self.samples[k])).any():
                self._avoid(k, is_out, "drops out")
        for _ in self.used():
            if not (found := gain_jump(self.samples, self.used())):
                break
            is_near = np.zeros(self.samples.shape[1], bool)
            is_near[found[1]] = True
            self._avoid(found[0], is_near, "changes its gain")
        return len(self.notes) > count

    def _power_besides(self, k: int) -> Floats:
        """Return that of the other sensors at each sample; a lone sensor has only its own."""
        power = np.zeros(self.samples.shape[1])
        for j in [j for j in self.used() if j != k] or [k]:
            own = (self.samples[j] - np.median(self.samples[j])) ** 2
            power += own / (own.mean() + 1e-300)
        return power

    def _avoid(self, k: int, is_faulty: np.ndarray, fault: str) -> None:
        """Keep the sound stretch that holds the most vibration, or else leave the sensor out."""
        fault += f" near {self.when(int(runs(is_faulty)[0, 0]))}"
        total = np.r_[0, np.cumsum(self._power_besides(k))]
        start, stop = max(runs(~is_faulty), key=lambda run: np.ptp(total[run]), default=(0, 0))
        if total[stop] - total[start] < LEAST_KEPT * total[-1]:
            self.leave_out(k, fault)
            return
        kept = f"{self.when(start)} to {self.when(stop)}"
        self.notes.append(f"sensor {self.names[k]} {fault}, so only {kept} was used")
        self.samples, self.is_clipped = self.samples[:, start:stop], self.is_clipped[start:stop]
        self.start += start
