"""Shares, medians and contests, with 95 % intervals. Two methods are compared signal by signal."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import scipy

SIGNIFICANCE = 0.05  # the chance that one of two equally good methods wins
OUTCOMES = ("wins", "ties", "loses")


def share(outcomes: Sequence[bool] | pd.Series) -> str:
    """Return the percentage of true outcomes with its Wilson interval."""
    test = scipy.stats.binomtest(int(np.sum(outcomes)), len(outcomes))
    low, high = test.proportion_ci(method="wilson")
    return f"{100 * np.mean(outcomes):.1f} % ({100 * low:.1f} to {100 * high:.1f})"


def median(values: pd.Series) -> str:
    """Return the median with its interval by order statistics, if there are enough values."""
    low, high = scipy.stats.quantile_test(values).confidence_interval()
    return f"{values.median():#.2g}" + ("" if np.isnan(low) else f" ({low:#.2g} to {high:#.2g})")


def outcome(own: pd.Series, rival: pd.Series) -> str:
    """Return "wins", "ties" or "loses", from a method's and a rival's errors on the same signals.

    This is the sign test: of the signals on which the two differ, the share that is won must be
    farther from one half than chance explains.
    """
    won, lost = int((own < rival).sum()), int((own > rival).sum())
    if won == lost or scipy.stats.binomtest(won, won + lost).pvalue > SIGNIFICANCE:
        return "ties"
    return "wins" if won > lost else "loses"


def against_efd(errors: pd.DataFrame) -> pd.DataFrame:
    """Return each method's median error, the least first, and how EFD fares against it."""
    ordered = errors[errors.median().sort_values(kind="stable").index]
    rivals = ordered.drop(columns="EFD")
    table = ordered.apply(median).to_frame("median RMSE").rename_axis("method")
    table["trials that EFD wins"] = rivals.gt(errors["EFD"], axis=0).apply(share)
    table["so EFD"] = rivals.apply(lambda rival: outcome(errors["EFD"], rival))
    return table
