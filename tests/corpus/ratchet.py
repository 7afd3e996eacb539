"""The known components of real records, and which of them are missed: ``answers.csv``.

``python -m tests.corpus.ratchet`` prints how many each release found, and how many survive a change
of the record. ``--add COMMIT`` first runs that commit's code and notes what it finds. ``--mark``
first marks what today's code misses, and prints what that wins and loses.
"""

import argparse
import csv
import io
import pickle
import subprocess
import sys
import tarfile
import tempfile
import warnings
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np
from joblib import Parallel, delayed
from scipy.signal import hilbert
from tabulate import tabulate

import efd_applied
from efd_paper.experiments.signals import generator

from .real import is_there, record

ANSWERS = Path(__file__).with_name("answers.csv")
MOST_BANDS = 6  # into which a bearing's impacts may fall
FOLLOWED = 0.8  # of a track's points
RUN_A_RELEASE = """
import importlib, inspect, os, pickle, sys, warnings
package = importlib.import_module("efd_applied" if os.path.isdir("efd_applied") else "efd_paper")
warnings.simplefilter("ignore")
results = []
for name, x, options in pickle.load(sys.stdin.buffer):
    method = getattr(package, name, None)
    result = None
    if method and options.keys() <= inspect.signature(method).parameters.keys():
        result = method(x, **options)
    if result and name == "tracked_efd":
        results.append(result.instantaneous())
    else:
        results.append(result and (result.frequencies, result.bands, result.modes))
pickle.dump(results, sys.stdout.buffer)
"""


class Question(NamedTuple):
    """A record, and the options with which it is decomposed."""

    record: str
    method: str
    n_modes: str
    frequency_range: str
    orders: str

    def __str__(self):
        return " ".join(self).replace(" refined_efd", "").strip()

    def call(self):
        """Return the samples, and the arguments of the method."""
        x, fs = record(self.record)
        options = {"fs": fs, "n_modes": int(self.n_modes) if self.n_modes else None}
        if self.frequency_range:
            options["frequency_range"] = tuple(map(float, self.frequency_range.split()))
        if self.orders:
            options["orders"] = list(map(float, self.orders.split()))
        return x, options


def read_answers():
    """Return the rows of each question."""
    rows = defaultdict(list)
    with ANSWERS.open(newline="") as file:
        for row in csv.DictReader(file):
            rows[Question(*(row[field] for field in Question._fields))].append(row)
    return dict(rows)


def envelope_line(y, fs, low, high):
    envelope = np.abs(hilbert(y - y.mean()))
    hertz = np.fft.rfftfreq(4 * len(y), 1 / fs)
    spectrum = np.abs(np.fft.rfft(envelope - envelope.mean(), 4 * len(y)))
    return spectrum[(low < hertz) & (hertz < high)].max()


def is_followed(row, fs, cut, amplitude, frequency):
    """Say whether one mode passes the points of a track, in a record less `cut` samples."""
    times, hertz = np.array([point.split(":") for point in row["value"].split()], float).T
    samples = np.rint(times * fs).astype(int) - cut
    inside = (samples >= 0) & (samples < amplitude.shape[1])
    near = np.isclose(frequency[:, samples[inside]], hertz[inside], float(row["tolerance"]))
    return bool((np.mean(near & (amplitude[:, samples[inside]] > 0), axis=1) >= FOLLOWED).any())


def is_found(row, x, fs, outcome, cut=0):
    """Say whether a result has the component of that row. docs/records.md explains the kinds."""
    if row["kind"] == "track":
        return is_followed(row, fs, cut, *outcome)
    frequencies, bands, modes = outcome
    if row["kind"] == "trend":
        return bool((frequencies < 2 * fs / len(x)).any())
    low, high = float(row["value"]) * (1 + np.array([-1, 1]) * float(row["tolerance"]))
    if row["kind"] == "band":
        return bool(((bands[:, 0] <= low) & (high <= bands[:, 1])).any())
    if row["kind"] == "envelope":
        lines = [envelope_line(mode, fs, low, high) for mode in modes]
        return 0 < len(modes) <= MOST_BANDS and max(lines) > 0.7 * envelope_line(x, fs, low, high)
    return bool(((low <= frequencies) & (frequencies <= high)).any())


def quiet_level(x):
    """Return the standard deviation of white noise that is as loud as the record's median bin."""
    window = np.hanning(len(x))
    power = np.abs(np.fft.rfft((x - x.mean()) * window)) ** 2 / np.sum(window**2)
    return np.sqrt(np.median(power) / np.log(2))


