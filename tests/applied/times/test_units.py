import pytest

from efd_applied.times.units import period_text


@pytest.mark.parametrize(
    ("seconds", "text"),
    [(0.004, "4 ms"), (300, "5 min"), (44712, "12.42 h"), (31557600, "1 years")],
)
def test_periods_are_readable(seconds, text):
    assert period_text(1 / seconds, "s") == text
