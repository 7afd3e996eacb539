"""Run the listed methods on a signal, and score them against the truth."""

import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import fft

from efd_paper import Decomposition, DecompositionWarning
from efd_paper.arrays import Floats
from efd_paper.methods.inputs import as_signal

from .added import added_methods, run_checked
from .method_list import VMD_FROM_ZERO, find, names
from .signals import TABLE_SIGNALS, Case, sig1, sig2, sig3, sig4, sig5, sig6

METHODS: tuple[str, ...] = names("paper")
RIVALS = (*METHODS, VMD_FROM_ZERO)
ALPHA = 1000.0


def decompose(method: str, case: Case, alpha: float = ALPHA) -> Decomposition:
    """Run one method. As in the paper's tables, "EWT" gives coefficients, filtered once.

    Bare modes are put in the order of their spectral peaks.
    """
    found = find(method)
    with warnings.catch_warnings(action="ignore", category=DecompositionWarning):
        result = (
            run_checked(found, case, alpha) if found.role == "added" else found.run(case, alpha)
        )
    if isinstance(result, Decomposition):
        return result
    modes = np.asarray(getattr(result, "modes", result))
    peaks = np.abs(fft.rfft(modes)).argmax(axis=1)
    order, signal = peaks.argsort(kind="stable"), as_signal(case.x, case.fs)
    return signal.result(str(method), modes[order], peaks[order], per=signal.n)


def decompose_all(case: Case, alpha: float = ALPHA) -> dict[str, Decomposition]:
    """Run the paper's six methods."""
    return {method: decompose(method, case, alpha) for method in METHODS}


def decompose_added(case: Case, path: str = "", alpha: float = ALPHA) -> dict[str, Decomposition]:
    """Run the methods that are not the paper's; `path` is a reader's ``module:function``."""
    return {str(method): decompose(method, case, alpha) for method in added_methods(path)}


def match(modes: Floats, components: Floats) -> Floats:
    """Return, for each true component, the mode that holds most of it.

    That is the mode with the largest inner product. It is the one rule for every method. A mode
    that merges two components is scored against both, as in the paper's Table 4.

    Examples
    --------
    >>> components = np.array([[1.0, 0, 0], [0, 1, 0]])
    >>> match(np.array([[0.0, 0, 1], [1, 1, 0]]), components)
    array([[1., 1., 0.],
           [1., 1., 0.]])
    """
    if not len(modes):
        return np.zeros_like(components)
    matched: Floats = modes[np.einsum("ct,mt->cm", components, modes).argmax(axis=1)]
    return matched


def rmse(estimates: Floats, components: Floats) -> Floats:
    """Return the RMSE of each row (Eq. 35); rounding noise is reported as zero."""
    error = np.sqrt(np.mean((estimates - components) ** 2, axis=1))
    return np.where(error < 1e-12, 0, error)


def errors(modes: Floats, case: Case) -> Floats:
    """Return the RMSE of the mode that `match` gives to each component."""
    return rmse(match(modes, case.components), case.components)


def component_index(case: Case) -> pd.Index:
    """Return the row labels C1, C2, ..."""
    return pd.Index([f"C{k + 1}" for k in range(case.n_modes)], name="component")


def error_table(case: Case, alpha: float = ALPHA, methods: Sequence[str] = METHODS) -> pd.DataFrame:
    """Run the methods, and `score` them."""
    return score(case, {method: decompose(method, case, alpha) for method in methods})


def across_signals(methods: Sequence[str], alpha: float) -> pd.DataFrame:
    """Return the errors of `methods` on the eight components of Tables 2-4."""
    tables = {name: error_table(make(), alpha, methods) for name, make in TABLE_SIGNALS.items()}
    return pd.concat(tables, names=["signal"])


def score(case: Case, results: dict[str, Decomposition]) -> pd.DataFrame:
    """Return the RMSEs of results that are at hand, in the layout of Tables 2-4."""
    columns = {name: errors(result.modes, case) for name, result in results.items()}
    return pd.DataFrame(columns, component_index(case))


def band_table(results: dict[str, Decomposition]) -> pd.DataFrame:
    """Return each method's mode frequencies and band edges, as text."""

    def listed(values: Floats | None) -> str:
        return "none" if values is None else ", ".join(f"{value:.2f}" for value in values)

    rows = {name: (listed(r.frequencies), listed(r.boundaries)) for name, r in results.items()}
    return pd.DataFrame(rows, ["frequencies (Hz)", "boundaries (Hz)"]).T.rename_axis("method")


def mode_counts() -> pd.DataFrame:
    """Return Table 1 from the settings that the experiments use."""
    cases = sig1(), sig2(), sig3(), sig4(), sig5(), sig6(1, 0.5)
    rows = [
        (c.name, c.n_modes, c.ewt_modes, str(c.n_modes) if k > 1 else "-")
        for k, c in enumerate(cases)
    ]
    return pd.DataFrame(rows, columns=["signal", "EFD", "EWT", "VMD"]).set_index("signal")
