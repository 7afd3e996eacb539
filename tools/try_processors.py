"""Show that the results do not depend on the processor, as far as this one can imitate others.

OpenBLAS and NumPy choose their code by the processor, and each choice rounds differently. Under
each, a copy of the checkout runs ``make paper``, which may change only the timings, and validates
the other notebooks. That takes about four minutes each.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from numpy._core._multiarray_umath import __cpu_dispatch__, __cpu_features__

ROOT = Path(__file__).resolve().parents[1]
KERNELS = {"Nehalem": "SSE42", "Haswell": "AVX2", "SkylakeX": "AVX512_SKX"}  # and what each needs
TIMED = ("data/results/table6.", "notebooks/07_cost.ipynb")


def processors() -> Iterator[dict[str, str]]:
    """Yield the environment of each kernel that runs here, with NumPy's AVX-512 on and off.

    Beside the oldest kernel, NumPy does without AVX2 too.
    """
    newer = [name for name in __cpu_dispatch__ if __cpu_features__[name]]
    avx512 = [name for name in newer if "512" in name or name == "X86_V4"]
    for kernel, needed in KERNELS.items():
        if not __cpu_features__.get(needed):
            print(f"Left out: {kernel}, since this processor lacks {needed}", flush=True)
            continue
        for disabled in dict.fromkeys(["", " ".join(newer if kernel == "Nehalem" else avx512)]):
            yield {"OPENBLAS_CORETYPE": kernel, "NPY_DISABLE_CPU_FEATURES": disabled}


def faults_under(settings: dict[str, str], copy: Path) -> list[str]:
    """Return what goes wrong in a fresh copy of the tracked files."""
    tracked = subprocess.check_output(["git", "ls-files"], cwd=ROOT, text=True).splitlines()
    for name in tracked:
        (copy / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, copy / name)
    before = {name: (copy / name).read_bytes() for name in tracked if not name.startswith(TIMED)}
    others = [*copy.glob("notebooks/1[1-9]*.ipynb"), copy / "notebooks/your_signal.ipynb"]
    validate = [sys.executable, "-m", "pytest", "-q", "-n2", "--dist=loadfile", "--nbval"]
    commands = {
        "make paper fails": ["make", "paper", "VENV=active", f"PYTHON={sys.executable}"],
        "validation fails": [*validate, "--nbval-current-env", *map(str, others)],
    }
    environment = os.environ | settings | {"PYTHONPATH": str(copy), "MAKEFLAGS": ""}
    faults = []
    for fault, command in commands.items():
        run = subprocess.run(command, cwd=copy, env=environment, capture_output=True, text=True)
        faults += [f"{fault}:\n{run.stdout}{run.stderr}"] if run.returncode else []
    changed = [name for name, content in before.items() if (copy / name).read_bytes() != content]
    return faults + [f"{name} has changed" for name in changed]


def main() -> int:
    """Try each processor, and return the exit status."""
    outcomes = []
    for settings in processors():
        with tempfile.TemporaryDirectory() as folder:
            faults = faults_under(settings, Path(folder))
        print(settings, *(faults or ["Only the timings have changed."]), sep="\n  ", flush=True)
        outcomes.append(not faults)
    return 0 if outcomes and all(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main())
