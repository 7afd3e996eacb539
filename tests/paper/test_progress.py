import io
import sys

from efd_paper import progress


def test_a_log_gets_whole_lines_and_only_for_long_work(capsys, monkeypatch):
    with progress.progress("quick", 2) as bar:
        bar.update(2)
    assert not capsys.readouterr().err
    monkeypatch.setattr(progress, "LOG_INTERVAL", 0)
    with progress.progress("slow", 2) as bar:
        bar.update()
    assert "  slow: 1 of 2 (00:00)\n" in capsys.readouterr().err


def test_a_terminal_gets_a_bar_at_once(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setattr(sys, "stderr", Terminal())
    with progress.progress("work", 4):
        assert "work:   0%|" in sys.stderr.getvalue()
