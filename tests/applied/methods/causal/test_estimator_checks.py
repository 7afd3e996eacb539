"""scikit-learn's own checks of CausalEFD. Those that fail are listed, and no others may."""

import pytest
from sklearn.utils.estimator_checks import check_estimator

from efd_applied import CausalEFD
from efd_applied.methods.causal import transformer

pytestmark = pytest.mark.filterwarnings("ignore")

ORDER = "rows are a signal, so each depends on those before it"
VECTOR = "a vector is accepted, as one channel"
WORDING = "refused with the ValueError of all our methods, not in scikit-learn's words or type"
EXPECTED_FAILURES = {
    "check_methods_sample_order_invariance": ORDER,
    "check_methods_subset_invariance": ORDER,
    "check_fit1d": VECTOR,
    "check_fit2d_predict1d": VECTOR,
    "check_complex_data": WORDING,
    "check_dtype_object": WORDING,
    "check_estimators_empty_data_messages": WORDING,
}


def failures():
    # The checks' data are noise, in which there are no bands to find.
    model = CausalEFD(boundaries=(0, 0.25, 0.5), follows_training=True)
    results = check_estimator(model, on_fail=None)
    assert len(results) > 40
    return {row["check_name"]: row["exception"] for row in results if row["status"] == "failed"}


def test_only_the_listed_checks_fail_if_their_few_rows_are_accepted(monkeypatch):
    monkeypatch.setattr(transformer, "MIN_TRAIN", 10)
    assert failures().keys() == EXPECTED_FAILURES.keys()


def test_any_other_fails_only_because_it_fits_to_fewer_than_32_rows():
    for name, error in failures().items():
        assert name in EXPECTED_FAILURES or "at least 32 are needed" in str(error)
