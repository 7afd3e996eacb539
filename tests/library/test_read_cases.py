"""Made-up files in the shapes that instruments, loggers and data portals write."""

import re
import sys
from datetime import datetime

import pytest

from efd_paper import read_signal
from tests.conftest import ROOT

FILES = ROOT / "tests/data/files"
HOURLY, DAILY, YEAR = 1 / 3600, 1 / 86400, 365.25 * 86400
FILL = {"interpolate": True}

READ = [  # file, options, name, samples, rate, first value, a word of a note
    ("timetable.mat", {}, "rig.sway", 64, 50, 1, ""),
    ("timetable_v73.mat", {}, "rig.sway", 64, 50, 1, ""),
    ("vector_and_datetime.mat", {}, "sway", 64, 50, 1, ""),
    ("placeholder_99.csv", FILL, "height", 64, HOURLY, 2.5, "3 missing"),
    ("period_column_in_sec.txt", {"column": "WIND"}, "WIND", 64, 1 / 600, 6, ""),
    ("step_in_unit_row.csv", {}, "pulse", 64, 250, 1, ""),
    ("scope_increment.csv", {}, "CH1", 64, 40000, 1, ""),
    ("scope_increment_offset.csv", {}, "CH1", 64, 40000, 1, ""),
    ("gap_on_the_hour.csv", FILL, "sway", 250, 100, 1, ""),
    ("currency_prices.csv", {"column": "Close"}, "Close", 64, DAILY, 42, ""),
    ("business_days_newest_first.csv", {"time": "none"}, "close", 60, 1, 70.31, "backwards"),
    ("packed.nc", FILL, "temp", 64, HOURLY, 11, "1 missing"),
    ("milliseconds.lvm", {}, "Acc", 200, 1000, 1, ""),
    ("special_block.lvm", {}, "Acc", 400, 1000, 1, ""),
    ("metadata_beside.csv", {}, "column 5", 64, 500, 1, ""),
    ("calendar_yy_mm.txt", FILL, "LEVEL", 64, HOURLY, 1, ""),
    ("settings_rows_then_names.txt", {"column": 2}, "Weg", 64, 10, 1, ""),
    ("rate_attribute.h5", {}, "sway", 64, 50, 1, ""),
    ("struct_array_v73.mat", {"column": 1}, "s{1}.x", 2000, 500, 1, ""),
    ("logger_four_header_rows.dat", {"column": "Air_Avg"}, "Air_Avg", 64, 1 / 900, 10, ""),
    ("format_row_under_names.txt", {"column": "flow"}, "flow", 64, DAILY, 59, ""),
    ("ticker_three_header_rows.csv", {"column": "Close"}, "Close", 64, DAILY, 42, ""),
    ("year_column.csv", {}, "value", 64, 1 / YEAR, 1, ""),
    ("mostly_even_steps.csv", FILL, "value", 61, 1 / 600, 1, ""),
    ("gap_mark_MM.csv", FILL, "value", 64, DAILY, 1, "2 missing"),
    ("gap_mark_word.csv", FILL | {"missing": "Ice"}, "value", 64, DAILY, 1, "2 missing"),
    ("days_out_of_order.csv", FILL, "load", 96, HOURLY, 600, "sorted"),
    ("clock_change_autumn.csv", FILL, "load", 72, HOURLY, 600, "02:00:00 is repeated"),
    ("first_stamp_twice.csv", FILL, "a", 63, 50, 0.8535, "same time"),
    ("bursty_stamps.csv", {"fs": 100}, "pulse", 200, 100, 1, "arrival times"),
    ("bursty_stamps_stated_rate.txt", {}, "pulse", 200, 100, 1, "arrival times"),
    ("wrapping_counter.txt", {}, "column 2", 600, 200, 1, ""),
    ("three_digit_times.csv", {}, "Volt", 1200, 500000, 1, "rounded"),
    ("date_with_spaces.csv", {}, "power", 64, 1 / 600, 6, ""),
    ("two_digit_years.csv", {}, "x", 200, DAILY, 1, ""),
    ("since_1610.npz", {}, "", 200, 1 / YEAR, 1, ""),
    ("clock_past_midnight.xlsx", {}, "x", 200, 1 / 1800, 1, ""),
    ("year_by_month.csv", {}, "months", 96, 12 / YEAR, 1, "twelve months"),
    ("grouped_digits_decimal_comma.csv", {}, "level", 64, 1, 1250, ""),
    ("fortran_step.AT2", {}, "acceleration", 200, 200, 1, ""),
    ("wav_riff_size_8_over.wav", {}, "channel 1", 800, 8000, 16000 / 32768, ""),
    ("wav_streamed.wav", {}, "channel 1", 800, 8000, 16000 / 32768, ""),
    ("wav_mulaw.wav", {}, "channel 1", 800, 8000, 0.5116, ""),
    *((f"sway.{end}", {}, "sway", 64, 50, 1, "") for end in ("csv.gz", "zip", "parquet", "tdms")),
    ("sway.edf", {}, "sway", 100, 50, 1, ""),
    ("sway.flac", {}, "channel 1", 64, 8000, 0.5, ""),
]
REFUSED = [
    ("placeholder_99.csv", None, "2 from line 22, 1 from line 42"),
    ("period_column_in_sec.txt", "PERIOD", "placeholder 99"),
    ("gap_on_the_hour.csv", None, "gap.*--interpolate resamples it$"),
    ("currency_prices.csv", None, "'Close'.*'Volume'"),
    ("numeric_channel_names.csv", 1, "column 1 is the time axis; the channel named 1 is column 2"),
    ("business_days_newest_first.csv", None, "--interpolate resamples it$"),
    ("packed.nc", None, "gaps: 1 values"),
    ("error_cells.xlsx", None, "gaps: 7 values"),
    ("two_bursts.lvm", None, "gap"),
    ("two_rates.lvm", None, "100 Hz and 1000 Hz"),
    ("spectrum.lvm", None, "axis is frequency"),
    ("calendar_yy_mm.txt", "LEVEL", "gap"),
    ("gap_mark_word.csv", None, "--missing 'Ice'"),
    ("bursty_stamps.csv", None, "about 100 Hz.*--fs"),
    ("wav_sizes_zero.wav", None, "no samples"),
    ("sway.sac", None, "this is SAC"),
]


