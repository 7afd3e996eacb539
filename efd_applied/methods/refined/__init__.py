"""Our refinement of the EFD for measured signals. It is not part of the paper."""

from .method import refined_efd as refined_efd
