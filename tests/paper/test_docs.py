"""The docs' examples run, their links resolve, and the README's verdict is the computed one."""

import doctest
import re
import shlex

import pytest
from matplotlib import pyplot as plt

from efd_paper.cli import main
from efd_paper.paper.running.report import scorecard, verdict
from tests.conftest import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.S)


def test_library_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = "\n".join(blocks(ROOT / "docs/library.md", "pycon"))
    examples = doctest.DocTestParser().get_doctest(text, {}, "library.md", None, 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(examples)
    plt.close("all")
    assert outcome.attempted > 10 and not outcome.failed


def test_command_examples(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    page = ROOT / "docs/command.md"
    exec(blocks(page, "python")[0], {})
    commands = [
        line for line in "".join(blocks(page, "sh")).splitlines() if line.startswith("efd ")
    ]
    assert [main(shlex.split(line, comments=True)[1:]) for line in commands] == [0] * 4
    assert blocks(page, "text")[0] in capsys.readouterr().out


@pytest.mark.parametrize(
    "page", PAGES + sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda p: p.name
)
def test_links(page):
    targets = re.findall(r"\]\((?!http|#)([\w./-]+)[)#]", page.read_text("utf-8"))
    assert not [target for target in targets if not (page.parent / target).exists()]


def test_readme_verdict():
    readme = " ".join(PAGES[0].read_text("utf-8").split())
    for text in (verdict(ROOT), scorecard(ROOT)):
        assert " ".join(text.split()) in readme, f"README.md differs from the results:\n{text}"


def test_the_version_replicated_is_named():
    for name in ("README.md", "CITATION.cff"):
        assert "arXiv:2009.08047" in (ROOT / name).read_text("utf-8")
