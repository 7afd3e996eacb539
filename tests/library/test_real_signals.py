"""Real files with known answers. They are not ours to ship, so these run only where they exist."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from efd_paper import instantaneous, read_signal, refined_efd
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
