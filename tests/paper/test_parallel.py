"""Sweeps and batches on a real Dask cluster, on loopback."""

import os
import sys
from functools import partial

import numpy as np
import pytest
from distributed import LocalCluster, get_worker

from efd_applied.command.cli import main
from efd_paper import efd
from efd_paper.cluster import WorkerLost
from efd_paper.experiments import two_tone
from efd_paper.experiments.added import added_methods
from efd_paper.experiments.signals import sig6
from efd_paper.parallel import as_finished, parallel_map
from tests.conftest import tones

pytestmark = pytest.mark.slow

METHODS = ("EFD", "FDM-LTH", "VMD")
EDITED = """
def mine(x, n_modes, fs):
    from its_helper import FACTOR
    return [FACTOR * x]
"""


def local_cluster(n_workers, **options):
    options |= {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0", "allowed_failures": 1}
    return LocalCluster(n_workers=n_workers, scheduler_kwargs=scheduler, **options)


@pytest.fixture(scope="module")
def cluster():
    with local_cluster(2) as cluster:
        yield cluster


def score(point):
    case = sig6(*point)
    return two_tone.error_ratio(efd(case.x, 2).modes, case.components)


def score_or_die(marker, point):
    """Kill the worker that first gets the middle point."""
    if point[1] == 0.5 and not marker.exists():
        marker.touch()
        os._exit(1)
    return score(point)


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


def test_workers_score_an_edited_method_afresh_or_say_that_they_lack_it(
    cluster, monkeypatch, tmp_path
):
    def sweep(factor):
        (tmp_path / "its_helper.py").write_text(f"FACTOR = {factor}")
        return two_tone.sweep(2, added_methods("edited:mine"))

    (tmp_path / "edited.py").write_text(EDITED)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("EFD_SCHEDULER", cluster.scheduler_address)
    with pytest.raises(ValueError, match=r"^a worker lacks the module 'edited'"):
        sweep(1)
    with cluster.get_client() as client:
        client.run(lambda: sys.path.append(str(tmp_path)))
    assert (sweep(1)["mine"] == 1).all()  # the whole signal is off by the other tone
    assert sweep("0.0")["mine"].tolist() == pytest.approx([100, 100, 0.01, 0.01], rel=1e-3)


def test_a_lost_worker_loses_no_result(cluster, monkeypatch, tmp_path):
    points = [(2.0, k / 20) for k in range(1, 20)]
    monkeypatch.setenv("EFD_SCHEDULER", cluster.scheduler_address)
    results = parallel_map(partial(score_or_die, tmp_path / "died"), points, "test")
    assert (tmp_path / "died").exists()
    assert results == list(map(score, points))


def test_a_job_that_kills_every_worker_is_an_error(cluster, monkeypatch):
    monkeypatch.setenv("EFD_SCHEDULER", cluster.scheduler_address)
    finished = []
    with pytest.raises(WorkerLost, match="killed every Dask worker"):
        for index, _ in as_finished(lambda k: os._exit(1) if k == 9 else k, range(10), "test"):
            finished.append(index)
    assert 9 not in finished and len(finished) >= 7  # Dask also blames the job beside it


def test_a_cluster_of_one_thread_does_the_work(monkeypatch):
    with local_cluster(1, processes=False, protocol="tcp") as cluster:
        monkeypatch.setenv("EFD_SCHEDULER", cluster.scheduler_address)
        assert parallel_map(lambda _: get_worker().name, range(3), "test") == [0, 0, 0]


def test_a_cluster_without_workers_is_not_waited_for_for_ever(monkeypatch):
    monkeypatch.setattr("efd_paper.cluster.PATIENCE", 1)
    with local_cluster(0) as cluster, pytest.raises(WorkerLost, match="no worker"):
        monkeypatch.setenv("EFD_SCHEDULER", cluster.scheduler_address)
        parallel_map(abs, [1, 2], "test")


@pytest.mark.parametrize("count", [0, 1, 499, 1003])
def test_batches_keep_every_item_in_its_place(count, monkeypatch):
    monkeypatch.setenv("EFD_JOBS", "1")
    assert parallel_map(str, range(count), "test") == list(map(str, range(count)))
