from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

from efd_paper.experiments import cost
from efd_paper.experiments.method_list import Method


def test_the_time_that_passes_counts_whichever_thread_works(monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(cost, "time", SimpleNamespace(perf_counter=lambda: clock[0]))

    def elsewhere(case, _):
        with ThreadPoolExecutor(1) as pool:
            pool.submit(lambda: clock.append(clock.pop() + 0.027)).result()
        return [case.x]

    table = cost.timing_table(3, 1000, [Method("mine", "added", elsewhere)])
    assert table["mine"].tolist() == [0.027] * 3
