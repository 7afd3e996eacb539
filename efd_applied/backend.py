"""All that ``efd_paper`` asks of this package, which it does through ``efd_paper._moved``.

Each is loaded on first use, so that a table does not wait for Matplotlib.
"""

from pkgutil import resolve_name
from typing import Any

SERVICES = {
    # The methods of a `Decomposition` that the paper does not need.
    "describe": "efd_applied.views.tables:description",
    "instantaneous": "efd_applied.measures.outline:amplitudes_and_frequencies",
    "lines": "efd_applied.methods.refined.line_table:line_table",
    "line_counts": "efd_applied.methods.refined.line_table:line_counts",
    "plot": "efd_applied.views:overview",
    # A Series or a DataFrame as the input of one of the paper's methods.
    "labelled": "efd_applied.labelled:labelled",
    # Sweeps on a Dask cluster.
    "on_cluster": "efd_applied.cluster:on_cluster",
    # ``python -m efd_paper``.
    "command": "efd_applied.cli:main",
    # What earlier releases had.
    "released_member": "efd_applied.released.names:member",
    "released_module": "efd_applied.released.names:find_module",
    "restore_details": "efd_applied.details:restore",
}


def __getattr__(name: str) -> Any:
    if name not in SERVICES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return resolve_name(SERVICES[name])
