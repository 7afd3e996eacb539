"""Sampling rates and time units, as files spell them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable

from efd_paper.units import DAY, YEAR

from .cells import NUMBER, decimal_mark, to_numbers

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
_HERTZ = {"": 1.0, "hz": 1.0, "sps": 1.0, "s/s": 1.0, "samples/s": 1.0, "khz": 1e3, "ks/s": 1e3}
RATE_NAME = r"fs|f_s|sr|srate|sfreq|sampl(?:e|ing)[ _]?(?:rate|freq(?:uency)?)"
STEP_NAME = r"dt|delta[ _]?t|time[ _]?step|sampl(?:e|ing)[ _]?(?:interval|period)"
_ENTRY = re.compile(
    rf"\b(?P<name>(?P<rate>{RATE_NAME})|{STEP_NAME})[ _]*[(\[]?(?P<before>[^\W\d_]*)[)\]]?"
    r'[\s:=;,"]+'
    r"(?P<value>[.,]?\d(?:[\d.,]*\d)?(?:e[-+]?\d+)?) *(?P<after>(?:[^\W\d]|/)*)",
    re.I,
)


def rates_in(lines: Iterable[str], decimal: str) -> dict[str, float]:
    """Return the rates in Hz that lines such as ``Sample rate: 2 kHz`` state."""
    rates = {}
    for line in lines:
        for entry in _ENTRY.finditer(line):
            text, unit = entry["value"], entry["after"] or entry["before"]
            mark = decimal if NUMBER[decimal].fullmatch(text) else decimal_mark([text]) or decimal
            value = float(to_numbers([text], mark)[0][0])
            if entry["rate"]:
                rate = value * {"MHz": 1e6, "mHz": 1e-3}.get(unit, _HERTZ.get(unit.casefold(), 0))
            else:
                step = value * SECONDS.get(unit.casefold() or "s", 0)
                rate = 1 / step if step else 0
            if 0 < rate < math.inf:
                rates[entry[0].strip()] = rate
    return rates
