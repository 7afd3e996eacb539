"""``python -m efd_paper`` is the ``efd`` command."""

import sys

from . import _moved

if __name__ == "__main__":
    if not _moved.is_installed():
        sys.exit(f"efd: the command needs the package {_moved.PACKAGE}; make paper does not")
    sys.exit(_moved.backend().command())
