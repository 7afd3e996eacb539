"""Tune the paper's rivals, each with the same budget, on other signals than those that are scored.

The paper gives EFD no setting but the number of modes, so EFD is not tuned.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from efd_paper import emd, fdm, vmd

from .method_list import Method
from .signals import Case
from .variants import mirrored_fdm, narrow_ewt, predicted

BUDGET = 6  # settings that a rival may try; FDM has only four


def _vmd(case: Case, **options: Any) -> Any:
    return vmd(case.x, case.n_modes, **options)


def _emd(case: Case, **options: Any) -> Any:
    return emd(case.x, case.emd_modes, **options)


def _fdm(case: Case, **options: Any) -> Any:
    return fdm(case.x, **options)


SCANS = {"LTH": "low_to_high", "HTL": "high_to_low"}
VMD_STARTS = {"even": [1000], "zero": [10_000], "peaks": [1000, 10_000, 30_000, 100_000]}  # alphas
SETTINGS: dict[str, dict[str, Callable[[Case], Any]]] = {  # each begins with that of the tables
    "EWT": {
        f"{share:g} of gamma, filtered {times}": partial(narrow_ewt, share=share, output=output)
        for times, output in (("once", "coefficients"), ("twice", "modes"))
        for share in (1, 0.1, 0.03)
    },
    "FDM": {
        f"{name}{extension}": partial(function, scan=scan)
        for extension, function in (("", _fdm), (", mirrored", mirrored_fdm))
        for name, scan in SCANS.items()
    },
    "VMD": {
        f"start {start}, alpha {alpha}": partial(_vmd, start=start, alpha=alpha)
        for start, alphas in VMD_STARTS.items()
        for alpha in alphas
    },
    "EMD": {f"sifts {k or 'by default'}": partial(_emd, sifts=k) for k in (None, 1, 2, 3, 5, 10)},
}
TUNED = {family: f"{family} tuned" for family in SETTINGS}
PREDICTED_VMD = "VMD tuned predicted (ours)"


def _run(family: str, setting: str, case: Case, _: float) -> Any:
    return SETTINGS[family][setting](case)


CANDIDATES = [
    Method(f"{family}: {setting}", "variant", partial(_run, family, setting))
    for family, settings in SETTINGS.items()
    for setting in settings
]


def best_settings(scores: pd.DataFrame) -> pd.DataFrame:
    """Return each rival's best setting, from the scores of the `CANDIDATES` on each signal.

    Less is better, and of equal settings the first is taken.
    """
    best = {
        family: scores.filter(like=f"{family}: ").idxmin(axis=1).str.removeprefix(f"{family}: ")
        for family in SETTINGS
    }
    return pd.DataFrame(best).rename_axis("signal")


def tuned_methods(settings: pd.DataFrame) -> list[Method]:
    """Return the rivals, which run with the `best_settings` for the signal that they are given."""

    def run(family: str, case: Case, alpha: float) -> Any:
        return _run(family, settings.loc[case.name, family], case, alpha)

    return [Method(name, "variant", partial(run, family)) for family, name in TUNED.items()]


def predicted_vmd(settings: pd.DataFrame) -> Method:
    """Return the tuned VMD, run on the record as linear prediction continues it."""

    def run(case: Case, _: float) -> Any:
        extended, record = predicted(case)
        longer = replace(case, components=np.zeros((case.n_modes, 1)), noise=extended)
        return SETTINGS["VMD"][settings.loc[case.name, "VMD"]](longer).modes[:, record]

    return Method(PREDICTED_VMD, "ours", run)
