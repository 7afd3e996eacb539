"""Several methods on one recording, for the own-signal notebook."""

from __future__ import annotations

import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd

from efd_applied import Recording, refined_efd
from efd_applied.methods.by_name import NAMES, announce, is_slow, run_method
from efd_applied.results.annotated import energy_shares
from efd_applied.times.units import readable_units
from efd_paper import Decomposition
from efd_paper.checks import check_option
from efd_paper.experiments.signals import generator, sig4
from efd_paper.printing import number

COMPARED = tuple(name for name in NAMES if name != "causal")  # it needs a training stretch


def example() -> Recording:
    """Return the paper's Sig4 with a little noise, as if read from a file."""
    case = sig4().with_noise(30, generator(0, "example"))
    return Recording(
        samples=case.x,
        columns=("Example",),
        fs=case.fs,
        time_unit="s",
        fs_source="as simulated",
        start=None,
        notes=(),
    )


def run_methods(
    recording: Recording, names: Sequence[str], n_modes: int | None
) -> dict[str, Decomposition]:
    """Run each method, printing its warnings; one that refuses the signal stops no other."""
    x, fs = recording.samples, recording.fs
    if not names:
        slow = [name for name in COMPARED if is_slow(name, len(x))]
        names = [name for name in COMPARED if name not in slow]
        if slow:
            print(f"Left out {', '.join(slow)}, which may take minutes; list them in methods.")
    for name in names:
        check_option("methods", name, COMPARED)
    if len(recording.columns) > 1:
        raise ValueError("the methods are compared on one column at a time")
    with warnings.catch_warnings(action="ignore"):
        guide = refined_efd(x, n_modes, fs=fs)
    count = n_modes or max(len(guide.modes), 1)
    counts = {
        "refined": n_modes,
        "tracked": n_modes,
        "efd": count,
        "ewt": count + int(0 not in guide.frequencies),
        "vmd": count,
    }
    results = {}
    for name in names:
        try:
            announce(name, x)
            with warnings.catch_warnings(record=True, action="always") as caught:
                results[name] = run_method(name, x, counts.get(name), fs)
            remarks = [warning.message for warning in caught or ()]
        except ValueError as error:
            remarks = [f"left out, as {error}"]
        for remark in remarks:
            print(f"{name}: {remark}")
    return results


def summary(results: dict[str, Decomposition], recording: Recording) -> pd.DataFrame:
    """Return each method's strongest frequencies, and the energy that it leaves over."""
    units = readable_units(recording.fs, recording.time_unit)
    rows = {}
    for result in results.values():
        shares = energy_shares(result)
        strongest = np.sort(result.frequencies[np.argsort(-shares[:-1])[:8]]) * units.size
        rows[result.method] = {
            "modes": str(len(result.modes)),
            f"up to 8 strongest ({units.frequency})": ", ".join(map(number, strongest)),
            "residual energy": f"{100 * shares[-1]:.1f} %",
        }
    return pd.DataFrame(rows).T.rename_axis("method")
