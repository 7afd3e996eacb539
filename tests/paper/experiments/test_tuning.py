import pandas as pd
import pytest
from numpy.testing import assert_allclose

from efd_paper import vmd
from efd_paper.experiments import scoring, signals, tuning


@pytest.mark.parametrize("family", tuning.SETTINGS)
def test_each_rival_has_the_budget_and_starts_from_the_tables(family):
    settings, case = list(tuning.SETTINGS[family].values()), signals.sig4()
    assert len(settings) == (4 if family == "FDM" else tuning.BUDGET)
    in_tables = scoring.decompose("FDM-LTH" if family == "FDM" else family, case)
    assert_allclose(settings[0](case).modes, in_tables.modes, atol=1e-12)


def test_each_signal_gets_its_own_best_setting():
    scores = pd.DataFrame(1.0, ["Sig4", "Sig5"], list(map(str, tuning.CANDIDATES)))
    scores.loc["Sig5", "VMD: start peaks, alpha 30000"] = 0.5
    methods = {method: method for method in tuning.tuned_methods(tuning.best_settings(scores))}
    for case, options in ((signals.sig4(), {}), (signals.sig5(), {"start": "peaks", "alpha": 3e4})):
        found = scoring.decompose(methods["VMD tuned"], case)
        assert_allclose(found.modes, vmd(case.x, 3, **options).modes)
