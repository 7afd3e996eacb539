import hashlib
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from efd_applied import causal_efd, refined_efd
from efd_applied.command.cli import main
from efd_applied.methods.by_name import NAMES, run_method
from tests.conftest import ROOT, tones
from tests.corpus import shapes, vibration_tests

X = tones(400, 20, 90).sum(0) + 0.05 * np.random.default_rng(5).normal(size=400)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("EFD_JOBS", "1")
    pd.DataFrame({"time (s)": 5 + np.arange(400) / 200, "x": X}).to_csv("a.csv", index=False)


def efd(line):
    try:
        return main(line.split())
    except SystemExit as stop:
        return stop.code


def test_outputs(capsys):
    assert efd("decompose a.csv --out out --json") == 0
    printed = capsys.readouterr()
    summary = json.loads(printed.out)
    assert summary == json.loads(Path("out/summary.json").read_text())
    assert (summary["format_version"], summary["n_samples"], summary["fs"]) == (1, 400, 200)
    assert summary["input"]["sha256"] == hashlib.sha256(Path("a.csv").read_bytes()).hexdigest()
    assert_allclose([mode["frequency"] for mode in summary["modes"]], [10, 45], atol=0.05)
    assert "Rate 200 Hz, from column 1 'time (s)'" in printed.err
    table = pd.read_csv("out/modes.csv", dtype=str).map(float)
    assert list(table) == ["time", "mode_1", "mode_2", "residual"] and table["time"][0] == 5
    assert_array_equal(table[["mode_1", "mode_2"]].T, refined_efd(X).modes)
    assert sorted(p.name for p in Path("out").iterdir()) == [
        "decomposition.png",
        "lines.csv",
        "modes.csv",
        "summary.json",
    ]
    assert "strongest lines" not in printed.err


def test_lines_are_written_and_printed_for_a_mode_with_several(capsys):
    hum = [0.3, 1, 0.3] @ tones(400, 84, 90, 96) + 0.01 * np.random.default_rng(1).normal(size=400)
    pd.DataFrame({"plain": X, "hum": hum}).to_csv("b.csv", index=False)
    assert efd("decompose b.csv --fs 400 --column hum --out out") == 0
    lines = pd.read_csv("out/lines.csv")
    assert_allclose(lines[["mode", "frequency"]], [[1, 84], [1, 90], [1, 96]], atol=0.01)
    assert capsys.readouterr().out.count("+/-") == 9
    assert efd("decompose b.csv --fs 400 --column plain --column hum --out out --force") == 0
    assert pd.read_csv("out/lines.csv")["channel"].tolist() == 2 * ["plain"] + 3 * ["hum"]
    assert efd("decompose b.csv --column hum --method efd --modes 1 --out out --force") == 0
    assert not Path("out/lines.csv").exists()


@pytest.mark.parametrize("earlier", [None, "--method efd --modes 2", "--method refined"])
@pytest.mark.parametrize("content", [b"my,own\n1,2\n", b"", b"\xff\xfe"])
def test_a_lines_file_that_we_did_not_write_is_kept(earlier, content):
    Path("out").mkdir()
    assert earlier is None or efd(f"decompose a.csv {earlier} --out out") == 0
    Path("out/lines.csv").write_bytes(content)
    assert efd("decompose a.csv --method efd --modes 2 --out out --force") == 0
    assert Path("out/lines.csv").read_bytes() == content


def test_our_lines_file_is_kept_if_it_is_of_another_result_or_the_input(capsys):
    assert efd("decompose a.csv --out first") == 0
    Path("out").mkdir()
    Path("out/lines.csv").write_bytes(Path("first/lines.csv").read_bytes())
    for force in ("", "--force"):
        assert efd(f"decompose a.csv --method efd --modes 2 --out out {force}") == 0
    assert efd("decompose first/lines.csv --method emd --out first --force") == 1
    assert "would replace the input" in capsys.readouterr().err
    assert Path("out/lines.csv").read_bytes() == Path("first/lines.csv").read_bytes()


@pytest.mark.parametrize("method", NAMES)
def test_each_name_runs_its_method(method):
    train = 200 if method == "causal" else None
    result = run_method(method, X, None if "fdm" in method else 2, 200, train=train)
    assert result.method.lower().startswith(method)


@pytest.mark.parametrize("method", ["--method causal", ""])
def test_causal_modes(method, capsys):
    assert efd(f"decompose a.csv {method} --train 200 --delay 3 --range 20 60 --json") == 0
    settings = json.loads(capsys.readouterr().out)["settings"]
    assert (settings["method"], settings["train"], settings["delay"]) == ("causal", 200, 3)
    expected = causal_efd(X, train=200, delay=3, fs=200, frequency_range=(20, 60)).modes
    assert_allclose(pd.read_csv("efd-results/a/modes.csv")[["mode_1"]].T, expected, atol=1e-12)


