"""Speed and memory beside other implementations. Run with ``make bench``."""
