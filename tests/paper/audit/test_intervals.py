import numpy as np
import pandas as pd
import pytest

from efd_paper.audit import intervals


def test_the_intervals_are_the_textbooks():
    assert intervals.share([True] * 81 + [False] * 182) == "30.8 % (25.5 to 36.6)"  # Newcombe, 1998
    assert intervals.median(pd.Series(range(1, 21)) / 10) == "1.1 (0.60 to 1.5)"  # ranks 6 and 15
    assert intervals.median(pd.Series([1.0, 2, 3])) == "2.0"


@pytest.mark.parametrize(
    ("won", "lost", "equal", "word"),
    [
        (15, 5, 0, "wins"),
        (14, 6, 0, "ties"),
        (5, 15, 90, "loses"),
        (0, 0, 20, "ties"),
        (5, 0, 0, "ties"),
    ],
)
def test_a_win_needs_the_sign_test(won, lost, equal, word):
    """Tables of that test ask for 15 of 20 at the level of 5 %."""
    own = pd.Series([0] * won + [2] * lost + [1] * equal)
    assert intervals.outcome(own, 1 + 0 * own) == word


def test_methods_that_are_equally_good_seldom_win(rng):
    words = [intervals.outcome(*rng.random((2, 40))) for _ in range(400)]
    assert 0.9 < np.mean(np.array(words) == "ties") < 0.99


def test_an_equal_error_is_no_win():
    errors = pd.DataFrame({"A": [2, 1, 2, 2], "EFD": [1] * 4, "B": [0, 0, 0, 2]})
    wins = intervals.against_efd(errors)["trials that EFD wins"]
    assert wins.index.tolist() == ["B", "EFD", "A"]
    assert wins.str[:6].dropna().to_dict() == {"B": "25.0 %", "A": "75.0 %"}
