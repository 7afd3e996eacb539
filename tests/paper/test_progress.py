import time

from efd_paper import progress


def test_progress_comes_in_whole_lines_and_only_for_long_work(capsys, monkeypatch):
    with progress.reporting(lambda: "quick"):
        pass
    assert not capsys.readouterr().err
    monkeypatch.setattr(progress, "FIRST_REPORT", 0)
    asked = []
    with progress.reporting(lambda: asked.append(1) or "slow"):
        while not asked:
            time.sleep(0.01)
    printed = capsys.readouterr().err
    assert printed.startswith("  slow (") and printed.endswith(" s)\n") and "\r" not in printed
