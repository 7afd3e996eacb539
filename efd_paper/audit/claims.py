"""The paper's checkable claims: each is quoted, and checked on our results by `criteria`."""

from collections.abc import Iterator

import pandas as pd

from efd_paper.experiments.scoring import METHODS
from efd_paper.experiments.tfr import NEAR_HZ
from efd_paper.experiments.two_tone import (
    CLOSEST,
    CLOSEST_SIMILAR,
    THRESHOLD,
    failing_shares,
    region_shares,
)

from .comparison import compare
from .criteria import (
    ACCEPTABLE,
    ACCURATE,
    COMPARABLE,
    CONTRAST,
    FDMS,
    LARGE,
    NEARLY_ONE,
    USUALLY,
    Check,
    Claim,
    Reader,
    affected_in,
    against_efds_time,
    beats,
    fails_in,
    ranks,
    ranks_in_rows,
    relatively_small,
    resolves_close_tones,
    together,
)

PAIR = ["C1", "C2"]  # Sig5's closely spaced tones
BY_SHARE = "by failing share in %, "


def by_topic(read: Reader, tables: dict[int, pd.DataFrame]) -> dict[str, Iterator[Claim]]:
    """Return all claims, on Tables 2-6 as given and on the other results as saved."""
    return {
        "segmentation": segmentation(read("segmentation_draws", 2)),
        "accuracy": accuracy(tables[2], tables[3], tables[4]),
        "consistency": consistency(read("consistency", 3)),
        "two tones": two_tones(read("two_tone_ratios", 2), tables[4]),
        "Table 5": time_frequency(tables[5]),
        "Fig. 15": time_frequency_curves(read("tfr_agreement", 1)),
        "cost": cost(tables[6]),
    }


def segmentation(draws: pd.DataFrame) -> Iterator[Claim]:
    """Section 4.1, over many noise draws."""

    def usually(signal: str, column: str, truth: bool = True) -> Check:
        percent = 100 * draws.loc[signal, column].mean()
        enough = percent >= USUALLY if truth else percent <= 100 - USUALLY
        return enough, f"{signal}, {column} in {percent:.1f} % of draws"

    yield Claim(
        "On Sig1, both techniques give the same first two segments",
        "the first two segments by the two techniques are the same",
        "4.1",
        "Fig. 6",
        [usually("Sig1", "same inner boundaries")],
    )
    yield Claim(
        "The improved technique narrows the last segment",
        "the last segment in the improved segmentation technique has a narrower frequency range",
        "4.1, 5",
        "Figs 6, 7",
        [usually(name, "narrower last segment") for name in ("Sig1", "Sig2")],
    )
    yield Claim(
        "With the improved technique, the last mode has less noise",
        "has a lower level of noise than that by the lowest minima technique",
        "4.1, 5",
        "Figs 6, 7",
        [usually(name, "less noise in the last mode") for name in ("Sig1", "Sig2")],
    )
    trivial = usually("Sig2", "EWT's first segment trivial")
    excluded = usually("Sig2", "EFD's first segment trivial", False)
    yield Claim(
        "On Sig2, only the lowest minima technique has a trivial first segment",
        "the trivial segment is excluded in segmentation results by the improved segmentation",
        "4.1",
        "Fig. 7",
        [together(trivial, excluded)],
    )


def consistency(trials: pd.DataFrame) -> Iterator[Claim]:
    """The abstract's claims of consistency, over the trials with noise, phases and lengths."""
    shares = 100 * trials.groupby("signal").mean()

    def usually(column: str) -> list[Check]:
        percents = shares[column].items()
        return [
            (p >= USUALLY, f"on {name}, {column} in {p:.0f} % of trials") for name, p in percents
        ]

    yield Claim(
        "EFD's segmentation solves the inconsistency: it is the same from either end",
        "The segmentation technique can solve the inconsistency problem by predefining the number "
        "of modes",
        "Abstract",
        "Trials",
        usually("EFD the same from either end"),
    )
    yield Claim(
        "EFD is consistent: under noise, other phases and other lengths it finds the same modes",
        "the EFD can yield decomposition results with high accuracy and consistency",
        "Abstract, 5",
        "Trials",
        usually("EFD has a mode for each component"),
    )


