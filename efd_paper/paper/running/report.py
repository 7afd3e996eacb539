"""One self-contained HTML page for reviewers, filled from the saved results."""

from __future__ import annotations

import base64
import io
from pathlib import Path
from typing import Any

import jinja2
import mistune
from matplotlib import mathtext

from efd_paper.paper.audit import claims
from efd_paper.paper.audit.comparison import beside, tally
from efd_paper.paper.experiments.two_tone import failing_shares
from efd_paper.paper.sources import SOURCES

from . import provenance
from .files import read_result


def scorecard(out: Path) -> str:
    """Return the verdict in a few lines."""
    cells, judged = read_result("comparison", 3, out), read_result("claims", 1, out)
    notes = cells.loc[cells["verdict"] == "differs", "note"]
    explained = notes.str.startswith("Likely").sum()
    return (
        f"Numbers: {tally(cells['verdict'])} (of {len(cells)} in Tables 2-5)\n"
        f"Causes:  {explained} of the {len(notes)} differences have a likely cause\n"
        f"Claims:  {tally(judged['verdict'], claims.VERDICTS)} (of {len(judged)})"
    )


def _data_url(content: bytes, kind: str) -> str:
    return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"


def _equation(latex: str) -> str:
    """Draw an equation as outlines, so that it needs no script, font or network."""
    buffer = io.BytesIO()
    mathtext.math_to_image(f"${latex}$", buffer, format="svg")
    return _data_url(buffer.getvalue(), "svg+xml")


def page(out: Path, settings: dict[str, Any]) -> str:
    """Return the report on the results in `out`, which were computed with `settings`."""
    template = (Path(__file__).parent / "report.html.j2").read_text("utf-8")
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    deviations = (SOURCES / "docs" / "deviations.md").read_text("utf-8").split("\n", 1)[1]
    return environment.from_string(template).render(
        result=lambda name, index=1: read_result(name, index, out),
        beside=lambda number: beside(number, read_result(f"table{number}", 1, out)),
        image=lambda name: _data_url((out / "figures" / f"{name}.png").read_bytes(), "png"),
        equation=_equation,
        shares=failing_shares(read_result("two_tone_ratios", 2, out)),
        deviations=mistune.html(deviations.replace("\n## ", "\n### ")),
        provenance={
            "Commit": provenance.commit(),
            "Versions": provenance.versions(),
            "Hardware": provenance.hardware(),
            "Seeds and settings": ", ".join(f"{k} = {v}" for k, v in settings.items()),
        },
    )
