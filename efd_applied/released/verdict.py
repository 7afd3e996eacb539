"""The conclusion in words, as released notebooks print it. The article has its own template."""

from contextlib import suppress

import pandas as pd

from efd_paper import efd
from efd_paper.audit import claims, ties, trials
from efd_paper.audit.criteria import Reader, verdict_on
from efd_paper.experiments.method_list import NO_MIRROR
from efd_paper.experiments.scoring import EWT_TWICE, errors
from efd_paper.experiments.signals import sig4
from efd_paper.experiments.two_tone import CLOSEST
from efd_paper.running.article import span

from . import robustness

OPENINGS = {
    "holds": "holds: the ideal filter bank of EFD avoids",
    "fails": "fails: the ideal filter bank of EFD does not avoid",
    "not testable": "is not testable on so coarse a grid: that the ideal filter bank of EFD avoids",
}


def in_words(read: Reader) -> str:
    """Return the conclusion in a few sentences."""
    central = verdict_on(claims.mode_mixing(read("two_tone_ratios", 2)))
    sentences = [
        f"The paper's central claim {OPENINGS[central]} the mode mixing of the empirical wavelet "
        "transform (EWT) on closely spaced modes."
    ]
    if central != "not testable":
        with suppress(FileNotFoundError):  # the notebooks of 0.3.0 and earlier do not save these
            sentences.append(_contrast(read("two_tone_ties", 2)))
    with suppress(FileNotFoundError):
        sentences.append(_in_trials(read("perturbed_errors_summed", 3)))
    return " ".join([*sentences, _reproduction(read("comparison", 3))])


def _contrast(failures: pd.DataFrame) -> str:
    shares = ties.shares(failures, CLOSEST)
    return (
        f"EFD fails on {span(shares['EFD'], '.1f')} % of the closest tones of Fig. 14 and EWT on "
        f"{span(shares['EWT'])} %, depending on the rule for tied minima; filtered twice, as its "
        f"equations say, EWT fails on {span(shares[EWT_TWICE])} %."
    )


def _in_trials(summed: pd.DataFrame) -> str:
    close = summed.loc[trials.CLOSE].drop(columns=NO_MIRROR, errors="ignore")
    wins = robustness.wins(close)
    best = wins.drop(robustness.ALL_RIVALS).idxmin()
    return (
        f"Of {len(close)} trials on closely spaced modes with noise, random phases and random "
        f"lengths, EFD wins {wins['EWT']} against EWT ({wins[EWT_TWICE]} if that is filtered "
        f"twice) and {wins[best]} against its best rival, {best}; it is the most accurate of all "
        f"in {wins[robustness.ALL_RIVALS]}."
    )


def _reproduction(cells: pd.DataFrame) -> str:
    case = sig4()
    as_written = errors(efd(case.x, case.n_modes, extension="periodic").modes, case)[0]
    mirrored = cells["reproduced"].unstack().loc[(3, "C1"), "EFD"]
    table5_differs = (cells.loc[5, "verdict"] == "differs").any()
    return (
        "The published numbers need a step that the preprint never mentions: without mirror "
        f"extension of the signal, its equations give an RMSE of {as_written:.2g} instead of "
        f"{mirrored:.2g} on the first component of its signal Sig4. "
        f"Table 5 (time-frequency errors) {'could not be' if table5_differs else 'was'} reproduced."
    )
