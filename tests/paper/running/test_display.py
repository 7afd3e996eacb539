import re

import nbformat
import numpy as np
import pytest
from matplotlib import pyplot as plt

from efd_paper.running.display import show_figure
from efd_paper.running.execution import run_notebook


def test_the_layouts_rounding_noise_does_not_reach_a_figure():
    figure = plt.figure(layout="constrained")
    for part in figure.subfigures(3, 2).flat:
        part.subplots(3)
    with plt.rc_context({"savefig.dpi": 100}):
        show_figure(figure)
    boxes = [part.bbox_relative for part in figure.subfigs]
    corners = np.array(
        [box.extents for box in (*boxes, *(ax.get_position() for ax in figure.axes))]
    )
    assert (corners == corners.round(9)).all() and (corners != corners.round(4)).any()


@pytest.mark.slow
def test_only_our_own_warnings_reach_a_notebook(tmp_path, monkeypatch):
    (tmp_path / "noisy.py").write_text('PATTERN = "\\d"\nimport warnings\nwarnings.warn("old")')
    (tmp_path / "file").touch()
    monkeypatch.setenv("MPLCONFIGDIR", str(tmp_path / "file" / "read-only home"))
    source = (
        f"import sys; sys.path.append({str(tmp_path)!r}); import matplotlib\n"
        "from efd_paper.running import display; import noisy\n"
        "from efd_paper import efd; result = efd([1.0] * 9, 2)"
    )
    made = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)])
    made.metadata.language_info = {"name": "python"}
    nbformat.write(made, tmp_path / "a.ipynb")
    run_notebook(tmp_path / "a.ipynb", tmp_path / "out", {})
    (output,) = nbformat.read(tmp_path / "out/notebooks/a.ipynb", 4).cells[0].outputs
    assert re.fullmatch(r"Warning: found only 1 of the 2 modes[^/\n]*\n", output.text)
