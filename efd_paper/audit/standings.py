"""Where a method that is not the paper's wins, ties and loses against each rival."""

from collections.abc import Iterator, Sequence

import pandas as pd

from efd_paper.experiments import two_tone
from efd_paper.experiments.method_list import EWT_TWICE
from efd_paper.experiments.scoring import METHODS
from efd_paper.experiments.tuning import TUNED

from . import intervals
from .comparison import without_added
from .criteria import TIE, Reader

Tests = dict[str, pd.DataFrame]  # by name, the errors or times of each method; less is better

RIVALS = (*METHODS, EWT_TWICE, *TUNED.values())
MAP = "Fig. 14"  # scored by the failing percentage
TRIALS = "Trials"  # scored by the median RMSE
TIMES = "Table 6"  # in seconds
POLE = "Polar motion"  # scored by the relative error
SAME_ERROR = 1.01  # single errors within this factor tie
MOST_MODES = 10  # to a component; among more, it is the pairing with the truth that chooses
REGIONS = {"closest tones": two_tone.CLOSEST, "closest, of similar size": two_tone.CLOSEST_SIMILAR}
LEGEND = (
    "Less is better. Scores are RMSEs, but seconds in Table 6, failing percentages in Fig. 14\n"
    "and relative errors on the pole. Fig. 14 and the trials are decided by the sign test.\n"
    f"Single errors tie within a factor of {SAME_ERROR}, and times within a factor of {TIE}."
)
COLUMNS = ["method", "rival", "test", "case", "score", "rival_score", "outcome"]


def _cases(test: str, table: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """Yield each case of a test with its rows. Those of the map are 100 where a method fails."""
    if test != MAP:
        yield from table.groupby(level=0, sort=False)
        return
    failing, inside = 100.0 * (table > two_tone.THRESHOLD), two_tone.regions(table)
    yield "whole map", failing
    for name, region in REGIONS.items():
        if inside[region].any():
            yield name, failing.loc[inside.index[inside[region]]]


def _outcome(test: str, own: pd.Series, rival: pd.Series) -> str:
    if test in (MAP, TRIALS):
        return intervals.outcome(own, rival)
    margin = TIE if test == TIMES else SAME_ERROR
    ours, theirs = own.item(), rival.item()
    return "wins" if margin * ours < theirs else "loses" if margin * theirs < ours else "ties"


def has_too_many_modes(counts: pd.DataFrame, method: str) -> bool:
    """Say so from the number of modes in each trial. EFD's is that of the components."""
    return bool((counts[method] / counts["EFD"]).replace(float("inf"), 0).median() > MOST_MODES)


def standings(tests: Tests, methods: Sequence[str], counts: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each method, rival, test and case.

    A method that `has_too_many_modes` by the `counts` can win on time alone.
    """
    rows = []
    for method in map(str, methods):
        is_barred = has_too_many_modes(counts, method)
        for test, table in tests.items():
            for case, own in _cases(test, table):
                scores = own.mean() if test == MAP else own.median()
                for rival in (name for name in RIVALS if name in table):
                    word = _outcome(test, own[method], own[rival])
                    word = "ties" if word == "wins" and is_barred and test != TIMES else word
                    rows.append((method, rival, test, case, scores[method], scores[rival], word))
    return pd.DataFrame(rows, columns=COLUMNS)


def digest(table: pd.DataFrame, method: str) -> pd.DataFrame:
    """Return one method's `standings` in each case, against EFD and the best other rival."""
    own = table[table["method"] == method].set_index(["test", "case"])
    efd, others = own[own["rival"] == "EFD"], own[own["rival"] != "EFD"]
    best = others.sort_values("rival_score", kind="stable").groupby(["test", "case"]).first()
    columns = {
        "score": efd["score"],
        "EFD's": efd["rival_score"],
        "against EFD": efd["outcome"],
        "best other rival": best["rival"],
        "its score": best["rival_score"],
        "against it": best["outcome"],
    }
    return pd.DataFrame(columns, efd.index)


def report(table: pd.DataFrame, method: str, counts: pd.DataFrame) -> list[str]:
    """Return the sentences that go with a method's `digest`."""
    short = digest(table, method)
    lines = [
        f"Against {whom}, it "
        + ", ".join(f"{word} {(short[column] == word).sum()}" for word in intervals.OUTCOMES)
        + f" of {len(short)} cases."
        for whom, column in (("EFD", "against EFD"), ("the best other rival", "against it"))
    ]
    if has_too_many_modes(counts, method):
        lines.append(
            f"It returns over {MOST_MODES} modes to a component, and picking among so many needs "
            "the truth.\nSo it can win on time alone; select or merge its modes first."
        )
    return lines


def of_a_run(read: Reader) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the `standings` of the added methods in saved results, and their counts of modes."""
    tests = {f"Table {k}": read(f"table{k}", 1) for k in (2, 3, 4, 6)}
    tests[MAP], tests[TRIALS] = read("two_tone_sample", 2), read("perturbed_errors", 3)
    tests[POLE], counts = read("polar_motion", 1), read("perturbed_mode_counts", 3)
    added = tests["Table 2"].columns.drop(without_added(tests["Table 2"]).columns)
    return standings(tests, added, counts), counts
