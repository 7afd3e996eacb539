"""Where a method that is not the paper's wins and loses, on the paper's tests and our trials."""

import numpy as np
import pandas as pd

from efd_paper.experiments import two_tone
from efd_paper.experiments.signals import TABLE_SIGNALS

from .comparison import without_added
from .criteria import TIE, Reader

TIMES = "Table 6, seconds"
SAME_ERROR = 1.01  # errors within this factor tie


def added_in(read: Reader) -> list[str]:
    """Return the added methods that the saved results have."""
    table = read("table2", 1)
    return list(table.columns.drop(without_added(table).columns))


def _scores(read: Reader) -> pd.DataFrame:
    """Return a row for each test and a column for each method. Less is better."""
    ratios, times = read("two_tone_ratios", 2), read("table6", 1)
    shares = {
        "whole map": two_tone.failing_shares(ratios),
        "closest tones": two_tone.region_shares(ratios).loc[two_tone.CLOSEST],
    }
    tests = {
        f"Table {k}, {name}, RMSE": read(f"table{k}", 1) for k, name in enumerate(TABLE_SIGNALS, 2)
    }
    tests["Table 5, RMSE"] = read("table5", 1)
    tests["Fig. 14, failing %"] = pd.DataFrame(shares).T.dropna()  # a coarse grid may have none
    tests["Trials, median RMSE"] = read("perturbed_errors", 3).groupby("signal").median()
    tests[TIMES] = times.loc[:, ~times.columns.str.endswith(" IQR")]
    return pd.concat(tests, names=["test", "case"])


def standings(read: Reader, method: str) -> pd.DataFrame:
    """Return a method's score in each test, against EFD's and the best of the other rivals'."""
    scores = _scores(read)
    own, rest = scores[method], without_added(scores).drop(columns="EFD")
    margin = np.where(scores.index.get_level_values("test") == TIMES, TIE, SAME_ERROR)

    def against(rival: pd.Series) -> np.ndarray:
        return np.select([margin * own < rival, margin * rival < own], ["wins", "loses"], "ties")

    columns = {
        method: own,
        "EFD": scores["EFD"],
        "against EFD": against(scores["EFD"]),
        "best of the rest": rest.idxmin(axis=1),
        "its score": rest.min(axis=1),
        "against the best": against(rest.min(axis=1)),
    }
    return pd.DataFrame(columns)
