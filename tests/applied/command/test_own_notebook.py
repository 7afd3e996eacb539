import numpy as np
import pytest

from tests.conftest import make, tones


@pytest.mark.slow
def test_analyze(checkout):
    np.savetxt(checkout / "my file's.txt", tones(300, 12, 60).sum(0))
    run = make(checkout, "analyze", "FILE=my file's.txt", "FS=300", "METHODS=refined,efd")
    assert run.returncode == 0, run.stderr
    assert (checkout / "efd-results/my file's.ipynb").read_text().count("| 12, 60 ") >= 2
