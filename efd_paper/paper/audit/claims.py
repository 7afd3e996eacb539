"""The paper's checkable claims, each split into checks on our results.

A claim *holds* if all its checks pass, *fails* if none does, and holds *partly* otherwise.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from efd_paper.paper.experiments.scoring import METHODS, decompose
from efd_paper.paper.experiments.signals import TABLE_SIGNALS
from efd_paper.paper.experiments.two_tone import (
    THRESHOLD,
    failing_shares,
    frequency_limit,
    region_shares,
)

VERDICTS = ("holds", "partly", "fails")
USUALLY = 90  # per cent of draws or grid points for "always"; its complement for "never"
AFFECTED = 50  # per cent of a region that must fail for a method to be "affected" there
TIMING_MARGIN = 1.25  # times closer than this ratio count as equal
FDMS = ["FDM-LTH", "FDM-HTL"]

Check = tuple[bool, str]


class Claim(NamedTuple):
    """A statement of the paper, in our words, and the checks that it must pass."""

    text: str
    section: str
    checks: Sequence[Check]


def judge(claims: Iterator[Claim]) -> pd.DataFrame:
    """Return the verdict and the evidence for each claim."""
    rows = []
    for text, section, checks in claims:
        passed = [bool(ok) for ok, _ in checks]
        verdict = "holds" if all(passed) else "partly" if any(passed) else "fails"
        evidence = "; ".join(f"{'yes' if ok else 'no'}: {fact}" for ok, fact in checks)
        rows.append((text, section, verdict, evidence))
    return pd.DataFrame(rows, columns=["claim", "section", "verdict", "evidence"]).set_index(
        "claim"
    )


def ranks(row: pd.Series, methods: Sequence[str], places: Sequence[int], label: str = "") -> Check:
    """Check that `methods` take the given places, counted from the smallest value."""
    place = row.rank(method="min").astype(int)
    facts = ", ".join(f"{m} is no. {place[m]} ({row[m]:.3g})" for m in methods)
    return all(place[m] in places for m in methods), f"{label}{facts}"


def segmentation(draws: pd.DataFrame) -> Iterator[Claim]:
    """Section 4.1, over many noise draws."""

    def usually(signal: str, column: str, truth: bool = True) -> Check:
        percent = 100 * draws.loc[signal, column].mean()
        enough = percent >= USUALLY if truth else percent <= 100 - USUALLY
        return enough, f"{signal}, {column} in {percent:.1f} % of draws"

    yield Claim(
        "Both techniques cut Sig1's first two segments alike",
        "4.1",
        [usually("Sig1", "same inner cuts")],
    )
    yield Claim(
        "The improved technique narrows the last segment",
        "4.1, 5",
        [usually(s, "narrower last segment") for s in ("Sig1", "Sig2")],
    )
    yield Claim(
        "Only the lowest-minima technique gives Sig2 a trivial first segment",
        "4.1, 5",
        [
            usually("Sig2", "EWT's first segment trivial"),
            usually("Sig2", "EFD's first segment trivial", False),
        ],
    )


def accuracy(sig3: pd.DataFrame, sig4: pd.DataFrame, sig5: pd.DataFrame) -> Iterator[Claim]:
    """Sections 4.2 and 4.3, from Tables 2-4."""

    def each(table: pd.DataFrame, methods: list[str], places: list[int]) -> list[Check]:
        return [ranks(row, methods, places, f"{name}, ") for name, row in table.iterrows()]

    def beats(name: str, rival: str) -> Check:
        ours, theirs = sig5.loc[name, ["EFD", rival]]
        return ours < theirs, f"{name}, EFD {ours:.3g} against {rival} {theirs:.3g}"

    pair = sig5.loc[["C1", "C2"]]
    yield Claim("On Sig3, EMD is the most accurate", "4.2", each(sig3, ["EMD"], [1]))
    yield Claim("On Sig3, EFD is second", "4.2", each(sig3, ["EFD"], [2]))
    yield Claim("On Sig3, FDM-HTL is the least accurate", "4.2", each(sig3, ["FDM-HTL"], [6]))
    for name, best in (("C1", "EFD"), ("C2", "EMD"), ("C3", "EFD")):
        yield Claim(
            f"On Sig4's {name}, {best} is the most accurate",
            "4.2",
            [ranks(sig4.loc[name], [best], [1])],
        )
    yield Claim("On Sig4, both FDM scans are the least accurate", "4.2", each(sig4, FDMS, [5, 6]))
    yield Claim(
        "On Sig5's close pair, FDM-HTL is the most accurate", "4.3", each(pair, ["FDM-HTL"], [1])
    )
    yield Claim(
        "On Sig5's close pair, FDM-LTH is among the three worst",
        "4.3",
        each(pair, ["FDM-LTH"], [4, 5, 6]),
    )
    yield Claim(
        "On Sig5's C3, both FDM scans are the most accurate",
        "4.3",
        [ranks(sig5.loc["C3"], FDMS, [1, 2])],
    )
    yield Claim(
        "EFD separates close modes better than EWT and EMD",
        "Abstract, 4.3",
        [beats(name, rival) for name in pair.index for rival in ("EWT", "EMD")],
    )
    disagreements = []
    for name, make in TABLE_SIGNALS.items():
        low, high = (decompose(method, make()).modes for method in FDMS)
        gap = np.abs(low - high).max() if low.shape == high.shape else np.inf
        disagreements.append((gap > 1e-6, f"{name}, modes differ by up to {gap:.2f}"))
    yield Claim("FDM's two scans disagree", "Abstract, 4.2, 4.3", disagreements)
    means = {"Sig3": sig3.mean(), "Sig4": sig4.mean()}
    yield Claim(
        "EFD is accurate on non-stationary signals (among the best two by mean RMSE)",
        "Abstract, 5",
        [ranks(row, ["EFD"], [1, 2], f"{name}, ") for name, row in means.items()],
    )


def two_tones(ratios: pd.DataFrame, sig5: pd.DataFrame) -> Iterator[Claim]:
    """Section 4.3, from Fig. 14."""
    shares, regions = failing_shares(ratios), region_shares(ratios)

    def fails(method: str, region: str, low: float, high: float = 100) -> Check:
        percent = regions.loc[region, method]
        return low <= percent <= high, f"{method} fails on {percent:.1f} % of {region}"

    limit = frequency_limit(ratios["EMD"])
    close = "ratio >= 0.9, 0.1 <= a <= 10"
    label = "by failing share in %, "
    best = ranks(shares, ["EFD"], [1], label)
    yield Claim("EFD fails on the smallest part of the two-tone map", "4.3", [best])
    yield Claim(
        "EWT, VMD and EMD follow, in that order",
        "4.3",
        [ranks(shares, [m], [k], label) for k, m in enumerate(("EWT", "VMD", "EMD"), 2)],
    )
    agree = 100 * ((ratios[FDMS[0]] > THRESHOLD) == (ratios[FDMS[1]] > THRESHOLD)).mean()
    yield Claim(
        "The FDM scans are the worst on the map, and almost alike",
        "4.3",
        [
            ranks(shares, FDMS, [5, 6], label),
            (agree >= USUALLY, f"they agree on {agree:.0f} % of it"),
        ],
    )
    yield Claim(
        "EFD separates tones as their frequencies meet, but suffers at small a",
        "4.3",
        [fails("EFD", close, 0, 100 - USUALLY), fails("EFD", "a <= 0.02", AFFECTED)],
    )
    yield Claim(
        "EWT suffers at small a and above a frequency ratio of 0.8",
        "4.3",
        [fails("EWT", region, AFFECTED) for region in ("a <= 0.02", "ratio > 0.8")],
    )
    yield Claim(
        "VMD separates tones as their frequencies meet, but suffers at both extremes of a",
        "4.3",
        [
            fails("VMD", close, 0, 100 - USUALLY),
            fails("VMD", "a <= 0.02", AFFECTED),
            fails("VMD", "a >= 50", AFFECTED),
        ],
    )
    yield Claim(
        "EMD's limit is a frequency ratio near 0.65, and it is worse at large a",
        "4.3",
        [
            fails("EMD", "ratio > 0.65", USUALLY),
            (abs(limit - 0.65) <= 0.05, f"it separates tones up to a ratio of {limit:.2f}"),
            fails("EMD", "a >= 50", AFFECTED),
        ],
    )
    yield Claim(
        "FDM can hardly separate the tones when a < 1",
        "4.3",
        [fails(m, "a < 1", USUALLY) for m in FDMS],
    )
    yield Claim(
        "On close modes EFD is more accurate than all the other methods",
        "5",
        [ranks(sig5.mean(), ["EFD"], [1], "Sig5 by mean RMSE, "), best],
    )


def time_frequency(table: pd.DataFrame) -> Iterator[Claim]:
    """Section 4.4, from Table 5."""
    row = table.iloc[0]
    yield Claim(
        "EFD and EWT give the most accurate time-frequency pictures",
        "Abstract, 4.4, 5",
        [ranks(row, [m], [1, 2]) for m in ("EFD", "EWT")],
    )
    yield Claim(
        "The pictures of both FDM scans and VMD are the least accurate",
        "4.4",
        [ranks(row, [m], [4, 5, 6]) for m in (*FDMS, "VMD")],
    )


def cost(table: pd.DataFrame) -> Iterator[Claim]:
    """Section 4.5, from Table 6. The evidence quotes no times, so that it repeats."""
    times = table[list(METHODS)]
    relative = times.div(times["EFD"], axis=0)
    yield Claim(
        "EFD is the fastest of the six",
        "Abstract, 4.5, 5",
        [
            (
                row.min() * TIMING_MARGIN >= 1,
                f"{name}, no method is over {TIMING_MARGIN} times as fast",
            )
            for name, row in relative.iterrows()
        ],
    )
    yield Claim(
        "EFD and EWT take comparable times",
        "4.5",
        [
            (0.2 <= ratio <= 5, f"{name}, within a factor of 5")
            for name, ratio in relative["EWT"].items()
        ],
    )
    yield Claim(
        "FDM, VMD and EMD take longer than EFD",
        "4.5",
        [
            (
                relative[m].min() > TIMING_MARGIN,
                f"{m} is over {TIMING_MARGIN} times slower on all three",
            )
            for m in METHODS[2:]
        ],
    )
