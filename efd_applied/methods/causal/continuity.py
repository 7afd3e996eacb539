"""Tell by their values alone that rows do not come straight after the training data."""

from __future__ import annotations

import numpy as np

from efd_applied.spectral.scaling import normalised
from efd_paper.arrays import Floats
from efd_paper.methods.prediction import SHORT_ORDER, Predictor

SPANS = 1, 4, 16  # first rows, over which errors are averaged: a jump shows in one, a phase in more
SURPRISE = 1.5  # times the largest RMS error of such a span in training
NEGLIGIBLE = 0.1  # of the detrended training data's RMS: without noise, any error would surprise
SAMPLES_PER_TERM = 10  # with fewer, the errors in training would flatter the predictor
FEWEST_SPANS = 10  # that must fit into the training data, for their largest error to be a guide


def breaks_off(training: Floats, later: Floats) -> bool:
    """Say whether one channel's first `later` samples are far harder to predict than any before.

    The predictor is shorter than that of the filters, whose errors in training are overfitted.
    """
    n, scale = len(training), normalised(training)[1]
    x = np.concatenate((training, later[: max(SPANS)]), dtype=float) / scale
    x -= np.polynomial.Polynomial.fit(np.arange(n), x[:n], 1)(np.arange(len(x)))
    polynomial = Predictor(x[:n], most=min(n // SAMPLES_PER_TERM, SHORT_ORDER)).best
    errors = x if polynomial is None else np.convolve(x, polynomial, "valid")
    before, after = np.split(np.abs(errors), [n - len(x)])
    if after.max() <= NEGLIGIBLE * x[:n].std():
        return False
    return any(
        np.sum(after[:span] ** 2) > SURPRISE**2 * np.convolve(before**2, np.ones(span)).max()
        for span in SPANS
        if span <= min(len(after), n // FEWEST_SPANS)
    )
