"""One self-contained HTML page for reviewers: the article, and all other results after it."""

import base64
import io
import re
from html import escape
from pathlib import Path
from typing import Any

import mistune
from matplotlib import mathtext
from matplotlib.font_manager import FontProperties

from efd_paper.audit.criteria import READINGS
from efd_paper.sources import SOURCES

from . import article, provenance

VERDICT_CELL = re.compile(
    r"(<td[^>]*>)((exact|close|differs|holds|partly|fails|not)(?: by chance| testable)?)</td>"
)


def _data_url(content: bytes, kind: str) -> str:
    return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"


def _equation(latex: str) -> str:
    """Draw an equation as outlines, so that it needs no script, font or network."""
    buffer = io.BytesIO()
    font = FontProperties(size=12)
    depth = mathtext.math_to_image(f"${latex}$", buffer, font, format="svg")
    source = _data_url(buffer.getvalue(), "svg+xml")
    return f'<img src="{source}" alt="{escape(latex)}" style="vertical-align:{-depth:.0f}pt">'


class _Embedding(mistune.HTMLRenderer):
    """Renders Markdown so that the page needs no other file."""

    def __init__(self, out: Path) -> None:
        super().__init__()
        self.out = out

    def image(self, text: str, url: str, title: str | None = None) -> str:
        source = _data_url((self.out / url).read_bytes(), "png")
        return f'<img class="figure" src="{source}" alt="{text}">'

    def link(self, text: str, url: str, title: str | None = None) -> str:
        """Link to the web, or to the appendix that holds a page of the docs; name other files."""
        target = Path(url.partition("#")[0])
        if url.startswith("https:"):
            return super().link(text, url, title)
        if target.suffix == ".md":
            return f'<a href="#{target.stem.lower()}">{text}</a>'
        return f"{text} <small>({target.name})</small>"

    def inline_math(self, text: str) -> str:
        return _equation(text)

    def block_math(self, text: str) -> str:
        return f'<p class="math">{_equation(text)}</p>'


def _with_fenced_math(text: str) -> str:
    """Put the ``$$`` of an equation on lines of their own, as older versions of mistune need."""
    return re.sub(r"(?m)^\$\$(.+)\$\$$", r"$$\n\1\n$$", text)


def _doc(name: str) -> str:
    """Return a page of the docs as a section of the report: no title, and its headings lower."""
    body = (SOURCES / "docs" / f"{name}.md").read_text("utf-8").split("\n", 1)[1]
    return body.replace("\n## ", "\n### ")


def page(out: Path, settings: dict[str, Any], text: str | None = None) -> str:
    """Return the report on the results in `out`, which were computed with `settings`.

    `text` is the article, if it has been written already.
    """
    renderer = _Embedding(out)
    to_html = mistune.create_markdown(renderer=renderer, plugins=["table", "math"])
    html = (
        article.templates(out)
        .get_template("report.html.j2")
        .render(
            article=to_html(_with_fenced_math(text or article.text(out, settings))),
            image=renderer.image,
            doc=lambda name: to_html(_doc(name)),
            readings=READINGS.to_frame(),
            provenance={
                "Commit": provenance.commit(),
                "Versions": provenance.versions(),
                "Hardware": provenance.hardware(),
                "Seeds and settings": ", ".join(f"{k} = {v}" for k, v in settings.items()),
            },
        )
    )
    html = VERDICT_CELL.sub(r'\1<span class="\3">\2</span></td>', html)
    html = re.sub(r"(?s)<table>.*?</table>", r'<div class="scroll">\g<0></div>', html)  # Markdown's
    return re.sub(r"<[^>]*>|([\d.]+(?:e-\d+| %))", _unbroken, html)


def _unbroken(found: re.Match[str]) -> str:
    """Keep a number on one line; a browser would break it at a minus or before a per cent sign."""
    return f'<span style="white-space:nowrap">{found[1]}</span>' if found[1] else found[0]
