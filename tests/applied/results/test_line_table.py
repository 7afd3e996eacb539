"""`Decomposition.lines`, against the true lines, the Cramer-Rao bound and UTide."""

import pickle

import numpy as np
import pandas as pd
import pytest
import utide
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.signal import lfilter

from efd_applied import refined_efd
from efd_applied.spectral.lines import sinusoids_near
from efd_paper import efd, vmd
from tests.conftest import tones
from tests.corpus import shapes
from tests.corpus.real import AVAILABLE, record

pytestmark = pytest.mark.filterwarnings("ignore::efd_paper.DecompositionWarning")

VALUES = ["frequency", "amplitude", "phase"]
ERRORS = [f"{name}_error" for name in VALUES]


def line(n, frequency, amplitude, phase):
    return amplitude * np.cos(2 * np.pi * frequency * np.arange(n) + phase)


def misses_and_errors(rng, n, pole, amplitude):
    """Yield for many draws how far a line's three values are off, and their stated errors."""
    for _ in range(150):
        truth = rng.uniform(0.05, 0.2), amplitude, rng.uniform(-2, 2)
        x = line(n, *truth) + lfilter([1], [1, -pole], rng.normal(size=n))
        found = refined_efd(x).lines().nlargest(1, "amplitude")
        yield found[VALUES].to_numpy()[0] - truth, found[ERRORS].to_numpy()[0]


@pytest.mark.slow
@pytest.mark.parametrize(("pole", "amplitude"), [(0, 1.5), (0.95, 6)], ids=["white", "red"])
def test_errors_are_calibrated_and_near_the_bound(pole, amplitude, rng):
    n = 400
    misses, errors = np.array(list(misses_and_errors(rng, n, pole, amplitude))).swapaxes(0, 1)
    covered = np.mean(np.abs(misses) < 2 * errors, axis=0)
    assert (covered >= 0.9).all() and covered.mean() <= 0.98
    if not pole:  # the Cramer-Rao bounds, for noise of unit variance
        bound = np.sqrt([24 / n**3 / (2 * np.pi * amplitude) ** 2, 2 / n, 8 / n / amplitude**2])
        assert (np.sqrt(np.mean(misses**2, axis=0)) < 1.3 * bound).all()


