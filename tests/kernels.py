"""Connect nbval's kernels as the runner does its own, so that parallel tests share no ports."""

import tempfile
from pathlib import Path
from unittest.mock import patch

from jupyter_client import KernelManager

from efd_paper.running.kernel import connection


def pytest_configure(config):
    folders = tempfile.TemporaryDirectory()

    def manager(**options):
        folder = Path(tempfile.mkdtemp(dir=folders.name))
        return KernelManager(config=connection(folder), **options)

    replaced = patch("nbval.kernel.KernelManager", manager)  # nbval has no setting for this
    replaced.start()
    config.add_cleanup(folders.cleanup)
    config.add_cleanup(replaced.stop)
