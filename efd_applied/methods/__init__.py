"""Our own methods and their helpers. None of this is in the paper."""
