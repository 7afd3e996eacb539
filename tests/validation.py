"""Widen nbval's pass: after each cell, compare all that it saved or drew with what is committed.

The kernels save into a scratch folder, as they do under make.
"""

import base64
import hashlib
import io
import json
import re
import tempfile
from pathlib import Path

import numpy as np
import pytest
from matplotlib.testing.compare import calculate_rms
from nbval.plugin import IPyNbCell, IPyNbFile, NbCellError
from PIL import Image

from efd_paper.atomic import PREFIX

ROOT = Path(__file__).parents[1]
PIXELS = 3.0  # RMS of 255: antialiasing and a palette stay well under it
DATA = 1e-3  # of a panel's range, which is under a pixel
TIMED = "table6"
scratch = tempfile.TemporaryDirectory()
SAVED = Path(scratch.name, f"{PREFIX}validation")


def pytest_configure():
    """Lay out a run's folder as make does, with the committed results as the earlier ones."""
    Path(scratch.name, "data").symlink_to(ROOT / "data")
    SAVED.mkdir()


def pytest_unconfigure():
    scratch.cleanup()


def pytest_collectstart(collector):
    if isinstance(collector, IPyNbFile):
        collector.skip_compare += ("stderr",)  # progress, and the environment's messages


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    if not isinstance(item, IPyNbCell):
        return (yield)
    if "parameters" in item.cell.metadata.get("tags", ()) and item.path.name[0].isdigit():
        item.cell.source += f"\noutput_dir = {str(SAVED)!r}"
    take(SAVED)
    failure = None
    try:
        yield
    except NbCellError as error:
        failure = error
    problems = take(SAVED) + stored_pictures(item)
    if problems:
        message = "\n".join(
            [*problems, "If that is intended, run make paper applied.", str(failure or "")]
        )
        raise NbCellError(
            item.cell_num, message, item.cell.source, getattr(failure, "inner_traceback", None)
        )
    if failure:
        raise failure


def take(folder):
    """Compare each file in `folder` with the committed one, and remove it."""
    problems = []
    for fresh in sorted(path for path in folder.rglob("*") if path.is_file()):
        name = fresh.relative_to(folder)
        if problem := difference(fresh, ROOT / name):
            problems.append(f"{name.as_posix()} differs: {problem}")
        fresh.unlink()
    return problems


def difference(fresh, committed):
    """Say how the committed file differs from the fresh one, if it does."""
    if not committed.exists():
        return "it is not committed"
    compare = {".png": figure_difference, ".pdf": pdf_difference}.get(fresh.suffix, text_difference)
    try:
        return compare(fresh, committed)
    except (OSError, KeyError, ValueError) as error:
        return f"it is not as a notebook saves it ({error!r})"


def text_difference(fresh, committed):
    texts = [path.read_text("utf-8") for path in (fresh, committed)]
    if fresh.stem == TIMED:  # test_comparison.py checks that its three files agree
        texts = [re.sub(r"(?<![A-Za-z])\d[\d.]*(e[-+]\d+)?", "#", text) for text in texts]
    if texts[0] == texts[1]:
        return None
    new, old = ([*text.splitlines(), "the end"] for text in texts)
    for line, (made, kept) in enumerate(zip(new, old, strict=False), 1):
        if made != kept:
            return f"line {line} is {kept!r}, but the notebook gives {made!r}"
    return "at its end"


def plotted(path):
    """Return the data and labels that a saved figure records."""
    with Image.open(path) as picture:
        return json.loads(picture.text["plotted"])


def figure_difference(fresh, committed):
    new, old = plotted(fresh), plotted(committed)
    if labels := set(new["labels"]) ^ set(old["labels"]):
        return f"in the labels {sorted(labels)[:5]}"
    if len(new["panels"]) != len(old["panels"]):
        return "in the number of panels"
    for number, panels in enumerate(zip(new["panels"], old["panels"], strict=True), 1):
        if not same_panel(*panels):
            return f"in what panel {number} plots {panels[0]['text']}"
    return picture_difference(fresh, committed)


def same_panel(new, old):
    if new["text"] != old["text"] or len(new["marks"]) != len(old["marks"]):
        return False
    width, height = np.ptp(new["limits"], axis=1)
    pairs = [(new["limits"][k], old["limits"][k], span) for k, span in enumerate((width, height))]
    for made, kept in zip(new["marks"], old["marks"], strict=True):
        if made["kind"] != kept["kind"]:
            return False
        spans = {"x": width, "y": height, "range": height, "values": np.max(made.get("values", 0))}
        pairs += [(made[key], kept[key], spans[key]) for key in spans if key in made]
    return all(
        np.shape(a) == np.shape(b) and np.allclose(a, b, rtol=1e-5, atol=DATA * span)
        for a, b, span in pairs
    )


def picture_difference(fresh, committed):
    new, old = (np.asarray(Image.open(f).convert("RGB"), np.int16) for f in (fresh, committed))
    if new.shape != old.shape:
        return "in size"
    distance = calculate_rms(old, new)
    return f"in its pixels, by an RMS of {distance:.1f} in 255" if distance > PIXELS else None


def pdf_difference(fresh, committed):
    """Its bytes vary between machines, so it must be the one that was saved with the PNG."""
    if not committed.with_suffix(".png").exists():
        return None  # that is reported for the PNG
    with Image.open(committed.with_suffix(".png")) as picture:
        same = picture.text["pdf"] == hashlib.sha256(committed.read_bytes()).hexdigest()
    return None if same else "it was not saved with the committed PNG"


def stored_pictures(item):
    """Compare the pictures stored in a cell, which nbval passes over."""

    def pictures(outputs):
        coded = (output.get("data", {}).get("image/png") for output in outputs or ())
        return [io.BytesIO(base64.b64decode(text)) for text in coded if text]

    new, old = pictures(item.test_outputs), pictures(item.cell.outputs)
    found = ["in number"] if len(new) != len(old) else map(picture_difference, new, old)
    return [f"a picture in notebooks/{item.path.name} differs {how}" for how in found if how]
