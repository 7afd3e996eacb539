"""Write a modal analysis of one recording: the work behind ``efd modal``."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from efd_applied.methods.modal import ModalResult, modal_analysis
from efd_applied.readers import Recording
from efd_applied.times.units import readable_units
from efd_paper.printing import as_cell

OUTPUTS = ("modal_table.csv", "shapes.csv", "modal.png", "modal.json")


def analysed(recording: Recording, n_modes: int | None, **steering: Any) -> ModalResult:
    """Return the modes of all the recording's columns, under their own names."""
    table = pd.DataFrame(recording.samples.T, columns=list(recording.columns), copy=False)
    return modal_analysis(table, n_modes, fs=recording.fs, axis=0, **steering)


def write(result: ModalResult, recording: Recording, title: str, folder: Path) -> dict[str, Any]:
    """Write the table, the shapes and the figure. Return what the summary says of the modes."""
    table = result.to_frame()
    table.to_csv(folder / "modal_table.csv", lineterminator="\n")
    sensors = list(map(as_cell, result.sensors))
    rows = pd.MultiIndex.from_product([table.index, sensors], names=["mode", "sensor"])
    parts = {"real": result.shapes.real.ravel(), "imaginary": result.shapes.imag.ravel()}
    pd.DataFrame(parts, rows).to_csv(folder / "shapes.csv", lineterminator="\n")
    result._drawn(Figure(), title, unit_of(recording)).savefig(folder / "modal.png", dpi=150)
    return {
        "excitation": result.excitation,
        "modes": table.to_dict("records"),
        "harmonics": result.harmonics.tolist(),
        "notes": [*recording.notes, *result.notes],
    }


def unit_of(recording: Recording) -> str:
    """Return the unit of the recording's frequencies."""
    return "Hz" if recording.time_unit == "s" else readable_units(1, recording.time_unit).frequency
