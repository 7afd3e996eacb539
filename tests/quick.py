"""``--quick`` samples the tests: few cases of each, and none that is slow or property-based."""

from itertools import groupby

import pytest

CASES = 2  # of a parametrised test, evenly spread
LEFT_OUT = ("slow", "hypothesis")


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help=__doc__)


@pytest.hookimpl(trylast=True)  # after Hypothesis has marked its tests
def pytest_collection_modifyitems(config, items):
    if config.getoption("quick"):
        quick = [item for item in items if not any(map(item.get_closest_marker, LEFT_OUT))]
        tests = (list(cases) for _, cases in groupby(quick, lambda i: i.nodeid.partition("[")[0]))
        items[:] = [case for cases in tests for case in cases[:: -(-len(cases) // CASES)]]
