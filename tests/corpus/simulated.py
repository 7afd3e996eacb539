"""Simulated cases: the families of notebook 11, and forms closer to real records."""

import re
import warnings
from functools import partial

import numpy as np
from numpy import pi
from scipy.signal import iirpeak, lfilter

from efd_applied import refined_efd
from efd_applied.trials import families
from efd_applied.trials import refined as trials
from efd_applied.trials.contest import relative_error
from efd_paper.experiments import signals

from .shapes import (
    band_noise,
    burst,
    filtered_noise,
    heartbeats,
    log_uniform,
    noisy,
    resonance,
    ring,
    tone,
    worst_error,
)

POOR_FIT = "is not noise|stand apart|one broad mode"


def separates(x, parts, limit, others=0):
    modes = refined_efd(x).modes
    return len(parts) <= len(modes) <= len(parts) + others and worst_error(modes, parts) < limit


def family(rng, make, limit, snr_db=20):
    case = make(rng).with_noise(snr_db, rng)
    return separates(case.x, case.components, limit)


def modulated_with_their_number(rng):
    case = trials.modulated_mix(rng)
    return worst_error(refined_efd(case.x, 3).modes, case.components) < 0.01


def count(rng, make):
    case = make(rng).with_noise(10, rng)
    return len(refined_efd(case.x).modes) == case.n_modes


def weak_tone(rng):
    n = rng.integers(500, 5000)
    frequency = rng.uniform(0.05, 0.45)
    found = refined_efd(noisy(rng, tone(rng, n, frequency), np.sqrt(n / 160))).frequencies
    return len(found) == 1 and abs(found[0] - frequency) < 1 / n


def white_noise(rng):
    return not len(refined_efd(rng.normal(size=int(log_uniform(rng, 100, 20_000)))).modes)


def red_noise(rng, kind):
    x = rng.normal(size=2000).cumsum() if kind == "walk" else families.red_noise(rng, kind)
    return not refined_efd(x).frequencies.any()


def ambient(rng, hertz, damping, n):
    found = refined_efd(trials.ambient(rng, hertz, damping, n).x, fs=trials.AMBIENT_FS).frequencies
    return len(found) == 3 and np.allclose(found, hertz, rtol=0.05)


def close_resonances(rng):
    case = families.resonances(rng, (1, 1.15)).with_noise(20, rng)
    halves = refined_efd(case.x, fs=50, boundaries=[0, 1.075, 25]).modes
    return relative_error(refined_efd(case.x).modes, case) < 1.1 * relative_error(halves, case)


def short_ambient(rng):
    frequency = log_uniform(rng, 0.01, 0.1)
    y = resonance(rng, int(rng.uniform(40, 120) / frequency), frequency, rng.uniform(0.01, 0.04))
    return separates(noisy(rng, y, log_uniform(rng, 0.01, 0.1)), [y], 0.25)


def free_decays(rng):
    low = rng.uniform(0.008, 0.03)
    parts = [ring(4000, low, 0.02), ring(4000, low * rng.uniform(2.7, 6), 0.005)]
    return separates(noisy(rng, sum(parts), 0.01), parts, 0.12)


def repeated_hits(rng):
    frequency, damping = log_uniform(rng, 0.02, 0.15), log_uniform(rng, 0.005, 0.02)
    starts = np.cumsum(rng.uniform(1000, 2000, rng.integers(2, 5))) - 900
    y = sum(rng.uniform(0.5, 1) * ring(8000, frequency, damping, start) for start in starts)
    return separates(noisy(rng, y, log_uniform(rng, 0.001, 0.01)), [y], 0.2)


def struck_bar(rng):
    n, start = 40_000, rng.integers(50, 500)
    y = ring(n, rng.uniform(0.03, 0.1), log_uniform(rng, 1e-4, 5e-4), start)
    thump = lfilter([0.1], [1, -0.9], burst(rng, n, start, 90))
    return separates(noisy(rng, y + 0.3 * thump, 1e-4), [y], 0.1)


def knocks_beside_a_shaft(rng):
    k = np.arange(24_000)
    knocks = lfilter(
        *iirpeak(rng.uniform(0.2, 0.3), 8, fs=1), 20.0 * (k % rng.integers(90, 160) == 0)
    )
    shaft = 0.3 * tone(rng, len(k), rng.uniform(0.002, 0.003))
    return separates(noisy(rng, knocks + shaft, 0.1), [shaft, knocks], 0.25)


