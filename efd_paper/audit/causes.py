"""Record which small change brings a published value back. Notebook 08 tries the changes."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from efd_paper.arrays import Floats
from efd_paper.experiments.scoring import component_index, errors
from efd_paper.experiments.signals import Case
from efd_paper.methods.emd import sifter

from .comparison import by_chance, compare, largest_miss, scientific


class Cause(NamedTuple):
    """A suspected cause, and the cells of a table as they come out with it."""

    text: str
    table: int
    values: pd.DataFrame


def scored(case: Case, modes: dict[str, Floats]) -> pd.DataFrame:
    """Return the RMSEs of bare arrays of modes."""
    return pd.DataFrame({k: errors(m, case) for k, m in modes.items()}, component_index(case))


def sifted_modes(case: Case, sifts: int) -> Floats:
    """Return EMD's modes with the first sifted a fixed number of times, and the others as usual."""
    first, rest = sifter(FIXE=sifts).emd(case.x, max_imf=1)
    return np.vstack((first, sifter().emd(rest)))


def nearest(table: int, outcomes: list[pd.DataFrame]) -> list[int]:
    """Return the indices of `outcomes`, nearest to the published table first."""
    return sorted(range(len(outcomes)), key=lambda k: round(largest_miss(table, outcomes[k]), 9))


def annotated(
    tables: dict[int, pd.DataFrame], causes: list[Cause], tried: dict[int, str]
) -> pd.DataFrame:
    """Return the comparison, with a note on each inexact cell that a cause brings back.

    A cause earns a note only if the cell's verdict improves with it. A cell that differs and has
    no such cause is marked unknown, with what was `tried` for its table. The column `cause` says
    "likely" or "unknown" for a cell that differs, and "chance" for one that agrees by chance.
    """
    cells = pd.concat([compare(number, table) for number, table in tables.items()])
    notes, kinds = dict.fromkeys(cells.index, ""), dict.fromkeys(cells.index, "")
    for cause in causes:
        for key, row in compare(cause.table, cause.values).iterrows():
            change = cells.loc[key, "verdict"], row["verdict"]
            if change in {("differs", "close"), ("differs", "exact"), ("close", "exact")}:
                value = f"{scientific(row['reproduced'])} ({row['verdict']})"
                lead = f"{notes[key]} Or else" if notes[key] else "Likely cause"
                notes[key] = f"{lead}: {cause.text}. With it: {value}."
    for key in cells.index[cells["verdict"] == "differs"]:
        attempt = tried.get(key[0], "the causes in the differences notebook")
        kinds[key] = "likely" if notes[key] else "unknown"
        notes[key] = notes[key] or f"Cause unknown. Tried: {attempt}."
    for key, cell in cells.iterrows():
        if by_chance(key[0], cell["verdict"]):
            kinds[key] = "chance"
            notes[key] = "Agrees by chance: the paper's grid is unknown, and its neighbours differ."
        elif cell["reproduced"] == 0:
            notes[key] = f"{notes[key]} Our 0 stands for an error under 1e-12.".lstrip()
    return cells.assign(note=list(notes.values()), cause=list(kinds.values()))
