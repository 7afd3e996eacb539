"""Real files with known answers. They are not ours to ship, so these run only where they exist."""

import numpy as np
import pytest
from scipy.signal import resample_poly

from efd_applied import read_signal, refined_efd, tracked_efd
from efd_paper import instantaneous
from tests.corpus.real import AVAILABLE, CHECKS, record
from tests.records import SIGNALS

DAY, YEAR = 86400, 365.25 * 86400
CANTILEVER = "data_set_3_downsampled_by_64.lvm"

pytestmark = pytest.mark.skipif(not AVAILABLE, reason="EFD_RECORDS names no folder of real records")


@pytest.mark.parametrize(
    ("name", "column", "n", "unit", "fs"),
    [
        ("CO-OPS_8725520_2019.csv", "Verified (ft)", 8760, DAY, 24),
        ("co2_mm_mlo.txt", 4, 787, YEAR, 12),
        ("sunspots.csv", None, 309, YEAR, 1),
        (CANTILEVER, "Acceleration", 15761, 1, 800),
        ("measurements_1.npy", 3, 25600, 1, 25600),
        ("OuterRaceFault_vload_1.mat", None, 146484, 1, 48828),
        ("RSN175_IMPVALL.H_H-E12140.AT2", None, 7814, 1, 200),
    ],
)
def test_length_and_rate(name, column, n, unit, fs):
    recording = read_signal(SIGNALS / name, column)
    assert (len(recording.samples), recording.fs * unit) == (n, pytest.approx(fs))


def test_tide_gauge_with_gaps():
    with pytest.raises(ValueError, match=r"176 values .* 76 from line 2034, 100 from"):
        read_signal(SIGNALS / "CO-OPS_8725520_2010.csv", "verified")


def test_the_150_hz_mode_stops_when_its_forcing_does():
    mode = refined_efd(read_signal(SIGNALS / CANTILEVER, 4).samples, 3, fs=800).modes[2]
    amplitude = instantaneous(mode)[0][:-400]
    last = np.flatnonzero(amplitude > np.median(amplitude[:7000]) / 2)[-1]
    assert last / 800 == pytest.approx(9.78, abs=0.03)


@pytest.mark.filterwarnings("ignore::efd_paper.DecompositionWarning")
@pytest.mark.parametrize("name", CHECKS)
def test_known_components(name):
    assert CHECKS[name]()


@pytest.mark.parametrize(("name", "fault"), [("cwru_or", 107.4), ("mfpt", 80.1)])
def test_a_bearings_fault_frequency_is_reported(name, fault):
    x, fs = record(name)
    assert np.isclose(refined_efd(x, fs=fs).describe()["envelope_frequency"], fault, 0.01).any()


def test_the_vibraphones_damping():
    x, fs = record("vibraphone")
    assert refined_efd(x, fs=fs).describe()["damping_ratio"][1] == pytest.approx(0.00019, rel=0.05)


@pytest.mark.filterwarnings("ignore::efd_paper.DecompositionWarning")
def test_one_hammer_hit_has_no_envelope_line_and_varying_damping_no_ratio():
    x, fs = record("beam_steel")
    table = refined_efd(x, fs=fs).describe()
    assert table["envelope_frequency"].isna().all() and np.isnan(table["damping_ratio"][1])


def test_a_bats_call_is_falling_tracks():
    x, fs = record("bat")
    result = tracked_efd(x, fs=fs)
    assert 3 <= len(result.modes) <= 4 and result.residual.var() < 0.1 * x.var()
    for amplitude, frequency in zip(*result.instantaneous(), strict=True):
        assert np.polyfit(result.time, frequency, 1, w=amplitude)[0] < 0


@pytest.mark.filterwarnings("ignore:kept the 10 strongest")
@pytest.mark.parametrize(
    ("name", "orders", "bounds"),
    [
        ("car_runup", [2, 4, 6], (10, 120)),
        ("singing", [1, 2, 3, 4, 5], (60, 1000)),
        ("soprano", [1, 2, 3, 4, 5], (60, 1000)),
    ],
)
def test_a_moving_fundamental_is_followed(name, orders, bounds):
    (x, fs), known = record(name), np.load(SIGNALS.parent / "records" / f"{name}.npz")
    time, reference = (known[key][known["ref_f"] > 0] for key in ("ref_t", "ref_f"))
    steered, alone = tracked_efd(x, fs=fs, orders=orders, fundamental=bounds), tracked_efd(x, fs=fs)
    found = np.interp(time, steered.time, steered.fundamental)
    assert np.isclose(found, reference, 0.03).mean() > 0.9
    strongest = np.interp(time, alone.time, alone.instantaneous()[1][alone.modes.var(1).argmax()])
    assert np.isclose(strongest, np.outer(orders, reference), 0.03).mean(axis=1).max() > 0.8


def test_hum_is_no_resonance_of_the_plate():
    x, fs = record("plate_sweep")
    pulses = np.load(SIGNALS.parent / "records/plate_sweep.npz")["tachometer"]
    result = tracked_efd(x, fs=fs, orders=[1, 4], fundamental=pulses, pulses_per_turn=1)
    assert result.instantaneous()[0][0, np.abs(result.time - 29.3) < 0.5].max() < 0.1
    assert "a steady tone at 46," in str(result)


@pytest.mark.parametrize(("name", "count"), [("aircraft", 2), ("redoubt", 1)])
def test_each_visible_ridge_is_one_mode_at_any_rate(name, count):
    x, fs = record(name)
    plain, oversampled = tracked_efd(x, fs=fs), tracked_efd(resample_poly(x, 8, 1), fs=8 * fs)
    assert len(plain.modes) == len(oversampled.modes) == count
    assert np.allclose(plain.frequencies, oversampled.frequencies, rtol=0.03)


def test_a_birds_four_notes_are_one_mode():
    x, fs = record("bird_tico")
    result = tracked_efd(x, fs=fs)
    assert len(result.modes) == 1 and result.residual.var() < 0.1 * x.var()
