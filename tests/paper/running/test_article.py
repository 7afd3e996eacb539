import re
import shutil

import numpy as np
import pytest
import yaml

from efd_paper.running import article
from efd_paper.sources import read_result
from tests.conftest import ROOT


@pytest.fixture
def results(tmp_path):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    return tmp_path


def change(out, name, index, edit):
    edit(read_result(name, index, out)).to_csv(out / f"data/results/{name}.csv")


def test_the_committed_article_and_conclusion_are_what_the_results_give():
    assert (ROOT / "ARTICLE.md").read_text("utf-8") == article.text(ROOT, {})
    assert (ROOT / "README.md").read_text("utf-8") == article.readme(ROOT)


def test_the_results_bear_out_every_judgement():
    assert article.NOT_SO not in article.text(ROOT, {})


def test_the_article_and_its_opening_are_short():
    assert len(article.text(ROOT, {}).split()) < 4000
    words = article.conclusion(ROOT)
    assert len(re.findall(r"[\d.]*\d", words)) <= 7 and len(re.findall(r"\.(?:\s|$)", words)) <= 5


def test_other_timings_change_no_word_and_other_results_do(results):
    change(
        results, "table6", 1, lambda times: times * np.resize([1, 1.5, 0.7, 1.5], times.shape[1])
    )
    assert article.text(results, {}) == article.text(ROOT, {})
    change(results, "tfr_agreement", 1, lambda curves: curves.assign(EFD=12.3))
    assert "12.3 %" in article.text(results, {})


def test_the_conclusion_follows_the_results(results):
    change(results, "claims", 1, lambda claims: claims.assign(verdict="fails"))
    change(results, "perturbed_errors", 3, lambda errors: errors.assign(EFD=9))
    change(results, "comparison", 3, lambda cells: cells.assign(verdict="exact"))
    words = " ".join(article.conclusion(results).split())
    expected = "claim fails:", "beats the latter 0 %", f"time-frequency errors{article.NOT_SO}"
    assert [part for part in expected if part not in words] == []


def test_a_judgement_that_the_results_do_not_bear_out_is_marked(results):
    change(results, "perturbed_errors", 3, lambda e: e.assign(**{"EWT tuned": 9, "EMD": 0}))
    text = article.text(results, {})
    assert f"ties with the tuned EWT{article.NOT_SO}" in text
    assert f"every rival as the paper ran it{article.NOT_SO}" in text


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
