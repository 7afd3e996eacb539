"""What programs and files made with a release rely on. The records are in data/released."""

import ast
import inspect
import json
import pickle
import shutil
import subprocess
import sys
from dataclasses import replace
from importlib import import_module
from pkgutil import resolve_name

import pandas as pd
import pytest
from efd_paper.cli import main

import efd_applied
import efd_paper
from efd_paper import read_signal
from efd_paper.running.parameters import declared
from tests.conftest import ROOT

RELEASED = ROOT / "tests/data/released"
FOLDERS = {
    "0.1.0": RELEASED,
    "0.2.0": RELEASED / "27b1021",
    "0.3.0": RELEASED / "9ae4b4b",
    "0.4.0": RELEASED / "bdb1b0f",
}
IMPORTS = {
    line for path in RELEASED.glob("*/imports.txt") for line in path.read_text().splitlines()
}


def records(file):
    """Each entry of that file in each release, with its name."""
    return [
        pytest.param(name, record, id=f"{version}-{name}")
        for version, folder in FOLDERS.items()
        for name, record in json.loads((folder / file).read_text()).items()
    ]


@pytest.mark.parametrize(("name", "signature"), records("signatures.json"))
def test_signatures_only_gain_optional_keywords(name, signature):
    function = resolve_name(name if ":" in name else f"efd_paper:{name}")
    now = dict(inspect.signature(function).parameters)
    signature = [parameter for parameter in signature if not parameter[0].startswith("_")]
    positional = [key for key, p in now.items() if p.kind != p.KEYWORD_ONLY]
    assert positional == [key for key, kind, _ in signature if kind != "KEYWORD_ONLY"]
    for key, kind, default in signature:
        p = now.pop(key)
        assert (p.kind.name, None if p.default is p.empty else repr(p.default)) == (kind, default)
    assert all(p.default is not p.empty for p in now.values())


@pytest.mark.parametrize(("name", "cells"), records("notebooks.json"))
def test_released_notebooks_find_what_they_use(name, cells):
    tree, scope = ast.parse("\n".join(cells)), {}
    for node in tree.body:
        if isinstance(node, ast.ImportFrom) and node.module.startswith("efd_"):
            exec(ast.unparse(node), scope)
    assigned = {
        n.id
        for n in ast.walk(tree)
        if isinstance(getattr(n, "ctx", 0), ast.Store) and hasattr(n, "id")
    }

    def ours(node):
        root = node.value if isinstance(node, ast.Attribute) else node
        return isinstance(root, ast.Name) and root.id in scope and root.id not in assigned

    calls = 0
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute) and ours(node):
            eval(ast.unparse(node), scope)
        if isinstance(node, ast.Call) and ours(node.func):
            keywords = {keyword.arg: None for keyword in node.keywords if keyword.arg}
            inspect.signature(eval(ast.unparse(node.func), scope)).bind(*node.args, **keywords)
            calls += 1
    assert calls
    parameters = {node.targets[0].id for node in ast.parse(cells[0]).body}
    assert parameters <= set(declared(ROOT / f"notebooks/{name}.ipynb"))


def assert_holds(new, old):
    """Keys may be added; none is removed or changes its value."""
    if isinstance(old, dict):
        for key in old:
            assert_holds(new[key], old[key])
    elif isinstance(old, list):
        for pair in zip(new, old, strict=True):
            assert_holds(*pair)
    else:
        assert new == (pytest.approx(old) if isinstance(old, float) else old)


