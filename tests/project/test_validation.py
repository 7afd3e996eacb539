import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from PIL import Image
from PIL.PngImagePlugin import PngInfo

from tests.conftest import ROOT
from tests.saved import saved_by
from tests.validation import difference

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda p: p.stem)
def test_notebook_is_executed_and_clean(path):
    notebook = json.loads(path.read_text("utf-8"))
    code = [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]
    assert [cell["execution_count"] for cell in code] == list(range(1, len(code) + 1))
    outputs = [output for cell in code for output in cell["outputs"]]
    assert not [o for o in outputs if o["output_type"] == "error" or o.get("name") == "stderr"]
    text = "".join("".join(o.get("text") or o["data"]["text/plain"]) for o in outputs)
    assert re.search(r"\d", re.sub(r"<Figure.*?>", "", text))
    assert not re.search(r"agrees with.*: False", text)
    assert path.stat().st_size < 700_000
    assert not re.search(r"(?<![\w)])/\w+/\w+", text) and "papermill" not in notebook["metadata"]

    tags = [tag for cell in code for tag in cell["metadata"].get("tags", ()) if tag != "parameters"]
    assert tags == ["nbval-ignore-output"] * (path.stem == "07_cost")
    assert not any("NBVAL" in "".join(cell["source"]) for cell in code)


def test_each_committed_result_has_one_notebook():
    saved = [name for path in ROOT.glob("notebooks/[0-9]*") for name in saved_by(path)]
    committed = [*(ROOT / "figures").iterdir(), *(ROOT / "data/results").iterdir()]
    assert sorted(saved) == sorted(path.relative_to(ROOT).as_posix() for path in committed)


def validate(checkout, notebook):
    command = [sys.executable, "-m", "pytest", "-q", "--nbval", "--nbval-current-env", notebook]
    environment = os.environ | {"PYTHONPATH": str(checkout)}
    return subprocess.run(command, cwd=checkout, env=environment, capture_output=True, text=True)


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def test_a_small_change_to_a_method_fails_validation(checkout):
    edit(checkout / "efd_paper/methods/efd.py", "max(low - 1, 0)", "low")
    run = validate(checkout, "notebooks/04_close_modes.ipynb")
    assert run.returncode == 1 and "Cell outputs differ" in run.stdout
    assert "data/results/table4.csv differs" in run.stdout


def test_validation_names_each_file_that_differs(checkout):
    shutil.copy(checkout / "figures/fig10.png", checkout / "figures/fig12.png")
    edit(checkout / "data/results/table4.tex", "2.37e-01", "2.38e-01")
    drawing = checkout / "efd_paper/experiments/figures.py"
    edit(drawing, "match(result.modes, case.components)", "case.components")
    run = validate(checkout, "notebooks/04_close_modes.ipynb")
    assert set(re.findall(r"([\w/]+\.\w+) differs", run.stdout)) == {
        "figures/fig12.png",
        "figures/fig12.pdf",
        "figures/fig13.png",
        "data/results/table4.tex",
        "notebooks/04_close_modes.ipynb",
    }


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("claims.csv", ",fails,", ",holds,"),
        ("table2.csv", "0.0112057", "0.0112058"),
        ("table3.md", "differs", "close"),
        ("table6.tex", "EFD", "DFE"),
        ("two_tone_ratios.csv", ",1,", ",0.9999,"),
        ("two_tone_ties.csv", "0,0,0,0,0,0,0,0,0", "0,0,0,0,1,0,0,0,0"),
    ],
)
def test_an_edited_table_differs(name, old, new, tmp_path):
    original, copy = (
        ROOT / "data/results" / name,
        Path(shutil.copy(ROOT / "data/results" / name, tmp_path)),
    )
    assert difference(original, copy) is None
    edit(copy, old, new)
    assert "line" in difference(original, copy)


def test_pixels_are_compared_with_tolerance(tmp_path):
    original, copy = ROOT / "figures/fig08.png", tmp_path / "fig08.png"
    picture, notes = Image.open(original), PngInfo()
    notes.add_text("plotted", picture.text["plotted"])
    picture.point(lambda level: max(level - 1, 0)).save(copy, pnginfo=notes)
    assert difference(original, copy) is None
    picture.paste("black", (100, 100, 130, 130))
    picture.save(copy, pnginfo=notes)
    assert "pixels" in difference(original, copy)


def test_a_pdf_must_belong_to_its_png(tmp_path):
    shutil.copy(ROOT / "figures/fig07.png", tmp_path)
    shutil.copy(ROOT / "figures/fig06.pdf", tmp_path / "fig07.pdf")
    assert difference(ROOT / "figures/fig07.pdf", tmp_path / "fig07.pdf")
