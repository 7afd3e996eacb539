"""The one list of the methods that the experiments compare.

To add a method for good, add an entry with the role ``"added"``. It then gets a column in Tables
2-6, a panel in the figures and a place in the trials, and changes no verdict on the paper.
"""

from collections.abc import Callable
from typing import Any, Literal, Self

from efd_paper import efd, emd, ewt, fdm, vmd

from .signals import Case
from .variants import NARROW, blind_comb, fitted_sinusoids, mirrored_fdm, narrow_ewt, predicted_ewt

Role = Literal[
    "paper",  # one of its six, with the settings of its tables
    "variant",  # one of those with another fair setting
    "control",  # no rival, but a check on the trials themselves
    "ours",  # a method or an improvement of this project's, which stays out of the paper's tables
    "added",  # not the paper's; its output is checked
]
Run = Callable[[Case, float], Any]  # of a signal and VMD's alpha: a Decomposition, or the modes


class Method(str):
    """A method's name, which knows how to run it. Being a string, it also labels a column."""

    role: Role
    run: Run

    def __new__(cls, name: str, role: Role, run: Run) -> Self:
        method = super().__new__(cls, name)
        method.role, method.run = role, run
        return method

    def __reduce__(self) -> tuple[Any, ...]:
        return Method, (str(self), self.role, self.run)


EWT_TWICE = "EWT twice"  # filtered twice, as the equations define its modes
VMD_FROM_ZERO = "VMD from zero"  # all centre frequencies start at zero
EWT_NARROW = "EWT narrow"  # with narrower transitions than Eq. 8
FDM_MIRRORED = "FDM-LTH mirrored"  # with EFD's mirror extension
NO_MIRROR = "EFD no mirror"  # periodic, as in its equations
PREDICTED = "EFD predicted (ours)"  # with linear prediction in place of the mirror extension
COMB = "Blind comb (control)"  # must lose
SINUSOIDS = "Sinusoid fit (control)"  # the limit on steady tones
METHOD_LIST = [
    Method("EFD", "paper", lambda c, _: efd(c.x, c.n_modes, fs=c.fs)),
    Method("EWT", "paper", lambda c, _: ewt(c.x, c.ewt_modes, fs=c.fs, output="coefficients")),
    Method("FDM-LTH", "paper", lambda c, _: fdm(c.x, fs=c.fs)),
    Method("FDM-HTL", "paper", lambda c, _: fdm(c.x, fs=c.fs, scan="high_to_low")),
    Method("VMD", "paper", lambda c, alpha: vmd(c.x, c.n_modes, fs=c.fs, alpha=alpha)),
    Method("EMD", "paper", lambda c, _: emd(c.x, c.emd_modes, fs=c.fs)),
    Method(
        VMD_FROM_ZERO,
        "variant",
        lambda c, alpha: vmd(c.x, c.n_modes, fs=c.fs, alpha=alpha, start="zero"),
    ),
    Method(EWT_TWICE, "variant", lambda c, _: ewt(c.x, c.ewt_modes, fs=c.fs)),
    Method(EWT_NARROW, "variant", lambda c, _: narrow_ewt(c)),
    Method(FDM_MIRRORED, "variant", lambda c, _: mirrored_fdm(c)),
    Method(NO_MIRROR, "variant", lambda c, _: efd(c.x, c.n_modes, fs=c.fs, extension="periodic")),
    Method(PREDICTED, "ours", lambda c, _: efd(c.x, c.n_modes, fs=c.fs, extension="predict")),
    Method("EWT predicted (ours)", "ours", lambda c, _: predicted_ewt(c, 1)),
    Method("EWT narrow predicted (ours)", "ours", lambda c, _: predicted_ewt(c, NARROW)),
    Method(COMB, "control", lambda c, _: blind_comb(c)),
    Method(SINUSOIDS, "control", lambda c, _: fitted_sinusoids(c)),
]


def names(*roles: Role) -> tuple[str, ...]:
    """Return the names of the listed methods that have one of these roles."""
    return tuple(str(method) for method in METHOD_LIST if method.role in roles)


def find(name: str) -> Method:
    """Return the listed method of that name. One that is not listed is passed as a `Method`."""
    if isinstance(name, Method):
        return name
    for method in METHOD_LIST:
        if method == name:
            return method
    raise ValueError(f"no method is named {name!r}; there are {METHOD_LIST}")
