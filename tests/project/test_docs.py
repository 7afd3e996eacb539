"""The docs' examples run, their links resolve, and their numbers agree with their sources."""

import doctest
import inspect
import json
import re
import shlex

import pytest
from matplotlib import pyplot as plt

from efd_applied.command.cli import main
from efd_applied.readers.recording import MAX_BYTES, MAX_CELLS, MAX_COLUMNS
from efd_paper import vmd
from efd_paper.checks import MAX_RESULT_VALUES
from efd_paper.methods.fdm import MAX_SAMPLES
from efd_paper.running.parameters import declared
from efd_paper.sources import read_result
from tests.conftest import ROOT
from tests.paper.running import typed

NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
PAGES = [
    ROOT / "README.md",
    ROOT / "ARTICLE.md",
    ROOT / "CHANGELOG.md",
    *sorted((ROOT / "docs").glob("*.md")),
]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.S)


@pytest.mark.parametrize(
    ("page", "fewest"),
    [
        ("library.md", 10),
        ("causal.md", 10),
        pytest.param("comparing.md", 5, marks=pytest.mark.slow),
    ],
)
def test_library_examples(page, fewest, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = "\n".join(blocks(ROOT / "docs" / page, "pycon"))
    examples = doctest.DocTestParser().get_doctest(text, {}, page, None, 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(examples)
    plt.close("all")
    assert outcome.attempted > fewest and not outcome.failed


@pytest.mark.slow
def test_command_examples(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    page = ROOT / "docs/command.md"
    exec("".join(blocks(page, "python")), {})
    commands = [
        line for line in "".join(blocks(page, "sh")).splitlines() if line.startswith("efd ")
    ]
    assert [main(shlex.split(line, comments=True)[1:]) for line in commands] == [0] * 8
    assert blocks(page, "text")[0] in capsys.readouterr().out


@pytest.mark.parametrize("page", PAGES + NOTEBOOKS, ids=lambda p: p.name)
def test_links(page):
    targets = re.findall(r"\]\((?!http|#)([\w./-]+)[)#]", page.read_text("utf-8"))
    assert not [target for target in targets if not (page.parent / target).exists()]


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_the_source_paths_that_a_page_names_exist(page):
    paths = re.findall(
        r"`((?:tests|efd_paper|efd_applied|tools)/[a-z0-9_./]*)`", page.read_text("utf-8")
    )
    assert [path for path in paths if not (ROOT / path).exists()] == []


def rows(page):
    lines = (ROOT / "docs" / page).read_text("utf-8").splitlines()
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines if line[:2] == "| "]


def test_the_documented_defaults_are_the_notebooks():
    documented = {}
    for names, *values in rows("reproducing.md"):
        if len(values) == 2 and names.startswith("`"):
            pairs = zip(re.findall(r"`(\w+)`", names), values[0].split(","), strict=True)
            documented |= {name: float(value) for name, value in pairs}
    defaults = {pair for path in NOTEBOOKS[:-1] for pair in declared(path).items()}
    assert defaults == {*documented.items(), ("output_dir", ""), ("method", "")}


def test_the_documented_settings_of_vmd_are_its_defaults():
    (text,) = (row[1] for row in rows("deviations.md") if row[0] == "VMD")
    pattern = r"alpha (.+?), tau (.+?), evenly spaced.*tolerance (.+?), (\d+) iterations"
    defaults = inspect.signature(vmd).parameters
    assert list(map(float, re.match(pattern, text).groups())) == [
        defaults[name].default for name in ("alpha", "tau", "tol", "max_iter")
    ]
    assert defaults["start"].default == "even"


def test_the_advice_on_methods_is_the_notebooks_table():
    found = read_result("which_method").drop(columns="best")
    others = found.drop(columns=["Refined (ours)", "Tracked (ours)", "EFD"])
    documented = {row[0]: row[1:] for row in rows("library.md")}
    for signal, row in found.iterrows():
        best = others.loc[signal].idxmin()
        own = [f"{row[name]:.2f}" for name in ("Refined (ours)", "Tracked (ours)", "EFD")]
        assert documented[signal] == [*own, f"{best}, {row[best]:.2f}"]


def test_the_lines_shown_for_pysdkit_are_the_benchmarks():
    (shown,) = blocks(ROOT / "docs/comparing.md", "python")
    assert set(shown.splitlines()) <= set((ROOT / "benchmarks/peers.py").read_text().splitlines())


def test_the_documented_limits_are_the_codes():
    limits = {row[0]: row[1] for row in rows("reading.md")}
    assert limits["Samples x channels x modes"] == f"{MAX_RESULT_VALUES // 10**6} million"
    assert limits["A file, packed or unpacked"] == f"{MAX_BYTES // 10**9} GB"
    assert (
        limits["Cells in a table; samples after interpolation"] == f"{MAX_CELLS // 10**6} million"
    )
    assert (limits["Columns"], limits["Samples for FDM"]) == (str(MAX_COLUMNS), f"{MAX_SAMPLES:,}")


def speeds(table, start):
    """Return the rival's time over ours in every row on a function that has a rival."""
    ratios = []
    for ours, rival, measured, *_ in (row for row in table if row[0].startswith(start)):
        if "memory" not in ours and not re.match("time of (its bare|`efd`)", rival):
            value = float(measured.split()[0])
            ratios.append(value if measured.endswith("faster") else 1 / value)
    return ratios


def test_the_readmes_speeds_are_the_benchmarks():
    def ends(values):
        return [f"{v:.1f}" if v < 10 else f"{v:.0f}" for v in (min(values), max(values))]

    table = rows("performance.md")
    expected = [text for name in ("efd", "ewt", "vmd") for text in ends(speeds(table, f"`{name}`"))]
    expected += ends([1 / speed for speed in speeds(table, "`read_signal`")])
    paragraph = re.search(r"\*\*Speed.*?\n\n", PAGES[0].read_text("utf-8"), re.S)[0]
    assert re.findall(r"([\d.]+)\s(?:times|to)\b", paragraph) == expected


def test_a_row_in_which_we_are_slower_counts():
    table = [["`vmd`, Sig3", "a peer", "3 x faster"], ["`vmd`, Sig4", "time of a peer", "2 x"]]
    assert speeds(table, "`vmd`") == [3, 0.5]


NUMBER = r"(?<![\w.])\d+(?:\.\d+)?(?!\w)"
RATIO = rf"(?:{typed.NUMBER})[ -](?:times|fold|per cent)|\w+fold\b"
NOT_RESULTS = (
    r"\$\$.*?\$\$|\$.*?\$|```.*?```|`.*?`|\[\d\d\]|\]\(.*?\)",  # formulas, code and links
    r"(?:Figs?|Tables?|Eqs?|Sections?|Steps?)\.? [\d.]+(?:(?:, |-| and )[\d.]+)*",
    r"arXiv:\S+|\b(?:1[79]|20)\d\d\b|^\d\. |W-2123|EOP 20 C04",  # years and names
)
SETTINGS = {  # not results: they are set in the package or in the literature
    "03": [10],
    "05": [300, 3001],
    "08": [1001, 1002],
    "09": [15, 95, 3000, 3001],
    "12": [0.5, 11],
}


def retyped_numbers(path):
    cells = json.loads(path.read_text("utf-8"))["cells"]
    prose, code = (
        "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == kind)
        for kind in ("markdown", "code")
    )
    for pattern in NOT_RESULTS:
        prose = re.sub(pattern, " ", prose, flags=re.S | re.M)
    known = {*map(float, re.findall(NUMBER, code)), *SETTINGS.get(path.stem[:2], ())}
    return sorted(set(map(float, re.findall(NUMBER, prose))) - known)


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda p: p.stem)
def test_prose_retypes_no_result(path):
    assert retyped_numbers(path) == []


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda p: p.stem)
def test_prose_types_no_ratio(path):
    """A ratio is a result even if it is spelt out, or if its number is also a setting."""
    cells = json.loads(path.read_text("utf-8"))["cells"]
    prose = " ".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown")
    assert re.findall(RATIO, prose, re.I) == []


def test_a_retyped_result_is_found(tmp_path):
    edited = NOTEBOOKS[3].read_text("utf-8").replace("Why is FDM", "It scores 0.24. Why is FDM")
    (tmp_path / NOTEBOOKS[3].name).write_text(edited, "utf-8")
    assert retyped_numbers(tmp_path / NOTEBOOKS[3].name) == [0.24]


def test_the_version_replicated_is_named():
    for name in ("README.md", "CITATION.cff"):
        assert "arXiv:2009.08047" in (ROOT / name).read_text("utf-8")


def test_the_readmes_first_picture_is_the_papers():
    assert re.search(r"figures/\w+", PAGES[0].read_text("utf-8"))[0] == "figures/fig14"
