"""The experiments behind the notebooks. Private: it changes along with them."""
