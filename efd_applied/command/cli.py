"""The ``efd`` command."""

from __future__ import annotations

import argparse
import atexit
import gc
import io
import json
import os
import signal
import sys
import threading
from collections.abc import Sequence
from pathlib import Path
from types import FrameType
from typing import NoReturn

from efd_applied.methods.by_name import NAMES, check_settings
from efd_paper import __version__
from efd_paper.checks import check_integer, check_number

from .errors import explain

READING = (
    "column",
    "fs",
    "time",
    "time_unit",
    "interpolate",
    "missing",
    "date_order",
    "decimal",
    "encoding",
    "sheet",
    "skip",
    "skip_empty",
    "forward_fill",
    "rows",
    "at",
    "uneven",
)
TRACKING = ("orders", "fundamental", "speed", "speed_unit", "pulses_per_turn")
RETRY_SIGNAL = 0.01  # seconds, after which a signal that came at a bad moment is sent again


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"efd: {message} (see {self.prog} --help)\n")


def _add_file_options(command: argparse.ArgumentParser) -> None:
    """Add the options of every command that reads files and writes results."""
    add = command.add_argument
    add(
        "files",
        nargs="+",
        metavar="FILE",
        help="text, Excel, MATLAB, NumPy, HDF5, Parquet, audio, EDF, TDMS... also compressed",
    )
    add("--column", action="append", metavar="NAME_OR_NUMBER", help="from 1; repeat it for several")
    add("--fs", type=float, metavar="HZ", help="sampling rate (default: from the file)")
    add("--range", type=float, nargs=2, metavar=("LOW", "HIGH"), help="seek modes only here (Hz)")
    add(
        "--out",
        type=Path,
        metavar="DIR",
        help="default: efd-results/NAME; several files get DIR/NAME",
    )
    add("--json", action="store_true", help="print only the summary, as JSON")
    add("--force", action="store_true", help="replace earlier results")
    add = command.add_argument_group("reading").add_argument
    add("--time", metavar="NAME_OR_NUMBER", help="the time column, or 'none'")
    add("--time-unit", metavar="UNIT", help="of a time column that names none: s, ms, days...")
    add("--interpolate", action="store_true", help="fill gaps; sort and resample uneven times")
    add("--forward-fill", action="store_true", help="the same with the latest value: it is causal")
    add("--rows", type=int, nargs=2, metavar=("FIRST", "LAST"), help="only these rows of data")
    add("--at", action="append", metavar="NAME=VALUE", help="a grid's point, or a series' label")
    add("--missing", action="append", metavar="MARK", help="a word or number that marks a gap")
    add("--date-order", metavar="ORDER", help="how to read 01/02/03: dmy, mdy, ymd...")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark, . or ,")
    add("--encoding", metavar="NAME", help="the text encoding")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("--skip", type=int, default=0, metavar="N", help="lines to ignore at the top")
    add("--skip-empty", action="store_true", help="rows of empty cells are spacing, not gaps")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="efd", description="Empirical Fourier decomposition.", allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"efd-paper {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    decompose = commands.add_parser(
        "decompose", help="split signals in files into modes", allow_abbrev=False
    )
    _add_file_options(decompose)
    add = decompose.add_argument
    add("--modes", type=int, metavar="N", help="number of modes; efd, ewt and vmd need it")
    add("--method", choices=NAMES, help="default: refined, or the one that your options need")
    add("--boundaries", type=float, nargs="+", metavar="HZ", help="your own band edges")
    add("--resolution", type=float, metavar="HZ", help="peaks closer than this are one mode")
    add("--dates", action="store_true", help="add the file's own dates to modes.csv")
    add("--uneven", action="store_true", help="keep uneven times as they are (refined only)")
    add = decompose.add_argument_group("order tracking").add_argument
    add("--orders", type=float, nargs="+", metavar="K", help="a mode for each of these multiples")
    add("--fundamental", type=float, nargs=2, metavar=("LOW", "HIGH"), help="seek it here (Hz)")
    add("--speed", metavar="NAME_OR_NUMBER", help="or take it from this tachometer column")
    add(
        "--speed-unit",
        type=str.lower,
        choices=("rpm", "hz"),
        help="default: from its name",
    )
    add(
        "--pulses",
        type=float,
        dest="pulses_per_turn",
        metavar="N",
        help="that column is a raw signal with N pulses a turn",
    )
    add = decompose.add_argument_group("causal modes").add_argument
    add("--train", type=int, metavar="N", help="learn the filters from the first N samples")
    add("--delay", type=int, metavar="N", help="let each value see N later samples (default: 0)")

    modal = commands.add_parser(
        "modal",
        help="find a structure's frequencies, damping and mode shapes",
        description="Modal analysis. Without --column, every signal in the file is a sensor.",
        allow_abbrev=False,
    )
    _add_file_options(modal)
    modal.add_argument("--modes", type=int, metavar="N", help="keep only the N tallest")
    modal.add_argument(
        "--input",
        action="append",
        dest="inputs",
        metavar="NAME_OR_NUMBER",
        help="a column that is the force, or the motion of the base; repeat it for several",
    )

    paper = commands.add_parser(
        "paper", help="reproduce the paper's figures, tables and report", allow_abbrev=False
    )
    add = paper.add_argument
    add("--out", type=Path, required=True, metavar="DIR", help="where to write them")
    add("--force", action="store_true", help="replace earlier results")
    add("parameters", nargs="*", metavar="NAME=VALUE", help="such as seed=1 or grid_size=25")
    return parser