def with_spikes(x, rng):
    """Add 3 to 10 standard deviations, of either sign, to one sample in 500, and at least two."""
    places = rng.choice(len(x), max(len(x) // 500, 2), replace=False)
    spiked = x.copy()
    spiked[places] += x.std() * rng.uniform(3, 10, len(places)) * rng.choice([-1, 1], len(places))
    return spiked


CHANGES = {
    "first tenth cut": lambda x, rng: x[len(x) // 10 :],
    "last tenth cut": lambda x, rng: x[: -len(x) // 10],
    "noise": lambda x, rng: x + quiet_level(x) * rng.normal(size=len(x)),
    "spikes": with_spikes,
}


def found_today(question, rows, change=None, seed=0):
    """Say of each row whether today's code finds it, after that change of the record."""
    x, options = question.call()
    cut = len(x) // 10 if change == "first tenth cut" else 0
    if change:
        x = CHANGES[change](np.asarray(x, float), generator(seed, f"{question} {change}", 0))
    with warnings.catch_warnings(action="ignore"):
        result = getattr(efd_applied, question.method)(x, **options)
    if question.method == "tracked_efd":
        outcome = result.instantaneous()
    else:
        outcome = result.frequencies, result.bands, result.modes
    return [is_found(row, x, options["fs"], outcome, cut) for row in rows]


def lost(answers):
    """Return the record and value of each component that is missed, but not marked so."""
    return [
        (question.record, row["value"])
        for question, rows in answers.items()
        if is_there(question.record)
        for row, found in zip(rows, found_today(question, rows), strict=True)
        if not (found or row["missed"])
    ]


def add_release(commit, answers):
    """Run the code of a commit, and write its name beside each component that it finds."""
    calls = {question: question.call() for question in answers if is_there(question.record)}
    archive = subprocess.check_output(["git", "archive", commit], cwd=ANSWERS.parents[2])
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(folder, filter="data")
        command = [sys.executable, "-c", RUN_A_RELEASE]
        given = pickle.dumps([(question.method, *call) for question, call in calls.items()])
        outcomes = pickle.loads(subprocess.check_output(command, input=given, cwd=folder))
    for (question, (x, options)), outcome in zip(calls.items(), outcomes, strict=True):
        for row in answers[question] if outcome else []:
            if commit not in row["found_by"] and is_found(row, x, options["fs"], outcome):
                row["found_by"] = f"{row['found_by']} {commit}".strip()
    write_answers(answers)


def mark_misses(answers):
    """Mark the components that today's code misses, and print each change of a mark."""
    for question, rows in answers.items():
        if not is_there(question.record):
            continue
        for row, found in zip(rows, found_today(question, rows), strict=True):
            if found == bool(row["missed"]):
                print("won" if found else "lost", question, row["value"])
            row["missed"] = "" if found else "yes"
    write_answers(answers)


def write_answers(answers):
    rows = [row for rows in answers.values() for row in rows]
    with ANSWERS.open("w", newline="") as file:
        writer = csv.DictWriter(file, rows[0], lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def report(answers):
    """Print the components that each release finds, and those that survive each change."""
    answers = {question: rows for question, rows in answers.items() if is_there(question.record)}

    def found(change):
        jobs = (delayed(found_today)(*item, change) for item in answers.items())
        return np.concatenate(Parallel(n_jobs=-1)(jobs))

    finders = [row["found_by"].split() for rows in answers.values() for row in rows]
    today = found(None)
    print(f"{len(today)} components of {len({question.record for question in answers})} records")
    releases = dict.fromkeys(name for names in sorted(finders, key=len)[::-1] for name in names)
    counts = [(name, sum(name in names for names in finders)) for name in releases]
    print(tabulate([*counts, ("today", today.sum())], ["Code", "Found"], "github"), end="\n\n")
    shares = [(change, 100 * found(change)[today].mean()) for change in CHANGES]
    print(tabulate(shares, ["Change", "Still found (%)"], "github", ".1f"))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--add", nargs="+", default=[], metavar="COMMIT")
    parser.add_argument("--mark", action="store_true")
    known, arguments = read_answers(), parser.parse_args()
    for name in arguments.add:
        add_release(name, known)
    if arguments.mark:
        mark_misses(known)
    for method in dict.fromkeys(question.method for question in known):
        print(f"\n{method}")
        report({question: rows for question, rows in known.items() if question.method == method})
