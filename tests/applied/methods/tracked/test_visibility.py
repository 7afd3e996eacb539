"""Ridges that are clear to the eye but no clean tones, at any sampling rate."""

import numpy as np
import pytest
from numpy import cos, pi
from scipy import ndimage, signal

from efd_applied import tracked_efd
from efd_applied.methods.tracked.rate import decimated
from efd_paper import DecompositionWarning
from tests.conftest import rms

N = 16_000
K = np.arange(N)
GLIDE = 0.06 + 0.14 * (K / N) ** 3


def narrow_noise(rng, width):
    envelope = ndimage.gaussian_filter1d(rng.normal(size=(2, N)), width).T @ [1, 1j]
    return envelope / np.abs(envelope).std()


@pytest.mark.parametrize("factor", [1, 6])
def test_a_gliding_band_of_noise_is_one_mode(factor, rng):
    tremor = (narrow_noise(rng, 40) * np.exp(2j * pi * np.cumsum(GLIDE))).real
    x = signal.resample_poly(tremor + 0.7 * rng.normal(size=N), factor, 1)
    result = tracked_efd(x, fs=factor)
    assert len(result.modes) == 1
    assert np.isclose(result.instantaneous()[1][0, ::factor], GLIDE, 0.1).mean() > 0.85


@pytest.mark.parametrize("width", [10, 25])
def test_a_fixed_band_of_noise_is_none(width, rng):
    x = (narrow_noise(rng, width) * np.exp(0.6j * K)).real + 0.1 * rng.normal(size=N)
    with pytest.warns(DecompositionWarning, match="nothing stands out"):
        tracked_efd(x)


def test_clean_sweeps_under_two_per_cent_apart_stay_two(rng):
    k = np.arange(30_000)
    phase = 2 * pi * (0.2 * k + 0.05 * k**2 / len(k))
    parts = np.array([cos(phase), 0.7 * cos(1.018 * phase + 1)])
    assert rms(tracked_efd(parts.sum(0) + 0.3 * rng.normal(size=len(k))).modes - parts).max() < 0.02


def test_oversampling_changes_neither_the_modes_nor_their_accuracy(rng):
    time = np.arange(64_000) / 32_000
    parts = cos(2 * pi * np.array([60 * time + 50 * time**2, 400 * time - 30 * time**2]))
    noise = signal.resample_poly(rng.normal(0, 0.1, 2000), 32, 1)
    assert rms(tracked_efd(parts.sum(0) + noise).modes - parts).max() < 0.015


def test_a_weak_line_above_loud_rumble_is_not_decimated_away():
    rng = np.random.default_rng(0)
    rumble = signal.sosfilt(
        signal.butter(6, [0.005, 0.012], "band", output="sos"), rng.normal(size=N)
    )
    x = rumble / rumble.std() + 1e-3 * cos(K) + rng.normal(0, 1e-4, N)
    assert np.isclose(tracked_efd(x).frequencies, 1 / (2 * pi), 0.001).any()


@pytest.mark.parametrize("factor", [2, 5])
def test_a_decimated_sample_lies_in_the_middle_of_its_block(factor):
    middles = factor * np.arange(N // factor) + (factor - 1) / 2
    assert np.abs(decimated(cos(0.1 * K), factor) - cos(0.1 * middles))[20:-20].max() < 1e-3
