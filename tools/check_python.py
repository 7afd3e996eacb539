"""Stop before installing the pinned environment on a Python for which it has no wheels."""

import platform
import sys

OLDEST = (3, 11)  # the oldest Python that the pinned versions support
NEWEST = (3, 14)  # the newest for which they have wheels


def complaint(version: "tuple[int, ...]", system: str, machine: str) -> "str | None":
    """Return why the pins cannot be installed, if they cannot."""
    if not OLDEST <= version <= NEWEST:
        found, oldest, newest = (".".join(map(str, v)) for v in (version, OLDEST, NEWEST))
        return f"the pinned versions need Python {oldest} to {newest}, not {found}; set PYTHON="
    if (system, machine) == ("Darwin", "x86_64"):
        return (
            "the pinned versions have no wheels for Intel macOS; "
            "run pip install '.[dev]' in an environment of your own, then make with VENV=active"
        )
    return None


if __name__ == "__main__":
    sys.exit(complaint(sys.version_info[:2], platform.system(), platform.machine()))
