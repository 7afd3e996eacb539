"""Execute one notebook through papermill, so that only a finished run leaves results."""

import logging
import re
import sys
from pathlib import Path
from typing import Any

import nbformat
import papermill
from nbclient.exceptions import DeadKernelError

from efd_paper.atomic import staged

from .kernel import own_kernel
from .parameters import OUTPUT_DIR, declared

EXPLAINED = (
    "ValueError",
    "WorkerLost",
    "MethodFailed",
)  # errors whose message is all that the user needs


def run_notebook(
    source: Path, out: Path, parameters: dict[str, Any], *, name: str | None = None
) -> None:
    """Execute a notebook in a scratch folder, then move it (as `name`) and its files to `out`."""
    out, before = out.resolve(), source.read_bytes()
    known = declared(source)
    own = {key: value for key, value in parameters.items() if key in known}
    with staged(out) as staging:
        executed = _execute(source, own, staging)
        if source.read_bytes() != before:
            raise ValueError(f"{source.name} was edited while it ran; run it again")
        target = staging / (name or f"notebooks/{source.name}")
        target.parent.mkdir(exist_ok=True)
        nbformat.write(_cleaned(executed), target)


def _execute(source: Path, parameters: dict[str, Any], folder: Path) -> Any:
    """Return the notebook with every cell executed in `folder`, or raise an error."""
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    path = str(source).replace("{", "{{").replace("}", "}}")  # papermill takes it for a template
    try:
        with own_kernel() as kernel:
            executed = papermill.execute_notebook(
                path,
                None,
                parameters,
                progress_bar=False,
                stderr_file=sys.stderr,
                cwd=folder,
                **kernel,
            )
    except DeadKernelError as error:
        raise ChildProcessError(
            f"{source.name} did not finish: {error}; it may have run out of memory"
        ) from None
    except RuntimeError as error:
        raise ChildProcessError(f"{source.name} did not start: {error}") from None
    except papermill.PapermillExecutionError as error:
        if error.ename == "SystemExit":
            raise _exited(source, error.exec_count) from None
        if error.ename in EXPLAINED:
            raise ValueError(f"{source.name}: {error.evalue}") from None
        if code := re.match(r"\[Errno (\d+)\]", error.evalue):  # as if it had happened here
            raise OSError(int(code[1]), f"{source.name}: {error.evalue}") from None
        raise
    for cell in executed.cells:  # papermill takes an exit with the status 0 for a success
        if any(output.get("ename") == "SystemExit" for output in cell.get("outputs", ())):
            raise _exited(source, cell.execution_count)
    return executed


def _exited(source: Path, cell: int) -> ValueError:
    return ValueError(f"{source.name} did not finish: cell [{cell}] called sys.exit()")


def _cleaned(notebook: Any) -> Any:
    """Drop what differs from run to run: times, paths, the folder and all of standard error.

    That stream carries progress and the environment's messages, and has gone to the terminal.
    """
    kernel = {"display_name": "Python 3", "language": "python", "name": "python3"}
    notebook.metadata = nbformat.from_dict(
        {"kernelspec": kernel, "language_info": {"name": "python"}}
    )
    for cell in notebook.cells:
        tags = cell.metadata.get("tags")
        cell.metadata = nbformat.from_dict({"tags": tags} if tags else {})
        if tags == ["injected-parameters"]:
            cell.source = re.sub(rf"(?m)^{OUTPUT_DIR} = .*\n", "", cell.source)
    notebook.cells = [cell for cell in notebook.cells if cell.source != "# Parameters\n"]
    for number, cell in enumerate((cell for cell in notebook.cells if "outputs" in cell), 1):
        cell.execution_count, cell.outputs = number, _without_stderr(cell.outputs)
    return notebook


def _without_stderr(outputs: list[Any]) -> list[Any]:
    """Also join the chunks of standard output, which depend on timing."""
    kept: list[Any] = []
    for output in outputs:
        stream = output.get("name")
        if stream == "stdout" and kept and kept[-1].get("name") == stream:
            kept[-1].text += output.text
        elif stream != "stderr":
            kept.append(output)
    return kept