WITHOUT_LINES = {
    "white noise": lambda rng: rng.normal(size=2000),
    "random walk": lambda rng: rng.normal(size=2000).cumsum(),
    "resonance": lambda rng: shapes.resonance(rng, 4000, 0.1, rng.uniform(0.01, 0.05)),
    "band of noise": lambda rng: shapes.band_noise(rng, 2000, 0.1, rng.uniform(0.11, 0.15)),
    "chirp": lambda rng: shapes.tone(rng, 2000, np.linspace(0.1, rng.uniform(0.104, 0.15), 2000)),
    "decay": lambda rng: shapes.ring(2000, rng.uniform(0.05, 0.2), 0.01),
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", WITHOUT_LINES)
def test_what_is_not_steady_has_no_lines(kind, rng):
    records = (shapes.noisy(rng, WITHOUT_LINES[kind](rng), 0.02) for _ in range(25))
    assert sum(len(refined_efd(x).lines()) > 0 for x in records) <= 1


@pytest.mark.slow
def test_a_narrow_resonance_or_band_of_noise_is_no_steady_line(rng):
    records = [shapes.resonance(rng, 4000, 0.1, 0.003) for _ in range(20)]  # 2.4 bins wide
    records += [shapes.band_noise(rng, 2000, 0.1, 0.1025) for _ in range(20)]  # 5 bins wide
    steady = [refined_efd(shapes.noisy(rng, x, 0.02)).lines()["steady"].any() for x in records]
    assert sum(steady) <= 2


@pytest.mark.parametrize("level", [1.5, 1.1, 0])
def test_a_step_in_the_amplitude_makes_no_sidebands(level, rng):
    gain = np.where(np.abs(np.arange(4300) - 2100) < 700, level, 1)
    found = refined_efd(shapes.noisy(rng, gain * shapes.tone(rng, 4300, 0.15), 0.005)).lines()
    assert_allclose(found["frequency"], [0.15], atol=1 / 4300)
    assert found["steady"].item() == (level == 1.1)


@pytest.mark.parametrize("n", [20_000, 200_000])
def test_mains_that_wander_are_one_line_that_is_not_steady(n, rng):
    drift = rng.normal(size=n).cumsum()
    mains = 60 + 0.015 * (drift - drift.mean()) / drift.std()
    x = shapes.noisy(rng, 7 * shapes.tone(rng, n, mains / 160), 10)
    found = refined_efd(x, fs=160).lines()
    assert found["frequency"].item() == pytest.approx(60, abs=0.015) and not found["steady"].item()
    assert found["amplitude"].item() == pytest.approx(7, rel=0.25)


def test_a_brief_event_hides_no_weak_harmonic(rng):
    k = np.arange(4416)
    sags = (k > 500) & (k < 640)
    x = (1 - 0.3 * sags) * line(4416, 0.0313, 1, 1) + (1 + 11 * sags) * line(4416, 0.0939, 0.003, 3)
    found = refined_efd(shapes.noisy(rng, x, 5e-4)).lines()
    assert_allclose(found[["frequency", "amplitude"]], [[0.0313, 1], [0.0939, 0.003]], rtol=0.02)


@pytest.mark.parametrize("trend", [lambda u: 2e5 * u, lambda u: 1e4 * np.exp(3 * u)])
def test_a_steep_trend_hides_no_line(trend, rng):
    waves = line(2000, 0.0713, 1, 0) + line(2000, 0.217, 0.3, 1)
    found = refined_efd(shapes.noisy(rng, trend(np.arange(2000) / 2000) + waves, 0.05)).lines()
    assert_allclose(found[["frequency", "amplitude"]], [[0.0713, 1], [0.217, 0.3]], rtol=0.03)


def test_printing_fits_no_lines(monkeypatch):
    monkeypatch.delattr("efd_applied.results.line_table.lines_of_channel")
    swell = 1 + line(2000, 0.004, 0.5, 0)
    assert "joins" in repr(refined_efd(swell * line(2000, 0.1, 1, 0)))


@pytest.mark.parametrize(
    ("n", "bins", "amplitudes"),
    [
        (4000, [0, 1.5], [1, 1]),
        (4000, [0, 1.5], [0.2, 1]),
        (4000, [0, 10], [1, 0.01]),
        (8000, [0, 2, 4, 6, 8], [0.3, 0.6, 1, 0.6, 0.3]),
        (8760, [0, 13.25, 26.5, 38], [0.15, 1, 0.09, 0.24]),  # evenly spaced, as N2, M2 and L2
        (4000, 7 * np.arange(30), np.ones(30)),
        pytest.param(12_000, 7.7 * np.arange(300), np.ones(300), marks=pytest.mark.slow),
    ],
)
def test_close_and_weak_lines_are_resolved(n, bins, amplitudes, rng):
    for _ in range(5 if len(bins) < 100 else 1):
        frequencies = rng.uniform(0.05, 0.3) + np.divide(bins, n)
        x = sum(a * shapes.tone(rng, n, f) for a, f in zip(amplitudes, frequencies, strict=True))
        found = refined_efd(shapes.noisy(rng, x, 0.02)).lines()
        assert_allclose(found["frequency"], frequencies, atol=0.2 / n)
        assert_allclose(found["amplitude"], amplitudes, atol=0.003)


@given(st.integers(64, 600), st.floats(0.1, 0.45), st.floats(-3, 3), st.floats(-30, 30))
def test_a_clean_line_is_exact_at_any_scale_and_level(n, frequency, phase, decades):
    amplitude = 10**decades
    found = refined_efd(line(n, frequency, amplitude, phase) + 7 * amplitude, fs=50).lines()
    assert_allclose(found[VALUES] / [50, amplitude, 1], [[frequency, 1, phase]], atol=1e-6)


@given(st.integers(0, 2**32), st.integers(4, 120), st.sampled_from([0, 1]))
def test_any_short_record_gives_a_finite_table(seed, n, noise):
    rng = np.random.default_rng(seed)
    x = np.rint(2 * shapes.tone(rng, n, rng.uniform(0, 0.5)) + noise * rng.normal(size=n))
    found = refined_efd(x).lines()
    assert list(found) == ["mode", *VALUES, *ERRORS, "steady", "alias", "period"]
    assert np.isfinite(found[VALUES + ERRORS]).all(axis=None)


def test_modes_count_from_one_and_a_line_in_the_residual_has_none(rng):
    swell = 1 + 0.5 * shapes.tone(rng, 2000, 0.004)
    x = shapes.noisy(rng, swell * shapes.tone(rng, 2000, 0.1) + line(2000, 0.3, 0.1, 0), 0.02)
    result = refined_efd(x, 1)
    assert result.lines()["mode"].tolist() == [1, 1, 1, pd.NA]
    assert result.describe()["spectral_lines"].tolist() == [3]
    assert len(refined_efd(x, frequency_range=(0.2, 0.4)).lines()) == 1
    assert refined_efd(x, boundaries=[0, 0.2, 0.5]).lines()["mode"].tolist() == [1, 1, 1, 2]
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(result)).lines(), result.lines())
    with pytest.raises(ValueError, match="VMD have no bands"):
        vmd(x, 2).lines()


