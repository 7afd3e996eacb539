"""What the paper's words mean in numbers, and how checks add up to a verdict.

A check is a whole statement that can fail. A claim has several checks only where the paper says
the same of several cases. It *holds* if all pass, *fails* if none does, and else holds *partly*.
It is *not testable* if we could not reproduce what it rests on, or if that is a tie in time; its
checks are then information.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import pandas as pd

from efd_paper.experiments.scoring import METHODS
from efd_paper.experiments.tfr import NEAR_HZ
from efd_paper.experiments.two_tone import THRESHOLD, regions

VERDICTS = ("holds", "partly", "fails", "not testable")
USUALLY = 90  # per cent of draws, grid points or samples, for a statement without exceptions
AFFECTED = 50  # per cent of a region that must fail for a method to be "affected" there
CONTRAST = 10  # and by how many points that must exceed its failing share elsewhere
SLIM = 0.1  # a lead under this share of the value is named in the evidence
NEARLY_ONE = 0.95  # a frequency ratio that "approaches 1"
COMPARABLE = 5  # times within this factor are of one order of magnitude, with room to spare
TIE = 3  # times within this factor tie: a rerun, or another machine, can halve or double a ratio
ACCEPTABLE = 75  # per cent of the length of curves: most, if not nearly all, of it
ACCURATE = (1, 2, 3)  # "accurate compared with" the others: in the better half of the six
LARGE = (4, 5, 6)  # a "large" error: in the worse half
FDMS = ("FDM-LTH", "FDM-HTL")
READINGS = pd.Series(
    {
        "accurate, compared with the others": "in the better half of the six methods",
        "a large error": "in the worse half",
        "a relatively small error": "under the mean of the errors that the paper calls large there",
        "consistent": "the same bands from either end of the spectrum, and a mode for each "
        "component when noise, phases or length change",
        "avoids mode mixing": f"separates {USUALLY} % of the closest tones of similar size, and "
        f"{CONTRAST} percentage points more than EWT",
        "a statement without exceptions": f"true of {USUALLY} % of the draws or points",
        "affected in a region of Fig. 14": f"fails on {AFFECTED} % of it, and on {CONTRAST} "
        "percentage points more than elsewhere",
        "a frequency ratio that approaches 1": f"{NEARLY_ONE} or more",
        "curves that compare well": f"within {NEAR_HZ:g} Hz along {USUALLY} % of their length, "
        "measured along each in turn",
        "acceptable curves": f"the same, along {ACCEPTABLE} %",
        "the smallest error": "an equal one is not enough",
        "a shorter time": f"by a factor of {TIE} over the three signals; nearer times tie, and "
        "leave the claim not testable",
        "an amplitude ratio that approaches a limit": "the edge of Fig. 14 that has that ratio",
        "comparable times": f"within a factor of {COMPARABLE}",
    },
    name="our test",
).rename_axis("the paper's words")

Check = tuple[bool, str]
Reader = Callable[[str, int], pd.DataFrame]  # a saved result, by name and number of label columns


class Claim(NamedTuple):
    """A statement in our words and in the paper's, what it rests on, and its checks."""

    text: str
    quotation: str
    section: str
    source: str
    checks: Sequence[Check]
    is_testable: bool = True


def verdict_of(checks: Sequence[Check]) -> str:
    """Return what the checks add up to."""
    passed = [ok for ok, _ in checks]
    return "holds" if all(passed) else "partly" if any(passed) else "fails"


def verdict_on(claim: Claim) -> str:
    """Return one of `VERDICTS`."""
    return verdict_of(claim.checks) if claim.is_testable else "not testable"


def judge(claims: Iterable[Claim]) -> pd.DataFrame:
    """Return the verdict and the evidence for each claim."""
    rows = []
    for claim in claims:
        evidence = "; ".join(f"{'yes' if ok else 'no'}: {fact}" for ok, fact in claim.checks)
        statement = claim.text, claim.quotation, claim.section, claim.source
        rows.append((*statement, verdict_on(claim), evidence))
    columns = ["claim", "quotation", "section", "source", "verdict", "evidence"]
    return pd.DataFrame(rows, columns=columns).set_index("claim")


def together(*checks: Check) -> Check:
    """Join the parts of one statement, which is false if any of them is."""
    return all(ok for ok, _ in checks), ", ".join(fact for _, fact in checks)