def knocks_with_slip(rng):
    impulses = np.zeros(30_000)
    impulses[np.cumsum(rng.uniform(90, 130) + rng.normal(size=300)).astype(int) % 30_000] = 10
    y = lfilter(*iirpeak(rng.uniform(0.15, 0.35), rng.uniform(5, 15), fs=1), impulses)[:24_000]
    return separates(noisy(rng, y, 0.05), [y], 0.3)


def electrocardiogram(rng):
    t = np.arange(7200) / 360
    heart = heartbeats(rng, t, rng.uniform(0.6, 1), rng.uniform(0.02, 0.08))
    wander = 0.3 * tone(rng, len(t), rng.uniform(0.15, 0.3) / 360)
    mains = 0.02 * tone(rng, len(t), 60 / 360)
    x = noisy(rng, heart + wander + mains, 0.01)
    return separates(x, [wander, heart - heart.mean(), mains], 0.9) and (
        worst_error(refined_efd(x).modes, [heart - heart.mean()]) < 0.2
    )


def harmonics_in_phase(rng):
    orders = np.arange(1, rng.integers(4, 10))
    parts = np.cos(2 * pi * np.outer(orders, rng.uniform(0.01, 0.04) * np.arange(2000)))
    parts /= orders[:, np.newaxis] ** rng.uniform(0, 1)
    return separates(noisy(rng, parts.sum(0), 0.02), parts, 0.1)


def harmonics_under_a_formant(rng):
    orders = np.arange(1, 9)
    parts = np.cos(2 * pi * np.outer(orders, rng.uniform(0.01, 0.04) * np.arange(2000)))
    parts *= 0.1 + np.exp(-((orders[:, np.newaxis] - rng.uniform(4.5, 6.5)) ** 2) / 2)
    return separates(noisy(rng, parts.sum(0), 0.01), parts, 0.1)


def weak_fundamental(rng):
    pitch, heights = rng.uniform(0.01, 0.025), np.r_[0.05, rng.uniform(0.2, 1, 12)]
    x = sum(a * tone(rng, 8000, k * pitch) for k, a in enumerate(heights, 1))
    return np.isclose(refined_efd(noisy(rng, x, 0.01)).frequencies[0], pitch, rtol=0.01)


def many_unrelated_tones(rng):
    count, low = rng.integers(12, 25), rng.uniform(0.02, 0.2)
    frequencies = low + np.cumsum(rng.uniform(0.004, 0.012, count))
    x = sum(rng.uniform(0.5, 1) * tone(rng, 8000, f) for f in frequencies)
    bands = refined_efd(noisy(rng, x, 0.1)).bands
    return len(bands) == 10 and (np.ptp(frequencies.searchsorted(bands), axis=1) == 1).all()


def vibrato(rng):
    n = 12_000
    swing = 1 + rng.uniform(0.01, 0.04) * tone(rng, n, rng.uniform(4, 7) / 8000)
    pitch = rng.uniform(0.03, 0.05) * swing
    parts = [tone(rng, n, k * pitch) / k for k in range(1, 5)]
    return separates(noisy(rng, sum(parts), 0.02), parts, 0.15)


def sweep(rng):
    n, low = 4000, rng.uniform(0.02, 0.2)
    path = np.linspace(0, 1, n) if rng.random() < 0.5 else tone(rng, n, rng.uniform(0.5, 2) / n)
    y = tone(rng, n, low * (1 + rng.uniform(0.03, 0.25) * path))
    return separates(noisy(rng, y, 0.05), [y], 0.1)


