"""Real records with known answers. They are not ours to ship, and count only where they exist."""

import warnings
from functools import cache, partial

import numpy as np
from statsmodels.datasets import co2, elec_equip, elnino, sunspots

from efd_applied import read_signal, refined_efd
from efd_paper import instantaneous
from tests.records import RECORDS, SIGNALS

AVAILABLE = bool(SIGNALS and RECORDS)
FILES = {  # the file, its column and its rate
    "tide": ("CO-OPS_8725520_2019.csv", "Verified (ft)", 24),
    "tide with gaps": ("CO-OPS_8725520_2010.csv", "Verified (ft)", 24),
    "monthly CO2": ("co2_mm_mlo.txt", 4, 12),
    "cantilever": ("data_set_3_downsampled_by_64.lvm", "Acceleration", 800),
    "hammer test": ("measurements_1.npy", 3, 25_600),
    "mfpt": ("OuterRaceFault_vload_1.mat", None, 48_828),
}
PACKAGED = ("weekly CO2", "sunspots", "sea temperature", "orders")  # with statsmodels
TIDES = [0.9295, 1.0027, 1.9323, 2.0]
HAMMER = [900, 2640, 3669, 4128, 4392, 5970]


def is_there(name):
    """Say whether a record can be had; those of `gather` are optional one by one."""
    if name in PACKAGED:
        return True
    return bool(SIGNALS) if name in FILES else bool(RECORDS and (RECORDS / f"{name}.npz").exists())


@cache
def record(name):
    if name == "weekly CO2":
        return co2.load_pandas().data["co2"].interpolate().to_numpy(), 365.25 / 7
    if name == "sunspots":
        return sunspots.load_pandas().data["SUNACTIVITY"].to_numpy(), 1
    if name == "sea temperature":
        return elnino.load_pandas().data.drop(columns="YEAR").to_numpy().ravel(), 12
    if name == "orders":
        return elec_equip.load_pandas().data.to_numpy().ravel(), 12
    if name in FILES:
        file, column, fs = FILES[name]
        return read_signal(SIGNALS / file, column, interpolate=True).samples, fs
    stored = np.load(RECORDS / f"{name}.npz")
    return stored["x"], float(stored["fs"])


def finds(name, expected, tolerance, most=10, n_modes=None):
    """Each expected frequency has a mode, and there are no more than `most`."""
    x, fs = record(name)
    found = refined_efd(x, n_modes, fs=fs).frequencies
    return len(found) <= most and all(np.isclose(found, f, tolerance).any() for f in expected)


def only_partials(name, lowest):
    x, fs = record(name)
    return np.isclose(refined_efd(x, fs=fs).frequencies[0], lowest, rtol=0.01)


def year_without_weather():
    x, fs = record("temperature")
    result = refined_efd(x, fs=fs)
    year = np.abs(result.frequencies - 1 / 365.25).argmin()
    return result.bands[year, 1] < 1 / 30


def keeps_the_fault_line(name, hertz, n):
    def line(y):
        envelope = instantaneous(y - y.mean())[0]
        near = np.abs(np.fft.rfftfreq(4 * len(y), 1 / fs) - hertz) < 2 + fs / len(y)
        return np.abs(np.fft.rfft(envelope - envelope.mean(), 4 * len(y)))[near].max()

    x, fs = record(name)
    modes = refined_efd(x[-n:], fs=fs).modes
    return 0 < len(modes) <= 6 and max(map(line, modes)) > 0.7 * line(x[-n:])


def wander_heartbeat_and_mains():
    x, fs = record("ecg")
    bands = refined_efd(x, fs=fs).bands
    return len(bands) == 3 and bands[1, 0] < 1.5 and bands[1, 1] > 30


def heartbeat_in_pieces():
    x, fs = record("ecg")
    pieces = [refined_efd(piece, fs=fs).bands for piece in x.reshape(-1, 3600)]
    return sum(any(0.25 < low < 2 and high > 20 for low, high in bands) for bands in pieces) >= 27


def nothing_decays(name):
    x, fs = record(name)
    return refined_efd(x, fs=fs).describe()["damping_ratio"].isna().all()


def says_that_it_fits_poorly(name, words):
    x, fs = record(name)
    with warnings.catch_warnings(record=True, action="always") as caught:
        refined_efd(x, fs=fs)
    return any(words in str(warning.message) for warning in caught)


CHECKS = {
    "star": partial(finds, "star", [1 / 29, 1 / 24], 0.04, n_modes=2),
    "polar motion": partial(finds, "polar", [0, 365.25 / 433, 1], 0.04, most=3),
    "ice ages": partial(finds, "lr04", [1 / 100, 1 / 41, 1 / 23.7], 0.04),
    "pulse": partial(finds, "ppg", [0.351, 1.524, 3.048], 0.04),
    "sunspots": partial(finds, "sunspots", [1 / 11], 0.04, most=2),
    "weekly CO2": partial(finds, "weekly CO2", [0, 1, 2], 0.01, n_modes=3),
    "monthly CO2": partial(finds, "monthly CO2", [0, 1, 2], 0.005, n_modes=3),
    "monthly CO2, counted": partial(finds, "monthly CO2", [0, 1, 2], 0.005, most=5),
    "tide": partial(finds, "tide", [0, *TIDES], 0.001, n_modes=5),
    "tide, counted": partial(finds, "tide", [0, *TIDES], 0.001),
    "tide with gaps": partial(finds, "tide with gaps", TIDES, 0.001, n_modes=5),
    "cantilever": partial(finds, "cantilever", [100, 120, 150], 0.001, n_modes=3),
    "hammer test": partial(finds, "hammer test", HAMMER, 0.001, n_modes=6),
    "steel beam": partial(finds, "beam_steel", [7.87, 50.4, 141.5], 0.01),
    "soprano": partial(finds, "soprano", [328, 656, 984], 0.02),
    "temperature": partial(finds, "temperature", [1 / 365.25, 1, 2], 0.04),
    "year without weather": year_without_weather,
    "oboe": partial(only_partials, "oboe", 442),
    "vibraphone": partial(only_partials, "vibraphone", 1054.4),
    "demand does not decay": partial(nothing_decays, "uk_load"),
    "prices do not decay": partial(nothing_decays, "power_price"),
    "chapel": partial(says_that_it_fits_poorly, "chapel", "% of the energy and is not noise"),
    "building": partial(finds, "building", [1.883, 2.418, 2.688], 0.01),
    "shaft beside impacts": partial(finds, "cwru_or", [1796 / 60], 0.01),
    "ECG": wander_heartbeat_and_mains,
    "ECG in pieces": heartbeat_in_pieces,
    **{
        f"{name}, {n} samples": partial(keeps_the_fault_line, name, hertz, n)
        for name, hertz, whole in (("cwru_or", 107.4, 60_000), ("mfpt", 80.1, 146_484))
        for n in (4096, 12_000, whole)
    },
}