def accuracy(sig3: pd.DataFrame, sig4: pd.DataFrame, sig5: pd.DataFrame) -> Iterator[Claim]:
    """Sections 4.2 and 4.3, from Tables 2-4."""
    yield from _non_stationary(sig3, sig4)
    yield from _closely_spaced(sig5)
    checks = []
    for name, table in (("Sig3", sig3), ("Sig5", sig5)):
        gap = (table[FDMS[0]] - table[FDMS[1]]).abs().max()
        checks.append((gap > 0, f"on {name}, their RMSEs differ by up to {gap:.2g}"))
    yield Claim(
        "FDM's two scans give inconsistent modes on Sig3 and Sig5",
        "The inconsistency of decomposition results by the FDM-LTH and FDM-HTL is verified",
        "Abstract, 4.2, 4.3",
        "Tables 2, 4",
        checks,
    )


def _non_stationary(sig3: pd.DataFrame, sig4: pd.DataFrame) -> Iterator[Claim]:
    def first_then(row: pd.Series, first: str, *then: str) -> list[Check]:
        places = range(2, len(then) + 2)
        return [together(ranks(row, [first], [1]), ranks(row, then, places))]

    yield Claim(
        "On Sig3's C1, EMD is the most accurate and EFD second",
        "the EMD is the smallest and that associated with the EFD is the second smallest",
        "4.2",
        "Table 2",
        first_then(sig3.loc["C1"], "EMD", "EFD"),
    )
    yield Claim(
        "On Sig3's C2, EMD and EFD are the most accurate",
        "RMSEs associated with the EMD and EFD are the smallest",
        "4.2",
        "Table 2",
        [ranks(sig3.loc["C2"], ["EMD", "EFD"], [1, 2])],
    )
    yield Claim(
        "On Sig3, FDM-HTL has large errors",
        "that associated with the FDM-HTL is large",
        "4.2",
        "Table 2",
        ranks_in_rows(sig3, ["FDM-HTL"], LARGE),
    )
    yield Claim(
        "On Sig3, EWT, VMD and FDM-LTH have relatively small errors",
        "the RMSEs associated with the EWT, VMD and FDM-LTH are relatively small",
        "4.2",
        "Table 2",
        [
            relatively_small(row, ["EWT", "VMD", "FDM-LTH"], row["FDM-HTL"])
            for _, row in sig3.iterrows()
        ],
    )
    yield Claim(
        "On Sig4's C1, EWT, VMD and EMD have relatively small errors",
        "those associated with the EWT, VMD and EMD are relatively small",
        "4.2",
        "Table 3",
        [
            relatively_small(
                sig4.loc["C1"], ["EWT", "VMD", "EMD"], sig4.loc["C1", list(FDMS)].mean()
            )
        ],
    )
    yield Claim(
        "On Sig4's C1, EFD is the most accurate",
        "the RMSE associated with the EFD is the smallest, and those associated with the EWT",
        "4.2",
        "Table 3",
        [ranks(sig4.loc["C1"], ["EFD"], [1])],
    )
    yield Claim(
        "On Sig4's C2, EMD is the most accurate, then EFD and VMD",
        "the EMD is the smallest and those associated with the EFD and VMD are slightly larger",
        "4.2",
        "Table 3",
        first_then(sig4.loc["C2"], "EMD", "EFD", "VMD"),
    )
    yield Claim(
        "On Sig4's C3, EFD is the most accurate, then VMD and EMD",
        "the EFD is the smallest while those associated with the VMD and EMD are slightly larger",
        "4.2",
        "Table 3",
        first_then(sig4.loc["C3"], "EFD", "VMD", "EMD"),
    )
    yield Claim(
        "On Sig4, both FDM scans have large errors",
        "both the FDM-LTH and FDM-HTL can yield inaccurate decomposition results",
        "4.2",
        "Table 3",
        ranks_in_rows(sig4, FDMS, LARGE),
    )
    means = pd.DataFrame({"Sig3's mean RMSE": sig3.mean(), "Sig4's mean RMSE": sig4.mean()}).T
    yield Claim(
        "On non-stationary signals, EFD is accurate compared with the other methods",
        "accurate and consistent decomposition results for signals with multiple non-stationary "
        "modes and those with closely-spaced modes, compared with decomposition results by the EWT",
        "Abstract, 4.2, 5",
        "Tables 2, 3",
        ranks_in_rows(means, ["EFD"], ACCURATE),
    )


