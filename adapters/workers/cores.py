"""This machine's cores: the caller works through the indices, and worker processes join in if that takes a while.

Whatever becomes of a worker, the caller does what it left undone, and so meets any error itself.
"""

import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Generic

from ...replay.ports import Store, T
from ..store.sql.location import Location

if TYPE_CHECKING:
    from .pool import Pool

# Work that is over by then would be over before a worker had started.
PATIENCE_SECONDS = 0.15
_LARGEST_SHARE = 16


@dataclass(frozen=True)
class Cores:
    location: Location
    # The number of processes, the caller's included.
    count: int

    def __call__(self, store: Store, task: Callable[[Store, str], T], index_ids: Sequence[str]) -> Iterator[T]:
        job = _Job(self, task, index_ids)
        try:
            job.begin()
            for place in range(len(index_ids)):
                yield job.result(place, store)
        finally:
            job.end()


class _Job(Generic[T]):
    """Shares the indices out between the caller and the workers. Each index goes by its place in `index_ids`."""

    def __init__(self, cores: Cores, task: Callable[[Store, str], T], index_ids: Sequence[str]) -> None:
        self._cores = cores
        self._task = task
        self._index_ids = index_ids
        self._unclaimed = deque(range(len(index_ids)))
        self._results: dict[int, T] = {}
        self._changed = threading.Condition()
        self._timer = threading.Timer(PATIENCE_SECONDS, self._start_workers)
        self._pool: Pool | None = None

    def begin(self) -> None:
        if len(self._index_ids) > 1:
            self._timer.start()

    def result(self, place: int, store: Store) -> T:
        """Return one index's result, and work on unclaimed indices until it is there."""
        while True:
            with self._changed:
                self._changed.wait_for(lambda: place in self._results or self._unclaimed)
                if place in self._results:
                    return self._results.pop(place)
                claimed = self._unclaimed.popleft()
            self._results[claimed] = self._task(store, self._index_ids[claimed])

    def end(self) -> None:
        self._timer.cancel()
        if self._timer.is_alive():
            self._timer.join()
        if self._pool is not None:
            self._pool.close()
        self._pool = None

    def _start_workers(self) -> None:
        size = min(self._cores.count - 1, len(self._index_ids) - 1, len(self._unclaimed))
        if size == 0:
            return
        # Where no process can be started, the caller does all the work.
        with suppress(Exception):
            from .pool import Pool  # noqa: PLC0415 - loky would slow every command's start

            self._pool = Pool(self._cores.location.address, self._task, size)
            self._pool.start(partial(self._share_ended, []))

    def _share_ended(self, share: list[int], results: list[T] | None) -> None:
        """Take a worker's results and give it its next share. If it failed, put its share back, and give it no more."""
        with self._changed:
            if results is None:
                self._unclaimed.extendleft(reversed(share))
                next_share = []
            else:
                self._results.update(zip(share, results, strict=True))
                next_share = self._claim_share()
            self._changed.notify()
        if next_share and self._pool is not None:
            index_ids = [self._index_ids[place] for place in next_share]
            self._pool.submit(index_ids, partial(self._share_ended, next_share))

    def _claim_share(self) -> list[int]:
        """Shares shrink towards the end, so that all processes finish together."""
        left = len(self._unclaimed)
        size = min(left, _LARGEST_SHARE, 1 + left // (4 * self._cores.count))
        return [self._unclaimed.popleft() for _ in range(size)]
