"""The one verdict, for the README, the report and the terminal, worded from the saved results."""

from __future__ import annotations

import pandas as pd

from efd_paper.paper.experiments.scoring import METHODS
from efd_paper.paper.experiments.two_tone import failing_shares

from . import claims
from .comparison import tally

PLACES = ("first", "second", "third", "fourth", "fifth", "sixth")
LEVEL = 2  # times within this factor are about level: a busy machine moves them by a third


def in_words(
    cells: pd.DataFrame, ratios: pd.DataFrame, perturbed: pd.DataFrame, times: pd.DataFrame
) -> str:
    """Return the verdict as a paragraph."""
    own = cells.xs("EFD", level="method").drop(5)["verdict"]
    means = cells["reproduced"].drop(5).groupby(["table", "method"]).mean().unstack()
    places = [PLACES[int(place) - 1] for place in means.rank(axis=1, method="min")["EFD"]]
    phases = perturbed.xs("phases", level="condition")
    shares = failing_shares(ratios)
    rival = shares.drop("EFD").index[0]
    relative = times[list(METHODS[1:])].div(times["EFD"], axis=0).median()
    level = [m for m in relative.index if 1 / LEVEL <= relative[m] <= LEVEL]
    table5 = cells.loc[5, "verdict"]
    return (
        f"Of EFD's {len(own)} errors in Tables 2-4, {(own == 'exact').sum()} come out exactly as "
        f"published and {(own == 'close').sum()} within 10 %. By mean RMSE it is {places[0]}, "
        f"{places[1]} and {places[2]} of the six methods on the paper's three signals, and with "
        f"random phases it is best in {(phases.idxmin(axis=1) == 'EFD').sum()} of {len(phases)} "
        f"draws. It fails on {shares['EFD']:.1f} % of the two-tone map, against "
        f"{shares[rival]:.1f} % for the best rival, {rival}; the rivals' order there hangs on one "
        f"sample. In speed it is about level with {' and '.join(level) or 'no rival'}, and ahead "
        f"of {(relative > LEVEL).sum()} of its 5 rivals. Table 5, whose grid the paper does not "
        f"give, differs in {(table5 == 'differs').sum()} of {len(table5)} cells."
    )


def in_counts(cells: pd.DataFrame, judged: pd.DataFrame) -> str:
    """Return the counts in three lines. Claims that rest on timings vary, and are left out."""
    notes = cells.loc[cells["verdict"] == "differs", "note"]
    chance = cells["note"].str.startswith("Agrees by chance", na=False).sum()
    timed = judged["section"].str.contains(claims.TIMED_SECTION, regex=False)
    return (
        f"Numbers: {tally(cells['verdict'])} "
        f"(of {len(cells)} in Tables 2-5; {chance} agreeing by chance)\n"
        f"Causes:  {notes.str.startswith('Likely').sum()} of the {len(notes)} differences "
        "have a likely cause\n"
        f"Claims:  {tally(judged.loc[~timed, 'verdict'], claims.VERDICTS)} "
        f"(of {(~timed).sum()}; {timed.sum()} more rest on timings)"
    )