@pytest.mark.parametrize(("version", "folder"), FOLDERS.items(), ids=FOLDERS)
def test_stored_files_keep_their_keys_and_meaning(version, folder, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(RELEASED / "beam.csv", tmp_path)
    assert main(["decompose", "beam.csv", "--method", "efd", "--modes", "2", "--out", "out"]) == 0
    old, new = (json.loads((f / "summary.json").read_text()) for f in (folder, tmp_path / "out"))
    assert old.pop("efd_paper_version") == version
    assert_holds(new, old)
    old, new = ((f / "modes.csv") for f in (folder, tmp_path / "out"))
    assert new.read_text().splitlines()[0] == old.read_text().splitlines()[0]
    pd.testing.assert_frame_equal(pd.read_csv(new), pd.read_csv(old), atol=1e-12)


@pytest.mark.parametrize("folder", FOLDERS.values(), ids=FOLDERS)
def test_a_stored_modes_file_opens_whole(folder):
    stored = pd.read_csv(folder / "modes.csv", dtype=str).map(float)
    recording = read_signal(folder / "modes.csv", ["mode_1", "mode_2", "residual"])
    assert (recording.fs, recording.start) == (32, 5)
    assert (recording.samples == stored.iloc[:, 1:].T).all(axis=None)


@pytest.mark.parametrize("line", sorted(IMPORTS))
def test_what_the_docs_import_is_there(line):
    scope = {}
    exec(line, scope)
    assert all(callable(scope[name]) for name in line.split(" import ")[1].split(", "))


@pytest.mark.parametrize("folder", FOLDERS.values(), ids=FOLDERS)
def test_pickles_open_whole(folder):
    recording, result = (
        pickle.loads((folder / f"{name}.pickle").read_bytes())
        for name in ("recording", "decomposition")
    )
    fresh = read_signal(RELEASED / "beam.csv")
    assert type(recording) is type(fresh) and recording.columns == fresh.columns
    assert (recording.samples == fresh.samples).all() and "Rate 32 Hz" in str(recording)
    assert type(result) is efd_paper.Decomposition and "EFD: 2 modes" in repr(result)
    assert result.to_frame().sum(axis=1).tolist() == pytest.approx(fresh.samples)
    assert result.describe()["frequency"].tolist() == [3, 9.5]


def test_pickles_keep_what_our_own_methods_knew():
    results = pickle.loads((FOLDERS["0.4.0"] / "results.pickle").read_bytes())
    printed = json.loads((FOLDERS["0.4.0"] / "results.json").read_text())
    for stored in (results, pickle.loads(pickle.dumps(results))):
        assert all(isinstance(result, efd_paper.Decomposition) for result in stored.values())
        assert {name: repr(result) for name, result in stored.items()} == printed
        assert stored["labelled"].to_pandas().index.equals(pd.RangeIndex(1000, 1256))
        assert stored["refined"].describe()["spectral_lines"].tolist() == [1, 1]
        # Tracks do not depend on the modes, as a Hilbert transform would.
        silenced = replace(stored["tracked"], modes=0 * stored["tracked"].modes)
        assert silenced.instantaneous()[0].mean(axis=1) == pytest.approx([1, 0.5], abs=0.01)


def test_every_moved_name_loads_without_a_warning():
    code = """
import warnings
from importlib import import_module
import matplotlib.pyplot  # old versions warn of their own use of pyparsing
warnings.simplefilter("error")
from efd_applied.released import names
for name, place in names.MOVED.items():
    present = names.load(name)
    if ":" not in place:
        released = import_module(name)
        assert released is present or hasattr(present, "__path__"), name
"""
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)


def test_a_released_name_is_the_same_object_not_a_copy():
    from efd_paper.paper import signals
    from efd_paper.paper.experiments.signals import Case
    from efd_paper.readers.recording import Recording

    assert Case is signals.Case is import_module("efd_paper.experiments.signals").Case
    assert Recording is efd_paper.Recording is efd_applied.Recording
    assert efd_paper.cli.main is import_module("efd_applied.cli").main
    assert {"refined_efd", "read_signal", "efd"} <= set(efd_paper.__all__) & set(dir(efd_paper))


def test_a_name_that_never_was_is_an_ordinary_error():
    assert not hasattr(efd_paper, "nothing") and not hasattr(efd_paper.paper, "nothing")
    with pytest.raises(ModuleNotFoundError, match=r"efd_paper\.paper\.nothing"):
        import_module("efd_paper.paper.nothing")


def test_the_folders_that_an_update_leaves_behind_hide_nothing(checkout):
    (checkout / "efd_paper/readers/__pycache__").mkdir(parents=True)
    code = "from efd_paper.readers import read_signal"
    subprocess.run([sys.executable, "-c", code], cwd=checkout, check=True)


def test_the_released_label_of_our_method_is_scored():
    from efd_paper.paper.experiments import scoring, signals

    assert scoring.decompose(scoring.REFINED, signals.sig4()).method == "Refined EFD"
