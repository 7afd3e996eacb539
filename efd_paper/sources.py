"""Where the notebooks, the published tables and the report's pages of the docs are."""

from pathlib import Path

_TOP = Path(__file__).resolve().parents[1]
# A checkout has them beside the package; a wheel installs a copy under the same names.
_CHECKOUT = (_TOP / "notebooks" / "01_overview.ipynb").exists()
SOURCES = _TOP if _CHECKOUT else _TOP / "efd_paper_sources"
