"""A pool of worker processes for one job, from the library loky.

Each worker is a new interpreter. A fork would inherit locks and SQLite connections, and `multiprocessing` would run the
user's script again in each process.
"""

import os
import pickle
import signal
import threading
import uuid
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager
from functools import partial
from multiprocessing import resource_tracker
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from loky import ProcessPoolExecutor
from loky.backend import get_context

from . import worker

_WORKER_ENVIRONMENT = {
    # A Python file among the user's data must not be imported because it lies in the working directory.
    "PYTHONSAFEPATH": "1",
    # After a kill, loky's clean-up process would warn of the semaphores that it removes.
    "PYTHONWARNINGS": "ignore",
    # loky would take a worker's caches for a leak, and replace the worker.
    "LOKY_MAX_MEMORY_LEAK_SIZE": "1e18",
}
_environment_lock = threading.Lock()

# It is given a share's results, or None if the worker failed or died.
WhenDone = Callable[[list[Any] | None], None]


class Pool:
    def __init__(self, address: str, task: object, size: int) -> None:
        self._work = partial(worker.work, address, pickle.dumps(task))
        self._size = size
        self._folder = TemporaryDirectory(prefix="indexledger-", ignore_cleanup_errors=True)
        self._executor: Any = None

    def start(self, when_ready: WhenDone) -> None:
        """Start the workers, and call back once for each. Call this in a thread of its own, which then ends."""
        with _worker_environment():
            _block_ctrl_c()
            self._executor = ProcessPoolExecutor(
                self._size,
                context=get_context("loky"),
                initializer=worker.begin,
                initargs=(os.getpid(), Path(self._folder.name)),
            )
            for _ in range(self._size):
                self.submit([], when_ready)

    def submit(self, index_ids: Sequence[str], when_done: WhenDone) -> None:
        output = Path(self._folder.name, uuid.uuid4().hex)
        try:
            future = self._executor.submit(self._work, index_ids, output)
        except Exception:
            when_done(None)
            return
        future.add_done_callback(lambda done: when_done(_results(done, output)))

    def close(self) -> None:
        if self._executor is not None:
            self._executor.shutdown(kill_workers=True)
        self._folder.cleanup()


def _results(done: Future[bool], output: Path) -> list[Any] | None:
    try:
        if not done.result():
            return None
        results: list[Any] = pickle.loads(output.read_bytes())
        output.unlink()
    except Exception:
        return None
    return results


@contextmanager
def _worker_environment() -> Iterator[None]:
    """loky's own `env` reaches only the workers, and not the clean-up processes that it starts beside them."""
    with _environment_lock:
        before = {name: os.environ.get(name) for name in _WORKER_ENVIRONMENT}
        os.environ.update(_WORKER_ENVIRONMENT)
        try:
            yield
        finally:
            for name, value in before.items():
                if value is None:
                    del os.environ[name]
                else:
                    os.environ[name] = value


def _block_ctrl_c() -> None:
    """Workers inherit this thread's blocked signals, so Ctrl-C draws no traceback from one that is still starting."""
    if hasattr(signal, "pthread_sigmask"):
        # loky needs this process, and starting it unblocks the signal.
        resource_tracker.ensure_running()
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
