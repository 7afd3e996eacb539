"""The methods under the names that the command line gives them."""

from __future__ import annotations

from collections.abc import Sequence

from efd_paper.decomposition import Decomposition, Floats
from efd_paper.methods.ours.refined import refined_efd
from efd_paper.methods.published.efd import efd
from efd_paper.methods.published.emd import emd
from efd_paper.methods.published.ewt import ewt
from efd_paper.methods.published.fdm import fdm
from efd_paper.methods.published.vmd import vmd

NAMES = ("refined", "efd", "ewt", "fdm-lth", "fdm-htl", "vmd", "emd")


def check_settings(method: str, n_modes: int | None, boundaries: Sequence[float] | None) -> None:
    """Refuse settings that the method lacks or would ignore."""
    if n_modes is None and method in ("efd", "ewt", "vmd"):
        raise ValueError(f"{method} needs the number of modes; give --modes N")
    if n_modes is not None and method.startswith("fdm"):
        raise ValueError(f"{method} chooses its own number of modes; leave out --modes")
    if boundaries is not None and method != "refined":
        raise ValueError("--boundaries works only with --method refined")


def run_method(
    method: str,
    x: Floats,
    n_modes: int | None,
    fs: float,
    boundaries: Sequence[float] | None = None,
) -> Decomposition:
    """Run a method with its default settings."""
    check_settings(method, n_modes, boundaries)
    if method == "refined":
        return refined_efd(x, n_modes, fs=fs, boundaries=boundaries)
    if method == "emd":
        return emd(x, n_modes, fs=fs)
    if n_modes is None:
        return fdm(x, fs=fs, scan="low_to_high" if method == "fdm-lth" else "high_to_low")
    if method == "efd":
        return efd(x, n_modes, fs=fs)
    return ewt(x, n_modes, fs=fs) if method == "ewt" else vmd(x, n_modes, fs=fs)
