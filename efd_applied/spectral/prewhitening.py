"""Resolve detected lines into steady sinusoids, by prewhitening.

The detector is blind under a line's leakage, and cannot tell a steady line from the top of a narrow
peak. So the lines that it finds are fitted and subtracted, and what then stands out beside them is
fitted too. In the end, a sinusoid counts only if it stands out from what all of them leave. That is
noise between true lines, but nearly as strong as they are in a chirp, a decay or a resonance.
Frequencies are in bins.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import fft

from efd_paper.arrays import Floats

from .detection import DYNAMIC_RANGE, FALSE_ALARM, NEAR_CELLS, cfar_factor
from .sinusoids import Fit, Sinusoids, Stretch, nearby, together
from .spectrum import LOBE_BINS

REACH = 40  # bins on each side of a line, which hold 98 % of what is known of its frequency
PATIENCE = 8  # doubtful sinusoids, after which a stretch is taken for a continuum
RESIDUAL_ALARM = 1e-5  # the chance that one of them stands out from its own residual


def steady_lines(x: Floats, seeds: Floats) -> Sinusoids:
    """Return the steady sinusoids of one channel that lie at or near the ascending `seeds`."""
    n, last = len(x), (len(x) - 1) // 2
    groups = list(neighbourhoods(seeds[(seeds > 1) & (seeds < last)]))
    if not groups or last < NEAR_CELLS / 2:
        return Sinusoids()
    transform = fft.rfft(x)
    floor = DYNAMIC_RANGE * np.abs(transform[1:]).max() ** 2
    found, frequencies = [Sinusoids()] * len(groups), list(groups)
    noises: dict[int, Floats] = {}

    def refitted(k: int) -> tuple[Stretch, Fit]:
        bins = np.arange(max(groups[k][0] - REACH, 1), min(groups[k][-1] + REACH, last + 1))
        neighbours = together(found[max(k - 2, 0) : k] + found[k + 1 : k + 3])
        stretch = Stretch.of(transform, bins.astype(int), n, without=neighbours)
        return stretch, resolved(stretch, frequencies[k], noises.get(k, np.ones(len(bins))))

    # Each pass over the groups, the tallest first, subtracts what the others have found so far.
    order = np.argsort([-np.abs(transform[np.rint(group).astype(int)]).max() for group in groups])
    for step in ("seed", "grow", "prune"):
        for k in order:
            stretch, fit = refitted(k)
            below = np.concatenate([stretch.bins[:1] - 1, *frequencies[max(k - 2, 0) : k]])
            above = np.concatenate([stretch.bins[-1:] + 1, *frequencies[k + 1 : k + 3]])
            low, high = below.max() + 1, above.min() - 1
            if step == "grow":
                fit = grown(stretch, fit, low, high, floor)
            elif step == "prune":
                fit = pruned(stretch, fit, floor)
            own = fit.sinusoids.frequencies
            found[k] = fit.sinusoids.where((low < own) & (own < high))
            frequencies[k], noises[k] = found[k].frequencies, fit.noise
    lines = together(found)
    return lines.where(lines.frequencies.argsort())


def neighbourhoods(seeds: Floats) -> Iterator[Floats]:
    """Yield the groups of seeds that are fitted together. A long run is cut at its widest gaps."""
    gaps = np.diff(seeds)
    if len(gaps) and (gaps.max() > REACH or gaps.sum() > 2 * REACH):
        widest = np.flatnonzero(gaps > gaps.max() - 1)
        for half in np.split(seeds, [1 + widest[len(widest) // 2]]):
            yield from neighbourhoods(half)
    elif len(seeds):
        yield seeds


def is_resolved(fit: Fit) -> bool:
    """Say whether the sinusoids are a bin or more apart: Rayleigh's criterion."""
    return bool((np.diff(fit.sinusoids.frequencies) >= 1).all())


