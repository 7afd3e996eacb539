"""With efd_applied deleted, the package imports and the paper is made."""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from tests.conftest import ROOT, SMALL
from tests.saved import saved_by

pytestmark = pytest.mark.slow

USE = """
import importlib, importlib.util, pkgutil, efd_paper
assert importlib.util.find_spec("efd_applied") is None
for module in pkgutil.walk_packages(efd_paper.__path__, "efd_paper."):
    importlib.import_module(module.name)
from efd_paper import *
print(efd([0, 1, 0, 2, 0], 1))
"""


def test_the_paper_needs_no_efd_applied(checkout, tmp_path_factory):
    shutil.rmtree(checkout / "efd_applied")
    # An environment with the libraries of this one, but not its link to the original checkout.
    home = tmp_path_factory.mktemp("bare") / "{env}"
    venv.create(home, symlinks=True)
    libraries = sysconfig.get_path("purelib")
    (next(home.glob("lib/*/site-packages")) / "libraries.pth").write_text(libraries)
    (home / "share").symlink_to(Path(sys.prefix, "share"))
    python, environment = home / "bin/python", os.environ | {"PYTHONPATH": ""}

    def run(*command):
        done = subprocess.run(command, cwd=checkout, env=environment, capture_output=True)
        assert done.returncode == 0, done.stderr.decode()
        return done.stdout.decode()

    assert "EFD: 1 mode" in run(python, "-c", USE)
    run("make", "paper", "VENV=active", f"PYTHON={python}", *SMALL)
    (out,) = checkout.glob("runs/*")
    notebooks = sorted(ROOT.glob("notebooks/[0-9]*.ipynb"))[:14]
    assert sorted(path.name for path in out.glob("notebooks/*")) == [n.name for n in notebooks]
    assert all((out / name).exists() for notebook in notebooks for name in saved_by(notebook))
    assert "Fig. 14" in (out / "report.html").read_text("utf-8")


def test_the_papers_methods_load_nothing_of_efd_applied():
    code = "import sys, efd_paper.running.report; from efd_paper import efd, vmd; "
    code += "print(efd([0, 1, 0, 2, 0], 1)); assert 'efd_applied' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)
