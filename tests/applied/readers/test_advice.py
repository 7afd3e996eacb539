"""Do what a refusal says: the file is then read, or is refused for another cause."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from efd_applied import read_signal
from efd_applied.command.cli import READING, _parser, main
from tests.conftest import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
WORD = r"""(?:'[^']*'|"[^"]*"|[^\s,;])+"""
OPTION = (
    r"--rows \d+ \d+|--skip \d+|--time none|--fs [\d.e+-]+|--date-order [dmy]{3}|--decimal [.,]"
    rf"|--uneven|--interpolate|--forward-fill|--skip-empty|--missing[ =]{WORD}"
    rf"|--at (?!COLUMN|takes|names){WORD}"
)


def pieces_of_advice(message):
    """Return each set of options that a message offers. One that asks for a choice gets one."""
    if re.search("is not on the grid|fits no row|ends at", message):  # it quotes what was given
        return []
    found = [shlex.split(m[0]) for m in re.finditer(rf"(?:{OPTION})(?: (?:{OPTION}))*", message)]
    if "with --fs" in message:
        found.append(["--fs", "100"])
    if sheets := re.search("sheets '(.*?)'.*--sheet", message):
        found.append(["--sheet", sheets[1]])
    if columns := re.search(r"could be column (\d+)|(--column NUMBER)", message):
        found = [[*options, "--column", columns[1] or "1"] for options in found or [[]]]
    return found


def cause_of(message):
    """Return a refusal without its advice, and without the places and values in it."""
    cause = re.sub(r"'.*?'|\(.*?\)|-?\d[\d.,e+-]*", "", message.split(";")[0])
    return re.sub(r"(has gaps|not a number).*", r"\1", cause)


def refusal(path, options):
    args = _parser().parse_args(["decompose", str(path), *options])
    try:
        read_signal(path, **{name: getattr(args, name) for name in READING})
    except ValueError as error:
        return str(error)
    return None


def follow(path, options=(), depth=3):
    """Try all the advice, and that which it leads to. Return the options that were enough."""
    if (message := refusal(path, options)) is None:
        return [options]
    enough = []
    for advice in pieces_of_advice(message) if depth else []:
        given = (*options, *advice)
        after = refusal(path, given)
        is_partial = advice in (["--skip-empty"], ["--missing", "none"]) and after != message
        assert after is None or is_partial or cause_of(after) != cause_of(message), (given, after)
        assert after is None or not re.search("choose one$|seems damaged", after), (given, after)
        enough += follow(path, given, depth - 1)
    return enough


@pytest.mark.parametrize(
    "path", sorted((ROOT / "tests/data/files").iterdir()), ids=lambda p: p.name
)
def test_on_the_corpus(path):
    message = refusal(path, ())
    assert follow(path) or not pieces_of_advice(message) or "spectrum" in path.name


def damaged(frame, fault, rng):
    row, rows = int(rng.integers(5, 190)), rng.integers(5, 190, 3)
    if fault == "lost rows":
        return frame.drop(frame.index[rows])
    if fault == "repeated rows":
        return pd.concat([frame, frame.iloc[rows]]).sort_index(kind="stable").reset_index(drop=True)
    if fault == "swapped halves":
        return pd.concat([frame.iloc[row:], frame.iloc[:row]])
    if fault == "two series":
        return pd.concat([frame.assign(site="a b"), frame.assign(site="c")], ignore_index=True)
    frame = frame.copy()
    if fault == "wandering clock":
        frame["t"] += rng.uniform(-0.08, 0.08, len(frame)).cumsum()
    elif fault == "far time":
        frame.iloc[row, 0] += 1e5
    else:
        marks = {"gaps": [np.nan] * 3, "placeholders": [-9999] * 3, "words": ["Ice", "-x", "o'k"]}
        frame.iloc[rows, 1] = marks[fault]
    return frame


FAULTS = ["lost rows", "repeated rows", "swapped halves", "two series", "wandering clock"]
FAULTS += ["far time", "gaps", "placeholders", "words"]
SPELLINGS = {
    "time (s)": lambda t: t / 50,
    "timestamp": lambda t: np.rint(1.7e12 + 1000 * t),
    "date": lambda t: pd.Timestamp("2021-03-25") + pd.to_timedelta(np.rint(3600 * t), "s"),
}


@settings(max_examples=120)
@given(
    st.lists(st.sampled_from(FAULTS), min_size=1, max_size=2, unique=True),
    st.sampled_from(list(SPELLINGS)),
    st.integers(0, 999),
)
def test_on_damaged_files(tmp_path_factory, faults, spelling, seed):
    rng, path = np.random.default_rng(seed), tmp_path_factory.getbasetemp() / "damaged.csv"
    frame = pd.DataFrame({"t": np.arange(200.0), "x": rng.normal(size=200).round(3).astype(object)})
    for fault in faults:
        frame = damaged(frame, fault, rng)
    frame["t"] = SPELLINGS[spelling](frame["t"])
    frame.rename(columns={"t": spelling}).to_csv(path, index=False)
    assert follow(path, depth=4)


@pytest.mark.slow
@pytest.mark.parametrize("last", [1.7e15, 9e17, -4e14])
def test_the_command_runs_with_wild_times_that_it_is_told_to_ignore(last, tmp_path):
    times = np.r_[1.7e12 + 1000 * np.arange(99), 3 * last]
    pd.DataFrame({"time": times, "x": np.cos(np.arange(100))}).to_csv(
        tmp_path / "a.csv", index=False
    )
    assert "--time none" in refusal(tmp_path / "a.csv", ())
    assert (
        main(["decompose", str(tmp_path / "a.csv"), "--time", "none", "--out", str(tmp_path)]) == 0
    )
