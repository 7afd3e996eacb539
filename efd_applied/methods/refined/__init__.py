"""Our refinement of the EFD for measured signals. It is not part of the paper."""

from .even import refine
from .method import refined_efd

__all__ = ["refine", "refined_efd"]
