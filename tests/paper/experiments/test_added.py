"""Methods that are not the paper's: what is taken, what is refused, and how failures count."""

import sys
from types import ModuleType

import numpy as np
import pytest

from efd_paper import efd
from efd_paper.experiments import cost, figures, scoring, trials, two_tone
from efd_paper.experiments.added import MethodFailed, added_methods
from efd_paper.experiments.signals import sig4


@pytest.fixture
def own(monkeypatch):
    """Return the path under which a function can be loaded, in this process."""
    monkeypatch.setenv("EFD_JOBS", "1")
    module = ModuleType("readers_module")
    monkeypatch.setitem(sys.modules, module.__name__, module)

    def path(function, name="mine"):
        setattr(module, name, function)
        return f"{module.__name__}:{name}"

    return path


@pytest.mark.parametrize(
    "function",
    [
        lambda x, n_modes, fs: efd(x, n_modes, fs=fs),
        lambda x, n_modes, *, fs: efd(x, n_modes).modes,
        lambda x, n_modes, fs, /: efd(x, n_modes),
        lambda x, count, rate: list(efd(x, count).modes[::-1]),
    ],
)
def test_efd_in_disguise_gets_the_modes_of_efd(function, own):
    results = scoring.decompose_added(sig4(), own(function))
    assert list(results) == ["mine"]
    assert np.array_equal(results["mine"].modes, scoring.decompose("EFD", sig4()).modes)


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda x, n, fs: np.column_stack([x, x]), r"it returned the shape \(1001, 2\), not"),
        (lambda x, n, fs: x, r"it returned the shape \(1001,\), not"),
        (lambda x, n, fs: [x[:-1]], r"it returned the shape \(1, 1000\), not"),
        (lambda x, n, fs: np.empty((0, len(x))), r"it returned the shape \(0, 1001\), not"),
        (lambda x, n, fs: ([x, x], [1, 2]), "it returned a tuple that is no array"),
        (lambda x, n, fs: None, "it returned NoneType"),
        (lambda x, n, fs: [x, np.nan * x], "it returned NaN or infinity in 1001 of"),
        (lambda x, n, fs: np.ma.masked_greater([x], 0), "it returned masked values"),
        (lambda x, n, fs: [x, np.ma.masked_greater(x, 0)], "it returned masked values"),
        (lambda x, n, fs: [x + 1j], "it returned modes of the type complex128"),
        (lambda x, n, fs: {}["two\nlines"], "KeyError"),
        (lambda x, n, fs: sys.exit("two\nlines"), "SystemExit: two lines"),
        (lambda x: x, "TypeError"),
    ],
)
def test_a_fault_names_the_method_the_signal_and_the_cause(function, cause, own):
    with pytest.raises(MethodFailed, match=rf"\Amine on Sig4: {cause}.*\Z"):
        scoring.decompose_added(sig4(), own(function))
    with pytest.raises(MethodFailed, match=f"mine on Sig6 .*: {cause[:12]}"):
        two_tone.sweep(2, added_methods(own(function)))
    with pytest.raises(MethodFailed, match="mine on Sig3: "):
        cost.timing_table(1, 1000, added_methods(own(function)))


@pytest.mark.parametrize(
    ("path", "cause"),
    [
        ("ssa", "must be module:function"),
        ("nowhere:ssa", "nowhere:ssa: ModuleNotFoundError"),
        ("math:ssa", "math:ssa: AttributeError"),
        ("math:pi", "math:pi: TypeError: .* not a callable"),
    ],
)
def test_a_wrong_name_is_refused(path, cause):
    with pytest.raises(MethodFailed, match=cause):
        added_methods(path)


def test_a_name_that_is_taken_replaces_no_column(own):
    assert added_methods(own(efd, "VMD")) == ["readers_module:VMD"]


def faint_hearted(x, n_modes, fs):
    if np.abs(x).max() > 5:
        raise OverflowError("too loud")
    return efd(x, n_modes, fs=fs)


def test_cells_without_a_result_count_as_failing(own, capsys):
    ratios = two_tone.sweep(3, ["EFD", *added_methods(own(faint_hearted))])
    is_loud = ratios.index.get_level_values(0) == 100
    assert ratios["mine"].equals(ratios["EFD"].mask(is_loud, np.inf))
    assert "No result in 3 of 9 cells" in capsys.readouterr().err
    failing = 100 * np.mean((ratios["EFD"] > 0.5) | is_loud)
    title = figures.two_tone_map(ratios).axes[1].get_title()
    assert title == f"(b) mine: {failing:.1f} % fail\n(no result in 3 cells)"


def test_trials_without_a_result_are_lost(own, monkeypatch, capsys):
    monkeypatch.setattr(trials, "CONDITIONS", trials.CONDITIONS[:1])
    errors = trials.suite(1, 0).run(["EFD", *added_methods(own(faint_hearted))])["error"]
    assert errors.loc["Sig4", "mine"].item() == np.inf  # its ramp reaches 6
    assert errors.loc["Sig5", "mine"].equals(errors.loc["Sig5", "EFD"])
    assert "too loud" in capsys.readouterr().err
