"""What a run was made with."""

import platform
import subprocess
from importlib import metadata
from pathlib import Path

from joblib import cpu_count

from efd_paper import __version__
from efd_paper.sources import SOURCES


def hardware() -> str:
    """Return the processor, the number of cores and the operating system."""
    processor = platform.processor() or platform.machine()
    if (info := Path("/proc/cpuinfo")).exists():
        names = (line for line in info.read_text().splitlines() if line.startswith("model name"))
        processor = next(names, processor).split(":")[-1].strip()
    return f"{processor}, {cpu_count()} cores, {platform.system()} {platform.machine()}"


def versions() -> str:
    """Return the versions that the numbers depend on."""
    names = "numpy", "scipy", "matplotlib", "pandas", "EMD-signal"
    listed = ", ".join(f"{name} {metadata.version(name)}" for name in names)
    return f"efd-paper {__version__}, Python {platform.python_version()}, {listed}"


def commit() -> str:
    """Return the checkout's commit, and say if the code differs from it."""

    def git(*arguments: str) -> str:
        return subprocess.check_output(["git", "-C", SOURCES, *arguments], text=True).strip()

    if not (SOURCES / ".git").exists():
        return "none: not run from a git checkout"
    try:
        changed = git("status", "--porcelain", "efd_paper", "efd_applied")
        return git("rev-parse", "HEAD") + (" with uncommitted code changes" if changed else "")
    except (OSError, subprocess.CalledProcessError):
        return "unknown: git did not answer"
