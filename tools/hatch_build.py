"""Put only tracked files into the wheel and the sdist, whatever else lies in the checkout."""

import subprocess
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


class Tracked(BuildHookInterface):  # type: ignore[type-arg]
    """pyproject.toml excludes everything; this adds the files back."""

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        for name in tracked(Path(self.root)) if version != "editable" else ():
            source = str(Path(self.root, name))
            if self.target_name == "sdist" or name.startswith("efd_paper/"):
                build_data["force_include"][source] = name
            elif name.startswith(SOURCES):
                build_data["force_include"][source] = f"efd_paper_sources/{name}"
