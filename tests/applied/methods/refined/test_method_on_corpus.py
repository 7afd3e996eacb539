"""A few draws of each simulated case of the corpus."""

import pytest

from tests.corpus import simulated

KNOWN_LIMITS = {"AM and FM at once", "slowly modulated, clean"}  # see docs/refined.md


@pytest.mark.filterwarnings("ignore::efd_paper.DecompositionWarning")
@pytest.mark.parametrize("name", [name for name in simulated.CASES if name not in KNOWN_LIMITS])
def test_refined_efd_finds_the_known_components(name):
    assert simulated.passes(name, 5) >= 4
