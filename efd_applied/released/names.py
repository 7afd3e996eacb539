"""Where each name of an earlier release lives now.

Nothing in the table is imported before it is asked for. The wheel's stubs for type checkers are
made from the same table.
"""

from __future__ import annotations

import sys
from functools import partial
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

# A released name, and where it lives now: "module" or "module:member". A package takes its
# modules along, but for those with a row of their own.
MOVED = {
    "efd_paper.Recording": "efd_applied:Recording",
    "efd_paper.causal_efd": "efd_applied:causal_efd",
    "efd_paper.read_signal": "efd_applied:read_signal",
    "efd_paper.refined_efd": "efd_applied:refined_efd",
    "efd_paper.tracked_efd": "efd_applied:tracked_efd",
    "efd_paper.analysis": "efd_applied.analysis",
    "efd_paper.audit.figures": "efd_applied.released.figures",
    "efd_paper.audit.robustness": "efd_applied.released.robustness",
    "efd_paper.audit.verdict": "efd_applied.released.verdict",
    "efd_paper.cli": "efd_applied.cli",
    "efd_paper.display": "efd_applied.views.tables",
    "efd_paper.labels": "efd_applied.labels",
    "efd_paper.methods.by_name": "efd_applied.methods.by_name",
    "efd_paper.methods.ours": "efd_applied.methods",
    "efd_paper.methods.published": "efd_paper.methods",
    "efd_paper.plots": "efd_applied.views",
    "efd_paper.readers": "efd_applied.readers",
    "efd_paper.running.files": "efd_applied.released.notebook",
    "efd_paper.running.notebook": "efd_applied.released.notebook",
    "efd_paper.spectrum_plot": "efd_applied.views.spectrum",
    "efd_paper.units": "efd_applied.units",
    "efd_paper.working_days": "efd_applied.working_days",
    # The notebooks of 0.2.0 and 0.3.0 import these.
    "efd_paper.paper.audit": "efd_paper.audit",
    "efd_paper.paper.audit.figures": "efd_applied.released.figures",
    "efd_paper.paper.audit.robustness": "efd_applied.released.robustness",
    "efd_paper.paper.beyond": "efd_applied.trials",
    "efd_paper.paper.beyond.trials": "efd_applied.trials.refined",
    "efd_paper.paper.experiments": "efd_paper.experiments",
    "efd_paper.paper.running": "efd_paper.running",
    "efd_paper.paper.running.files": "efd_applied.released.notebook",
    "efd_paper.paper.running.notebook": "efd_applied.released.notebook",
    "efd_paper.paper.sources": "efd_paper.sources",
    # Those of 0.1.0 have no folders.
    "efd_paper.paper": "efd_paper.experiments",
    "efd_paper.paper.audit_figures": "efd_applied.released.figures",
    "efd_paper.paper.causes": "efd_paper.audit.causes",
    "efd_paper.paper.claims": "efd_paper.audit.claims",
    "efd_paper.paper.comparison": "efd_paper.audit.comparison",
    "efd_paper.paper.files": "efd_applied.released.notebook",
    "efd_paper.paper.notebook": "efd_applied.released.notebook",
    "efd_paper.paper.own_signal": "efd_applied.trials.own_signal",
    "efd_paper.paper.provenance": "efd_paper.running.provenance",
    "efd_paper.paper.report": "efd_paper.running.report",
    "efd_paper.paper.robustness": "efd_applied.released.robustness",
    "efd_paper.paper.runner": "efd_paper.running.runner",
    "efd_paper.paper.trials": "efd_applied.trials.refined",
    # Members that left a module. The module stands under its present name.
    "efd_paper.audit.causes.emd_limit": "efd_applied.released.causes:emd_limit",
    "efd_paper.audit.causes.emd_sifted": "efd_applied.released.causes:emd_sifted",
    "efd_paper.audit.causes.shifted_fdm": "efd_applied.released.causes:shifted_fdm",
    "efd_paper.audit.causes.sig5_literal_scans": "efd_applied.released.causes:sig5_literal_scans",
    "efd_paper.audit.causes.sig5_tied_cuts": "efd_applied.released.causes:sig5_tied_cuts",
    "efd_paper.audit.causes.sig5_with_cuts": "efd_applied.released.causes:sig5_with_cuts",
    "efd_paper.audit.causes.table5_variants": "efd_applied.released.causes:table5_variants",
    "efd_paper.audit.causes.vmd_with_gap": "efd_applied.released.causes:vmd_with_gap",
    "efd_paper.audit.trials.win_table": "efd_applied.released.robustness:win_table",
    "efd_paper.experiments.scoring.REFINED": "efd_applied.trials.contest:REFINED",
    "efd_paper.running.report.verdict": "efd_applied.released.notebook:verdict",
    # A name that `scoring.decompose` took.
    "efd_paper.experiments.method_list.Refined (ours)": "efd_applied.trials.contest:REFINED",
}


def load(name: str) -> Any:
    """Return what a name in the table stands for."""
    return resolve_name(MOVED[name])


def member(module: str, name: str) -> Any:
    """Serve as the ``__getattr__`` of `module`, for what has left it."""
    released = f"{module}.{name}"
    if released not in MOVED:
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    return load(released) if ":" in MOVED[released] else import_module(released)


def _present_name(module: str) -> str | None:
    """Return the name that a released module has now, or None if it has not moved."""
    if module in MOVED:
        return None if ":" in MOVED[module] else MOVED[module]
    package, _, last = module.rpartition(".")
    moved_package = _present_name(package) if package else None
    return moved_package and f"{moved_package}.{last}"


def _package_member(released: str, present: ModuleType, name: str) -> Any:
    """Return a member of a moved package. Its modules go through the table, since some left."""
    if not name.startswith("__") and find_spec(f"{released}.{name}"):
        return import_module(f"{released}.{name}")
    return getattr(present, name)


def find_module(name: str) -> ModuleSpec | None:
    """Return how to import a released module, or None if there never was one of that name."""
    present = _present_name(name)
    spec = find_spec(present) if present else None
    if spec is None:
        return None
    is_package = spec.submodule_search_locations is not None
    return ModuleSpec(name, _Forwarder(), loader_state=present, is_package=is_package)


class _Forwarder(Loader):
    """Loads released modules: each is the present module, under a second name."""

    def exec_module(self, module: Any) -> None:
        present = import_module(module.__spec__.loader_state)
        if hasattr(present, "__path__"):
            module.__getattr__ = partial(_package_member, module.__name__, present)
        else:
            vars(present).setdefault("__getattr__", partial(member, present.__name__))
            sys.modules[module.__name__] = present
