"""Judge the claims again under choices that the preprint leaves open, one choice at a time.

Each choice is named so that it can follow a verdict and "with". Choices that the published digits
settle are not varied: EFD's mirror extension, and the sampling of Sig3 to Sig5.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import pandas as pd

from efd_paper.arrays import Floats
from efd_paper.experiments import tfr
from efd_paper.experiments.method_list import EWT_TWICE, VMD_FROM_ZERO
from efd_paper.experiments.scoring import decompose, decompose_all
from efd_paper.experiments.signals import Case, sig3, sig4, sig5

from . import claims, ties
from .causes import scored, sifted_modes
from .criteria import Claim, Reader, verdict_on

TWICE = "EWT filtered twice"
CUSTOMARY_ALPHA = 2000
CUSTOMARY = f"VMD's alpha at {CUSTOMARY_ALPHA}"
BEST_FOR_EWT = "the tied boundaries that suit EWT best"


def _other_settings(case: Case, alpha: float) -> Iterator[tuple[str, str, Floats]]:
    """Yield each other setting of a rival, with the rival's name and its modes."""
    yield TWICE, "EWT", decompose(EWT_TWICE, case).modes
    yield "VMD started from zero", "VMD", decompose(VMD_FROM_ZERO, case, alpha).modes
    yield CUSTOMARY, "VMD", decompose("VMD", case, CUSTOMARY_ALPHA).modes
    yield "EMD's first mode sifted once", "EMD", sifted_modes(case, 1)
    yield "EMD's first mode sifted 10 times", "EMD", sifted_modes(case, 10)


def other_tables(
    tables: dict[int, pd.DataFrame],
    alpha: float,
    tied: Iterable[pd.DataFrame],
    merged: pd.DataFrame,
) -> pd.DataFrame:
    """Return Tables 2-4 under each choice.

    `tied` are Sig5's errors at every tied boundary, and `merged` those of FDM-LTH when rounding
    noise makes it merge the close pair; both come from `causes`.
    """
    changes: dict[str, dict[int, pd.DataFrame]] = {}
    for number, case in ((2, sig3()), (3, sig4()), (4, sig5())):
        for choice, method, modes in _other_settings(case, alpha):
            changes.setdefault(choice, {})[number] = scored(case, {method: modes})
    best_for_ewt = min(tied, key=lambda errors: errors.loc[claims.PAIR, "EWT"].mean())
    changes[BEST_FOR_EWT] = {4: best_for_ewt}
    changes["FDM's undefined phase left to rounding"] = {4: merged}
    varied = {
        (choice, number): tables[number].assign(**changed.get(number, {}))
        for choice, changed in changes.items()
        for number in (2, 3, 4)
    }
    return pd.concat(varied, names=["choice", "table"])


def _on_tables(read: Reader) -> Iterator[tuple[str, Iterable[Claim]]]:
    ratios, varied = read("two_tone_ratios", 2), read("other_tables", 3)
    for choice in varied.index.unique("choice"):
        tables = [varied.xs(choice).xs(number) for number in (2, 3, 4)]
        yield choice, [*claims.accuracy(*tables), claims.best_on_close_modes(ratios, tables[-1])]


def _on_the_map(read: Reader) -> Iterator[tuple[str, Iterable[Claim]]]:
    ratios, table4 = read("two_tone_ratios", 2), read("table4", 1)
    failures = read("two_tone_ties", 2)
    for rule in (ties.LITERAL, ties.NOISY):
        found = ties.for_rule(failures, rule)
        yield rule, claims.two_tones(ratios.assign(EFD=found["EFD"], EWT=found["EWT"]), table4)
    twice = ties.for_rule(failures, ties.MIDDLE)[EWT_TWICE]
    yield TWICE, claims.two_tones(ratios.assign(EWT=twice), table4)
    for (grid, length), coarse in read("coarse_maps", 4).groupby(["grid", "length"], sort=False):
        varied = coarse.droplevel(["grid", "length"]).drop(columns=EWT_TWICE)
        yield f"{length} ({grid})", claims.two_tones(varied, table4)


def _on_curves(read: Reader, alpha: float) -> Iterator[tuple[str, Iterable[Claim]]]:
    case = sig3()
    results = decompose_all(case, alpha)
    for choice, method, modes in _other_settings(case, alpha):
        varied = results | {method: replace(results[method], modes=modes)}
        yield choice, claims.time_frequency_curves(tfr.agreement(case, varied))
    one_way = read("tfr_agreement", 1)
    one_way.loc["Benchmark"] = one_way["Benchmark"]
    yield "only the benchmark's curves counted", claims.time_frequency_curves(one_way)


def other_verdicts(verdicts: pd.Series, read: Reader, alpha: float) -> pd.Series:
    """Return, for each claim, the other verdicts that some choice gives, or an empty text."""
    found: dict[str, dict[str, list[str]]] = {text: {} for text in verdicts.index}
    for choice, varied in (*_on_tables(read), *_on_the_map(read), *_on_curves(read, alpha)):
        for claim in varied:
            verdict = verdict_on(claim)
            if claim.is_testable and verdict != verdicts[claim.text]:
                found[claim.text].setdefault(verdict, []).append(choice)
    texts = {
        text: ". ".join(f"{verdict} with {'; or '.join(why)}" for verdict, why in others.items())
        for text, others in found.items()
    }
    return pd.Series(texts, name="other_verdicts")
