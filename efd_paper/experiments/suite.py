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

    def run(
        self, methods: Sequence[str], alpha: float = ALPHA, known: pd.DataFrame | None = None
    ) -> pd.DataFrame:
        """Return the `measured` table, and tell of failures. To fail always is an error."""
        table, failures = self.measured(methods, alpha, known)
        for causes in failures.values():
            if len(causes) == len(self.keys):
                raise MethodFailed(causes[0])
            tell(self.worded(causes))
        return table

    def errors(self, methods: Sequence[str], alpha: float = ALPHA) -> pd.DataFrame:
        """Return a row for each key, and each method's error."""
        return self.run(methods, alpha)[ERROR]

    def measured(
        self,
        methods: Sequence[str],
        alpha: float = ALPHA,
        known: pd.DataFrame | None = None,
        mapper: Callable[..., list[Any]] = parallel_map,
    ) -> tuple[pd.DataFrame, dict[str, list[str]]]:
        """Return a row for each key and a column for each measure and method; and any failures.

        A method is not run if `known`, an earlier table, has it on all of these signals.
        """
        reused = pd.DataFrame() if known is None else known.reindex(self.keys).dropna(axis=1)
        fresh = [method for method in methods if (ERROR, method) not in reused.columns]
        is_ours = all(find(method).role != "added" for method in fresh)
        cores = 1 if is_ours and len(self.keys) * len(fresh) < FEW_RUNS else -1
        job = partial(_row, self.case_of, self.measure, fresh, alpha)
        rows, causes = zip(*mapper(job, list(self.keys), self.name, cores), strict=True)
        columns = {key: reused[key] for key in reused} | dict(pd.DataFrame(list(rows), self.keys))
        measures = list(dict.fromkeys([ERROR, *(measure for measure, _ in columns)]))
        labels = pd.MultiIndex.from_product([measures, list(map(str, methods))])
        table = pd.DataFrame(columns, self.keys).reindex(columns=labels).fillna(NO_RESULT)
        failed = dict.fromkeys(name for own in causes for name in own)
        return table, {name: [own[name] for own in causes if name in own] for name in failed}

    def worded(self, causes: Sequence[str]) -> str:
        """Return a line on one method's failures, with the first of their causes."""
        count = f"{len(causes)} of {len(self.keys)} {self.name}"
        return f"No result in {count}, which count as failing: {causes[0]}"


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
