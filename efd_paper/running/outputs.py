"""Tell the Makefile what each notebook takes and saves, which only the notebook itself states.

This runs before the environment exists, so it uses the standard library alone.
"""

from __future__ import annotations

import ast
import json
import re
import sys
from pathlib import Path
from typing import Any

SAVERS = {  # each takes the result's name as its second argument
    "show_figure": ("figures", "png", "pdf"),
    "save_table": ("data/results", "csv", "md", "tex"),
    "save_csv": ("data/results", "csv"),
}


def _code(notebook: Path, *tags: str) -> list[str]:
    """Return the source of the code cells: all, or those with one of `tags`."""
    return [
        "".join(cell["source"])
        for cell in json.loads(notebook.read_text("utf-8"))["cells"]
        if cell["cell_type"] == "code"
        and (not tags or set(tags) & set(cell["metadata"].get("tags", ())))
    ]


def declared(notebook: Path) -> dict[str, Any]:
    """Return a notebook's parameters, which must be plain literals, with any injected values."""
    source = "\n".join(_code(notebook, "parameters", "injected-parameters"))
    lines = [line for line in ast.parse(source).body if isinstance(line, ast.Assign)]
    return {ast.unparse(line.targets[0]): ast.literal_eval(line.value) for line in lines}


def saved_by(notebook: Path) -> list[str]:
    """Return the files that a notebook saves."""
    files = []
    for source in _code(notebook):
        for node in ast.walk(ast.parse(source)) if any(s in source for s in SAVERS) else ():
            if isinstance(node, ast.Call) and ast.unparse(node.func) in SAVERS and node.args[1:]:
                folder, *suffixes = SAVERS[ast.unparse(node.func)]
                files += [f"{folder}/{ast.literal_eval(node.args[1])}.{s}" for s in suffixes]
    return files


def main(question: str, *arguments: str) -> None:
    """Answer one question of the Makefile's.

    They are: which notebooks are `incomplete` in a folder, which are the `makers` of some targets,
    and which parameters are `unused` by some notebooks.
    """
    paths = sorted(Path("notebooks").glob("[0-9]*.ipynb"))
    if question == "unused":
        names, *starts = arguments
        used = {name for p in paths if p.stem.startswith(tuple(starts)) for name in declared(p)}
        print(*(name for name in names.split() if name.lower() not in used))
        return
    saved = {path.stem: saved_by(path) for path in paths}
    if question == "incomplete":
        out = Path(arguments[0])
        print(*(name for name in saved if not all((out / f).exists() for f in saved[name])))
        return
    maker = {
        key: name for name in saved for f in saved[name] for key in (Path(f).name, Path(f).stem)
    }
    wanted = [re.sub(r"^fig(\d)$", r"fig0\1", Path(target).name) for target in arguments]
    if all(target in maker for target in wanted):
        print(*(maker[target] for target in wanted))


if __name__ == "__main__":
    main(*sys.argv[1:])
