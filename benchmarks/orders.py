"""Order tracking beside what its users would otherwise take: ``python -m benchmarks.orders``.

The records are not ours to ship. Each has `x`, `fs`, and the fundamental `ref_f` at `ref_t`.
"""

import warnings
from collections.abc import Iterable, Iterator
from functools import partial

import librosa
import numpy as np
import pandas as pd
import scipy.signal
import ssqueezepy

from efd_applied import tracked_efd
from efd_paper.arrays import Floats
from tests import records

from .table import speedup

VOICE = [1, 2, 3, 4, 5], (60, 1000)
RECORDS = {"car_runup": ([2, 4, 6], (10, 120)), "singing": VOICE, "soprano": VOICE}
WINDOWS = (256, 512, 1024, 2048)  # samples; the ridges get the best of these
PENALTIES = (0.5, 2, 20)  # for a change of frequency; likewise
PYIN_FRAMES = 512, 2048  # the most accurate of 512, 1024 and 2048; and its default
Track = tuple[Floats, Floats]  # times and frequencies


def spectrogram_ridges(x: Floats, fs: float, low: float, high: float) -> Iterator[Track]:
    """Yield the tallest bin of each frame, for each window."""
    for size in WINDOWS:
        hertz, time, power = scipy.signal.spectrogram(x, fs, "hann", size, size * 7 // 8, 4 * size)
        inside = (hertz >= low) & (hertz <= high)
        yield time, hertz[inside][power[inside].argmax(axis=0)]


def squeezed_ridges(x: Floats, fs: float, low: float, high: float) -> Iterator[Track]:
    """Yield the ridge of the synchrosqueezed transform, for each window and penalty."""
    for size in WINDOWS:
        squeezed, _, hertz, _ = ssqueezepy.ssq_stft(x, n_fft=size, hop_len=size // 8, fs=fs)
        inside = (hertz >= low) & (hertz <= high)
        for penalty in PENALTIES:
            rows = ssqueezepy.extract_ridges(
                squeezed[inside], hertz[inside], penalty, bw=4, transform="stft"
            )
            yield np.arange(len(rows)) * (size // 8) / fs, hertz[inside][rows[:, 0]]


def scores(name: str) -> dict[str, str]:
    """Return for how much of the time each method is within 3 % of the reference."""
    record = np.load(records.RECORDS / f"{name}.npz")
    x, fs, (orders, (low, high)) = record["x"].astype(float), float(record["fs"]), RECORDS[name]
    known = record["ref_f"] > 0
    times, reference = record["ref_t"][known], record["ref_f"][known]

    def best(tracks: Iterable[Track], multiples: list[int]) -> str:
        found = np.array([np.interp(times, *track) for track in tracks])
        near = np.abs(found[:, np.newaxis] / np.outer(multiples, reference) - 1) < 0.03
        return f"{100 * near.mean(axis=-1).max():.0f} %"

    ours = partial(tracked_efd, x, fs=fs, orders=orders, fundamental=(low, high))
    steered, alone = ours(), tracked_efd(x, fs=fs)
    amplitude, frequency = (
        part[alone.modes.var(axis=1).argmax()] for part in alone.instantaneous()
    )
    strongest = alone.time, np.where(amplitude > 0, frequency, np.nan)
    band = x, fs, low * orders[0], high * orders[-1]
    row = {
        "ours, with orders": best([(steered.time, np.asarray(steered.fundamental))], [1]),
        "ours, no options": best([strongest], orders),
        "spectrogram ridge": best(spectrogram_ridges(*band), orders),
        "`ssqueezepy`": best(squeezed_ridges(*band), orders),
    }
    for size in PYIN_FRAMES if RECORDS[name] is VOICE else ():
        pyin = partial(librosa.pyin, x, fmin=low, fmax=high, sr=fs, frame_length=size)
        pitch = pyin()[0]
        share = best([(np.arange(len(pitch)) * (size // 4) / fs, pitch)], [1])
        row[f"`pyin`, {size}"] = f"{share}, in {speedup(ours, pyin, repeats=3):.1f} x our time"
    return row


def table() -> str:
    """Return a row for each record."""
    if not records.RECORDS:
        return "Order tracking was not scored: EFD_RECORDS names no real records."
    with warnings.catch_warnings(action="ignore"):
        rows = pd.DataFrame({name: scores(name) for name in RECORDS}).T.fillna("")
    return str(rows.rename_axis("record").to_markdown(tablefmt="github"))


if __name__ == "__main__":
    print(table())
