"""The article and the README's conclusion, as Markdown that is filled from the saved results."""

from __future__ import annotations

import re
import textwrap
from functools import cache, partial
from pathlib import Path
from typing import Any

import jinja2

from efd_paper.audit import choices, robustness, ties, trials
from efd_paper.audit.comparison import beside
from efd_paper.audit.verdict import in_counts, in_words, span
from efd_paper.experiments import two_tone
from efd_paper.sources import SOURCES

from .files import as_text, read_result
from .outputs import declared

MARKED = re.compile(r"(?s)(?<=<!-- conclusion -->\n).*?(?=<!-- /conclusion -->)")


def defaults() -> dict[str, Any]:
    """Return the default of every parameter of the numbered notebooks."""
    notebooks = SOURCES.glob("notebooks/[0-9]*.ipynb")
    return {name: value for path in notebooks for name, value in declared(path).items()}


def templates(out: Path) -> jinja2.Environment:
    """Return the templates of the article and the report, with the results in `out` at hand."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=jinja2.select_autoescape(["html.j2"]),
        undefined=jinja2.StrictUndefined,
        keep_trailing_newline=True,
    )
    result = cache(partial(read_result, root=out))
    environment.globals |= {
        "result": result,
        "beside": lambda number: beside(number, result(f"table{number}")),
        "choices": choices,
        "robustness": robustness,
        "ties": ties,
        "trials": trials,
        "two_tone": two_tone,
    }
    environment.filters |= {
        "digits": "{:#.2g}".format,
        "percent": "{:.1f} %".format,
        "span": span,
        "markdown": as_text,
    }
    return environment


def conclusion(out: Path) -> str:
    """Return the conclusion in words, and the counts as a list."""
    read = partial(read_result, root=out)
    words = re.sub(r"^(.*?:)", r"**\1**", in_words(read))
    counts = [line.split(":", 1) for line in in_counts(read).splitlines()]
    listed = [f"- **{name}:** {text.strip()}." for name, text in counts]
    return "\n".join([textwrap.fill(words, 100, break_on_hyphens=False), "", *listed])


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
