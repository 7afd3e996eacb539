"""Time and memory against the number of samples."""

from functools import partial
from pathlib import Path

import matplotlib as mpl
from matplotlib.figure import Figure

from efd_paper.experiments.cost import time_in_turns
from efd_paper.style import COLOURS, INK, STYLE

from .inputs import noisy_tones
from .memory import measure, method_named

LARGEST_POWER = {
    "efd": 7,
    "refined_efd": 7,
    "tracked_efd": 6,
    "ewt": 7,
    "vmd": 7,
    "fdm": 4,
    "emd": 6,
}


def draw(path: Path) -> None:
    """Measure each method from 1000 samples up, and save the plot."""
    with mpl.rc_context(STYLE):
        figure = Figure(figsize=(7.2, 3.2))
        left, right = figure.subplots(1, 2, sharex=True)
        for (name, largest), marker, shade in zip(
            LARGEST_POWER.items(), "osXv^DP", [*COLOURS, INK], strict=True
        ):
            sizes = [10**power for power in range(3, largest + 1)]
            options = {} if name == "fdm" else {"n_modes": 3}
            seconds, megabytes = [], []
            for x in map(noisy_tones, sizes):
                used = measure(name, x, **options)
                if used["seconds"] < 1:  # a first call is not typical of a quick one
                    call = partial(method_named(name), x, **options)
                    used["seconds"] = time_in_turns({name: call}, 5)[name].median()
                seconds.append(used["seconds"])
                megabytes.append(max(used["peak"] / 1e6, 1))
            left.loglog(sizes, seconds, marker=marker, color=shade, label=name)
            right.loglog(sizes, megabytes, marker=marker, color=shade)
        left.set(title="(a) Time", xlabel="Samples", ylabel="Seconds", xmargin=0.04)
        right.set(title="(b) Peak memory above the input", xlabel="Samples", xmargin=0.04)
        right.set_ylabel("MB (at least 1 is drawn)")
        figure.legend(loc="outside lower center", ncols=7)
        figure.savefig(path, metadata={"Software": None})
