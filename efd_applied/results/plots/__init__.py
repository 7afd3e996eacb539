"""The plot of any `Decomposition`, in the paper's style."""
