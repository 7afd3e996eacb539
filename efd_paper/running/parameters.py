"""Check the NAME=VALUE settings of a run against what the notebooks declare."""

import ast
import difflib
import json
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from efd_paper.sources import SOURCES

OUTPUT_DIR = "output_dir"  # a parameter of every notebook


def declared(notebook: Path) -> dict[str, Any]:
    """Return a notebook's parameters, which must be plain literals, with any injected values."""
    source = "\n".join(
        "".join(cell["source"])
        for cell in json.loads(notebook.read_text("utf-8"))["cells"]
        if {"parameters", "injected-parameters"} & set(cell["metadata"].get("tags", ()))
    )
    lines = [line for line in ast.parse(source).body if isinstance(line, ast.Assign)]
    return {ast.unparse(line.targets[0]): ast.literal_eval(line.value) for line in lines}


def parse_parameters(settings: Sequence[str], notebooks: Sequence[Path]) -> dict[str, Any]:
    """Turn NAME=VALUE settings into typed values; papermill would only warn of a wrong name."""
    known = {name: value for path in notebooks for name, value in declared(path).items()}
    known.pop(OUTPUT_DIR, None)
    parameters = {}
    for setting in settings:
        given, _, text = setting.partition("=")
        name = given.lower()
        if name == OUTPUT_DIR:
            raise ValueError(
                f"{name} is for papermill itself; make chooses its folder, efd paper takes --out"
            )
        if name not in known:
            guess = "".join(
                f"did you mean {m}? " for m in difflib.get_close_matches(name, known, 1)
            )
            raise ValueError(
                f"unknown parameter {given!r}; {guess}there are {', '.join(sorted(known))}"
            )
        parameters[name] = _typed(name, text, known[name])
    return parameters


def _typed(name: str, text: str, default: Any) -> Any:
    """A number has its default's type and is positive, but for decibels and a default of 0."""
    kind = type(default)
    if kind is str:
        return text
    try:
        value = kind(text)
    except ValueError:
        value = math.nan
    if name.endswith("_db"):
        allowed, within = "finite", True
    else:
        allowed, within = ("positive", value > 0) if default else ("non-negative", value >= 0)
    if not (within and math.isfinite(value)):
        raise ValueError(f"{name} must be a {allowed} {kind.__name__}, got {text!r}")
    return value


def has_defaults(notebook: str, **values: Any) -> bool:
    """Say whether these are a notebook's own values, for which its results are committed."""
    return values.items() <= declared(SOURCES / "notebooks" / f"{notebook}.ipynb").items()
