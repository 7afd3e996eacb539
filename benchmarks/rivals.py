"""Each comparison first checks that both sides give the same answer, then times them in turns."""

from collections.abc import Iterator
from functools import partial
from statistics import geometric_mean
from typing import Any, Literal

import ewtpy
import fast_vmdpy
import numpy as np
import pysdkit
from PyEMD import EMD
from scipy import fft

from efd_applied import refined_efd
from efd_paper import efd, ewt, fdm, vmd
from efd_paper.arrays import Floats
from efd_paper.experiments import scoring, signals
from tests.plain_fdm import plain_fdm

from .inputs import noisy_tones, vibration
from .memory import measure
from .table import Row, row, speedup

SCANS: tuple[Literal["low_to_high", "high_to_low"], ...] = ("low_to_high", "high_to_low")


def _gap(ours: Floats, theirs: Floats, tolerance: float) -> float:
    gap = float(np.abs(ours - theirs).max())
    if not gap <= tolerance:
        raise SystemExit(f"the results differ by {gap:g}, over {tolerance:g}: timing them is void")
    return gap


def _peer_efd(x: Floats, count: int = 3) -> Any:
    return pysdkit.EFD(count).fit_transform(x)


def _peer_vmd(x: Floats, count: int) -> Floats:
    modes, _, centres = fast_vmdpy.VMD(x, 1000, 0, count, False, 1, 1e-7, use_numba=True)
    ordered: Floats = modes[centres[-1].argsort()]
    return ordered


def _ewtpy(x: Floats, count: int = 3) -> Any:
    return ewtpy.EWT1D(x, count, reg="none")[0].T


def _pysdkit_ewt(x: Floats, count: int = 3) -> Any:
    return pysdkit.EWT(count, reg="none").fit_transform(x)


def efd_rows() -> Iterator[Row]:
    """EFD against a peer, its own transforms, and the size of its result."""
    for n, kind, repeats in ((1001, "", 41), (10**6, "", 3), (999_983, " (prime)", 1)):
        x = noisy_tones(n)
        theirs = _peer_efd(x)
        note = f"to {_gap(efd(x, 3, extension='toolbox').modes, theirs, 1e-9):.0e}"
        if n % 2 == 0:
            exact = _gap(efd(x, 3).modes, theirs, 0.1)
            note += " with the toolbox's mirror extension;"
            note += f" the exact one, which is timed, to {exact:.0e}"
        ratio = speedup(partial(efd, x, 3), partial(_peer_efd, x), repeats=repeats)
        yield row(f"`efd`, {n:,} samples{kind}", "`pysdkit.EFD`", ratio, note)

    def bare() -> None:
        fft.rfft(x)
        coefficients = fft.dct(x)
        for _ in range(3):
            fft.idct(coefficients)

    x = noisy_tones(10**6)
    against = "time of its bare transforms on one thread"
    for label, workers in (("", None), (", one thread", 1)):
        ratio = 1 / speedup(partial(efd, x, 3, workers=workers), bare, repeats=15)
        yield row(f"`efd`, 1,000,000 samples{label}", against, ratio, is_cost=True)
    ours = partial(efd, x, 3)
    others = [
        ("`efd`, 1,000,000 samples, float32", partial(efd, x.astype(np.float32), 3)),
        ("`efd`, 999,983 samples (prime)", partial(efd, x[:999_983], 3)),
        ("`efd`, 1,000,001 samples (101 x 9901)", partial(efd, noisy_tones(10**6 + 1), 3)),
        ("`refined_efd`, 1,000,000 samples", partial(refined_efd, x)),
    ]
    for label, call in others:
        yield row(label, "time of `efd` on 1,000,000", speedup(ours, call, repeats=7), is_cost=True)
    used = measure("efd", noisy_tones(10**7), n_modes=3)
    yield row(
        "`efd`, 10,000,000 samples, peak memory",
        "size of its result",
        used["peak"] / used["result"],
        is_cost=True,
    )


def ewt_rows() -> Iterator[Row]:
    """EWT with the peers' segmentation and output."""
    for n, repeats in ((1000, 21), (10**6, 1)):
        x = noisy_tones(n)
        ours = partial(ewt, x, 4, segmentation="local_maxima", output="coefficients")
        peers = partial(_ewtpy, x, 4), partial(_pysdkit_ewt, x, 4)
        gap = max(_gap(np.std(ours().modes - peer(), axis=1), np.zeros(4), 0.05) for peer in peers)
        note = f"only to {gap:.0e} RMS: they cut one bin higher and mirror differently"
        yield row(
            f"`ewt`, {n:,} samples",
            "the faster of `ewtpy` and `pysdkit.EWT`",
            speedup(ours, *peers, repeats=repeats),
            note,
        )


def vmd_rows() -> Iterator[Row]:
    """VMD at even lengths, as the peer drops a sample otherwise, and at unit variance."""
    cases = [(name, make(1000).x, make().n_modes) for name, make in signals.TABLE_SIGNALS.items()]
    for name, x, count in (*cases, ("100,000 samples", noisy_tones(10**5), 3)):
        x = x / x.std()
        note = f"to {_gap(vmd(x, count).modes, _peer_vmd(x, count), 1e-3):.0e}"
        ratio = speedup(partial(vmd, x, count), partial(_peer_vmd, x, count), repeats=15)
        yield row(f"`vmd`, {name}", "`fast-vmdpy` with Numba", ratio, note)
    few, many = (measure("vmd", x, n_modes=3, tol=0, max_iter=k)["peak"] for k in (5, 500))
    yield row("`vmd`, peak memory of 500 iterations", "that of 5", many / few, is_cost=True)


def fdm_rows() -> Iterator[Row]:
    """Both scans against the unpruned one in the tests."""
    ratios = []
    for case in (signals.sig3(), signals.sig4(), signals.sig5(), signals.sig6(2, 0.4)):
        for scan in SCANS:
            _gap(fdm(case.x, scan=scan).modes, plain_fdm(case.x, scan)[1], 1e-9)
            calls = partial(fdm, case.x, scan=scan), partial(plain_fdm, case.x, scan)
            ratios.append(speedup(*calls, repeats=3))
    yield row(
        "`fdm`, Sig3-Sig6, geometric mean", "the plain scan", geometric_mean(ratios), "same bands"
    )
    name, x = vibration(10**5)
    used = measure("fdm", x)
    label = f"`fdm`, 100,000 samples of {name} (in {used['seconds']:.0f} s), peak memory"
    yield row(label, "1 GB", used["peak"] / 1e9, is_cost=True)


def map_rows() -> Iterator[Row]:
    """All six methods at points spread over Fig. 14."""

    def peers(x: Floats) -> None:
        _peer_efd(x, 2)
        _ewtpy(x)
        for scan in SCANS:
            plain_fdm(x, scan)
        _peer_vmd(x, 2)
        EMD().emd(x, max_imf=1)

    cases = [signals.sig6(a, ratio) for a in (0.05, 2, 20) for ratio in (0.2, 0.5, 0.8)]
    ratio = speedup(
        lambda: [scoring.decompose_all(case) for case in cases],
        lambda: [*map(peers, (case.x for case in cases))],
        repeats=2,
    )
    note = "as above; both sides run the same EMD"
    yield row("one point of Fig. 14, mean of nine", "the peers and the plain scan", ratio, note)
