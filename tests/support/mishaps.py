"""What can befall a `Process` at one of its marks."""

import ctypes
import os
import resource
import signal
import sys
import threading
from datetime import UTC, datetime, timedelta
from itertools import count

from indexledger.adapters.store import SqlStore
from indexledger.adapters.store.sql import waits


def die_after(seconds):
    """The kernel ends the process as it does for SIGKILL: no handler runs, and the moment may lie in a system call."""
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    signal.setitimer(signal.ITIMER_REAL, max(seconds, 1e-6))


def limit_files(size):
    """Writes beyond it fail, as on a full disk."""
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


def obey_file_modes():
    """Root does once it has given up its capabilities."""
    if os.geteuid() == 0:
        version_3, none = (ctypes.c_uint32 * 2)(0x20080522, 0), (ctypes.c_uint32 * 6)()
        assert ctypes.CDLL(None).capset(version_3, none) == 0


def wait_briefly():
    waits.LOCK_SECONDS = 0.2


def step_clock_back():
    """By less than two machines may differ, and further at each reading."""
    readings = count()
    SqlStore.now = lambda _: datetime.now(UTC) - timedelta(minutes=4, milliseconds=next(readings))


def set_clock_far_back():
    SqlStore.now = lambda _: datetime.now(UTC) - timedelta(days=400)


def ctrl_c():
    signal.raise_signal(signal.SIGINT)


def ctrl_c_soon():
    threading.Timer(0.3, signal.pthread_kill, (threading.get_ident(), signal.SIGINT)).start()


def close_output():
    reading, writing = os.pipe()
    os.close(reading)
    os.dup2(writing, 1)
    sys.stdout = os.fdopen(1, "w", closefd=False)


def fill_output():
    os.dup2(os.open("/dev/full", os.O_WRONLY), 1)


def as_on_windows():
    """It says of whatever exists that it may be written to."""
    obey_file_modes()
    os.access = lambda name, _: os.path.lexists(name)


def terminate():
    signal.raise_signal(signal.SIGTERM)
