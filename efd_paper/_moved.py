"""The one door to ``efd_applied``: no other module of this package names it.

Behind it are the tools for one's own signals, and the names of earlier releases, which programs,
copied notebooks and pickles still use. It opens only when one of those is asked for, so the
replication runs with that package deleted.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec
from typing import Any

PACKAGE = "efd_applied"
EXPORTS = ["Recording", "causal_efd", "read_signal", "refined_efd", "tracked_efd"]  # of both


def is_installed() -> bool:
    """Say whether there is anything behind the door."""
    return find_spec(PACKAGE) is not None


def backend() -> Any:
    """Return the module that lists all that this package may ask of the other."""
    if not is_installed():
        raise ModuleNotFoundError(f"this needs the package {PACKAGE}; make paper does not")
    return import_module(f"{PACKAGE}.backend")


def member(module: str, name: str) -> Any:
    """Serve as the ``__getattr__`` of `module`, for what a release had there."""
    folders = vars(sys.modules[module]).get("__path__", [])
    if name.startswith("__") or not _may_be_released(f"{module}.{name}", folders):
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    return backend().released_member(module, name)


class ReleasedModules:
    """Lets ``import`` find the modules that a release had, and that have no file any more.

    It must be asked first: an updated checkout may still have the old folders, with nothing but
    ``__pycache__`` in them, and Python would take those for packages.
    """

    def find_spec(self, name: str, path: Any, target: object = None) -> ModuleSpec | None:
        return backend().released_module(name) if _may_be_released(name, path) else None


def _may_be_released(name: str, folders: list[str]) -> bool:
    """Say whether a name is of this package, has no file in `folders`, and can be looked up."""
    if not name.startswith("efd_paper."):
        return False
    return not getattr(PathFinder.find_spec(name, folders), "origin", None) and is_installed()
