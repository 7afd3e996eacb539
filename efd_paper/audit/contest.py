"""Put any method to the paper's tests, and to ours, in one call."""

from __future__ import annotations

import random
import time
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import timedelta
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from efd_paper.checks import as_real_array, check_integer
from efd_paper.experiments import cost, polar_motion, stored, trials, tuning, two_tone
from efd_paper.experiments.added import TAKEN, MethodFailed, as_run, run_checked
from efd_paper.experiments.method_list import EWT_TWICE, Method
from efd_paper.experiments.scoring import ALPHA, METHODS, component_index, decompose, errors
from efd_paper.experiments.signals import TABLE_SIGNALS, Case
from efd_paper.experiments.suite import ERROR, NO_RESULT, Suite
from efd_paper.printing import as_text
from efd_paper.progress import tell, with_bar
from efd_paper.sources import read_result

from . import standings
from .standings import MAP, POLE, TIMES, TRIALS, Tests

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Function = Callable[..., Any]

SEED = 0  # of the stored trials
REPEATS = 5  # rounds of timing
FIRST_CALLS = 3  # of a method: if all fail it is broken, and the quickest predicts its time
LONG = 20.0  # seconds: a longer wait for a method is announced
TABLES = Suite(
    "signals of Tables 2-4",
    pd.Index(TABLE_SIGNALS),
    lambda name: TABLE_SIGNALS[name](),
    lambda modes, case: dict(zip(component_index(case), errors(modes, case), strict=True)),
)


class Round(NamedTuple):
    """The signals of a test, the tuned rivals' settings on them, and any stored scores."""

    test: str
    suite: Suite
    settings: pd.DataFrame
    known: pd.DataFrame | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """What `compare` returns. It prints as a summary for each method.

    Attributes
    ----------
    standings : pandas.DataFrame
        A row for each `method`, `rival`, `test` and `case`, with the `score`, the `rival_score`
        and the `outcome`: "wins", "ties" or "loses". A smaller score is better.
    failures : dict
        For each method, a line on each test in which it sometimes gave no modes.
    """

    standings: pd.DataFrame
    failures: dict[str, list[str]]
    _counts: pd.DataFrame

    def __repr__(self) -> str:
        blocks = []
        for method, failures in self.failures.items():
            lines = [method, *standings.report(self.standings, method, self._counts), *failures]
            table = as_text(standings.digest(self.standings, method), style="simple")
            blocks += ["\n".join(lines), table]
        return "\n\n".join([*blocks, standings.LEGEND])

    def plot(self) -> Figure:
        """Draw each method's outcome against each rival, and return the figure."""
        from efd_paper.experiments.figures import outcomes

        return outcomes(self.standings)


def compare(
    methods: Function | Mapping[str, Function],
    *,
    signals: Function | Sequence[Function] | Mapping[str, Function] = (),
    paper: bool = True,
    grid_size: int = two_tone.SAMPLE_SIZE,
    draws: int = 10,
) -> Comparison:
    """Compare decomposition methods with the paper's six, as it ran them and tuned.

    The tests are Tables 2-4 and 6, Fig. 14, our trials with random lengths, phases and noise, and
    the Earth's polar motion. A method is called about 700 times, one call after another, with
    NumPy's global generator seeded. Where it raises or gives no usable modes, it loses.

    Parameters
    ----------
    methods : callable, or dict of them by name
        Each is called as ``method(x, n_modes, fs)``, with the true number of components. It returns
        a `Decomposition`, or an array with one mode to a row.
    signals : callable, or list or dict of them, optional
        Your own test signals, which become further cases of the trials. Each takes a NumPy random
        generator, and returns the true components, one to a row; or a pair of those and a noise.
        They are sampled at ``fs=1``, white noise is added, and the rivals are tuned on them.
    paper : bool
        Whether to run the tests above, or only the trials on `signals`.
    grid_size : int
        Rows and columns of Fig. 14 to take, from 2 to all 100.
    draws : int
        Trials for each signal and each of four levels of noise. Sig5 gets four times as many.

    Returns
    -------
    Comparison
        Print it, read its `standings`, or call its `plot()`.

    Raises
    ------
    ValueError
        If a method fails on each of its first three signals. The message has the cause.

    Examples
    --------
    >>> from efd_paper import compare, efd
    >>> def predicted(x, n_modes, fs):
    ...     return efd(x, n_modes, fs=fs, extension="predict")
    >>> table = compare(predicted, grid_size=2, draws=1).standings
    >>> table.query("rival == 'EFD' and case == 'Sig5' and test == 'Trials'")["outcome"].item()
    'wins'
    """
    own = [Method(name, "added", as_run(f)) for name, f in _by_name(methods, TAKEN).items()]
    makers = _by_name(signals, TABLE_SIGNALS)
    if not own or not (paper or makers):
        raise ValueError("there is nothing to compare: give a method, and signals if paper=False")
    families = {name: partial(_own_case, name, make) for name, make in makers.items()}
    rounds = _rounds_of_the_paper(grid_size, draws) if paper else []
    own_trials = [trials.suite(draws, SEED, families)] if families else []

    with _global_generators_kept():
        # Step 1. Stop at once if a method is broken, and say if it is slow.
        in_timing = [TABLES] * REPEATS if paper else []
        for method in own:
            _try_first(method, [each.suite for each in rounds] + own_trials + in_timing)

        # Step 2. Tune the rivals on the user's signals. For the others, that has been done.
        for suite in own_trials:
            tuned_on = trials.tuning_suite(draws, SEED, families)
            scores = tuned_on.measured(tuning.CANDIDATES, mapper=_in_turn)[0][ERROR]
            rounds.append(
                Round(TRIALS, suite, tuning.best_settings(scores.groupby("signal").mean()))
            )

        # Step 3. Score the methods, and the rivals where their scores are not stored.
        failures: dict[str, list[str]] = {str(method): [] for method in own}
        tables: dict[str, pd.DataFrame] = {}
        for test, suite, settings, known in rounds:
            table, failed = suite.measured([*_rivals(settings), *own], ALPHA, known, _in_turn)
            tables[test] = pd.concat([tables.get(test), table])
            for name, causes in failed.items():
                failures[name].append(suite.worded(causes))

        # Step 4. Lay out the paper's tables, and time all methods side by side.
        tests = _tables(tables.pop(TABLES.name), own, rounds[0].settings) if paper else {}

    tests |= {test: table[ERROR] for test, table in tables.items()}
    counts = tables[TRIALS]["modes"]
    return Comparison(standings.standings(tests, own, counts), failures, counts)