def _folders(files: Sequence[Path], out: Path | None) -> list[Path]:
    """Give each file a folder of its own, even where names repeat."""
    if out and len(files) == 1:
        return [out]
    folders: dict[str, Path] = {}
    for file in files:
        packed = file.suffix.casefold() in (".gz", ".bz2", ".xz")
        stem = Path(file.stem if packed else file.name).stem.strip(".") or "signal"
        name, number = stem, 1
        while name.casefold() in folders:
            number += 1
            name = f"{stem}-{number}"
        folders[name.casefold()] = (out or Path("efd-results")) / name
    return list(folders.values())


def _decompose(args: argparse.Namespace) -> int:
    steering = {
        "boundaries": args.boundaries,
        "resolution": args.resolution,
        "frequency_range": args.range,
    }
    tracking = {name: getattr(args, name) for name in TRACKING}
    steering |= tracking | {"train": args.train, "delay": args.delay}
    usual = "refined" if args.train is None else "causal"
    method = args.method or ("tracked" if any(tracking.values()) else usual)
    check_settings(method, args.modes, **steering)
    if args.uneven and method != "refined":
        raise ValueError(
            f"{method} needs evenly spaced samples; --uneven works only with --method refined"
        )
    if args.speed and args.fundamental:
        raise ValueError("--speed gives the fundamental; leave out --fundamental")
    if args.speed_unit and not args.speed:
        raise ValueError("--speed-unit needs a --speed column")
    if args.pulses_per_turn is not None:
        check_number("--pulses", args.pulses_per_turn)
        if args.speed_unit or not args.speed:
            raise ValueError("--pulses needs a --speed column of pulses, which has no --speed-unit")
    return _run_files(args, method, steering, dates=args.dates)


def _modal(args: argparse.Namespace) -> int:
    steering = {"frequency_range": args.range, "inputs": args.inputs}
    return _run_files(args, "modal", steering, dates=False)


def _run_files(
    args: argparse.Namespace, method: str, steering: dict[str, object], *, dates: bool
) -> int:
    from .analysis import Job, attempt_all  # here, so that --help need not wait for it

    if args.modes is not None:
        check_integer("--modes", args.modes, 1)
    if args.fs is not None:
        check_number("--fs", args.fs)
    files = [Path(name).absolute() for name in args.files]
    folders = [folder.absolute() for folder in _folders(files, args.out)]
    reading = {name: getattr(args, name) for name in READING if name in args}
    jobs = [
        Job(label, file, folder, method, args.modes, steering, reading, args.force, dates)
        for label, file, folder in zip(args.files, files, folders, strict=True)
    ]
    targets = {
        (job.out / name).resolve() for job in jobs for name in (*job.outputs, *job.outdated())
    }
    if clash := targets & {file.resolve() for file in files}:
        raise ValueError(f"a result would replace the input {clash.pop()}; choose another --out")
    outcomes = attempt_all(jobs)
    for outcome in outcomes:
        if outcome.summary is None:
            print(f"efd: {outcome.text}", file=sys.stderr)
        else:
            print(
                outcome.text + "\n" * (len(jobs) > 1), file=sys.stderr if args.json else sys.stdout
            )
    summaries = [outcome.summary for outcome in outcomes if outcome.summary]
    if args.json and (summaries or len(jobs) > 1):
        print(json.dumps(summaries if len(jobs) > 1 else summaries[0], indent=2))
    return int(len(summaries) < len(jobs))


def _paper(args: argparse.Namespace) -> int:
    try:
        from efd_paper.running import report, runner  # noqa: F401 (fail now, not after the notebooks)
        from efd_paper.running.parameters import parse_parameters
    except ImportError as error:
        raise ValueError(
            f"efd paper needs the 'paper' extra ({error.name} is missing); "
            "in a clone, run pip install '.[paper]'"
        ) from None
    for name in ("report.html", "ARTICLE.md", "figures", "data/results", "notebooks"):
        if (args.out / name).exists() and not args.force:
            raise ValueError(f"{args.out / name} exists; choose another --out, or add --force")
    parameters = parse_parameters(args.parameters, runner.numbered_notebooks())
    print(f"Results go to {args.out}")
    for notebook in runner.numbered_notebooks():
        runner.run_step(notebook, args.out, parameters)
    runner.finish(args.out)
    return 0


def _stop(number: int, frame: FrameType | None) -> None:
    """Unwind once. A second signal would end the process while its threads still write."""
    if frame and frame.f_code.co_filename.startswith("<frozen importlib"):
        # An exception there can be lost, and leave Python's import lock held for good.
        threading.Timer(RETRY_SIGNAL, os.kill, (os.getpid(), number)).start()
        return
    for kind in (signal.SIGINT, signal.SIGTERM):
        signal.signal(kind, signal.SIG_IGN)
    raise KeyboardInterrupt if number == signal.SIGINT else SystemExit(128 + number)


def _own_the_process() -> None:
    """Make settings that suit the command, but not a program that calls `main`."""
    # Unwinding ends the workers and removes half-written results.
    signal.signal(signal.SIGTERM, _stop)
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:  # as it is for a job in the background
        signal.signal(signal.SIGINT, _stop)
    # The imports make many objects and no garbage; searching them for it only costs time.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status.

    Parameters
    ----------
    argv : sequence of str, optional
        The arguments after ``efd``; by default, those of the process.

    Returns
    -------
    int
        0 for success. A failure is explained in one line on standard error.

    Examples
    --------
    >>> from efd_applied.command.cli import main
    >>> main(["decompose", "no such file.csv"])
    1
    """
    args = _parser().parse_args(argv)
    if argv is None:
        _own_the_process()
    # Arrow's own allocator reserves a gigabyte of addresses, which counts under a memory cap.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name need not fit the terminal's encoding
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        return {"decompose": _decompose, "modal": _modal, "paper": _paper}[args.command](args)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (ValueError, OSError, MemoryError) as error:
        print(f"efd: {explain(error)}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("efd: interrupted", file=sys.stderr)
        return 130
