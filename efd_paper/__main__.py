"""``python -m efd_paper`` is the ``efd`` command, which lives in ``efd_applied``."""

import sys
from importlib.util import find_spec

from . import _moved

if __name__ == "__main__":
    if not find_spec("efd_applied"):
        sys.exit("efd: the command needs the package efd_applied; make paper does not")
    sys.exit(_moved.load("efd_paper.cli").main())
