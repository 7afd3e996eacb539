"""The robustness studies as the notebooks of 0.1.0 to 0.3.0 call them."""

from collections.abc import Sequence
from functools import partial

import pandas as pd

from efd_paper.audit import trials
from efd_paper.audit.robustness import coarse_maps, coarse_shares
from efd_paper.experiments.scoring import RIVALS, error_table
from efd_paper.parallel import parallel_map


def _perturbed_errors(
    job: tuple[str, str, int], seed: int, alpha: float, methods: Sequence[str]
) -> pd.DataFrame:
    return error_table(trials.perturbed(*job, seed), alpha, methods)


def perturbed_errors(
    draws: int, seed: int, alpha: float, methods: Sequence[str] = RIVALS
) -> pd.DataFrame:
    """Return the error of each component in each of the `trials`, scored as in the paper."""
    jobs = trials.jobs(draws)
    score = partial(_perturbed_errors, seed=seed, alpha=alpha, methods=methods)
    tables = parallel_map(score, jobs, "perturbations")
    return pd.concat(tables, keys=jobs, names=["signal", "condition", "draw"])


def map_variants(size: int, alpha: float) -> pd.DataFrame:
    """Return the `coarse_shares` of new `coarse_maps`."""
    return coarse_shares(coarse_maps(size, alpha))
