"""Our numbers beside the published ones. Nothing else reads ``data/published``."""

import pandas as pd

from efd_paper.experiments.method_list import names
from efd_paper.experiments.scoring import METHODS
from efd_paper.experiments.tuning import PREDICTED_VMD, TUNED
from efd_paper.sources import SOURCES

VERDICTS = ("exact", "close", "differs")
PLURALS = {
    "differs": "differ",
    "holds": "hold",
    "partly": "hold in part",
    "fails": "fail",
    "not testable": "are not testable",
}
SINGULARS = {"partly": "holds in part", "not testable": "is not testable"}


def published_table(number: int) -> pd.DataFrame:
    """Return one of the paper's Tables 2-6."""
    return pd.read_csv(SOURCES / "data" / "published" / f"table{number}.csv", index_col=0)


def verdict(reproduced: float, published: float) -> str:
    """Say "exact" (same three digits, or both zero), "close" (within 10 %) or "differs".

    Examples
    --------
    >>> verdict(0.01121, 0.0112), verdict(0.012, 0.0112), verdict(0.02, 0.0112)
    ('exact', 'close', 'differs')
    """
    if f"{reproduced:.2e}" == f"{published:.2e}" or (published == 0 and abs(reproduced) < 1e-12):
        return "exact"
    return "close" if abs(reproduced - published) <= 0.1 * published else "differs"


def by_chance(number: int, word: str) -> bool:
    """Say whether a verdict means nothing: Table 5's grid is unknown, so ours is another one."""
    return number == 5 and word != "differs"


def compare(number: int, table: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each cell of the paper's methods, with its published value and verdict."""
    published = published_table(number)
    rows = []
    for component in table.index:
        for method in table.columns.intersection(METHODS):
            theirs, ours = published.loc[component, method], table.loc[component, method]
            rows.append((number, component, method, theirs, ours, verdict(ours, theirs)))
    labels = ["table", "component", "method"]
    columns = [*labels, "published", "reproduced", "verdict"]
    return pd.DataFrame(rows, columns=columns).set_index(labels)


def with_published(number: int, table: pd.DataFrame) -> pd.DataFrame:
    """Return `table` in the paper's layout, with the published row and the verdicts under ours.

    A method that is not the paper's has neither.
    """
    published, methods = published_table(number), [m for m in table if not m.endswith(" IQR")]
    papers = [method for method in methods if method in METHODS]
    rows = {}
    for label, ours in table.iterrows():
        theirs = published.loc[label]
        rows[label, "reproduced"] = {m: scientific(ours[m]) for m in methods}
        if number == 6:  # other machines and languages: the spread says more than a verdict
            rows[label, "IQR"] = {m: scientific(ours[f"{m} IQR"]) for m in methods}
        rows[label, "published"] = {m: scientific(theirs[m]) for m in papers}
        if number != 6:
            words = {m: verdict(ours[m], theirs[m]) for m in papers}
            rows[label, "verdict"] = {
                m: f"{word} by chance" if by_chance(number, word) else word
                for m, word in words.items()
            }
    return pd.DataFrame(rows, methods).T.fillna("-").rename_axis([published.index.name, "value"])


def without_added(table: pd.DataFrame) -> pd.DataFrame:
    """Return a result without the columns of added methods, which no verdict may depend on."""
    if "EFD" not in table:  # its columns are no methods
        return table
    known = (
        *names("paper", "variant", "control", "ours"),
        *TUNED.values(),
        PREDICTED_VMD,
        "Benchmark",
    )
    return table[[column for column in table if column.removesuffix(" IQR") in known]]


def scientific(value: float) -> str:
    """Format as the paper does, to three digits."""
    return f"{value:.2e}" if value else "0"


def largest_miss(number: int, table: pd.DataFrame) -> float:
    """Return the largest relative distance of a cell of `table` from its published value."""
    cells = compare(number, table)
    return float((cells["reproduced"] / cells["published"] - 1).abs().max())


def tally(verdicts: pd.Series, kinds: tuple[str, ...] = VERDICTS) -> str:
    """Count verdicts in words."""
    counts = {kind: (verdicts == kind).sum() for kind in kinds}
    return ", ".join(
        f"{count} {(SINGULARS if count == 1 else PLURALS).get(kind, kind)}"
        for kind, count in counts.items()
    )