def ranks(row: pd.Series, methods: Sequence[str], places: Sequence[int], label: str = "") -> Check:
    """Check that `methods` take the given places, counted from the smallest value.

    A tie across the edge of those places fails, unless one scan of FDM ties with the other.
    The evidence names any other method whose value is within `SLIM`.
    """
    first, last = (row.rank(method=end).astype(int) for end in ("min", "max"))

    def placed(method: str) -> bool:
        inside = [place in places for place in range(first[method], last[method] + 1)]
        twins = set(row.index[row == row[method]]) == set(FDMS) and len(methods) == 1
        return any(inside) if twins else all(inside)

    def fact(method: str) -> str:
        gaps = (row.drop(list(methods)) / row[method] - 1).abs()
        slim = "".join(
            f", {100 * gap:.1f} % from {name}" for name, gap in gaps[gaps < SLIM].items()
        )
        joint = "joint " if first[method] < last[method] else ""
        return f"{method} is {joint}no. {first[method]} ({row[method]:.3g}{slim})"

    return all(map(placed, methods)), label + ", ".join(map(fact, methods))


def against_efds_time(times: pd.DataFrame) -> pd.Series:
    """Say whether each method is "faster" than EFD, "level" with it or "slower", over Table 6."""
    ratios = times[list(METHODS)].sum() / times["EFD"].sum()
    return pd.cut(ratios, [0, 1 / TIE, TIE, math.inf], labels=["faster", "level", "slower"])


def places_in_time(times: pd.DataFrame) -> pd.Series:
    """Return the places that each method may have by speed, as far as no rerun changes them."""
    groups = against_efds_time(times)
    first, last = (groups.rank(method=end).astype(int).astype(str) for end in ("min", "max"))
    return first.where(first == last, first + " to " + last)


def ranks_in_rows(
    table: pd.DataFrame, methods: Sequence[str], places: Sequence[int]
) -> list[Check]:
    """Check `ranks` in each row of a table of errors."""
    return [ranks(row, methods, places, f"on {name}, ") for name, row in table.iterrows()]


def relatively_small(row: pd.Series, methods: Sequence[str], large: float) -> Check:
    """Check that the errors of `methods` are under `large`, the mean of those called large."""
    facts = ", ".join(f"{method} {row[method]:.3g}" for method in methods)
    return (row[list(methods)] < large).all(), f"on {row.name}, {facts} against {large:.3g}"


def beats(errors: pd.DataFrame, rival: str) -> Check:
    """Check that EFD's error is under the rival's in every row."""
    facts = (f"{row['EFD']:.3g} against {row[rival]:.3g} on {k}" for k, row in errors.iterrows())
    return (errors["EFD"] < errors[rival]).all(), f"EFD against {rival}, {' and '.join(facts)}"


def fails_in(ratios: pd.DataFrame, method: str, region: str) -> Check:
    """Check that a method fails nearly everywhere in a region of the two-tone map."""
    inside = regions(ratios)[region]
    share = 100 * (ratios.loc[inside.index, method][inside] > THRESHOLD).mean()
    return share >= USUALLY, f"{method} fails on {share:.1f} % of {region}"


def affected_in(
    ratios: pd.DataFrame, method: str, *names: str, ignoring: str | None = None
) -> list[Check]:
    """Compare each named region of the map with what lies in none of them."""
    inside = regions(ratios)
    if ignoring:
        inside = inside[~inside[ignoring]]
    failing = ratios.loc[inside.index, method] > THRESHOLD
    rest = 100 * failing[~inside[list(names)].any(axis=1)].mean()
    checks = []
    for name in names:
        share = 100 * failing[inside[name]].mean()
        fact = f"{method} fails on {share:.1f} % of {name} and {rest:.1f} % elsewhere"
        checks.append((share >= max(AFFECTED, rest + CONTRAST), fact))
    return checks


def resolves_close_tones(ratios: pd.DataFrame, method: str) -> Check:
    """Check how near to 1 the frequency ratio gets before tones of similar size are mixed."""
    inside = regions(ratios)
    close = inside.index[inside["0.1 <= a <= 10"] & inside["ratio > 0.8"]]
    separated = 100 * (ratios.loc[close, method] <= THRESHOLD).groupby(level=1).mean()
    resolved = separated.index[(separated >= USUALLY).cummin()]
    if not len(resolved):
        return False, f"{method} already fails at the first frequency ratio above 0.8"
    limit = round(resolved.max(), 9)
    return limit >= NEARLY_ONE, f"{method} separates 0.1 <= a <= 10 up to a ratio of {limit:.2f}"
