"""Filter samples as they arrive, keeping only as many as the filters reach."""

from __future__ import annotations

import numpy as np

from efd_paper.arrays import Floats

from .filters import Filters


class Stream:
    """The filters of each channel, and their `past`. That is replaced, never changed in place."""

    def __init__(self, filters: list[Filters], training: Floats, delay: int) -> None:
        """Start just before the training samples, which have a row for each channel."""
        self.filters, self.delay = filters, delay
        lead_ins = [bank.lead_in(channel) for bank, channel in zip(filters, training, strict=True)]
        self.past = np.pad(lead_ins, ((0, 0), (delay + 1, 0)), "edge")

    def feed(self, samples: Floats) -> Floats:
        """Return the modes and the residual of `delay` samples ago, as (channel, part, sample)."""
        count, known = samples.shape[1], np.concatenate((self.past, samples), axis=1)
        parts = np.empty((len(samples), len(self.filters[0].weights) + 1, count))
        for bank, channel, out in zip(self.filters, known, parts, strict=True):
            bank.apply(channel[1:], out[:-1])
        stop = known.shape[1] - self.delay
        parts[:, -1] = known[:, stop - count : stop] - parts[:, :-1].sum(axis=1)
        self.past = known[:, count:].copy()
        return parts

    def skip(self, count: int) -> None:
        """Feed a prediction of so many samples, which are missing."""
        pairs = zip(self.filters, self.past, strict=True)
        self.feed(np.array([bank.forecast(past, count) for bank, past in pairs]))
