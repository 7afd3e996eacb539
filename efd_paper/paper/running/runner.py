"""Run notebooks through papermill, so that only a finished run leaves results.

The Makefile calls this module once per notebook; ``efd paper`` calls `run_paper`.
"""

from __future__ import annotations

import argparse
import difflib
import logging
import math
import os
import re
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import nbformat
import papermill

from efd_paper.atomic import staged, writing
from efd_paper.paper.sources import SOURCES

from .outputs import declared

NOTEBOOKS = SOURCES / "notebooks"
REPORT = "report.html"
OUTPUT_DIR = "output_dir"  # a parameter of every notebook


def paper_notebooks() -> list[Path]:
    """Return the numbered notebooks, in the order in which they run."""
    return sorted(NOTEBOOKS.glob("[0-9]*.ipynb"))


def parse_parameters(settings: Sequence[str], notebooks: Sequence[Path]) -> dict[str, Any]:
    """Turn NAME=VALUE settings into typed values; papermill would only warn of a wrong name."""
    known = {name: value for path in notebooks for name, value in declared(path).items()}
    known.pop(OUTPUT_DIR, None)
    parameters = {}
    for setting in settings:
        given, _, text = setting.partition("=")
        name = given.lower()
        if name == OUTPUT_DIR:
            raise ValueError(
                f"{name} is for papermill itself; make chooses its folder, efd paper takes --out"
            )
        if name not in known:
            guess = "".join(
                f"did you mean {m}? " for m in difflib.get_close_matches(name, known, 1)
            )
            raise ValueError(
                f"unknown parameter {given!r}; {guess}there are {', '.join(sorted(known))}"
            )
        parameters[name] = _typed(name, text, known[name])
    return parameters


def _typed(name: str, text: str, default: Any) -> Any:
    """A number has its default's type and is positive, but for decibels and a default of 0."""
    kind = type(default)
    if kind is str:
        return text
    try:
        value = kind(text)
    except ValueError:
        value = math.nan
    if name.endswith("_db"):
        allowed, within = "finite", True
    else:
        allowed, within = ("positive", value > 0) if default else ("non-negative", value >= 0)
    if not (within and math.isfinite(value)):
        raise ValueError(f"{name} must be a {allowed} {kind.__name__}, got {text!r}")
    return value


@contextmanager
def _kernel_environment(staging: Path, out: Path) -> Iterator[None]:
    """Use this environment's own kernel, and none of the user's IPython or plotting settings."""
    saved = dict(os.environ)
    with tempfile.TemporaryDirectory() as profile:
        os.environ.update(
            EFD_STAGING=str(staging),
            EFD_RESULTS=str(out),
            JUPYTER_PATH=str(Path(sys.prefix, "share", "jupyter")),
            IPYTHONDIR=profile,
            MPLBACKEND="module://matplotlib_inline.backend_inline",
            OMP_NUM_THREADS="1",
        )
        try:
            yield
        finally:
            os.environ.clear()
            os.environ.update(saved)


def run_notebook(
    source: Path, out: Path, parameters: dict[str, Any], *, name: str | None = None
) -> None:
    """Execute a notebook, then move it (as `name`) and all that it saved into `out`."""
    out, before = out.resolve(), source.read_bytes()
    known = declared(source)
    own = {key: value for key, value in parameters.items() if key in known}
    logging.getLogger("papermill").setLevel(logging.ERROR)
    with staged(out) as staging, _kernel_environment(staging, out):
        try:
            executed = papermill.execute_notebook(
                source,
                None,
                own,
                kernel_name="python3",
                progress_bar=False,
                stderr_file=sys.stderr,
                cwd=staging,
                extra_arguments=["--IPKernelApp.log_level=CRITICAL"],
            )
        except papermill.PapermillExecutionError as error:
            if error.ename == "ValueError":
                raise ValueError(f"{source.name}: {error.evalue}") from None
            if code := re.match(r"\[Errno (\d+)\]", error.evalue):  # as if it had happened here
                raise OSError(int(code[1]), f"{source.name}: {error.evalue}") from None
            raise
        if source.read_bytes() != before:
            raise ValueError(f"{source.name} was edited while it ran; run it again")
        target = staging / (name or f"notebooks/{source.name}")
        target.parent.mkdir(exist_ok=True)
        nbformat.write(_cleaned(executed), target)


