import socket
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

import jupyter_client.connect
import nbformat
import pytest
from nbval.kernel import CURRENT_ENV_KERNEL_NAME, RunningKernel

from efd_paper.running.execution import run_notebook

pytestmark = pytest.mark.slow

SAVE = "from pathlib import Path; Path('half done').touch()"


def write_notebook(path, *cells):
    made = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
    made.metadata.language_info = {"name": "python"}
    path.parent.mkdir(exist_ok=True)
    nbformat.write(made, path)
    return path


def printed(folder, code):
    run_notebook(write_notebook(folder / "a.ipynb", code), folder / "out", {})
    return nbformat.read(folder / "out/notebooks/a.ipynb", 4).cells[0].outputs[0].text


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


@pytest.fixture
def rival_for_ports(monkeypatch):
    """Take each TCP port that is chosen for a kernel, as another kernel may while it starts."""
    choose = jupyter_client.connect.write_connection_file

    def choose_and_take(*arguments, **options):
        file, chosen = choose(*arguments, **options)
        if chosen["transport"] == "tcp":
            taken.enter_context(socket.create_server((chosen["ip"], chosen["shell_port"])))
        return file, chosen

    monkeypatch.setattr(jupyter_client.connect, "write_connection_file", choose_and_take)
    with ExitStack() as taken:
        yield


def test_a_kernel_needs_no_port_that_another_could_take(rival_for_ports, tmp_path):
    assert printed(tmp_path, "print(6 * 7)") == "42\n"


def test_nbvals_kernel_needs_no_port_either(rival_for_ports):
    kernel = RunningKernel(CURRENT_ENV_KERNEL_NAME)
    assert kernel.is_alive()
    kernel.stop()


@pytest.mark.parametrize("name", ["données à moi", "too long for a socket " * 6])
def test_any_temporary_folder_will_do(name, tmp_path_factory, monkeypatch):
    with tempfile.TemporaryDirectory() as short:
        Path(short, name).mkdir()
        monkeypatch.setattr(tempfile, "tempdir", str(Path(short, name)))
        assert printed(tmp_path_factory.mktemp("run"), "print(6 * 7)") == "42\n"
        assert not list(Path(short, name).iterdir())


def test_a_kernel_that_never_starts_is_not_said_to_lack_memory(tmp_path, monkeypatch):
    (tmp_path / "ipykernel_launcher.py").write_text("raise SystemExit(1)")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with pytest.raises(ChildProcessError, match=r"a\.ipynb did not start: .* kernel_info$"):
        printed(tmp_path, "print('never')")
