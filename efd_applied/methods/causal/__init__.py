from .method import causal_efd

__all__ = ["causal_efd"]