def reweighted(stretch: Stretch, frequencies: Floats, noise: Floats) -> Fit:
    """Fit twice, the second time with the noise that the first has left."""
    fit = stretch.fit(frequencies, noise)
    return stretch.fit(fit.sinusoids.frequencies, fit.noise) if is_resolved(fit) else fit


def resolved(stretch: Stretch, frequencies: Floats, noise: Floats) -> Fit:
    """Fit those frequencies, with one sinusoid for any two that come too close."""
    while not is_resolved(fit := reweighted(stretch, frequencies, noise)):
        frequencies = fit.sinusoids.frequencies
        k = np.diff(frequencies).argmin()
        frequencies = np.r_[frequencies[:k], frequencies[k : k + 2].mean(), frequencies[k + 2 :]]
    return fit


def wide_threshold(stretch: Stretch, fit: Fit, floor: float) -> float:
    """Return the power that the detector's wide test asks of a line, judged on the residual."""
    factor = cfar_factor(len(stretch.bins), FALSE_ALARM / (stretch.n / 2))
    return max(factor * float(np.median(fit.power / fit.freedom)), floor)


def stands_out(stretch: Stretch, fit: Fit, floor: float) -> Floats:
    """Return by what factor each sinusoid passes both the wide test and the one on its errors.

    Towards zero frequency the noise is taken to rise, as 1 / f.
    """
    sinusoids, bins = fit.sinusoids, stretch.bins
    pink = nearby(fit.power * bins) / (nearby(fit.power) + 1e-100)
    red = np.maximum(np.interp(sinusoids.frequencies, bins, pink) / sinusoids.frequencies, 1)
    cells = np.interp(sinusoids.frequencies, bins, nearby(fit.freedom)).clip(0.5)
    by_chance = cells * (RESIDUAL_ALARM ** (-1 / cells) - 1)  # Fisher's F, with 2 and 2 x cells
    wide = sinusoids.power(stretch.n) / wide_threshold(stretch, fit, floor)
    return np.minimum(sinusoids.signal_to_noise() / (red * by_chance), wide)


def doubtful(stretch: Stretch, fit: Fit, floor: float) -> int:
    """Count the sinusoids that do not stand out and whose lobe holds another, as in a continuum."""
    gaps = np.diff(fit.sinusoids.frequencies, prepend=-np.inf, append=np.inf)
    is_crowded = np.minimum(gaps[:-1], gaps[1:]) < LOBE_BINS
    return int(np.sum(is_crowded & (stands_out(stretch, fit, floor) < 1)))


def grown(stretch: Stretch, fit: Fit, low: float, high: float, floor: float) -> Fit:
    """Add the tallest maximum of the residual between `low` and `high`, while there is one."""
    places = np.arange(low, high, 0.25)
    interpolation = np.sinc(places[:, np.newaxis] - stretch.bins)
    in_vain: list[float] = []
    while len(in_vain) + doubtful(stretch, fit, floor) < PATIENCE:
        power = np.sum((interpolation @ fit.residual.T) ** 2, axis=1)
        taken = np.r_[fit.sinusoids.frequencies, in_vain]
        power[(np.abs(places[:, np.newaxis] - taken) < 1).any(axis=1)] = 0
        if 2 * power.max(initial=0) <= wide_threshold(stretch, fit, floor):  # half may be hidden
            break
        top = places[power.argmax()]
        more = stretch.fit(np.r_[fit.sinusoids.frequencies, top], fit.noise)
        if is_resolved(more):
            fit = more
        else:
            in_vain.append(top)
    return fit


def pruned(stretch: Stretch, fit: Fit, floor: float) -> Fit:
    """Give the weakest sinusoids back to the residual, until all that remain stand out from it."""
    while (margins := stands_out(stretch, fit, floor)).min(initial=1) < 1:
        weakest = margins <= np.median(margins[margins < 1])
        fit = resolved(stretch, fit.sinusoids.frequencies[~weakest], fit.noise)
    return fit
