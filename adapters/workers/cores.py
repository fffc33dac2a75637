"""This machine's cores: the caller works through the indices, and helper processes join in if that takes a while.

A helper is a new interpreter that runs `helper.py` and nothing else. A fork would inherit locks and SQLite connections,
and `multiprocessing` would run the user's script again in each process.
"""

import pickle
import subprocess
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Generic

import zstandard

from ...replay.ports import Store, T
from ..processes import own_interpreter
from ..store.sql.location import Location

# Work that is over by then would be over before a helper had started.
PATIENCE_SECONDS = 0.15
_MOST_AT_ONCE = 16


@dataclass(frozen=True)
class Cores:
    location: Location
    count: int

    def __call__(self, store: Store, task: Callable[[Store, str], T], index_ids: Sequence[str]) -> Iterator[T]:
        job = _Job(task, index_ids, self.location, self.count)
        try:
            job.begin()
            for place in range(len(index_ids)):
                while (claimed := job.claim_unless_done(place)) is not None:
                    job.results[claimed] = task(store, index_ids[claimed])
                yield job.results.pop(place)
        finally:
            job.end()


class _Job(Generic[T]):
    """Indices go by their place in `index_ids`. A thread for each helper hands them out and takes the results."""

    def __init__(
        self, task: Callable[[Store, str], T], index_ids: Sequence[str], location: Location, count: int
    ) -> None:
        self.results: dict[int, T] = {}
        self._task, self._ids, self._location, self._count = task, index_ids, location, count
        self._unclaimed = deque(range(len(index_ids)))
        self._changed, self._ended = threading.Condition(), threading.Event()
        self._processes: list[subprocess.Popen[bytes]] = []
        self._threads: list[threading.Thread] = []

    def begin(self) -> None:
        for _ in range(min(self._count, len(self._ids)) - 1):
            thread = threading.Thread(target=self._employ_helper, daemon=True)
            thread.start()
            self._threads.append(thread)

    def end(self) -> None:
        with self._changed:
            self._ended.set()
            for process in self._processes:
                process.kill()
        for thread in self._threads:
            thread.join()

    def claim_unless_done(self, place: int) -> int | None:
        """Something else to work on while that result is awaited; None once it is there."""
        with self._changed:
            self._changed.wait_for(lambda: place in self.results or self._unclaimed)
            return None if place in self.results else self._unclaimed.popleft()

    def _employ_helper(self) -> None:
        """Whatever becomes of a helper, the caller does what it left undone, and so meets any error itself."""
        self._ended.wait(PATIENCE_SECONDS)
        claimed: list[int] = []
        with suppress(Exception):
            try:
                if process := self._start_helper():
                    with process:
                        _ask(process, (self._location.address, self._task))
                        while claimed := self._claim_share():
                            results: list[T] = _ask(process, [self._ids[place] for place in claimed])
                            with self._changed:
                                self.results.update(zip(claimed, results, strict=True))
                                claimed = []
                                self._changed.notify()
            finally:
                with self._changed:
                    self._unclaimed.extendleft(reversed(claimed))
                    self._changed.notify()

    def _start_helper(self) -> subprocess.Popen[bytes] | None:
        with self._changed:
            if self._ended.is_set() or len(self._unclaimed) <= len(self._processes):
                return None
            process = own_interpreter(f"{__package__}.helper")
            self._processes.append(process)
            return process

    def _claim_share(self) -> list[int]:
        """Fewer towards the end, so that all finish together."""
        with self._changed:
            left = len(self._unclaimed)
            share = min(left, _MOST_AT_ONCE, 1 + left // (4 * self._count))
            return [self._unclaimed.popleft() for _ in range(share)]


def _ask(process: subprocess.Popen[bytes], request: object) -> list[T]:
    assert process.stdin and process.stdout
    process.stdin.write(pickle.dumps(request))
    process.stdin.flush()
    answer: list[T] = pickle.loads(zstandard.decompress(pickle.load(process.stdout)))
    return answer
