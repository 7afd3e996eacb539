"""Sampling rates and time units, as files spell them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from efd_applied.times.units import DAY, YEAR

from .cells import to_number

_UNITS = {
    1e-9: "ns nsec nanosecond",
    1e-6: "us usec \N{GREEK SMALL LETTER MU}s microsecond micros",
    1e-3: "ms msec millisecond millis",
    1.0: "s sec second",
    60.0: "min minute",
    3600.0: "h hr hour",
    DAY: "d day",
    7 * DAY: "week",
    YEAR / 12: "month",
    YEAR: "a y yr year",
}
SECONDS = {
    spelling: size
    for size, names in _UNITS.items()
    for name in names.split()
    for spelling in ([name, name + "s"] if len(name) > 2 or name in ("hr", "yr") else [name])
}
NOT_TIME = re.compile(r"[km]?hz|rad/s|[rc]pm|1/s|1/min|orders?|[kcm]?m|deg(?:rees?)?|rad|rev", re.I)
_HERTZ = dict.fromkeys(["", "hz", "hertz", "sps", "s/s", "sa/s", "samples/s", "samples/sec"], 1.0)
_HERTZ |= dict.fromkeys(["khz", "ks/s", "ksa/s", "ksps"], 1e3)
_HERTZ |= {"mhz": 1e6, "ms/s": 1e6, "msa/s": 1e6, "gs/s": 1e9, "gsa/s": 1e9}
RATE_NAME = (
    r"fs|f_s|sr|srate|sfreq"
    r"|(?:samp(?:le|ling|l)?|scan|frame|data|update|output)[ _]?(?:rate|freq(?:uency)?)"
)
STEP_NAME = (
    r"dt|[tx]inc|delta[ _]?[tx]|time[ _]?(?:step|interval)|sampl(?:e|ing)[ _]?(?:interval|period)"
    r"|(?:x|time|wf|horizontal)?[ _]?incr(?:ement)?|hresolution"
)
TIME_NAME = re.compile(
    r"(?:.*[ _/-])?(?:\w*time|times|time ?stamps?|date|elapsed|epoch|zeit|temps|tiempo|tempo"
    r"|datum|fecha|unix|utc)"
    r"(?:[ _/-].*)?|t(?:_.*)?|x_value"
)
LABEL_NAME = re.compile(  # of a column whose numbers tell series apart
    r"(?:.*[ _])?(?:id|stn|depth|lat(?:itude)?|lon(?:gitude)?)"
    r"|(?:sensor|station|site|channel|device|node|probe|meter|subject|store|item|run|trial)"
    r"[ _]?(?:id|no|nr|num|number|code)?"
)
_VALUE = r"[-+]?[.,]?\d(?:[\d.,]*\d)?(?:[ed][-+]?\d+)?"
_ENTRY = re.compile(
    rf"\b(?P<name>(?P<rate>{RATE_NAME})|{STEP_NAME})[ _]*[(\[]?(?P<before>(?:[^\W\d_]|/)*)[)\]]?"
    rf'[\s:=;,"]+(?P<value>{_VALUE})[ \t]*(?P<after>(?:[^\W\d]|/)*)',
    re.I,
)
_START = re.compile(rf"^(?:start|t0|x0|x ?origin)[\s:=]+({_VALUE})\s*s?$", re.I)


def rates_in(lines: Iterable[str], decimal: str = ".") -> dict[str, float]:
    """Return the rates in Hz that lines such as ``Sample rate: 2 kHz`` state."""
    rates = {}
    for entry in (entry for line in lines for entry in _ENTRY.finditer(line)):
        value, unit = to_number(entry["value"], decimal), entry["after"] or entry["before"]
        if entry["rate"]:
            rate = value * (1e-3 if unit == "mHz" else _HERTZ.get(unit.casefold(), 0))
        else:
            step = value * SECONDS.get(unit.casefold() or "s", 0)
            rate = 1 / step if step else 0
        if 0 < rate < math.inf:
            rates[entry[0].strip()] = float(f"{rate:.15g}")
    return rates


def not_a_time_series(axis: str) -> str:
    """Word the fault of a channel that the file says is a function of something else."""
    return f"is not a time series: its axis is {axis}; export the time record instead"


def start_in(lines: Iterable[str], decimal: str) -> float | None:
    """Return the seconds that a line such as ``Start -8e-4`` states."""
    return next((to_number(m[1], decimal) for line in lines if (m := _START.match(line))), None)


def rates_among(scalars: Mapping[str, object]) -> tuple[dict[str, float], list[str]]:
    """Return the rates that variables or attributes state, and notes on doubtful ones."""
    rates, notes = {}, []
    for name, given in scalars.items():
        array, key = np.asarray(given), name.rpartition(".")[2]
        if array.size == 1 and array.dtype.kind in "fiuSU":
            value = array.item()
            value = value.decode(errors="replace") if isinstance(value, bytes) else value
            if re.fullmatch(rf"(?i)(?:{RATE_NAME}|{STEP_NAME})(?:_?[a-z]{{1,7}})?", key):
                for rate in rates_in([f"{key} = {value}"]).values():
                    rates[name] = rate
            elif key.casefold() in ("rate", "freq", "frequency") and array.dtype.kind in "fiu":
                notes.append(
                    f"'{name}' = {value:g} need not be the sampling rate; if it is, give --fs"
                )
    return rates, [] if rates else notes


def axis_among(about: Mapping[str, object]) -> tuple[dict[str, float], float | None]:
    """Return the rate and the start of an x axis, if its attributes say that it is in time."""
    entries = {re.sub("[ _]", "", key.casefold()): (key, value) for key, value in about.items()}

    def entry(*names: str) -> tuple[str, Any]:
        return next((entries[name] for name in names if name in entries), ("", None))

    unit = SECONDS.get(str(entry("xunit", "xunits")[1]).casefold())
    (name, step), (_, start) = entry("dx", "xspacing", "xstep", "xdelta"), entry("x0", "xstart")
    if not (unit and isinstance(step, Real) and 0 < float(step) < math.inf):
        return {}, None
    rate = float(f"{1 / (float(step) * unit):.15g}")
    return {name: rate}, float(start) * unit if isinstance(start, Real) else None
