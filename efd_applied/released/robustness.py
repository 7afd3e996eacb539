"""The robustness studies as released notebooks call them. Notebook 09 has them in its cells."""

from collections.abc import Sequence
from functools import partial
from itertools import product

import numpy as np
import pandas as pd

from efd_paper.audit import trials
from efd_paper.audit.trials import share
from efd_paper.checks import check_integer
from efd_paper.experiments import two_tone
from efd_paper.experiments.scoring import (
    EWT_TWICE,
    METHODS,
    RIVALS,
    across_signals,
    decompose,
    error_table,
)
from efd_paper.experiments.signals import generator, sig1, sig2
from efd_paper.parallel import parallel_map

ALL_RIVALS = "all of them at once"


def segmentation_draws(draws: int, seed: int, snr_db: float = 10.0) -> pd.DataFrame:
    """Repeat Figs 6 and 7 with fresh noise; return what each draw's segments look like."""
    rows = []
    for clean, tones in ((sig1(), [0, 12, 25]), (sig2(), [10, 12, 25])):
        for draw in range(check_integer("noise_draws", draws, 1)):
            case = clean.with_noise(snr_db, generator(seed, clean.name, draw))
            improved, lowest = decompose("EFD", case), decompose("EWT", case)
            ours, theirs = np.asarray(improved.bands), np.asarray(lowest.bands)
            left = [np.std(r.modes[-1] - case.components[-1]) for r in (improved, lowest)]
            rows.append(
                {
                    "signal": case.name,
                    "draw": draw,
                    "right peaks": improved.frequencies.round().tolist() == tones,
                    "same inner boundaries": np.array_equal(ours[-2:, 0], theirs[-2:, 0]),
                    "narrower last segment": np.ptp(ours[-1]) < np.ptp(theirs[-1]) - 1,
                    "less noise in the last mode": left[0] < left[1],
                    "EWT's first segment trivial": theirs[0, 1] < tones[0] - 0.5,
                    "EFD's first segment trivial": ours[0, 1] < tones[0] - 0.5,
                    "top edge (Hz)": ours[-1, 1],
                }
            )
    return pd.DataFrame(rows).set_index(["signal", "draw"])


def segmentation_summary(draws: pd.DataFrame) -> pd.DataFrame:
    """Return how often each observation was true."""
    return draws.select_dtypes(bool).groupby("signal").agg(share).T.rename_axis("observation")


def mean_errors(errors: pd.DataFrame) -> pd.DataFrame:
    """Return each draw's mean RMSE over its components."""
    return errors.groupby(["signal", "condition", "draw"], sort=False).mean()


def error_summary(errors: pd.DataFrame) -> pd.DataFrame:
    """Return the median over the draws of the mean RMSE, and how often EFD beats EWT."""
    means = mean_errors(errors)
    levels = ["signal", "condition"]
    wins = (means["EFD"] < means["EWT"]).groupby(levels, sort=False).agg(share)
    return means.groupby(levels, sort=False).median().assign(**{"EFD beats EWT": wins})


def coarse_maps(size: int, alpha: float) -> pd.DataFrame:
    """Return Fig. 14's error ratios at both lengths, on grids of `size` and `size` + 1."""
    maps = {}
    for points, n in product((size, size + 1), (3000, 3001)):
        ratios = two_tone.sweep(points, (*METHODS, EWT_TWICE), n=n, alpha=alpha)
        cycles = 300 * ratios.index.get_level_values(1)
        kind = "whole cycles" if np.allclose(cycles, np.rint(cycles)) else "partial cycles"
        maps[f"{points} x {points}, {kind}", f"{n} samples"] = ratios
    return pd.concat(maps, names=["grid", "length"])


def coarse_shares(maps: pd.DataFrame) -> pd.DataFrame:
    """Return the failing percentages of each of the `coarse_maps`."""
    return 100 * (maps > two_tone.THRESHOLD).groupby(["grid", "length"], sort=False).mean()


def vmd_alphas(alphas: Sequence[float]) -> pd.DataFrame:
    """Return VMD's errors on the eight components, a column for each alpha."""
    return pd.DataFrame({alpha: across_signals(["VMD"], alpha)["VMD"] for alpha in alphas})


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


def wins(mean_errors: pd.DataFrame) -> pd.Series:
    """Count the trials in which EFD is more accurate than each rival, and than all at once."""
    beaten = mean_errors.drop(columns="EFD").gt(mean_errors["EFD"], axis=0)
    return beaten.assign(**{ALL_RIVALS: beaten.all(axis=1)}).sum()


def win_table(one_mode: pd.DataFrame, summed: pd.DataFrame) -> pd.DataFrame:
    """Return the `wins` with closely spaced modes and in all trials, by both rules of scoring."""
    columns = {}
    for kind, rows in (("close", trials.CLOSE), ("all", slice(None))):
        for rule, table in (("sums", summed), ("one mode", one_mode)):
            columns[f"{kind} ({len(table.loc[rows])}), {rule}"] = wins(table.loc[rows])
    return pd.DataFrame(columns).rename_axis("EFD beats")
