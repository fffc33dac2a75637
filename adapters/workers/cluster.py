"""A Dask cluster whose workers read the PostgreSQL ledger. Dask gives a lost worker's tasks to another."""

import logging
import pickle
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

from distributed import Client, KilledWorker

from ...domain.errors import LedgerError, Refused
from ...domain.problems import Problem
from ...domain.problems.codes import usage
from ...domain.software import VERSION
from ...replay.ports import Store, T
from ..store import open_store
from ..store.sql.location import Location

CONNECT_SECONDS = 10.0
# How long a cluster may be without a worker, as it is while a lost one is replaced.
NO_WORKER_SECONDS = 60.0
_MOST_AT_ONCE = 16
_SHARES_AT_LEAST = 256


@contextmanager
def cluster_at(scheduler: str, location: Location) -> Iterator["Cluster"]:
    # Dask logs, with tracebacks, the failures that are explained here.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        if not scheduler.strip():
            raise ValueError("the address is blank")
        client = Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError, TypeError) as error:
        raise _unavailable(
            f"The scheduler at {scheduler!r} cannot be reached ({error}). Nothing was written. "
            "Start one with `dask scheduler`, and give its address as tcp://HOST:PORT."
        ) from None
    with client:
        yield Cluster(client, scheduler, location)


@dataclass(frozen=True)
class Cluster:
    client: Any
    scheduler: str
    location: Location

    def __call__(self, store: Store, task: Callable[[Store, str], T], index_ids: Sequence[str]) -> Iterator[T]:
        size = min(_MOST_AT_ONCE, 1 + len(index_ids) // _SHARES_AT_LEAST)
        shares = [list(index_ids[start : start + size]) for start in range(0, len(index_ids), size)]
        try:
            futures = self.client.map(_sealed(partial(_run, self.location, VERSION, task)), shares, pure=False)
            for share in shares:
                try:
                    results = self._awaited(futures.pop(0))
                except KilledWorker:  # one worker after another was lost over these, perhaps for want of memory
                    results = [task(store, index_id) for index_id in share]
                yield from results
        except ImportError as error:
            raise _unavailable(f'A worker lacks {error.name}. Run on its machine: pip install ".[cluster]"') from None
        except (OSError, CancelledError):
            raise _unavailable(
                f"The scheduler at {self.scheduler} was lost. Run the command again when it is back."
            ) from None

    def _awaited(self, future: Any) -> Any:
        while not future.done():
            try:
                future.exception(timeout=1)
            except TimeoutError:
                self._await_worker()
        return future.result()

    def _await_worker(self) -> None:
        deadline = time.monotonic() + NO_WORKER_SECONDS
        while not self.client.nthreads():
            if time.monotonic() > deadline:
                raise _unavailable(
                    f"The cluster at {self.scheduler} has no worker. "
                    f"Start some with `dask worker {self.scheduler}`, and run the command again."
                )
            time.sleep(0.1)


def _unavailable(cause: str) -> Refused:
    return Refused(Problem(usage.CLUSTER_UNAVAILABLE, cause))


def _sealed(work: Callable[[list[str]], list[T]]) -> Callable[[list[str]], list[T]]:
    """Wrap work in a pickle: Dask hangs if a worker cannot read a task, and fails if the scheduler cannot."""
    pickled = pickle.dumps(work)
    return lambda index_ids: pickle.loads(pickled)(index_ids)


def _run(location: Location, version: str, task: Callable[[Store, str], T], index_ids: Sequence[str]) -> list[T]:
    """This runs on a worker. A `Location` keeps its password out of Dask's logs."""
    if version != VERSION:
        raise _unavailable(f"A worker has indexledger {VERSION}, and this command {version}. Install the same on all.")
    try:
        store = open_store(location.address)
    except LedgerError as error:
        cause = Problem(usage.CLUSTER_UNAVAILABLE, "A worker of the cluster cannot open the ledger.")
        raise Refused(cause, *error.problems) from None
    with store:
        return [task(store, index_id) for index_id in index_ids]
