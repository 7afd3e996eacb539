import pytest

from efd_paper.audit import ties
from efd_paper.experiments import two_tone
from efd_paper.sources import read_result


@pytest.mark.parametrize("n", [3000, 3001])
def test_our_rule_is_that_of_the_methods_themselves(n, monkeypatch):
    monkeypatch.setenv("EFD_JOBS", "1")
    failing = two_tone.sweep(12, ties.COMPARED, n=n) > two_tone.THRESHOLD
    assert ties.for_rule(ties.sweep(12, 0, n), ties.MIDDLE).astype(bool).equals(failing)


def test_the_rules_give_the_shares_of_an_independent_prototype():
    shares = ties.shares(read_result("two_tone_ties", 2))["EWT"]
    assert shares[ties.MIDDLE] == pytest.approx(22.8, abs=0.05)
    assert 24.1 - 2 < shares[ties.LITERAL] < 34.6  # between real rounding and white noise
    assert shares[ties.NOISY] == pytest.approx(34.6, abs=1.5)  # it had other noise
