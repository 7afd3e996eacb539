"""What `refined_efd` takes for one component, and how the user can steer that."""

import numpy as np
import pytest
from numpy import cos, pi
from numpy.testing import assert_allclose
from scipy.signal import iirpeak, lfilter

from efd_applied import refined_efd
from efd_applied.trials import families
from efd_applied.trials.contest import relative_error
from efd_applied.trials.families import T
from efd_paper import vmd
from efd_paper.experiments.signals import generator
from tests.conftest import rms, tones
from tests.corpus import shapes

AM = (1 + 0.5 * cos(10 * pi * T)) * cos(400 * pi * T)


def draws(family, count, **options):
    streams = (generator(11, "components", draw) for draw in range(count))
    return [family(rng, **options).with_noise(20, rng) for rng in streams]


def is_right(case, limit):
    modes = refined_efd(case.x).modes
    errors = [rms(modes - truth).min() / rms(truth) for truth in case.components]
    return len(modes) == case.n_modes and max(errors) < limit


@pytest.mark.parametrize("kind", ["drift", "AM", "FM"])
def test_a_modulated_tone_is_one_mode(kind):
    assert sum(is_right(case, 0.1) for case in draws(families.modulated, 20, kind=kind)) >= 19


def test_two_clean_slow_tones_are_no_train_of_pulses(rng):
    for _ in range(30):
        parts = [a * shapes.tone(rng, 5866, k / 5866) for a, k in ((1, 85.798), (0.166, 121.361))]
        assert shapes.worst_error(refined_efd(sum(parts)).modes, parts) < 0.01


def test_close_tones_stay_apart():
    assert all(is_right(case, 0.15) for case in draws(families.close_tones, 20))


@pytest.mark.parametrize("heights", [(0.5, 1, 0.5), (1, 0.3, 0.5, 1, 0.5), 1 / np.arange(1, 10)])
def test_overtones_stay_apart_even_in_step(heights, rng):
    cycles = 61.3 * np.arange(1, len(heights) + 1)
    x = heights @ tones(2000, *cycles) + 0.02 * rng.normal(size=2000)
    assert_allclose(refined_efd(x, fs=2000).frequencies, cycles, atol=0.3)


@pytest.mark.slow
@pytest.mark.parametrize("n", [1500, 12_000, 60_000])
def test_a_train_of_knocks_is_one_band_whose_envelope_has_its_rate(n):
    for case in draws(families.knocks, 3, n=n, every=112):
        result = refined_efd(case.x, fs=12_000)
        assert len(result.modes) == 1 and relative_error(result.modes, case) < 0.2
        assert result.describe()["envelope_frequency"][1] == pytest.approx(12_000 / 112, rel=0.01)


def test_close_resonances_are_cut_between_them_and_not_trimmed():
    for case in draws(families.resonances, 4, hertz=(1, 1.15)):
        halves = refined_efd(case.x, fs=50, boundaries=[0, 1.075, 25]).modes
        assert relative_error(refined_efd(case.x).modes, case) < 1.1 * relative_error(halves, case)


def test_distant_resonances_are_no_worse_than_by_vmd():
    (case,) = draws(families.resonances, 1, hertz=(2, 6, 14))
    assert relative_error(refined_efd(case.x).modes, case) < relative_error(
        vmd(case.x, 3).modes, case
    )


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["AR(1)", "1/f"])
def test_red_noise_is_a_trend_or_nothing(kind):
    noises = (families.red_noise(generator(11, kind, draw), kind) for draw in range(60))
    assert sum(refined_efd(x).frequencies.any() for x in noises) <= 3


def test_a_line_on_a_continuum_has_its_own_band(rng):
    result = refined_efd(
        lfilter([1], [1, -0.98], rng.normal(size=2000)) + 8 * cos(60 * pi * T), fs=2000
    )
    assert_allclose(result.frequencies, [0, 30], atol=0.2)
    assert np.ptp(result.bands[1]) < 10


def test_heartbeats_are_one_band_between_wander_and_mains(rng):
    t = np.arange(7200) / 360
    beats = np.cumsum(0.8 + 0.03 * rng.normal(size=30))
    waves = ((0, 0.012, 1), (0.03, 0.01, -0.25), (0.25, 0.05, 0.25))
    heart = sum(
        a * np.exp(-(((t[:, None] - beats - lag) / w) ** 2) / 2).sum(1) for lag, w, a in waves
    )
    x = (
        heart
        + 0.3 * cos(2 * pi * 0.23 * t)
        + 0.02 * cos(2 * pi * 60 * t)
        + 0.01 * rng.normal(size=7200)
    )
    result = refined_efd(x, fs=360)
    assert len(result.modes) == 3 and result.frequencies[2] == pytest.approx(60, abs=0.1)
    assert rms(result.modes[1] - heart + heart.mean()) < 0.15 * heart.std()


