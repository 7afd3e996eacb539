"""A sloping background is kept, with or without a slow line on it."""

import numpy as np
import pytest

from efd_applied import refined_efd
from tests.corpus import shapes

N = 26_280


def test_a_strong_slow_line_and_its_background_get_a_mode_each(rng):
    year, weather = 5 * shapes.tone(rng, N, 4 / N), 2 * shapes.filtered_noise(rng, N, [0.98])
    result = refined_efd(shapes.noisy(rng, year + weather, 0.05))
    assert len(result.modes) == 2 and shapes.worst_error(result.modes, [year, weather]) < 0.3


def test_the_background_takes_no_place_from_the_lines_that_were_asked_for(rng):
    lines = [a * shapes.tone(rng, N, f) for a, f in ((5, 4 / N), (1, 1 / 24), (0.5, 1 / 12))]
    x = sum(lines) + 2 * shapes.filtered_noise(rng, N, [0.98])
    assert refined_efd(x, 3).frequencies == pytest.approx([4 / N, 1 / 24, 1 / 12], rel=0.03)
    assert np.var(refined_efd(x).residual) < 0.05 * x.var()