def _cleaned(notebook: Any) -> Any:
    """Drop what differs from run to run: times, paths, and all of standard error.

    That stream carries progress and the environment's messages, and has gone to the terminal.
    """
    kernel = {"display_name": "Python 3", "language": "python", "name": "python3"}
    notebook.metadata = nbformat.from_dict(
        {"kernelspec": kernel, "language_info": {"name": "python"}}
    )
    for cell in notebook.cells:
        tags = cell.metadata.get("tags")
        cell.metadata = nbformat.from_dict({"tags": tags} if tags else {})
        kept: list[Any] = []
        for output in cell.get("outputs", ()):
            stream = output.get("name")
            if stream == "stderr":
                continue
            if stream and kept and kept[-1].get("name") == stream:  # chunks depend on timing
                kept[-1].text += output.text
            else:
                kept.append(output)
        if cell.cell_type == "code":
            cell.outputs = kept
    return notebook


def finish(out: Path) -> None:
    """Write the report from the results in `out`, and print the scorecard."""
    from . import report

    settings = {}
    for path in paper_notebooks():
        settings.update(declared(out / "notebooks" / path.name))
    settings.pop(OUTPUT_DIR, None)
    with staged(out) as staging:
        (staging / REPORT).write_text(report.page(out, settings), "utf-8")
    print(f"\n{report.scorecard(out)}\nReport:      {(out / REPORT).resolve()}")


def run_paper(out: Path, settings: Sequence[str]) -> None:
    """Run every notebook into `out`, and write the report."""
    parameters = parse_parameters(settings, paper_notebooks())
    print(f"Results go to {out}")
    for notebook in paper_notebooks():
        _run_step(notebook, out, parameters)
    finish(out)


def _run_step(notebook: Path, out: Path, parameters: dict[str, Any]) -> None:
    with writing(out.resolve()):
        (out / REPORT).unlink(missing_ok=True)  # it no longer describes the results
    print(f"Running {notebook.name}\n", end="", flush=True)  # in one piece, beside another run
    run_notebook(notebook, out, parameters)


def main() -> None:
    """Serve the Makefile: run one notebook, the user's own signal, or the report."""
    parser = argparse.ArgumentParser(description=main.__doc__)
    parser.add_argument("step")
    parser.add_argument("out", type=Path)
    parser.add_argument("settings", nargs="*", metavar="NAME=VALUE")
    args = parser.parse_args()
    source = NOTEBOOKS / f"{args.step}.ipynb"
    try:
        if args.step == "report":
            finish(args.out)
        elif args.step == "your_signal" and not args.settings and args.out == Path():
            run_notebook(source, args.out, {})  # the stored copy, with its example
        elif args.step == "your_signal":
            _analyze(source, args.out, parse_parameters(args.settings, [source]))
        else:
            _run_step(source, args.out, parse_parameters(args.settings, paper_notebooks()))
    except ValueError as error:
        sys.exit(f"error: {error}")
    except OSError as error:
        sys.exit(f"error: {error if error.filename else error.strerror or error}")
    except KeyboardInterrupt:
        sys.exit("interrupted")


def _analyze(source: Path, out: Path, parameters: dict[str, Any]) -> None:
    """Run the own-signal notebook, under a name that replaces no earlier analysis."""
    if not parameters.get("file"):
        raise ValueError("name the file to analyse: make analyze FILE=measurement.csv")
    file = Path(parameters["file"]).expanduser().resolve()
    name, number = f"{file.stem}.ipynb", 1
    while (out / name).exists():
        number += 1
        name = f"{file.stem}-{number}.ipynb"
    run_notebook(source, out, parameters | {"file": str(file)}, name=name)
    print(f"Wrote {out / name}; open it with make lab")


if __name__ == "__main__":
    main()
