"""Run the six methods with the paper's settings, and score them against the truth."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from efd_paper import Decomposition, DecompositionWarning, _moved, efd, emd, ewt, fdm, vmd
from efd_paper.arrays import Floats

from .signals import Case, sig1, sig2, sig3, sig4, sig5, sig6

METHODS = ("EFD", "EWT", "FDM-LTH", "FDM-HTL", "VMD", "EMD")
EWT_TWICE = "EWT twice"
VMD_FROM_ZERO = "VMD from zero"
RIVALS = (*METHODS, VMD_FROM_ZERO)
ALPHA = 1000.0


def decompose(method: str, case: Case, alpha: float = ALPHA) -> Decomposition:
    """Run one method. As in the paper's tables, "EWT" gives coefficients, filtered once.

    Any other label is looked up among the forwarded names, where a method of ours has one.
    """
    x, fs = case.x, case.fs
    calls: dict[str, Callable[[], Decomposition]] = {
        "EFD": lambda: efd(x, case.n_modes, fs=fs),
        "EWT": lambda: ewt(x, case.ewt_modes, fs=fs, output="coefficients"),
        "FDM-LTH": lambda: fdm(x, fs=fs),
        "FDM-HTL": lambda: fdm(x, fs=fs, scan="high_to_low"),
        "VMD": lambda: vmd(x, case.n_modes, fs=fs, alpha=alpha),
        "EMD": lambda: emd(x, case.emd_modes, fs=fs),
        EWT_TWICE: lambda: ewt(x, case.ewt_modes, fs=fs),
        VMD_FROM_ZERO: lambda: vmd(x, case.n_modes, fs=fs, alpha=alpha, start="zero"),
    }
    with warnings.catch_warnings(action="ignore", category=DecompositionWarning):
        if method in calls:
            return calls[method]()
        return _moved.member(__name__, method)(x, case.n_modes, fs=fs)


def decompose_all(case: Case, alpha: float = ALPHA) -> dict[str, Decomposition]:
    """Run the six methods."""
    return {method: decompose(method, case, alpha) for method in METHODS}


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
