"""Operational modal analysis in adaptive bands. It is not part of the paper."""

from .method import modal_analysis as modal_analysis
from .result import ModalResult as ModalResult
