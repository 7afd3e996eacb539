"""Run notebooks, save what they make, and write the report."""
