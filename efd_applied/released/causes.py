"""The experiments on why numbers differ, as released notebooks call them.

Today's notebooks 08 and 10 have them in their cells.
"""

from itertools import pairwise, product

import numpy as np
import pandas as pd
from scipy import fft

from efd_paper import fdm
from efd_paper.audit.causes import scored, sifted_modes
from efd_paper.experiments import tfr
from efd_paper.experiments.scoring import ALPHA, decompose_all
from efd_paper.experiments.signals import Case, generator, sig3, sig5, sig6
from efd_paper.experiments.two_tone import THRESHOLD
from efd_paper.methods.efd import ideal_filters
from efd_paper.methods.emd import sifter
from efd_paper.methods.ewt import meyer_bank
from efd_paper.methods.filter_bank import cosine_modes, cosine_transform, fourier_bank, ideal_bank
from efd_paper.methods.segmentation import improved_segmentation, magnitude_spectrum
from efd_paper.methods.vmd import iterate


def shifted_fdm(case: Case) -> pd.DataFrame:
    """Score FDM after dropping the first of its padded samples instead of the last."""
    padded = np.append(case.x, case.x[-1])
    lth, htl = fdm(padded), fdm(padded, scan="high_to_low")
    return scored(case, {"FDM-LTH": lth.modes[:, 1:], "FDM-HTL": htl.modes[:, 1:]})


def vmd_with_gap(case: Case) -> pd.DataFrame:
    """Score VMD on a mirror image with a zero just before the record, all centres starting at 0.

    Code that splits an odd length into two halves, rounding its indices, can leave that gap.
    """
    x, half = case.x, len(case.x) // 2
    mirrored = np.r_[x[half:0:-1], 0, x, x[:half:-1]]
    spectrum = fft.rfft(mirrored)[:-1]
    start = [0.0] * case.n_modes
    magnitudes = iterate(np.abs(spectrum), start, ALPHA, 0, len(mirrored) * 1e-7, 500)[0]
    modes = fft.irfft(magnitudes * np.exp(1j * np.angle(spectrum)), len(mirrored))
    return scored(case, {"VMD": modes[:, half + 1 : half + 1 + len(x)]})


def emd_sifted(case: Case, sifts: int) -> pd.DataFrame:
    """Score the `sifted_modes`."""
    return scored(case, {"EMD": sifted_modes(case, sifts)})


def emd_limit(sifts: int) -> float:
    """Return the highest frequency ratio at which that many sifts separate two equal tones."""
    for ratio in np.arange(80, 0, -1) / 100:
        case = sig6(1, ratio)
        first = sifter(FIXE=sifts).emd(case.x, max_imf=1)[0]
        if np.linalg.norm(first - case.components[0]) <= THRESHOLD * np.linalg.norm(
            case.components[1]
        ):
            return float(ratio)
    return 0.0


def sig5_with_cuts(cuts: list[int]) -> pd.DataFrame:
    """Score EFD and EWT on Sig5 with the four boundaries given in bins; EWT uses three."""
    case = sig5()
    coefficients = cosine_transform(case.x)
    ideal = cosine_modes(ideal_bank(coefficients, ideal_filters(cuts, len(coefficients))))
    meyer = cosine_modes(meyer_bank(coefficients, [*cuts[:3]], twice=False))
    return scored(case, {"EFD": ideal, "EWT": meyer})


def sig5_tied_cuts() -> dict[tuple[int, ...], pd.DataFrame]:
    """Score Sig5 for every pair of inner boundaries that rounding noise could choose."""
    peaks, edges = improved_segmentation(magnitude_spectrum(sig5().x), 3)
    inner = product(*(range(low + 1, high) for low, high in pairwise(peaks)))
    return {cuts: sig5_with_cuts([edges[0], *cuts, edges[-1]]) for cuts in inner}


def sig5_literal_scans(draws: int, seed: int) -> tuple[float, pd.DataFrame]:
    """Run the low-to-high scan on Sig5 with no guard against an undefined phase.

    Other FFT libraries are imitated by noise that is negligible, yet far enough above this
    machine's own to be repeatable. Returns the share of draws in which the first band swallows
    the close pair, and the errors when it does.
    """
    case = sig5()
    n, bins = len(case.x), np.arange(1, 100)  # any farther band holds all three tones, and fails
    waves = np.exp(2j * np.pi * np.outer(bins, np.arange(n)) / n)
    ends = np.empty(draws, int)
    for draw in range(draws):
        noise = 1e-9 * generator(seed, "rounding", draw).standard_normal(n)
        analytic = np.cumsum(fft.rfft(case.x + noise)[bins, np.newaxis] * waves, axis=0)
        phase = np.unwrap(np.angle(analytic))
        ends[draw] = bins[(phase[:, 3:-1] >= phase[:, 1:-3]).all(axis=1)][-1]
    second_tone = np.abs(fft.rfft(case.components[1])).argmax()
    bands = [slice(ends.max() + 1), slice(ends.max() + 1, None)]
    modes = fourier_bank(fft.rfft(case.x), n, bands, slice(n))
    return float(np.mean(ends >= second_tone)), scored(case, {"FDM-LTH": modes})


def table5_variants() -> dict[str, pd.DataFrame]:
    """Return Table 5 under every combination of the choices that the preprint leaves open."""
    case = sig3()
    modes = {name: result.modes for name, result in decompose_all(case).items()}
    variants = {}
    for options in product((100, 400), (50.0, 100.0, 500.0, None), (True, False), (True, False)):
        grid = tfr.Grid(*options)
        label = (
            f"{grid.rows} rows to {f'{grid.top:g} Hz' if grid.top else 'own top'}, "
            f"{'smoothed' if grid.smooth else 'raw'}, {'summed' if grid.summed else 'averaged'}"
        )
        everything = {**modes, "Benchmark": case.components}
        kept = {name: tfr.representation(m, case.fs, grid) for name, m in everything.items()}
        for names, text in (
            ([], "nothing"),
            (["FDM-LTH", "FDM-HTL"], "FDM"),
            (["Benchmark"], "benchmark"),
        ):
            centred = {k: everything[k] - everything[k].mean(axis=1, keepdims=True) for k in names}
            images = kept | {k: tfr.representation(m, case.fs, grid) for k, m in centred.items()}
            variants[f"{label}, mean taken from {text}"] = tfr.error_table(images)
    return variants
