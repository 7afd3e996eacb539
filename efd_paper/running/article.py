"""The article and the README's conclusion, as Markdown that is filled from the saved results."""

import re
import textwrap
from functools import cache, partial
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
from numpy.typing import ArrayLike

from efd_paper.audit import choices, criteria, intervals, standings, ties
from efd_paper.audit.comparison import published_table, tally, with_published, without_added
from efd_paper.experiments import suite, trials, tuning, two_tone
from efd_paper.printing import as_text
from efd_paper.sources import SOURCES, read_result

from .parameters import declared

MARKED = re.compile(r"(?s)(?<=<!-- conclusion -->\n).*?(?=<!-- /conclusion -->)")
NOT_SO = " [not so in this run]"


def span(values: ArrayLike, spec: str = ".0f") -> str:
    """Return the range of the values in words."""
    low, high = format(np.min(values), spec), format(np.max(values), spec)
    return low if low == high else f"{low} to {high}"


def says(words: str, is_true: bool) -> str:
    """Return words that judge the results, marked if the results do not bear them out."""
    return words if is_true else words + NOT_SO


def defaults() -> dict[str, Any]:
    """Return the default of every parameter of the numbered notebooks."""
    notebooks = SOURCES.glob("notebooks/[0-9]*.ipynb")
    return {name: value for path in notebooks for name, value in declared(path).items()}


def _of_the_paper(out: Path) -> criteria.Reader:
    """Return a reader of the results in `out` that leaves out any added methods."""
    return cache(lambda name, index=1: without_added(read_result(name, index, out)))


def templates(out: Path) -> jinja2.Environment:
    """Return the templates of the article and the report, with the results in `out` at hand."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=jinja2.select_autoescape(["html.j2"]),
        undefined=jinja2.StrictUndefined,
        keep_trailing_newline=True,
    )
    everything = cache(partial(read_result, root=out))
    environment.globals |= {
        "everything": everything,
        "result": _of_the_paper(out),
        "with_published": lambda number: with_published(number, everything(f"table{number}")),
        "no_result": suite.NO_RESULT,
        "says": says,
        "standings": standings,
        "choices": choices,
        "criteria": criteria,
        "intervals": intervals,
        "published": published_table,
        "ties": ties,
        "tuning": tuning,
        "trials": trials,
        "two_tone": two_tone,
    }
    environment.filters |= {
        "digits": "{:#.2g}".format,
        "percent": "{:.1f} %".format,
        "span": span,
        "tally": tally,
        "markdown": as_text,
    }
    return environment


def conclusion(out: Path) -> str:
    """Return the few sentences that open the README and the article."""
    words = templates(out).get_template("conclusion.md.j2").render()
    unbroken = " ".join(words.split()).replace(" %", "\N{NO-BREAK SPACE}%")
    return textwrap.fill(unbroken, 100, break_on_hyphens=False).replace("\N{NO-BREAK SPACE}", " ")


def summary(out: Path) -> str:
    """Return what the terminal shows: how any added methods did, the conclusion and the counts."""
    load = templates(out).get_template
    standing, counts = (load(f"{name}.md.j2").render() for name in ("standings", "counts"))
    return f"{standing}{conclusion(out).replace('**', '')}\n\n{counts}"


def text(out: Path, settings: dict[str, Any]) -> str:
    """Return the article on the results in `out`, which were computed with `settings`."""
    usual = defaults()
    changed = [f"{name} = {value}" for name, value in settings.items() if value != usual.get(name)]
    template = templates(out).get_template("article.md.j2")
    return template.render(
        conclusion=conclusion(out), settings=usual | settings, changed=", ".join(changed)
    )


def readme(out: Path) -> str | None:
    """Return the README in `out` with the present conclusion, if it has a place marked for one."""
    path = out / "README.md"
    old = path.read_bytes().decode(errors="replace") if path.is_file() else ""
    return MARKED.sub(lambda _: conclusion(out) + "\n", old) if MARKED.search(old) else None
