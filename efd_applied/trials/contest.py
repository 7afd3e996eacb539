"""Score one of our methods on random signals, always beside the best of its rivals."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import product

import numpy as np
import pandas as pd

from efd_applied import refined_efd, tracked_efd
from efd_paper import Decomposition, DecompositionWarning
from efd_paper.arrays import Floats
from efd_paper.experiments.method_list import Method
from efd_paper.experiments.scoring import METHODS, RIVALS, decompose, errors
from efd_paper.experiments.signals import Case, generator
from efd_paper.experiments.trials import Family
from efd_paper.parallel import parallel_map

REFINED = Method("Refined (ours)", "ours", lambda c, _: refined_efd(c.x, c.n_modes, fs=c.fs))
TRACKED = "Tracked (ours)"
OURS: dict[str, Callable[..., Decomposition]] = {REFINED: refined_efd, TRACKED: tracked_efd}
QUICK_RIVALS = tuple(name for name in RIVALS if name not in METHODS[2:4])  # FDM is slow in noise


def relative_error(modes: Floats, case: Case) -> float:
    """Return the mean over the components of the RMSE, each relative to the component's RMS."""
    return float(np.mean(errors(modes, case) / np.sqrt(np.mean(case.components**2, axis=1))))


def _draw(
    job: tuple[str, Family, int], ours: str, rivals: Sequence[str], snr_db: float, seed: int
) -> dict[str, float]:
    name, family, draw = job
    rng = generator(seed, f"contest {name}", draw)
    case = family(rng).with_noise(snr_db, rng)
    with warnings.catch_warnings(action="ignore", category=DecompositionWarning):
        modes = OURS[ours](case.x).modes
    scores = {rival: relative_error(decompose(rival, case).modes, case) for rival in rivals}
    return {"count right": len(modes) == case.n_modes, ours: relative_error(modes, case), **scores}


def contest(
    families: Mapping[str, Family],
    ours: str,
    rivals: Sequence[str],
    *,
    snr_db: float,
    draws: int,
    seed: int,
) -> pd.DataFrame:
    """Return each draw's errors. Our method must count the modes; the rivals are told."""
    jobs = [(name, families[name], draw) for name, draw in product(families, range(draws))]
    score = partial(_draw, ours=ours, rivals=rivals, snr_db=snr_db, seed=seed)
    index = pd.MultiIndex.from_tuples([job[::2] for job in jobs], names=["family", "draw"])
    return pd.DataFrame(parallel_map(score, jobs, ours), index)


def standings(scores: pd.DataFrame, limit: float) -> pd.DataFrame:
    """Return each family's medians, and in how many draws ours counts right or is over `limit`."""
    groups, (_, ours, *rivals) = scores.groupby("family", sort=False), scores.columns
    medians, of = groups.median(), " of " + groups.size().astype(str)
    table = medians[[ours]].copy()
    table[f"over {limit:g}"] = (
        groups[ours].agg(lambda errors: (errors > limit).sum()).astype(str) + of
    )
    table["count right"] = groups["count right"].sum().astype(str) + of
    if rivals:
        table["best rival"] = medians[rivals].idxmin(axis=1)
        table["its error"] = medians[rivals].min(axis=1)
    return table