def test_interpolation_would_leak_the_future_into_causal_modes(capsys):
    np.save("gap.npy", np.where(np.arange(400) == 300, np.nan, X))
    assert efd("decompose gap.npy --train 200 --interpolate") == 1
    assert "give --forward-fill instead" in capsys.readouterr().err
    assert efd("decompose gap.npy --train 200 --forward-fill") == 0


def test_in_a_batch_an_option_must_apply_to_some_file(capsys):
    np.save("b.npy", X)
    assert efd("decompose b.npy a.csv --decimal . --json") == 0
    first, second = json.loads(capsys.readouterr().out)
    assert first["input"]["file"] == "b.npy" and not second["notes"]
    assert first["notes"] == ["--decimal can apply only to other files of the batch"]
    assert efd("decompose b.npy a.csv --sheet 1 --out other") == 1
    assert capsys.readouterr().err.count("--sheet cannot apply") == 2


def test_no_name_is_written_as_a_formula():
    names = ["=1+1", "+X", "-Y", "@SUM(A1)", "plain"]
    rng = np.random.default_rng(0)
    sway = shapes.resonance(rng, 6000, 0.1, 0.02) + shapes.tone(rng, 6000, 0.3)
    sensors = sway[:, np.newaxis] + rng.normal(0, 0.1, (6000, 5))
    pd.DataFrame(sensors, columns=names).to_csv("b.csv", index=False)
    assert efd("modal b.csv --out out") == 0
    assert efd("decompose b.csv --out out" + "".join(f" --column {k}" for k in "12345")) == 0
    as_text = [f"'{name}" for name in names[:4]] + names[4:]
    assert pd.read_csv("out/shapes.csv")["sensor"].unique().tolist() == as_text
    assert pd.read_csv("out/lines.csv")["channel"].unique().tolist() == as_text
    assert all(name[0].isalpha() for name in pd.read_csv("out/modes.csv"))


@pytest.mark.parametrize(
    ("name", "factor", "option"),
    [
        ("Speed (RPM)", 60, "--speed 3"),
        ("tacho_hz", 1, "--speed tacho_hz"),
        ("n", 60, "--speed n --speed-unit rpm"),
        ("n", 60, "--fundamental 5 60"),
    ],
)
def test_order_tracking(name, factor, option, capsys):
    time = np.arange(4000) / 500
    speed, turns = 10 + 3 * time, 10 * time + 1.5 * time**2
    parts = np.cos(2 * np.pi * np.outer([1, 2.5], turns))
    columns = {"time": time, "x": parts.sum(0), name: factor * speed}
    pd.DataFrame(columns).to_csv("b.csv", index=False)
    assert efd(f"decompose b.csv --column x --orders 1 2.5 {option} --out out --json") == 0
    assert [mode["order"] for mode in json.loads(capsys.readouterr().out)["modes"]] == [1, 2.5]
    table = pd.read_csv("out/modes.csv")
    assert_allclose(table["fundamental"], speed, rtol=0.01)
    assert_allclose(table[["mode_1", "mode_2"]].T, parts, atol=0.05)
    if "unit" in option:
        assert efd("decompose b.csv --column x --speed n") == 1
        assert "has no unit; give --speed-unit" in capsys.readouterr().err
        pd.DataFrame(columns | {"time": 1000 * time}).to_csv("ms.csv", index=False)
        assert efd("decompose ms.csv --column x --speed n --speed-unit rpm") == 1
        assert "give --time-unit" in capsys.readouterr().err


def test_nothing_is_replaced_unasked(capsys):
    assert efd("decompose a.csv --modes 1") == 0
    first = Path("efd-results/a/modes.csv").read_bytes()
    assert efd("decompose a.csv") == 1
    assert "--force" in capsys.readouterr().err
    assert efd("decompose efd-results/a/modes.csv --column 2 --out efd-results/a --force") == 1
    assert "would replace the input" in capsys.readouterr().err
    assert Path("efd-results/a/modes.csv").read_bytes() == first
    assert efd("decompose a.csv --force") == 0
    assert Path("efd-results/a/modes.csv").read_bytes() != first


def test_a_failed_write_leaves_no_result(monkeypatch, capsys):
    def full(*args, **kwargs):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("matplotlib.figure.Figure.savefig", full)
    assert efd("decompose a.csv --out out") == 1
    assert (
        capsys.readouterr().err
        == f"efd: a.csv: cannot write to {Path.cwd() / 'out'}: No space left on device\n"
    )
    assert not list(Path("out").iterdir())


