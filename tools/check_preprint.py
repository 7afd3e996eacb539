"""Check every published value and every quotation against the LaTeX source of the preprint.

The source is not ours to distribute. So ``data/verified.json`` records the hash of the source that
we checked, and a digest of each item found in it. Without a source, those are checked instead.
"""

import argparse
import gzip
import hashlib
import io
import json
import re
import sys
import tarfile
import zlib
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import pandas as pd

from efd_paper.audit import claims
from efd_paper.sources import read_result

ROOT = Path(__file__).resolve().parents[1]
RECORD = Path("data/verified.json")
# In the prose of these files, double quotation marks are kept for the preprint's words.
PAGES = "README.md", "ARTICLE.md", "docs/methods.md", "docs/deviations.md"
NOTEBOOKS = "notebooks/0*.ipynb", "notebooks/10*.ipynb"
# An ellipsis may stand for a formula alone: one that left out words could reverse a sentence.
OMISSION = "..."
OPENS = "\0"  # stands for the dollar sign before a formula
CLOSES = "\1"  # stands for the one after it


def without_comments(latex: str) -> str:
    """Return what LaTeX reads: a comment runs from an unescaped per cent sign to the line's end."""
    return re.sub(r"(\\.)|%.*", lambda found: found[1] or "", latex)


def latex_source(path: Path) -> bytes:
    """Return the main LaTeX file: `path` itself, or from the packed archive that arXiv serves.

    An archive may hold other documents, such as a supplement. The paper has the most values.
    """
    content = path.read_bytes()
    if content.startswith(b"\x1f\x8b"):
        content = gzip.decompress(content)
    files = [content]
    if tarfile.is_tarfile(io.BytesIO(content)):
        with tarfile.open(fileobj=io.BytesIO(content)) as archive:
            members = (archive.extractfile(m) for m in archive if m.name.endswith(".tex"))
            files = [member.read() for member in members if member]
    texts = {file: without_comments(file.decode(errors="replace")) for file in files}
    documents = [file for file, text in texts.items() if re.search(r"\\begin\s*\{document\}", text)]
    if not documents:
        raise ValueError("it holds no LaTeX document; name the source, not the PDF")
    ours = set(our_values(ROOT))
    return max(documents, key=lambda file: len(ours.intersection(values_in_source(texts[file]))))


def _plain(latex: str) -> str:
    """Return the text of a table's cell, with a power of ten as an exponent."""
    latex = re.sub(r"\\times\s*10\^\{(-?\d+)\}", r"e\1", latex)
    return re.sub(r"\\cline\{.*?\}|\\[a-z]+|[{}$\s]|\(t\)|f_", "", latex)


def _value(table: int, row: int, method: str, cell: object) -> str:
    """Word one published value. Rows go by number, since Table 4's have the wrong labels."""
    try:
        number = repr(float(str(cell)))
    except ValueError:
        number = "none" if cell == "-" else str(cell)
    return f"Table {table}, row {row}, {method}: {number}"


def values_in_source(latex: str) -> Iterator[str]:
    """Yield every value of the preprint's tables."""
    for table in re.findall(r"(?s)\\begin\{table\}.*?\\end\{table\}", latex):
        label = re.search(r"\\label\{tab:(\d+)\}", table)
        lines = table.partition(r"\hline")[2].split(r"\tabularnewline")[:-1]
        rows = [[_plain(cell) for cell in line.split("&")] for line in lines]
        header = next((k for k, cells in enumerate(rows) if "EFD" in cells), None)
        if label is None or header is None:
            continue
        for number, cells in enumerate(rows[header + 1 :], 1):
            for method, cell in zip(rows[header], cells, strict=False):
                if method:
                    yield _value(int(label[1]), number, method, cell)


def our_values(root: Path) -> Iterator[str]:
    """Yield every value that we give as published, and the numbers of modes that we use."""
    for path in (root / "data/results/table1.csv", *sorted(root.glob("data/published/*.csv"))):
        table = pd.read_csv(path, index_col=0, dtype=str)
        for number, (name, row) in enumerate(table.iterrows(), 1):
            if re.fullmatch(r"C\d", name) and name != f"C{number}":
                yield f"{path.name}, row {number}: the label {name}"
            for method, cell in row.items():
                yield _value(int(path.stem.removeprefix("table")), number, method, cell)