def _by_name(given: Any, taken: Collection[str]) -> dict[str, Function]:
    """Name each function, so that no name is one of ours."""
    if not isinstance(given, Mapping):
        functions = given if isinstance(given, list | tuple) else [given]
        inner = (getattr(function, "func", function) for function in functions)  # of a partial
        labels = [getattr(function, "__name__", type(function).__name__) for function in inner]
        if len(set(labels)) < len(labels):
            raise ValueError(
                f"the functions' names repeat in {labels}; give a dict that names them"
            )
        given = dict(zip(labels, functions, strict=True))
    for name, function in given.items():
        if not callable(function):
            raise ValueError(f"expected a function for {name!r}, got {function!r}")
    return {f"{name} (yours)" if name in taken else str(name): f for name, f in given.items()}


def _own_case(name: str, make: Function, rng: np.random.Generator) -> Case:
    """Draw one of the user's signals. EWT gets a band more, below its lowest peak."""
    made = make(rng)
    has_noise = isinstance(made, tuple) and len(made) == 2 and np.ndim(made[0]) == 2
    try:
        components = np.atleast_2d(as_real_array(made[0] if has_noise else made)).astype(float)
        noise = as_real_array(made[1]) if has_noise else np.zeros(components.shape[-1])
        if components.shape[1:] != noise.shape or len(components) >= len(noise):
            raise ValueError(f"the shapes are {components.shape} and, of the noise, {noise.shape}")
        if not components.any():
            raise ValueError("they are all zero")
    except ValueError as error:
        raise ValueError(f"the signal {name} must give components, one to a row: {error}") from None
    return Case(name, 1.0, components, len(components) + 1, noise=noise)


def _rivals(settings: pd.DataFrame) -> list[str]:
    return [*METHODS, EWT_TWICE, *tuning.tuned_methods(settings)]


def _rounds_of_the_paper(grid_size: int, draws: int) -> list[Round]:
    points = two_tone.grid(stored.GRID_SIZE)
    kept = two_tone.thinned(points, check_integer("grid_size", grid_size, 2, stored.GRID_SIZE))
    in_trials = read_result("trials_settings")
    return [
        Round(TABLES.name, TABLES, in_trials),
        Round(
            MAP, two_tone.suite(points[kept]), read_result("two_tone_settings"), stored.on_the_map()
        ),
        Round(TRIALS, trials.suite(draws, SEED), in_trials, stored.in_the_trials()),
        Round(POLE, polar_motion.SUITE, read_result("polar_settings")),
    ]


def _in_turn(job: Function, keys: Sequence[Any], what: str, _: int) -> list[Any]:
    """Run in this process, so that any function will do, and no worker has an older copy of it."""
    return [job(key) for key in with_bar(keys, what)]


@contextmanager
def _global_generators_kept() -> Iterator[None]:
    numpys, pythons = np.random.get_state(), random.getstate()  # noqa: NPY002
    try:
        yield
    finally:
        np.random.set_state(numpys)  # noqa: NPY002
        random.setstate(pythons)


def _try_first(method: Method, suites: Sequence[Suite]) -> None:
    """Refuse a method that fails on its first signals, and tell how long a slow one will take."""
    seconds_a_sample, causes = [], []
    for case in map(suites[0].case_of, suites[0].keys[:FIRST_CALLS]):
        start = time.perf_counter()
        try:
            decompose(method, case)
            seconds_a_sample.append((time.perf_counter() - start) / len(case.x))
        except MethodFailed as error:
            causes.append(error)
    if not seconds_a_sample:
        raise causes[0]
    samples = sum(len(suite.keys) * len(suite.case_of(suite.keys[0]).x) for suite in suites)
    if (seconds := min(seconds_a_sample) * samples) > LONG:
        wait = timedelta(seconds=round(seconds))
        tell(f"{method} will take about {wait} (h:mm:ss); lower grid_size or draws to wait less")


def _tables(measured: pd.DataFrame, own: Sequence[Method], settings: pd.DataFrame) -> Tests:
    """Return Tables 2-4 from what was measured on their signals, and Table 6."""

    def whatever_happens(method: Method, case: Case, alpha: float) -> Any:
        with suppress(MethodFailed):
            return run_checked(method, case, alpha)
        return [case.x]

    timed = [Method(method, "variant", partial(whatever_happens, method)) for method in own]
    times = cost.timing_table(REPEATS, ALPHA, [*_rivals(settings), *timed])
    tests = {}
    for number, (name, make) in enumerate(TABLE_SIGNALS.items(), 2):
        tests[f"Table {number}"] = measured.loc[name].unstack().loc[component_index(make())]
    failed = measured["C1"] == NO_RESULT
    return tests | {TIMES: times[failed.columns].mask(failed, NO_RESULT)}
