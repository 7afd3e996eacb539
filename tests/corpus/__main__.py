"""Score the corpus with each step of `refined_efd` switched off: ``python -m tests.corpus``."""

import warnings
from collections import Counter
from contextlib import ExitStack
from unittest.mock import patch

import numpy as np
from joblib import Parallel, delayed
from tabulate import tabulate

from . import ratchet, real, simulated

DRAWS = 20


def unchanged(*arguments):
    """Stand in for a step that takes the peaks and returns them."""
    return next(argument for argument in arguments if isinstance(argument, list))


def by_energy(spectrum, peaks):
    return sorted(peaks, key=lambda peak: -peak.energy)


STAND_INS = {
    "even.without_spikes": lambda x: (x, 0),
    "segmentation.lines": lambda spectrum: [],
    "detection.red_noise_gain": lambda spectrum, tops: 1,
    "detection.on_a_skirt": lambda spectrum, tops: np.zeros(len(tops), bool),
    "broadband.typical_peaks": lambda *_: [],
    "continuum.resonance": lambda *_: None,
    "continuum.trend": lambda *_: None,
    "segmentation.with_combs": unchanged,
    "pulses.is_note": lambda run: False,
    "segmentation.with_pulses_on_slope": unchanged,
    "pulses.repeats": lambda *_: True,
    "pulses.comb_in": unchanged,
    "segmentation.with_sidebands": unchanged,
    "modulation.envelope_share": lambda *_: 1,
    "modulation.are_harmonics": lambda *_: False,
    "modulation.is_bridged": lambda *_: False,
    "segmentation.with_unresolved": unchanged,
    "segmentation.with_distortion": unchanged,
    "segmentation.with_fitted": unchanged,
    "segmentation.told_apart": unchanged,
    "selection.significant": unchanged,
    "selection.ranked": by_energy,
    "segmentation.fundamental_first": unchanged,
    "selection.belongs_to": lambda *_: False,
    "segmentation.with_background": lambda spectrum, bands, *_, room: bands,
    "centre.rises_to": lambda *_: False,
}


def failures(step):
    """Return the failed draws of each simulated case, and the failed checks on real records."""
    with ExitStack() as stack:
        stack.enter_context(warnings.catch_warnings(action="ignore"))
        if step:
            stack.enter_context(patch(f"efd_applied.methods.refined.{step}", STAND_INS[step]))
        failed = {name: DRAWS - simulated.passes(name, DRAWS) for name in simulated.CASES}
        checks = real.CHECKS if real.AVAILABLE else {}
        lost = [name for name, check in checks.items() if not check()]
        answers = {
            q: rows for q, rows in ratchet.read_answers().items() if q.method == "refined_efd"
        }
        return Counter(failed), lost + [name for name, _ in ratchet.lost(answers)]


def warned_of(name):
    """Return for each right draw of a case whether its fit is warned of."""
    return [warned for is_right, warned in simulated.outcomes(name, DRAWS) if is_right]


if __name__ == "__main__":
    steps = [None, *STAND_INS]
    scores = Parallel(n_jobs=-1)(delayed(failures)(step) for step in steps)
    rows = []
    for step, (failed, checks) in zip(steps, scores, strict=True):
        worst = [name for name, _ in (failed - scores[0][0] if step else failed).most_common(1)]
        label = f"`{step.split('.')[1]}`" if step else "nothing"
        rows.append([label, failed.total(), len(checks), "; ".join(worst + checks[:1])])
    headers = ["Switched off", f"Failed draws of {DRAWS * len(simulated.CASES)}", "Real failures"]
    print(tabulate(rows, [*headers, "For example"], "github"))
    warned = np.concatenate(Parallel(n_jobs=-1)(map(delayed(warned_of), simulated.CASES)))
    print(f"\nThe fit of {warned.sum():.0f} of the {len(warned)} right draws is warned of.")
