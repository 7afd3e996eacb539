"""A few draws of each simulated case of the corpus, and the real records that are there."""

import numpy as np
import pytest

from tests.corpus import ratchet, simulated
from tests.corpus.real import is_there

ANSWERS = ratchet.read_answers()

KNOWN_LIMITS = {"AM and FM at once", "slowly modulated, clean"}  # see docs/refined.md


@pytest.mark.parametrize("name", [name for name in simulated.CASES if name not in KNOWN_LIMITS])
def test_refined_efd_finds_the_known_components(name):
    assert simulated.passes(name, 5) >= 4


@pytest.mark.parametrize("question", ANSWERS, ids=str)
def test_a_known_component_of_a_real_record_is_found_unless_marked_as_missed(question):
    if not is_there(question.record):
        pytest.skip("EFD_RECORDS does not hold this record")
    assert not ratchet.lost({question: ANSWERS[question]})


@pytest.mark.slow
def test_known_components_survive_changes_of_the_record():
    survived = []
    for question, rows in ANSWERS.items():
        if question.method != "refined_efd":
            continue
        if is_there(question.record) and len(question.call()[0]) < 30_000:
            found = np.array(ratchet.found_today(question, rows))
            for change in ratchet.CHANGES:
                survived += list(np.array(ratchet.found_today(question, rows, change))[found])
    assert np.mean(survived) >= 0.95
