import shutil
import subprocess
import sys

import pytest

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


def test_a_users_folder_with_a_name_like_ours_is_kept(tmp_path):
    with staged(tmp_path) as scratch:
        (scratch / "half").touch()
        shutil.copytree(scratch, tmp_path / ".partial-salvaged")
    (tmp_path / ".partial-download").mkdir()
    (tmp_path / ".partial-download/notes.txt").touch()
    (tmp_path / ".partial-empty").mkdir()
    (tmp_path / ".partial-file").touch()
    before = sorted(tmp_path.rglob("*"))
    with staged(tmp_path):
        pass
    assert sorted(tmp_path.rglob("*")) == before


def test_outdated_files_stay_if_the_new_set_fails(tmp_path):
    (tmp_path / "old").touch()
    with pytest.raises(KeyboardInterrupt), staged(tmp_path, outdated=["old"]):
        raise KeyboardInterrupt
    assert [path.name for path in tmp_path.iterdir()] == ["old"]