def _closely_spaced(sig5: pd.DataFrame) -> Iterator[Claim]:
    pair = sig5.loc[PAIR]
    yield Claim(
        "On Sig5's close pair, FDM-HTL is the most accurate",
        "the RMSE associated with the FDM-HTL is the smallest",
        "4.3",
        "Table 4",
        ranks_in_rows(pair, ["FDM-HTL"], [1]),
    )
    yield Claim(
        "On Sig5's close pair, EWT, FDM-LTH and EMD have large errors",
        "those associated with the EWT, FDM-LTH and EMD are large",
        "4.3",
        "Table 4",
        [together(*ranks_in_rows(pair, [m], LARGE)) for m in ("EWT", "FDM-LTH", "EMD")],
    )
    large = pair[["EWT", "FDM-LTH", "EMD"]].mean(axis=None)
    yield Claim(
        "On Sig5's close pair, VMD and EFD have relatively small errors",
        "those associated with the VMD and EFD are relatively small",
        "4.3",
        "Table 4",
        [relatively_small(row, ["VMD", "EFD"], large) for _, row in pair.iterrows()],
    )
    yield Claim(
        "On Sig5's C3, EFD, EWT, VMD and EMD have relatively small errors",
        "those associated with other methods are relatively small",
        "4.3",
        "Table 4",
        [relatively_small(sig5.loc["C3"], ["EFD", "EWT", "VMD", "EMD"], large)],
    )
    yield Claim(
        "On Sig5's C3, both FDM scans are the most accurate",
        "the RMSEs associated with the FDM-LTH and FDM-HTL are the smallest",
        "4.3",
        "Table 4",
        [ranks(sig5.loc["C3"], FDMS, [1, 2])],
    )
    yield Claim(
        "On Sig5's close pair, EFD is more accurate than EWT and EMD",
        "closely-spaced modes with higher accuracy than the EWT and EMD",
        "4.3",
        "Table 4",
        [beats(pair, rival) for rival in ("EWT", "EMD")],
    )


def _is_fine(ratios: pd.DataFrame) -> bool:
    """Say whether the map's grid has a frequency ratio that is near 1, other than 1 itself."""
    ratio = ratios.index.get_level_values(1).to_numpy().round(9)
    return bool(((ratio >= NEARLY_ONE) & (ratio < 1)).any())


def mode_mixing(ratios: pd.DataFrame) -> Claim:
    """The paper's central claim, as the contrast between EFD and EWT on the closest tones.

    EWT's own share there, and its errors in Table 4, depend on the rule for tied minima. Beside a
    faint tone EFD fails by its end effect, which is no mode mixing; the evidence has that too.
    """
    shares = region_shares(ratios)[["EFD", "EWT"]]
    ours, theirs = shares.loc[CLOSEST_SIMILAR]
    avoids = ours <= 100 - USUALLY and theirs >= ours + CONTRAST
    facts = (
        f"EFD fails on {row['EFD']:.1f} % and EWT on {row['EWT']:.1f} % of {region}"
        for region, row in shares.loc[[CLOSEST_SIMILAR, CLOSEST]].iterrows()
    )
    return Claim(
        "The ideal filter bank avoids EWT's mode mixing on closely spaced modes",
        "have no transition phases, which can solve the mode mixing problem",
        "Abstract, 5",
        "Fig. 14",
        [(avoids, ", and ".join(facts))],
        is_testable=_is_fine(ratios),
    )


def _on_the_map(text: str, quotation: str, *checks: Check, is_testable: bool = True) -> Claim:
    return Claim(text, quotation, "4.3", "Fig. 14", checks, is_testable=is_testable)


def _efd_fails_least(ratios: pd.DataFrame) -> Check:
    return ranks(failing_shares(ratios), ["EFD"], [1], BY_SHARE)


