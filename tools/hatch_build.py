"""Put only tracked files into the wheel and the sdist, whatever else lies in the checkout.

A wheel also gets stubs, in which type checkers and editors find the modules that have moved.
"""

import runpy
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from pathspec import GitIgnoreSpec

# What `efd paper` needs from outside the package, which a wheel keeps under the same names.
SOURCES = ("notebooks/", "data/published/", "docs/methods.md", "docs/deviations.md")


def tracked(root: Path) -> list[str]:
    """Ask git; an unpacked archive has no git, and holds what was tracked when it was made."""
    if (root / ".git").exists():
        listed = subprocess.check_output(["git", "-C", root, "ls-files", "-z"], text=True)
        names = listed.split("\0")
    else:
        ignored = GitIgnoreSpec.from_lines((root / ".gitignore").read_text().splitlines())
        names = [Path(name).as_posix() for name in ignored.match_tree_files(root, negate=True)]
    return [name for name in names if (root / name).is_file() and name != "PKG-INFO"]


def stubs(root: Path) -> dict[str, str]:
    """Return the files of a partial stub package (PEP 561), from the table of moved names."""
    moved: dict[str, str] = runpy.run_path(str(root / "efd_applied/released/names.py"))["MOVED"]
    files = [Path(name) for name in tracked(root) if name.endswith(".py")]
    modules = {".".join(path.with_suffix("").parts): path for path in files}
    made = {"py.typed": "partial\n"}
    for released, present in sorted(moved.items()):  # so a module's row overrides its package's
        for module in modules:
            if not f"{module}.".startswith(f"{present}."):
                continue
            old_name = released + module.removeprefix(present)
            text = f"from {module.removesuffix('.__init__')} import *\n"
            for name, place in moved.items():
                owner, _, last = name.rpartition(".")
                if owner == module and last.isidentifier():  # a member that has left this module
                    home, member = place.split(":")
                    text += f"from {home} import {member} as {member}\n"
            made[old_name.removeprefix("efd_paper.").replace(".", "/") + ".pyi"] = text
    return made


class Tracked(BuildHookInterface):  # type: ignore[type-arg]
    """pyproject.toml excludes everything; this adds the files back."""

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        for name in tracked(Path(self.root)) if version != "editable" else ():
            source = str(Path(self.root, name))
            if self.target_name == "sdist" or name.startswith(("efd_paper/", "efd_applied/")):
                build_data["force_include"][source] = name
            elif name.startswith(SOURCES):
                build_data["force_include"][source] = f"efd_paper_sources/{name}"

        if self.target_name == "wheel":
            self.scratch = Path(tempfile.mkdtemp())
            included = "force_include_editable" if version == "editable" else "force_include"
            for number, (name, text) in enumerate(stubs(Path(self.root)).items()):
                (self.scratch / str(number)).write_text(text)
                build_data[included][str(self.scratch / str(number))] = f"efd_paper-stubs/{name}"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        if self.target_name == "wheel":
            shutil.rmtree(self.scratch)
