"""The paper's checkable claims, each as one or more checks on our results.

A check is a whole statement that can fail from either side: an order is one check, and "suffers in
a region" needs the method to do better elsewhere. A claim has several checks only where the paper
says the same of several cases. It *holds* if all pass, *fails* if none does, else holds *partly*.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from efd_paper.paper.experiments.scoring import METHODS
from efd_paper.paper.experiments.two_tone import THRESHOLD, failing_shares, frequency_limit, regions

VERDICTS = ("holds", "partly", "fails")
USUALLY = 90  # per cent of draws or grid points for "always"; its complement for "never"
AFFECTED = 50  # per cent of a region that must fail for a method to be "affected" there
CONTRAST = 10  # and by how many points that must exceed its failing share elsewhere
NEAR_LIMIT = 0.05  # how closely a frequency ratio can be read from a map
COMPARABLE = 5  # times within this factor are of one order of magnitude, with room to spare
TIMED_SECTION = "4.5"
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
    columns = ["claim", "section", "verdict", "evidence"]
    return pd.DataFrame(rows, columns=columns).set_index("claim")


def together(*checks: Check) -> Check:
    """Join the parts of one statement, which is false if any of them is."""
    return all(ok for ok, _ in checks), ", ".join(fact for _, fact in checks)


def ranks(row: pd.Series, methods: Sequence[str], places: Sequence[int], label: str = "") -> Check:
    """Check that `methods` take the given places, counted from the smallest value.

    A tie across the edge of those places fails, unless one scan of FDM ties with the other.
    """
    first, last = (row.rank(method=end).astype(int) for end in ("min", "max"))

    def placed(method: str) -> bool:
        inside = [place in places for place in range(first[method], last[method] + 1)]
        twins = set(row.index[row == row[method]]) == set(FDMS) and len(methods) == 1
        return any(inside) if twins else all(inside)

    facts = ", ".join(
        f"{m} is {'joint ' * int(first[m] < last[m])}no. {first[m]} ({row[m]:.3g})" for m in methods
    )
    return all(map(placed, methods)), f"{label}{facts}"


def segmentation(draws: pd.DataFrame) -> Iterator[Claim]:
    """Section 4.1, over many noise draws."""

    def usually(signal: str, column: str, truth: bool = True) -> Check:
        percent = 100 * draws.loc[signal, column].mean()
        enough = percent >= USUALLY if truth else percent <= 100 - USUALLY
        return enough, f"{signal}, {column} in {percent:.1f} % of draws"

    alike = [usually("Sig1", "same inner cuts")]
    yield Claim("Both techniques cut Sig1's first two segments alike", "4.1", alike)
    narrower = [usually(name, "narrower last segment") for name in ("Sig1", "Sig2")]
    yield Claim("The improved technique narrows the last segment", "4.1, 5", narrower)
    trivial = together(
        usually("Sig2", "EWT's first segment trivial"),
        usually("Sig2", "EFD's first segment trivial", False),
    )
    text = "Only the lowest-minima technique gives Sig2 a trivial first segment"
    yield Claim(text, "4.1, 5", [trivial])


def accuracy(sig3: pd.DataFrame, sig4: pd.DataFrame, sig5: pd.DataFrame) -> Iterator[Claim]:
    """Sections 4.2 and 4.3, from Tables 2-4."""
    pair = sig5.loc[["C1", "C2"]]
    large = ["EWT", "FDM-LTH", "EMD"]
    for text, table, methods, places in (
        ("On Sig3, EMD is the most accurate", sig3, ["EMD"], [1]),
        ("On Sig3, EFD is second", sig3, ["EFD"], [2]),
        ("On Sig3, FDM-HTL is the least accurate", sig3, ["FDM-HTL"], [6]),
        ("On Sig4's C1, EFD is the most accurate", sig4.loc[["C1"]], ["EFD"], [1]),
        ("On Sig4's C2, EMD is the most accurate", sig4.loc[["C2"]], ["EMD"], [1]),
        ("On Sig4's C3, EFD is the most accurate", sig4.loc[["C3"]], ["EFD"], [1]),
        ("On Sig4, both FDM scans are the least accurate", sig4, FDMS, [5, 6]),
        ("On Sig5's close pair, FDM-HTL is the most accurate", pair, ["FDM-HTL"], [1]),
        ("On Sig5's close pair, EWT, FDM-LTH and EMD err most", pair, large, [4, 5, 6]),
        ("On Sig5's C3, both FDM scans are the most accurate", sig5.loc[["C3"]], FDMS, [1, 2]),
    ):
        checks = [ranks(row, methods, places, f"{name}, ") for name, row in table.iterrows()]
        yield Claim(text, "4.3" if "Sig5" in text else "4.2", checks)

    def beats(rows: pd.DataFrame, rival: str) -> Check:
        facts = (f"{k} {r['EFD']:.3g} against {r[rival]:.3g}" for k, r in rows.iterrows())
        return (rows["EFD"] < rows[rival]).all(), f"than {rival}, {' and '.join(facts)}"

    text = "EFD separates close modes better than EWT and EMD"
    yield Claim(text, "Abstract, 4.3", [beats(pair, rival) for rival in ("EWT", "EMD")])
    gaps = {
        name: (table[FDMS[0]] - table[FDMS[1]]).abs().max()
        for name, table in (("Sig3", sig3), ("Sig4", sig4), ("Sig5", sig5))
    }
    checks = [(gap > 0, f"{name}, errors differ by up to {gap:.2g}") for name, gap in gaps.items()]
    yield Claim("FDM's two scans disagree", "Abstract, 4.2, 4.3", checks)
    means = pd.DataFrame({"Sig3": sig3.mean(), "Sig4": sig4.mean()}).T
    text = "On non-stationary signals, EFD is accurate compared with the other methods"
    yield Claim(text, "Abstract, 5", [beats(means, rival) for rival in METHODS[1:]])


def two_tones(ratios: pd.DataFrame, sig5: pd.DataFrame) -> Iterator[Claim]:
    """Section 4.3, from Fig. 14."""
    shares, inside = failing_shares(ratios), regions(ratios)
    failing = ratios.loc[inside.index] > THRESHOLD
    small, large, close = "a <= 0.02", "a >= 50", "ratio >= 0.9, 0.1 <= a <= 10"

    def suffers(
        method: str, *names: str, least: float = AFFECTED, beside: str | None = None
    ) -> list[Check]:
        """Compare each region with what lies in none of them, leaving out that `beside`."""
        kept = ~inside[beside] if beside else np.True_
        rest = 100 * failing[method][kept & ~inside[list(names)].any(axis=1)].mean()
        found = {name: 100 * failing[method][kept & inside[name]].mean() for name in names}
        return [
            (
                share >= max(least, rest + CONTRAST),
                f"{method} fails on {share:.1f} % of {name} and {rest:.1f} % elsewhere",
            )
            for name, share in found.items()
        ]

    def separates(method: str) -> list[Check]:
        share = 100 * failing[method][inside[close]].mean()
        return [(share <= 100 - USUALLY, f"{method} fails on {share:.1f} % of {close}")]

    label = "by failing share in %, "
    best = ranks(shares, ["EFD"], [1], label)
    order = together(*(ranks(shares, [m], [k]) for k, m in enumerate(("EWT", "VMD", "EMD"), 2)))
    agree = 100 * (failing[FDMS[0]] == failing[FDMS[1]]).mean()
    limit = frequency_limit(ratios["EMD"])
    for text, checks in {
        "EFD fails on the smallest part of the two-tone map": [best],
        "EWT, VMD and EMD follow, in that order": [order],
        "The FDM scans are the worst on the map": [ranks(shares, FDMS, [5, 6], label)],
        "The maps of the FDM scans are almost the same": [
            (agree >= USUALLY, f"they agree on {agree:.0f} % of the points")
        ],
        "EFD separates tones even as their frequencies meet": separates("EFD"),
        "EFD suffers at small a": suffers("EFD", small),
        "EWT suffers at small a and above a frequency ratio of 0.8": suffers(
            "EWT", small, "ratio > 0.8"
        ),
        "VMD separates tones even as their frequencies meet": separates("VMD"),
        "VMD suffers at both extremes of a": suffers("VMD", small, large),
        "EMD stops separating tones at a frequency ratio of 0.65": [
            *suffers("EMD", "ratio > 0.65", least=USUALLY),
            (abs(limit - 0.65) <= NEAR_LIMIT, f"it separates them up to a ratio of {limit:.2f}"),
        ],
        "Below that ratio, EMD is worse at large a": suffers("EMD", large, beside="ratio > 0.65"),
        "FDM can hardly separate the tones when a < 1": [
            check for method in FDMS for check in suffers(method, "a < 1", least=USUALLY)
        ],
    }.items():
        yield Claim(text, "4.3", checks)
    yield Claim(
        "On close modes EFD is more accurate than all the other methods",
        "5",
        [ranks(sig5.mean(), ["EFD"], [1], "Sig5 by mean RMSE, "), best],
    )


def time_frequency(table: pd.DataFrame) -> Iterator[Claim]:
    """Section 4.4, from Table 5."""
    row = table.iloc[0]
    text = "EFD's time-frequency picture is the most accurate, EWT's aside"
    yield Claim(text, "Abstract, 4.4, 5", [ranks(row.drop("EWT"), ["EFD"], [1])])
    text = "EFD and EWT give the two most accurate pictures"
    yield Claim(text, "4.4", [ranks(row, ["EFD", "EWT"], [1, 2])])
    text = "The pictures of both FDM scans and VMD are the least accurate"
    yield Claim(text, "4.4", [ranks(row, [*FDMS, "VMD"], [4, 5, 6])])


def cost(table: pd.DataFrame) -> Iterator[Claim]:
    """Section 4.5, from Table 6. The evidence quotes no times, so that it repeats."""
    relative = table[list(METHODS)].div(table["EFD"], axis=0)
    fastest = [
        (row.drop("EFD").min() > 1, f"{name}, its median time is the shortest")
        for name, row in relative.iterrows()
    ]
    yield Claim("EFD is the fastest of the six", f"Abstract, {TIMED_SECTION}, 5", fastest)
    level = [
        (1 / COMPARABLE <= ratio <= COMPARABLE, f"{name}, within a factor of {COMPARABLE}")
        for name, ratio in relative["EWT"].items()
    ]
    yield Claim("EFD and EWT take comparable times", TIMED_SECTION, level)
    slower = [(relative[m].min() > 1, f"{m} is slower on all three") for m in METHODS[2:]]
    yield Claim("FDM, VMD and EMD take longer than EFD", TIMED_SECTION, slower)
