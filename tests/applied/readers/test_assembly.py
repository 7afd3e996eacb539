"""Made-up files in the shapes that instruments, loggers and data portals write."""

import re
import sys
from datetime import datetime

import pytest

from efd_applied import read_signal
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
    ("business_days_newest_first.csv", {}, "close", 60, 1, 41.0, "working days"),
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
    ("clock_change_autumn.csv", FILL, "load", 72, HOURLY, 600, "02:00:00) the clocks repeat"),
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
    # Rows are conserved.
    ("pandas_dropouts.csv", FILL | {"column": "a", "fs": 100}, "a", 200, 100, 1, "7 missing"),
    ("na_rows.xlsx", FILL | {"column": "a", "fs": 100}, "a", 200, 100, 1, "7 missing"),
    ("event_label.csv", {"column": "x"}, "x", 200, 1, 1, ""),
    ("event_label.xlsx", {"column": "x"}, "x", 200, 1, 1, ""),
    ("block_edge.csv.xz", {"column": "x"}, "x", 100_000, 1, 1, ""),
    ("position_and_count_above.txt", {"skip": 2}, "column 2", 200, 100, 1.5, ""),
    ("count_and_step_above_two_columns.txt", {"skip": 1}, "column 2", 200, 100, 1.5, ""),
    ("count_and_step_above.txt", {"skip": 2}, "column 1", 200, 1, 1.5, ""),
    ("cest.csv", {}, "x", 200, HOURLY, 1, ""),
    # The time is the signal's own, and agrees with the values.
    ("two_groups.h5", {"column": "run2.accel"}, "accel", 200, 1000, 1, ""),
    ("two_structs.mat", {"column": "run2.data"}, "data", 200, 1000, 1, ""),
    ("two_tables.mat", {"column": "B.x"}, "x", 200, 1000, 1, ""),
    ("two_structs_fs.mat", {"column": "mic.data"}, "data", 200, 1000, 1, ""),
    ("two_groups.tdms", {"column": "fast.x"}, "x", 200, 1000, 1, ""),
    ("file_rate.tdms", {}, "x", 200, 1000, 1, ""),
    ("heart_rate_only.csv", {}, "hr", 200, 1, 82, ""),
    ("heart_rate_and_oxygen.csv", {"column": "HR"}, "HR", 200, 1, 82, ""),
    ("daily_heart_rate_and_steps.csv", {"column": "steps"}, "steps", 200, DAILY, 11000, ""),
    ("stamp_and_other_clock.csv", {}, "load", 200, HOURLY, 1.5, ""),
    ("stamp_and_sunrise.csv", {}, "temp", 200, HOURLY, 1.5, ""),
    ("interval_over_counter.csv", {}, "flow", 200, 250, 110, ""),
    ("timer_in_ms.csv", {}, "pulse", 200, 0.1, 1.5, ""),
    ("timer_in_ms.csv", {"time_unit": "ms"}, "pulse", 200, 100, 1.5, ""),
    ("datenum.mat", {"time_unit": "days"}, "", 200, HOURLY, 1, ""),
    ("temperature_T.h5", {}, "T", 200, 100, 21, ""),
    # What the format states.
    ("missing_value_float_on_short.nc", {}, "x", 200, HOURLY, 2000, ""),
    ("units_nc_string.nc", {}, "x", 200, HOURLY, 1, ""),
    ("units_array.h5", {}, "x", 200, 1000, 1, ""),
    ("360day_months.nc", {}, "x", 200, 12 / YEAR, 1, ""),
    ("string_times.h5", {}, "x", 200, 1, 1, ""),
    ("period_month.parquet", {}, "x", 200, 12 / YEAR, 1, ""),
    ("period_hour.parquet", {}, "x", 200, HOURLY, 1, ""),
    ("set_index_ms.parquet", {}, "x", 200, 100, 1, ""),
    ("float_index.parquet", {}, "x", 200, 100, 1, ""),
    ("ms.tdms", {}, "x", 200, 1000, 1, ""),
    # What is usable is read.
    ("binary_column.parquet", {}, "x", 200, 100, 1, "ignored 'raw'"),
    ("uuid_column.parquet", {}, "x", 200, 100, 1, "ignored 'id'"),
    ("userblock.h5", {}, "x", 200, 100, 1, ""),
    ("multiline_numbers.csv", {}, "x", 200, 100, 1, "1 inside quoted cells"),
    ("multiline_hash.csv", {}, "x", 200, 100, 1, "1 inside quoted cells"),
    ("timedelta.csv", {}, "x", 200, 1000, 1, ""),
    ("level5.csv.bz2", {}, "x", 200, 100, 1, ""),
    ("tenth.edf", {}, "EEG", 200, 100, 1, ""),
    ("gsm610.wav", {}, "channel 1", 640, 8000, 0.4102, ""),
    ("streamed.flac", {}, "channel 1", 200, 8000, 0.5, ""),
    ("wav_sizes_zero.wav", {}, "channel 1", 800, 8000, 16000 / 32768, "unfinished"),
    ("one_row_long.csv", {}, "column 1", 5000, 1, 15, "row as a series"),
    ("one_row_short.csv", {}, "column 1", 200, 1, 1.5, "row as a series"),
    ("padded_last_line.unv", {}, "Tap", 200, 100, 1.5, ""),
    ("spoilt_cell.txt", FILL | {"missing": "-0.5+x0.31"}, "column 2", 200, 100, 1.5, "1 missing"),
    ("last_segment_size_unknown.tdms", {}, "strain", 200, 100, 1.5, "unfinished"),
    ("records_unknown_last_partial.edf", {"column": 1}, "Cz", 300, 100, 1.5, "unfinished"),
    ("blank_start_date.edf", {"column": 1}, "Cz", 400, 100, 1.5, ""),
    ("doubled_tabs_header.txt", {"column": "Angle"}, "Angle", 200, 100, 1.5, ""),
    ("doubled_tabs_data.txt", {"column": 2}, "column 2", 200, 100, -1.5, ""),
    ("comment_column.lvm", {"column": "Inlet"}, "Inlet", 200, 100, 1.5, ""),
    ("dotted_labels.edf", {"column": "Cz.."}, "Cz", 400, 100, 1.5, ""),
    ("scope_hresolution.csv", {"column": "CH1"}, "CH1 (V)", 200, 100, 1.5, ""),
]
REFUSED = [
    ("placeholder_99.csv", None, "2 from line 22, 1 from line 42"),
    ("period_column_in_sec.txt", "PERIOD", "placeholder 99"),
    ("gap_on_the_hour.csv", None, "gap.*--interpolate resamples it$"),
    ("currency_prices.csv", None, "'Close'.*'Volume'"),
    ("numeric_channel_names.csv", 1, "column 1 is the time axis; the channel named 1 is column 2"),
    ("packed.nc", None, "gaps: 1 values"),
    ("error_cells.xlsx", None, "gaps: 7 values"),
    ("two_bursts.lvm", None, "gap"),
    ("two_rates.lvm", None, "100 Hz and 1000 Hz"),
    ("spectrum.lvm", None, "axis is frequency"),
    ("calendar_yy_mm.txt", "LEVEL", "gap"),
    ("gap_mark_word.csv", None, "--missing 'Ice'"),
    ("bursty_stamps.csv", None, "about 100 Hz.*--fs"),
    ("sway.sac", None, "this is SAC"),
    ("pandas_dropouts.csv", "a", "7 from line 52;.*--skip-empty.*--interpolate"),
    ("na_rows.xlsx", "a", "7 from line 52"),
    ("position_and_count_above.txt", None, "--skip 2$"),
    ("count_and_step_above_two_columns.txt", None, "--skip 1$"),
    ("count_and_step_above.txt", None, "--skip 2$"),
    ("two_starts.tdms", ["g.x", "g.y"], "differ in their times"),
    ("two_groups.h5", ["run1.accel", "run2.accel"], "differ in their times"),
    ("heart_rate_and_oxygen.csv", None, "'HR'.*'SpO2'"),
    ("daily_heart_rate_and_steps.csv", None, "'hr'.*'steps'"),
    ("short_unwritten.nc", None, "gaps: 10 values"),
    ("valid_range.nc", None, "gaps: 1 values"),
    ("struct_column.parquet", None, "'temp'.*'acc.x'.*'acc.y'"),
    ("rpm.uff", None, "axis is rpm"),
    ("hz_label.uff", None, "axis is in Hz"),
    ("spoilt_cell.txt", None, "line 91.*--missing"),
]


