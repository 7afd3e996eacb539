"""Tables 2-4 again, on records such as one would measure.

Every trial has a random length and random phases, and most have noise too. Changing only one of
these would keep the tones on bins, where FDM is exact.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from efd_paper.arrays import Floats
from efd_paper.checks import check_integer

from .scoring import match, rmse
from .signals import TABLE_SIGNALS, Case, generator
from .suite import ERROR, Suite

Family = Callable[[np.random.Generator], Case]
Families = Mapping[str, Family]

CLEAN = "no noise"
CONDITIONS = (CLEAN, "40 dB", "20 dB", "10 dB")
LENGTHS = 850, 1150  # within 15 % of the paper's
LABELS = ["signal", "condition", "draw"]
CLOSE = "Sig5"  # the only one of the three signals that has closely spaced modes
MORE_IF_CLOSE = 4  # times as many draws, since the central claim rests on those
FEWER_FOR_TUNING = 3  # times fewer draws
DECIMALS = 5  # of an error, on a signal of about 1; later ones can depend on the processor


def keys(
    draws: int, more_if_close: int = MORE_IF_CLOSE, names: Iterable[str] = TABLE_SIGNALS
) -> pd.MultiIndex:
    """Return the signal, the condition and the number of each trial."""
    draws = check_integer("draws", draws, 1)
    rows = [
        (name, condition, draw)
        for name in names
        for condition in CONDITIONS
        for draw in range(draws * (more_if_close if name == CLOSE else 1))
    ]
    return pd.MultiIndex.from_tuples(rows, names=LABELS)


def _at_random(make: Callable[..., Case], rng: np.random.Generator) -> Case:
    return make(int(rng.integers(*LENGTHS)), rng.uniform(0, 2 * np.pi, 3).tolist())


FAMILIES: dict[str, Family] = {k: partial(_at_random, make) for k, make in TABLE_SIGNALS.items()}


def perturbed(
    key: tuple[str, str, int], seed: int, purpose: str = "", families: Families = FAMILIES
) -> Case:
    """Return the signal of one trial. Another `purpose` has random streams of its own."""
    name, condition, draw = key
    rng = generator(seed, purpose + name + condition, draw)
    case = replace(families[name](rng), name=name, detail=f"{condition}, draw {draw}")
    return case if condition == CLEAN else case.with_noise(float(condition.split()[0]), rng)


def best_sums(modes: Floats, components: Floats) -> Floats:
    """Return, for each true component, the sum of neighbouring modes that is nearest to it.

    A user would add up the modes over which a component is spread. One mode is such a sum too, so
    no method scores worse by this rule. But it picks with knowledge of the truth, so that even
    single bins of a transform would win by it. It explains scores, and decides no contest.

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


def mean_error(modes: Floats, case: Case) -> dict[str, float]:
    """Return the mean RMSE, with one mode to a component as in the paper, and count the modes."""
    return {ERROR: _mean_rmse(match(modes, case.components), case), "modes": len(modes)}


def with_sums(modes: Floats, case: Case) -> dict[str, float]:
    """Return also the mean RMSE of the `best_sums`."""
    return mean_error(modes, case) | {"summed": _mean_rmse(best_sums(modes, case.components), case)}


def _mean_rmse(estimates: Floats, case: Case) -> float:
    scale = 10.0 ** round(np.log10(np.sqrt(np.mean(case.components**2))))
    return scale * rmse(estimates / scale, case.components / scale).mean().round(DECIMALS)


def suite(draws: int, seed: int, families: Families = FAMILIES) -> Suite:
    """Return the trials that are scored."""
    case_of = partial(perturbed, seed=seed, families=families)
    return Suite("trials", keys(draws, names=families), case_of, mean_error)


def tuning_suite(draws: int, seed: int, families: Families = FAMILIES) -> Suite:
    """Return other trials, on which the rivals are tuned."""
    fewer = max(check_integer("draws", draws, 1) // FEWER_FOR_TUNING, 1)
    case_of = partial(perturbed, seed=seed, purpose="tuning", families=families)
    return Suite("tuning trials", keys(fewer, 1, families), case_of, mean_error)
