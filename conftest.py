"""Settings for pytest and for the kernels that nbval starts."""

import os

os.environ["OMP_NUM_THREADS"] = "1"  # as under make
os.environ["MPLBACKEND"] = "module://matplotlib_inline.backend_inline"
for name in ("EFD_SCHEDULER", "MAKEFLAGS", "MAKELEVEL"):
    os.environ.pop(name, None)

pytest_plugins = ["tests.kernels", "tests.quick", "tests.validation"]
