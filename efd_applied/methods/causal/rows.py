"""Take what scikit-learn passes, a row for each sample, apart into values and column names."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from efd_paper.arrays import Floats
from efd_paper.checks import as_real_array


def columns_of(X: Any) -> Floats:
    """Return the checked values with time last, one row for each column of `X`."""
    if sparse.issparse(X):
        raise ValueError("X is sparse, which is not supported; pass X.toarray()")
    is_one_value = np.isscalar(X) or getattr(X, "ndim", None) == 0
    if is_one_value:
        X = np.atleast_1d(X)
    values = X.to_numpy() if hasattr(X, "to_numpy") else X
    try:
        array = as_real_array(values)
    except ValueError as error:
        advice = "; forward fill gaps, as interpolation would look ahead" * ("NaN" in str(error))
        raise ValueError(f"X{str(error).removeprefix('x')}{advice}") from None
    if array.ndim > 2:
        raise ValueError(f"X must have a row for each sample, got shape {array.shape}")
    return np.atleast_2d(array.T)


def column_names(X: Any) -> list[str] | None:
    """Return the names of a table's columns. As in scikit-learn, only text counts as a name."""
    names = list(getattr(X, "columns", ()))
    return names if names and all(isinstance(name, str) for name in names) else None


def has_index(X: Any) -> bool:
    """Say whether `X` is a Series or a DataFrame."""
    return hasattr(X, "iloc")
