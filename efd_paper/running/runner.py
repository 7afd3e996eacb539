"""Run the notebooks in their order, and write the report.

The Makefile calls this module once per notebook; ``efd paper`` calls `run_paper`.
"""

import argparse
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from efd_paper.atomic import staged, writing
from efd_paper.sources import SOURCES

from .execution import run_notebook
from .parameters import OUTPUT_DIR, declared, parse_parameters

NOTEBOOKS = SOURCES / "notebooks"
ARTICLE, REPORT = "ARTICLE.md", "report.html"
LAST_OF_THE_PAPER = 10  # the later notebooks try our own methods


def numbered_notebooks() -> list[Path]:
    """Return the numbered notebooks, in the order in which they run."""
    return sorted(NOTEBOOKS.glob("[0-9]*.ipynb"))


def _is_of_the_paper(notebook: Path) -> bool:
    number = notebook.stem.partition("_")[0]
    return number.isdecimal() and int(number) <= LAST_OF_THE_PAPER


def finish(out: Path) -> None:
    """Write the article and the report from the results in `out`, and print the scorecard."""
    from . import article, report

    settings = {}
    for path in filter(_is_of_the_paper, numbered_notebooks()):
        settings.update(declared(out / "notebooks" / path.name))
    settings.pop(OUTPUT_DIR, None)
    text = article.text(out, settings)
    pages = {
        ARTICLE: text,
        "README.md": article.readme(out),
        REPORT: report.page(out, settings, text),
    }
    with staged(out, last=REPORT) as staging:
        for name, content in pages.items():
            if content is not None:
                (staging / name).write_text(content, "utf-8", newline="\n")
    print(f"\n{article.summary(out)}\nReport:      {(out / REPORT).resolve()}")


def run_paper(out: Path, settings: Sequence[str]) -> None:
    """Run every notebook into `out`, and write the report."""
    parameters = parse_parameters(settings, numbered_notebooks())
    print(f"Results go to {out}")
    for notebook in numbered_notebooks():
        _run_step(notebook, out, parameters)
    finish(out)


def _run_step(notebook: Path, out: Path, parameters: dict[str, Any]) -> None:
    if _is_of_the_paper(notebook):
        with writing(out.resolve()):
            (out / REPORT).unlink(missing_ok=True)  # it no longer describes the results
    unused = ", ".join(name for name in parameters if name not in declared(notebook))
    remark = f", which does not use {unused}" if unused else ""
    print(f"Running {notebook.name}{remark}\n", end="", flush=True)  # whole, beside another run
    is_numbered = notebook in numbered_notebooks()  # the others only show their results
    run_notebook(notebook, out, parameters | {OUTPUT_DIR: "." if is_numbered else ""})


@contextmanager
def errors_in_one_line() -> Iterator[None]:
    """End the process with one line, not a traceback, for the errors that a user can mend."""
    try:
        yield
    except ValueError as error:
        sys.exit(f"error: {error}")
    except OSError as error:
        sys.exit(f"error: {error if error.filename else error.strerror or error}")
    except KeyboardInterrupt:
        sys.exit("interrupted")


def main() -> None:
    """Serve the Makefile: run one notebook, or write the report."""
    parser = argparse.ArgumentParser(description=main.__doc__)
    parser.add_argument("step", help="a notebook's name, or 'report'")
    parser.add_argument("out", type=Path)
    parser.add_argument("settings", nargs="*", metavar="NAME=VALUE")
    args = parser.parse_args()
    with errors_in_one_line():
        if args.step == "report":
            finish(args.out)
        else:
            parameters = parse_parameters(args.settings, numbered_notebooks())
            _run_step(NOTEBOOKS / f"{args.step}.ipynb", args.out, parameters)


if __name__ == "__main__":
    main()
