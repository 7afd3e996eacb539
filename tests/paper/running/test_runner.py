import resource
import signal
import subprocess
import sys

import pytest


@pytest.mark.slow
def test_a_full_disk_gets_one_line(checkout):
    def limit():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (150_000, 150_000))

    command = [
        sys.executable,
        "-B",
        "-m",
        "efd_paper.running.runner",
        "04_close_modes",
        "out",
    ]
    run = subprocess.run(command, cwd=checkout, capture_output=True, text=True, preexec_fn=limit)
    assert run.stderr == f"error: cannot write to {checkout / 'out'}: File too large\n"
    assert run.returncode == 1 and not list((checkout / "out").iterdir())
