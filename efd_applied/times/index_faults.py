"""Word what is wrong with an index, for every method and for the transformer."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .index_spacing import Timing, read_index

CLOCK_CHANGE = np.timedelta64(1, "h")  # by which local time steps back in autumn
_RESET = "; if it only numbers the rows, and they are in order and complete, reset it"


def fault_in_index(timing: Timing, *, causal: bool, name: str = "x") -> str | None:
    """Word a warning if the labels run backwards, are uneven, or cannot be read for certain.

    For a `causal` method, times that are out of order are an error, and no advice looks ahead.
    """
    index, times = timing.index, timing.times
    doubt = f"the labels of {name} {timing.doubt}" if timing.doubt else None
    if times is None:
        return doubt
    also = f"; {doubt}" if doubt else ""
    falls, is_backwards = timing.falls, timing.is_backwards
    backwards = f"the index of {name} runs backwards, and so do the modes; pass {name}.sort_index()"

    # Sorting a table by its dates leaves its row numbers in any order, so that proves no fault.
    are_row_numbers = times.dtype.kind in "iu" and index.name is None and timing.level is None
    if are_row_numbers and falls.any():
        if falls.all():
            return backwards + _RESET
        if causal:
            return f"the index of {name} is out of order, so the modes may look ahead" + _RESET
        return fault_in_index(read_index(index.unique().sort_values()), causal=False)

    if timing.kind == "dates" and falls.any() and not doubt:
        falls &= times[:-1] - times[1:] > CLOCK_CHANGE
    if causal and (is_backwards or falls.any()):
        raise ValueError(
            f"the index of {name} runs backwards after {index[(falls | is_backwards).argmax()]}, "
            f"so the modes would look into the future; pass {name}.sort_index(), or "
            f"{name}.to_numpy() if the index is no time{also}"
        )
    if is_backwards:
        return backwards + also
    if timing.spacing == "even":
        return doubt
    return (
        f"the index of {name} has {len(timing.holes)} holes or uneven steps, the first after "
        f"{index[timing.holes[0]]}, but the samples were taken as evenly spaced; take a stretch "
        f"without them, or resample and {'forward fill' if causal else 'interpolate'} {name} first"
    ) + (also or _RESET * are_row_numbers)


def wrong_axis(across: Timing, rows: pd.Index) -> str | None:
    """Word a warning if a table is decomposed across its columns, but time runs down its rows."""
    times = "dates", "durations"
    if across.kind in times or read_index(rows).kind not in times:
        return None
    return (
        "the index of x holds times, but x was decomposed across its "
        f"{len(across.index)} columns; give axis=0"
    )
