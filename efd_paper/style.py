"""The project's one style."""

from typing import Any

from matplotlib.colors import LinearSegmentedColormap

# Okabe and Ito's colours, which stay distinct under colour blindness.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"]
INK = "#222222"
DENSITY = LinearSegmentedColormap.from_list("density", ["white", "#56B4E9", "#0072B2", "#001A33"])
STYLE: dict[Any, Any] = {
    "font.size": 8,
    "axes.titlesize": 8.5,
    "axes.titlelocation": "left",
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.xmargin": 0,
    "axes.prop_cycle": f"cycler(color={COLOURS})",
    "lines.linewidth": 0.9,
    "lines.markersize": 3.5,
    "legend.frameon": False,
    "figure.constrained_layout.use": True,
    "figure.dpi": 110,
    "savefig.dpi": 200,
    "pdf.fonttype": 42,
    "text.usetex": False,
}


def colour(k: int) -> str:
    """Return the colour of mode or method `k`."""
    return COLOURS[k % len(COLOURS)]