@pytest.mark.parametrize("method", [refined_efd, efd])
def test_the_lines_are_those_of_the_signal_as_it_was_given(method):
    x = line(900, 0.1, 2, 1) + line(900, 0.3, 1, -1)
    result = method(x, 2)
    x[:] = result.modes[0] = result.residual[:] = result.bands[:] = 0
    found = result.lines()[["mode", *VALUES]].astype(float)
    assert_allclose(found, [[1, 0.1, 2, 1], [2, 0.3, 1, -1]], atol=1e-6)


def test_each_channel_has_its_own_rows():
    frame = pd.DataFrame({"up": line(900, 0.1, 2, 1), "dead": 0.0, "down": line(900, 0.1, 1, -1)})
    found = refined_efd(frame, axis=0).lines()
    assert found["channel"].tolist() == ["up", "down"]
    assert_allclose(found[VALUES], [[0.1, 2, 1], [0.1, 1, -1]], atol=1e-6)


@pytest.mark.skipif(not AVAILABLE, reason="EFD_RECORDS names no folder of real records")
@pytest.mark.parametrize("name", ["tide", "tide with gaps"])
def test_the_ten_largest_tides_agree_with_utide_within_two_errors(name):
    x, fs = record(name)
    hours = pd.date_range("2019", periods=len(x), freq="h")
    known = utide.solve(hours, x, lat=26.6, nodal=False, conf_int="none", verbose=False)
    tides = pd.DataFrame({"frequency": 24 * known.aux.frq, "amplitude": known.A})
    tides = tides[tides["frequency"] > 0.5].nlargest(10, "amplitude")  # slower ones are weather
    found = refined_efd(x, fs=fs).lines()
    for frequency, amplitude in tides.to_numpy():
        own = found.loc[(found["frequency"] - frequency).abs().idxmin()]
        assert own["frequency"] == pytest.approx(frequency, abs=0.5 * fs / len(x))
        assert own["amplitude"] == pytest.approx(amplitude, abs=2 * own["amplitude_error"])


def test_without_noise_the_weakest_sidebands_do_not_depend_on_rounding(rng):
    turns = 2 * np.pi * np.arange(2000) / 2000
    for gain in rng.uniform(0.5, 2, 4):
        lines = refined_efd(gain * np.cos(200 * turns + np.cos(5 * turns)), fs=2000).lines()
        assert_allclose(lines["frequency"], np.arange(175, 226, 5), atol=0.1)


def test_without_noise_a_line_beside_the_seeds_is_fitted_exactly(rng):
    for _ in range(20):
        cycles = np.array([10, 14, 40]) + rng.integers(-2, 3)
        x = rng.uniform(0.1, 1) * tones(200, *cycles).sum(0)
        assert 200 * sinusoids_near(x, cycles[:2] * 1.0).frequency == pytest.approx(
            cycles, abs=1e-6
        )
