"""Set up a notebook's kernel, apart from the user's settings and from other kernels."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from unittest.mock import patch

import zmq
from traitlets.config import Config

OPTIONS = [
    "--IPKernelApp.log_level=CRITICAL",
    # Imports and figures make many objects, and searching them for garbage only costs time.
    "--IPKernelApp.exec_lines=__import__('gc').set_threshold(100_000)",
]


@contextmanager
def own_kernel() -> Iterator[dict[str, Any]]:
    """Yield papermill's arguments for this environment's own kernel.

    It has none of the user's IPython or plotting settings.
    """
    settings = {
        "JUPYTER_PATH": str(Path(sys.prefix, "share", "jupyter")),
        "MPLBACKEND": "module://matplotlib_inline.backend_inline",
        "OMP_NUM_THREADS": "1",
    }
    # The module of a reader's method may be in the folder where the command was given.
    here = f"--IPKernelApp.exec_lines=__import__('sys').path.append({os.getcwd()!r})"
    with TemporaryDirectory() as profile, patch.dict(os.environ, settings, IPYTHONDIR=profile):
        yield {
            "kernel_name": "python3",
            "extra_arguments": [*OPTIONS, here],
            "config": connection(Path(profile)),
        }


def connection(folder: Path) -> Config:
    """Return settings that reach one kernel through socket files in `folder`, if its path is short.

    Otherwise Jupyter uses TCP. It picks free ports a second or so before the kernel binds them,
    and the kernel dies if another, which starts beside it, has taken one by then.
    """
    prefix = folder.absolute() / "ipc"
    is_too_long = len(os.fsencode(f"{prefix}-1")) >= zmq.IPC_PATH_MAX_LEN
    if is_too_long or sys.platform == "win32":
        return Config()
    return Config(KernelManager={"transport": "ipc", "ip": str(prefix)})
