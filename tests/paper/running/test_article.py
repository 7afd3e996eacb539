import re
import shutil

import yaml

from efd_paper.running import article
from tests.conftest import ROOT

# The paper's own settings, and ours. Any other number in the source would be a typed result.
SETTINGS = {0, 0.1, 0.9, 1, 2, 10, 40, 50, 90, 1000, 1001}
NOT_PROSE = (
    r"## References.*|`.*?`",
    r"\{%.*?%\}|\{\{.*?\}\}|\$\$.*?\$\$|\$.*?\$|\]\(.*?\)",
    r"(?:Figs?|Tables?|Sections?)\.?\s\d+(?:(?:-|\sand\s)\d+)?|\b(?:19|20)\d\d\b|\n\d\. ",
)


def test_the_committed_article_and_conclusion_are_what_the_results_give():
    assert (ROOT / "ARTICLE.md").read_text("utf-8") == article.text(ROOT, {})
    assert (ROOT / "README.md").read_text("utf-8") == article.readme(ROOT)


def test_the_source_types_no_result():
    prose = (ROOT / "efd_paper/running/article.md.j2").read_text("utf-8")
    for pattern in NOT_PROSE:
        prose = re.sub(pattern, " ", prose, flags=re.S)
    assert set(map(float, re.findall(r"(?<![\w.])\d+(?:\.\d+)?", prose))) <= SETTINGS


def test_other_timings_change_no_word_and_other_results_do(tmp_path):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    (tmp_path / "data/results/table6.csv").unlink()
    assert article.text(tmp_path, {}) == article.text(ROOT, {})
    curves = tmp_path / "data/results/tfr_agreement.csv"
    curves.write_text(curves.read_text().replace("99.5", "12.3"))
    assert "12.3 %" in article.text(tmp_path, {})


def test_a_run_with_other_settings_says_so():
    assert "(alpha = 2000.0)" in article.text(ROOT, {"alpha": 2000.0, "seed": 0})


def test_a_readme_of_the_users_own_is_left_alone(tmp_path):
    (tmp_path / "README.md").write_bytes(b"Mesures d'\xe9t\xe9")
    assert article.readme(tmp_path) is None


def test_codecheck_lists_the_outputs():
    manifest = yaml.safe_load((ROOT / "codecheck.yml").read_text("utf-8"))["manifest"]
    listed = {entry["file"] for entry in manifest}
    assert all((ROOT / name).is_file() for name in listed)
    shown = re.findall(r"\((figures/.*?)\)", (ROOT / "ARTICLE.md").read_text("utf-8"))
    figures = [f"figures/fig{number:02}.png" for number in range(6, 16)]
    tables = [f"data/results/table{number}.md" for number in range(2, 7)]
    assert {*shown, *figures, *tables} <= listed