def test_rounding_is_no_component():
    x = np.rint(17 + 9 * tones(600, 600 / 29, 600 / 24).sum(0))
    assert_allclose(refined_efd(x).frequencies, [1 / 29, 1 / 24], rtol=0.01)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, [200, 600, 607]),
        ({"resolution": 1}, [195, 200, 205, 600, 607]),
        ({"resolution": 10}, [200, 600]),
        ({"frequency_range": (500, np.inf)}, [600, 607]),
        ({"frequency_range": (202, 604)}, [205, 600]),
        ({"frequency_range": (700, 900)}, []),
        ({"n_modes": 1}, [200]),
        ({"n_modes": 5}, [195, 200, 205, 600, 607]),
    ],
)
def test_steering(options, expected, rng):
    x = AM + [0.8, 0.3] @ tones(2000, 600, 607) + 0.03 * rng.normal(size=2000)
    result = refined_efd(x, fs=2000, **options)
    assert_allclose(result.frequencies, expected, atol=0.3)
    low, high = options.get("frequency_range", (0, 1000))
    assert ((result.bands >= low) & (result.bands <= high)).all()


def test_all_channels_count_in_the_test_of_modulation():
    assert refined_efd(np.array([AM, -0.5 * np.roll(AM, 3)])).modes.shape == (1, 2, 2000)


@pytest.mark.parametrize("period", [97, 112, 150])
def test_the_faint_end_of_a_comb_stays_with_it_beside_a_shaft_tone(period, rng):
    k = np.arange(24_000)
    knocks = lfilter(*iirpeak(3000, 8, fs=12_000), 20.0 * (k % period == 0))
    x = knocks + 0.3 * tones(len(k), 60)[0] + 0.1 * rng.normal(size=len(k))
    assert_allclose(refined_efd(x, fs=12_000).frequencies, [30, 3000], rtol=0.03)


@pytest.mark.parametrize("hertz", [8, 12, 27])
def test_a_free_decay_keeps_its_skirts(hertz, rng):
    t = np.arange(4000) / 1000
    rings = [
        np.exp(-z * 2 * pi * f * t) * np.sin(2 * pi * f * t)
        for f, z in ((hertz, 0.02), (75, 0.005))
    ]
    modes = refined_efd(sum(rings) + 0.01 * rng.normal(size=4000)).modes
    assert len(modes) == 2
    assert max(rms(mode - ring) / rms(ring) for mode, ring in zip(modes, rings, strict=True)) < 0.1


def test_clear_lines_go_before_a_swell_of_the_noise_in_a_quiet_range(rng):
    n, frequencies = 60_000, [0.05, 0.1, 0.15]
    lines = sum(3e-5 * shapes.tone(rng, n, frequency) for frequency in frequencies)
    swell = 6e-5 * shapes.band_noise(rng, n, 0.2, 0.22, 2)
    x = shapes.noisy(rng, 0.1 * shapes.band_noise(rng, n, 0.002, 0.005, 6) + lines + swell, 1e-4)
    found = refined_efd(x, 3, frequency_range=(0.03, 0.3)).frequencies
    assert_allclose(found, frequencies, atol=1 / n)


def test_strong_mains_hum_stays_out_of_the_heartbeat(rng):
    t = np.arange(15_000) / 1000
    hum = 0.05 * cos(2 * pi * 50 * t)
    x = shapes.noisy(rng, shapes.heartbeats(rng, t, 0.9, 0.05) + hum, 0.002)
    assert shapes.worst_error(refined_efd(x).modes, [hum]) < 0.1


@pytest.mark.parametrize("height", [0.1, 0.2, 0.4])
def test_a_weak_tone_beside_a_sweep_keeps_its_mode(height, rng):
    sweep = shapes.tone(rng, 4000, np.linspace(0.1, 0.12, 4000))
    tone = height * shapes.tone(rng, 4000, 0.126)
    modes = refined_efd(shapes.noisy(rng, sweep + tone, 0.01)).modes
    assert shapes.worst_error(modes, [sweep, tone]) < 0.5
