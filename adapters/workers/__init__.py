"""Where the work on many indices runs: on this machine's cores, or on a Dask cluster.

Workers only read. Whoever started them commits, so a worker can be lost at any moment and its task done again.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from ...domain.errors import Refused
from ...replay.ports import Workers, in_turn
from ..extras import require_extra
from ..processes import core_count
from ..store import SqlStore
from .cores import Cores


@contextmanager
def workers_for(store: SqlStore, count: int | None, scheduler: str | None) -> Iterator[Workers]:
    """`count` processes, this one included; by default one for each core."""
    if count is not None and (not isinstance(count, int) or count < 1):
        raise Refused(f"--workers is {count!r}. Give a whole number of processes, 1 or more.")
    if scheduler is None:
        count = count or core_count()
        # Another process could not read this one's memory, nor a clock that was handed to its store.
        is_private = store.clock or store.database.location.is_memory
        yield Cores(store.database.location, count) if count > 1 and not is_private else in_turn
        return
    if count:
        raise Refused("--workers counts processes on this machine, and --scheduler names a cluster. Give one of them.")
    if store.database.location.url is None:
        raise Refused(
            f"A cluster's workers share a PostgreSQL ledger, and {store.display} is a file. "
            "Leave out --scheduler, or move the ledger: indexledger copy postgresql://USER@HOST/DATABASE"
        )
    require_extra("distributed", "cluster")
    from .cluster import cluster_at  # noqa: PLC0415 - it needs the optional extra `cluster`

    with cluster_at(scheduler, store.database.location) as cluster:
        yield cluster
