import pytest

from efd_paper.running.parameters import parse_parameters
from efd_paper.running.runner import numbered_notebooks


@pytest.mark.parametrize(
    ("setting", "value"),
    [
        ("snr_db=-5", -5),
        ("seed=0", 0),
        ("max_frequency=0", None),
        ("seed=-1", None),
        ("snr_db=nan", None),
    ],
)
def test_ranges_of_parameters(setting, value):
    if value is None:
        with pytest.raises(ValueError, match=f"{setting.split('=')[0]} must be a"):
            parse_parameters([setting], numbered_notebooks())
    else:
        assert list(parse_parameters([setting], numbered_notebooks()).values()) == [value]
