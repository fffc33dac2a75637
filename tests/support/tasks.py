"""Things for a worker to do before each task. A worker can only run what it can import."""

import os
import signal
import time
from functools import partial
from pathlib import Path


def hooked(workers, hook):
    return lambda store, task, index_ids: workers(store, partial(_after, hook, task), index_ids)


def _after(hook, task, store, index_id):
    hook(index_id)
    return task(store, index_id)


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline, "It did not come about."
        time.sleep(0.02)
    return found


def visitors(folder):
    return {int(path.name) for path in Path(folder).iterdir()}


def meet(folder, _):
    """Returns once two processes have come here."""
    Path(folder, str(os.getpid())).touch()
    wait_until(lambda: len(visitors(folder)) > 1)


def meet_and_stay(folder, index_id):
    meet(folder, index_id)
    wait_until(lambda: not Path(folder).exists())


def meet_and_kill_helper(folder, caller, index_id):
    meet(folder, index_id)
    if os.getpid() != caller:
        os.kill(os.getpid(), signal.SIGKILL)


def stall_first_at(stalling_index, folder, index_id):
    """The first process to take up that index says who it is, and never finishes."""
    if index_id == stalling_index:
        Path(folder, str(os.getpid())).touch()
        wait_until(lambda: visitors(folder) != {os.getpid()})


def own_name(store, index_id):
    return index_id