@pytest.mark.slow
def test_one_bad_file_does_not_stop_the_rest(capsys, monkeypatch):
    monkeypatch.setenv("EFD_JOBS", "2")
    Path("bad.csv").write_text("no numbers here")
    np.save("a.npy", X)
    assert efd("decompose a.csv bad.csv a.npy --out out --json") == 1
    printed = capsys.readouterr()
    assert [summary["fs"] for summary in json.loads(printed.out)] == [200, 1]
    assert "efd: bad.csv: found no rows of numbers" in printed.err
    assert sorted(p.parent.name for p in Path("out").glob("*/summary.json")) == ["a", "a-2"]


def test_names_stay_plain_text(capsys):
    names = ["$x^", "<b>", "=1+1\x1b[2J"]
    pd.DataFrame(dict.fromkeys(names, X)).to_csv("$b^$.csv", index=False)
    assert efd("decompose $b^$.csv --column 1 --column 2,3 --out out") == 0
    assert "\x1b" not in capsys.readouterr().out
    header = list(pd.read_csv("out/modes.csv"))
    assert "mode_1 [$x^]" in header and all(name[0] in "tmr" for name in header)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("decompose missing.csv", "No such file"),
        ("decompose .", "folder"),
        ("decompose a.csv --column 0", "no column 0"),
        ("decompose a.csv --column y", "no column 'y'"),
        ("decompose a.csv --fs nan", "--fs must"),
        ("decompose a.csv --modes 0", "--modes must"),
        ("decompose a.csv --modes 999", "--modes must be from 1 to 200"),
        ("decompose a.csv --modes two", "--modes"),
        ("decompose a.csv --method vmd", "--modes N"),
        ("decompose a.csv --method fdm-lth --modes 2", "leave out --modes"),
        ("decompose a.csv --method emd --column 1,2", "several channels"),
        ("decompose a.csv --boundaries 0 101", "fs / 2"),
        ("decompose a.csv --range 9 3", "--range must"),
        ("decompose a.csv --resolution 0", "--resolution must"),
        ("decompose a.csv --method emd --range 1 2", "--range works only"),
        ("decompose a.csv --method refined --orders 1 2", "--orders works only"),
        ("decompose a.csv --method causal", "give --train N"),
        ("decompose a.csv --train 9", "--train is too short"),
        ("decompose a.csv --train 99 --delay -1", "--delay must"),
        ("decompose a.csv --delay 2", "--delay works only"),
        ("decompose a.csv --speed x --fundamental 1 2", "leave out --fundamental"),
        ("decompose a.csv --speed-unit rpm", "needs a --speed column"),
        ("decompose a.csv --speed x", "choose the signal with --column"),
        ("decompose a.csv --fundamental 9 3", "fundamental must ascend"),
        ("decompose a.csv --encoding klingon", "not klingon text"),
        ("decompose a.csv --out a.csv", "is a file"),
        ("paper --out out sede=1", "did you mean seed"),
        ("paper --out out seed=x", "seed must be"),
    ],
)
def test_a_mistake_gives_one_line(line, cause, capsys):
    assert efd(line) > 0
    printed = capsys.readouterr()
    assert cause in printed.err and printed.err.count("\n") == 1 and not printed.out


