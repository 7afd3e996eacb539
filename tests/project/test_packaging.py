import inspect
import re
import shutil
import subprocess
import sys
import tarfile
import tomllib
import zipfile

import pytest

import efd_applied
import efd_paper
from tests.conftest import ROOT
from tools.check_python import complaint


@pytest.mark.parametrize(
    ("version", "system", "machine", "cause"),
    [
        ((3, 11), "Linux", "x86_64", None),
        ((3, 14), "Darwin", "arm64", None),
        ((3, 10), "Linux", "x86_64", "3.11 to 3.14, not 3.10"),
        ((3, 15), "Linux", "aarch64", "not 3.15"),
        ((3, 13), "Darwin", "x86_64", "Intel"),
    ],
)
def test_supported_range(version, system, machine, cause):
    found = complaint(version, system, machine)
    assert cause in found if cause else found is None


def test_a_users_files_in_the_checkout_are_not_shipped(checkout):
    for name in ("README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, checkout)
    for name in (
        "efd_paper/private.csv",
        "docs/private.md",
        "notebooks/private.ipynb",
        "private.csv",
    ):
        (checkout / name).touch()
    subprocess.run([sys.executable, "-m", "hatchling", "build"], cwd=checkout, check=True)
    with zipfile.ZipFile(next(checkout.glob("dist/*.whl"))) as wheel:
        in_wheel = " ".join(wheel.namelist())
    with tarfile.open(next(checkout.glob("dist/*.gz"))) as sdist:
        in_sdist = " ".join(sdist.getnames())
    for names in (in_wheel, in_sdist):
        assert "private" not in names and "__pycache__" not in names
        assert all(name in names for name in ("cli.py", "01_overview.ipynb", "report.html.j2"))


def test_conda_and_pip_get_the_same_versions():
    locked = dict(re.findall(r"^([\w-]+)==(\S+)", (ROOT / "requirements.txt").read_text(), re.M))
    conda = (ROOT / "environment.yml").read_text()
    pins = dict(re.findall(r"- ([\w-]+)==(\S+)", conda))
    assert "- -r requirements.txt" in conda and {"numpy", "scipy", "matplotlib"} <= set(pins)
    assert pins.items() <= locked.items()
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    needed = (
        project["dependencies"]
        + extras["formats"]
        + extras["paper"]
        + extras["sklearn"]
        + extras["dask"]
        + extras["dev"][1:]
    )
    assert {re.match(r"[\w-]+", name)[0].lower() for name in needed} <= set(locked)


@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("efd_paper/experiments/scoring.py", "from efd_applied import refined_efd"),
        ("efd_paper/methods/vmd.py", "import efd_paper.audit.comparison"),
        ("efd_applied/results/channels.py", "from efd_applied.readers import Recording"),
        ("efd_applied/methods/modal/band.py", "import efd_applied.methods.refined.selection"),
        ("efd_applied/methods/causal/rows.py", "import efd_applied.methods.refined.method"),
    ],
)
def test_an_import_from_a_higher_floor_is_found(name, line, checkout):
    (checkout / name).write_text(line)
    command = [sys.executable, "-c", "import importlinter.cli as c; c.lint_imports_command()"]
    run = subprocess.run(command, cwd=checkout, capture_output=True, text=True)
    assert run.returncode == 1 and "BROKEN" in run.stdout and line.split()[1] in run.stdout


@pytest.mark.parametrize("package", ["efd_paper", "efd_applied"])
def test_a_line_holds_one_constant(package):
    several = re.compile(r"^[A-Z_]+(, [A-Z_]+)+ = .*", re.M)
    texts = [path.read_text("utf-8") for path in (ROOT / package).rglob("*.py")]
    assert texts and [found[0] for text in texts for found in several.finditer(text)] == []


@pytest.mark.parametrize("package", [efd_paper, efd_applied], ids=lambda p: p.__name__)
def test_everything_public_has_an_example(package):
    public = [getattr(package, name) for name in package.__all__]
    methods = inspect.getmembers(package.Decomposition, inspect.isfunction)
    public += [method for name, method in methods if name[0] != "_"]
    assert [item for item in public if "Examples\n--------" not in inspect.getdoc(item)] == []
