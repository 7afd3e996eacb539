"""Score the corpus with each step of `refined_efd` switched off: ``python -m tests.corpus``."""

import warnings
from collections import Counter
from contextlib import ExitStack
from unittest.mock import patch

import numpy as np
from joblib import Parallel, delayed
from tabulate import tabulate

from . import real, simulated

DRAWS = 20


def unchanged(*arguments):
    """Stand in for a step that takes the peaks and returns them."""
    return next(argument for argument in arguments if isinstance(argument, list))


def by_energy(spectrum, peaks, least):
    return sorted((peak for peak in peaks if peak.energy > least), key=lambda peak: -peak.energy)


STAND_INS = {
    "segmentation.lines": lambda spectrum: [],
    "detection.red_noise_gain": lambda spectrum, tops: 1,
    "detection.on_a_skirt": lambda spectrum, tops: np.zeros(len(tops), bool),
    "continuum.resonance": lambda *_: None,
    "continuum.trend": lambda *_: None,
    "segmentation.with_combs": unchanged,
    "pulses.is_note": lambda run: False,
    "segmentation.with_pulses_on_slope": unchanged,
    "segmentation.with_sidebands": unchanged,
    "modulation.are_harmonics": lambda *_: False,
    "modulation.is_bridged": lambda *_: False,
    "segmentation.with_unresolved": unchanged,
    "selection.significant": unchanged,
    "method.rounding_energy": lambda *_: 0.0,
    "selection.ranked": by_energy,
    "segmentation.fundamental_first": unchanged,
    "selection.belongs_to": lambda *_: False,
}


def failures(step):
    """Return the failed draws of each simulated case, and the failed checks on real records."""
    with ExitStack() as stack:
        stack.enter_context(warnings.catch_warnings(action="ignore"))
        if step:
            stack.enter_context(patch(f"efd_applied.methods.refined.{step}", STAND_INS[step]))
        failed = {name: DRAWS - simulated.passes(name, DRAWS) for name in simulated.CASES}
        checks = real.CHECKS if real.AVAILABLE else {}
        return Counter(failed), [name for name, check in checks.items() if not check()]


if __name__ == "__main__":
    steps = [None, *STAND_INS]
    scores = Parallel(n_jobs=-1)(delayed(failures)(step) for step in steps)
    rows = []
    for step, (failed, checks) in zip(steps, scores, strict=True):
        worst = [name for name, _ in (failed - scores[0][0] if step else failed).most_common(1)]
        label = f"`{step.split('.')[1]}`" if step else "nothing"
        rows.append([label, failed.total(), len(checks), "; ".join(worst + checks[:1])])
    draws, records = DRAWS * len(simulated.CASES), len(real.CHECKS) * real.AVAILABLE
    headers = ["Switched off", f"Failed draws of {draws}", f"Failed real checks of {records}"]
    print(tabulate(rows, [*headers, "For example"], "github"))
