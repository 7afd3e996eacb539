import subprocess
import sys

import nbformat
import pytest

from efd_paper.running.execution import run_notebook

SAVE = "from pathlib import Path; Path('half done').touch()"


def write_notebook(path, *cells):
    made = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
    made.metadata.language_info = {"name": "python"}
    path.parent.mkdir(exist_ok=True)
    nbformat.write(made, path)
    return path


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("import sys; sys.exit()", "cell [2] called sys.exit()"),
        ("raise SystemExit('why')", "cell [2] called sys.exit()"),
        ("import os; os.kill(os.getpid(), 9)", "Kernel died"),
    ],
)
def test_a_notebook_that_stops_early_gives_one_line_and_no_result(code, cause, checkout):
    write_notebook(checkout / "notebooks/short.ipynb", SAVE, code, "print('never')")
    command = [sys.executable, "-m", "efd_paper.running.runner", "short", "out"]
    run = subprocess.run(command, cwd=checkout, capture_output=True, text=True, timeout=120)
    # The kernel has its own say: IPython advises against sys.exit().
    (ours,) = (line for line in run.stderr.splitlines() if line.startswith("error"))
    assert ours.startswith(f"error: short.ipynb did not finish: {cause}")
    assert run.returncode == 1 and "runner.py" not in run.stderr  # no traceback
    assert not list((checkout / "out").iterdir())


def test_braces_in_a_path_are_no_template(tmp_path):
    source = write_notebook(tmp_path / "{draft}" / "a {0}}.ipynb", "print(6 * 7)")
    run_notebook(source, tmp_path / "{out}", {})
    (cell,) = nbformat.read(tmp_path / "{out}/notebooks" / source.name, 4).cells
    assert cell.outputs[0].text == "42\n"
