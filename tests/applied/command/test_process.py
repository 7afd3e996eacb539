"""The command as a process: killed workers, SIGTERM, and names that are not UTF-8."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest
import soundfile

from efd_applied import read_signal
from tests.conftest import ROOT, tones

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform != "linux", reason="they need its signals and names"),
]
COMMAND = [
    sys.executable,
    "-m",
    "efd_paper",
    "decompose",
]
ENVIRONMENT = os.environ | {"PYTHONPATH": str(ROOT), "EFD_JOBS": "2"}


@pytest.fixture
def batch(tmp_path, rng):
    """A running command that has finished its second file, and its workers."""
    np.save(tmp_path / "slow.npy", rng.normal(size=200_000))
    np.save(tmp_path / "quick.npy", tones(200, 9, 40).sum(0))
    run = subprocess.Popen(
        [*COMMAND, "slow.npy", "quick.npy", "--method", "fdm-lth", "--out", "out"],
        cwd=tmp_path,
        env=ENVIRONMENT,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )
    while run.poll() is None and not (tmp_path / "out/quick/summary.json").exists():
        time.sleep(0.1)
    time.sleep(1)  # for its result to arrive
    children = psutil.Process(run.pid).children()
    workers = [child for child in children if "LokyProcess" in " ".join(child.cmdline())]
    assert len(workers) == 2
    yield run, workers
    for process in (run, *psutil.wait_procs(workers, 0)[1]):
        process.kill()


def test_a_killed_worker_gives_one_line_and_the_finished_files_are_reported(batch):
    run, workers = batch
    workers[0].kill()
    out, errors = run.communicate(timeout=60)
    (line,) = (line for line in errors.splitlines() if line[:2].strip())  # progress is indented
    assert "was killed" in line and line.endswith(": slow.npy")
    assert run.returncode == 1 and out.startswith("quick.npy\nRead")


def test_sigterm_ends_the_workers_too(batch):
    run, workers = batch
    run.terminate()
    assert "Traceback" not in run.communicate(timeout=60)[1] and run.returncode == 143
    assert psutil.wait_procs(workers, timeout=10)[1] == []


def test_file_names_need_not_be_utf8(tmp_path):
    x, stem = tones(200, 9, 40).sum(0) / 4, tmp_path / os.fsdecode(b"mesure \xe9t\xe9")
    with Path(f"{stem}.wav").open("wb") as wav, Path(f"{stem}.parquet").open("wb") as table:
        soundfile.write(wav, x, 100, "DOUBLE", format="WAV")
        table.write(pd.DataFrame({"x": x}).to_parquet())
    for suffix in ("wav", "parquet"):
        assert read_signal(f"{stem}.{suffix}").samples.tolist() == x.tolist()
    run = subprocess.run(
        [*COMMAND, f"{stem}.wav"], cwd=tmp_path, env=ENVIRONMENT, capture_output=True
    )
    assert (run.returncode, run.stderr) == (0, b"")
    assert (tmp_path / "efd-results" / stem.name / "decomposition.png").exists()


def test_a_second_interrupt_does_not_end_the_command_while_it_writes(tmp_path):
    np.save(tmp_path / "long.npy", tones(3_000_000, 900, 40_000).sum(0))
    arguments = ["long.npy", "--method", "efd", "--modes", "2", "--out", "out"]
    run = subprocess.Popen(
        [*COMMAND, *arguments],
        cwd=tmp_path,
        env=ENVIRONMENT,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while run.poll() is None and not list(tmp_path.glob("out/*/modes.csv")):
        time.sleep(0.01)
    for _ in range(3000):
        run.send_signal(signal.SIGINT)
        time.sleep(0.02 * (run.poll() is None))
    run.kill()  # if it hangs
    assert run.returncode == 130 and run.stderr.read().endswith("efd: interrupted\n")
    assert not list((tmp_path / "out").iterdir())


INTERRUPT_AN_IMPORT = """
import os, signal, time
from efd_applied.command import cli
signal.signal(signal.SIGTERM, cli._stop)
in_an_import = "signal.raise_signal(signal.SIGTERM); print('the import went on', flush=True)"
exec(compile(in_an_import, "<frozen importlib._bootstrap>", "exec"))
time.sleep(60)
"""


def test_a_signal_waits_until_python_has_left_its_import_machinery():
    code = INTERRUPT_AN_IMPORT
    run = subprocess.run([sys.executable, "-c", code], env=ENVIRONMENT, capture_output=True)
    assert (run.returncode, run.stdout) == (143, b"the import went on\n")
