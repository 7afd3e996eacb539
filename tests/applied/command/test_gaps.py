"""Files with gaps or uneven times, from the reader to the files of the command."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from efd_applied import read_signal, refined_efd
from efd_applied.command.cli import main

HOURS = pd.date_range("2021-06-01", periods=600, freq="h")
K = np.arange(600)
LEVEL = 30 * np.cos(2 * np.pi * K / 12.42) + np.random.default_rng(0).normal(size=600)
TABLE = pd.DataFrame({"date": HOURS, "level": LEVEL.round(3)})
LOST = (K >= 200) & (K < 290)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def decompose(table, options=""):
    table.to_csv("a.csv", index=False)
    assert main(["decompose", "a.csv", "--out", "out", *options.split()]) == 0
    summary = json.loads(Path("out/summary.json").read_text())
    return pd.read_csv("out/modes.csv"), pd.read_csv("out/lines.csv"), summary


@pytest.mark.parametrize("mark", ["no row", np.nan, -9999])
def test_gaps_in_a_grid_need_no_option(mark, capsys):
    table = (
        TABLE[~LOST] if mark == "no row" else TABLE.assign(level=TABLE["level"].mask(LOST, mark))
    )
    modes, lines, summary = decompose(table, "--dates")
    assert modes["date"].tolist() == HOURS[~LOST].astype(str).tolist()
    assert_array_equal(modes["time"], 3600 * K[~LOST])
    assert_allclose(modes["mode_1"] + modes["residual"], TABLE["level"][~LOST])
    assert lines["amplitude"].item() == pytest.approx(30, abs=0.2)
    assert lines[["frequency_unit", "period_text"]].to_numpy().tolist() == [["Hz", "12.42 h"]]
    assert lines["period"].item() == pytest.approx(12.42 * 3600, rel=1e-4)
    assert "90 of 600 values are missing" in summary["notes"][-1]
    assert "The lines:" in capsys.readouterr().out
    with pytest.raises(ValueError, match="gap"):
        read_signal("a.csv")
    assert main(["decompose", "a.csv", "--method", "emd"]) == 1


@pytest.mark.parametrize("option", ["interpolate", "forward-fill"])
def test_filled_rows_are_counted_but_never_fitted(option):
    modes, lines, summary = decompose(TABLE[~LOST], f"--{option}")
    filled = read_signal("a.csv", **{option.replace("-", "_"): True}).samples
    assert len(filled) == 600 and len(summary["modes"]) == 1
    assert_allclose(modes["mode_1"] + modes["residual"], filled)
    assert lines["amplitude"].item() == pytest.approx(30, abs=0.2)
    assert "90 missing values; 510 rows became 600" in summary["notes"][0]


def test_uneven_times_need_the_option_that_the_refusal_names_first(rng):
    days = 2451000 + np.sort(rng.uniform(0, 1500, 40)).round(4)
    table = pd.DataFrame(
        {"JD": days, "RV": 12 * np.cos(2 * np.pi * days / 20.8) + rng.normal(0, 2, 40)}
    )
    modes, lines, _ = decompose(table.iloc[np.r_[:8, 9, 8, 10:40]], "--uneven")
    assert lines["period"].item() == pytest.approx(20.8 * 86_400, rel=2e-3)
    assert_allclose(modes["time"], days * 86_400, rtol=1e-14)
    table.to_csv("a.csv", index=False)
    assert_allclose(read_signal("a.csv", uneven=True).times, (days - days[0]) * 86_400, atol=1e-3)
    with pytest.raises(ValueError, match=r"^[^;]*; (give )?--uneven"):
        read_signal("a.csv", gaps=True)
    assert main(["decompose", "a.csv", "--uneven", "--method", "emd"]) == 1
    assert main(["decompose", "a.csv", "--uneven", "--interpolate"]) == 1


def test_a_time_of_day_as_six_digits():
    visits = HOURS[HOURS.hour.isin([9, 12, 15])]
    Path("a.txt").write_text(
        "obsdate obstime x\n" + "".join(visits.strftime("%Y%m%d %H%M%S 1.%d\n"))
    )
    for option in "gaps", "uneven":
        assert_array_equal(read_signal("a.txt", "x", **{option: True}).dates, visits)


def test_the_hour_that_clocks_may_have_skipped_is_not_taken_for_a_gap():
    local = pd.date_range("2021-03-15", periods=600, freq="h", tz="Europe/Oslo").tz_localize(None)
    TABLE.assign(date=local).to_csv("a.csv", index=False)
    with pytest.raises(ValueError, match="--time none"):
        read_signal("a.csv", gaps=True)


def test_among_many_lost_hours_none_is_a_change_of_the_clocks(rng):
    hours = pd.date_range("2021-03-15", periods=600, freq="h")
    is_kept = (rng.random(600) > 0.1) | (np.abs(K - 314) == 1) | (K % 599 == 0)
    is_kept[314] = False  # the hour that Paris skipped
    table = TABLE.assign(date=hours)[is_kept]
    table.to_csv("a.csv", index=False)
    assert_array_equal(read_signal("a.csv", gaps=True).times, 3600 * K[is_kept])
    assert_array_equal(refined_efd(table.set_index("date")["level"]).time, K[is_kept])


def test_a_table_of_lines_that_the_user_has_added_to_is_never_removed():
    decompose(TABLE)
    other = ["decompose", "a.csv", "--out", "out", "--force", "--method", "emd"]
    pd.read_csv("out/lines.csv").assign(tide="M2").to_csv("out/lines.csv", index=False)
    assert main(other) == 0 and Path("out/lines.csv").exists()
    decompose(TABLE, "--force")
    assert main(other) == 0 and not Path("out/lines.csv").exists()
