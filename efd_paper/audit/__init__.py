"""Our results beside the paper's: numbers, causes, claims and robustness."""
