"""Sweeps and batches on a real Dask cluster, on loopback."""

import os
from functools import partial

import numpy as np
import pytest
from distributed import LocalCluster

from efd_paper.cli import main
from efd_paper.paper.experiments import two_tone
from efd_paper.parallel import parallel_map
from tests.conftest import tones

METHODS = ("EFD", "FDM-LTH", "VMD")


@pytest.fixture(scope="module")
def cluster():
    options = {"host": "127.0.0.1", "dashboard_address": None}
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(
        n_workers=2, threads_per_worker=1, scheduler_kwargs=scheduler, **options
    ) as cluster:
        yield cluster


def score_or_die(marker, point):
    """Kill the worker that first gets the middle point."""
    if point[1] == 0.5 and not marker.exists():
        marker.touch()
        os._exit(1)
    return two_tone.error_ratios(point, METHODS)


def test_sweep_equals_the_serial_one(cluster, monkeypatch):
    monkeypatch.setenv("EFD_JOBS", "1")
    serial = two_tone.sweep(4, METHODS)
    monkeypatch.setenv("EFD_SCHEDULER", cluster.scheduler_address)
    assert two_tone.sweep(4, METHODS).equals(serial)
    assert cluster.scheduler.n_tasks > 0


def test_files_equal_the_serial_ones(cluster, monkeypatch, tmp_path):
    files = [str(tmp_path / f"{cycles}.npy") for cycles in (11, 23)]
    for file, cycles in zip(files, (11, 23), strict=True):
        np.save(file, tones(300, cycles, 70).sum(0))
    command = ["decompose", *files, "--method", "efd", "--modes", "2", "--out"]
    monkeypatch.setenv("EFD_JOBS", "1")
    assert main([*command, str(tmp_path / "serial")]) == 0
    monkeypatch.setenv("EFD_SCHEDULER", cluster.scheduler_address)
    assert main([*command, str(tmp_path / "dask")]) == 0
    for name in ("11/modes.csv", "23/summary.json"):
        assert (tmp_path / "dask" / name).read_bytes() == (tmp_path / "serial" / name).read_bytes()


def test_a_lost_worker_loses_no_result(cluster, monkeypatch, tmp_path):
    points = [(2.0, k / 20) for k in range(1, 20)]
    monkeypatch.setenv("EFD_SCHEDULER", cluster.scheduler_address)
    results = parallel_map(partial(score_or_die, tmp_path / "died"), points, "test")
    assert (tmp_path / "died").exists()
    assert results == [two_tone.error_ratios(point, METHODS) for point in points]
