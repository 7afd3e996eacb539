"""Our own methods. None is in the paper, and none imports another's insides."""
