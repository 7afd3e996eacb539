"""`causal_efd` beside the other ways to get modes that use the past alone."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.signal import butter, sosfilt

from efd_applied import CausalEFD, causal_efd, refined_efd
from efd_paper import Decomposition, vmd
from efd_paper.arrays import Floats
from tests.corpus.streams import STREAMS, TRAIN, draw, error

from .inputs import noisy_tones
from .table import Row, row, speedup

DRAWS = 20
SCORED = np.arange(TRAIN, 3 * TRAIN, 133)  # walking forward is too slow to score every sample
VMD_SETTINGS: list[dict[str, Any]] = [
    {"alpha": alpha, "start": start} for alpha in (1000, 10_000) for start in ("even", "zero")
]
DELAY = 20


def walk_forward(
    decompose: Callable[[Floats], Decomposition], x: Floats, steps: np.ndarray
) -> Floats:
    """Decompose the latest `TRAIN` samples afresh at each step, and keep the newest values."""
    stretches = (x[step + 1 - TRAIN : step + 1] for step in steps)
    return np.transpose([decompose(stretch).modes[:, -1] for stretch in stretches])


def butterworth_bank(x: Floats, bands: Floats, order: int) -> Floats:
    level, modes = x[:TRAIN].mean(), []
    for low, high in bands:
        edges, kind = ((low, min(high, 0.499)), "band") if low else (high, "low")
        sections = butter(order, edges, kind, fs=1, output="sos")
        modes.append(sosfilt(sections, x - level) + (0 if low else level))
    return np.array(modes)


def _errors(x: Floats, components: Floats) -> pd.Series:
    """Return the error of each method and setting on one signal."""
    result = causal_efd(x, train=TRAIN)
    assert result.bands is not None
    refined = partial(refined_efd, boundaries=result.bands)
    modes = {
        ("`causal_efd`", 0): result.modes[:, SCORED],
        ("walk-forward `refined_efd`", 0): walk_forward(refined, x, SCORED),
    }
    for order in 1, 2:
        modes["Butterworth bank", order] = butterworth_bank(x, result.bands, order)[:, SCORED]
    for k, settings in enumerate(VMD_SETTINGS):
        rival = partial(vmd, n_modes=len(components), **settings)
        modes["walk-forward `vmd`", k] = walk_forward(rival, x, SCORED)
    modes[f"`delay={DELAY}`", 0] = causal_efd(x, train=TRAIN, delay=DELAY).modes[:, SCORED]
    # Sparse samples of a tone may alias, so each error is relative to the whole component.
    scale = components[:, TRAIN:].std(axis=1)
    return pd.Series({key: error(m, components[:, SCORED], scale) for key, m in modes.items()})


def accuracy() -> str:
    """Return the table of median errors; a rival's is that of its better setting for the family."""
    rows = {}
    for name in STREAMS:
        medians = pd.DataFrame([_errors(*draw(name, 100 + k)) for k in range(DRAWS)]).median()
        rows[name] = medians.groupby(level=0, sort=False).min()
    return str(pd.DataFrame(rows).T.to_markdown(tablefmt="github", floatfmt=".3f"))


def speed_rows() -> Iterator[Row]:
    """10,000 steps against walk-forward VMD, the growth up to a million samples, and an update."""
    steps, ours = TRAIN + np.arange(10_000), partial(causal_efd, n_modes=3, train=TRAIN)
    x = noisy_tones(steps[-1] + 1)
    theirs = partial(walk_forward, partial(vmd, n_modes=3), x, steps)
    ratio = speedup(partial(ours, x), theirs, repeats=5)
    yield row("`causal_efd`, 10,000 steps", "walk-forward `vmd`", ratio)
    ratio = speedup(*(partial(ours, noisy_tones(n)) for n in (10**5, 10**6)), repeats=5)
    yield row("`causal_efd`, 1,000,000 samples", "its time on 100,000", ratio, is_cost=True)
    x = noisy_tones(10**5 + 1)
    stream = CausalEFD(3).fit(x[:TRAIN])
    stream.update(x[TRAIN:-1])
    ratio = speedup(partial(stream.update, x[-1]), partial(ours, x), repeats=5)
    yield row("`CausalEFD.update`, one sample after 100,000", "`causal_efd` again", ratio)