@pytest.mark.parametrize(("file", "options", "name", "n", "fs", "first", "note"), READ)
def test_read(file, options, name, n, fs, first, note):
    if file.startswith("timetable"):
        pytest.importorskip("matio")
    recording = read_signal(FILES / file, **options)
    assert name in recording.columns[0] and note in " ".join(recording.notes)
    assert (len(recording.samples), recording.fs) == (n, pytest.approx(fs, rel=1e-12))
    assert recording.samples[0] == pytest.approx(first, abs=1e-4)
    assert recording.samples.flags.writeable


@pytest.mark.parametrize(("file", "column", "message"), REFUSED)
def test_refused(file, column, message):
    with pytest.raises(ValueError, match=message):
        read_signal(FILES / file, column)


@pytest.mark.parametrize(
    ("file", "start"),
    [
        ("two_digit_years.csv", datetime(1975, 10, 1)),
        ("since_1610.npz", datetime(1610, 1, 1)),
        ("packed.nc", datetime(2021, 3, 1)),
        ("year_column.csv", 1950 * YEAR),
        ("scope_increment.csv", -8e-4),
    ],
)
def test_start(file, start):
    assert read_signal(FILES / file, **FILL).start == start


def test_filling_keeps_the_files_own_values():
    assert read_signal(FILES / "placeholder_99.csv", **FILL).samples.max() == 2.5
    assert read_signal(FILES / "days_out_of_order.csv", **FILL).samples[-1] == 691.6
    kept = re.findall(r"0:00,(.*)", (FILES / "mostly_even_steps.csv").read_text())
    samples = read_signal(FILES / "mostly_even_steps.csv", **FILL).samples
    assert samples.tolist() == list(map(float, kept))


@pytest.mark.parametrize("file", ["timetable.mat", "timetable_v73.mat", "sway.edf", "sway.tdms"])
def test_without_the_extra_the_message_says_how_to_get_it(file, monkeypatch):
    for module in ("matio", "edfio", "nptdms"):
        monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ValueError, match=r"pip install '\.\[formats\]'"):
        read_signal(FILES / file)
    assert read_signal(FILES / "vector_and_datetime.mat").columns == ("sway",)
