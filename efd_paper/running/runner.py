"""Run one notebook, or write the report: the Makefile calls this module once for each."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from efd_paper.atomic import staged, writing
from efd_paper.sources import SOURCES

from .execution import run_notebook
from .parameters import OUTPUT_DIR, declared, parse_parameters

NOTEBOOKS = SOURCES / "notebooks"
ARTICLE = "ARTICLE.md"  # the account of the work
REPORT = "report.html"  # written last, so it marks a finished run
LAST_OF_THE_PAPER = 10  # the later notebooks try our own methods


def numbered_notebooks() -> list[Path]:
    """Return the numbered notebooks, in the order in which they run."""
    return sorted(NOTEBOOKS.glob("[0-9]*.ipynb"))


def _is_of_the_paper(notebook: Path) -> bool:
    number = notebook.stem[:2]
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
    print(f"\n{article.summary(out)}\nReport: {(out / REPORT).resolve()}")


def run_step(notebook: Path, out: Path, parameters: dict[str, Any]) -> None:
    """Run one notebook into `out`, and say so."""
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


def main(step: str, out: str, *settings: str) -> None:
    """Take a `step`, a notebook's name or "report", into `out` with NAME=VALUE `settings`."""
    with errors_in_one_line():
        if step == "report":
            finish(Path(out))
        else:
            parameters = parse_parameters(settings, numbered_notebooks())
            run_step(NOTEBOOKS / f"{step}.ipynb", Path(out), parameters)


if __name__ == "__main__":
    main(*sys.argv[1:])