def _map_ranking(ratios: pd.DataFrame) -> Iterator[Claim]:
    """Section 4.3: the order of the methods on the whole of Fig. 14."""
    shares, failing = failing_shares(ratios), ratios > THRESHOLD
    order = (ranks(shares, [m], [k]) for k, m in enumerate(("EWT", "VMD", "EMD"), 2))
    agree = 100 * (failing[FDMS[0]] == failing[FDMS[1]]).mean()
    yield _on_the_map(
        "EFD fails on the smallest part of the two-tone map",
        "the yellow area corresponding to the EFD is the smallest",
        _efd_fails_least(ratios),
    )
    yield _on_the_map(
        "VMD is third on that map, after EWT and before EMD",
        "The yellow area corresponding to the VMD is the third smallest",
        together(*order),
    )
    yield _on_the_map(
        "The maps of the FDM scans are almost the same, and the worst",
        "decomposition performances are almost the same but the worst among the six methods",
        together(
            (agree >= USUALLY, f"they agree on {agree:.0f} % of the points"),
            ranks(shares, FDMS, [5, 6], BY_SHARE),
        ),
    )


def two_tones(ratios: pd.DataFrame, sig5: pd.DataFrame) -> Iterator[Claim]:
    """Section 4.3, from Fig. 14, and what the paper concludes from it and Table 4 together."""
    small, large = "a = 0.01", "a = 100"
    yield mode_mixing(ratios)
    yield from _map_ranking(ratios)
    for method in ("EFD", "VMD"):
        yield _on_the_map(
            f"{method} separates tones as their frequency ratio approaches 1",
            "approaches to 1, ... can still be well decomposed",
            resolves_close_tones(ratios, method),
            is_testable=_is_fine(ratios),
        )
    yield _on_the_map(
        "EFD is affected at small a",
        "the decomposition by the EFD is affected when a approaches to 0.01",
        *affected_in(ratios, "EFD", small),
    )
    yield _on_the_map(
        "EWT is affected at small a, and above a frequency ratio of 0.8",
        "is affected when a approaches to 0.01 and ... is larger than 0.8",
        *affected_in(ratios, "EWT", small, "ratio > 0.8"),
    )
    yield _on_the_map(
        "VMD is affected at both extremes of a",
        "the VMD is affected when a is close to 0.01 and 100",
        *affected_in(ratios, "VMD", small, large),
    )
    yield _on_the_map(
        "EMD fails above a frequency ratio of 0.65",
        "The EMD cannot decompose ..., when ... is larger than 0.65 for all a",
        fails_in(ratios, "EMD", "ratio > 0.65"),
    )
    yield _on_the_map(
        "Below that ratio, EMD is worse at large a",
        "worse decomposition results are obtained when a approaches to 100",
        *affected_in(ratios, "EMD", large, ignoring="ratio > 0.65"),
    )
    yield _on_the_map(
        "FDM can hardly separate the tones when a < 1",
        "They can hardly decompose ..., when a is smaller than 1",
        *(fails_in(ratios, method, "a < 1") for method in FDMS),
    )
    yield best_on_close_modes(ratios, sig5)


def best_on_close_modes(ratios: pd.DataFrame, sig5: pd.DataFrame) -> Claim:
    """Section 5, from Table 4 and Fig. 14."""
    return Claim(
        "On closely spaced modes, EFD is more accurate than all the other methods",
        "its decomposition results are more accurate than those by the other decomposition methods",
        "5",
        "Table 4, Fig. 14",
        [ranks(sig5.mean(), ["EFD"], [1], "on Sig5's mean RMSE, "), _efd_fails_least(ratios)],
    )


