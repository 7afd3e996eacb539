"""The one conclusion, for the README, the report and the terminal, worded from the results."""

from __future__ import annotations

import pandas as pd

from efd_paper import efd
from efd_paper.experiments.scoring import errors
from efd_paper.experiments.signals import sig4

from . import claims
from .comparison import tally
from .criteria import verdict_of

OPENINGS = {
    "holds": "The paper's central claim holds: the ideal filter bank of EFD avoids",
    "partly": "The paper's central claim holds in part: the ideal filter bank of EFD partly avoids",
    "fails": "The paper's central claim fails: the ideal filter bank of EFD does not avoid",
}


def in_words(cells: pd.DataFrame, ratios: pd.DataFrame, perturbed: pd.DataFrame) -> str:
    """Return the conclusion in three sentences."""
    ours = cells["reproduced"].unstack()
    central = verdict_of(claims.mode_mixing(ratios, ours.loc[4]).checks)
    wins = (perturbed["EFD"] < perturbed["EWT"]).sum()

    case = sig4()
    as_written = errors(efd(case.x, case.n_modes, extension="periodic").modes, case)[0]
    mirrored = ours.loc[(3, "C1"), "EFD"]

    always_best = (ours.drop(5).groupby("table").mean().idxmin(axis=1) == "EFD").all()
    table5_differs = (cells.loc[5, "verdict"] == "differs").any()
    return (
        f"{OPENINGS[central]} the mode mixing of the empirical wavelet transform (EWT) on closely "
        f"spaced modes, and EFD is more accurate than EWT in {wins} of {len(perturbed)} trials "
        "with added noise, random phases or random lengths. "
        "The published numbers need a step that the paper never mentions: without mirror "
        f"extension of the signal, its equations give an RMSE of {as_written:.2g} instead of "
        f"{mirrored:.2g} on the first component of its signal Sig4. "
        f"EFD is {'the' if always_best else 'not the'} most accurate method on every signal, and "
        f"Table 5 (time-frequency errors) {'could not be' if table5_differs else 'was'} reproduced."
    )


def in_counts(cells: pd.DataFrame, judged: pd.DataFrame) -> str:
    """Return the counts, a line each. Claims that rest on timings vary, and are left out."""
    own = cells.xs("EFD", level="method").drop(5)["verdict"]
    notes = cells.loc[cells["verdict"] == "differs", "note"]
    chance = cells["note"].str.startswith("Agrees by chance", na=False).sum()
    timed = judged["section"].str.contains(claims.TIMED_SECTION, regex=False)
    return (
        f"EFD's RMSEs: {tally(own)} (the {len(own)} published in Tables 2-4; "
        "close is within 10 %)\n"
        f"All methods: {tally(cells['verdict'])} "
        f"(the {len(cells)} values of Tables 2-5; {chance} close by chance)\n"
        f"Differences: {notes.str.startswith('Likely').sum()} of the {len(notes)} "
        "have a likely cause\n"
        f"Claims:      {tally(judged.loc[~timed, 'verdict'], claims.VERDICTS)} "
        f"({timed.sum()} more rest on timings)"
    )
