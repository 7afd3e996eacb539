"""Cut real records out of clones of public repositories: ``python -m tests.corpus.gather``.

The clones' folder has one folder for each repository, named ``owner+name``. R's data files need
the package ``rdata``. See docs/records.md.
"""

import argparse
import io
import subprocess
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import h5py
import numpy as np
import pandas as pd
import soundfile
from scipy.io import loadmat
from scipy.signal import resample_poly


class Source(NamedTuple):
    """Where a record lies, how its samples are read, and their rate."""

    repository: str
    path: str
    read: Callable
    fs: float
    rows: slice = slice(None)


def column(name, where=None, **options):
    def read(file):
        table = pd.read_csv(file, **options)
        return pd.to_numeric((table.query(where) if where else table)[name], errors="coerce")

    return read


def r_data(part=None):
    def read(file):
        import rdata

        with warnings.catch_warnings(action="ignore"):
            (value,) = rdata.read_rda(file, constructor_dict={}).values()
        value = value.data if hasattr(value, "metadata") else value
        if isinstance(value, dict):
            return value[part]
        return np.ravel(value) if part is None else np.asarray(value)[:, part]

    return read


def hourly_level(file):
    """Return a tide gauge's levels, with NaN for the hours that it lacks."""
    seconds, level = (r_data(part)(io.BytesIO(file.getvalue())) for part in ("time", "elevation"))
    hours = np.rint((seconds - seconds[0]) / 3600).astype(int)
    return pd.Series(level, hours).reindex(range(hours[-1] + 1))


def first_channel(file):
    return soundfile.read(file, always_2d=True)[0][:, 0]


def sound(file):
    """Return the first channel at half its rate."""
    return resample_poly(first_channel(file), 1, 2)


def r_sound(file):
    import rdata

    with warnings.catch_warnings(action="ignore"):
        (wave,) = rdata.read_rda(file, constructor_dict={}).values()
    return wave.left


def strain(file):
    return h5py.File(file)["strain/Strain"][()]


def drive_end(file):
    return next(value for name, value in loadmat(file).items() if "DE_time" in name).ravel()


def fixed_width(start, stop):
    return lambda file: pd.read_fwf(file, colspecs=[(start, stop)], header=None)[0]


def canadian_tide(file):
    level = np.loadtxt(file, usecols=5)
    return np.where(level == 9.99, np.nan, level)


def dutch_tide(file):
    """Return the levels in one of Rijkswaterstaat's DIA files, which pair each with a flag."""
    body = "".join(file.read().decode("latin-1").split("[WRD]")[1].split())
    return [pair.split("/")[0] for pair in body.split(":") if pair]


def australian_tide(port):
    return Source("cran/TideHarmonics", f"data/{port}.rda", r_data("SeaLevel"), 24, first(8760))


def last_column(file):
    return np.loadtxt(file)[:, -1]


def first(count):
    return slice(count)


LIGO, TOWER = "losc-tutorial/LOSC_Event_tutorial", "Abdulelah96/OMA_workshop"
NIXTLA, DARTS = "Nixtla/transfer-learning-time-series", "unit8co/darts"
NAB, PROPHET, BROWNLEE = "numenta/NAB", "facebook/prophet", "jbrownlee/Datasets"
SMS, THINK, BIOSPPY = "MTG/sms-tools-materials", "AllenDowney/ThinkDSP", "PIA-Group/BioSPPy"
CWRU, FPP, IERS = "XiongMeijing/CWRU-1", "robjhyndman/fpp2-package", "astropy/astropy-iers-data"
HEARTPY = "paulvangentcom/heartrate_analysis_python"
PRICES, PARKED = "datasets/electricity-short.csv", "Notebooks/offshore_wind_turbine_parked.csv"
FINALS = "astropy_iers_data/data/finals2000A.all"