def time_frequency(table: pd.DataFrame) -> Iterator[Claim]:
    """Section 4.4, from Table 5. A table unlike the published one measures something else."""
    row = table.iloc[0]
    is_reproduced = (compare(5, table)["verdict"] != "differs").all()

    def claim(text: str, quotation: str, *checks: Check, section: str = "4.4") -> Claim:
        return Claim(text, quotation, section, "Table 5", checks, is_reproduced)

    yield claim(
        "EFD's time-frequency representation (TFR) is accurate",
        "the EFD can yield accurate time-frequency representation results",
        ranks(row, ["EFD"], ACCURATE),
        section="Abstract, 4.4, 5",
    )
    yield claim(
        "EFD and EWT give the two most accurate TFRs",
        "the RMSEs associated with the TFRs by the EFD and EWT are the smallest",
        ranks(row, ["EFD", "EWT"], [1, 2]),
    )
    yield claim(
        "EMD's TFR has a relatively small error",
        "Those associated with the TFR by the EMD are relatively small",
        relatively_small(row, ["EMD"], row[[*FDMS, "VMD"]].mean()),
    )
    yield claim(
        "The TFRs of both FDM scans and VMD have large errors",
        "those associated with the TFRs by the FDM-LTH, FDM-HTL and VMD are large",
        *(ranks(row, [method], LARGE) for method in (*FDMS, "VMD")),
    )


def time_frequency_curves(agreement: pd.DataFrame) -> Iterator[Claim]:
    """Section 4.4, from the curves of Fig. 15 as `tfr.agreement` compares them."""

    def follows(method: str, other: str, least: int = USUALLY, *, truth: bool = True) -> Check:
        theirs, own = agreement.loc[method, other], agreement.loc[other, method]
        whose = "the benchmark" if other == "Benchmark" else other
        fact = (
            f"{method} is within {NEAR_HZ:g} Hz along {theirs:.1f} % of {whose}'s curves "
            f"and {own:.1f} % of its own"
        )
        return (min(theirs, own) >= least) == truth, fact

    def claim(text: str, quotation: str, *checks: Check) -> Claim:
        return Claim(text, quotation, "4.4", "Fig. 15", checks)

    yield claim(
        "The TFRs of EFD and FDM-LTH look like the benchmark",
        "the TFRs associated with the EFD and FDM-LTH compare well with the benchmark one",
        *(follows(method, "Benchmark") for method in ("EFD", "FDM-LTH")),
    )
    yield claim(
        "The TFRs of EWT and EMD are acceptable",
        "the TFRs associated with the EWT and EMD and the benchmark one are acceptable",
        *(follows(method, "Benchmark", ACCEPTABLE) for method in ("EWT", "EMD")),
    )
    yield claim(
        "The TFRs of VMD and FDM-HTL look unlike the benchmark",
        "large differences can be observed for the TFRs corresponding to the VMD and FDM-HTL",
        *(follows(method, "Benchmark", ACCEPTABLE, truth=False) for method in ("VMD", "FDM-HTL")),
    )
    yield claim(
        "The TFRs of FDM's two scans disagree",
        "the inconsistency between TFR results by the FDM-LTH and FDM-HTL is observed",
        follows("FDM-HTL", "FDM-LTH", truth=False),
    )


def cost(table: pd.DataFrame) -> Iterator[Claim]:
    """Section 4.5, from Table 6. The evidence quotes no times, so that it repeats."""
    speeds = against_efds_time(table)

    def slower(*rivals: str) -> Check:
        facts = ", ".join(f"{rival} is {speeds[rival]}" for rival in rivals)
        return (speeds[list(rivals)] == "slower").all(), f"beside EFD, {facts}"

    def is_settled(*rivals: str) -> bool:
        return "level" not in set(speeds[list(rivals)]) or "faster" in set(speeds[list(rivals)])

    yield Claim(
        "EFD is the fastest of the six",
        "the EFD requires the shortest computation time among the six methods",
        "Abstract, 4.5, 5",
        "Table 6",
        [slower(*METHODS[1:])],
        is_settled(*METHODS[1:]),
    )
    yield Claim(
        "EFD and EWT take comparable times",
        "The computation times associated with the EFD and EWT are comparable",
        "4.5",
        "Table 6",
        [
            (1 / COMPARABLE <= ratio <= COMPARABLE, f"on {name}, within a factor of {COMPARABLE}")
            for name, ratio in (table["EWT"] / table["EFD"]).items()
        ],
    )
    yield Claim(
        "FDM, VMD and EMD take longer than EFD",
        "those of the FDM-HTL and FDM-LTW are large. The computational times of the VMD and EMD "
        "depended on their parameters; though they can greatly vary, they are longer",
        "4.5",
        "Table 6",
        [slower(rival) for rival in METHODS[2:]],
        is_settled(*METHODS[2:]),
    )
