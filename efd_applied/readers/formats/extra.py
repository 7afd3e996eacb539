"""The libraries of the 'formats' extra, which few users need."""

from __future__ import annotations

from importlib import import_module
from typing import Any

EXTRA = "the 'formats' extra; in a clone, run pip install '.[formats]'"


def from_extra(module: str, what: str) -> Any:
    """Import a library of the 'formats' extra."""
    try:
        return import_module(module)
    except ModuleNotFoundError:
        raise ValueError(f"{what} need {EXTRA}") from None
