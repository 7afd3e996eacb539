"""The files that each release wrote still open, and today's keep their keys and meaning."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

from efd_applied import read_signal
from efd_applied.command.cli import main
from tests.conftest import ROOT

RELEASED = ROOT / "tests/data/released"
BY_EFD = "decompose beam.csv --method efd --modes 2"
RUNS = {  # the folder of a release's files, and the command that made them
    "0.1.0": (RELEASED, BY_EFD),
    "0.2.0": (RELEASED / "27b1021", BY_EFD),
    "0.3.0": (RELEASED / "9ae4b4b", BY_EFD),
    "0.4.0": (RELEASED / "bdb1b0f", BY_EFD),
    "0.5.0": (RELEASED / "ffa8202", "decompose beam.csv"),
}
OPTIONS = "--out", "out", "--time-unit", "s"  # the upgrade step of 0.6.0
LATEST = RUNS["0.5.0"][0]


@pytest.fixture(autouse=True)
def inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("beam.csv", "tower.csv"):
        shutil.copy(RELEASED / name, tmp_path)


def assert_holds(new, old, rel):
    """Keys may be added; none is removed or changes its value."""
    if isinstance(old, dict):
        for key in old:
            assert_holds(new[key], old[key], rel)
    elif isinstance(old, list):
        for pair in zip(new, old, strict=True):
            assert_holds(*pair, rel)
    else:
        assert new == (pytest.approx(old, rel, 1e-9) if isinstance(old, float) else old)


def assert_same_summary(stored, version, rel=0):
    old, new = (json.loads(path.read_text()) for path in (stored, Path("out", stored.name)))
    assert old.pop("efd_paper_version") == version
    assert "column 1" in old.pop("fs_source") and "column 1" in new["fs_source"]  # it is prose
    assert_holds(new, old, rel)


def assert_same_table(stored, **tolerances):
    """Columns may be added; none is removed or changes its values."""
    old, new = pd.read_csv(stored), pd.read_csv(Path("out", stored.name))
    assert len(old)
    pd.testing.assert_frame_equal(new[old.columns], old, **tolerances)


@pytest.mark.parametrize("version", RUNS)
def test_the_files_of_decompose_keep_their_meaning(version):
    folder, command = RUNS[version]
    assert main([*command.split(), *OPTIONS]) == 0
    assert_same_summary(folder / "summary.json", version)
    assert_same_table(folder / "modes.csv", atol=1e-12 if command == BY_EFD else 1e-6)
    if command != BY_EFD:
        assert_same_table(folder / "lines.csv", atol=2e-6)  # their standard errors


def test_the_files_of_modal_keep_their_meaning():
    assert main(["modal", "tower.csv", *OPTIONS]) == 0
    # A fit may refine these estimates and their errors; another unit or meaning would show.
    assert_same_summary(LATEST / "modal.json", "0.5.0", rel=0.03)
    for name in ("modal_table.csv", "shapes.csv"):
        assert_same_table(LATEST / name, rtol=0.03, atol=1e-5)


@pytest.mark.parametrize("version", RUNS)
def test_a_stored_modes_file_opens_whole(version):
    path = RUNS[version][0] / "modes.csv"
    stored = pd.read_csv(path, dtype=str).map(float)
    recording = read_signal(path, ["mode_1", "mode_2", "residual"])
    assert (recording.fs, recording.start) == (32, 5)
    assert (recording.samples == stored.iloc[:, 1:].T).all(axis=None)
