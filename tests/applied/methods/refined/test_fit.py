"""The warnings on a poor fit: each is given with its figure, and not for a good result."""

import re

import numpy as np
import pytest

from efd_applied import refined_efd
from efd_paper import DecompositionWarning
from tests.conftest import tones
from tests.corpus import shapes

pytestmark = pytest.mark.filterwarnings("error::efd_paper.DecompositionWarning")


def test_peaks_left_in_the_residual_are_reported_with_their_share(rng):
    x = [1, 0.9] @ tones(2000, 100.4, 330.7) + 0.01 * rng.normal(size=2000)
    with pytest.warns(DecompositionWarning, match="holds 45 % of the energy and is not noise"):
        refined_efd(x, 1)
    with pytest.warns(DecompositionWarning, match="45 % of the energy in the frequency range"):
        refined_efd(x + 9 * tones(2000, 800.2)[0], 1, frequency_range=(0, 0.3))
    assert len(refined_efd(x, frequency_range=(0, 0.1)).modes) == 1


def test_a_transient_left_in_the_residual_is_reported(rng):
    x = 0.3 * tones(8000, 700.3)[0] + shapes.burst(rng, 8000, 1000, 600)
    with pytest.warns(DecompositionWarning, match="is not noise") as caught:
        result = refined_efd(x, 1)
    stated = int(re.search(r"(\d+) %", str(caught[0].message))[1])
    assert stated == pytest.approx(100 * result.residual.var() / x.var(), abs=2)


@pytest.mark.parametrize("sweeps", [1, 4])
def test_a_steady_wide_sweep_left_in_the_residual_is_reported(sweeps, rng):
    sweep = shapes.tone(rng, 20_000, 0.02 + 0.4 * (np.linspace(0, sweeps, 20_000) % 1))
    x = shapes.noisy(rng, sweep + 1.2 * shapes.tone(rng, 20_000, 0.47), 0.3)
    with pytest.warns(DecompositionWarning, match="is not noise"):
        assert refined_efd(x, 1).frequencies == pytest.approx([0.47], abs=1e-4)


def test_a_residual_of_loud_noise_is_not(rng):
    result = refined_efd(tones(4000, 500.3)[0] + 2 * rng.normal(size=4000))
    assert len(result.modes) == 1 and result.residual.var() > 3


def test_a_mode_with_peaks_far_apart_names_them(rng):
    x = tones(2000, 100, 330).sum(0) + 0.01 * rng.normal(size=2000)
    with pytest.warns(DecompositionWarning, match=r"mode 1 holds 2 peaks .* 100 and 330; try"):
        refined_efd(x, fs=2000, resolution=500)


@pytest.mark.parametrize("kind", ["share price", "seismogram"])
def test_one_broad_mode_is_said_to_be_all_there_is(kind, rng):
    quake = shapes.band_noise(rng, 6000, 0.003, 0.05, 2) * np.hanning(6000) ** 4
    x = rng.normal(size=2000).cumsum() if kind == "share price" else quake
    with pytest.warns(DecompositionWarning, match="one broad mode.*n_modes or boundaries"):
        refined_efd(x)


def test_one_resonance_or_one_train_of_pulses_is_a_good_result(rng):
    heart = shapes.heartbeats(rng, np.arange(7200) / 360, 0.8, 0.04)
    for x in (shapes.resonance(rng, 20_000, 0.1, 0.02), heart):
        assert refined_efd(shapes.noisy(rng, x, 0.01)).describe()["energy_share"].max() > 0.95
