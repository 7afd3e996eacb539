"""Trials of our own methods. Nothing here enters the paper's tables."""
