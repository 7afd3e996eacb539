"""Score methods on a suite of signals, in parallel. A method that fails on one loses there."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from efd_paper.arrays import Floats
from efd_paper.parallel import parallel_map
from efd_paper.progress import tell

from .added import MethodFailed
from .method_list import find
from .scoring import ALPHA, decompose
from .signals import Case

NO_RESULT = np.inf  # the error of a method that gave no modes, which loses to any other
FEW_RUNS = 1500  # of our own methods: for fewer, starting worker processes hardly pays
ERROR = "error"  # the measure that every suite has


class Suite(NamedTuple):
    """Signals with known components, and what is measured of a method's modes of each."""

    name: str  # a plural, for messages
    keys: pd.Index
    case_of: Callable[[Any], Case]
    measure: Callable[[Floats, Case], Mapping[str, float]]

    def run(self, methods: Sequence[str], alpha: float = ALPHA) -> pd.DataFrame:
        """Return a row for each key, and a column for each measure and method."""
        job = partial(_row, self.case_of, self.measure, methods, alpha)
        is_known = all(find(method).role != "added" for method in methods)
        cores = 1 if is_known and len(self.keys) * len(methods) < FEW_RUNS else -1
        rows, causes = zip(*parallel_map(job, list(self.keys), self.name, cores), strict=True)
        _report_failures(causes, self.name)
        table = pd.DataFrame(list(rows), self.keys)
        measures = dict.fromkeys(measure for measure, _ in table)
        columns = pd.MultiIndex.from_product([list(measures), list(map(str, methods))])
        return table.reindex(columns=columns).fillna(NO_RESULT)

    def errors(self, methods: Sequence[str], alpha: float = ALPHA) -> pd.DataFrame:
        """Return a row for each key, and each method's error."""
        return self.run(methods, alpha)[ERROR]


def _row(
    case_of: Callable[[Any], Case],
    measure: Callable[[Floats, Case], Mapping[str, float]],
    methods: Sequence[str],
    alpha: float,
    key: Any,
) -> tuple[dict[tuple[str, str], float], dict[str, str]]:
    """Return the measures of each method that gives modes, and the cause for each that does not."""
    case, causes = case_of(key), {}
    row: dict[tuple[str, str], float] = {}
    for method in methods:
        try:
            measured = measure(decompose(method, case, alpha).modes, case)
            row |= {(name, str(method)): value for name, value in measured.items()}
        except MethodFailed as error:
            causes[str(method)] = str(error)
    return row, causes


def _report_failures(causes: Sequence[Mapping[str, str]], what: str) -> None:
    """Tell how often each method failed. One that never gave a result is broken: an error."""
    for method in dict.fromkeys(name for failed in causes for name in failed):
        own = [failed[method] for failed in causes if method in failed]
        if len(own) == len(causes):
            raise MethodFailed(own[0])
        tell(f"No result in {len(own)} of {len(causes)} {what}, which count as failing: {own[0]}")