def our_quotations(root: Path) -> set[str]:
    """Return the quotations of the claims, in the code and in the results, and those in prose."""
    read = partial(read_result, root=root)
    topics = claims.by_topic(read, {number: read(f"table{number}") for number in range(2, 7)})
    found = {claim.quotation for topic in topics.values() for claim in topic}
    found |= set(read("claims")["quotation"])
    prose = [(root / page).read_text("utf-8") for page in PAGES]
    for path in (path for pattern in NOTEBOOKS for path in root.glob(pattern)):
        cells = json.loads(path.read_text("utf-8"))["cells"]
        prose += ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown"]
    for text in prose:
        without_code = re.sub(r"(?s)```.*?```|`.*?`|<img .*?>", "", text)
        found |= set(re.findall(r'["\u201c]([^"\u201d]+)["\u201d]', without_code))
    return {" ".join(quotation.split()) for quotation in found}


def is_quoted(quotation: str, latex: str) -> bool:
    """Say whether the source has these whole words, with nothing but formulas left out."""

    text = re.sub(r"(?<!\\)\$(.+?)\$", rf"{OPENS}\g<1>{CLOSES}", " ".join(latex.split()))
    dollars, formula = f"[{OPENS}{CLOSES}]*", f"{OPENS}[^{CLOSES}]*{CLOSES}"
    parts = (dollars.join(map(re.escape, part)) for part in quotation.split(OMISSION))
    return bool(re.search(rf"(?<!\w){formula.join(parts)}(?!\w)", text))


def digests(root: Path) -> dict[str, str]:
    """Return each item under its digest."""
    items = [*our_values(root), *(f'"{quotation}"' for quotation in our_quotations(root))]
    return {hashlib.sha256(item.encode()).hexdigest()[:16]: item for item in sorted(items)}


def faults_against_source(root: Path, latex: str) -> list[str]:
    """Return what we have and the source has not, and the values that we lack."""
    ours, theirs = set(our_values(root)), set(values_in_source(latex))
    invented = [f'"{text}"' for text in our_quotations(root) if not is_quoted(text, latex)]
    return [
        *(f"not in the source: {item}" for item in sorted([*(ours - theirs), *invented])),
        *(f"only in the source: {item}" for item in sorted(theirs - ours)),
    ]


def faults_against_record(root: Path) -> list[str]:
    """Return what was never verified, and how many verified items have gone."""
    now, verified = digests(root), json.loads((root / RECORD).read_text("utf-8"))["items"]
    faults = [f"never verified: {item}" for digest, item in now.items() if digest not in verified]
    gone = len(set(verified) - set(now))
    return [*faults, f"{gone} verified items have changed or gone"] if gone else faults


def check(root: Path, source: Path | None, *, record: bool = False) -> list[str]:
    """Print what is checked against what, and return the faults."""
    items = digests(root)
    quotations = sum(item.startswith('"') for item in items.values())
    what = f"{len(items) - quotations} values and {quotations} quotations"
    if source is None:
        print(f"No source was named, so {what} are checked against the digests in {RECORD}.")
        return faults_against_record(root)

    latex = latex_source(source)
    sha256 = hashlib.sha256(latex).hexdigest()
    faults = faults_against_source(root, without_comments(latex.decode(errors="replace")))
    if record and not faults:
        verified = {"source_sha256": sha256, "items": sorted(items)}
        (root / RECORD).write_text(json.dumps(verified, indent=1) + "\n", "utf-8")
    is_ours = sha256 == json.loads((root / RECORD).read_text("utf-8"))["source_sha256"]
    print(f"This {'is' if is_ours else 'is NOT'} the source that we checked (SHA-256 {sha256}).")
    print(f"{what} are checked against it.")
    return faults


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", type=Path, nargs="?", help="a .tex file, or arXiv's archive")
    parser.add_argument("--record", action="store_true", help=f"if all is found, write {RECORD}")
    args = parser.parse_args()
    if args.record and not args.source:
        parser.error("--record needs the source")
    try:
        faults = check(ROOT, args.source and args.source.expanduser(), record=args.record)
    except (OSError, EOFError, ValueError, tarfile.TarError, zlib.error) as error:
        sys.exit(f"error: cannot check against {args.source or RECORD}: {error}")
    if faults:
        sys.exit("\n".join(faults))
    print("All agree.")


if __name__ == "__main__":
    main()
