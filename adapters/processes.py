"""Helper processes on this machine."""

import os
import subprocess
import sys


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def own_interpreter(module: str) -> subprocess.Popen[bytes]:
    """Runs one module of this package and nothing else, with pipes to its standard input and output."""
    return subprocess.Popen(
        [sys.executable, "-P", "-m", module],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(map(str, sys.path))},
        # Ctrl-C is for the caller, which ends its helpers itself.
        start_new_session=True,
    )