def test_help_waits_for_nothing_heavy():
    code = (
        "import sys, efd_applied.command.cli as c; c._parser().format_help(); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True, cwd=ROOT).split()
    assert not {"scipy", "matplotlib", "pandas", "pyarrow", "joblib"} & set(loaded)


def test_slow_work_is_announced_first(monkeypatch, capsys):
    def never(*args, **kwargs):
        raise MemoryError

    monkeypatch.setattr("efd_applied.command.analysis.run_method", never)
    np.save("long.npy", np.resize(X, 100_000))
    assert efd("decompose long.npy --method fdm-lth") == 1
    announced, failed = capsys.readouterr().err.splitlines()
    assert "100,000 samples may take minutes" in announced and "not enough memory" in failed


def test_every_value_round_trips(rng):
    x = rng.normal(size=(2, 300)) * 10.0 ** rng.integers(-30, 30, 300)
    np.savez("wide.npz", **{"a,b": x[0], 'c"': x[1]})
    assert efd("decompose wide.npz --column 1 --column 2 --method efd --modes 1 --out out") == 0
    table = pd.read_csv("out/modes.csv", dtype=str).map(float)
    assert list(table)[1:4] == ["mode_1 [a,b]", "residual [a,b]", 'mode_1 [c"]']
    assert_array_equal(table.iloc[:, 1:], run_method("efd", x, 1, 1).to_frame())


def test_a_damping_ratio_is_printed_with_its_uncertainty(capsys):
    turning = 2 * np.pi * 40 * np.arange(2000) / 1000
    np.savez("ring.npz", x=np.exp(-0.02 * turning) * np.sin(turning), fs=1000)
    assert efd("decompose ring.npz") == 0
    assert "2.00 +/- 0.01 %" in capsys.readouterr().out


@pytest.mark.slow
def test_steering_and_measures(capsys):
    t = np.arange(2000) / 2000
    np.savez("am.npz", x=(1 + 0.5 * np.cos(20 * np.pi * t)) * np.cos(400 * np.pi * t), fs=2000)
    assert efd("decompose am.npz --json") == 0
    printed = capsys.readouterr()
    (mode,) = json.loads(printed.out)["modes"]
    assert (mode["envelope_frequency"], mode["damping_ratio"]) == (
        pytest.approx(10, rel=0.01),
        None,
    )
    assert "envelope (Hz)" in printed.err and "damping" not in printed.err
    assert mode["spectral_lines"] == 3 and "resolution separates them" in printed.err
    assert efd("decompose am.npz --json --force --resolution 2 --range 195 300") == 0
    found = [mode["frequency"] for mode in json.loads(capsys.readouterr().out)["modes"]]
    assert_allclose(found, [200, 210], atol=0.1)


def test_modal_takes_every_column_and_writes_the_table_and_the_shapes(rng, capsys):
    sway = np.outer(shapes.resonance(rng, 8000, 0.1, 0.02), [0.5, 1])
    table = pd.DataFrame(sway + 0.1 * rng.normal(size=sway.shape), columns=["floor", "roof"])
    table.set_axis(np.arange(8000) / 20).rename_axis("time").to_csv("b.csv")
    assert efd("modal b.csv --out out") == 0
    assert "1 mode from 2 sensors; the record was taken as ambient" in capsys.readouterr().out
    modes, shape = pd.read_csv("out/modal_table.csv"), pd.read_csv("out/shapes.csv")
    assert_allclose(modes[["frequency", "damping_ratio"]], [[2, 0.02]], atol=0.01)
    assert shape["sensor"].tolist() == ["floor", "roof"]
    assert_allclose(shape[["real", "imaginary"]], [[0.5, 0], [1, 0]], atol=0.02)
    assert Path("out/modal.png").stat().st_size > 10_000

    assert efd("modal b.csv --out out") == 1 and "--force" in capsys.readouterr().err
    assert efd("decompose b.csv --column roof --out out") == 0  # the two share no file
    capsys.readouterr()
    assert efd("modal b.csv --column roof --rows 1 6000 --range 4 9 --out out --force --json") == 0
    summary = json.loads(capsys.readouterr().out)
    assert summary == json.loads(Path("out/modal.json").read_text())
    assert (summary["modes"], summary["n_samples"]) == ([], 6000)
    assert summary["notes"][-1].startswith("no modes")


@pytest.mark.parametrize("options", ["--input FORCE", "--input 3 --column tip,root"])
def test_modal_uses_a_named_input_and_names_a_dead_column(options, rng, capsys):
    trial = vibration_tests.a_force_that_is_named(rng)
    pd.DataFrame(trial.x.T, columns=["tip", "root", "force"]).assign(spare=0).to_csv(
        "b.csv", index=False
    )
    assert efd(f"modal b.csv --fs 1 --out out --json {options}") == 0
    summary, table = json.loads(capsys.readouterr().out), pd.read_csv("out/modal_table.csv")
    assert summary["excitation"] == "measured input"
    assert ("spare" in "".join(summary["notes"])) == ("--column" not in options)
    assert_allclose(table["frequency"], trial.frequencies, rtol=1e-3)
    assert table["remark"].isna().all()
    assert pd.read_csv("out/shapes.csv")["sensor"].unique().tolist() == ["tip", "root"]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::efd_paper.DecompositionWarning")
@pytest.mark.parametrize("command", ["decompose", "modal"])
def test_a_name_that_the_font_lacks_gets_a_remark(command, tmp_path, capsys):
    path = tmp_path / "\N{CJK UNIFIED IDEOGRAPH-632F}.csv"
    np.savetxt(path, np.cos(np.arange(300)))
    assert main([command, str(path), "--out", str(tmp_path / "out")]) == 0
    assert "shows boxes" in capsys.readouterr().out


def test_fdm_does_not_announce_minutes_and_then_refuse(tmp_path, capsys):
    np.save(tmp_path / "a.npy", np.cos(np.arange(250_001)))
    arguments = ["--method", "fdm-lth", "--out", str(tmp_path / "out")]
    assert main(["decompose", str(tmp_path / "a.npy"), *arguments]) == 1
    assert "may take minutes" not in capsys.readouterr().err
