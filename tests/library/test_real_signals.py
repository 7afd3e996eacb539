"""Real files with known answers. They are not ours to ship, so these run only where they exist."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from efd_paper import instantaneous, read_signal, refined_efd, tracked_efd
from tests.conftest import ROOT

FOLDER = ROOT.parent / "shared" / "signals"
DAY, YEAR = 86400, 365.25 * 86400
TIDES = [0, 0.9295, 1.0027, 1.9323, 2.0]
CANTILEVER = "data_set_3_downsampled_by_64.lvm"

pytestmark = pytest.mark.skipif(not FOLDER.exists(), reason="the real signals are not here")


@pytest.mark.parametrize(
    ("name", "column", "n", "unit", "fs", "expected", "tolerance"),
    [
        ("CO-OPS_8725520_2019.csv", "Verified (ft)", 8760, DAY, 24, TIDES, 0.002),
        ("co2_mm_mlo.txt", 4, 787, YEAR, 12, [0, 1, 2], 0.01),
        ("sunspots.csv", None, 309, YEAR, 1, [1 / 11], 0.004),
        (CANTILEVER, "Acceleration", 15761, 1, 800, [100, 120, 150], 0.1),
        ("measurements_1.npy", 3, 25600, 1, 25600, [900, 2640, 3669, 4128, 4392, 5970], 3),
        ("OuterRaceFault_vload_1.mat", None, 146484, 1, 48828, None, None),
        ("RSN175_IMPVALL.H_H-E12140.AT2", None, 7814, 1, 200, None, None),
    ],
)
def test_known_answers(name, column, n, unit, fs, expected, tolerance):
    recording = read_signal(FOLDER / name, column)
    assert (len(recording.samples), recording.fs * unit) == (n, pytest.approx(fs))
    if expected:
        result = refined_efd(recording.samples, len(expected), fs=fs)
        assert_allclose(result.frequencies, expected, atol=tolerance)


def test_tide_gauge_with_gaps():
    path = FOLDER / "CO-OPS_8725520_2010.csv"
    with pytest.raises(ValueError, match=r"176 values .* 76 from line 2034, 100 from"):
        read_signal(path, "verified")
    x = read_signal(path, "verified", interpolate=True).samples
    slow, *tides = refined_efd(x, 5, fs=24).frequencies
    assert slow < 0.1
    assert_allclose(tides, TIDES[1:], atol=0.002)


def test_the_150_hz_mode_stops_when_its_forcing_does():
    mode = refined_efd(read_signal(FOLDER / CANTILEVER, 4).samples, 3, fs=800).modes[2]
    amplitude = instantaneous(mode)[0][:-400]
    last = np.flatnonzero(amplitude > np.median(amplitude[:7000]) / 2)[-1]
    assert last / 800 == pytest.approx(9.78, abs=0.03)


def record(name):
    stored = np.load(FOLDER.parent / "records" / f"{name}.npz")
    return stored["x"], float(stored["fs"])


def envelope_line(x, fs, hertz):
    envelope = instantaneous(x - x.mean())[0]
    near = np.abs(np.fft.rfftfreq(4 * len(x), 1 / fs) - hertz) < 2 + fs / len(x)
    return np.abs(np.fft.rfft(envelope - envelope.mean(), 4 * len(x)))[near].max()


@pytest.mark.parametrize("n", [4096, 12_000, None])
@pytest.mark.parametrize(("name", "fault"), [("cwru_or", 107.4), ("mfpt", 80.1)])
def test_a_bearings_fault_line_is_kept(name, fault, n):
    mfpt = FOLDER / "OuterRaceFault_vload_1.mat"
    x, fs = (read_signal(mfpt).samples, 48828) if name == "mfpt" else record(name)
    result = refined_efd(x := x[-n:] if n else x, fs=fs)
    kept = max(envelope_line(mode, fs, fault) for mode in result.modes)
    assert len(result.modes) <= 6 and kept > 0.7 * envelope_line(x, fs, fault)
    assert n or (np.abs(result.describe()["envelope_frequency"] / fault - 1) < 0.01).any()


@pytest.mark.filterwarnings("ignore::efd_paper.DecompositionWarning")
@pytest.mark.parametrize(
    ("name", "expected", "alone"),
    [
        ("star", [1 / 29, 1 / 24], True),
        ("polar", [0, 365.25 / 433, 1], True),
        ("lr04", [1 / 100, 1 / 41, 1 / 23.7], False),
        ("ppg", [0.351, 1.524, 3.048], False),
    ],
)
def test_known_components_by_default(name, expected, alone):
    x, fs = record(name)
    found = refined_efd(x, fs=fs).frequencies
    assert all(np.isclose(found, hertz, rtol=0.04).any() for hertz in expected)
    assert not alone or len(found) == len(expected)


def test_an_ecg_is_wander_heartbeat_and_mains():
    x, fs = record("ecg")
    result = refined_efd(x, fs=fs)
    assert len(result.modes) == 3 and result.bands[1, 0] < 1.5 and result.bands[1, 1] > 30
    pieces = [refined_efd(piece, fs=fs).bands for piece in x.reshape(-1, 3600)]
    assert sum(any(0.25 < low < 2 and high > 20 for low, high in bands) for bands in pieces) >= 27


def test_a_bats_call_is_falling_tracks():
    x, fs = record("bat")
    result = tracked_efd(x, fs=fs)
    assert 3 <= len(result.modes) <= 4 and result.residual.var() < 0.1 * x.var()
    for amplitude, frequency in zip(*result.instantaneous(), strict=True):
        assert np.polyfit(result.time, frequency, 1, w=amplitude)[0] < 0
