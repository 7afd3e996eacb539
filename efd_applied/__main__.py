"""``python -m efd_applied`` is the ``efd`` command."""

import sys

from .command.cli import main

if __name__ == "__main__":
    sys.exit(main())
