"""One self-contained HTML page for reviewers, filled from the saved results."""

from __future__ import annotations

import base64
import io
import re
from functools import partial
from pathlib import Path
from typing import Any

import jinja2
import mistune
from matplotlib import mathtext

from efd_paper.audit.comparison import beside, tally
from efd_paper.audit.criteria import READINGS, VERDICTS
from efd_paper.audit.robustness import error_summary
from efd_paper.audit.verdict import in_counts, in_words
from efd_paper.experiments.signals import SIG6_SAMPLES
from efd_paper.experiments.two_tone import failing_shares
from efd_paper.sources import SOURCES

from . import provenance
from .files import read_result


def scorecard(out: Path) -> str:
    """Return the counts of numbers, causes and claims."""
    return in_counts(read_result("comparison", 3, out), read_result("claims", 1, out))


def verdict(out: Path | None = None) -> str:
    """Return the conclusion in words."""
    return in_words(partial(read_result, root=out))


def _data_url(content: bytes, kind: str) -> str:
    return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"


def _equation(latex: str) -> str:
    """Draw an equation as outlines, so that it needs no script, font or network."""
    buffer = io.BytesIO()
    mathtext.math_to_image(f"${latex}$", buffer, format="svg")
    return _data_url(buffer.getvalue(), "svg+xml")


def _doc(name: str) -> str:
    """Return a page of the docs as a section of the report: no title, and its headings lower."""
    body = (SOURCES / "docs" / f"{name}.md").read_text("utf-8").split("\n", 1)[1]
    return str(mistune.html(body.replace("\n## ", "\n### ")))


def page(out: Path, settings: dict[str, Any]) -> str:
    """Return the report on the results in `out`, which were computed with `settings`."""
    template = (Path(__file__).parent / "report.html.j2").read_text("utf-8")
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    html = environment.from_string(template).render(
        result=lambda name, index=1: read_result(name, index, out),
        beside=lambda number: beside(number, read_result(f"table{number}", 1, out)),
        image=lambda name: _data_url((out / "figures" / f"{name}.png").read_bytes(), "png"),
        equation=_equation,
        verdict=verdict(out),
        scorecard=scorecard(out),
        settings={"snr_db": 10.0, "map_samples": SIG6_SAMPLES} | settings,
        perturbed=error_summary(read_result("perturbed_errors", 3, out)),
        shares=failing_shares(read_result("two_tone_ratios", 2, out)),
        doc=_doc,
        readings=READINGS.to_frame(),
        tally=lambda verdicts: tally(verdicts, VERDICTS),
        provenance={
            "Commit": provenance.commit(),
            "Versions": provenance.versions(),
            "Hardware": provenance.hardware(),
            "Seeds and settings": ", ".join(f"{k} = {v}" for k, v in settings.items()),
        },
    )
    return re.sub(r"<[^>]*>|([\d.]+(?:e-\d+| %))", _unbroken, html)


def _unbroken(found: re.Match[str]) -> str:
    """Keep a number on one line; a browser would break it at a minus or before a per cent sign."""
    return f'<span style="white-space:nowrap">{found[1]}</span>' if found[1] else found[0]
