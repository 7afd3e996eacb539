"""Which time belongs to a signal, and making it even."""
