"""Tables 2-4 again, on records such as one would measure.

Every trial has a random length and random phases, and most have noise too. Changing only one of
these would keep the tones on bins, where FDM is exact.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy

from efd_paper import Decomposition
from efd_paper.arrays import Floats
from efd_paper.checks import check_integer
from efd_paper.experiments.added import NO_RESULT, report_failures
from efd_paper.experiments.method_list import names
from efd_paper.experiments.scoring import errors, match, rmse, try_each
from efd_paper.experiments.signals import TABLE_SIGNALS, Case, generator
from efd_paper.methods.segmentation import improved_segmentation, magnitude_spectrum
from efd_paper.parallel import parallel_map

CLEAN = "no noise"
CONDITIONS = (CLEAN, "40 dB", "20 dB", "10 dB")
LENGTHS = 850, 1150  # within 15 % of the paper's
LABELS = ["signal", "condition", "draw"]
ENTRANTS = names("paper", "variant")
CLOSE = "Sig5"  # the only one of the three signals that has closely spaced modes
MORE_IF_CLOSE = 4  # times as many draws, since the central claim rests on those


class Outcomes(NamedTuple):
    """Tables with a row for each trial. The errors are mean RMSEs over the components."""

    one_mode: pd.DataFrame  # scored as in the paper's tables
    summed: pd.DataFrame  # scored by `best_sums`
    consistency: pd.DataFrame


def jobs(draws: int) -> list[tuple[str, str, int]]:
    """Return the signal, the condition and the number of each trial."""
    draws = check_integer("draws", draws, 1)
    return [
        (name, condition, draw)
        for name in TABLE_SIGNALS
        for condition in CONDITIONS
        for draw in range(draws * (MORE_IF_CLOSE if name == CLOSE else 1))
    ]


def perturbed(name: str, condition: str, draw: int, seed: int) -> Case:
    """Return the signal of one trial."""
    rng = generator(seed, name + condition, draw)
    case = TABLE_SIGNALS[name](int(rng.integers(*LENGTHS)), rng.uniform(0, 2 * np.pi, 3).tolist())
    return case if condition == CLEAN else case.with_noise(float(condition.split()[0]), rng)


def best_sums(modes: Floats, components: Floats) -> Floats:
    """Return, for each true component, the sum of neighbouring modes that is nearest to it.

    A user would add up the modes over which a component is spread. One mode is such a sum too, so
    no method scores worse by this rule. It knows the truth, which helps methods with many modes.

    Examples
    --------
    >>> modes = np.array([[1.0, 0, 0], [0, 1, 0], [0, 0, 1]])
    >>> best_sums(modes, np.array([[1.0, 0.9, 0]]))
    array([[1., 1., 0.]])
    """
    running = np.cumsum([np.zeros(components.shape[1]), *modes], axis=0)
    first, stop = np.triu_indices(len(running), 1)  # each sum is running[stop] - running[first]
    products = running @ running.T
    energies = products[first, first] + products[stop, stop] - 2 * products[first, stop]
    sums = []
    for held in components @ running.T:
        best = np.argmin(energies - 2 * (held[stop] - held[first]))  # the error, less a constant
        sums.append(modes[first[best] : stop[best]].sum(axis=0))
    return np.array(sums)


def _consistency(case: Case, results: dict[str, Decomposition]) -> dict[str, bool]:
    """Say whether the modes depend on the direction of search, and whether EFD finds each one."""
    levels = magnitude_spectrum(case.x)
    upwards = np.array(improved_segmentation(levels, case.n_modes)[1])
    downwards = (
        len(levels) - 1 - np.array(improved_segmentation(levels[::-1], case.n_modes)[1][::-1])
    )
    ours, lth, htl = (results[name].modes for name in ("EFD", "FDM-LTH", "FDM-HTL"))
    as_many = len(upwards) == len(downwards) == case.n_modes + 1
    return {
        # A tied stretch of even length has two middle bins.
        "EFD the same from either end": as_many and np.abs(upwards - downwards).max() <= 1,
        "FDM the same from either end": lth.shape == htl.shape and np.allclose(lth, htl),
        "EFD has a mode for each component": np.array_equal(match(ours, case.components), ours),
    }


def _trial(
    job: tuple[str, str, int], seed: int, alpha: float, methods: Sequence[str]
) -> tuple[dict[str, Any], ...]:
    """Return one row of each of the `Outcomes`, and why any method has no result."""
    case = replace(perturbed(*job, seed), name="{} ({}, draw {})".format(*job))
    results, causes = try_each(methods, case, alpha)
    one_mode = dict.fromkeys(map(str, methods), NO_RESULT)
    summed = one_mode.copy()
    for name, result in results.items():
        one_mode[name] = errors(result.modes, case).mean()
        summed[name] = rmse(best_sums(result.modes, case.components), case.components).mean()
    return one_mode, summed, _consistency(case, results), causes


def run(draws: int, seed: int, alpha: float, added: Sequence[str] = ()) -> Outcomes:
    """Run the `ENTRANTS` and any `added` methods on each of the `jobs`."""
    index = pd.MultiIndex.from_tuples(jobs(draws), names=LABELS)
    trial = partial(_trial, seed=seed, alpha=alpha, methods=[*ENTRANTS, *added])
    *tables, causes = zip(*parallel_map(trial, list(index), "perturbations"), strict=True)
    report_failures(causes, "trials")
    return Outcomes(*(pd.DataFrame(rows, index) for rows in tables))


def share(outcomes: Sequence[bool] | pd.Series) -> str:
    """Return the percentage of true outcomes with its 95 % Wilson interval."""
    test = scipy.stats.binomtest(int(np.sum(outcomes)), len(outcomes))
    low, high = test.proportion_ci(method="wilson")
    return f"{100 * test.statistic:.1f} % ({100 * low:.1f} to {100 * high:.1f})"


def median(values: pd.Series) -> str:
    """Return the median with its 95 % interval by order statistics, if there are enough values."""
    low, high = scipy.stats.quantile_test(values).confidence_interval()
    return f"{values.median():#.2g}" + ("" if np.isnan(low) else f" ({low:#.2g} to {high:#.2g})")


def summary(mean_errors: pd.DataFrame) -> pd.DataFrame:
    """Return each method's median error, the least first, and how often EFD's error is smaller."""
    ordered = mean_errors[mean_errors.median().sort_values(kind="stable").index]
    beaten = ordered.drop(columns="EFD").gt(ordered["EFD"], axis=0)
    table = ordered.apply(median).to_frame("median RMSE").rename_axis("method")
    return table.assign(**{"EFD wins": beaten.apply(share)})
