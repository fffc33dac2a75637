"""What runs in a worker process."""

import gc
import os
import pickle
import shutil
import signal
import threading
import time
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path

import psutil

from ...replay.ports import Store
from ..store import SqlStore, open_store

_WATCH_SECONDS = 0.2


def begin(caller_pid: int, folder: Path) -> None:
    # Ctrl-C is for the caller, which ends its workers itself.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "setsid"):
        # The worker then outlives a kill of the caller's whole group just long enough to remove the folder.
        os.setsid()
    # A calculation makes millions of small objects and hardly a cycle.
    gc.set_threshold(1_000_000, 20, 20)
    threading.Thread(target=_end_with_caller, args=(caller_pid, folder), daemon=True).start()


def work(address: str, pickled_task: bytes, index_ids: Sequence[str], output: Path) -> bool:
    """Write the results for these indices to a file, and return whether that succeeded.

    The results do not go through the pool's pipe: a worker that was killed halfway through a long message would leave
    the pool waiting for the rest for ever. Nor does an error, which the caller meets when it does the work again.
    """
    try:
        store, task = _prepared(address, pickled_task)
        with store.held():
            results = [task(store, index_id) for index_id in index_ids]
        output.write_bytes(pickle.dumps(results))
    except Exception:
        return False
    return True


@cache
def _prepared(address: str, pickled_task: bytes) -> tuple[SqlStore, Callable[[Store, str], object]]:
    """A worker lives for one job, and all its shares use one store and one copy of the task."""
    return open_store(address), pickle.loads(pickled_task)


def _end_with_caller(caller_pid: int, folder: Path) -> None:
    """A caller that is killed cannot end its workers, which would then wait for work for ever."""
    while _is_running(caller_pid):
        time.sleep(_WATCH_SECONDS)
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(1)


def _is_running(pid: int) -> bool:
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
