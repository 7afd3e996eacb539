"""Tell the Makefile what each notebook saves, which only the notebook itself states.

This runs before the environment exists, so it uses the standard library alone.
"""

from __future__ import annotations

import ast
import json
import re
import sys
from pathlib import Path

SAVERS = {  # each takes the result's name as its second argument
    "show_figure": ("figures", "png", "pdf"),
    "save_table": ("data/results", "csv", "md", "tex"),
    "save_csv": ("data/results", "csv"),
}


def saved_by(notebook: Path) -> list[str]:
    """Return the files that a notebook saves."""
    cells = json.loads(notebook.read_text("utf-8"))["cells"]
    sources = ("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
    files = []
    for source in sources:
        for node in ast.walk(ast.parse(source)) if any(s in source for s in SAVERS) else ():
            if isinstance(node, ast.Call) and ast.unparse(node.func) in SAVERS and node.args[1:]:
                folder, *suffixes = SAVERS[ast.unparse(node.func)]
                files += [f"{folder}/{ast.literal_eval(node.args[1])}.{s}" for s in suffixes]
    return files


def main(question: str, *arguments: str) -> None:
    """Print the notebooks that are `incomplete` in a folder, or the `makers` of some targets."""
    saved = {path.stem: saved_by(path) for path in sorted(Path("notebooks").glob("[0-9]*.ipynb"))}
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
