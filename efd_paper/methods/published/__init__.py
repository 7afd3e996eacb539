"""The paper's five methods."""
