"""What a notebook saves, read from its code, to check the Makefile's table against."""

import ast
import json

SAVERS = {  # each takes the result's name as its second argument
    "out.show_figure": ("figures", "png", "pdf"),
    "out.save_table": ("data/results", "csv", "md", "tex"),
    "out.save_csv": ("data/results", "csv"),
}


def saved_by(notebook):
    cells = json.loads(notebook.read_text("utf-8"))["cells"]
    code = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
    files = []
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Call) and ast.unparse(node.func) in SAVERS:
            folder, *suffixes = SAVERS[ast.unparse(node.func)]
            files += [f"{folder}/{ast.literal_eval(node.args[1])}.{s}" for s in suffixes]
    return files
