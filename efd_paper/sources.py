"""Where the notebooks, the published tables, the saved results and the report's pages are."""

from pathlib import Path

import pandas as pd

_TOP = Path(__file__).resolve().parents[1]
# A checkout has them beside the package; a wheel installs a copy under the same names.
_CHECKOUT = (_TOP / "notebooks" / "01_overview.ipynb").exists()
SOURCES = _TOP if _CHECKOUT else _TOP / "efd_paper_sources"


def read_result(name: str, index: int = 1, root: Path = SOURCES) -> pd.DataFrame:
    """Read a table that a notebook saved under `root`; `index` counts its label columns."""
    wanted = f"data/results/{name}.csv"
    if not (root / wanted).exists():
        raise FileNotFoundError(
            f"{root} has no {wanted}; first run the notebook that makes it into that folder "
            "(the Makefile has a table of them)"
        )
    return pd.read_csv(root / wanted, index_col=list(range(index)))
