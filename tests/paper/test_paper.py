"""The scoring rules, and the committed results."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from efd_paper.paper.audit import causes, comparison
from efd_paper.paper.experiments import scoring, signals, tfr, two_tone
from efd_paper.paper.running import report
from efd_paper.paper.running.files import as_text, bounded, read_result
from tests.conftest import ROOT, tones

TABLES = {2: signals.sig3(), 3: signals.sig4(), 4: signals.sig5()}


@pytest.mark.parametrize(
    ("ours", "theirs", "verdict"),
    [
        (0.011249, 0.0112, "exact"),
        (0.011251, 0.0112, "close"),
        (0.901, 1, "close"),
        (1.101, 1, "differs"),
        (3e-15, 0, "exact"),
        (1e-6, 0, "differs"),
        (0, 0.707, "differs"),
        (np.nan, 1, "differs"),
    ],
)
def test_verdict(ours, theirs, verdict):
    assert comparison.verdict(ours, theirs) == verdict


def test_a_merged_mode_is_scored_against_both_components():
    a, b, c = parts = tones(100, 3, 5, 20)
    assert_array_equal(scoring.match(np.array([c, 0 * c, a + b]), parts), [a + b, a + b, c])


def test_noise_has_the_stated_level():
    case = signals.sig3(100_000).with_noise(10, signals.generator(0, "test"))
    assert np.mean((case.x - case.noise) ** 2) / np.var(case.noise) == pytest.approx(10, rel=0.02)


@pytest.mark.parametrize("number", TABLES)
def test_committed_tables_are_current_whatever_the_rounding(number, rng):
    case = TABLES[number]
    jittered = replace(case, noise=4e-16 * rng.normal(size=len(case.x)))
    assert_allclose(scoring.error_table(jittered), read_result(f"table{number}"), rtol=1e-5)


def test_committed_table5_is_current():
    images = tfr.pictures(TABLES[2], scoring.decompose_all(TABLES[2]), tfr.Grid())
    assert_allclose(tfr.error_table(images), read_result("table5"), rtol=1e-5)


def test_committed_map_is_current_whatever_the_rounding(rng):
    ratios = read_result("two_tone_ratios", 2)
    a, ratio = np.logspace(-2, 2, 100), np.linspace(0.01, 1, 100)
    for row in rng.choice(len(ratios), 25):
        point = a[row // 100] * (1 + 1e-15), ratio[row % 100]
        fresh = two_tone.error_ratios(point, scoring.METHODS)
        assert_allclose(fresh, ratios.iloc[row], rtol=1e-4, atol=2e-4)


def test_map_does_not_depend_on_the_number_of_workers(monkeypatch):
    maps = []
    for jobs in "12":
        monkeypatch.setenv("EFD_JOBS", jobs)
        maps.append(two_tone.sweep(4))
    assert maps[0].equals(maps[1])
    assert (maps[0].xs(1.0, level=1) > two_tone.THRESHOLD).all(axis=None)  # one tone, not two


def test_comparison_file():
    cells = pd.read_csv(ROOT / "data/results/comparison.csv")
    assert ",".join(cells) == "table,component,method,published,reproduced,verdict,note"
    assert len(cells) == 54
    assert list(cells["verdict"]) == list(
        map(comparison.verdict, cells["reproduced"], cells["published"])
    )
    assert set(cells.query("table <= 3 and method in ['EFD', 'EWT']")["verdict"]) == {"exact"}
    assert cells.query("verdict == 'differs'")["note"].str.match("Likely cause|Cause unknown").all()


def test_a_cause_that_does_not_help_earns_no_note():
    tables = {2: read_result("table2")}
    useless = causes.Cause("nothing", 2, tables[2])
    notes = causes.annotated(tables, [useless], {2: "this"})["note"]
    assert set(notes) == {"", "Cause unknown. Tried: this."}


def test_agreement_on_an_unknown_grid_is_marked_as_chance():
    cells = read_result("comparison", 3).loc[5]
    agreeing = cells[cells["verdict"] != "differs"]
    assert len(agreeing) and agreeing["note"].str.contains("by chance").all()
    assert "close by chance" in (ROOT / "data/results/table5.tex").read_text()


def test_fdm_is_drawn_from_its_own_analytic_bands():
    t = np.arange(1000) / 1000
    case = signals.Case("Offset", 1000, np.array([5 + 2 * np.cos(2 * np.pi * 10 * t)]), 2)
    bands = tfr.analytic_bands(case.x, scoring.decompose("FDM-LTH", case))
    assert_allclose(bands, [2 * np.exp(2j * np.pi * 10 * t)], atol=1e-9)
    # An independent prototype gave 0.240 and 0.233 on Sig3.
    assert_allclose(
        read_result("table5").loc["TFR", ["FDM-LTH", "FDM-HTL"]], [0.24, 0.23], atol=0.01
    )


def test_the_map_has_3000_samples_unless_told_otherwise():
    assert len(signals.sig6(1, 0.5).x) == 3000
    assert not two_tone.sweep(2, ["EFD"]).equals(two_tone.sweep(2, ["EFD"], n=3001))


def test_vmd_from_zero_survives_the_noise_that_breaks_the_even_start(rng):
    table = scoring.error_table(TABLES[2].with_noise(20, rng), methods=scoring.RIVALS).mean()
    assert table[scoring.VMD_FROM_ZERO] < 0.08 and table["VMD"] > 1


def test_the_three_files_of_timings_agree():
    shown = comparison.beside(6, read_result("table6"))
    for suffix, style in (("md", "github"), ("tex", "latex_booktabs")):
        text = (ROOT / f"data/results/table6.{suffix}").read_text()
        assert text == as_text(shown, style=style) + "\n"


def test_bounded_values_are_marked():
    marked = bounded(pd.DataFrame([[0, 0.5, 2e3]]), ".2f", 1e-4, 1e3)
    assert marked.iloc[0].tolist() == ["<0.0001", "0.50", ">1000"]
    assert "<0.0001" in (ROOT / "data/results/refined_errors.csv").read_text()


def test_report_is_self_contained():
    page = report.page(ROOT, {"seed": 0, "snr_db": 10.0, "map_samples": 3000})
    assert not re.findall(r"""src=["'](?!data:)|href=["'](?!#|https:)|<script|<link|url\(""", page)
    assert page.count("data:image/png") >= 10 and "data:image/svg" in page
    assert (
        page.index("central claim")
        < page.index("FIBF")
        < page.index("Fig. 6")
        < page.rindex("Provenance")
    )
    assert "arXiv:2009.08047" in page and 'nowrap">7.07e-01</span>' in page
    assert all(author in page for author in ("Gilles", "Singh", "Dragomiretskiy", "Huang"))
    assert all(f"Table {number}." in page for number in range(2, 7))


def test_only_the_comparison_reads_the_published_tables():
    readers = [
        p.name for p in (ROOT / "efd_paper").rglob("*.py") if '/ "published"' in p.read_text()
    ]
    assert readers == ["comparison.py"]
