"""NetCDF files with stations, large grids, and times in months or years."""

from datetime import datetime

import h5py
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from efd_applied import read_signal
from efd_applied.times.units import YEAR

N = 40
K = np.arange(N)
X = np.random.default_rng(0).uniform(-1, 1, (3, N))
HOURS = {"units": "hours since 2021-03-01"}


@pytest.fixture
def netcdf(tmp_path):
    """Write variables, each as (dimensions, values or a shape, attributes), as NetCDF-4 does."""

    def write(**variables):
        with h5py.File(tmp_path / "a.nc", "w") as file:
            for name, (_, values, about) in variables.items():
                if isinstance(values, tuple):
                    file.create_dataset(name, values, "f4", chunks=(1, 50, 50)[-len(values) :])
                else:
                    file[name] = values
                file[name].attrs.update(about)
            for name, (dimensions, _, _) in variables.items():
                for axis, dimension in enumerate(dimensions.split()):
                    if dimension not in file:
                        bare = file.create_dataset(dimension, (file[name].shape[axis],), "f4")
                        bare.make_scale("This is a netCDF dimension but not a netCDF variable.")
                    elif not file[dimension].is_scale:
                        file[dimension].make_scale()
                    if dimension != name:
                        file[name].dims[axis].attach_scale(file[dimension])
        return tmp_path / "a.nc"

    return write


@pytest.mark.parametrize(
    ("units", "values", "first", "step"),
    [
        ("years since 1850-01-01", K, "1850-01-01", "YS"),
        ("years since 1850-1-1 00:00:00", np.round(10 + K / 12, 3), "1860-01-01", "MS"),
        ("months since 1960-07-01", K - 2, "1960-05-01", "MS"),
        ("months since 1960-01-31", K, "1960-01-31", "ME"),
    ],
)
def test_months_and_years_since_a_date(netcdf, units, values, first, step):
    recording = read_signal(netcdf(time=("time", values, {"units": units}), x=("time", X[0], {})))
    assert_array_equal(recording.dates, pd.date_range(first, periods=N, freq=step))
    assert recording.fs * YEAR == pytest.approx(1 if step == "YS" else 12)


def test_fractions_of_months_and_years_before_our_calendar(netcdf):
    def read(units, values):
        return read_signal(netcdf(time=("time", values, {"units": units}), x=("time", X[0], {})))

    assert read("months since 1960-01-01", K + 0.5).start == datetime(1960, 1, 16)
    assert_array_equal(read("years since 1950-01-01", 100 * K - 9000).dates, 100 * K - 7050)


@pytest.mark.parametrize("lon", [[350, 0, 10], [0, 10, 350], [-10, 0, 10]])
def test_a_longitude_outside_the_region_is_refused(netcdf, lon):
    path = netcdf(time=("time", K, HOURS), lon=("lon", lon, {}), x=("lon time", X, {}))
    for outside in (120, 180, 16, -16):
        with pytest.raises(ValueError, match="not on the grid"):
            read_signal(path, at={"lon": outside})
    assert_array_equal(read_signal(path, at={"lon": 14}).samples, X[lon.index(10)])
    assert_array_equal(read_signal(path, at={"lon": 358}).samples, X[lon.index(0)])


def test_a_stations_number_must_match_but_a_depth_is_near(netcdf):
    def path(**about):
        ids = "station", [10_020, 10_389, 10_900], about
        return netcdf(time=("time", K, HOURS), station=ids, x=("station time", X, {}))

    with pytest.raises(ValueError, match="not on the grid"):
        read_signal(path(), at={"station": 10_400})
    assert_array_equal(read_signal(path(), at={"station": 10_389}).samples, X[1])
    assert_array_equal(read_signal(path(units="m"), at={"station": 10_400}).samples, X[1])


@pytest.mark.parametrize("listed", ["", "time name"])
@pytest.mark.parametrize("times", [("obs", K, HOURS), ("station obs", [K - 5, K, K + 5], HOURS)])
def test_names_as_characters_and_an_auxiliary_time(netcdf, listed, times):
    names = np.array(["Aberdeen", "De Bilt", "Cork"], "S12").view("S1").reshape(3, 12)
    path = netcdf(
        time=times,
        name=("station strlen", names, {}),
        x=("station obs", X, {"coordinates": listed}),
    )
    recording = read_signal(path, at={"name": "de bilt"})
    assert_array_equal(recording.samples, X[1])
    assert (recording.start, recording.fs) == (datetime(2021, 3, 1), pytest.approx(1 / 3600))
    with pytest.raises(ValueError, match="--at 'name=De Bilt'"):
        read_signal(path, "x")


def test_only_the_chosen_point_of_a_large_grid_is_read(netcdf):
    path = netcdf(
        time=("time", K, HOURS),
        lat=("lat", np.linspace(-90, 90, 5001), {}),
        lon=("lon", np.linspace(0, 360, 10_000, endpoint=False), {}),
        mask=("lat lon", (5001, 10_000), {}),
        x=("time lat lon", (N, 5001, 10_000), {}),
    )
    with h5py.File(path, "r+") as file:
        file["x"][:, 2500, 5000] = X[0]
    with pytest.raises(ValueError, match="5001 x 10000 grid"):
        read_signal(path)
    assert_array_equal(read_signal(path, at={"lat": 0, "lon": 180}).samples, X[0].astype("f4"))


def test_an_offset_from_utc_in_the_units_is_honoured(netcdf):
    units = {"units": "hours since 1992-10-8 15:15:42.5 -6:00"}  # the example of the CF conventions
    recording = read_signal(netcdf(time=("time", K, units), x=("time", X[0], {})))
    assert recording.start == datetime(1992, 10, 8, 21, 15, 42, 500_000)


def test_since_in_any_letter_case(netcdf):
    units = {"units": "Hours Since 2000-01-01"}
    recording = read_signal(netcdf(t=("t", K, units), x=("t", X[0], {})))
    assert (recording.start, 1 / recording.fs) == (datetime(2000, 1, 1), pytest.approx(3600))


@pytest.mark.parametrize("claim", [{"axis": "T"}, {"standard_name": "time"}])
def test_of_two_dated_dimensions_time_is_the_one_that_says_so(netcdf, claim):
    path = netcdf(
        reftime=("reftime", [0, 6, 12], HOURS),
        valid=("valid", K, HOURS | claim),
        y=("reftime valid", X, {}),
    )
    assert_array_equal(read_signal(path, "y", at={"reftime": 6}).samples, X[1])


def test_the_nearest_station_is_that_on_the_globe(netcdf):
    path = netcdf(
        time=("time", K, HOURS),
        lat=("station", [71.0, 70, 60], {}),
        lon=("station", [10.0, 12, 11], {}),
        x=("station time", X, {"coordinates": "lat lon"}),
    )
    assert_array_equal(read_signal(path, at={"lat": 70, "lon": 10}).samples, X[1])
