"""Whether a pandas index is evenly spaced in time; working days; units of time."""