def melody(rng):
    n, notes = 8000, rng.integers(2, 7)
    pitches = rng.permutation(rng.uniform(0.05, 0.12) * rng.uniform(1.1, 1.25) ** np.arange(notes))
    parts = [tone(rng, n, f) * (np.arange(n) * notes // n == k) for k, f in enumerate(pitches)]
    return separates(noisy(rng, sum(parts), 0.05), parts, 0.2)


def lines_under_rumble(rng):
    n, lines = 30_000, np.sort(rng.uniform(0.03, 0.45, 3))
    x = band_noise(rng, n, 0.002, rng.uniform(0.004, 0.008), 6)
    x += log_uniform(rng, 3e-4, 3e-3) * sum(tone(rng, n, f) for f in lines)
    found = refined_efd(noisy(rng, x, 1e-4)).frequencies
    return len(found) == 4 and np.allclose(found[1:], lines, atol=1 / n)


def line_on_a_slope(rng):
    y = 8 * tone(rng, 2000, rng.uniform(0.012, 0.05))
    result = refined_efd(y + 5 * filtered_noise(rng, 2000, [0.98]))
    return len(result.modes) <= 2 and worst_error(result.modes, [y]) < 0.3


def line_beside_a_wander(rng):
    wander = filtered_noise(rng, 4000, [rng.uniform(0.9, 0.98)])
    parts = [wander, tone(rng, 4000, rng.uniform(0.15, 0.4))]
    return separates(noisy(rng, sum(parts), 0.05), parts, 0.5)


def line_beside_a_resonance(rng):
    n, centre = 20_000, rng.uniform(0.05, 0.15)
    parts = [resonance(rng, n, centre, 0.03), 0.2 * tone(rng, n, centre * rng.uniform(1.5, 2.5))]
    return separates(noisy(rng, sum(parts), 0.05), parts, 0.25)


def seasons(rng):
    n = int(rng.uniform(2.5, 8) * 8766)
    year, day = 5 * tone(rng, n, 1 / 8766), 3 * tone(rng, n, 1 / 24)
    weather = 3 * filtered_noise(rng, n, [np.exp(-1 / rng.uniform(24, 96))])
    return separates(noisy(rng, year + day + weather, 0.1), [year, day], 0.4, others=1)


def cycles_on_a_trend(rng):
    n = rng.integers(120, 1000)
    t = np.linspace(0, 1, n)
    trend = rng.uniform(3, 30) * (t + rng.uniform(-0.5, 1) * t**2)
    parts = [trend, tone(rng, n, 1 / 12), 0.4 * tone(rng, n, 1 / 6)]
    return separates(noisy(rng, sum(parts), 0.1), parts, 0.3)


def rounded_tones(rng):
    periods = rng.uniform(27, 31), rng.uniform(22, 25)
    x = np.rint(17 + 9 * sum(tone(rng, 600, 1 / period) for period in periods))
    return len(refined_efd(x).modes) == 2


def resonances_among_spikes(rng):
    n, centres = 30_000, rng.uniform(0.005, 0.01) * np.array([1, 3.2, 9])
    parts = [a * resonance(rng, n, f, 0.05) for a, f in zip((1, 0.4, 0.4), centres, strict=True)]
    glitches = rng.uniform(5, 25, n) * (rng.random(n) < log_uniform(rng, 0.002, 0.03))
    return separates(noisy(rng, sum(parts) + glitches, 0.2), parts, 0.5)


def resonances_among_ringing_spikes(rng):
    n, centres = 30_000, rng.uniform(0.005, 0.01) * np.array([1, 4])
    ringing = np.sinc(0.8 * np.arange(-10, 11) + 0.3) * np.hanning(21)  # an anti-alias filter's
    glitches = np.convolve(rng.uniform(10, 30, n) * (rng.random(n) < 0.004), ringing, "same")
    x = sum(resonance(rng, n, f, 0.03) for f in centres) + glitches
    found = refined_efd(noisy(rng, x, 0.1)).frequencies
    return all(np.isclose(found, centre, rtol=0.05).any() for centre in centres)


def daily_cycle_with_price_peaks(rng):
    hours = np.arange(24 * rng.integers(50, 100))
    days = rng.choice(len(hours) // 24, rng.integers(3, 9), replace=False)
    peaks = sum(rng.uniform(6, 25) * np.exp(-((hours - 24 * day - 18) ** 2) / 2) for day in days)
    x = tone(rng, len(hours), 1 / 24) + 0.8 * tone(rng, len(hours), 1 / 12) + peaks
    found = refined_efd(noisy(rng, x, 0.3), fs=24).frequencies
    return all(np.isclose(found, cycles, rtol=0.01).any() for cycles in (1, 2))


def slow_line_among_surges(rng):
    n = 26_280
    slow = filtered_noise(rng, n, [np.exp(-1 / 120)]) + 0.9 * tone(rng, n, 3 / n)
    parts = [slow, 0.3 * tone(rng, n, 0.0805)]
    return separates(noisy(rng, sum(parts), 0.05), parts, 0.2)


def fm_under_a_slow_envelope(rng):
    n = 4000
    envelope = 1 + rng.uniform(0.3, 0.6) * tone(rng, n, rng.uniform(4, 12) / n)
    rate = rng.uniform(8, 20) / n
    path = rng.uniform(0.06, 0.1) + rng.uniform(1, 3) * rate * tone(rng, n, rate)
    parts = [envelope * tone(rng, n, path), 0.7 * tone(rng, n, rng.uniform(0.2, 0.3))]
    return separates(noisy(rng, sum(parts), 0.05), parts, 0.1)


def few_cycles_on_a_trend(rng):
    n = rng.integers(300, 3000)
    parts = [rng.uniform(1, 5) * np.linspace(0, 1, n), tone(rng, n, rng.uniform(3.5, 6) / n)]
    return separates(noisy(rng, sum(parts), 0.05), parts, 0.3)


def three_seasons(rng):
    n = 3 * 8766
    year, weather = 5 * tone(rng, n, 1 / 8766), 3 * filtered_noise(rng, n, [np.exp(-1 / 48)])
    return worst_error(refined_efd(noisy(rng, year + weather, 0.1)).modes, [year]) < 0.4


def breathing_with_movements(rng):
    t = np.arange(rng.integers(2000, 6000)) / 10
    rate = rng.uniform(0.22, 0.35)
    drift = np.interp(t, t[::100], rng.normal(0, 0.12 * rate, len(t[::100])))
    breath = 0.15 * tone(rng, len(t), (rate + drift) / 10)
    bumps = sum(rng.normal(0, 1.2) * np.exp(-((t - at) ** 2) / 2) for at in rng.choice(t, 2))
    found = refined_efd(noisy(rng, breath + bumps, 0.01), fs=10).frequencies
    return np.isclose(found, rate, rtol=0.15).any()


def resonances_on_their_own_sensors(rng):
    centres = rng.uniform(0.05, 0.15) * np.array([1, rng.uniform(1.08, 1.3)])
    x = np.array([noisy(rng, resonance(rng, 12_000, f, 0.02), 0.05) for f in centres])
    found = refined_efd(x).frequencies
    return len(found) == 2 and np.allclose(found, centres, rtol=0.02)


def lines_two_bins_apart(rng):
    n, low = 8760, rng.uniform(0.03, 0.2)
    parts = [tone(rng, n, low), rng.uniform(0.2, 1) * tone(rng, n, low + 2 / n)]
    return worst_error(refined_efd(noisy(rng, sum(parts), 0.1), 2).modes, parts) < 0.1


def sig3(rng):
    case = signals.sig3(int(rng.integers(900, 2500)), rng.uniform(0, 2 * pi, 3))
    return len(refined_efd(case.with_noise(40, rng).x).modes) == 2


CASES = {
    **{
        name: partial(family, make=make, limit=0.15) for name, make in families.STEADY_BANDS.items()
    },
    "slowly modulated, clean": partial(
        family, make=trials.modulated_mix, limit=0.01, snr_db=np.inf
    ),
    "slowly modulated, 40 dB": partial(family, make=trials.modulated_mix, limit=0.03, snr_db=40),
    "slowly modulated, 10 dB": partial(family, make=trials.modulated_mix, limit=0.2, snr_db=10),
    "steady tones": partial(count, make=trials.steady_mix),
    "Sig1": partial(count, make=lambda _: signals.sig1()),
    "Sig2": partial(count, make=lambda _: signals.sig2()),
    **{f"{kind} noise": partial(red_noise, kind=kind) for kind in ("AR(1)", "1/f", "walk")},
    "ambient, 2 %": partial(ambient, hertz=(3, 9, 21), damping=0.02, n=20_000),
    "ambient, 5 %": partial(ambient, hertz=(2, 7, 30), damping=0.05, n=6000),
    "ambient, 0.5 %": partial(ambient, hertz=(5, 12, 17), damping=0.005, n=4000),
    **{
        case.__name__.replace("_", " "): case
        for case in (
            modulated_with_their_number,
            weak_tone,
            white_noise,
            close_resonances,
            short_ambient,
            free_decays,
            repeated_hits,
            struck_bar,
            knocks_beside_a_shaft,
            knocks_with_slip,
            electrocardiogram,
            harmonics_in_phase,
            harmonics_under_a_formant,
            weak_fundamental,
            many_unrelated_tones,
            vibrato,
            sweep,
            melody,
            lines_under_rumble,
            line_on_a_slope,
            line_beside_a_wander,
            line_beside_a_resonance,
            seasons,
            cycles_on_a_trend,
            rounded_tones,
            resonances_among_spikes,
            resonances_among_ringing_spikes,
            daily_cycle_with_price_peaks,
            slow_line_among_surges,
            fm_under_a_slow_envelope,
            few_cycles_on_a_trend,
            three_seasons,
            breathing_with_movements,
            resonances_on_their_own_sensors,
            lines_two_bins_apart,
            sig3,
        )
    },
}


def outcomes(name, draws):
    """Yield for each draw whether it comes out right, and whether its fit is warned of."""
    for draw in range(draws):
        with warnings.catch_warnings(record=True, action="always") as caught:
            is_right = bool(CASES[name](signals.generator(3, f"corpus {name}", draw)))
        yield is_right, any(re.search(POOR_FIT, str(warning.message)) for warning in caught)


def passes(name, draws):
    """Count the draws of a case that come out right."""
    return sum(is_right for is_right, _ in outcomes(name, draws))
