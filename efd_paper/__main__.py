"""``python -m efd_paper`` is the ``efd`` command."""

import sys

if __name__ == "__main__":
    from efd_applied.command.cli import main

    sys.exit(main())
