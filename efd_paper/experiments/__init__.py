"""The paper's signals, scores and figures."""
