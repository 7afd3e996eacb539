import subprocess
import sys

from efd_paper.atomic import staged
from tests.conftest import ROOT

HOLD = """
import sys, pathlib
from efd_paper.atomic import staged
with staged(pathlib.Path(sys.argv[1])) as scratch:
    (scratch / "half").touch()
    print(flush=True)
    input()
"""


def test_a_killed_runs_folder_is_cleared_but_not_a_living_ones(tmp_path):
    command, pipe = [sys.executable, "-c", HOLD, tmp_path], subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, cwd=ROOT) as other:
        other.stdout.readline()
        with staged(tmp_path):
            assert len(list(tmp_path.glob(".partial-*/half"))) == 1
        other.kill()
    with staged(tmp_path) as scratch:
        (scratch / "whole").touch()
    assert [path.name for path in tmp_path.iterdir()] == ["whole"]
