"""Check that each part of the package imports only from the floors below it."""

import ast
import sys
from collections.abc import Iterator
from importlib.util import resolve_name
from pathlib import Path

FLOORS = (  # from the top; parts on one floor do not import each other, but on the lowest
    "cli",
    "analysis",
    "paper.running",
    "paper.beyond",
    "paper.audit",
    "paper.experiments",
    "paper",
    "methods.by_name",
    "methods.ours methods.published",
    "methods readers plots",
    "display",
    "",
)
LAZY = {("decomposition", "display"), ("decomposition", "plots")}  # a result shows itself


def part_of(module: str) -> tuple[str, int]:
    """Return the part to which a module belongs, and its floor."""
    parts = [(part, k) for k, floor in enumerate(FLOORS) for part in floor.split()]
    inside = [(part, k) for part, k in parts if f"{module}.".startswith(f"{part}.")]
    return max(inside, key=lambda found: len(found[0]), default=("", len(FLOORS) - 1))


def faults(package: Path) -> Iterator[str]:
    """Yield each import that points upwards or sideways."""
    top = ast.parse((package / "__init__.py").read_text("utf-8"))
    exports = {
        alias.name: node.module
        for node in ast.walk(top)
        if isinstance(node, ast.ImportFrom) and node.level
        for alias in node.names
    }
    for path in sorted(set(package.rglob("*.py")) - {package / "__init__.py"}):
        names = path.relative_to(package).with_suffix("").parts
        module, parent = ".".join(names), ".".join(("efd_paper", *names[:-1]))
        part, floor = part_of(module)
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if not isinstance(node, ast.Import | ast.ImportFrom):
                continue
            base = ""
            if isinstance(node, ast.ImportFrom):
                base = resolve_name("." * node.level + (node.module or ""), parent) + "."
            for name in (base + alias.name for alias in node.names):
                if name.startswith("efd_paper."):
                    name = name.removeprefix("efd_paper.")
                    other, level = part_of(exports.get(name) or name)
                    lazy = node.col_offset and (module, other) in LAZY
                    across = part.startswith("methods") and other in ("readers", "plots")
                    if other != part and (level <= floor or across) and not lazy:
                        yield f"{path}:{node.lineno}: {module} must not import {name}"


if __name__ == "__main__":
    sys.exit("\n".join(faults(Path(__file__).parents[1] / "efd_paper")) or None)