@pytest.mark.parametrize(("file", "options", "name", "n", "fs", "first", "note"), READ)
def test_read(file, options, name, n, fs, first, note):
    if "table" in file:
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
        ("stamp_and_other_clock.csv", datetime(2024, 3, 4)),
        ("units_nc_string.nc", datetime(2021, 3, 1)),
        ("ncep_year1.nc", datetime(1948, 1, 1)),
        ("calendar_case.nc", datetime(2021, 3, 1)),
        ("string_times.h5", datetime(2021, 3, 1)),
        ("ms.tdms", datetime(2021, 3, 1, 10, 0, 0, 500_000)),
        ("pretrigger.tdms", -0.05),
    ],
)
def test_start(file, start):
    assert read_signal(FILES / file, **FILL).start == start


@pytest.mark.parametrize("file", ["tone.mp3", "tone.ogg"])
def test_lossy_audio(file):
    recording = read_signal(FILES / file)
    assert (len(recording.samples), recording.fs) == (pytest.approx(8000, abs=1200), 8000)


@pytest.mark.parametrize("file", ["position_and_count_above", "count_and_step_above_two_columns"])
def test_stray_lines_above_are_never_interpolated(file):
    with pytest.raises(ValueError, match="--skip"):
        read_signal(FILES / f"{file}.txt", **FILL)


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
