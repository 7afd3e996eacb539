"""Methods that are not the paper's: load a reader's own, and check what any of them returns."""

import inspect
import random
import re
import sys
import threading
import uuid
import zlib
from collections.abc import Callable
from functools import cache, partial
from importlib import invalidate_caches
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import numpy as np

from efd_paper.checks import first_masked

from .method_list import METHOD_LIST, Method, names
from .signals import Case
from .tuning import TUNED

TAKEN = (*METHOD_LIST, *TUNED.values(), "Benchmark")  # names that label other columns
KEPT_MODULES = ("efd_paper", "efd_applied", "__")  # beside a method, but never imported again
_IMPORTING = threading.Lock()  # a Dask worker may have several threads


class MethodFailed(ValueError):
    """An added method gave no usable modes. The message names it, the signal and the cause."""


def added_methods(path: str = "") -> list[str]:
    """Return the list's added methods, and the reader's if `path` names a ``module:function``."""
    return [*names("added"), *([_load(path)] if path else [])]


def as_run(function: Callable[..., Any]) -> Callable[[Case, float], Any]:
    """Return how to call ``function(x, n_modes, fs)``, whose `fs` may be keyword-only."""
    fs = inspect.signature(function).parameters.get("fs")
    if fs and fs.kind != fs.POSITIONAL_ONLY:
        return lambda case, _: function(case.x, case.n_modes, fs=case.fs)
    return lambda case, _: function(case.x, case.n_modes, case.fs)


def _load(path: str) -> Method:
    name, load = path.rpartition(":")[2], uuid.uuid4()
    if name == path:
        raise MethodFailed(f"method must be module:function, such as my_module:ssa; got {path!r}")
    try:
        _imported(path, load)
    except (Exception, SystemExit) as error:
        raise MethodFailed(f"cannot load the method {path}: {_one_line(error)}") from None
    return Method(path if name in TAKEN else name, "added", partial(_run_imported, path, load))


def _run_imported(path: str, load: uuid.UUID, case: Case, alpha: float) -> Any:
    try:
        with _IMPORTING:
            run = _imported(path, load)
    except ModuleNotFoundError as error:
        raise MethodFailed(
            f"a worker lacks the module {error.name!r}, which {path} needs; "
            "install it there, or put its folder on the worker's PYTHONPATH"
        ) from None
    return run(case, alpha)


@cache
def _imported(path: str, load: uuid.UUID) -> Callable[[Case, float], Any]:
    """Import a method afresh for each `load`: a worker outlives a run, and the edits after it."""
    invalidate_caches()
    for name in _own_modules(re.split("[.:]", path)[0]):
        del sys.modules[name]
    return as_run(resolve_name(path))


def _own_modules(top: str) -> list[str]:
    """Return the loaded modules of the folder that holds module `top`, unless pip installed it."""

    def folder_of(name: str) -> Path | None:
        file = getattr(sys.modules.get(name.partition(".")[0]), "__file__", None)
        if not file:
            return None
        is_package = Path(file).stem == "__init__"
        return Path(file).parent.parent if is_package else Path(file).parent

    folder = folder_of(top)
    if folder is None or folder.name.endswith("-packages") or top in sys.stdlib_module_names:
        return []
    others = (name for name in list(sys.modules) if not name.startswith(KEPT_MODULES))
    return [name for name in others if folder_of(name) == folder]


def _one_line(error: BaseException) -> str:
    return " ".join([f"{type(error).__name__}:", *str(error).split()])


def run_checked(method: Method, case: Case, alpha: float) -> Any:
    """Run an added method, and refuse what is no set of modes.

    The global random generators are seeded by the signal, so a method that uses them repeats.
    """
    seed = zlib.crc32(str(case).encode())
    np.random.seed(seed)  # noqa: NPY002
    random.seed(seed)
    try:
        result = method.run(case, alpha)
    except MethodFailed:
        raise
    except (Exception, SystemExit) as error:
        raise MethodFailed(f"{method} on {case}: {_one_line(error)}") from None
    if fault := _fault_in(getattr(result, "modes", result), len(case.time)):
        raise MethodFailed(f"{method} on {case}: it returned {fault}")
    return result


def _fault_in(returned: Any, n: int) -> str | None:
    try:
        modes = np.asarray(returned)
    except ValueError:  # its parts differ in length
        return f"a {type(returned).__name__} that is no array of modes"
    if modes.ndim == 0:
        return f"{type(returned).__name__}, not an array of modes"
    if modes.ndim != 2 or modes.shape[1] != n or not len(modes):
        return f"the shape {modes.shape}, not one or more modes of {n} samples, one to a row"
    if modes.dtype.kind not in "fiu":
        return f"modes of the type {modes.dtype}, not real numbers"
    if first_masked(returned):
        return "masked values"
    if not np.isfinite(modes).all():
        return f"NaN or infinity in {np.sum(~np.isfinite(modes))} of its {modes.size} values"
    return None
