"""What a notebook saves and reads, found in its code, to check the Makefile's table against."""

import ast
import json
import re
from functools import cache

SAVERS = {  # each takes the result's name as its second argument
    "out.show_figure": ("figures", "png", "pdf"),
    "out.save_table": ("data/results", "csv", "md", "tex"),
    "out.save_csv": ("data/results", "csv"),
}
HELPERS = {"by_topic": "claims", "other_verdicts": "choices"}  # functions that read results


def code_of(notebook):
    cells = json.loads(notebook.read_text("utf-8"))["cells"]
    return "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")


def saved_by(notebook):
    files = []
    for node in ast.walk(ast.parse(code_of(notebook))):
        if isinstance(node, ast.Call) and ast.unparse(node.func) in SAVERS:
            folder, *suffixes = SAVERS[ast.unparse(node.func)]
            files += [f"{folder}/{ast.literal_eval(node.args[1])}.{s}" for s in suffixes]
    return files


@cache
def read_by(notebook):
    """Return the results of others that a notebook reads, also through the package's functions."""
    code = "\n".join([code_of(notebook), *(helper_of(notebook, name) for name in HELPERS)])
    names = re.findall(r'read\("(\w+)"', code)
    for numbers in re.findall(r'read\(f"table\{\w+\}"\)+ for \w+ in (range\(.*?\)|\(.*?\))', code):
        names += [f"table{number}" for number in eval(numbers)]
    return {f"data/results/{name}.csv" for name in names} - set(saved_by(notebook))


def helper_of(notebook, name):
    """Return the module of `audit` that has this function, if the notebook calls it."""
    module = notebook.parents[1] / f"efd_paper/audit/{HELPERS[name]}.py"
    return module.read_text("utf-8") if f"{name}(" in code_of(notebook) else ""
