"""`tracked_efd` beside three methods that are also made for moving frequencies."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd
import pysdkit

from efd_applied import tracked_efd
from efd_applied.trials import contest, families
from efd_paper.arrays import Floats
from efd_paper.experiments.signals import Case, generator

from .memory import measure
from .table import Row, row, speedup

# Each peer is told the number of modes if it takes one, and gets its defaults and, for noise, a
# narrower filter. Only its better setting counts.
PEERS: dict[str, Callable[[Case], Floats]] = {
    "ACMD": lambda case: pysdkit.ACMD(case.n_modes, case.fs).fit_transform(case.x),
    "ACMD, narrow": lambda case: pysdkit.ACMD(case.n_modes, case.fs, 1e-6, 1e-9).fit_transform(
        case.x
    ),
    "DD_ACMD": lambda case: pysdkit.DD_ACMD(case.fs, case.n_modes).fit_transform(case.x),
    "VGNMD": lambda case: pysdkit.VGNMD().fit_transform(case.x, case.fs),
    "VGNMD, narrow": lambda case: pysdkit.VGNMD(1e-6, 1e-9).fit_transform(case.x, case.fs),
}


def accuracy() -> str:
    """Return the table of median errors over 20 draws of each family, at three levels of noise."""
    columns = {}
    for label, snr_db in (("no noise", np.inf), ("10 dB", 10), ("0 dB", 0)):
        scores = contest.contest(
            families.MOVING, contest.TRACKED, (), snr_db=snr_db, draws=20, seed=1
        )
        table = contest.standings(scores, 0.2)
        columns[label] = table[contest.TRACKED].map(lambda e: "<0.001" if e < 1e-3 else f"{e:.3f}")
        if snr_db == 10:
            columns |= {f"{name} at 10 dB": table[name] for name in table.columns[1:]}
    return str(pd.DataFrame(columns).to_markdown(tablefmt="github", disable_numparse=True))


def tracked_rows() -> Iterator[Row]:
    """One draw of each family at 10 dB against the most accurate peer, and a million samples."""
    for name, family in families.MOVING.items():
        rng = generator(1, f"peers {name}")
        case, scores = family(rng).with_noise(10, rng), {}
        for peer, run in PEERS.items():
            scores[peer] = contest.relative_error(np.atleast_2d(run(case)), case)
        best = min(scores, key=scores.__getitem__)
        ours = partial(tracked_efd, case.x)
        note = f"errors {contest.relative_error(ours().modes, case):.2f} and {scores[best]:.2f}"
        ratio = speedup(ours, partial(PEERS[best], case), repeats=1)
        yield row(f"`tracked_efd`, {name}", f"the most accurate peer: {best}", ratio, note)

    n = 10**6
    turns = 0.015 * np.arange(n) + 0.0175 * np.arange(n) ** 2 / n
    x = [1, 0.6, 0.4] @ np.cos(2 * np.pi * np.outer([1, 2, 3], turns))
    x += 0.28 * generator(1, "run-up").standard_normal(n)
    used, label = measure("tracked_efd", x), "`tracked_efd`, a run-up of 1,000,000 samples"
    refined = min(measure("refined_efd", x)["seconds"] for _ in range(2))
    yield row(label, "time of `refined_efd`", used["seconds"] / refined, is_cost=True)
    yield row(f"{label}, peak memory", "1 GB", used["peak"] / 1e9, is_cost=True)
