import gzip
import shutil
import tarfile

import pytest

from tests.conftest import ROOT, make
from tests.records import PREPRINT
from tools import check_preprint
from tools.check_preprint import check, is_quoted, latex_source, values_in_source, without_comments

LATEX = rb"""\begin{document}
The $EFD$ is rather   good, and
very fast.
\begin{table}\caption{\label{tab:2}Errors.}\begin{tabular}{ccc}\hline
\multirow{2}{*}{Component} & \multicolumn{2}{c}{Method}\tabularnewline
\cline{2-3} & {\footnotesize{}EFD} & FDM-LTH\tabularnewline\hline
$f_{\text{Sig3C1}}$ & {\footnotesize{}$1.12\times10^{-2}$ } & $0.00$\tabularnewline
\hline\end{tabular}\end{table}"""
FORGERIES = [
    ("data/published/table3.csv", "4.67e-2", "4.68e-2", "Table 3, row 1, EFD: 0.0468"),
    ("data/published/table2.csv", "C1,", "C3,", "the label C3"),
    ("efd_paper/audit/claims.py", "EFD and EWT are comparable", "EFD are superb", "are superb"),
    ("data/results/claims.csv", "can hardly decompose", "can ... decompose", "can ... decompose"),
    ("README.md", "MIT licence", '"The EFD ... has transition phases"', "has transition"),
    ("ARTICLE.md", "## Discussion", 'They call it "flawless".', "flawless"),
    ("notebooks/07_cost.ipynb", "How long does", 'It is \\"blazing\\". Does', "blazing"),
]
SOURCES = ["", pytest.param(PREPRINT, marks=pytest.mark.skipif(not PREPRINT, reason="no source"))]


@pytest.fixture
def project(checkout):
    shutil.copy(ROOT / "README.md", checkout)
    return checkout


def test_tables_and_quotations_are_read_from_latex():
    latex = LATEX.decode()
    assert list(values_in_source(latex)) == [
        "Table 2, row 1, EFD: 0.0112",
        "Table 2, row 1, FDM-LTH: 0.0",
    ]
    assert is_quoted("The EFD is rather good", latex) and is_quoted("The ... is rather", latex)
    assert not any(is_quoted(text, latex) for text in ("is good", "fast ... good", "very fas"))


@pytest.mark.parametrize(
    "spliced", ["EFD is ... accurate", "EFD is... accurate", "If ... is small"]
)
def test_an_ellipsis_leaves_out_no_word(spliced):
    assert not is_quoted(spliced, "EFD is not accurate. If $a$ is large and $b$ is small")


def test_a_comment_is_not_the_papers_word():
    latex = without_comments("It fails on 5\\% of them. % It is flawless.\nA line\\\\% superb")
    assert is_quoted("of them", latex)
    assert not is_quoted("flawless", latex) and not is_quoted("superb", latex)


@pytest.mark.parametrize(
    "other",
    [
        rb"\begin{document} A long reply to the referees." + b" More." * 500,
        b"% \\begin{document}\n" + LATEX.replace(rb"\begin{document}", b""),
        LATEX.replace(b"1.12", b"to be measured"),
    ],
    ids=["a letter", "a commented beginning", "a draft"],
)
@pytest.mark.parametrize("name", ["a.tex", "z.tex"])
def test_the_paper_is_found_among_other_documents(other, name, tmp_path):
    (tmp_path / "main.tex").write_bytes(LATEX)
    (tmp_path / name).write_bytes(other)
    with tarfile.open(tmp_path / "archive", "w:gz") as archive:
        for path in sorted(tmp_path.glob("*.tex")):
            archive.add(path, path.name)
    assert latex_source(tmp_path / "archive") == LATEX


def test_the_source_may_be_packed_as_arxiv_serves_it(tmp_path):
    (tmp_path / "main.tex").write_bytes(LATEX)
    (tmp_path / "macros.tex").touch()
    (tmp_path / "single").write_bytes(gzip.compress(LATEX))
    with tarfile.open(tmp_path / "archive", "w:gz") as archive:
        for name in ("macros.tex", "main.tex"):
            archive.add(tmp_path / name, name)
    assert {latex_source(tmp_path / name) for name in ("main.tex", "single", "archive")} == {LATEX}
    (tmp_path / "paper.pdf").write_bytes(b"%PDF-1.5")
    with pytest.raises(ValueError, match="not the PDF"):
        latex_source(tmp_path / "paper.pdf")


def test_all_that_is_committed_was_verified():
    assert check(ROOT, None) == []


@pytest.mark.slow
@pytest.mark.parametrize("source", SOURCES, ids=["digests", "source"])
def test_forgeries_are_named(source, project):
    for name, old, new, _ in FORGERIES:
        text = (project / name).read_text("utf-8")
        assert old in text
        (project / name).write_text(text.replace(old, new), "utf-8")
    run = make(project, "check-preprint", f"SOURCE={source}")
    assert run.returncode and [named for *_, named in FORGERIES if named not in run.stderr] == []


def test_another_source_is_said_to_be_one_and_is_checked_but_not_recorded(project, capsys):
    (project / "other.tex").write_bytes(LATEX)
    faults = check(project, project / "other.tex", record=True)
    assert "is NOT the source that we checked" in capsys.readouterr().out
    assert "only in the source: Table 2, row 1, FDM-LTH: 0.0" in faults
    assert not any("Table 2, row 1, EFD" in fault for fault in faults)
    record = check_preprint.RECORD
    assert (project / record).read_bytes() == (ROOT / record).read_bytes()
