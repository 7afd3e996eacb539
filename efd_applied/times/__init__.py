"""Times in a file or in a pandas index: whether they are evenly spaced, and their units."""
