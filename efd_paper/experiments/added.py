"""Methods that are not the paper's: load a reader's own, and check what any of them returns."""

import inspect
from collections.abc import Callable
from functools import partial
from pkgutil import resolve_name
from typing import Any

import numpy as np

from .method_list import METHOD_LIST, Method, names
from .signals import Case


class MethodFailed(ValueError):
    """An added method gave no usable modes. The message names it, the signal and the cause."""


def added_methods(path: str = "") -> list[str]:
    """Return the list's added methods, and the reader's if `path` names a ``module:function``."""
    return [*names("added"), *([_load(path)] if path else [])]


def _load(path: str) -> Method:
    name = path.rpartition(":")[2]
    if name == path:
        raise MethodFailed(f"method must be module:function, such as my_module:ssa; got {path!r}")
    try:
        function = resolve_name(path)
        takes_fs_by_name = "fs" in inspect.signature(function).parameters
    except (Exception, SystemExit) as error:
        raise MethodFailed(f"cannot load the method {path}: {_one_line(error)}") from None
    is_taken = name in (*METHOD_LIST, "Benchmark")
    return Method(path if is_taken else name, "added", partial(_call, function, takes_fs_by_name))


def _call(function: Callable[..., Any], takes_fs_by_name: bool, case: Case, _: float) -> Any:
    if takes_fs_by_name:  # it may be keyword-only, as in our own methods
        return function(case.x, case.n_modes, fs=case.fs)
    return function(case.x, case.n_modes, case.fs)


def _one_line(error: BaseException) -> str:
    return " ".join([f"{type(error).__name__}:", *str(error).split()])


def run_checked(method: Method, case: Case, alpha: float) -> Any:
    """Run an added method, and refuse what is no set of modes."""
    try:
        result = method.run(case, alpha)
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
    if not np.isfinite(modes).all():
        return f"NaN or infinity in {np.sum(~np.isfinite(modes))} of its {modes.size} values"
    return None
