"""How modes are named, and how they and other tables are printed."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from .arrays import Floats

if TYPE_CHECKING:
    from pandas import DataFrame


def number(value: float) -> str:
    """Format to four digits, with no exponent for everyday sizes."""
    return f"{value:.0f}" if 1e3 <= abs(value) < 1e7 else f"{value:.4g}"


def part_names(n_modes: int) -> list[str]:
    """Return the column names of the modes and the residual."""
    return [*(f"mode_{k + 1}" for k in range(n_modes)), "residual"]


def variance_shares(parts: Sequence[Floats], axis: int) -> Floats:
    """Return each part's share of their summed variance."""
    scale = max(float(max(part.max(), -part.min())) for part in parts) or 1.0
    energy = np.array([(part / scale).var(axis=axis).sum() for part in parts], float)
    return energy / energy.sum() if energy.sum() > 1e-24 else 0 * energy


def mode_columns(frequencies: Floats, bands: Floats | None, shares: Floats) -> dict[str, list[str]]:
    """Return the table's cells, by column. The last of the `shares` is the residual's."""
    return {
        "mode": [*(str(k + 1) for k in range(len(frequencies))), "residual"],
        "frequency": [number(frequency) for frequency in frequencies],
        "period": [number(1 / frequency) if frequency else "trend" for frequency in frequencies],
        "band": [] if bands is None else [f"{number(low)} to {number(top)}" for low, top in bands],
        "energy": [f"{100 * share:.2f} %" for share in shares],
    }


def laid_out(columns: dict[str, list[str]], style: str) -> str:
    """Lay out the columns in one of ``tabulate``'s styles."""
    from tabulate import tabulate  # here, so that decomposing does not wait for it

    return str(tabulate(columns, "keys", style, disable_numparse=True, stralign="right"))


def as_cell(name: object) -> object:
    """Return a name that a spreadsheet keeps as text: an apostrophe goes before any formula."""
    is_formula = isinstance(name, str) and name.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{name}" if is_formula else name


def as_text(table: "DataFrame", spec: str = ".3g", style: str = "github") -> str:
    """Lay out a table in full, with its floats formatted by `spec` and its gaps empty."""
    from tabulate import tabulate

    flat = table.reset_index().astype(object)
    cells = flat.where(flat.notna(), "").map(
        lambda v: format(v, spec) if isinstance(v, float) else str(v)
    )
    return str(tabulate(cells.to_numpy(), list(map(str, flat)), style, disable_numparse=True))
