"""nbval passes an unexecuted notebook and ignores pictures, so check that it has work to do."""

import json
import os
import re
import subprocess
import sys

import pytest

from .conftest import ROOT


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda p: p.stem)
def test_notebook_is_executed_and_clean(path):
    notebook = json.loads(path.read_text("utf-8"))
    code = [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]
    assert [cell["execution_count"] for cell in code] == list(range(1, len(code) + 1))
    outputs = [output for cell in code for output in cell["outputs"]]
    assert not [o for o in outputs if o["output_type"] == "error" or o.get("name") == "stderr"]
    text = "".join("".join(o.get("text") or o["data"]["text/plain"]) for o in outputs)
    assert re.search(r"\d", re.sub(r"<Figure.*?>", "", text))
    assert not re.search(r"(?<![\w)])/\w+/\w+", text) and "papermill" not in notebook["metadata"]

    tags = [tag for cell in code for tag in cell["metadata"].get("tags", ()) if tag != "parameters"]
    assert tags == ["nbval-ignore-output"] * (path.stem in ("07_cost", "10_claims"))
    assert not any("NBVAL" in "".join(cell["source"]) for cell in code)


def test_a_small_change_to_a_method_fails_validation(checkout):
    source = checkout / "efd_paper/methods/published/efd.py"
    before = source.read_text()
    source.write_text(before.replace("max(low - 1, 0)", "low"))  # stop sharing the edge bin
    assert source.read_text() != before
    run = subprocess.run(
        [
            sys.executable,
            "-m",
            "pytest",
            "-q",
            "--nbval",
            "--nbval-current-env",
            "notebooks/04_close_modes.ipynb",
        ],
        cwd=checkout,
        env=os.environ | {"PYTHONPATH": str(checkout)},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 1 and "Cell outputs differ" in run.stdout
    assert re.search(r"1 failed, \d passed", run.stdout)  # the table, and nothing else