ANSYS, HATYAN = "ansys/example-data", "Deltares/hatyan"
SOURCES = {
    "hanford_2015": Source(LIGO, "H-H1_LOSC_4_V2-1126259446-32.hdf5", strain, 4096),
    "livingston_2015": Source(LIGO, "L-L1_LOSC_4_V2-1126259446-32.hdf5", strain, 4096),
    "hanford_december": Source(LIGO, "H-H1_LOSC_4_V2-1135136334-32.hdf5", strain, 4096),
    "livingston_october": Source(LIGO, "L-L1_LOSC_4_V2-1128678884-32.hdf5", strain, 4096),
    "turbine_parked": Source(TOWER, PARKED, column("LAT069_FA [g]"), 30),
    "turbine_sideways": Source(TOWER, PARKED, column("LAT069_SS [g]"), 30),
    "turbine_stopping": Source(
        TOWER, "Notebooks/offshore_wind_data_rotor_stop.csv", column("FA [g]"), 25
    ),
    "price_france": Source(NIXTLA, PRICES, column("y", "unique_id == 'FR'"), 24),
    "price_germany": Source(NIXTLA, PRICES, column("y", "unique_id == 'DE'"), 24),
    "price_nordic": Source(NIXTLA, PRICES, column("y", "unique_id == 'NP'"), 24),
    "load_texas": Source(NIXTLA, "datasets/ercot_COAST.csv", column("COAST"), 24),
    "load_victoria": Source(FPP, "data/elecdemand.rda", r_data(0), 48),
    "transformer_load": Source(DARTS, "datasets/ETTh1.csv", column("HUFL"), 24),
    "taxis": Source(NAB, "data/realKnownCause/nyc_taxi.csv", column("value"), 48),
    "pedestrians": Source(
        PROPHET, "examples/example_pedestrians_multivariate.csv", column("location_4"), 24
    ),
    "page_views": Source(PROPHET, "examples/example_wp_log_R_outliers1.csv", column("y"), 365.25),
    "bank_calls": Source(FPP, "data/calls.rda", r_data(), 169),
    "blog_visits": Source(FPP, "data/hyndsight.rda", r_data(), 7),
    "gasoline": Source(FPP, "data/gasoline.rda", r_data(), 365.25 / 7),
    "drug_sales": Source(FPP, "data/a10.rda", r_data(), 12),
    "airline": Source(DARTS, "datasets/AirPassengers.csv", column("#Passengers"), 12),
    "retail": Source(PROPHET, "examples/example_retail_sales.csv", column("y"), 12),
    "influenza": Source(DARTS, "datasets/ILINet.csv", column("% WEIGHTED ILI"), 365.25 / 7),
    "mortality": Source("cran/astsa", "data/cmort.rda", r_data(), 52),
    "oscillation_index": Source("cran/astsa", "data/soi.rda", r_data(), 12),
    "fish": Source("cran/astsa", "data/rec.rda", r_data(), 12),
    "enso": Source("cran/astsa", "data/ENSO.rda", r_data(), 12),
    "fmri": Source("cran/astsa", "data/fmri1.rda", r_data(1), 0.5),
    "vowel": Source("cran/astsa", "data/speech.rda", r_data(), 10_000),
    "england": Source(
        "cran/multitaper", "data/CETdaily.rda", r_data("Temp"), 365.25, first(80_000)
    ),
    "willamette": Source("cran/multitaper", "data/willamette.rda", r_data(), 12),
    "iowa_river": Source("cran/TSA", "data/flow.rda", r_data(), 12),
    "beijing_air": Source(BROWNLEE, "pollution.csv", column("TEMP"), 24),
    "beijing_pressure": Source(BROWNLEE, "pollution.csv", column("PRES"), 24),
    "melbourne_nights": Source(BROWNLEE, "daily-min-temperatures.csv", column("Temp"), 365),
    "monthly_sunspots": Source(BROWNLEE, "monthly-sunspots.csv", column("Sunspots"), 12),
    "yosemite": Source(PROPHET, "examples/example_yosemite_temps.csv", column("y"), 288),
    "halifax": Source("cran/oce", "data/sealevel.rda", hourly_level, 24),
    "tuktoyaktuk": Source("cran/oce", "data/sealevelTuktoyaktuk.rda", hourly_level, 24),
    "canadian_tide": Source("wesleybowman/UTide", "notebooks/can1998.dtf", canadian_tide, 24),
    "darwin": australian_tide("Darwin"),
    "cape_ferguson": australian_tide("CapeFerguson"),
    "esperance": australian_tide("Esperance"),
    "hillarys": australian_tide("Hillarys"),
    "port_kembla": australian_tide("PortKembla"),
    "portland": australian_tide("Portland"),
    "thevenard": australian_tide("Thevenard"),
    "vlissingen": Source(HATYAN, "tests/data_unitsystemtests/VLISSGN_obs1.txt", dutch_tide, 24),
    "dover": Source(HATYAN, "tests/data_unitsystemtests/DOVR_obs1.txt", dutch_tide, 24),
    "bitalino_ecg": Source("PGomes92/pyhrv", "pyhrv/files/SampleECG.txt", last_column, 1000),
    "holter_ecg_3": Source(HEARTPY, "examples/2_regular_ECG/e0110.csv", np.loadtxt, 250),
    "transformer_oil": Source(DARTS, "datasets/ETTh2.csv", column("OT"), 24),
    "beijing_dew": Source(BROWNLEE, "pollution.csv", column("DEWP"), 24),
    "length_of_day": Source(IERS, FINALS, fixed_width(79, 86), 365.25, first(18_000)),
    "polar_y": Source(IERS, FINALS, fixed_width(37, 46), 365.25, first(18_000)),
    "eyes_closed": Source(BIOSPPY, "examples/eeg_ec.txt", np.loadtxt, 250),  # by its mains hum
    "finger_pulse": Source(BIOSPPY, "examples/ppg.txt", np.loadtxt, 1000),
    "resting_ecg": Source(BIOSPPY, "examples/ecg.txt", np.loadtxt, 1000),
    "holter_ecg": Source(HEARTPY, "examples/2_regular_ECG/e0103.csv", np.loadtxt, 250),
    "holter_ecg_2": Source(HEARTPY, "examples/2_regular_ECG/e0124.csv", np.loadtxt, 250),
    "hippocampus": Source("bycycle-tools/bycycle", "data/ca1.npy", np.load, 1250),
    "entorhinal": Source("bycycle-tools/bycycle", "data/ec3.npy", np.load, 1250),
    "flute": Source(SMS, "sounds/flute-A4.wav", sound, 22_050),
    "trumpet": Source(SMS, "sounds/trumpet-A4.wav", sound, 22_050),
    "violin": Source(SMS, "sounds/violin-B3.wav", sound, 22_050),
    "organ": Source(SMS, "sounds/organ-C3.wav", sound, 22_050),
    "bell": Source(THINK, "soln/18871__zippi1__sound-bell-440hz.wav", sound, 22_050, first(10**5)),
    "share_price": Source(THINK, "data/FB_2.csv", column("Close"), 252),
    "bitcoin": Source(NIXTLA, "datasets/bitcoin_price_usd.csv", column("Close"), 365.25),
    "inner_race": Source(CWRU, "Data/12k_DE/IR007_0.mat", drive_end, 12_000, first(48_000)),
    "inner_race_2": Source(CWRU, "Data/12k_DE/IR021_2.mat", drive_end, 12_000, first(48_000)),
    "outer_race_2": Source(CWRU, "Data/12k_DE/OR021@6_3.mat", drive_end, 12_000, first(48_000)),
    "aircraft_full_rate": Source(ANSYS, "pyansys-sound/Aircraft.wav", first_channel, 44_100),
    "turbocharger": Source(ANSYS, "pyansys-sound/Turbo_Whistling.wav", first_channel, 22_050),
    "motor_orders": Source(ANSYS, "pyansys-sound/xtract_demo_signal_1.wav", first_channel, 44_100),
    "falling_voice": Source(THINK, "soln/28042__bcjordan__voicedownbew.wav", first_channel, 44_100),
    "glissando": Source(THINK, "soln/72475__rockwehrmann__glissup02.wav", first_channel, 44_100),
    "red_alert": Source(THINK, "soln/tos-redalert.wav", first_channel, 11_025),
    "lapwing": Source("cran/seewave", "data/peewit.RData", r_sound, 22_050),
    "train_horn": Source(
        "ltfat/ltfat", "signals/traindoppler.wav", first_channel, 8000, slice(70_400, 91_200)
    ),
}


def samples(source, clone):
    """Return the record, with any missing values interpolated."""
    content = subprocess.check_output(["git", "-C", clone, "show", f"HEAD:{source.path}"])
    values = np.asarray(source.read(io.BytesIO(content)), float)[source.rows]
    return pd.Series(values).interpolate(limit_direction="both").to_numpy()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("clones", type=Path, help="the folder of the clones")
    parser.add_argument("records", type=Path, help="the folder to write to")
    folders = parser.parse_args()
    for name, source in SOURCES.items():
        clone = folders.clones / source.repository.replace("/", "+")
        if clone.is_dir():
            np.savez(folders.records / name, x=samples(source, clone), fs=source.fs)
        else:
            print(f"{name}: clone {source.repository} into {clone}")
