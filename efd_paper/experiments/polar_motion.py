"""A real pair of closely spaced modes: the annual and the Chandler wobble of the Earth's pole.

The record is the series EOP 20 C04 of the International Earth Rotation and Reference Systems
Service (IERS), as the package ``astropy-iers-data`` distributes it.
"""

from functools import cache

import numpy as np
import pandas as pd

from efd_paper.arrays import Floats

from . import tuning
from .scoring import match
from .signals import Case
from .suite import ERROR, Suite

FIRST_YEAR = 1980
LAST_YEAR = 2023
STEP = 10  # days between the samples that are kept
YEAR = 365.25  # days
COORDINATES = pd.Index(["x", "y"], name="coordinate")


@cache
def case_of(coordinate: str) -> Case:
    """Return a coordinate in arcseconds. Its last component is the least-squares annual term."""
    from astropy_iers_data import IERS_B_FILE

    column = 5 + COORDINATES.get_loc(coordinate)
    years, daily = np.loadtxt(IERS_B_FILE, usecols=(0, column), unpack=True)
    x = daily[(years >= FIRST_YEAR) & (years <= LAST_YEAR)][::STEP]
    t = np.arange(len(x)) * STEP / YEAR
    basis = np.array([np.ones_like(t), t, np.cos(2 * np.pi * t), np.sin(2 * np.pi * t)])
    terms = np.linalg.lstsq(basis.T, x)[0][:, None] * basis
    drift, annual = terms[:2].sum(axis=0), terms[2:].sum(axis=0)
    components = np.array([drift, x - drift - annual, annual])
    return Case(f"the pole's {coordinate}", YEAR / STEP, components, ewt_modes=3)


def annual_error(modes: Floats, case: Case) -> dict[str, float]:
    """Return the error of the annual mode, relative to that term. A mode of zeros scores 1."""
    annual = case.components[-1:]
    return {ERROR: float(np.linalg.norm(match(modes, annual) - annual) / np.linalg.norm(annual))}


SUITE = Suite("coordinates of the pole", COORDINATES, case_of, annual_error)


def tuned_settings() -> pd.DataFrame:
    """Return the rivals' settings for each coordinate, which are the best on the other one."""
    scores = SUITE.errors(tuning.CANDIDATES)
    return tuning.best_settings(scores[::-1].set_axis([case_of(k).name for k in COORDINATES]))
