"""What the notebooks call: `experiments`, their `audit`, trials `beyond` them, and `running`.

Notebooks that readers have copied import these modules without the folder, as in
``from efd_paper.paper import signals``. Those names give the same modules, loaded on first use.
"""

from __future__ import annotations

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

_FOLDERS = {
    "experiments": ("cost", "drawings", "figures", "scoring", "signals", "tfr", "two_tone"),
    "audit": ("causes", "claims", "comparison", "robustness"),
    "beyond": ("own_signal", "trials"),
    "running": ("files", "notebook", "provenance", "report", "runner"),
}
_PLACES = {f"{__name__}.audit_figures": f"{__name__}.audit.figures"} | {
    f"{__name__}.{name}": f"{__name__}.{folder}.{name}"
    for folder, names in _FOLDERS.items()
    for name in names
}


class _ShortNames(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in _PLACES else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(_PLACES[module.__name__])


sys.meta_path.append(_ShortNames())
