"""The rivals' results of the default run, which spare a reader's method the wait for them.

They are the committed ones, so validation compares every value with a fresh computation.
"""

import pandas as pd

from efd_paper.sources import read_result

from . import two_tone
from .suite import ERROR

GRID_SIZE = 100  # of Fig. 14
TRIAL_FILES = {
    ERROR: "perturbed_errors",
    "summed": "perturbed_errors_summed",
    "modes": "perturbed_mode_counts",
}


def on_the_map() -> pd.DataFrame:
    """Return the paper's methods on all of Fig. 14, and the tuned ones on its thinned grid."""
    points = two_tone.grid(GRID_SIZE)  # the files have fewer digits of these
    whole = read_result("two_tone_ratios", 2).set_axis(points)
    sample = read_result("two_tone_sample", 2).set_axis(points[two_tone.thinned(points)])
    return pd.concat({ERROR: whole.join(sample.drop(columns=whole.columns))}, axis=1)


def in_the_trials() -> pd.DataFrame:
    """Return every measure of the trials."""
    return pd.concat({key: read_result(name, 3) for key, name in TRIAL_FILES.items()}, axis=1)
